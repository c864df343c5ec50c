"""Files in and out. Units other than SI exist only here."""

from ._assay import read_assay
from ._experiments import read_experiments
from ._fluids import load_fluid, save_fluid
from ._models import load_model, load_uncertainty, save_model

__all__ = [
    "load_fluid",
    "load_model",
    "load_uncertainty",
    "read_assay",
    "read_experiments",
    "save_fluid",
    "save_model",
]
