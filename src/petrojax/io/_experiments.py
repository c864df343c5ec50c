"""Tables of flow experiments, as the inputs and targets of a point model."""

import dataclasses
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from petrojax import flow, tuning
from petrojax.errors import InputError
from petrojax.flow import Regime

from ._columns import FLOW_COLUMNS
from ._flow_checks import check_flow
from ._table import Table, read_table

PATTERN_CLASSES = {
    "single phase": (Regime.SINGLE_PHASE,),
    "stratified": (Regime.STRATIFIED_SMOOTH, Regime.STRATIFIED_WAVY),
    "intermittent": (Regime.SLUG,),
    "annular": (Regime.ANNULAR,),
    "bubbly": (Regime.BUBBLE, Regime.DISPERSED_BUBBLE),
}
"""Observers agree on these classes, and less on the regimes within one. Patterns are compared by class."""

_REQUIRED = ("usg", "usl", "rho_g", "rho_l", "mu_g", "mu_l", "sigma", "diameter", "inclination")
_DEFAULTS = {"roughness": 0.0, "pressure": np.inf, "core_diameter": 0.0}
_MEASURED = {"pressure_gradient": "dpdx", "holdup": "holdup"}


@dataclasses.dataclass(frozen=True, eq=False)
class Experiments(tuning.Data):
    """The rows of one or more files. `notes` says what the user should know about how they were read."""

    tables: tuple[Table, ...] = ()
    notes: tuple[str, ...] = ()

    def place(self, index: int) -> str:
        """The file and row that a row of the data came from."""
        for table in self.tables:
            if index < len(table):
                return f"{table.path}, row {table.rows[index]}"
            index -= len(table)
        raise IndexError(index)


def read_experiments(
    *paths: str | Path, given: Mapping[str, str] | None = None, sheet: str | None = None
) -> Experiments:
    """Read CSV, TSV, xlsx or Parquet tables of flow conditions into one `tuning.Data`.

    Its `inputs` are a `flow.Point`, and its `targets` whichever of `pressure_gradient`, `holdup` and
    `regime_weights` the files measured. Rows that name no `source` take their file's name as their study.

    Args:
        given: values such as `{"diameter": "8 in"}` for columns that a file lacks or leaves blank.
        sheet: the sheet of a workbook. By default the one with the most known columns.
    """
    if not paths:
        raise InputError("name at least one file of experiments.")
    tables = tuple(
        read_table(path, FLOW_COLUMNS, required=_REQUIRED, given=given, sheet=sheet) for path in paths
    )
    seen: dict[str, Path] = {}
    for table in tables:
        check_flow(table)
        if table.sha256 in seen:
            raise InputError(f"{table.path} holds the same rows as {seen[table.sha256]}. Name them once.")
        seen[table.sha256] = table.path

    def column(name: str, blank: float = np.nan) -> np.ndarray:
        values = np.concatenate([table.values.get(name, np.full(len(table), np.nan)) for table in tables])
        return np.where(np.isnan(values), blank, values)

    columns = {name: column(name) for name in _REQUIRED} | {
        name: column(name, x) for name, x in _DEFAULTS.items()
    }
    targets: dict[str, tuning.Measured | tuning.Observed] = {
        target: tuning.Measured(column(name), column(f"{name}_uncertainty"))
        for target, name in _MEASURED.items()
    }
    targets["regime_weights"] = tuning.Observed(
        np.concatenate([_agreeing_regimes(table) for table in tables])
    )
    return Experiments(
        flow.Point(**columns),
        {name: target for name, target in targets.items() if target.present.any()},
        np.concatenate([_studies(table) for table in tables]),
        tables=tables,
        notes=tuple(
            f"{table.path}: {note}" for table in tables for note in [*table.notes, *_assumptions(table)]
        ),
    )


def _agreeing_regimes(table: Table) -> np.ndarray:
    agrees = np.zeros((len(table), len(Regime)), bool)
    if "regime" in table.values:
        for name, regimes in PATTERN_CLASSES.items():
            labels = [name, *(regime.name.lower() for regime in regimes)]
            agrees[np.ix_(np.isin(table.values["regime"], labels), regimes)] = True
    return agrees


def _studies(table: Table) -> np.ndarray:
    named = table.values.get("source", np.full(len(table), ""))
    return np.array([name or table.path.stem for name in named.tolist()])


def _assumptions(table: Table) -> list[str]:
    consequences = {"roughness": "the wall is taken as smooth", "pressure": "acceleration is left out"}
    return [
        f"where there is no {name}, {consequence}."
        for name, consequence in consequences.items()
        if np.isnan(table.values.get(name, np.nan)).any()
    ]
