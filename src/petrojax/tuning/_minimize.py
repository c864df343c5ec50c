"""Run an optax optimizer on the loss."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
import optax
from jax import Array, lax

from petrojax.errors import CalculationError

from ._objective import Objective

# One object, so that every fit finds the same compiled loop.
DEFAULT_OPTIMIZER = optax.lbfgs(memory_size=30)

_STRIDE = 20  # steps in one compiled call
_FLAT = 1e-6  # a gradient, or a gain over a stride, that no longer matters; the loss is per row


class _Progress(NamedTuple):
    vector: Any
    state: Any
    best_vector: Any
    best_loss: Any
    slope: Any
    steps: Any


def minimize(
    objective: Objective,
    weights: Mapping[str, np.ndarray],
    optimizer: optax.GradientTransformation,
    max_steps: int,
    report: Callable[[float], object],
) -> tuple[np.ndarray, bool]:
    """The best vector found, and whether the search had come to rest. `report` gets the share of steps used."""
    start = objective.start()
    run = _Progress(
        start, _initial_state(optimizer, start), start, np.array(np.inf), np.array(np.inf), np.array(0)
    )
    settled = False
    while not settled and run.steps < max_steps:
        before = float(run.best_loss)
        run = _stride(objective, weights, optimizer, run, np.array(min(int(run.steps) + _STRIDE, max_steps)))
        if not np.isfinite(run.best_loss) or (np.isnan(run.slope) and run.steps == 1):
            raise CalculationError("the loss or its gradient is not finite at the starting parameters.")
        # Only a line search makes a stride without gain mean the end; other optimizers overshoot and return.
        stalled = _searches_lines(run.state) and before - float(run.best_loss) < _FLAT
        settled = bool(run.slope < _FLAT) or stalled
        if np.isnan(run.slope):
            break
        report(int(run.steps) / max_steps)
    return np.asarray(run.best_vector), settled


@eqx.filter_jit
def _initial_state(optimizer: optax.GradientTransformation, start: Array) -> Any:
    # Strong types, as they are after a step, so that the first stride compiles for all the others.
    return jax.tree.map(lambda leaf: jnp.asarray(leaf, jnp.result_type(leaf)), optimizer.init(start))


def _searches_lines(state: Any) -> bool:
    return optax.tree.get(state, "value") is not None


@eqx.filter_jit
def _stride(
    objective: Objective,
    weights: Mapping[str, Array],
    optimizer: optax.GradientTransformation,
    run: _Progress,
    last_step: Array,
) -> _Progress:
    update = optax.with_extra_args_support(optimizer).update

    @jax.jit  # traced once, though both the step and the line search use it
    def loss(vector: Array) -> Array:
        return objective(vector, weights)

    def step(run: _Progress) -> _Progress:
        if _searches_lines(run.state) and optax.tree.get(run.state, "grad") is not None:
            value, grad = optax.value_and_grad_from_state(loss)(run.vector, state=run.state)
        else:
            value, grad = jax.value_and_grad(loss)(run.vector)
        change, state = update(grad, run.state, run.vector, value=value, grad=grad, value_fn=loss)
        better = value < run.best_loss
        return _Progress(
            optax.apply_updates(run.vector, change),
            state,
            jnp.where(better, run.vector, run.best_vector),
            jnp.where(better, value, run.best_loss),
            jnp.abs(grad).max(),
            run.steps + 1,
        )

    return lax.while_loop(lambda run: (run.steps < last_step) & (run.slope >= _FLAT), step, run)
