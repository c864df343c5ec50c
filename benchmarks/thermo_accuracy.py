"""Viscosities and black-oil properties against measurements, and a property table against its flash.

Run `python benchmarks/thermo_accuracy.py`. Nothing here was fitted to these data. The Good Oil was measured
by Core Laboratories (RFL 88001), and the crudes by Environment and Climate Change Canada.
"""

import csv

import numpy as np
from _common import shared_data

from petrojax import thermo

PSI, ATMOSPHERE, RESERVOIR = 6894.757, 101_325.0, 377.59
GOOD_OIL = {
    "CO2": 0.91, "N2": 0.16, "C1": 36.47, "C2": 9.67, "C3": 6.95, "iC4": 1.44, "nC4": 3.93,
    "isopentane": 1.44, "pentane": 1.41, "hexane": 4.33,
}  # fmt: skip


def columns(file, *headers, where=lambda row: True):
    with (shared_data() / file).open() as lines:
        rows = [row for row in csv.DictReader(lines) if where(row) and all(row[header] for header in headers)]
    return np.array([[float(row[header]) for header in headers] for row in rows]).T


def report(what, predicted, measured):
    errors = np.abs(np.asarray(predicted) / measured - 1)
    print(f"{what}: median {np.median(errors):.1%}, largest {errors.max():.1%}, {errors.size} points")


def liberated_viscosity(pressures, cut_viscosity):
    """Of the oil in a differential liberation. The C7+ is one cut, with round constants typical of it."""
    cut = thermo.Components(
        [740.0], [17e5], [0.68], [0.218], liquid_density=[850.7], liquid_viscosity=[[np.nan, cut_viscosity]]
    )
    eos = thermo.PengRobinson78.from_components(thermo.compounds(*GOOD_OIL) + cut)
    oils = [np.array([*GOOD_OIL.values(), 33.29])]
    for pressure in pressures:
        oils.append(np.array(thermo.flash_pt(eos, RESERVOIR, pressure, oils[-1]).check().x))
    return np.array(thermo.phase(eos, RESERVOIR, pressures, np.array(oils[1:])).viscosity)


def good_oil():
    psig, centipoise = columns("pvt/good_oil_viscosity.csv", "pressure [psig]", "oil_viscosity [cP]")
    pressure, measured = psig * PSI + ATMOSPHERE, centipoise / 1e3
    report("Good Oil viscosity, flashed, cut estimated", liberated_viscosity(pressure, np.nan), measured)
    cut = 2e-3
    for _ in range(8):
        predicted = liberated_viscosity(pressure, cut)
        cut *= measured[-1] / predicted[-1]
    report("  with the cut matched to the residual oil, which is left out", predicted[:-1], measured[:-1])

    oil = thermo.BlackOil(oil_density=821, gas_gravity=0.855, oil_rate=1, gas_rate=768 / 5.614583)
    report("Good Oil bubble point, black oil", oil.bubble_pressure(RESERVOIR), np.array(2634.7 * PSI))
    report("  viscosity", oil.state(RESERVOIR, pressure).oil.viscosity, measured)
    psig, density = columns("pvt/good_oil_dl.csv", "pressure [psig]", "oil_density [g/cm3]")
    report("  saturated density", oil.state(RESERVOIR, psig * PSI + ATMOSPHERE).oil.density, 1e3 * density)


def dead_crudes():
    def is_fresh_crude(row):
        return row["product_type"].startswith("Crude") and row["evaporated [wt%]"] == "0.0"

    headers = "density_15C [kg/m3]", "dynamic_viscosity_15C [mPa.s]"
    density, centipoise = columns("petroleum/eccc_oils.csv", *headers, where=is_fresh_crude)
    predicted = thermo.BlackOil(density, oil_rate=1).state(288.15, ATMOSPHERE).oil.viscosity
    report("dead crudes at 15 °C, black oil from density alone", predicted, centipoise / 1e3)


def tables():
    names = "N2", "CO2", "C1", "C2", "C3", "nC4", "pentane", "heptane", "decane", "hexadecane"
    eos = thermo.PengRobinson.from_components(thermo.compounds(*names))
    feeds = {
        "live oil": [0.5, 2, 45, 7.5, 5, 4, 3, 10, 13, 10],
        "condensate": [1, 2.5, 73, 8, 4.5, 3, 2, 3, 2.3, 0.7],
    }
    for name, z in feeds.items():
        fluid = thermo.CompositionalFluid(eos, z)
        errors = thermo.PropertyTable(fluid, (275, 420), (2e5, 300e5)).errors(fluid)
        print(f"table of a {name}, 275 to 420 K and 2 to 300 bar")
        for quantity in ("density", "gas.mass_fraction", "oil.viscosity", "enthalpy"):
            print(f"  {quantity}: mean {errors[quantity].mean:.1e}, largest {errors[quantity].largest:.1e}")


if __name__ == "__main__":
    good_oil()
    dead_crudes()
    tables()
