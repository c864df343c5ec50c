"""The built-in models, by name."""

from collections.abc import Callable

from petrojax.errors import InputError, unknown_name

from ._beggs_brill import BeggsBrill
from ._drift_flux import DriftFlux
from ._model import PointModel
from ._no_slip import NoSlip

_BUILT_IN: dict[str, Callable[[], PointModel]] = {
    "no-slip": NoSlip,
    "beggs-brill": BeggsBrill,
    "drift-flux": DriftFlux,
}

MODELS = tuple(_BUILT_IN)
"""The names of the built-in models."""


def built_in(name: str) -> PointModel:
    """The built-in model of that name, with its default parameters."""
    if name not in _BUILT_IN:
        raise InputError(unknown_name("model", name, MODELS))
    return _BUILT_IN[name]()
