"""A file over a limit is refused with few of its cells kept, and one at the limit is read."""

import io
import struct
from functools import partial

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.oversized import WRITERS, record, write_ods_rows, write_xlsb_rows, write_xlsx_rows
from reservar_xl.core.errors import FileError
from reservar_xl.reading import files
from reservar_xl.reading.formats import by_columns, census, grid, text_census
from reservar_xl.reading.formats.delimited import DelimitedBook
from reservar_xl.reading.formats.limits import Room

KINDS = [*list(WRITERS)[:-1], pytest.param("parquet", marks=pytest.mark.slow)]
FEW = 20


@pytest.fixture
def kept(monkeypatch):
    """The cells that were kept, under limits of 300 rows and 1,000 cells."""
    cells, take, of_frame = [], grid.SheetGrid._take, by_columns._cells

    def counted(self, count, row, width):
        take(self, count, row, width)
        cells.append(count)

    def framed(frame, title):
        cells.append(frame.size)
        return of_frame(frame, title)

    monkeypatch.setattr(grid.SheetGrid, "_take", counted)
    monkeypatch.setattr(by_columns, "_cells", framed)
    monkeypatch.setattr("reservar_xl.reading.formats.parquet.HEAD_ROWS", 2)
    monkeypatch.setattr("reservar_xl.reading.formats.large_csv.large_listing", lambda *_: None)
    monkeypatch.setattr(files, "LARGE_BYTES", 100)
    monkeypatch.setattr(census, "CHUNK", 2000)
    for name, most in {"MOST_ROWS": 300, "MOST_CELLS": 1000, "CENSUS_FROM": FEW}.items():
        monkeypatch.setattr(grid, name, most)
    return cells


def read(path):
    book = files.open_book(path)
    return book.sheet(book.sheets[0])


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    "rows, columns, message",
    [
        (300, [0], "beyond row 300, which is the limit. Delete the rows"),
        (200, range(5), "more than 1,000 cells by E201, which is the limit.* copy the data"),
        (100, [0, 9], "more than 1,000 cells by J101"),
    ],
)
def test_a_row_too_many(kept, tmp_path, kind, rows, columns, message):
    if kind == "parquet":
        pytest.importorskip("pyarrow")
    WRITERS[kind](tmp_path / "over", rows + 1, columns)
    with pytest.raises(FileError, match=message):
        read(tmp_path / "over")
    assert sum(kept) <= FEW
    WRITERS[kind](tmp_path / "full", rows, columns)
    assert len(read(tmp_path / "full").grid) == rows


@pytest.mark.parametrize("kind", KINDS)
def test_a_column_too_many(kept, tmp_path, kind):
    if kind == "parquet":
        pytest.importorskip("pyarrow")
    WRITERS[kind](tmp_path / "over", 2, [0, 16_384])
    with pytest.raises(FileError, match=r"row 1 has values beyond column 16,384.* Delete the"):
        read(tmp_path / "over")
    assert sum(kept) <= 1


@pytest.mark.parametrize("kind", KINDS)
def test_too_many_bytes(kept, tmp_path, monkeypatch, kind):
    if kind == "parquet":
        pytest.importorskip("pyarrow")
    monkeypatch.setattr(files, "MOST_BYTES", 200)
    WRITERS[kind](tmp_path / "over", 200, [0, 1])
    with pytest.raises(FileError, match=r"over the limit of .* GB. Copy the data"):
        read(tmp_path / "over")
    assert sum(kept) <= FEW


def xlsx_rows(values, blanks):
    """Numbers in A and B. Then, out to Z and far down, each kind of cell that holds nothing."""
    nothing = (
        '<c r="W#" t="s"><v>0</v></c><c r="X#" t="str"><f>""</f><v></v></c>'
        '<c r="Y#" t="inlineStr"><is><t>&#32;</t></is></c><c r="Z#" s="1"/>'
    )
    for row in range(1, values + blanks + 1):
        cells = '<c r="A#"><v>1</v></c><c r="B#"><f>1+1</f><v>2</v></c>' * (row <= values)
        yield f'<row r="#">{cells}{nothing}</row>'.replace('#"', f'{row}"').encode()


@pytest.mark.parametrize("declared", ["A1", "A1:XFD9999999"])
def test_a_declared_size_is_not_believed(kept, tmp_path, declared):
    write_xlsx_rows(tmp_path / "over", xlsx_rows(301, 0), declared, [" "])
    with pytest.raises(FileError, match="beyond row 300"):
        read(tmp_path / "over")
    assert sum(kept) <= FEW
    write_xlsx_rows(tmp_path / "sound", xlsx_rows(300, 200), declared, [" "])
    assert read(tmp_path / "sound").grid == {row: [1, 2] for row in range(300)}


def test_blanks_beside_and_below_the_data_are_not_counted(kept, tmp_path):
    one = b'<table:table-cell office:value-type="float" office:value="1"/>'
    blank = (
        b'<table:table-cell table:number-columns-repeated="999"/><table:table-cell>'
        b"<office:annotation><text:p>A remark</text:p></office:annotation></table:table-cell>"
    )
    row = b'<table:table-row table:number-rows-repeated="%d">%b</table:table-row>'
    write_ods_rows(tmp_path / "ods", [row % (2, one + blank)] * 150 + [row % (10**7, blank)])
    one, blank = record(5, struct.pack("<IId", 0, 0, 1)), record(1, struct.pack("<II", 999, 0))
    write_xlsb_rows(tmp_path / "xlsb", [one + blank] * 300 + [blank] * 100)
    (tmp_path / "csv").write_text('1,, ,"",="",\n' * 300 + ",,,,\n" * 100)
    for kind, value in {"ods": 1, "xlsb": 1, "csv": "1"}.items():
        assert read(tmp_path / kind).grid == {row: [value] for row in range(300)}


def test_a_refused_sheet_is_counted_once(kept, tmp_path):
    WRITERS["xlsx"](tmp_path / "over", 301, [0])
    book = files.open_book(tmp_path / "over")
    for _ in range(3):
        with pytest.raises(FileError, match="beyond row 300"):
            book.sheet("Data")
    assert sum(kept) <= FEW


@pytest.mark.slow
@settings(max_examples=300, deadline=None, derandomize=True)
@given(st.lists(st.sampled_from(['"', '"a"', ",", ",", "\n", "\r\n", "1", " ", "é"]), max_size=40))
def test_the_census_of_text_finds_the_readers_rows_and_no_more_cells(pieces):
    content = ("sep=,\n" + "".join(pieces) + "\n1,2\n").encode()
    book, counted = DelimitedBook("text", content), []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(text_census, "_BLOCK", 7)
        patch.setattr(Room, "take_rows", partial(lambda _, widths: counted.extend(widths)))
        text_census.count_text(io.BytesIO(content), book)
    try:
        rows = book.sheet("text").grid
    except FileError:  # a quotation mark is left open
        return
    assert (len(counted), counted[-1]) == (max(rows) + 1, 2)
    assert all(width <= len(rows.get(row, ())) for row, width in enumerate(counted))
