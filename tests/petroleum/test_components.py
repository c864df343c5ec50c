import numpy as np
import pytest
from numpy.testing import assert_allclose

from petrojax import petroleum
from petrojax.errors import InputError
from petrojax.numerics import Status
from petrojax.petroleum import correlations

TB, SG = np.array([383.0, 500.0, 700.0, 1100.0]), np.array([0.737, 0.82, 0.91, 1.05])
BLANK = np.full(4, np.nan)


def cuts(**given):
    """Always with the same arguments, so that it is compiled once."""
    return petroleum.pseudo_components(
        np.ones(4), **dict.fromkeys(("tb", "sg", "molar_mass", "tc", "pc", "omega"), BLANK) | given
    )


@pytest.mark.parametrize("blank", ["tb", "sg", "molar_mass"])
def test_any_two_of_boiling_point_gravity_and_molar_mass_suffice(blank):
    expected = correlations.twu(TB, SG)
    values = {"tb": TB, "sg": SG, "molar_mass": np.asarray(expected.molar_mass)}
    fluid = cuts(**values | {blank: BLANK}).check()
    assert_allclose(
        [fluid.tb, fluid.sg, fluid.molar_mass, fluid.tc], [*values.values(), expected.tc], rtol=1e-8
    )
    assert_allclose(fluid.mole_fraction, 0.25)


def test_a_pair_that_no_oil_has_gives_a_status():
    fluid = cuts(tb=TB, molar_mass=np.full(4, 0.6))
    assert fluid.status == Status.NO_SOLUTION and np.isnan(fluid.sg).all()


def test_given_values_survive_and_only_blanks_are_estimated():
    fluid = cuts(tb=TB, sg=SG, tc=[570, np.nan, np.nan, np.nan], omega=[np.nan, 0.6, np.nan, np.nan])
    changed = petroleum.recharacterize(fluid, sg=0.98 * SG)
    for each, sg in ((fluid, SG), (changed, 0.98 * SG)):
        expected = correlations.twu(TB, sg)
        assert_allclose(each.tc, [570, *expected.tc[1:]])
        assert_allclose(each.omega[1:], [0.6, *expected.omega[2:]])
        assert correlations.lee_kesler_vapor_pressure(
            383.0, 570.0, each.pc[0], each.omega[0]
        ) == pytest.approx(101325)


def test_one_cut_is_a_fluid_with_a_heat_capacity():
    fluid = petroleum.pseudo_components([1.0], molar_mass=[0.1053], sg=[0.737], tb=[383.0]).check()
    assert fluid.names == ("NBP-110",) and fluid.mole_fraction.tolist() == [1.0]
    # The ideal gases of octane and of ethylcyclohexane have 1,650 and 1,450 J/(kg K).
    assert (
        1400 < np.polynomial.polynomial.polyval(300.0, np.asarray(fluid.eos.heat_capacity[0])) / 0.1053 < 1700
    )


def test_cuts_of_one_boiling_point_have_different_names():
    assert cuts(tb=np.full(4, 393.15), sg=[0.72, 0.75, 0.78, 0.8]).names == (
        "NBP-120",
        "NBP-120#2",
        "NBP-120#3",
        "NBP-120#4",
    )


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"tb": [174, 500, 700, 1100], "sg": SG}, "tb is 174 K"),
        ({"molar_mass": [105, 170, 330, 900], "sg": SG}, "molar_mass is 105 kg/mol"),
        ({"tb": TB}, "cut 1 needs two of"),
        ({"tb": TB, "sg": SG, "tc": [560, 480, 900, 1300]}, "cut 2 has a critical temperature below"),
        ({"tb": TB, "sg": SG[:3]}, "sg has 3 values"),
    ],
)
def test_absurd_cuts_are_refused(given, message):
    with pytest.raises(InputError, match=message):
        cuts(**given)
