"""Michelsen's tangent-plane test: would a drop or a bubble of some other composition lower Gibbs energy?"""

from collections.abc import Callable
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from ._cubic import DENSE, LIQUID, STABLE, VAPOR
from ._descent import MAX_STEPS, Descent, Hessian, downhill, start_descent
from ._eos import CubicEOS
from ._rows import iterate

_UNSTABLE = -1e-11  # a tangent-plane distance, in RT, that rounding cannot explain
_NEAR_SATURATION = 0.02
_LARGEST_LOG_K = 300.0


class Stability(NamedTuple):
    unstable: Array
    log_k: Array  # of the new phase over the feed, where that is unstable
    is_liquid: Array  # what to call a stable feed
    converged: Array


def stability(eos: CubicEOS, temperature: Array, pressure: Array, z: Array, wanted: Array) -> Stability:
    """Search from a lighter and from a heavier trial phase. `z` has shape (components, rows).

    An aqueous phase does not count: the three-phase flash looks for that one itself.
    """
    log_phi, packing = eos._cubic(temperature, pressure).log_fugacity(z)
    wilson = eos._log_wilson_pressure(temperature[:, None]).T - jnp.log(pressure)
    heavy = -wilson if eos._water is None else (-wilson).at[eos._water].set(-_LARGEST_LOG_K / 3)
    is_dense = packing > DENSE

    def stepper(data: tuple) -> Callable[[Descent], Descent]:
        temperature, pressure, z, log_phi, is_lighter = data
        cubic = eos._cubic(temperature, pressure)

        def step(state: Descent) -> Descent:
            amounts = z * bounded_exp(state.log_k)
            total = amounts.sum(0)
            y = amounts / total
            # A close-boiling trial phase would fall back on the feed, if it began on the feed's root.
            leaning = jnp.where(state.count < 2, jnp.where(is_lighter, VAPOR, LIQUID), STABLE)
            trial_log_phi, nonideal, packing = jax.linearize(
                lambda n: cubic.log_fugacity(n / n.sum(0), leaning), y, has_aux=True
            )
            mismatch = state.log_k + trial_log_phi - log_phi
            mean = (y * mismatch).sum(0)
            distance = mean - jnp.log(total)
            gradient = mismatch - mean
            # Near the trivial solution the distance is quadratic, and so half of this product.
            product = ((y - z) * gradient).sum(0)
            is_trivial = (distance < 1e-3) & (jnp.abs(2 * distance - product) < 0.1 * product)
            is_stationary = (y * gradient**2).sum(0) < jnp.maximum(1e-4 * distance, 1e-11) ** 2
            aqueous = is_aqueous(eos, y, packing)
            distance = jnp.where(aqueous, _NEAR_SATURATION, distance)
            running = (distance > _UNSTABLE) & ~aqueous & ~((is_trivial | is_stationary) & (state.count > 0))
            moved = downhill(
                state, distance, gradient, Hessian(nonideal, y), newton=running & (state.count > 1)
            )
            return moved._replace(
                log_k=jnp.where(moved.energy == distance, moved.log_k - mean, moved.log_k),
                found=jnp.where(is_trivial | (distance < 1e-13), jnp.nan, packing),
                running=moved.running & running,
            )

        return step

    def one_trial(so_far: Stability, is_lighter: Array) -> tuple[Stability, None]:
        running = wanted & ~so_far.unstable
        start = start_descent(jnp.where(is_lighter, wilson, heavy), packing, running)
        end = iterate(stepper, (temperature, pressure, z, log_phi, is_lighter), start)
        unstable = end.energy <= _UNSTABLE
        # Beside a saturation line the incipient phase names the feed, so that no fraction jumps there.
        is_near = (end.energy < _NEAR_SATURATION) & ~jnp.isnan(end.found)
        return Stability(
            so_far.unstable | unstable,
            jnp.where(unstable, end.log_k, so_far.log_k),
            jnp.where(is_near, end.found < packing, so_far.is_liquid),
            so_far.converged & (~running | (end.count < MAX_STEPS) & jnp.isfinite(end.energy)),
        ), None

    # Li's rule for the critical temperature, with covolumes for critical volumes.
    is_cold = (eos._covolume * eos.tc) @ z > temperature * (eos._covolume @ z)
    nothing = Stability(jnp.zeros_like(wanted), jnp.zeros_like(z), is_dense & is_cold, jnp.ones_like(wanted))
    result, _ = lax.scan(one_trial, nothing, jnp.stack([is_dense, ~is_dense]))
    return result._replace(converged=result.converged | result.unstable)


def is_aqueous(eos: CubicEOS, x: Array, packing: Array) -> Array:
    return jnp.zeros(packing.shape, bool) if eos._water is None else (x[eos._water] > 0.5) & (packing > DENSE)


def bounded_exp(log_k: Array) -> Array:
    return jnp.exp(jnp.clip(log_k, -_LARGEST_LOG_K, _LARGEST_LOG_K))
