"""A property as a smooth function of boiling point, from its averages over cuts that may overlap."""

from collections.abc import Callable

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

_KNOTS = 32
_MAX_STEPS = 200
_STEP_LENGTHS = 0.5 ** np.arange(8)


def _roughness() -> np.ndarray:
    """A spline under tension, weighed so that it misses measured cuts only where they disagree."""
    slope, bend = (np.diff(np.eye(_KNOTS), order, axis=0) for order in (1, 2))
    return 1e-3 * (bend.T @ bend + 0.5 * slope.T @ slope) + 1e-12 * np.eye(_KNOTS)


def solve_linear(linear: Callable[[Array], Array], y: Array) -> Array:
    """The step that `lax.custom_root` needs to differentiate a small system at its solution."""
    return jnp.linalg.solve(jax.jacfwd(linear)(y), y)


def fitted_profile(
    prior: Array, position: Array, is_free: Array, weights: Array, observed: Array
) -> tuple[Array, Array]:
    """Bend `prior` by the smoothest positive factor with which its weighted means are `observed`.

    Args:
        prior: A positive value for each slice of the oil.
        position: Each slice's place in the boiling range, from 0 to 1.
        is_free: Which slices may change.
        weights: The amount of each slice (column) in each cut (row).
        observed: One value for each cut, NaN for a blank.

    Returns:
        The value of each slice, and whether the fit converged.
    """
    hats = (
        jnp.maximum(0, 1 - jnp.abs(position[:, None] * (_KNOTS - 1) - jnp.arange(_KNOTS))) * is_free[:, None]
    )
    totals = weights.sum(1)
    # No factor reaches zero, so a cut with none of something is emptied beforehand.
    prior = jnp.where(is_free & ((observed == 0) @ (weights > 1e-9 * totals[:, None])), 0.0, prior)
    counts = (observed > 0) & (totals > 1e-9)
    observed = jnp.where(counts, observed, 0.0)
    weights = weights / jnp.where(counts, totals, 1.0)[:, None]
    # Errors are relative, except near zero, where laboratories report few digits.
    floor = 1e-3 * observed.max() + 1e-15
    level = (observed.sum() + floor) / (jnp.where(counts, weights @ prior, 0.0).sum() + 1e-300)
    start = jnp.full(_KNOTS, jnp.where(counts.any(), jnp.log(level), 0.0))
    roughness = _roughness()

    def errors(knots: Array) -> Array:
        means = weights @ (prior * jnp.exp(hats @ knots))
        return jnp.where(counts, jnp.log((means + floor) / (observed + floor)), 0.0)

    def cost(knots: Array) -> Array:
        return (errors(knots) @ errors(knots) + knots @ roughness @ knots) / 2

    def descend(state: tuple[Array, Array, Array]) -> tuple[Array, Array, Array]:
        knots, _, count = state
        jacobian = jax.jacfwd(errors)(knots)
        step = jnp.linalg.solve(
            jacobian.T @ jacobian + roughness, -jacobian.T @ errors(knots) - roughness @ knots
        )
        size = jnp.abs(step).max()
        trials = knots + _STEP_LENGTHS[:, None] * step / jnp.maximum(size / 3, 1)
        # Near the optimum costs differ by less than rounding, so the longest of the good steps is taken.
        costs = jax.vmap(cost)(trials)
        return trials[jnp.argmax(costs <= costs.min() + 1e-15)], size, count + 1

    def solve(_: object, knots: Array) -> tuple[Array, Array]:
        state = (knots, jnp.array(jnp.inf), jnp.array(0))
        return lax.while_loop(lambda state: (state[1] > 1e-9) & (state[2] < _MAX_STEPS), descend, state)[:2]

    knots, last_step = lax.custom_root(
        jax.grad(cost),
        start,
        solve,
        solve_linear,
        has_aux=True,
    )
    return prior * jnp.exp(hats @ knots), last_step < 1e-4
