"""Saturation pressures of five reservoir fluids as characterized, and the Good Oil tuned to its report.

Run `python benchmarks/petroleum_pvt.py`; with `--all`, the tuning takes in the expansion and separators too.
The measurements are those of Core Laboratories (RFL 88001) and of Coats and Smart (SPE 11197).
"""

import csv
import sys
import time
from collections import defaultdict

import numpy as np
from _common import shared_data

from petrojax import petroleum, thermo, tuning
from petrojax.petroleum.correlations import specific_gravity

SCF_PER_STB = 1 / 5.614583
COMPONENTS = ("CO2", "N2", "H2S", "C1", "C2", "C3", "iC4", "nC4", "C4", "iC5", "nC5", "C5", "C6", "C7+")


def rows(name):
    with (shared_data() / "pvt" / f"{name}.csv").open() as file:
        return [{header.split(" [")[0]: cell for header, cell in row.items()} for row in csv.DictReader(file)]


def columns(name):
    table = rows(name)
    return {header: np.array([float(row[header] or "nan") for row in table]) for header in table[0]}


def pascals(psig):
    return np.asarray(psig, float) * 6894.757 + 101_325


def kelvins(fahrenheit):
    return (np.asarray(fahrenheit, float) + 459.67) / 1.8


def fluid_of(row):
    composition = {name: float(row[f"z_{name}"] or 0) for name in COMPONENTS}
    return petroleum.reservoir_fluid(
        composition, float(row["c7plus_molar_mass"]) / 1000, float(row["c7plus_sg"])
    )


def untuned():
    misses = []
    for row in rows("fluids"):
        fluid = fluid_of(row)
        found = thermo.saturation_point(fluid.eos, kelvins(row["temperature"]), fluid.mole_fraction).check()
        misses.append(found.pressure / pascals(row["saturation_pressure"]) - 1)
        kind = "dew" if found.vapor_fraction else "bubble"
        print(f"{row['fluid']:36}{misses[-1]:+7.1%}  {kind} point, measured as {row['saturation_type']}")
    print(f"{'mean absolute error':36}{np.abs(misses).mean():7.1%}\n")


def good_oil():
    report, cce, dl, separators = (
        rows("fluids")[0],
        *map(columns, ("good_oil_cce", "good_oil_dl", "good_oil_separator")),
    )
    temperature = kelvins(report["temperature"])
    measurements = [
        (petroleum.Saturation(temperature), {"saturation_pressure": pascals(report["saturation_pressure"])}),
        (
            petroleum.Expansion(temperature, pascals(cce["pressure"])),
            {"relative_volume": cce["relative_volume"]},
        ),
        (
            petroleum.Liberation(temperature, pascals(dl["pressure"])),
            {
                # Nothing is dissolved at the last pressure, by definition.
                "gas_oil_ratio": np.where(dl["rsd"] > 0, dl["rsd"] * SCF_PER_STB, np.nan),
                "volume_factor": dl["bod"],
                "oil_density": 1000 * dl["oil_density"],
            },
        ),
    ]
    for psig, fahrenheit, gor, api, bo in zip(*separators.values(), strict=True):
        test = petroleum.Separation(temperature, pascals([psig, 0]), kelvins(fahrenheit))
        measurements.append(
            (
                test,
                {
                    "gas_oil_ratio": gor * SCF_PER_STB,
                    "volume_factor": bo,
                    "stock_tank_sg": specific_gravity(api),
                },
            )
        )

    fluid = fluid_of(report)
    fluid = petroleum.Lumping.by_mass(fluid, 8, keep=["C6"]).lump(fluid)
    start = time.perf_counter()
    # The liberation and the separator tests disagree on how much gas the oil holds, so one must give way.
    chosen = measurements if "--all" in sys.argv else [measurements[0], measurements[2]]
    tuned, fit = tuning.tune_fluid(fluid, chosen, prior=0.1)
    print(f"Good Oil in 8 lumps, tuned in {time.perf_counter() - start:.0f} s with compilation:")
    print(", ".join(f"{name} {float(getattr(fit.model, name)):.3f}" for name in fit.estimates))

    experiments = [experiment for experiment, _ in measurements]
    before, after = (errors(petroleum.simulate(each, experiments), measurements) for each in (fluid, tuned))
    print(f"{'absolute error':32}{'untuned':>9}{'tuned':>9}{'worst':>9}")
    for name in after:
        print(
            f"{name:32}{np.nanmean(before[name]):9.2%}{np.nanmean(after[name]):9.2%}{np.nanmax(after[name]):9.2%}"
        )


def errors(results, measurements):
    found = defaultdict(list)
    for result, (experiment, measured) in zip(results, measurements, strict=True):
        for name, values in measured.items():
            found[f"{type(experiment).__name__} {name}"].extend(np.ravel(np.abs(result[name] / values - 1)))
    return found


if __name__ == "__main__":
    untuned()
    good_oil()
