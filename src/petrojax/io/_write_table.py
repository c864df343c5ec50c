"""Write a table back with columns added."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from petrojax.errors import InputError
from petrojax.io._cells import TEXT
from petrojax.io._files import write_atomically
from petrojax.io._numbers import CellError, Notation
from petrojax.io._table import Table

_DELIMITERS = {".csv": ",", ".tsv": "\t"}
_PREDICTED = "predicted_"
_BATCH_ROWS = 4096
_FORMULA = re.compile(r"\s*(?:[=@]|[+-](?![\d.,]*(?:[eE][+-]?\d+)?%?\s*\Z))")


def check_table_suffix(path: str | Path) -> str:
    """The suffix of a path that `write_table` accepts. Call it first to fail before long work."""
    suffix = Path(path).suffix.lower()
    if suffix not in (*_DELIMITERS, ".parquet"):
        raise InputError(f"cannot write {path}: end the name with .csv, .tsv or .parquet.")
    return suffix


def write_table(path: str | Path, table: Table, added: Mapping[str, np.ndarray]) -> None:
    """Write the table's own columns and then `added`, as CSV, TSV or Parquet by the suffix.

    Predictions of an earlier run are replaced. Any other column with an added header is kept,
    with `input_` before its name.
    """
    suffix = check_table_suffix(path)
    stale = _earlier_predictions(table.headers, added)
    kept = [position for position in range(len(table.headers)) if position not in stale]
    headers = [table.headers[position] for position in kept]
    for index, header in enumerate(headers):
        if header in added:
            while header in added or header in headers:
                header = f"input_{header}"
            headers[index] = header
    headers += added
    own, new = [table.cells[position] for position in kept], [np.asarray(each) for each in added.values()]

    if suffix == ".parquet":
        write_atomically(path, _as_parquet(headers, [*map(_typed, own), *new]))
    else:
        write_atomically(path, _as_delimited(headers, [*own, *new], _DELIMITERS[suffix]))


def _earlier_predictions(headers: Sequence[str], added: Mapping[str, np.ndarray]) -> set[int]:
    """The positions of predicted columns that are added again, and of a status that follows them."""
    stale, in_block = set(), False
    for position, header in enumerate(headers):
        is_prediction = header.startswith(_PREDICTED)
        if header in added and (is_prediction or in_block):
            stale.add(position)
        in_block = is_prediction and (in_block or header in added)
    return stale


def _as_delimited(headers: Sequence[str], columns: Sequence[np.ndarray], delimiter: str) -> bytes:
    content = io.BytesIO()
    file = io.TextIOWrapper(content, encoding="utf-8", newline="", write_through=False)
    writer = csv.writer(file, delimiter=delimiter, lineterminator="\n")
    writer.writerow(_fields(np.array(headers, TEXT)))
    for start in range(0, len(columns[0]), _BATCH_ROWS):
        writer.writerows(zip(*(_fields(each[start : start + _BATCH_ROWS]) for each in columns), strict=True))
    file.flush()
    return content.getvalue()


def _fields(values: np.ndarray) -> list:
    """Blanks for NaN, and an apostrophe before text that a spreadsheet would run as a formula."""
    fields = values.tolist()
    if values.dtype.kind == "f":
        for index in np.flatnonzero(np.isnan(values)):
            fields[index] = ""
    elif values.dtype.kind in "OTU" and "".join(fields).encode().translate(None, b"0123456789.-"):
        guarded = {cell: f"'{cell}" for cell in set(fields) if _FORMULA.match(cell)}
        return [guarded.get(cell, cell) for cell in fields] if guarded else fields
    return fields


def _typed(cells: np.ndarray) -> np.ndarray:
    """Numbers if the cells are plain numbers. Labels such as 007 and long serial numbers stay text."""
    is_digits = np.strings.isdecimal(cells)
    lengths = np.strings.str_len(cells)
    if (is_digits & ((np.strings.startswith(cells, "0") & (lengths > 1)) | (lengths > 15))).any():
        return cells
    try:
        numbers, text, _ = Notation().read(cells)
    except CellError:
        return cells
    is_plain = (text == cells).all() and not np.strings.endswith(text, "%").any()
    if not is_plain or np.isnan(numbers).all() or (np.strings.find(cells, "_") >= 0).any():
        return cells
    return numbers.astype(np.int64) if is_digits.all() else numbers


def _as_parquet(headers: Sequence[str], columns: Sequence[np.ndarray]) -> bytes:
    import pyarrow as pa
    import pyarrow.parquet as pq

    arrays = [
        pa.array(each.tolist() if each.dtype.kind == "T" else each, from_pandas=True) for each in columns
    ]
    content = io.BytesIO()
    pq.write_table(pa.table(arrays, names=list(headers)), content)
    return content.getvalue()
