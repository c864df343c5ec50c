"""Three aids to speed on a CPU, none of which changes a result.

In float64, JAX 0.10 calls the C library for logarithms and sines one element at a time, which also
keeps the loop around them scalar. The polynomials here vectorize, and are accurate to rounding.
"""

import math

import jax
import jax.numpy as jnp
from jax import Array, lax

_BITS_OF_SQRT_HALF = 0x3FE6A09E667F3BCD


def once(x: Array) -> Array:
    """`x`, computed once however many expressions use it.

    XLA repeats a chain of cheap operations, however long, inside each of its users. It does not repeat
    a division, and cannot tell that this one changes nothing.
    """
    return x / jnp.where(jnp.isnan(x), 2.0, 1.0)


@jax.custom_jvp
@jax.jit
def log(x: Array) -> Array:
    """The natural logarithm of positive, finite numbers."""
    # x = m 2^e with m within a factor √2 of 1, and ln m = 2 artanh t.
    bits = lax.bitcast_convert_type(x, jnp.int64)
    exponent = (bits - _BITS_OF_SQRT_HALF) >> 52
    mantissa = lax.bitcast_convert_type(bits - (exponent << 52), jnp.float64)
    t = (mantissa - 1) / (mantissa + 1)
    return once(exponent * math.log(2) + t * _polynomial(t * t, [2 / k for k in range(1, 20, 2)]))


log.defjvps(lambda tangent, _, x: tangent / x)


@jax.jit
def sin(x: Array) -> Array:
    """The sine of angles between -π/2 and π/2, in radians."""
    return once(x * _polynomial(x * x, [(-1) ** k / math.factorial(2 * k + 1) for k in range(10)]))


def _polynomial(x: Array, coefficients: list[float]) -> Array:
    """Estrin's scheme: its short chains of dependent operations run twice as fast as Horner's long one."""
    terms: list = coefficients
    while len(terms) > 1:
        odd = terms[-1:] if len(terms) % 2 else []
        terms = [low + high * x for low, high in zip(terms[::2], terms[1::2], strict=False)] + odd
        x = x * x
    return terms[0]
