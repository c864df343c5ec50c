"""The flashes. Each searches without derivatives, and takes them from the equations at the solution.

`z` holds mole fractions or amounts on its last axis, and its other axes broadcast with the specified values.
With water among the components, each flash may also find an aqueous phase.
"""

import functools
import math

import jax
import jax.numpy as jnp
from jax import Array, lax
from jax.typing import ArrayLike

from petrojax.errors import InputError
from petrojax.numerics import Status

from ._constants import GAS_CONSTANT
from ._eos import CubicEOS, unnamed
from ._equilibrium import Phases, measure, with_derivatives
from ._line import LOG_P, LOG_T
from ._march import Probe, march
from ._rows import checked_inputs, choose, flat_feed, pressures, temperatures
from ._saturation import find_saturation
from ._split import Split, blank_failures
from ._three_phase import find_phases
from ._two_phase import two_phases


def flash_pt(eos: CubicEOS, temperature: ArrayLike, pressure: ArrayLike, z: ArrayLike) -> Split:
    """The stable phases at `temperature` [K] and `pressure` [Pa]."""
    return _flash_pt(unnamed(eos), *checked_inputs(eos, z, temperature, pressure))


def flash_ph(eos: CubicEOS, pressure: ArrayLike, enthalpy: ArrayLike, z: ArrayLike) -> Split:
    """The stable phases at `pressure` [Pa] with a total `enthalpy` [J/mol], sought from 50 to 1,500 K."""
    return _flash_caloric(unnamed(eos), *checked_inputs(eos, z, pressure, enthalpy), "enthalpy")


def flash_ps(eos: CubicEOS, pressure: ArrayLike, entropy: ArrayLike, z: ArrayLike) -> Split:
    """The stable phases at `pressure` [Pa] with a total `entropy` [J/(mol K)], sought from 50 to 1,500 K."""
    return _flash_caloric(unnamed(eos), *checked_inputs(eos, z, pressure, entropy), "entropy")


def flash_tvf(
    eos: CubicEOS,
    temperature: ArrayLike,
    vapor_fraction: ArrayLike,
    z: ArrayLike,
    *,
    retrograde: bool = False,
) -> Split:
    """The pressure that gives a molar `vapor_fraction`: 0 is the bubble point, and 1 the dew point.

    On the `retrograde` branch, such as a condensate's upper dew point, vapour grows with pressure.
    """
    inputs = checked_inputs(eos, z, temperature, vapor_fraction, _branch(eos, retrograde))
    return _flash_fraction(unnamed(eos), *inputs, "temperature")


def flash_pvf(
    eos: CubicEOS, pressure: ArrayLike, vapor_fraction: ArrayLike, z: ArrayLike, *, retrograde: bool = False
) -> Split:
    """The temperature that gives a molar `vapor_fraction`: 0 is the bubble point, and 1 the dew point.

    On the `retrograde` branch, vapour shrinks with temperature.
    """
    inputs = checked_inputs(eos, z, pressure, vapor_fraction, _branch(eos, retrograde))
    return _flash_fraction(unnamed(eos), *inputs, "pressure")


def saturation_point(eos: CubicEOS, temperature: ArrayLike, z: ArrayLike) -> Split:
    """Where a second phase first appears as pressure falls: an oil's bubble point, a condensate's dew point.

    The `pressure` of the result is the laboratory's saturation pressure, and is continuous from one kind to
    the other. Its `vapor_fraction`, 0 or 1, tells which it is.
    """
    return _saturation_point(unnamed(eos), *checked_inputs(eos, z, temperature, _branch(eos, True))[:2])


@jax.jit
def _flash_pt(eos: CubicEOS, z: Array, temperature: Array, pressure: Array) -> Split:
    feed = flat_feed(z, temperatures(temperature), pressures(pressure))
    temperature, pressure = feed.values
    if eos._water is not None:
        found = find_phases(*lax.stop_gradient((eos, temperature, pressure, feed.z)), feed.valid)
        return with_derivatives(eos, feed, ("temperature", "pressure"), found)
    beta, x, y, is_split, status = two_phases(eos, temperature, pressure, feed.z.T, feed.valid)
    split = Split(temperature, pressure, beta, jnp.zeros_like(beta), x.T, y.T, x.T, 1 + is_split, status)
    return feed.restore(blank_failures(split, feed.valid))


