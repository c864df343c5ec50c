import equinox as eqx
import jax
import numpy as np
import pytest

from petrojax.errors import CalculationError, InputError
from petrojax.numerics import Status, check_status, option, options, parameter, parameters, replace


class Inner(eqx.Module):
    length: float = parameter(2.0, (0.0, 5.0), "A length.", unit="m")
    kind: str = option("a", "A choice.", choices=("a", "b"))


class Outer(eqx.Module):
    inner: Inner
    extra: dict


MODEL = Outer(Inner(), {"weights": [np.ones(3)], "activation": jax.nn.relu})


def test_declarations_are_found_by_dotted_name():
    found = parameters(MODEL)
    assert list(found) == ["inner.length", "extra.weights.0"]
    assert (found["inner.length"].bounds, found["inner.length"].unit) == ((0, 5), "m")
    assert found["extra.weights.0"].default is None
    assert options(MODEL)["inner.kind"].choices == ("a", "b")


def test_replace_copies_and_is_differentiable():
    changed = replace(MODEL, {"inner.length": 3, "inner.kind": "b", "extra.weights.0": [1, 2, 3]})
    assert (changed.inner.length, changed.inner.kind, changed.extra["weights"][0].sum()) == (3, "b", 6)
    assert MODEL.inner.length == 2
    assert jax.grad(lambda x: replace(MODEL, {"inner.length": x}).inner.length ** 2)(3.0) == 6


def test_wrong_names_suggest_the_right_one():
    with pytest.raises(InputError, match=r"Did you mean 'inner\.length'"):
        replace(MODEL, {"inner.lenght": 1})
    with pytest.raises(InputError, match="Choose from: a, b"):
        replace(MODEL, {"inner.kind": "c"})


def test_status_names_the_row_the_cause_and_a_remedy():
    check_status(np.zeros(3, int))
    with pytest.raises(CalculationError, match=r"2 of 3 rows .* index 1: choked.* Raise the pressure"):
        check_status(np.array([0, Status.CHOKED, Status.FLOODING]))
    assert all(status.explanation for status in Status)
