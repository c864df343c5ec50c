"""A pytree taken apart once, for a compiled function that is called with it many times."""

from collections.abc import Hashable
from typing import Any

import equinox as eqx
import jax


def split_arrays(tree: Any) -> tuple[list[jax.Array], Hashable]:
    """The arrays of a pytree, on the device, and a hashable frame that holds all the rest."""
    leaves, structure = jax.tree.flatten(tree)
    arrays = [leaf for leaf in leaves if eqx.is_array(leaf)]
    return jax.device_put(arrays), (structure, tuple(None if eqx.is_array(leaf) else leaf for leaf in leaves))


def join_arrays(arrays: list[jax.Array], frame: Any) -> Any:
    structure, others = frame
    remaining = iter(arrays)
    return jax.tree.unflatten(structure, [next(remaining) if leaf is None else leaf for leaf in others])
