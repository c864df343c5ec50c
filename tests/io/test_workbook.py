import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from numpy.testing import assert_array_equal

from petrojax.errors import InputError
from petrojax.io import _files
from petrojax.io._columns import FLOW_COLUMNS
from petrojax.io._table import read_table


@pytest.fixture
def read(tmp_path):
    def read(book, **options):
        book.save(tmp_path / "data.xlsx")
        return read_table(tmp_path / "data.xlsx", FLOW_COLUMNS, **options)

    return read


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


@pytest.mark.quick
def test_table_among_titles_and_other_sheets(read):
    runs = [[], ["Loop A"], [None, "Run", "Vsg", "ID"], [None, None, "m/s", "m"], [None, 7, 1.234, "0.05"]]
    book = workbook(About=[["By the lab"]], Runs=runs, More=[["usg [m/s]"], [3]])
    table = read(book)
    assert (table.values["usg"], table.values["diameter"], table.rows) == ([1.234], [0.05], [5])
    assert (table.headers, table.cells[0]) == (["Run", "Vsg [m/s]", "ID [m]"], ["7"])
    assert table.notes == ["read sheet 'Runs', and not 'About', 'More'"]
    assert read(book, sheet="More").values["usg"] == [3]
    with pytest.raises(InputError, match="Did you mean 'Runs'"):
        read(book, sheet="Run")


@pytest.mark.parametrize("header", ["holdup", "holdup [%]"])
@pytest.mark.parametrize("number_format", ["0%", "0.0%"])
def test_per_cent_cells_mean_what_they_show(read, header, number_format):
    book = workbook(Runs=[[header], [0.35]])
    book["Runs"]["A2"].number_format = number_format
    assert read(book).values["holdup"] == [0.35]


def test_a_quoted_per_cent_sign_scales_nothing(read):
    book = workbook(Runs=[["holdup [%]"], [35]])
    book["Runs"]["A2"].number_format = '0"%"'
    assert read(book).values["holdup"] == [0.35]


def test_points_among_decimal_commas_are_refused(read):
    with pytest.raises(InputError, match=r"sheet 'Runs', row 3.*may be"):
        read(workbook(Runs=[["dpdx [Pa/m]"], ["203,7"], ["1.540"]]))


def test_a_stray_cell_far_away_is_refused_before_it_fills_memory(read):
    book = workbook(Runs=[["usg [m/s]"], [1]])
    book["Runs"]["ZZ100000"] = "x"
    with pytest.raises(InputError, match="stray cells"):
        read(book)


def test_limits_apply_to_the_unpacked_size(read, tmp_path, monkeypatch):
    monkeypatch.setattr(_files, "MAX_BYTES", 30_000)
    with pytest.raises(InputError, match="limit"):
        read(workbook(Runs=[["usg [m/s]"], *[[1]] * 2000]))
    pq.write_table(pa.table({"source": ["long" * 25] * 2000}), tmp_path / "data.parquet")
    with pytest.raises(InputError, match="limit"):
        read_table(tmp_path / "data.parquet", FLOW_COLUMNS)


def test_parquet(tmp_path):
    columns = {"usg [m/s]": [1.234, 1 / 3], "HL": [None, 0.5], "regime": ["SL", None], "tags": [[1], [2, 3]]}
    pq.write_table(pa.table(columns), tmp_path / "data.parquet")
    table = read_table(tmp_path / "data.parquet", FLOW_COLUMNS)
    assert table.values["usg"].tolist() == [1.234, 1 / 3]
    assert_array_equal(table.values["holdup"], [float("nan"), 0.5])
    assert (table.values["regime"].tolist(), table.rows.tolist()) == (["slug", ""], [1, 2])
