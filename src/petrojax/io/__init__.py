"""Files in and out. Units other than SI exist only here."""

from ._experiments import read_experiments
from ._models import load_model, load_uncertainty, save_model

__all__ = ["load_model", "load_uncertainty", "read_experiments", "save_model"]
