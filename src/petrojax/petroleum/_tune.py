"""A fluid's heavy end, tuned to laboratory experiments."""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.typing import ArrayLike

from petrojax import tuning
from petrojax.errors import InputError
from petrojax.numerics import Real, parameter

from ._checks import check_choice
from ._experiments import Experiment, simulate
from ._fluid import Fluid

_LIGHT, _HEAVY = 0.1, 0.5  # kg/mol


class HeavyEnd(eqx.Module):
    """Adjustments of a fluid's pseudo-components; calling it on a fluid applies them.

    Between the light value, at 100 g/mol, and the heavy one, at 500 g/mol, each is linear in ln M.
    """

    light_tc: Real = parameter(1.0, (0.7, 1.4), "multiplies Tc − Tb of light cuts")
    heavy_tc: Real = parameter(1.0, (0.2, 1.8), "multiplies Tc − Tb of heavy cuts")
    light_pc: Real = parameter(1.0, (0.7, 1.4), "multiplies the critical pressure of light cuts")
    heavy_pc: Real = parameter(1.0, (0.5, 2.0), "multiplies the critical pressure of heavy cuts")
    omega: Real = parameter(1.0, (0.6, 1.4), "multiplies the acentric factor")
    shift: Real = parameter(0.0, (-0.1, 0.1), "is added to the volume shift that keeps the gravity")
    methane_kij: Real = parameter(0.0, (-0.2, 0.2), "is added to the interaction with methane")
    molar_mass: Real = parameter(1.0, (0.85, 1.15), "multiplies molar masses, at the same mole fractions")

    @jax.jit
    def __call__(self, fluid: Fluid) -> Fluid:
        is_pseudo = np.arange(len(fluid.tb)) >= len(fluid.compounds)
        heaviness = jnp.clip(jnp.log(fluid.molar_mass / _LIGHT) / np.log(_HEAVY / _LIGHT), 0, 1)

        def factor(light: Real, heavy: Real) -> Array:
            return jnp.where(is_pseudo, light + (heavy - light) * heaviness, 1.0)

        adjusted = dataclasses.replace(
            fluid,
            molar_mass=fluid.molar_mass * factor(self.molar_mass, self.molar_mass),
            tc=fluid.tb + (fluid.tc - fluid.tb) * factor(self.light_tc, self.heavy_tc),
            pc=fluid.pc * factor(self.light_pc, self.heavy_pc),
            omega=fluid.omega * factor(self.omega, self.omega),
            extra_shift=fluid.extra_shift + self.shift * is_pseudo,
            extra_kij=fluid.extra_kij + self.methane_kij * is_pseudo,
            given=fluid.given | dict.fromkeys(("molar_mass", "tc", "pc", "omega"), jnp.ones_like(fluid.tb)),
        )
        return dataclasses.replace(adjusted.with_amounts(fluid.mole_fraction), bulk=fluid.bulk)


def tune(
    fluid: Fluid,
    measurements: Sequence[tuple[Experiment, Mapping[str, ArrayLike]]],
    *,
    saturation_weight: int = 40,
    **options: Any,
) -> tuple[Fluid, tuning.Fit]:
    """The fluid that best reproduces some experiments, and the fit of its `HeavyEnd`.

    Args:
        measurements: Each experiment with its measured results by name, NaN for a blank.
        saturation_weight: How many rows a saturation pressure counts as, in the fit and in its intervals.
        options: Those of `tuning.tune`, such as `free`. Cross-validation is off unless `folds` is given.
    """
    experiments = [experiment for experiment, _ in measurements]
    if not experiments:
        raise InputError("there is no experiment to tune to.")
    shapes = jax.eval_shape(simulate, fluid, experiments)
    keys, values, kinds, targets = [], [], [], []  # the last three have an entry for each number measured
    for position, (experiment, results) in enumerate(measurements):
        for name, measured in results.items():
            kind, column = type(experiment).__name__.lower(), np.asarray(measured, float)
            check_choice(f"result of {kind}", name, sorted(shapes[position].keys() - {"status"}))
            if column.shape != shapes[position][name].shape:
                raise InputError(
                    f"{name} of the {kind} has {column.size} values, not {shapes[position][name].size}."
                )
            keys.append((position, name))
            values += column.ravel().tolist()
            kinds += [kind] * column.size
            targets += [name if name == "saturation_pressure" else f"{kind} {name}"] * column.size

    rows = np.repeat(
        np.arange(len(values)),
        [saturation_weight if each == "saturation_pressure" else 1 for each in targets],
    )
    columns = {
        target: tuning.Measured(np.where(np.array(targets) == target, values, np.nan)[rows])
        for target in dict.fromkeys(targets)
    }
    # A leading axis of one marks what all rows share. As an input, it is not compiled in.
    leaves, structure = jax.tree.flatten((fluid, experiments))
    shared = tuple(np.asarray(leaf)[None] for leaf in leaves)
    data = tuning.Data(
        (rows, shared), columns, np.array(kinds)[rows], _Predictions(structure, tuple(keys), tuple(columns))
    )
    options.setdefault("folds", None)
    fit = tuning.tune(HeavyEnd(), data, **options)
    return fit.model(fluid), fit


@dataclasses.dataclass(frozen=True)
class _Predictions:
    """Runs every experiment, and hands each row the number that it stands for."""

    structure: Any
    keys: tuple[tuple[int, str], ...]
    targets: tuple[str, ...]

    def __call__(self, heavy_end: HeavyEnd, inputs: tuple) -> dict[str, Array]:
        rows, shared = inputs
        fluid, experiments = jax.tree.unflatten(self.structure, [leaf[0] for leaf in shared])
        results = simulate(heavy_end(fluid), experiments)
        return dict.fromkeys(
            self.targets, jnp.hstack([results[position][name] for position, name in self.keys])[rows]
        )
