"""Hydrodynamic point models: pressure gradient, holdup and regime at one cross-section of a pipe."""

from ._beggs_brill import BeggsBrill
from ._conditions import Conditions
from ._drift_flux import DriftFlux
from ._model import Capability, PointModel, Solution
from ._no_slip import NoSlip
from ._point import Point
from ._registry import MODELS, built_in
from ._result import Imposed, Regime, Result

__all__ = [
    "MODELS",
    "BeggsBrill",
    "Capability",
    "Conditions",
    "DriftFlux",
    "Imposed",
    "NoSlip",
    "Point",
    "PointModel",
    "Regime",
    "Result",
    "Solution",
    "built_in",
]
