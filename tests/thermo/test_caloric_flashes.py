import jax
import numpy as np

from petrojax import thermo
from petrojax.numerics import Status

from .helpers import CONDENSATE, OIL, PROPANE, assert_gradient, rows

T, P = rows(300, 350, 420, 570, 330, 650, 220, 300), rows(50, 100, 20, 120, 400, 10, 1, 5) * 1e5
Z = rows(OIL, CONDENSATE, OIL, OIL, OIL, CONDENSATE, OIL, PROPANE)


def totals(eos, name):
    return np.array(getattr(thermo.mixture(eos, thermo.flash_pt(eos, T, P, Z)), name))


def boiling_propane(eos, fraction):
    split = thermo.flash_tvf(eos, rows(300), fraction, rows(PROPANE))
    return np.array(split.pressure), thermo.mixture(eos, split)


def test_enthalpy_and_entropy_lead_back_to_the_temperature(eos):
    expected = thermo.flash_pt(eos, T, P, Z)
    for split in (
        thermo.flash_ph(eos, P, totals(eos, "enthalpy"), Z),
        thermo.flash_ps(eos, P, totals(eos, "entropy"), Z),
    ):
        np.testing.assert_allclose(split.temperature, T, 1e-9)
        np.testing.assert_allclose(split.vapor_fraction, expected.vapor_fraction, atol=1e-8)
        np.testing.assert_array_equal(split.phase_count, expected.phase_count)


def test_a_pure_compound_boils_at_one_temperature(eos):
    fraction = np.linspace(0.02, 0.98, 8)
    pressure, boiling = boiling_propane(eos, fraction)
    by_enthalpy = thermo.flash_ph(eos, pressure, np.array(boiling.enthalpy), rows(PROPANE))
    for split in by_enthalpy, thermo.flash_ps(eos, pressure, np.array(boiling.entropy), rows(PROPANE)):
        np.testing.assert_allclose(split.temperature, 300, 1e-9)
        np.testing.assert_allclose(split.vapor_fraction, fraction, atol=1e-8)


def test_an_enthalpy_out_of_reach_is_named(eos):
    split = thermo.flash_ph(eos, P, rows(1e9, -1e9, np.nan, 0), Z)
    expected = Status.NO_SOLUTION, Status.NO_SOLUTION, Status.INVALID_INPUT, Status.SUCCESS
    np.testing.assert_array_equal(split.status, rows(*expected))


def test_gradients_match_finite_differences_also_in_a_boiling_pure_compound(eos):
    pressure, enthalpy = P.copy(), totals(eos, "enthalpy")
    saturated, boiling = boiling_propane(eos, rows(0.4))
    pressure[7], enthalpy[7] = saturated[0], boiling.enthalpy[0]
    arguments = eos, pressure, enthalpy, Z

    def total(*arguments):
        split = thermo.flash_ph(*arguments)
        return (split.temperature + 100 * split.vapor_fraction).sum()

    assert_gradient(total, jax.grad(total, range(4))(*arguments), arguments, step=1e-5, rtol=1e-4)
