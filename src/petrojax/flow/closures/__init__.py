"""The replaceable parts of `flow.Unified` and `flow.OilWater`.

A closure is any callable with the signature of the default one: a function, or an `equinox.Module`
whose arrays are then tuned with the rest.
"""

from ._emulsion import Brinkman, EmulsionCurve, PalRhodes
from ._interface import AndreussiPersen, HenstockHanratty, IshiiMishima
from ._slug import Bendiksen, GregoryGomez, Harmathy, SlugLength

__all__ = [
    "AndreussiPersen",
    "Bendiksen",
    "Brinkman",
    "EmulsionCurve",
    "GregoryGomez",
    "Harmathy",
    "HenstockHanratty",
    "IshiiMishima",
    "PalRhodes",
    "SlugLength",
]
