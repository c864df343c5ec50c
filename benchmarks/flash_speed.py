"""The PT flash, stability test included, beside thermopack's on the same 40 × 40 grids.

Run `python benchmarks/flash_speed.py`.
"""

import sys
import time

import jax
from _common import ROOT, best_times

from petrojax import batch, thermo

sys.path.insert(0, str(ROOT))
from tests.thermo.reference import MOLE_PERCENT, PRESSURE, TEMPERATURE, many_components, peer_grid, reference

GRID = TEMPERATURE, PRESSURE


def microseconds_a_flash(work, repeats):
    return {name: seconds / len(TEMPERATURE) * 1e6 for name, seconds in best_times(work, repeats).items()}


def compiled_batch(eos, z):
    """The grid's flash through `batch.evaluate`, and the seconds that its first call took."""

    def flash(state):
        return thermo.flash_pt(eos, *state, z)

    jax.clear_caches()
    start = time.perf_counter()
    batch.evaluate(flash, GRID).check()
    return lambda: batch.evaluate(flash, GRID), time.perf_counter() - start


def compare(name):
    eos, z, _ = reference(name)
    whole_grid, compiling = compiled_batch(eos, z)
    single = jax.jit(lambda t, p: thermo.flash_pt(eos, t, p, z))

    def one_by_one():
        for state in zip(*GRID, strict=True):
            single(*state).status.block_until_ready()

    def total(*arguments):
        return thermo.flash_pt(*arguments).vapor_fraction.sum()

    value, gradient = jax.jit(total), jax.jit(jax.grad(total, range(4)))
    work = {
        "peer": lambda: peer_grid(name),
        "single": one_by_one,
        "batch": whole_grid,
        "value": lambda: jax.block_until_ready(value(eos, *GRID, z)),
        "gradient": lambda: jax.block_until_ready(gradient(eos, *GRID, z)),
    }
    took = microseconds_a_flash(work, 4)
    peer, batched, alone = took["peer"], took["batch"], took["single"]
    print(
        f"{name}: thermopack takes {peer:.0f} µs a flash\n"
        f"  in a batch  {batched:6.1f} µs, {peer / batched:.1f} times its rate (target: 10 or more)\n"
        f"  one by one  {alone:6.0f} µs, {alone / peer:.2f} times its time (2 or less)\n"
        f"  gradient    {took['gradient'] / took['value']:6.2f} flashes, by every input (3 or less)\n"
        f"  compilation {compiling:6.1f} s (5 or less)"
    )


if __name__ == "__main__":
    jax.config.update("jax_enable_compilation_cache", False)
    for name in MOLE_PERCENT:
        compare(name)
    for count in (30, 100):
        batched, compiling = compiled_batch(*many_components(count))
        took = microseconds_a_flash({"batch": batched}, 7)["batch"]
        print(f"{count} made-up components: {took:.1f} µs a flash in a batch, {compiling:.1f} s to compile")
