"""One scalar equation per row, solved for all rows at once and differentiated at the solution."""

from collections.abc import Callable
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax
from jax.typing import ArrayLike


class _Search(NamedTuple):
    x: Array
    positive: Array  # the end of the bracket where the residual is positive
    negative: Array
    step: Array
    earlier_step: Array
    earlier_value: Array
    turn: Array


def bracketed_root(
    residual: Callable[[Array], Array],
    positive: ArrayLike,
    negative: ArrayLike,
    start: ArrayLike | None = None,
    *,
    tolerance: float = 1e-10,
    max_steps: int = 100,
    secant: bool = False,
) -> tuple[Array, Array]:
    """Find, element by element, where `residual` is zero. Return the roots and which of them converged.

    Newton's method, with bisection wherever a step would leave the bracket or gains too little. The
    caller vouches for the bracket: the residual is positive at `positive` and negative at `negative`.
    `tolerance` is absolute, so scale the unknown to order one. Derivatives of any order, forward and
    reverse, reach whatever `residual` closes over; none reach the bracket or the start.

    With `secant`, slopes come from successive values. That takes a few more steps, and halves the
    compilation of a large residual.
    """
    ends = lax.stop_gradient((jnp.asarray(positive, float), jnp.asarray(negative, float)))
    guess = (ends[0] + ends[1]) / 2
    if start is not None:
        guess = jnp.where((start - ends[0]) * (start - ends[1]) <= 0, lax.stop_gradient(start), guess)
    shape = jax.eval_shape(residual, guess).shape

    def solve(function: Callable[[Array], Array], x: Array) -> tuple[Array, Array]:
        def advance(search: _Search) -> _Search:
            if secant:
                value = function(search.x)
                slope = (value - search.earlier_value) / search.step
            else:
                value, slope = jax.jvp(function, (search.x,), (jnp.ones(shape),))
            above = jnp.where(value > 0, search.x, search.positive)
            below = jnp.where(value > 0, search.negative, search.x)
            newton = jnp.where(value == 0, 0.0, -value / slope)
            inside = (search.x + newton - above) * (search.x + newton - below) <= 0
            useful = inside & (jnp.abs(newton) <= jnp.abs(search.earlier_step) / 2)
            step = jnp.where(useful, newton, (above + below) / 2 - search.x)
            if secant:  # the first step only probes for a slope
                probe = 1e-3 * step + 2 * tolerance * jnp.sign(step)
                step = jnp.where((search.turn == 0) & (value != 0), probe, step)
            step = jnp.where(jnp.isnan(value), jnp.nan, step)
            earlier_step = jnp.where(secant & (search.turn < 2), jnp.inf, search.step)
            # A finished row stands still, so that its result does not depend on its neighbours.
            running = jnp.abs(search.step) > tolerance
            x = jnp.where(running, search.x + step, search.x)
            return _Search(
                x, above, below, jnp.where(running, step, search.step), earlier_step, value, search.turn + 1
            )

        def unfinished(search: _Search) -> Array:
            return jnp.any(jnp.abs(search.step) > tolerance) & (search.turn < max_steps)

        above, below = (jnp.broadcast_to(end, shape) for end in ends)
        far = jnp.full(shape, jnp.inf, float)
        found = lax.while_loop(unfinished, advance, _Search(x, above, below, far, far, far, jnp.array(0)))
        return jnp.where(jnp.isnan(found.x), x, found.x), found.step

    def divide_by_slope(linearized: Callable[[Array], Array], tangent: Array) -> Array:
        slope = linearized(jnp.ones(shape))
        return tangent / jnp.where(slope == 0, 1.0, slope)

    root, last_step = lax.custom_root(
        residual, jnp.broadcast_to(guess, shape), solve, divide_by_slope, has_aux=True
    )
    return root, jnp.abs(last_step) <= tolerance
