"""The descent of Gibbs energy that tests a feed's stability and, if it is unstable, splits it.

Michelsen's tangent-plane test asks whether a bubble or a drop of some other composition would lower the
energy. That is a split whose new phase y has a fraction β of zero, so one step serves both: each row goes
through two trial phases at its own pace, and releases β as soon as one of them lies below the plane.
"""

import enum
from collections.abc import Callable
from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from ._cubic import DENSE, LIQUID, STABLE, VAPOR
from ._eos import CubicEOS
from ._hessian import Hessian, phase_pair
from ._rachford_rice import IS_Y, bounded_exp, solve_fraction
from ._rows import iterate

_MAX_STEPS = 120  # of one stage
_UNSTABLE = -1e-11  # a tangent-plane distance, in RT, that rounding cannot explain
_NEAR_SATURATION = 0.02  # likewise a distance
_TOLERANCE = 1e-8  # in ln fugacity, before the last Newton step


class Stage(enum.IntEnum):
    FIRST_TRIAL = 0
    SECOND_TRIAL = 1
    SPLITTING = 2
    ONE_PHASE = 3
    TWO_PHASES = 4
    FAILED = 5


class Descent(NamedTuple):
    log_k: Array  # the point to try next
    step: Array  # the step that leads to it
    energy: Array  # at the point which that step leaves
    beta: Array
    y_is_vapor: Array  # and x the liquid. A single phase is x.
    stage: Array
    count: Array  # of steps in this stage

    @property
    def running(self) -> Array:
        return self.stage <= Stage.SPLITTING


def descend(eos: CubicEOS, temperature: Array, pressure: Array, z: Array, wanted: Array) -> Descent:
    """Take the `wanted` rows to their end. `z` has shape (components, rows).

    An aqueous phase does not count as an instability: the three-phase flash looks for that one itself.
    """
    start = Descent(
        _trial_log_k(eos, temperature, pressure, _is_cold(eos, temperature, z)),
        jnp.zeros_like(z),
        jnp.full_like(temperature, jnp.inf),
        jnp.zeros_like(temperature),
        jnp.zeros_like(wanted),
        jnp.where(wanted, Stage.FIRST_TRIAL, Stage.ONE_PHASE).astype(int),
        jnp.zeros(wanted.shape, int),
    )
    return iterate(lambda rows: _stepper(eos, *rows), (temperature, pressure, z), start)


def _stepper(eos: CubicEOS, temperature: Array, pressure: Array, z: Array) -> Callable[[Descent], Descent]:
    cubic, is_cold = eos._cubic(temperature, pressure), _is_cold(eos, temperature, z)
    second_trial = _trial_log_k(eos, temperature, pressure, ~is_cold)

    def step(state: Descent) -> Descent:
        is_trial, is_splitting = state.stage < Stage.SPLITTING, state.stage == Stage.SPLITTING
        k = bounded_exp(state.log_k)
        beta = solve_fraction(z, k, state.beta, is_splitting)
        # A close-boiling trial phase would fall back on the feed, if it began on the feed's root.
        is_bubble = is_cold == (state.stage == Stage.FIRST_TRIAL)
        leaning = jnp.where(IS_Y & is_trial & (state.count < 2), jnp.where(is_bubble, VAPOR, LIQUID), STABLE)
        pair = phase_pair(cubic, z, k, beta, leaning)
        y, (x_packing, y_packing) = pair.fractions[:, 1], pair.packing

        mismatch = state.log_k + pair.log_phi[:, 1] - pair.log_phi[:, 0]
        mean = (y * mismatch).sum(0)
        distance = mean - jnp.log(pair.totals[1])
        gibbs = (z * (pair.log_phi[:, 0] - jnp.log(1 - beta + beta * k))).sum(0) + beta * mean
        # A trial phase's amount is free, so only differences of its mismatch drive it.
        gradient = mismatch - jnp.where(is_trial, mean, 0.0)
        size = jnp.abs(gradient).max(0)

        is_water = is_aqueous(eos, y, y_packing)
        is_unstable = is_trial & (distance < _UNSTABLE) & ~is_water
        # Near the trivial solution the distance is quadratic, and so half of this product.
        product = ((y - z) * gradient).sum(0)
        is_trivial = (distance < 1e-3) & (jnp.abs(2 * distance - product) < 0.1 * product + 1e-14)
        is_stationary = size < jnp.maximum(1e-3 * distance, 1e-10)
        is_spent = is_trial & ~is_unstable & ((is_trivial | is_stationary) & (state.count > 0) | is_water)
        stage = jnp.select(
            [
                ~state.running,
                is_unstable,
                is_spent,
                is_splitting & (size < _TOLERANCE),
                state.count >= _MAX_STEPS,
            ],
            [state.stage, Stage.SPLITTING, 1 + 2 * state.stage, Stage.TWO_PHASES, Stage.FAILED],
            state.stage,
        )

        energy = jnp.where(is_trial, distance, gibbs)
        accepted = (energy <= state.energy + 1e-13 * (1 + jnp.abs(energy))) | (stage != state.stage)
        wants_newton = state.running & accepted & ~is_unstable & ~is_spent & (state.count > is_trial)
        forward = _acceleration(pair.hessian, gradient, size, wants_newton) - mismatch
        taken = jnp.where(accepted, forward, state.step / 4)
        moved = state.log_k + jnp.where(accepted, taken, -3 * taken)

        # Beside a saturation line the incipient phase names the feed, so that no fraction jumps there.
        is_named = is_splitting | is_spent & ~is_trivial & ~is_water & (distance < _NEAR_SATURATION)
        is_first = (state.stage == Stage.FIRST_TRIAL) & (state.count == 0)
        y_is_vapor = jnp.where(is_first, is_cold & (x_packing > DENSE), state.y_is_vapor)
        return Descent(
            jnp.where(is_spent, second_trial, jnp.where(state.running, moved, state.log_k)),
            taken,
            jnp.where(stage != state.stage, jnp.inf, jnp.where(accepted, energy, state.energy)),
            jnp.where(is_unstable, 0.1, beta),
            jnp.where(is_named, y_packing < x_packing, y_is_vapor),
            stage,
            jnp.where(stage != state.stage, 0, state.count + 1),
        )

    return step


def _acceleration(hessian: Hessian, gradient: Array, size: Array, wanted: Array) -> Array:
    """What Newton's step adds to substitution's, solved more closely as the gradient falls, and kept short."""
    extra = hessian.solve(-gradient, jnp.where(wanted, jnp.clip(size, 1e-3, 0.1), 1.0), 6) + gradient
    return extra * jnp.minimum(1, 2 / jnp.abs(extra).max(0))


def _trial_log_k(eos: CubicEOS, temperature: Array, pressure: Array, is_bubble: Array) -> Array:
    """Wilson's estimate of a bubble, or of a drop without water."""
    wilson = eos._log_wilson_pressure(temperature[:, None]).T - jnp.log(pressure)
    return jnp.where(is_bubble, wilson, -wilson if eos._water is None else (-wilson).at[eos._water].set(-100))


def _is_cold(eos: CubicEOS, temperature: Array, z: Array) -> Array:
    """Below the critical temperature, by Li's rule with covolumes for critical volumes."""
    return (z * eos._covolume[:, None] * (eos.tc[:, None] - temperature)).sum(0) > 0


def is_aqueous(eos: CubicEOS, x: Array, packing: Array) -> Array:
    return jnp.zeros(packing.shape, bool) if eos._water is None else (x[eos._water] > 0.5) & (packing > DENSE)
