"""The experiments of a PVT laboratory. Each is a sequence of flashes, so one loop runs them all."""

import abc
from collections.abc import Sequence
from typing import NamedTuple

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from petrojax import thermo
from petrojax.errors import InputError
from petrojax.numerics import Real, Status, as_real

from ._checks import check_range, is_known
from ._fluid import Fluid
from .correlations._gravity import ATMOSPHERE, T_60F, WATER_DENSITY

_GAS_CONSTANT = 8.31446261815324
_STANDARD_VOLUME = _GAS_CONSTANT * T_60F / ATMOSPHERE  # m³/mol
_BLEED_STEPS = 12
_AIR = 0.028964  # kg/mol


class _Stage(NamedTuple):
    """What one flash leaves, of a mole of the original fluid."""

    gas_moles: Array
    gas_molar_volume: Array
    gas_molar_mass: Array
    oil_volume: Array
    oil_density: Array
    status: Array


class Experiment(eqx.Module):
    """Called on a fluid, gives its results by name in SI units, with `saturation_pressure` and `status`.

    Gas-oil ratios are in m³/m³ at 60 °F and one atmosphere.
    """

    temperature: Real = eqx.field(converter=as_real)

    def __check_init__(self) -> None:
        check_range("the reservoir temperature", self.temperature, (200, 800), "K")

    def __call__(self, fluid: Fluid) -> dict[str, Array]:
        return simulate(fluid, [self])[0]

    @abc.abstractmethod
    def _steps(self) -> tuple[Array, Array, np.ndarray]:
        """Each flash's temperature and pressure, and whether it is of the original fluid or the last oil."""

    @abc.abstractmethod
    def _results(self, stages: _Stage, saturated_volume: Array, molar_mass: Array) -> dict[str, Array]: ...


class Saturation(Experiment):
    """The bubble or dew point at `temperature`, and nothing else."""

    def _steps(self) -> tuple[Array, Array, np.ndarray]:
        return jnp.zeros(0), jnp.zeros(0), np.zeros(0, bool)

    def _results(self, stages: _Stage, saturated_volume: Array, molar_mass: Array) -> dict[str, Array]:
        return {"saturation_density": molar_mass / saturated_volume}


class _AtPressures(Experiment):
    pressures: Array = eqx.field(converter=as_real)

    def __check_init__(self) -> None:
        if self.pressures.ndim != 1 or not self.pressures.size:
            raise InputError("an experiment needs a list of pressures.")
        check_range("a pressure", self.pressures, (5e4, 3e8), "Pa")

    def _check_falling(self) -> None:
        if is_known(self.pressures) and (np.diff(self.pressures) > 0).any():
            raise InputError("the pressures must fall from stage to stage.")


class Expansion(_AtPressures):
    """Constant-composition expansion.

    Gives `relative_volume` and `liquid_volume`, both over the volume at saturation, and `density`.
    """

    def _steps(self) -> tuple[Array, Array, np.ndarray]:
        return (
            jnp.full(len(self.pressures), self.temperature),
            self.pressures,
            np.ones(len(self.pressures), bool),
        )

    def _results(self, stages: _Stage, saturated_volume: Array, molar_mass: Array) -> dict[str, Array]:
        volume = stages.oil_volume + stages.gas_moles * stages.gas_molar_volume
        return {
            "relative_volume": volume / saturated_volume,
            "liquid_volume": stages.oil_volume / saturated_volume,
            "density": molar_mass / volume,
        }


class Liberation(_AtPressures):
    """Differential liberation down to one atmosphere, per residual oil at 60 °F.

    As in the laboratory, the last stage's gas is bled off gradually; one flash would strip far more.
    Gives `gas_oil_ratio`, `volume_factor`, `oil_density`, `gas_z`, `gas_gravity` and `residual_sg`.
    """

    def __check_init__(self) -> None:
        self._check_falling()
        if len(self.pressures) < 2 or (is_known(self.pressures) and self.pressures[-1] > 1.2 * ATMOSPHERE):
            raise InputError("a liberation needs two pressures or more, of which the last is atmospheric.")

    def _steps(self) -> tuple[Array, Array, np.ndarray]:
        bleeding = jnp.geomspace(self.pressures[-2], self.pressures[-1], _BLEED_STEPS + 1)[1:]
        pressures = jnp.hstack([self.pressures[:-1], bleeding, ATMOSPHERE])
        return (
            jnp.full(len(pressures), self.temperature).at[-1].set(T_60F),
            pressures,
            np.arange(len(pressures)) == 0,
        )

    def _results(self, stages: _Stage, saturated_volume: Array, molar_mass: Array) -> dict[str, Array]:
        last = len(self.pressures) - 1
        reported, residual = np.append(np.arange(last), last + _BLEED_STEPS - 1), stages.oil_volume[-1]
        freed = jnp.cumsum(stages.gas_moles[:-1])[reported]
        moles = jnp.diff(freed, prepend=0.0)
        mass = jnp.diff(jnp.cumsum(stages.gas_moles * stages.gas_molar_mass)[reported], prepend=0.0)
        z = self.pressures * stages.gas_molar_volume[reported] / (_GAS_CONSTANT * self.temperature)
        return {
            "gas_oil_ratio": (freed[-1] - freed) * _STANDARD_VOLUME / residual,
            "volume_factor": stages.oil_volume[reported] / residual,
            "oil_density": stages.oil_density[reported],
            "gas_z": jnp.where(moles > 1e-9, z, jnp.nan),
            "gas_gravity": jnp.where(moles > 1e-9, mass / jnp.maximum(moles, 1e-9) / _AIR, jnp.nan),
            "residual_sg": stages.oil_density[-1] / WATER_DENSITY,
        }


