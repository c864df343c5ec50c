"""Gas-oil equilibrium at given temperature and pressure: the search, and the derivatives of its result."""

from collections.abc import Callable
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from petrojax.numerics import Status

from ._cubic import Cubic
from ._descent import MAX_STEPS, Descent, Hessian, downhill, start_descent
from ._eos import CubicEOS
from ._rachford_rice import compositions, known_fraction, solve_fraction
from ._rows import iterate
from ._stability import bounded_exp, stability

_TOLERANCE = 1e-8  # in ln fugacity, before the last Newton step


class TwoPhases(NamedTuple):
    """Components lie on the first axis. A single phase has x = y = z."""

    vapor_fraction: Array
    x: Array
    y: Array
    is_split: Array
    status: Array


def two_phases(eos: CubicEOS, temperature: Array, pressure: Array, z: Array, wanted: Array) -> TwoPhases:
    """Flash the `wanted` rows. The stability test's new phase is y until the end, so a small β stays exact."""
    state = (eos, temperature, pressure, z)
    log_k, beta, is_split, y_is_vapor, status = _search(*lax.stop_gradient(state), wanted)
    k = bounded_exp(_known_log_k(state, log_k, beta, is_split))
    beta = known_fraction(z, k, beta)
    x, y = jnp.unstack(compositions(z, k, beta), axis=1)
    return TwoPhases(
        jnp.where(y_is_vapor, beta, 1 - beta),
        jnp.where(y_is_vapor, x, y),
        jnp.where(y_is_vapor, y, x),
        is_split,
        status,
    )


def _search(eos: CubicEOS, temperature: Array, pressure: Array, z: Array, wanted: Array) -> tuple[Array, ...]:
    def stepper(data: tuple) -> Callable[[Descent], Descent]:
        temperature, pressure, z = data
        cubic = eos._cubic(temperature, pressure)

        def step(state: Descent) -> Descent:
            k = bounded_exp(state.log_k)
            beta = solve_fraction(z, k, state.found, state.running)
            phases, log_phi, hessian = _linearize(cubic, z, k, beta)
            mismatch = state.log_k + log_phi[:, 1] - log_phi[:, 0]
            # Gibbs energy, less the feed's Σ z ln z. The balance makes Σ z ln(x/z) this one logarithm.
            energy = (
                z * (log_phi[:, 0] - jnp.log(1 - beta + beta * k)) + beta * phases[:, 1] * mismatch
            ).sum(0)
            moved = downhill(state, energy, mismatch, hessian, newton=state.running & (state.count > 0))
            is_open = jnp.abs(mismatch).max(0) > _TOLERANCE
            return moved._replace(found=beta, running=moved.running & is_open)

        return step

    feed = stability(eos, temperature, pressure, z, wanted)
    start = start_descent(feed.log_k, jnp.full_like(temperature, 0.1), feed.unstable)
    end = iterate(stepper, (temperature, pressure, z), start)

    k = bounded_exp(end.log_k)
    beta = solve_fraction(z, k, end.found, feed.unstable)
    cubic = eos._cubic(temperature, pressure).with_phase_axis()
    _, packing = cubic.log_fugacity(compositions(z, k, beta))
    converged = feed.converged & (end.count < MAX_STEPS) & jnp.isfinite(k).all(0)
    is_trivial = feed.unstable & ((beta <= 0) | (beta >= 1) | (jnp.abs(end.log_k).max(0) < 1e-7))
    status = jnp.select([~converged, is_trivial], [Status.NOT_CONVERGED, Status.TRIVIAL_SOLUTION])
    is_split = feed.unstable & (status == Status.SUCCESS)
    y_is_vapor = jnp.where(is_split, packing[1] < packing[0], feed.is_liquid)
    return jnp.where(is_split, end.log_k, 0.0), jnp.where(is_split, beta, 0.0), is_split, y_is_vapor, status


def _linearize(cubic: Cubic, z: Array, k: Array, beta: Array) -> tuple[Array, Array, Hessian]:
    """Both phases' compositions and ln φ, and the Hessian of their Gibbs energy."""
    phases = compositions(z, k, beta)
    cubic = cubic.with_phase_axis()
    log_phi, change = jax.linearize(lambda n: cubic.log_fugacity(n / n.sum(0))[0], phases)

    def nonideal(moles: Array) -> Array:
        both = change(jnp.stack([moles, moles], 1))
        return beta * both[:, 0] + (1 - beta) * both[:, 1]

    spread = 1 - beta + beta * k
    steepness = (z * ((k - 1) / spread) ** 2).sum(0)
    coupling = 1 / jnp.maximum(beta * (1 - beta) * steepness, 1e-13)
    is_inside = (beta > 0) & (beta < 1)
    return phases, log_phi, Hessian(nonideal, phases[:, 1] / spread, jnp.where(is_inside, coupling, 0.0))


@jax.custom_jvp
def _known_log_k(state: tuple, log_k: Array, beta: Array, is_split: Array) -> Array:
    """`log_k`, which makes the fugacities equal, with its derivatives by the implicit function theorem."""
    return log_k


@_known_log_k.defjvp
def _known_log_k_jvp(primals: tuple, tangents: tuple) -> tuple[Array, Array]:
    state, _, found, is_split = primals
    log_k = _known_log_k(*primals)
    k = bounded_exp(log_k)

    def log_phi_ratio(eos: CubicEOS, temperature: Array, pressure: Array, z: Array) -> Array:
        phases = compositions(z, k, known_fraction(z, k, found))
        log_phi, _ = eos._cubic(temperature, pressure).with_phase_axis().log_fugacity(phases)
        return jnp.where(is_split, log_phi[:, 0] - log_phi[:, 1], 0.0)

    eos, temperature, pressure, z = state
    *_, hessian = _linearize(eos._cubic(temperature, pressure), z, k, known_fraction(z, k, found))
    hessian = hessian._replace(weights=jnp.where(is_split, hessian.weights, 0.0))

    def solve(_: Callable, rhs: Array) -> Array:
        return hessian.solve(rhs, 1e-10, 60)

    def solve_transposed(_: Callable, rhs: Array) -> Array:
        return rhs - hessian.moles(solve(_, hessian.nonideal(rhs)))

    _, rhs = jax.jvp(log_phi_ratio, state, tangents[0])
    return log_k, lax.custom_linear_solve(hessian.times, rhs, solve, solve_transposed)
