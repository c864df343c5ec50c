"""Fluids and phase equilibrium: equations of state, flashes, properties, and the fluids that a pipe carries."""

from ._components import Components
from ._compounds import compounds
from ._envelope import Envelope, envelope
from ._eos import CubicEOS, PengRobinson, PengRobinson78, SoaveRedlichKwong
from ._flash import flash_ph, flash_ps, flash_pt, flash_pvf, flash_tvf, saturation_point
from ._mixture import Mixture, mixture
from ._phase import Phase, phase
from ._split import Split

__all__ = [
    "Components",
    "CubicEOS",
    "Envelope",
    "Mixture",
    "PengRobinson",
    "PengRobinson78",
    "Phase",
    "SoaveRedlichKwong",
    "Split",
    "compounds",
    "envelope",
    "flash_ph",
    "flash_ps",
    "flash_pt",
    "flash_pvf",
    "flash_tvf",
    "mixture",
    "phase",
    "saturation_point",
]
