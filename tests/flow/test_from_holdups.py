"""The three kinds of calculation invert each other."""

import dataclasses

import jax
import numpy as np
import pytest

from petrojax import flow
from petrojax.errors import InputError
from petrojax.numerics import Status


def velocities(point, holdup):
    mass_flux = point.usg * point.rho_g + point.usl * point.rho_l
    return {
        "mixture_velocity": point.usg + point.usl,
        "barycentric_velocity": mass_flux / (point.rho_g + holdup * (point.rho_l - point.rho_g)),
    }


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("drift-flux", "mixture_velocity"),
        ("beggs-brill", "barycentric_velocity"),
        ("unified", "mixture_velocity"),
    ],
)
def test_holdups_give_back_the_flow(name, kind, random_points, call_padded):
    model, point = flow.built_in(name), random_points(256, seed=13)
    mirror = np.resize([1, 1, -1], 256)
    point = dataclasses.replace(point, usg=point.usg * mirror, usl=point.usl * mirror)
    holdup = call_padded(model, point).holdup
    velocity = {kind: velocities(point, holdup)[kind]}

    found, result = flow.from_holdups(model, point, holdup, **velocity)
    assert not result.status.any()
    np.testing.assert_allclose(found.usl, point.usl, rtol=1e-5)
    np.testing.assert_allclose(found.usg, point.usg, rtol=1e-5)

    # With no hint, it is still a flow with this holdup and velocity, and nearly always the same one.
    found, result = flow.from_holdups(
        model, dataclasses.replace(point, usg=np.zeros(256), usl=np.zeros(256)), holdup, **velocity
    )
    assert not result.status.any()
    np.testing.assert_allclose(call_padded(model, found).holdup, holdup, atol=1e-8)
    np.testing.assert_allclose(velocities(found, holdup)[kind], velocity[kind], rtol=1e-9)
    assert np.isclose(found.usl, point.usl, rtol=1e-4).mean() > 0.85


def test_the_derivative_is_that_of_the_inverse(air_water):
    model = flow.DriftFlux()

    def holdup(usl):
        return model(air_water(usg=2 - usl, usl=usl, inclination=30)).holdup

    def usl(holdup):
        return flow.from_holdups(model, air_water(usg=0, usl=0, inclination=30), holdup, mixture_velocity=2)[
            0
        ].usl

    assert jax.grad(usl)(holdup(0.5)) * jax.grad(holdup)(0.5) == pytest.approx(1, rel=1e-7)


def test_limits_and_failures(air_water):
    point = jax.tree.map(lambda column: np.resize(column, 256), air_water(usg=0, usl=0, inclination=90))
    point = dataclasses.replace(point, core_diameter=0.0)
    holdup, velocity = np.resize([0, 1, 0.9, 1.2, 0.9], 256), np.resize([2.0, 2, 0, 2, np.nan], 256)
    found, result = flow.from_holdups(flow.DriftFlux(), point, holdup, mixture_velocity=velocity)
    assert result.status[:5].tolist() == [0, 0, 0, Status.INVALID_INPUT, Status.INVALID_INPUT]
    np.testing.assert_allclose([found.usg[:2], found.usl[:2]], [[2, 0], [0, 2]], atol=1e-15)
    # In a closed column the bubbles rise, and as much liquid falls.
    assert found.usg[2] > 0.01 and found.usl[2] == pytest.approx(-found.usg[2])
    assert np.isnan(found.usl[3])

    _, result = flow.from_holdups(flow.BeggsBrill(), point, holdup, barycentric_velocity=velocity)
    assert result.status[2] == Status.NO_SOLUTION
    with pytest.raises(InputError, match="either the mixture_velocity or"):
        flow.from_holdups(flow.DriftFlux(), point, 0.5)


def test_three_phase_holdups_give_back_the_flow(three_phase_points):
    model = flow.ThreePhase(flow.DriftFlux())
    rows = np.flatnonzero((three_phase_points.uso * three_phase_points.usw * three_phase_points.usg) > 0)[:32]
    p, result = jax.tree.map(lambda column: column[rows], (three_phase_points, model(three_phase_points)))
    solids = (p.uso + p.usw) * p.solid_fraction / (1 - p.solid_fraction)
    mass_flux = p.usg * p.rho_g + p.uso * p.rho_o + p.usw * p.rho_w + solids * p.rho_s
    density = (1 - result.holdup) * p.rho_g + result.holdup_oil * p.rho_o + result.holdup_water * p.rho_w
    density += result.holdup_solid * p.rho_s

    found, again = flow.from_holdups(
        model, p, result.holdup, holdup_water=result.holdup_water, barycentric_velocity=mass_flux / density
    )
    assert not again.status.any()
    np.testing.assert_allclose(again.holdup_water, result.holdup_water, rtol=1e-6)
    np.testing.assert_allclose(again.holdup, result.holdup, atol=1e-7)
    slurry = (found.uso + found.usw) * p.solid_fraction / (1 - p.solid_fraction)
    flux = found.usg * p.rho_g + found.uso * p.rho_o + found.usw * p.rho_w + slurry * p.rho_s
    np.testing.assert_allclose(flux, mass_flux, rtol=1e-8)
    # In slow flow, two water cuts can give the same holdups.
    assert np.isclose(found.usw, p.usw, rtol=1e-5, atol=0).mean() > 0.85
