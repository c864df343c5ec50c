"""The search for a state of given vapour fraction, bubble and dew points included, in a feed without water."""

import jax
import jax.numpy as jnp
from jax import Array, lax

from petrojax.numerics import Status

from ._eos import CubicEOS
from ._equilibrium import Phases, log_fugacity
from ._line import CONTRAST, LOG_P, LOG_T, MAX_POINTS, Line, Trace, trace

_SAMPLES = 16  # of each traced segment, to catch two crossings that lie close together


def find_saturation(
    eos: CubicEOS, fixed: int, value: Array, fraction: Array, retrograde: Array, z: Array, wanted: Array
) -> Phases:
    """One row's phases, with ln T or ln P (`fixed`) at `value`. Not for differentiation.

    Newton's method from Wilson's estimate settles most rows. For the others the whole line is traced, from
    its vapour-rich end and if need be from the other, and the crossing on the right branch is refined.
    """

    def attempt(carry: tuple) -> tuple:
        number, _, status = carry
        is_traced = number > 0
        beta = jnp.where((number == 1) == (fraction > 0.5), fraction, 1 - fraction)
        line = Line(eos, z, jnp.where(is_traced, beta, fraction))
        path = trace(line, is_traced)
        crossing, crosses = _crossing(line, path, fixed, value, fraction, retrograde)
        guess = jnp.where(is_traced, crossing, line.estimate(fixed, value)).at[fixed].set(value)
        root = line.solve(jnp.where(crosses | ~is_traced, guess, jnp.nan), fixed, 25)
        phases = _phases(line, root.point)

        # Vapour grows with temperature and shrinks with pressure, on the normal branch.
        push = jax.jacfwd(lambda beta: line._replace(beta=beta).equations(root.point))(line.beta)
        drift = jnp.linalg.solve(root.jacobian, -jnp.append(push, 0)) * jnp.sign(root.point[CONTRAST])
        is_retrograde = drift[LOG_P] - drift[LOG_T] > 1e-9
        separation = jnp.abs(root.point[: CONTRAST + 1] * jnp.append(z > 0, True)).max()
        is_sound = (is_retrograde == retrograde) & (root.point[CONTRAST] > 0.05)
        is_found = (
            root.converged
            & (separation > 1e-5)
            & (is_traced | is_sound)
            & _has_stable_roots(line, root.point, phases)
        )
        status = jnp.select(
            [is_found, crosses & (separation < 1e-2), is_traced & (number == 1) & (path.count < 2)],
            [Status.SUCCESS, Status.TRIVIAL_SOLUTION, Status.NOT_CONVERGED],
            status,
        )
        return number + 1, phases, status

    nothing = _phases(Line(eos, z, fraction), jnp.zeros(len(z) + 4))
    _, phases, status = lax.while_loop(
        lambda carry: wanted & (carry[0] < 3) & (carry[2] != Status.SUCCESS),
        attempt,
        (0, nothing, jnp.array(Status.NO_SATURATION_POINT, int)),
    )
    return phases._replace(fractions=jnp.stack([fraction, 1 - fraction, 0.0]), status=status)


def _crossing(
    line: Line, path: Trace, fixed: int, value: Array, fraction: Array, retrograde: Array
) -> tuple[Array, Array]:
    """Where the path first passes `value` on the wanted branch, and whether it does."""
    segments, positions = jnp.arange(MAX_POINTS - 1), jnp.linspace(0, 1, _SAMPLES + 1)
    samples = jax.vmap(lambda i: jax.vmap(lambda t: path.between(i, t))(positions))(segments)
    before, after = samples[:, :-1], samples[:, 1:]
    rise = after[..., fixed] - before[..., fixed]
    share = (value - before[..., fixed]) / rise
    y_is_vapor = (1 - share) * before[..., CONTRAST] + share * after[..., CONTRAST] > 0
    is_wanted = jnp.abs(jnp.where(y_is_vapor, line.beta, 1 - line.beta) - fraction) < 1e-12
    # On the normal branch, temperature and pressure rise toward the critical point.
    is_normal = (rise > 0) == y_is_vapor
    hits = (
        (share >= 0)
        & (share <= 1)
        & is_wanted
        & (is_normal != retrograde)
        & (segments[:, None] < path.count - 1)
    )
    segment, sample = jnp.unravel_index(hits.argmax(), hits.shape)
    return path.between(segment, (sample + share[segment, sample]) / _SAMPLES), hits.any()


def _phases(line: Line, point: Array) -> Phases:
    amounts, _ = line.phases(point)
    amounts = jnp.where(point[CONTRAST] > 0, amounts, amounts[::-1])[jnp.array([0, 1, 1])]
    temperature, pressure = jnp.exp(point[LOG_T:])
    compositions = amounts / amounts.sum(1, keepdims=True)
    return Phases(temperature, pressure, jnp.zeros(3), compositions, jnp.arange(3) < 2, jnp.array(0))


def _has_stable_roots(line: Line, point: Array, phases: Phases) -> Array:
    """The equations also hold on the loops of the cubic, which no fluid follows."""
    _, packing = log_fugacity(line.eos, phases.temperature, phases.pressure, phases.compositions[:2])
    return jnp.abs(jnp.log((1 / packing[0] - 1) / (1 / packing[1] - 1)) - jnp.abs(point[CONTRAST])) < 1e-4
