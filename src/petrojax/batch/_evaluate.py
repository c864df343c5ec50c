"""Rows are cut into chunks that fit a core's cache, and one thread per core works through them."""

import functools
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

import equinox as eqx
import jax
import numpy as np

import petrojax.numerics  # noqa: F401  (turns on 64-bit mode)
from petrojax.errors import InputError

Inputs = TypeVar("Inputs")
Outputs = TypeVar("Outputs")

_CHUNK_ROWS = 16_384
_SMALLEST_CHUNK = 256


def evaluate(
    fn: Callable[[Inputs], Outputs],
    inputs: Inputs,
    *,
    chunk_rows: int = _CHUNK_ROWS,
    progress: Callable[[int], object] | None = None,
) -> Outputs:
    """Return `fn(inputs)`, computed in chunks along the leading axis on all cores.

    `inputs` is a pytree of NumPy or JAX arrays. Those with a leading axis of the full length are cut
    into chunks; scalars and arrays of length 1 are passed whole. `fn` treats rows independently and
    returns a pytree of arrays with rows on the leading axis, which come back as NumPy arrays.

    `fn` is compiled once. An `equinox.Module`, or a `jax.tree_util.Partial` that holds one, is not
    compiled again when its parameters change. `progress` receives the size of each finished chunk.
    Under `jit`, `grad` or `vmap` this is a plain call of `fn`.
    """
    leaves, structure = jax.tree.flatten(inputs)
    shared, static = eqx.partition(fn, eqx.is_array)
    lengths = {len(leaf) for leaf in leaves if np.ndim(leaf)}
    rows = max(lengths - {1}, default=1)
    if lengths - {1, rows}:
        raise InputError(f"the inputs have different numbers of rows: {sorted(lengths)}.")
    if not lengths or not rows or _is_traced((shared, leaves)):
        return fn(inputs)

    # Few sizes are ever compiled: powers of four, up to a whole chunk.
    size = _SMALLEST_CHUNK
    while size < rows:
        size *= 4
    size = min(size, chunk_rows)
    shared = jax.device_put(shared)
    is_cut = [np.ndim(leaf) > 0 and len(leaf) == rows for leaf in leaves]
    leaves = [np.asarray(leaf) for leaf in leaves]

    def compute(start: int) -> Any:
        chunk = [_chunk(leaf, start, size) if cut else leaf for leaf, cut in zip(leaves, is_cut, strict=True)]
        return _compiled(shared, chunk, static, structure)

    first, output_structure = jax.tree.flatten(compute(0))
    if _is_traced(first):  # `fn` closes over a traced value
        return fn(inputs)
    outputs = [np.empty((rows, *_row_shape(part, size)), part.dtype) for part in first]

    def store(start: int, parts: list[jax.Array]) -> None:
        count = min(size, rows - start)
        for output, part in zip(outputs, parts, strict=True):
            output[start : start + count] = np.asarray(part)[:count] if part.ndim else part
        if progress:
            progress(count)

    store(0, first)
    for _ in _threads().map(
        lambda start: store(start, jax.tree.leaves(compute(start))), range(size, rows, size)
    ):
        pass
    return jax.tree.unflatten(output_structure, outputs)


@functools.partial(jax.jit, static_argnums=(2, 3))
def _compiled(shared: Any, chunk: list[jax.Array], static: Any, structure: Any) -> Any:
    return eqx.combine(shared, static)(jax.tree.unflatten(structure, chunk))


def _chunk(array: np.ndarray, start: int, size: int) -> np.ndarray:
    """`size` rows from `start`. The last chunk repeats its last row, so that one compiled shape serves all."""
    rows = array[start : start + size]
    return rows if len(rows) == size else np.concatenate([rows, rows[-1:].repeat(size - len(rows), axis=0)])


def _row_shape(output: jax.Array, size: int) -> tuple[int, ...]:
    if output.ndim and len(output) != size:
        raise InputError(
            f"an output of shape {output.shape} does not have its {size} rows on the leading axis."
        )
    return output.shape[1:]


def _is_traced(tree: Any) -> bool:
    return any(isinstance(leaf, jax.core.Tracer) for leaf in jax.tree.leaves(tree))


@functools.cache
def _threads() -> ThreadPoolExecutor:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return ThreadPoolExecutor(cores, thread_name_prefix="petrojax")
