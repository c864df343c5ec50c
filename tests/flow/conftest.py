import numpy as np
import pytest

from petrojax import flow


def _random_points(count, seed=0, **fixed):
    """Co-current states over the whole range that the models are held to."""
    rng = np.random.default_rng(seed)

    def between(low, high):
        return np.exp(rng.uniform(np.log(low), np.log(high), count))

    diameter = between(0.01, 1)
    columns = {
        "usg": between(1e-3, 60),
        "usl": between(1e-4, 10),
        "rho_g": between(0.8, 300),
        "rho_l": between(500, 1300),
        "mu_g": between(8e-6, 4e-5),
        "mu_l": between(1e-4, 5),
        "sigma": between(1e-3, 0.08),
        "diameter": diameter,
        # A third lie near the horizontal, where most pipelines and the hardest roots are.
        "inclination": rng.uniform(-1, 1, count) * rng.choice([5, 90, 90], count),
        "roughness": diameter * between(1e-6, 1e-2),
    }
    return flow.Point(**columns | {name: np.broadcast_to(value, count) for name, value in fixed.items()})


@pytest.fixture(scope="session")
def random_points():
    return _random_points


@pytest.fixture(scope="session")
def oil_well():
    """Brill and Mukherjee (1999), example 4.8, second-hand. Keywords change it."""
    foot, pound_per_cubic_foot = 0.3048, 16.018463
    example = {
        "usg": 3.86 * foot,
        "usl": 3.97 * foot,
        "rho_g": 5.88 * pound_per_cubic_foot,
        "rho_l": 47.61 * pound_per_cubic_foot,
        "mu_g": 0.016e-3,
        "mu_l": 0.97e-3,
        "sigma": 8.41e-3,
        "diameter": 0.1524,
        "inclination": 90,
        "roughness": 6e-5 * foot,
        "pressure": 1700 * 6894.757,
    }
    return lambda **changes: flow.Point(**example | changes)


@pytest.fixture(scope="session")
def air_water():
    fluids = {"rho_g": 1.2, "rho_l": 998, "mu_g": 1.8e-5, "mu_l": 1e-3, "sigma": 0.072}
    return lambda **changes: flow.Point(**fluids | {"diameter": 0.05, "inclination": 0} | changes)
