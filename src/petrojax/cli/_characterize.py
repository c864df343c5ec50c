"""`petrojax characterize` and `petrojax blend`."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from petrojax.errors import InputError

from ._options import AsJson, OutputFolder, assignments, check_folder
from ._print import print_json, print_table, progress_bar, tell

if TYPE_CHECKING:
    from petrojax.petroleum import Assay, Fluid

_Cuts = Annotated[
    str,
    typer.Option(
        metavar="N_OR_LIST",
        help='How many pseudo-components, or the cut points with their unit: "80,180,370 C".',
    ),
]
_METHODS = "twu, lee-kesler, cavett, riazi-daubert-1980, riazi-daubert-1987 or riazi-daubert-api."
_Refit = Annotated[
    bool, typer.Option("--refit", help="Estimate qualities by the methods refitted to assays.")
]
_Report = Annotated[
    bool, typer.Option(help="Write report.html and find the qualities, which takes most of the time.")
]


def characterize(
    assay: Annotated[
        Path,
        typer.Argument(
            metavar="ASSAY", help="A producer's workbook, an ADIOS record, a table of cuts, or TOML."
        ),
    ],
    output: OutputFolder,
    cuts: _Cuts = "30",
    method: Annotated[str, typer.Option(metavar="NAME", help=f"For critical constants: {_METHODS}")] = "twu",
    given: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="NAME=VALUE",
            help='A whole-oil value that the file lacks: --set "sulfur=0.4 wt%".',
        ),
    ] = None,
    refit: _Refit = False,
    report: _Report = True,
    as_json: AsJson = False,
) -> None:
    """Turn a crude assay into pseudo-components.

    Writes fluid.json, components.csv and report.html.
    """
    check_folder(output)
    settings = assignments("--set", given)
    from petrojax import petroleum
    from petrojax.io._assay import read_assay

    notes: list[str] = []
    slate, oil = _slate(cuts), read_assay(assay, given=settings, on_note=notes.append)
    tell("Note", notes)
    with progress_bar("Characterizing"):
        fluid = petroleum.characterize(oil, slate, method=method).check()
        files = _write(output, fluid, [oil], oil.name, refit, notes, report)
    _print(fluid, oil.name, files, notes, refit, report, as_json)


def blend(
    oils: Annotated[list[Path], typer.Argument(metavar="OIL...", help="Assays, or fluid.json files.")],
    amounts: Annotated[str, typer.Option(metavar="LIST", help="Of each oil, in any one unit: 60,40.")],
    output: OutputFolder,
    basis: Annotated[
        str, typer.Option(metavar="NAME", help="Of the amounts: volume, mass or mole.")
    ] = "volume",
    cuts: _Cuts = "30",
    method: Annotated[
        str | None, typer.Option(metavar="NAME", help=f"For critical constants: {_METHODS}")
    ] = None,
    refit: _Refit = False,
    report: _Report = True,
    as_json: AsJson = False,
) -> None:
    """Blend crudes onto one slate of pseudo-components.

    Writes fluid.json, components.csv and report.html.
    """
    check_folder(output)
    shares = _numbers("--amounts", amounts)
    if len(shares) != len(oils):
        raise InputError(f"--amounts needs one number for each of the {len(oils)} oils, not '{amounts}'.")
    from petrojax import petroleum

    notes: list[str] = []
    slate, parts = _slate(cuts), [_read_oil(path, notes) for path in oils]
    tell("Note", notes)
    with progress_bar("Blending"):
        fluid = petroleum.blend(parts, shares, slate, basis=basis, method=method, refit=refit).check()
        names = (getattr(part, "name", str(path)) for part, path in zip(parts, oils, strict=True))
        name = (
            " + ".join(f"{share / sum(shares):.1%} {each}" for share, each in zip(shares, names, strict=True))
            + f", by {basis}"
        )
        assays = [part for part in parts if isinstance(part, petroleum.Assay)]
        # The measurements of one part are no yardstick for the whole.
        files = _write(output, fluid, assays if len(assays) == len(parts) else [], name, refit, notes, report)
    _print(fluid, name, files, notes, refit, report, as_json)


def _numbers(option: str, text: str) -> list[float]:
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise InputError(f"{option} takes numbers with commas between them, not '{text}'.") from None


def _slate(text: str) -> Any:
    from petrojax.io._assay_labels import kelvins

    if text.strip().isdecimal():
        return int(text)
    found = re.fullmatch(r"(.*\d)\s*(?:°|deg)?([CFK])\s*", text, re.IGNORECASE)
    if found is None:
        raise InputError(
            f"--cuts takes a count, or temperatures and their unit as in \"80,180,370 C\", not '{text}'."
        )
    return [kelvins(found[2].lower())(number) for number in _numbers("--cuts", found[1])]


def _read_oil(path: Path, notes: list[str]) -> "Assay | Fluid":
    from petrojax.io._assay import read_assay
    from petrojax.io._files import read_bytes
    from petrojax.io._fluids import FORMAT, load_fluid

    if (path / "fluid.json").is_file() or FORMAT.encode() in read_bytes(path):
        return load_fluid(path)
    return read_assay(path, on_note=lambda note: notes.append(f"{path}: {note}"))


def _write(
    folder: Path,
    fluid: "Fluid",
    assays: list["Assay"],
    name: str,
    refit: bool,
    notes: list[str],
    report: bool,
) -> list[Path]:
    from petrojax.io._files import write_atomically
    from petrojax.io._fluids import save_components, save_fluid

    files = [folder / "fluid.json", folder / "components.csv"]
    save_fluid(files[0], fluid)
    save_components(files[1], fluid)
    if report:
        from petrojax.report._characterization import characterization_report

        files.append(folder / "report.html")
        write_atomically(
            files[2], characterization_report(fluid, *assays, name=name, refit=refit, notes=notes)
        )
    return files


def _print(
    fluid: "Fluid", name: str, files: list[Path], notes: list[str], refit: bool, report: bool, as_json: bool
) -> None:
    from petrojax import petroleum

    if as_json:
        found = {key: petroleum.quality(fluid, key, refit=refit) for key in petroleum.QUALITIES if report}
        qualities = {
            key: {"value": float(each.value), "unit": petroleum.QUALITIES[key], "source": each.source}
            for key, each in found.items()
        }
        summary = {
            "name": name,
            "components": len(fluid.tb),
            "density": float(fluid.density),
            "qualities": qualities,
        }
        print_json(summary | {"notes": notes, "files": list(map(str, files))})
        return
    print(f"{name}: {len(fluid.compounds)} real compounds and {len(fluid.labels)} pseudo-components.")
    if report:
        from petrojax.report._characterization import shown_qualities

        print_table(
            ["Quality", "Value", "Unit", "Source"], shown_qualities(fluid, refit).values(), left=(0, 2, 3)
        )
    print(f"Wrote {', '.join(map(str, files))}.")
