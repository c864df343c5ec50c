"""Calibrate `unified` to the gas-liquid measurements, and rewrite the parameters of `unified-calibrated`."""

import dataclasses
import json

import numpy as np
from _common import ROOT, shared_data

from petrojax import flow, io, tuning
from petrojax.flow._conditions import prepare
from petrojax.numerics import parameters

FILES = (
    "lsu_vertical",
    "vuong_high_pressure",
    "fan_low_liquid",
    "dasneves_horizontal",
    "ribeiro_viscous",
    "regimes",
)
OUTPUT = ROOT / "src" / "petrojax" / "flow" / "_unified" / "_calibration.py"

PRIOR = 4.0
# The rows of one study share its errors, so it counts as few. An observed pattern says less than a number.
ROWS_PER_STUDY = {
    "pressure_gradient": 8,
    "holdup": 8,
    "entrainment": 4,
    "slug_body_holdup": 20,
    "regime_weights": 100,
}
# The two factors stay at 1, so that single-phase flow stays exact. The data say nothing of the others.
FIXED = (
    "friction_factor",
    "holdup_factor",
    "transitions.sheltering",
    "slug_length.level",
    "slug_length.vertical",
)


def read():
    """The experiments, with slug-body holdup and entrainment as further targets, and each row's file."""
    paths = [shared_data() / "flow" / f"{name}.csv" for name in (*FILES, "slug_body_holdup")]
    data = io.read_experiments(*paths, given={"mu_g": "1.8e-5 Pa*s"})
    files = np.concatenate([np.full(len(table), table.path.stem) for table in data.tables])

    def measured(name):
        return tuning.Measured(
            np.concatenate([t.values.get(name, np.full(len(t), np.nan)) for t in data.tables])
        )

    # The slug-body file lists slug flow only, so its patterns say nothing of a boundary. Two of its studies
    # are also in the pattern file, and must be left out with it. The rest have few rows, and count as one.
    in_slugs = files == "slug_body_holdup"
    studies = np.array([study.replace("(", "").replace(")", "") for study in data.studies], object)
    studies[in_slugs & ~np.isin(studies, studies[~in_slugs])] = "slug bodies"
    targets = data.targets | {
        "regime_weights": tuning.Observed(data.targets["regime_weights"].agrees & ~in_slugs[:, None]),
        "slug_body_holdup": measured("slug_body_holdup"),
        "entrainment": measured("entrainment"),
    }
    return dataclasses.replace(data, targets=targets, study=studies, evaluate=with_closures), files


def with_closures(model, point):
    result, conditions = model(point), prepare(point, allow_counter_current=False).conditions
    outputs = {name: getattr(result, name) for name in ("pressure_gradient", "holdup", "regime_weights")}
    return outputs | {
        "slug_body_holdup": model.slug_holdup(conditions),
        "entrainment": model.entrainment(conditions),
    }


def calibrate(data, folds=None):
    model = flow.Unified()
    free = [name for name in parameters(model) if name not in FIXED]
    return tuning.tune(
        model, data, free=free, prior=PRIOR, rows_per_study=ROWS_PER_STUDY, folds=folds, max_steps=120
    )


def main():
    fit = calibrate(read()[0])
    lines = [
        '"""The parameters of `unified-calibrated`. Written by benchmarks/calibrate.py."""',
        "",
        "PARAMETERS = {",
    ]
    lines += [f"    {json.dumps(name)}: {estimate.value:.4g}," for name, estimate in fit.estimates.items()]
    lines += ["}", "", "DATA_RANGE = ("]
    lines += [
        f"    ({json.dumps(name)}, {low:.4g}, {high:.4g})," for name, low, high in fit.model.fitted_range
    ]
    OUTPUT.write_text("\n".join([*lines, ")", ""]))
    for name, estimate in fit.estimates.items():
        print(f"{name:48}{estimate.start:8.3g}{estimate.value:8.3g} ± {estimate.standard_error:.2g}")
    print(*fit.warnings, f"Wrote {OUTPUT.relative_to(ROOT)}", sep="\n")


if __name__ == "__main__":
    main()
