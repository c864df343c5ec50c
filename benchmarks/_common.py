"""What the benchmarks share: where the measurements are, and how time is taken."""

import sys
import time
from pathlib import Path

import numpy as np

from petrojax import flow

ROOT = Path(__file__).resolve().parents[1]


def shared_data():
    """The folder of third-party measurements, which the project may not ship."""
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        sys.exit(f"This benchmark needs the measurements in {folder}. See docs/accuracy.md.")
    return folder


def best_times(work, repeats=7):
    """The least seconds that each callable in a dict takes. They take turns, so that load hits all alike."""
    best = dict.fromkeys(work, float("inf"))
    for run in work.values():
        run()
    for _ in range(repeats):
        for name, run in work.items():
            start = time.perf_counter()
            run()
            best[name] = min(best[name], time.perf_counter() - start)
    return best


def random_points(count):
    """Oil and gas in pipelines and wells, at any inclination."""
    rng = np.random.default_rng(0)

    def between(low, high):
        return np.exp(rng.uniform(np.log(low), np.log(high), count))

    return flow.Point(
        usg=between(0.1, 20),
        usl=between(0.05, 3),
        rho_g=between(10, 150),
        rho_l=between(700, 1000),
        mu_g=between(1e-5, 2e-5),
        mu_l=between(3e-4, 3e-3),
        sigma=between(0.005, 0.07),
        diameter=between(0.05, 0.5),
        inclination=rng.uniform(-90, 90, count),
        roughness=between(1e-6, 1e-4),
        pressure=between(2e6, 2e7),
    )
