"""Excel's limits, languages and hidden things, which the stand-in enforces."""

from datetime import datetime

import pytest

from reservar_xl.core.errors import FileError, InputError
from reservar_xl.excel.live import book as live
from reservar_xl.excel.live.book import LiveBook
from reservar_xl.excel.live.writer import hand_over, paint
from reservar_xl.reading.book import MemoryBook
from reservar_xl.report.document.sheets import (
    Area,
    Block,
    Chart,
    ChartAxis,
    DropDown,
    Reference,
    Report,
    Series,
    Sheet,
)
from reservar_xl.report.document.styles import Style
from reservar_xl.study.sheet.layout import BANNER, study_sheets
from tests.support.excel.engine_base import Com, ComError
from tests.support.excel.engine_language import ENGLISH, GERMAN, GERMAN_INPUT
from tests.support.excel.engine_sheets import VERY_HIDDEN
from tests.support.excel.reports import report


def test_the_stand_in_refuses_what_excel_refuses(excel):
    book = excel.open()
    sheet, cell = book.sheets[0].api, book.sheets[0].api.Range("A1")
    sheet.Range("C1:D1").Merge(False)
    refused = [
        lambda: sheet.Range(",".join(["A1"] * 86)),
        lambda: cell.Validation.Add(3, 1, 1, "x" * 256),
        lambda: setattr(cell, "Value", "x" * 32_768),
        lambda: setattr(cell, "Formula", "=" + "1+" * 4096 + "1"),
        lambda: setattr(cell, "RowHeight", 410),
        lambda: sheet.Range("C1").ClearContents(),
        *(lambda to=to: setattr(sheet, "Name", to) for to in ("x" * 32, "a/b", "'a", "History")),
        *(lambda to=to: book.names.add(to, "=1") for to in ("R", "R1C1", "AB12", "a b")),
        lambda: sheet.uno.protect("") or setattr(cell.Font, "Bold", True),
        lambda: cell.CurrentRegion,
        lambda: book.api.document.protect("") or book.sheets.add(before=book.sheets[0]),
    ]
    for attempt in refused:
        with pytest.raises(ComError):
            attempt()


def test_a_report_beyond_the_limits_is_cut_to_fit(excel):
    book, at = excel.open(), Reference("RV Big", Area(0, 0))
    scattered = [Block(2 * row, 2, [[row]], Style(bold=True)) for row in range(1, 90)]
    sheet = Sheet(
        "RV Big",
        (Block(0, 0, [["x" * 40_000]]), *scattered),
        widths=(300,),
        heights={0: 500},
        charts=(Chart("t" * 300, Area(1, 4, 9, 4), (Series(at, at, at),), ChartAxis("a" * 300)),),
        drop_downs=(DropDown(Area(1, 0), ("choice",) * 40),),
    )
    (lacking,) = paint(book, Report((sheet,)), "results").lacking
    assert "a list is longer than 255 characters" in lacking
    painted = book.sheets["RV Big"]
    assert (painted["A1"].value, painted.charts[0].title) == ("x" * 32_766, "t" * 255)
    assert [painted[cell].api.uno.CharWeight for cell in ("C178", "C179")] == [100, 150]


def test_a_title_that_excel_refuses_leaves_no_stray_sheet(excel):
    book = excel.open()
    with pytest.raises(FileError, match="History is not a valid name"):
        paint(book, report(1, sheets=["History"]), "results")
    assert book.sheet_names == ["Sheet1"]


def test_an_xls_workbook_refuses_a_tall_sheet_before_anything_changes(excel):
    book = excel.open()
    book.api.size = (65_536, 256)
    paint(book, report(1), "results")
    with pytest.raises(InputError, match=r"old \.xls format"):
        paint(book, report(2, row=65_536), "results")
    assert book.sheets["RV One"]["B2"].value == 1


@pytest.mark.parametrize("language", [ENGLISH, GERMAN, GERMAN_INPUT])
def test_withdrawn_figures_are_errors_in_any_language(excel, language):
    book, excel.com.language = excel.open(), language
    paint(book, report(1), "results")
    if language is ENGLISH:
        book.sheets["RV Two"]["B2"].api.NumberFormatLocal = "@"
        book.sheets["RV Two"]["A1:C1"].merge()
    links = book.sheets["Sheet1"]["A1:B1"]
    links.value = ["=ISERROR('RV Two'!B2)", "=ISERROR(RV_Two)"]
    paint(book, report(2, sheets=["RV One"]), "results")
    assert links.value == [True, True]
    paint(book, report(3), "results")
    assert links.value == [False, False]


def test_a_very_hidden_sheet_is_hidden_and_stays_where_it_is(excel):
    book = excel.open()
    book.sheets.add("Secret", after=book.sheets[0]).api.Visible = VERY_HIDDEN
    assert LiveBook(book).hidden == {"Secret"}
    hand_over(book, report(1))
    assert book.sheet_names == ["Sheet1", "Secret", "RV One", "RV Two"]


def test_a_copied_sheet_in_view_keeps_its_own_names(excel):
    book = excel.open()
    paint(book, report(1), "results")
    copy = book.sheets.add("Ann's copy", after=book.sheets[-1])
    twin = Com(Name="'Ann''s copy'!RV_One", RefersTo="='Ann''s copy'!$B$2", sheet=copy.api)
    book.api.names.append(twin)
    copy.activate()
    paint(book, report(2, row=4), "results")
    assert twin.RefersTo == "='Ann''s copy'!$B$2"
    assert LiveBook(book).region("RV_One")[0, 0] == 2


def test_an_amount_too_large_for_its_format_spoils_no_other_cell(excel):
    book = excel.open()
    sheet = book.sheets[0]
    sheet["B2"].value = [[45657, 3e6, 1.23456789], [45291, 45657, 1e15], [7, "text", "=1/0"]]
    sheet["B2:C3"].api.NumberFormatLocal = "YYYY-MM-DD"
    sheet["D2:D3"].api.NumberFormatLocal = "[$$-409]#,##0.00"
    with pytest.raises(ComError):
        sheet["B2:C3"].api.Value  # noqa: B018
    cells = LiveBook(book).region("B2:D4")
    assert [cells.row(0), cells.row(1), list(map(str, cells.row(2)))] == [
        [datetime(2024, 12, 31), 3e6, 1.23456789],
        [datetime(2023, 12, 31), datetime(2024, 12, 31), 1e15],
        ["7.0", "text", "#DIV/0!"],
    ]


def test_finding_the_study_reads_only_the_corner_of_other_sheets(excel):
    """A study is a sheet whose first value is the banner, wherever that stands."""
    book, table = excel.open(), [[1.5] * 30] * 400
    contents = {
        "Claims": {"A1": table},
        "Lower": {"D40": table},
        "Moved": {"BZ900": BANNER, "B901": "Format version"},
        "Spaced": {"A1": "' ", "C2": BANNER.upper()},
        "Cleared": {"KZ1": "note", "A2": BANNER},
    }
    for title, cells in contents.items():
        sheet = book.sheets.add(title, after=book.sheets[-1])
        for address, value in cells.items():
            sheet[address].value = value
    opened = LiveBook(book)
    found = [each.sheet for each in study_sheets(opened)]
    assert excel.com.cells_read["Claims"] == 1
    assert excel.com.cells_read["Lower"] <= live.CELLS_IN_CORNER
    whole = MemoryBook("Whole", list(map(opened.sheet, opened.sheets)))
    assert found == [each.sheet for each in study_sheets(whole)] == ["Moved", "Spaced"]
