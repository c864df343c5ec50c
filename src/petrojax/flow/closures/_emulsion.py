"""The viscosity of an emulsion over that of its continuous liquid.

Each takes the dispersed liquid's share of the two, and the water cut.
"""

import equinox as eqx
import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.typing import ArrayLike

from petrojax.errors import InputError
from petrojax.numerics import Real, as_real, parameter, smooth_min


class Brinkman(eqx.Module):
    """Brinkman (1952): (1 - φ)^-2.5, for rigid drops that do not stick together. Second-hand."""

    exponent: Real = parameter(2.5, (1.0, 8.0), "Growth of an emulsion's viscosity with its drops.")

    def __call__(self, dispersed: Array, water_cut: Array) -> Array:
        return (1 - smooth_min(dispersed, 0.95, 0.02)) ** -self.exponent


class PalRhodes(eqx.Module):
    """Pal and Rhodes (1989): (1 + x / (1.187 - x))^2.492, with x = φ/φ₁₀₀, for φ up to 0.74.

    Second-hand. The constants are checked by the definition: the viscosity is a hundredfold at x = 1.
    """

    hundredfold: Real = parameter(
        0.765, (0.4, 1.2), "Share of drops at which the viscosity is a hundredfold."
    )

    def __call__(self, dispersed: Array, water_cut: Array) -> Array:
        x = smooth_min(dispersed / self.hundredfold, 1.1, 0.05)
        return (1 + x / (1.187 - x)) ** 2.492


class EmulsionCurve(eqx.Module):
    """Measured relative viscosities against water cut, joined by straight lines in their logarithm.

    They are relative to the oil below the inversion point and to the water above it. The curve goes to 1
    at both ends.
    """

    water_cut: Array
    relative_viscosity: Array

    def __init__(self, water_cut: ArrayLike = (0.5,), relative_viscosity: ArrayLike = (1.0,)):  # type: ignore[assignment]
        self.water_cut, self.relative_viscosity = as_real(water_cut), as_real(relative_viscosity)
        cuts, ratios = self.water_cut, self.relative_viscosity
        if cuts.ndim != 1 or cuts.shape != ratios.shape:
            raise InputError("an emulsion curve needs one relative viscosity for each water cut.")
        if isinstance(cuts, np.ndarray) and not (
            (np.diff(cuts) > 0).all() and ((cuts >= 0) & (cuts <= 1)).all()
        ):
            raise InputError("the water cuts of an emulsion curve must rise, between 0 and 1.")
        if isinstance(ratios, np.ndarray) and not (ratios > 0).all():
            raise InputError("the relative viscosities of an emulsion curve must be positive.")

    def __call__(self, dispersed: Array, water_cut: Array) -> Array:
        cuts = jnp.pad(self.water_cut, 1, constant_values=(-1e-12, 1 + 1e-12))
        return jnp.exp(jnp.interp(water_cut, cuts, jnp.pad(jnp.log(self.relative_viscosity), 1)))
