"""What a gradient costs, and how long the command takes."""

import os
import subprocess
import sys
import tempfile
import time

import jax
import numpy as np
from _common import ROOT, best_times, random_points

from petrojax import flow, tuning
from petrojax.tuning._objective import Objective
from petrojax.tuning._space import Space

ROWS = 10_000


def gradient_cost(name):
    """The tuner's own loss and its gradient for all parameters, over the loss alone."""
    model, point = flow.built_in(name), random_points(ROWS)
    made_up = flow.NoSlip()(point)
    targets = {key: tuning.Measured(getattr(made_up, key)) for key in ("pressure_gradient", "holdup")}
    objective = jax.device_put(
        Objective(Space(model, None, {}), tuning.Data(point, targets), prior=1.0, robust=True)
    )
    arguments = jax.device_put((objective.start(), dict.fromkeys(targets, np.ones(ROWS))))

    def loss(vector, weights, objective):
        return objective(vector, weights)

    alone, both = jax.jit(loss), jax.jit(jax.value_and_grad(loss))
    times = best_times(
        {
            "alone": lambda: jax.block_until_ready(alone(*arguments, objective)),
            "both": lambda: jax.block_until_ready(both(*arguments, objective)),
        },
        repeats=30,
    )
    return len(objective.space.names), times["both"] / times["alone"]


def seconds(*arguments, cache):
    environment = os.environ | {"JAX_COMPILATION_CACHE_DIR": cache}
    start = time.perf_counter()
    subprocess.run(
        [sys.executable, "-m", "petrojax", *arguments], env=environment, check=True, capture_output=True
    )
    return time.perf_counter() - start


def main():
    with tempfile.TemporaryDirectory() as folder:
        demo = (
            "tune",
            ROOT / "examples" / "lsu_vertical.csv",
            "--model",
            "drift-flux",
            "-o",
            f"{folder}/fit",
        )
        print(f"--help     {min(seconds('--help', cache=folder) for _ in range(5)):5.2f} s (target: 0.3)")
        print(f"demo, cold {seconds(*demo, cache=folder):5.1f} s (target: 20)")
        print(f"demo, warm {min(seconds(*demo, cache=folder) for _ in range(3)):5.1f} s (target: 6)")
    print(f"Loss and gradient over the loss, on {ROWS:,} rows (target: 5)")
    for name in sys.argv[1:] or ("no-slip", "beggs-brill", "drift-flux", "unified"):
        print("  {:24}{:3} parameters {:5.1f}".format(name, *gradient_cost(name)))


if __name__ == "__main__":
    main()
