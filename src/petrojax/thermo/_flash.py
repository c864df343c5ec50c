"""The flash at given temperature and pressure."""

import jax
import jax.numpy as jnp
from jax import Array
from jax.typing import ArrayLike

from ._eos import CubicEOS, unnamed
from ._rows import checked_inputs, flat_feed, pressures, temperatures
from ._split import Split, blank_failures
from ._two_phase import two_phases


def flash_pt(eos: CubicEOS, temperature: ArrayLike, pressure: ArrayLike, z: ArrayLike) -> Split:
    """The stable phases of a feed at `temperature` [K] and `pressure` [Pa].

    `z` holds mole fractions or amounts, on its last axis; its other axes broadcast with the conditions.
    """
    return _flash_pt(unnamed(eos), *checked_inputs(eos, z, temperature, pressure))


@jax.jit
def _flash_pt(eos: CubicEOS, z: Array, temperature: Array, pressure: Array) -> Split:
    feed = flat_feed(z, temperatures(temperature), pressures(pressure))
    return feed.restore(blank_failures(split_rows(eos, *feed.values, feed.z, feed.valid), feed.valid))


def split_rows(eos: CubicEOS, temperature: Array, pressure: Array, z: Array, wanted: Array) -> Split:
    """The flash of flat, valid rows. Those that fail, or are not `wanted`, hold the feed as one phase."""
    beta, x, y, is_split, status = two_phases(eos, temperature, pressure, z.T, wanted)
    return Split(temperature, pressure, beta, jnp.zeros_like(beta), x.T, y.T, x.T, 1 + is_split, status)
