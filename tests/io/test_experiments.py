import numpy as np
import pytest

from petrojax import flow, io
from petrojax.errors import InputError

FLUID = {
    "rho_g": "1.2",
    "rho_l": "998",
    "mu_g": "0.018 cP",
    "mu_l": "1 cP",
    "sigma": "72 dyn/cm",
    "inclination": "0",
}


def write(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    return tmp_path / name


@pytest.mark.quick
def test_files_with_different_measurements_join(tmp_path):
    first = write(
        tmp_path, "a.csv", "usg [m/s],usl [m/s],D [mm],dpdx [Pa/m],P [kPa]\n1,2,50,300,200\n3,4,50,,\n"
    )
    second = write(
        tmp_path, "b.csv", "Vsg (ft/s),Vsl (ft/s),ID (in),void fraction,regime,study\n10,1,2,0.75,SW,Lab\n"
    )
    data = io.read_experiments(first, second, given=FLUID)

    np.testing.assert_allclose(data.inputs.usg, [1, 3, 3.048])
    np.testing.assert_allclose(data.inputs.pressure, [2e5, np.inf, np.inf])
    np.testing.assert_allclose(data.targets["pressure_gradient"].values, [300, np.nan, np.nan])
    np.testing.assert_allclose(data.targets["holdup"].values, [np.nan, np.nan, 0.25])
    assert np.argwhere(data.targets["regime_weights"].agrees).tolist() == [
        [2, flow.Regime.STRATIFIED_SMOOTH],
        [2, flow.Regime.STRATIFIED_WAVY],
    ]
    assert data.studies.tolist() == ["a", "a", "Lab"]
    assert data.place(2) == f"{second}, row 2"
    assert f"{second}: where there is no pressure, acceleration is left out." in data.notes


def test_the_hash_follows_the_numbers_and_not_the_layout(tmp_path):
    texts = [
        "usg [m/s],usl [m/s],diameter [m],holdup [-]\n0.3048,2,0.05,0.5\n",
        "D [mm];Vsg [ft/s];usl [m/s];holdup [%]\n50;1;2;50\n",
        "usg [m/s],usl [m/s],diameter [m],holdup [-]\n0.3048,2,0.05,0.51\n",
    ]
    same, respelled, other = (
        io.read_experiments(write(tmp_path, "t.csv", t), given=FLUID).sha256() for t in texts
    )
    assert same == respelled != other


def test_oil_and_water_make_three_phase_points(tmp_path):
    two = write(tmp_path, "a.csv", "usg [m/s],usl [m/s],D [m]\n1,2,0.1\n")
    header = "uso [m/s],usw [m/s],D [m],rho_o [kg/m3],rho_w [kg/m3],mu_o [cP],mu_w [cP],sigma_ow [N/m],HW"
    three = write(tmp_path, "b.csv", f"{header}\n0.5,0.25,0.1,850,1000,5,1,0.03,0.4\n")
    data = io.read_experiments(two, three, given=FLUID)
    np.testing.assert_allclose(
        [data.inputs.usg, data.inputs.uso, data.inputs.usw], [[1, 0], [2, 0.5], [0, 0.25]]
    )
    np.testing.assert_allclose(data.inputs.rho_o, [998, 850])
    assert list(data.targets) == ["holdup_water"]
    assert isinstance(data.suited(flow.Gray()), flow.ThreePhase)


def test_one_file_twice_is_refused(tmp_path):
    path = write(tmp_path, "a.csv", "usg [m/s],usl [m/s],D [m]\n1,2,0.1\n")
    with pytest.raises(InputError, match="holds the same rows"):
        io.read_experiments(path, path, given=FLUID)
