import numpy as np
import pytest
from matplotlib.colors import to_rgb

from petrojax import flow, report
from petrojax.errors import InputError
from petrojax.report._cross_section import _COLORS

AIR_WATER = {
    "rho_g": 1.2,
    "rho_l": 998,
    "mu_g": 1.8e-5,
    "mu_l": 1e-3,
    "sigma": 0.072,
    "diameter": 0.05,
    "inclination": 0,
}


def test_the_map_shows_the_models_regime_under_each_observation():
    model, point = (
        flow.BeggsBrill(),
        flow.Point(usg=np.array([1, 0.3]), usl=np.array([1, 0.003]), **AIR_WATER),
    )
    axes = report.plot_regime_map(model, point, [flow.Regime.SLUG, flow.Regime.STRATIFIED_SMOOTH]).axes[0]
    mesh, *marks = axes.collections
    assert sorted(spot for mark in marks for spot in mark.get_offsets().tolist()) == [[0.3, 0.003], [1, 1]]
    corners = mesh.get_coordinates()
    columns, rows = (
        np.searchsorted(corners[0, :, 0], point.usg) - 1,
        np.searchsorted(corners[:, 0, 1], point.usl) - 1,
    )
    np.testing.assert_array_equal(mesh.get_array()[rows, columns], model(point).regime)


def test_the_cross_section_is_as_wet_as_the_holdup():
    structure = flow.DriftFlux().structure(flow.Point(usg=0.5, usl=1, **AIR_WATER))
    picture = np.asarray(report.plot_cross_section(structure).axes[0].images[0].get_array())
    liquid, gas = (
        np.isclose(picture, to_rgb(_COLORS[name])).all(axis=-1).sum() for name in ("liquid", "gas")
    )
    assert liquid / (liquid + gas) == pytest.approx(float(structure.holdup("liquid")), abs=0.005)


def test_a_cross_section_is_of_one_point():
    with pytest.raises(InputError, match="one point"):
        report.plot_cross_section(flow.DriftFlux().structure(flow.Point(usg=np.ones(2), usl=1, **AIR_WATER)))
