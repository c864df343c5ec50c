import jax
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import expit

from petrojax.numerics import ramp, smooth_max, smooth_min, smooth_step

numbers = st.floats(-10, 10)


@given(numbers, numbers)
def test_smooth_extremes_bracket_the_sharp_ones(a, b):
    assert max(a, b) - 1e-14 <= smooth_max(a, b, 1.0) <= max(a, b) + 0.19
    assert smooth_max(a, b, 1.0) + smooth_min(a, b, 1.0) == pytest.approx(a + b, abs=1e-12)
    if abs(a - b) >= 1:
        assert smooth_max(a, b, 1.0) == max(a, b)


@pytest.mark.parametrize("function", [lambda x: smooth_max(x, 0.0, 1.0), lambda x: ramp(x, -1.0, 1.0)])
@pytest.mark.parametrize("joint", [-1.0, 1.0])
def test_joints_have_two_continuous_derivatives(function, joint):
    for derivative in (function, jax.grad(function), jax.hessian(function)):
        assert derivative(joint - 1e-9) == pytest.approx(float(derivative(joint + 1e-9)), abs=1e-7)


def test_step_is_logistic_or_sharp():
    margins = np.array([-1e300, -0.3, 0.0, 0.1, 1e300])
    np.testing.assert_allclose(smooth_step(margins, 0.1), expit(margins / 0.1), atol=1e-15)
    np.testing.assert_array_equal(smooth_step(margins, 0), [0, 0, 0, 1, 1])
    assert jax.hessian(smooth_step)(-1e3, 0.1) == 0
