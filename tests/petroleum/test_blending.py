import jax
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from petrojax import petroleum
from petrojax.errors import InputError
from petrojax.petroleum import Lumping, Rule


def totals(fluid):
    """Per kilogram: volume, sulphur, vanadium, and the volume's first moment in boiling point."""
    mass, sg, tb = (np.asarray(each) for each in (fluid.mass_fraction, fluid.sg, fluid.tb))
    return (
        np.array([1 / sg, fluid.qualities["sulfur"].value, fluid.qualities["vanadium"].value, tb / sg]) @ mass
    )


def masses(oils, volumes):
    weights = np.array([oil.density for oil in oils]) * volumes
    return weights / weights.sum()


@pytest.mark.quick
@given(share=st.floats(0, 1))
def test_blending_conserves_mass_volume_sulphur_and_metals(crude, heavy, share):
    blend = petroleum.blend([crude, heavy], [share, 1 - share]).check()
    weights = masses([crude, heavy], [share, 1 - share])
    assert_allclose(totals(blend), weights @ [totals(crude), totals(heavy)], rtol=1e-9)
    assert_allclose(blend.mass_fraction[:6], weights[0] * crude.mass_fraction[:6], atol=1e-12)


def test_a_blend_knows_how_much_of_a_quality_was_measured(crude, heavy):
    blend = petroleum.blend([crude, heavy], [0.75, 0.25])
    parts = [petroleum.quality(oil, "pour_point").value for oil in (crude, heavy)]
    pour_point = petroleum.quality(blend, "pour_point")
    assert pour_point.value == pytest.approx((0.75 * parts[0] ** 12.5 + 0.25 * parts[1] ** 12.5) ** 0.08)
    assert pour_point.measured == pytest.approx(0.75) and pour_point.source == "partly measured"
    assert petroleum.quality(blend, "nickel").source == "unavailable"


def test_assays_blend_in_a_batch_with_a_gradient_that_holds_at_a_share_of_zero():
    curves = [petroleum.Curve([0, 0.5, 1], points) for points in ([350, 400, 450], [420, 550, 700])]
    assays = [
        petroleum.Assay(curve, {"sg": sg, "sulfur": sulfur, "pour_point": pour})
        for curve, sg, sulfur, pour in zip(curves, (0.75, 0.86), (1e-4, 0.01), (200, 270), strict=True)
    ]
    linear = {"pour_point": Rule(lambda value: value, lambda index: index, "mass")}

    def qualities(share):
        blend = petroleum.blend(assays, [share, 1 - share], 8, basis="mass", rules=linear)
        return jax.numpy.stack([petroleum.quality(blend, name).value for name in ("sulfur", "pour_point")])

    shares = np.array([0, 0.3, 1])
    values, slopes = jax.jit(jax.vmap(lambda share: jax.jvp(qualities, (share,), (1.0,))))(shares)
    assert_allclose(values, np.outer(shares, [1e-4, 200]) + np.outer(1 - shares, [0.01, 270]))
    assert_allclose(slopes, [[1e-4 - 0.01, -70]] * 3, rtol=1e-6)


def test_combined_oils_keep_their_own_components(crude, heavy):
    both = petroleum.combine({"Light": crude, "Heavy": heavy}, [1, 1]).check()
    assert both.names == (
        *crude.compounds,
        *(f"Light {name}" for name in crude.names[6:]),
        *(f"Heavy {name}" for name in heavy.names),
    )
    assert_allclose(both.tc, np.append(crude.tc, heavy.tc))
    assert_allclose(totals(both), masses([crude, heavy], 1) @ [totals(crude), totals(heavy)])


def test_lumping_conserves_and_delumping_undoes_it(crude):
    lumping = Lumping.by_mass(crude, 7)
    lumped = lumping.lump(crude)
    assert len(lumped.labels) == 7 and np.ptp(np.asarray(lumped.mass_fraction[6:])) < 0.06
    assert_allclose(totals(lumped), totals(crude))
    assert lumped.mole_fraction @ lumped.molar_mass == pytest.approx(crude.mole_fraction @ crude.molar_mass)
    jax.tree.map(
        lambda a, b: assert_allclose(a, b, rtol=1e-9, atol=1e-20),
        jax.tree.leaves(lumping.delump(lumped, crude))[:19],
        jax.tree.leaves(crude)[:19],
    )


def test_delumping_carries_changes_back(crude):
    lumping = Lumping.by_mass(crude, 7)
    lumped = lumping.lump(crude).with_amounts(np.linspace(1, 2, 13))
    treated = petroleum.recharacterize(
        lumped, sg=0.99 * lumped.sg[6:], sulfur=0.1 * lumped.qualities["sulfur"].value[6:]
    )
    detailed = lumping.delump(treated, crude)
    assert_allclose(totals(detailed), totals(treated))
    assert np.all(detailed.qualities["sulfur"].value >= 0)


def test_bad_blends_and_lumps_are_refused(crude, heavy):
    with pytest.raises(InputError, match="2 values are needed"):
        petroleum.blend([crude, heavy], [1.0])
    with pytest.raises(InputError, match="none of them negative"):
        petroleum.blend([crude, heavy], [2, -1])
    with pytest.raises(InputError, match="Ask for 1 to 30"):
        Lumping.by_mass(crude, 31)
    with pytest.raises(InputError, match="each of the fluid's 30"):
        Lumping([[0, 1], [2]]).lump(crude)
