"""The phase envelope of a feed, and its critical point."""

from typing import NamedTuple, Self

import jax
import jax.numpy as jnp
from jax import Array, lax
from jax.typing import ArrayLike

from petrojax.errors import InputError
from petrojax.numerics import Status, check_status

from ._constants import GAS_CONSTANT
from ._eos import CubicEOS, unnamed
from ._implicit import known_root, newton
from ._line import CONTRAST, LOG_P, LOG_T, MAX_POINTS, Line, Trace, is_within_range, trace
from ._rows import checked_inputs, flat_feed


class Envelope(NamedTuple):
    """A line through the critical point, in K and Pa. Its arrays have a fixed length and end in NaN.

    Without a critical point, as where a dew line climbs without end, the critical values are NaN.
    """

    temperature: Array
    pressure: Array
    vapor_fraction: Array  # 1 on the dew line and 0 on the bubble line
    critical_temperature: Array
    critical_pressure: Array
    is_complete: Array  # false if the line broke off, as it may where a third phase appears
    status: Array

    def check(self) -> Self:
        """Raise `CalculationError` if no line was found, else return this result. Call it outside jit."""
        check_status(self.status)
        return self


def envelope(eos: CubicEOS, z: ArrayLike, vapor_fraction: ArrayLike = 1.0) -> Envelope:
    """Trace the dew line up from 0.5 bar, through the critical point, and down the bubble line.

    Another `vapor_fraction` gives that quality line, and beyond the critical point its complement. Water is
    left out of the feed: this is the envelope of the hydrocarbons.
    """
    z, fraction = checked_inputs(eos, z, vapor_fraction)
    if z.ndim > 1 or fraction.ndim:
        raise InputError("an envelope is of one composition and one vapour fraction. Use jax.vmap for more.")
    return _envelope(unnamed(eos), z, fraction)


@jax.jit
def _envelope(eos: CubicEOS, z: Array, fraction: Array) -> Envelope:
    if eos._water is not None:
        z = z.at[eos._water].set(0)
    feed = flat_feed(z, (fraction, (fraction >= 0) & (fraction <= 1), 1.0))
    line = Line(eos, feed.z[0], feed.values[0][0])
    path = trace(lax.stop_gradient(line), feed.valid[0])
    is_point = (jnp.arange(MAX_POINTS) < path.count) & (path.count > 1)
    points = lax.map(
        lambda row: known_root(_on_line, (line, row[1]), row[0], row[2]), (path.points, path.fixed, is_point)
    )
    fractions = jnp.where(points[:, CONTRAST] > 0, line.beta, 1 - line.beta)
    values = jnp.exp(points[:, LOG_T]), jnp.exp(points[:, LOG_P]), fractions
    temperature, pressure, fractions = (jnp.where(is_point, value, jnp.nan) for value in values)
    status = jnp.select([~feed.valid[0], path.count < 2], [Status.INVALID_INPUT, Status.NOT_CONVERGED])
    return Envelope(
        temperature,
        pressure,
        fractions,
        *_critical_point(line, path),
        ~is_within_range(path.points[-1]),
        status,
    )


def _on_line(given: tuple[Line, Array], point: Array) -> Array:
    line, fixed = given
    return jnp.append(line.equations(point), point[fixed])


def _critical_point(line: Line, path: Trace) -> tuple[Array, Array]:
    """Heidemann and Khalil's (1980) conditions, solved from where the path's two phases change places."""
    eos, z, _ = fixed = lax.stop_gradient(line)
    differences = path.points[:, : CONTRAST + 1] * jnp.append(z > 0, True)
    swaps = (differences[1:] * differences[:-1]).sum(1) < 0
    segment = swaps.argmax()
    _, volumes = fixed.phases(path.points[segment])
    # How each component's concentration differs between the phases.
    direction = path.points[segment, :CONTRAST] - jnp.log(volumes[0] / volumes[1])
    middle = path.between(segment, jnp.array(0.5))
    start = jnp.append(
        direction / jnp.sqrt(z @ direction**2),
        jnp.stack([middle[LOG_T], jnp.log(fixed.phases(middle)[1][0])]),
    )

    root = newton(lambda unknowns: _criticality((eos, z), unknowns), start, 1.0, 10)
    is_found = swaps.any() & root.converged
    unknowns = known_root(_criticality, (line.eos, line.z), jnp.where(is_found, root.point, start), is_found)
    temperature, volume = jnp.exp(unknowns[-2:])
    pressure = GAS_CONSTANT * temperature / volume - jax.grad(line.eos.residual_helmholtz, 1)(
        temperature, volume, line.z
    )
    return jnp.where(is_found, temperature, jnp.nan), jnp.where(is_found, pressure, jnp.nan)


def _criticality(given: tuple[CubicEOS, Array], unknowns: Array) -> Array:
    """Along some change of ln n, Helmholtz energy has neither a second nor a third derivative."""
    eos, z = given
    direction, (temperature, volume) = unknowns[:-2], jnp.exp(unknowns[-2:])
    change = z * direction

    def potentials(moles: Array) -> Array:
        return jax.grad(eos.residual_helmholtz, 2)(temperature, volume, moles) / (GAS_CONSTANT * temperature)

    second, third = jax.jvp(lambda n: jax.jvp(potentials, (n,), (change,))[1], (z,), (change,))
    return jnp.append(
        direction + second, jnp.stack([change @ (third - direction**2), change @ direction - 1])
    )
