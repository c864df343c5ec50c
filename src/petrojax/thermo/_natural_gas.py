"""A sweet natural gas that is known only by its gravity, in SI units.

The constants of the three published correlations are tested against pyResToolbox.
"""

import jax
import jax.numpy as jnp
from jax import Array

from petrojax.numerics import Status, bracketed_root

from ._constants import GAS_CONSTANT, PSI, REFERENCE_TEMPERATURE
from ._fluid import PhaseState
from ._rows import slope

AIR_MOLAR_MASS = 0.02897
_LOWEST_REDUCED_TEMPERATURE = 1.03  # below it the equation has a loop, and the gas may condense


def natural_gas(
    fraction: Array, temperature: Array, pressure: Array, gravity: Array
) -> tuple[PhaseState, Array]:
    """The gas and its status.

    Z is Dranchuk and Abou-Kassem's (1975) fit to the Standing-Katz chart, for reduced temperatures of 1.03 to
    3 and pressures to 30, on Sutton's (1985) pseudo-critical point, for gravities of 0.57 to 1.68. Enthalpy
    comes from the same equation, so that Joule-Thomson cooling agrees with the density.
    """
    molar_mass = gravity * AIR_MOLAR_MASS
    tc = (169.2 + gravity * (349.5 - 74 * gravity)) / 1.8
    pr = pressure / ((756.8 - gravity * (131 + 3.6 * gravity)) * PSI)
    tr = jnp.maximum(temperature / tc, _LOWEST_REDUCED_TEMPERATURE)
    ideal = 0.27 * pr / tr
    # Solved for 1/Z, which is of order one at any pressure.
    inverse_z, converged = bracketed_root(
        lambda w: w * _z(tr, w * ideal) - 1, 5.0, 0.1, jnp.array(1.0), tolerance=1e-7
    )
    reduced = inverse_z * ideal

    def departure(tr: Array, reduced: Array) -> Array:
        """(h - h°)/RTc."""
        return tr * (_z(tr, reduced) - 1 - tr * slope(lambda tr: _helmholtz(tr, reduced), tr))

    tr = jnp.broadcast_to(tr, reduced.shape)
    expansion = (
        -slope(lambda t: t * _z(t, reduced), tr) * reduced / (tr * slope(lambda r: r * _z(tr, r), reduced))
    )
    excess, excess_capacity = jax.jvp(departure, (tr, reduced), (jnp.ones_like(tr), expansion))
    enthalpy, capacity = ideal_natural_gas(temperature, gravity)
    density = inverse_z * pressure * molar_mass / (GAS_CONSTANT * temperature)
    state = PhaseState(
        fraction,
        density,
        _lee_gonzalez_eakin(temperature, density, molar_mass),
        enthalpy + excess * GAS_CONSTANT * tc / molar_mass,
        capacity + excess_capacity * GAS_CONSTANT / molar_mass,
    )
    may_condense = (temperature / tc < _LOWEST_REDUCED_TEMPERATURE) & (pr > 0.2)
    return state, jnp.where(may_condense | ~converged, Status.OUT_OF_RANGE, Status.SUCCESS)


def ideal_natural_gas(temperature: Array, gravity: Array) -> tuple[Array, Array]:
    """Enthalpy and heat capacity per kilogram: linear in molar mass from methane to propane, 270 to 450 K."""
    molar_mass, rise = gravity * AIR_MOLAR_MASS, temperature - REFERENCE_TEMPERATURE
    heaviness = (molar_mass - 0.01604) / (0.0441 - 0.01604)
    base, gain = (35.7 + 37.9 * heaviness) / molar_mass, (0.05 + 0.15 * heaviness) / molar_mass
    return rise * (base + gain * rise / 2), base + gain * rise


def _helmholtz(tr: Array, density: Array) -> Array:
    """The residual A/RT whose derivative is Dranchuk and Abou-Kassem's Z."""
    u, square = 1 / tr, density**2
    second = 0.3265 + u * (-1.07 + u**2 * (-0.5339 + u * (0.01569 - 0.05165 * u)))
    shared = u * (0.1844 * u - 0.7361)
    decay = 1 - (1 + 0.721 / 2 * square) * jnp.exp(-0.721 * square)
    series = density * (second + density * ((0.5475 + shared) / 2 - 0.1056 / 5 * shared * density**3))
    return series + 0.6134 / 0.721 * u**3 * decay


def _z(tr: Array, density: Array) -> Array:
    return 1 + density * slope(lambda density: _helmholtz(tr, density), density)


def _lee_gonzalez_eakin(temperature: Array, density: Array, molar_mass: Array) -> Array:
    """Lee, Gonzalez and Eakin (1966), for 310 to 445 K and up to 550 bar."""
    rankine, grams = 1.8 * temperature, 1e3 * molar_mass
    dilute = (
        1e-7 * (9.379 + 0.01607 * grams) * rankine * jnp.sqrt(rankine) / (209.2 + 19.26 * grams + rankine)
    )
    x = 3.448 + 986.4 / rankine + 0.01009 * grams
    return dilute * jnp.exp(x * jnp.exp((2.447 - 0.2224 * x) * jnp.log(density / 1e3)))
