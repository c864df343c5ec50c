"""The minimization behind both the stability test and the phase split, in the variables ln K.

Successive substitution is the step -g, where g is the mismatch of ln fugacity. Newton's step solves
(1 + ΦU) Δ = -g, where U turns a change of ln K into one of mole numbers and Φ turns that into one of
ln φ. Φ of a cubic has only a few large eigenvalues, so conjugate gradients solve this in a few products,
each of order n² where a factorization is of order n³. Cut short, they are accelerated substitution.
"""

from collections.abc import Callable
from typing import NamedTuple

import jax.numpy as jnp
from jax import Array, lax

MAX_STEPS = 120


class Hessian(NamedTuple):
    """Φ as a function, and U = diag(weights) + coupling weights weightsᵀ. Both are symmetric."""

    nonideal: Callable[[Array], Array]
    weights: Array
    coupling: Array | None = None

    def moles(self, change: Array) -> Array:
        """U times `change`."""
        if self.coupling is not None:
            change = change + self.coupling * (self.weights * change).sum(0)
        return self.weights * change

    def times(self, change: Array) -> Array:
        return change + self.nonideal(self.moles(change))

    def solve(self, rhs: Array, tolerance: Array | float, max_products: int) -> Array:
        """Conjugate gradients in the inner product of U. Rows with a `tolerance` of 1 get `rhs` back."""
        enough = tolerance**2 * (self.weights * rhs**2).sum(0)

        def product(carry: tuple) -> tuple:
            solution, residual, direction, previous, running, count = carry
            size = (residual * self.moles(residual)).sum(0)
            direction = residual + jnp.where(running, size / previous, 0.0) * direction
            moles = self.moles(direction)
            image = direction + self.nonideal(moles)
            curvature = (moles * image).sum(0)
            # Where the surface curves downward, go on downhill instead of up to the saddle.
            length = jnp.where(running, size / (jnp.abs(curvature) + 1e-300), 0.0)
            residual = residual - jnp.where(curvature > 0, length, 0.0) * image
            running &= (curvature > 0) & ((self.weights * residual**2).sum(0) > enough)
            return solution + length * direction, residual, direction, size, running, count + 1

        zero = jnp.zeros_like(rhs)
        start = (zero, rhs, zero, jnp.ones_like(enough), (enough > 0) & (tolerance < 1), 0)
        solution, residual, *_ = lax.while_loop(lambda c: c[4].any() & (c[5] < max_products), product, start)
        # The inner product is blind to trace components. This last substitution settles them.
        return solution + residual


class Descent(NamedTuple):
    log_k: Array  # the point to try next
    step: Array  # the step that leads to it
    energy: Array  # at the point which that step leaves
    found: Array  # one number that the problem keeps of its latest point
    count: Array
    running: Array


def start_descent(log_k: Array, found: Array, running: Array) -> Descent:
    rows = running.shape
    return Descent(
        log_k, jnp.zeros_like(log_k), jnp.full(rows, jnp.inf), found, jnp.zeros(rows, int), running
    )


def downhill(state: Descent, energy: Array, mismatch: Array, hessian: Hessian, *, newton: Array) -> Descent:
    """Step on from `state.log_k`, by Newton's method or by substitution. Or step back, if the energy rose."""
    accepted = energy <= state.energy + 1e-13 * (1 + jnp.abs(energy))
    size = jnp.abs(mismatch).max(0)
    forcing = jnp.where(newton & accepted, jnp.clip(size, 1e-3, 0.1), 1.0)
    extra = hessian.solve(-mismatch, forcing, 6) + mismatch
    forward = extra * jnp.minimum(1, 2 / jnp.abs(extra).max(0)) - mismatch
    step = jnp.where(accepted, forward, state.step / 4)
    return state._replace(
        log_k=state.log_k + jnp.where(accepted, step, -3 * step),
        step=step,
        energy=jnp.where(accepted, energy, state.energy),
        count=state.count + 1,
        running=state.count + 1 < MAX_STEPS,
    )