@functools.partial(jax.jit, static_argnums=4)
def _flash_caloric(eos: CubicEOS, z: Array, pressure: Array, value: Array, name: str) -> Split:
    feed = flat_feed(z, pressures(pressure), (value, jnp.array(True), 0.0))
    fixed, z, (pressure, value) = lax.stop_gradient((eos, feed.z, feed.values))
    scale = GAS_CONSTANT * (3000 if name == "enthalpy" else 10)

    def probe(log_t: Array, wanted: Array) -> tuple[Array, Phases]:
        phases = find_phases(fixed, jnp.exp(log_t), pressure, z, wanted)
        return (measure(name, fixed, phases.as_split()) - value) / scale, phases

    return with_derivatives(eos, feed, ("pressure", name), _march_temperature(fixed, probe, feed.valid))


@functools.partial(jax.jit, static_argnums=5)
def _flash_fraction(
    eos: CubicEOS, z: Array, value: Array, fraction: Array, retrograde: Array, name: str
) -> Split:
    condition = temperatures(value) if name == "temperature" else pressures(value)
    feed = flat_feed(z, condition, (fraction, (fraction >= 0) & (fraction <= 1), 0.0))
    fixed, z, (value, fraction) = lax.stop_gradient((eos, feed.z, feed.values))
    if eos._water is None:
        coordinate = LOG_T if name == "temperature" else LOG_P
        found = lax.map(
            lambda row: find_saturation(fixed, coordinate, row[0], row[1], retrograde > 0, *row[2:]),
            (jnp.log(value), fraction, z, feed.valid),
        )
    else:
        found = _find_wet_fraction(fixed, name, value, fraction, z, feed.valid)
    return with_derivatives(eos, feed, (name, "vapor_fraction"), found)


@jax.jit
def _saturation_point(eos: CubicEOS, z: Array, temperature: Array) -> Split:
    feed = flat_feed(z, temperatures(temperature))
    fixed, z, (temperature,) = lax.stop_gradient((eos, feed.z, feed.values))

    def one_row(row: tuple) -> Phases:
        def search(so_far: Array, is_dew: Array) -> tuple[Array, Phases]:
            phases = find_saturation(fixed, LOG_T, row[0], 1.0 * is_dew, is_dew, row[1], row[2] & ~so_far)
            return phases.status == Status.SUCCESS, phases

        _, both = lax.scan(search, jnp.array(False), jnp.array([False, True]))
        bubble, dew = (jax.tree.map(lambda leaf, i=i: leaf[i], both) for i in (0, 1))
        return choose((dew.status == Status.NO_SATURATION_POINT), bubble, dew)

    found = lax.map(one_row, (jnp.log(temperature), z, feed.valid))
    feed = feed._replace(values=(*feed.values, found.fractions[:, 0]))
    return with_derivatives(eos, feed, ("temperature", "vapor_fraction"), found)


def _find_wet_fraction(
    eos: CubicEOS, name: str, value: Array, fraction: Array, z: Array, wanted: Array
) -> Phases:
    # The vapour fraction is flat beyond a saturation point, so aim a hair inside it.
    aim = jnp.clip(fraction, 1e-8, 1 - 1e-8)

    def probe(position: Array, wanted: Array) -> tuple[Array, Phases]:
        state = (value, jnp.exp(-position)) if name == "temperature" else (jnp.exp(position), value)
        phases = find_phases(eos, *state, z, wanted)
        return phases.fractions[:, 0] - aim, phases

    if name == "temperature":
        found = march(eos, probe, jnp.full_like(value, -math.log(1e6)), 1.0, (-math.log(2e8), 20.0), wanted)
    else:
        found = _march_temperature(eos, probe, wanted)
    liquids = found.fractions[:, 1:] * ((1 - fraction) / (1 - found.fractions[:, 0]))[:, None]
    status = jnp.where(found.status == Status.NO_SOLUTION, Status.NO_SATURATION_POINT, found.status)
    return found._replace(fractions=jnp.column_stack([fraction, liquids]), status=status)


def _march_temperature(eos: CubicEOS, probe: Probe, wanted: Array) -> Phases:
    return march(
        eos, probe, jnp.full(wanted.shape, math.log(330)), 0.15, (math.log(50), math.log(1500)), wanted
    )


def _branch(eos: CubicEOS, retrograde: bool) -> float:
    if retrograde and eos._water is not None:
        raise InputError("retrograde points are sought only without water. Leave it out of the components.")
    return float(retrograde)
