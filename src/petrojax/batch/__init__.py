"""The fast evaluation of a function over many rows."""

from ._evaluate import evaluate

__all__ = ["evaluate"]
