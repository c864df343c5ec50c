"""Made-up reservoir fluids, each set up alike in petrojax and in thermopack. The benchmarks use them too."""

import functools
import itertools
from typing import NamedTuple

import numpy as np
from thermopack.cubic import cubic

from petrojax import thermo

TEMPERATURE, PRESSURE = (
    axis.ravel() for axis in np.meshgrid(np.linspace(280, 660, 40), np.linspace(5e5, 290e5, 40))
)

_LIGHT_ENDS = {"N2": 0.5, "CO2": 2, "C1": 42, "C2": 7, "C3": 5, "IC4": 1, "NC4": 2.5, "IC5": 1, "NC5": 1.5}
MOLE_PERCENT = {
    "oil 10": {
        "N2": 0.5, "CO2": 2, "C1": 45, "C2": 7.5, "C3": 5, "NC4": 4, "NC5": 3,
        "NC7": 10, "NC10": 13, "NC16": 10,
    },
    "oil 30": _LIGHT_ENDS | {"BENZENE": 0.5} | {f"NC{n}": 6 * 0.84 ** (n - 6) for n in range(6, 26)},
    "condensate": {
        "N2": 1, "CO2": 2.5, "C1": 73, "C2": 8, "C3": 4.5, "NC4": 3, "NC5": 2,
        "NC7": 3, "NC10": 2.3, "NC16": 0.7,
    },
}  # fmt: skip


class Reference(NamedTuple):
    eos: thermo.PengRobinson
    z: np.ndarray
    peer: cubic


@functools.cache
def reference(name):
    """Constants and interaction parameters are thermopack's own."""
    amounts = MOLE_PERCENT[name]
    peer = cubic(",".join(amounts), "PR")
    numbers = range(1, len(amounts) + 1)
    tc, _, pc = np.array([peer.get_critical_parameters(i) for i in numbers]).T
    kij = np.zeros((len(tc), len(tc)))
    for i, j in itertools.permutations(numbers, 2):
        kij[i - 1, j - 1] = peer.get_kij(i, j)
    omega = [peer.acentric_factor(i) for i in numbers]
    molar_mass = [peer.compmoleweight(i) / 1e3 for i in numbers]
    z = np.array(list(amounts.values()))
    return Reference(thermo.PengRobinson(tc, pc, omega, molar_mass, kij), z / z.sum(), peer)


def peer_grid(name):
    """thermopack's flashes of the whole grid."""
    _, z, peer = reference(name)
    return [peer.two_phase_tpflash(t, p, z) for t, p in zip(TEMPERATURE, PRESSURE, strict=True)]


def many_components(count):
    """Methane, and cuts with made-up but smooth constants from ethane's to a residue's."""
    size = np.linspace(0, 1, count)
    kij = np.outer(size == 0, 0.06 * size)
    constants = 190 + 710 * size**0.5, 46e5 / (1 + 5 * size), 0.01 + 1.2 * size, 0.016 + 0.5 * size
    z = np.where(size == 0, 0.45, 2.75 * np.exp(-5 * size) / count)
    return thermo.PengRobinson(*constants, kij + kij.T), z / z.sum()
