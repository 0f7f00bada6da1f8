"""Reading an open workbook."""

from datetime import datetime
from types import SimpleNamespace

import pytest

from reservar_xl.core.errors import InputError
from reservar_xl.excel.live import book as live
from reservar_xl.excel.live import windows
from reservar_xl.excel.live.book import LiveBook
from reservar_xl.reading.files import open_book
from reservar_xl.reading.region import CellError
from tests.support.books import EXAMPLES


def test_an_open_workbook_reads_like_its_file_even_in_small_pieces(excel, monkeypatch):
    monkeypatch.setattr(live, "CELLS_PER_READ", 60)
    opened, saved = (
        LiveBook(excel.open(EXAMPLES / "study.xlsx")),
        open_book(EXAMPLES / "study.xlsx"),
    )
    assert (opened.sheets, opened.names) == (saved.sheets, saved.names)
    assert opened.sheet("Motor").grid == saved.sheet("Motor").grid


def test_errors_currency_and_dates(excel):
    book = excel.open()
    sheet = book.sheets[0]
    sheet["A1:F1"].value = ["=1/0", "=NA()", 1.23456789, 45657, None, -2146826281]
    sheet["C1"].api.NumberFormatLocal = "[$$-409]#,##0.00"
    sheet["D1"].api.NumberFormatLocal = "YYYY-MM-DD"
    assert float(sheet["C1"].raw_value) == 1.2346
    assert LiveBook(book).sheet("Sheet1").row(0) == [
        CellError("#DIV/0!"),
        CellError("#N/A"),
        1.23456789,
        datetime(2024, 12, 31),
        None,
        -2146826281,
    ]


def test_errors_that_calc_and_xlwings_do_not_know():
    cells = SimpleNamespace(api=SimpleNamespace(Value=((-2146826243, -2146826238, -2146826200),)))
    assert windows.values(cells) == [[*map(CellError, ("#SPILL!", "#CALC!", "#UNKNOWN!"))]]


def test_a_used_range_down_to_the_last_row_is_not_read_whole(excel):
    book = excel.open()
    book.sheets[0]["B2"].value = 1
    book.sheets[0]["Z1048576"].value = 2
    assert list(LiveBook(book).sheet("Sheet1").filled()) == [(1, 1, 1), (1_048_575, 25, 2)]
    assert excel.com.cells_read.total() <= 2 * live.CELLS_PER_READ


def test_manual_calculation_gives_no_stale_input(excel):
    book = excel.open()
    sheet = book.sheets[0]
    sheet["A1:B1"].value = [1, "=A1*2"]
    assert sheet["B1"].value == 2
    excel.app.calculation = "manual"
    sheet["A1"].value = 5
    assert LiveBook(book).region("B1")[0, 0] == 10


def test_tables_and_names_that_are_formulas(excel):
    book = excel.open()
    sheet = book.sheets[0]
    sheet["B2"].value = [["Year", "Premium"], [2024, 10], [2025, 12]]
    book.api.document.DatabaseRanges.addNewByName("Premiums", sheet["B2:C4"].api.at)
    book.names.add("Growing", "=OFFSET(Sheet1!$C$3,0,0,COUNT(Sheet1!$C$1:$C$99),1)")
    book.names.add("Rate", "=1/0")
    cells = LiveBook(book)
    assert str(cells.region("Premiums")) == "Sheet1!B2:C4"
    assert cells.region("Growing").column(0) == [10, 12]
    with pytest.raises(InputError, match="not one range"):
        cells.region("Rate")
