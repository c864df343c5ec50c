"""Switches and corners that keep a model continuous and its gradient informative."""

import jax.numpy as jnp
from jax import Array
from jax.typing import ArrayLike


def smooth_step(margin: ArrayLike, width: float) -> Array:
    """Rise from 0 to 1 as `margin` passes zero: a logistic curve of scale `width`, or a step if that is 0."""
    if width == 0:
        return jnp.where(jnp.asarray(margin) > 0, 1.0, 0.0)
    # The clip keeps the exponential, and with it the second derivative, finite.
    return 1 / (1 + jnp.exp(jnp.clip(jnp.asarray(margin) * (-1 / width), -100, 100)))


def ramp(x: ArrayLike, start: ArrayLike, end: ArrayLike) -> Array:
    """Exactly 0 before `start` and 1 after `end`, joined with two continuous derivatives."""
    t = jnp.clip((jnp.asarray(x) - start) / (jnp.asarray(end) - start), 0, 1)
    return t**3 * (10 + t * (6 * t - 15))


def smooth_max(a: ArrayLike, b: ArrayLike, width: ArrayLike) -> Array:
    """The larger of two values, exact where they differ by more than `width` and above both in between."""
    if isinstance(width, int | float) and width == 0:
        return jnp.maximum(a, b)
    gap = jnp.asarray(a) - b
    t = jnp.clip(gap / jnp.where(jnp.asarray(width) > 0, width, 1.0), -1, 1)
    rounded = (jnp.asarray(a) + b) / 2 + width * (3 + t**2 * (6 - t**2)) / 16
    return jnp.where(jnp.abs(gap) < width, rounded, jnp.maximum(a, b))


def smooth_min(a: ArrayLike, b: ArrayLike, width: ArrayLike) -> Array:
    """The smaller of two values, exact where they differ by more than `width` and below both in between."""
    return -smooth_max(-jnp.asarray(a), -jnp.asarray(b), width)
