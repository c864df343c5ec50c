"""Differentiable multiphase pipe flow and petroleum characterization on JAX.

Import the packages you need, as in `from petrojax import flow, tuning`. This module imports none
of them, so that the command starts without JAX.
"""

__version__ = "0.1.0"
