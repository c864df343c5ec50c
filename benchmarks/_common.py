"""What the benchmarks share: where the measurements are, and how time is taken."""

import sys
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def shared_data():
    """The folder of third-party measurements, which the project may not ship."""
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        sys.exit(f"This benchmark needs the measurements in {folder}. See docs/benchmarks.md.")
    return folder


def best_times(work, repeats=7):
    """The shortest time in seconds of each callable in a dict. They take turns, so that load hits all alike."""
    best = dict.fromkeys(work, float("inf"))
    for run in work.values():
        run()
    for _ in range(repeats):
        for name, run in work.items():
            start = time.perf_counter()
            run()
            best[name] = min(best[name], time.perf_counter() - start)
    return best
