"""The phase envelope of a feed, and its critical point."""

from typing import NamedTuple, Self

import jax
import jax.numpy as jnp
from jax import Array, lax
from jax.typing import ArrayLike

from petrojax.errors import InputError
from petrojax.numerics import Status, check_status

from ._constants import GAS_CONSTANT
from ._eos import CubicEOS, bare
from ._implicit import Root, known_root, newton
from ._line import CONTRAST, LOG_P, LOG_T, LOWEST_PRESSURE, MAX_POINTS, Line, Trace, is_within_range, trace
from ._rows import checked_inputs, flat_feed, fractions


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
    line, valid = _dry_line(bare(eos), z, fraction)
    return _with_derivatives(line, *_trace(lax.stop_gradient(line), valid), valid)


@jax.jit
def _dry_line(eos: CubicEOS, z: Array, fraction: Array) -> tuple[Line, Array]:
    feed = flat_feed(z if eos._water is None else z.at[eos._water].set(0), fractions(fraction))
    return Line(eos, feed.z[0], feed.values[0][0]), feed.valid[0]


@jax.jit
def _trace(line: Line, valid: Array) -> tuple[Trace, Root]:
    path = trace(line, line.estimate(False, jnp.log(LOWEST_PRESSURE)), valid)
    return path, _find_critical_point(line, path)


@jax.jit
def _with_derivatives(line: Line, path: Trace, critical: Root, valid: Array) -> Envelope:
    is_point = (jnp.arange(MAX_POINTS) < path.length) & (path.length > 1)
    points = lax.map(
        lambda row: known_root(_on_line, (line, row[1]), row[0], row[2]), (path.points, path.fixed, is_point)
    )
    beta = jnp.where(points[:, CONTRAST] > 0, line.beta, 1 - line.beta)
    along = jnp.where(
        is_point, jnp.stack([jnp.exp(points[:, LOG_T]), jnp.exp(points[:, LOG_P]), beta]), jnp.nan
    )

    eos, z, _ = line
    temperature, volume = jnp.exp(known_root(_criticality, (eos, z), critical.point, critical.converged)[-2:])
    pressure = GAS_CONSTANT * temperature / volume - jax.grad(eos.residual_helmholtz, 1)(
        temperature, volume, z
    )
    at_critical = jnp.where(critical.converged, jnp.stack([temperature, pressure]), jnp.nan)
    status = jnp.select([~valid, path.length < 2], [Status.INVALID_INPUT, Status.NOT_CONVERGED])
    return Envelope(*along, *at_critical, ~is_within_range(path.points[-1]), status)  # type: ignore[call-arg]


def _on_line(given: tuple[Line, Array], point: Array) -> Array:
    line, fixed = given
    return jnp.append(line.equations(point), point[fixed])


def _find_critical_point(line: Line, path: Trace) -> Root:
    """Heidemann and Khalil's (1980) conditions, solved from where the path's two phases change places."""
    eos, z, _ = line
    differences = path.points[:, : CONTRAST + 1] * jnp.append(z > 0, True)
    swaps = (differences[1:] * differences[:-1]).sum(1) < 0
    before = path.points[swaps.argmax()]
    _, volumes = line.phases(before)
    # How each component's concentration differs between the phases.
    direction = before[:CONTRAST] - jnp.log(volumes[0] / volumes[1])
    middle = path.between(swaps.argmax(), jnp.array(0.5))
    state = jnp.stack([middle[LOG_T], jnp.log(volumes).mean()])
    start = jnp.nan_to_num(jnp.append(direction / jnp.sqrt(z @ direction**2), state))

    root = newton(
        lambda unknowns: _criticality((eos, z), unknowns), start, 1.0, jnp.where(swaps.any(), 15, 0)
    )
    return root._replace(point=jnp.where(root.converged, root.point, start))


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
