"""A fluid's components as an equation of state."""

import copy

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from petrojax import thermo

from ._checks import is_known
from ._fluid import Fluid
from ._inspection import of_components
from ._rules import REFUTAS
from .correlations import watson_k
from .correlations._gravity import T_60F, T_100F, T_210F, WATER_DENSITY, density_at
from .correlations._vapor import ideal_gas_cp_coefficients

_METHANE = "74-82-8"


def equation_of_state(fluid: Fluid) -> thermo.PengRobinson78:
    """Peng-Robinson (1978), whose components carry the fluid's names unless it is traced."""
    eos = copy.copy(unnamed_eos(fluid))
    if is_known(fluid.tb):
        object.__setattr__(eos, "names", fluid.names)
    return eos


@jax.jit
def unnamed_eos(fluid: Fluid) -> thermo.PengRobinson78:
    """The same with numbered pseudo-components, so that fluids of one size share compiled code."""
    parts = [thermo.compounds(*fluid.compounds)] if fluid.compounds else []
    parts += [_pseudo_components(fluid)] if fluid.labels else []
    eos = thermo.PengRobinson78.from_components(sum(parts[1:], parts[0]))
    kij = jnp.outer(np.array(eos.cas) == _METHANE, fluid.extra_kij)
    return eqx.tree_at(
        lambda eos: (eos.kij, eos.volume_shift),
        eos,
        (eos.kij + kij + kij.T, eos.volume_shift + fluid.extra_shift),
    )


def _pseudo_components(fluid: Fluid) -> thermo.Components:
    part = slice(len(fluid.compounds), None)
    tc, omega, molar_mass, density = (
        fluid.tc[part],
        fluid.omega[part],
        fluid.molar_mass[part],
        WATER_DENSITY * fluid.sg[part],
    )
    # A cut as light as butane is no liquid at these temperatures, and is left to thermo's own estimate.
    temperatures = np.array([T_100F, T_210F])
    viscosity = _kinematic_viscosities(fluid)[part] * density_at(temperatures, density[:, None], T_60F)
    is_liquid = tc[:, None] > T_210F / 0.8
    return thermo.Components(
        tc,
        fluid.pc[part],
        omega,
        molar_mass,
        critical_volume=fluid.vc[part],
        liquid_density=density_at(jnp.minimum(T_60F, 0.7 * tc), density, T_60F),
        liquid_viscosity=jnp.where(is_liquid, viscosity, jnp.nan),
        heat_capacity=molar_mass[:, None]
        * ideal_gas_cp_coefficients(watson_k(fluid.tb, fluid.sg)[part], omega),
    )


def _kinematic_viscosities(fluid: Fluid) -> Array:
    """At 100 and 210 °F, all moved alike so that they blend to what was measured on the whole."""
    columns = []
    for name in ("viscosity_100f", "viscosity_210f"):
        index = of_components(fluid, name)[0]
        if name in fluid.bulk:
            index += REFUTAS.index(fluid.bulk[name].value) - fluid.mass_fraction @ index
        columns.append(REFUTAS.inverse(index))
    return jnp.stack(columns, axis=-1)