class Separation(_AtPressures):
    """A separator test: the stages' `pressures` and `temperatures`, of which the last is the stock tank.

    Gives the total `gas_oil_ratio`, the saturated fluid's `volume_factor`, and `stock_tank_sg`.
    """

    temperatures: Array = eqx.field(converter=as_real)

    def __check_init__(self) -> None:
        self._check_falling()
        if self.temperatures.shape not in ((), self.pressures.shape):
            raise InputError("give one temperature for all separators, or one for each.")
        check_range("a separator's temperature", self.temperatures, (200, 800), "K")

    def _steps(self) -> tuple[Array, Array, np.ndarray]:
        temperatures = jnp.append(jnp.broadcast_to(self.temperatures, self.pressures.shape), T_60F)
        return temperatures, jnp.append(self.pressures, ATMOSPHERE), np.arange(len(temperatures)) == 0

    def _results(self, stages: _Stage, saturated_volume: Array, molar_mass: Array) -> dict[str, Array]:
        return {
            "gas_oil_ratio": stages.gas_moles.sum() * _STANDARD_VOLUME / stages.oil_volume[-1],
            "volume_factor": saturated_volume / stages.oil_volume[-1],
            "stock_tank_sg": stages.oil_density[-1] / WATER_DENSITY,
        }


@jax.jit
def simulate(fluid: Fluid, experiments: Sequence[Experiment]) -> list[dict[str, Array]]:
    """The results of several experiments, for the compile time of one."""
    eos, z = fluid.eos, fluid.mole_fraction
    saturated = thermo.saturation_point(eos, jnp.stack([each.temperature for each in experiments]), z)
    volumes = thermo.mixture(eos, saturated).molar_volume

    steps = [each._steps() for each in experiments]
    stages = _flashes(eos, z, *(jnp.concatenate(column) for column in zip(*steps, strict=True)))
    ends = np.cumsum([0, *(len(step[0]) for step in steps)])
    results = []
    for i, experiment in enumerate(experiments):
        own = _Stage(*(column[ends[i] : ends[i + 1]] for column in stages))
        statuses = jnp.append(saturated.status[i], own.status)
        common = {
            "saturation_pressure": saturated.pressure[i],
            "status": statuses[jnp.argmax(statuses != Status.SUCCESS)],
        }
        results.append(experiment._results(own, volumes[i], z @ eos.molar_mass) | common)
    return results


def _flashes(
    eos: thermo.CubicEOS, z: Array, temperatures: Array, pressures: Array, restarts: Array
) -> _Stage:
    if not len(pressures):
        return _Stage(*[jnp.zeros(0)] * 5, jnp.zeros(0, jnp.int32))  # type: ignore[call-arg]

    def advance(
        oil: tuple[Array, Array], step: tuple[Array, Array, Array]
    ) -> tuple[tuple[Array, Array], tuple]:
        temperature, pressure, restart = step
        moles, feed = jnp.where(restart, 1.0, oil[0]), jnp.where(restart, z, oil[1])
        split = thermo.flash_pt(eos, temperature, pressure, feed)
        return (moles * split.liquid_fraction, split.x), (moles, split)

    _, (moles, splits) = lax.scan(advance, (jnp.ones(()), z), (temperatures, pressures, restarts))
    _, gas, oil, _ = thermo.mixture(eos, splits)
    oil_volume = moles * splits.liquid_fraction * oil.molar_volume
    return _Stage(
        moles * splits.vapor_fraction,
        gas.molar_volume,
        gas.molar_mass,
        oil_volume,
        oil.density,
        splits.status,
    )
