"""Compilation is most of these tests' time, so they share a few small mixtures and one number of rows."""

import pytest

from petrojax import thermo


@pytest.fixture(scope="session")
def eos():
    return thermo.PengRobinson.from_components(thermo.compounds("methane", "CO2", "propane", "decane"))


@pytest.fixture(scope="session")
def wet_eos():
    return thermo.PengRobinson.from_components(thermo.compounds("methane", "decane", "water"))
