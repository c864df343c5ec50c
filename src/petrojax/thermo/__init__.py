"""Fluids and phase equilibrium: equations of state, flashes, properties, and the fluids that a pipe carries."""

from ._components import Components
from ._compounds import compounds
from ._eos import CubicEOS, PengRobinson, PengRobinson78, SoaveRedlichKwong
from ._flash import flash_pt
from ._split import Split

__all__ = [
    "Components",
    "CubicEOS",
    "PengRobinson",
    "PengRobinson78",
    "SoaveRedlichKwong",
    "Split",
    "compounds",
    "flash_pt",
]
