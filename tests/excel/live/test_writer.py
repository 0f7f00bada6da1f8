"""Small reports, painted through xlwings onto Calc."""

from dataclasses import replace
from unittest import mock

import numpy as np
import openpyxl
import pytest

from reservar_xl.core.errors import FileError, InputError
from reservar_xl.excel.live import cells, windows
from reservar_xl.excel.live.book import LiveBook
from reservar_xl.excel.live.canvas import Canvas
from reservar_xl.excel.live.withdrawing import LEFT_OUT, UNFINISHED
from reservar_xl.excel.live.writer import hand_over, paint
from reservar_xl.reading.region import CellError
from reservar_xl.report.document.sheets import (
    Area,
    Block,
    Chart,
    Colouring,
    DropDown,
    Formula,
    Reference,
    Report,
    Series,
    Sheet,
)
from reservar_xl.report.document.styles import Style
from tests.support.excel.engine_base import ComError
from tests.support.excel.engine_language import GERMAN, GERMAN_INPUT
from tests.support.excel.reports import everything, report

NA = CellError("#N/A")


def read(book, reference):
    return LiveBook(book).region(reference)[0, 0]


def fail_on(excel, title):
    """Make Excel refuse the next figures that are written to a sheet."""

    def refuse(target, value):
        if target.Worksheet.Name == title and isinstance(value, list) and len(value) > 1:
            excel.com.before_write = lambda target, value: None
            raise ComError("out of memory")

    excel.com.before_write = refuse


@pytest.fixture
def book(excel):
    """A workbook with a painted report, and the user's links to it."""
    book = excel.open()
    paint(book, report(1), "results")
    book.sheets["Sheet1"]["A1:D1"].value = ["=RV_One", "='RV One'!B2", "=RV_Two", "='RV Two'!B2"]
    return book


def links(book):
    return LiveBook(book).region("Sheet1!A1:D1").row(0)


def test_text_stays_text(excel):
    texts = ["=1+1", "007", "2019/20", "1-2", "'quoted", "TRUE", "5%", "#N/A", "=" + "x" * 9000]
    book = excel.open()
    block = Block(0, 0, [texts, [1, 2.5, True, Formula("=A2+B2"), None]])
    paint(book, Report((Sheet("RV Text", (block,)),)), "results")
    first, second = book.sheets["RV Text"]["A1:I2"].api.Value
    assert list(first) == texts
    assert second[:5] == (1, 2.5, True, 3.5, None)
    # The stand-in does read a bare text as Excel would, so the check above can fail.
    book.sheets[0]["A1:B1"].value = texts[:2]
    assert book.sheets[0]["A1:B1"].value == [2, 7]


def test_a_tall_array_goes_in_a_few_chunks(excel, monkeypatch):
    monkeypatch.setattr(cells, "CELLS_PER_WRITE", 1000)
    book, array, writes = excel.open(), np.arange(3300.0).reshape(-1, 3) / 7, []
    excel.com.before_write = lambda target, value: writes.append(target)
    cells.write_block(book.sheets[0], Block(2, 1, array))
    assert [each.Rows.Count for each in writes] == [333, 333, 333, 101]
    assert book.sheets[0]["B3:D1102"].value == array.tolist()


@pytest.mark.parametrize("language", [GERMAN, GERMAN_INPUT])
def test_formats_and_lists_on_a_german_excel(excel, tmp_path, language):
    excel.com.language = language
    sheet = Sheet(
        "RV One",
        (Block(0, 0, [[1234.5]], Style(number_format="#,##0.00")),),
        colourings=(Colouring(Area(0, 0), 0.5, 1.5, "#FF0000"),),
        drop_downs=(DropDown(Area(1, 0), ("paid", "incurred"), strict=True),),
    )
    book = excel.open()
    assert not paint(book, Report((sheet,)), "results").lacking
    book.api.SaveCopyAs(tmp_path / "saved.xlsx")
    saved = openpyxl.load_workbook(tmp_path / "saved.xlsx")["RV One"]
    assert saved["A1"].number_format == "#,##0.00"
    assert [each.rules[0].formula for each in saved.conditional_formatting] == [["0.5", "1.5"]]
    (rule,) = saved.data_validations.dataValidation
    assert (rule.formula1, rule.showErrorMessage) == ('"paid,incurred"', True)


def test_links_follow_a_rerun_and_names_follow_a_figure_that_moves(book):
    paint(book, report(2), "results")
    assert links(book) == [2, 2, 2, 2]
    paint(book, report(3, row=4), "results")
    assert links(book)[::2] == [3, 3]
    assert read(book, "'RV One'!B2") is None


def test_links_are_current_after_a_run_in_manual_mode(excel, book):
    excel.app.calculation = "manual"
    paint(book, report(2), "results")
    assert book.sheets["Sheet1"]["A1"].value == 2
    assert excel.app.calculation == "manual"


def test_what_a_run_leaves_out_shows_no_old_figure(book):
    paint(book, report(9, sheets=["RV Other"]), "other")
    paint(book, report(2, sheets=["RV One"]), "results")
    assert links(book) == [2, 2, NA, NA]
    assert (read(book, "'RV Two'!A1"), read(book, "RV_Other")) == (LEFT_OUT, 9)
    paint(book, report(3), "results")
    assert links(book) == [3, 3, 3, 3]


def test_marks_survive_renaming_and_saving_and_a_copy_is_left_alone(excel, book, tmp_path):
    book.sheets["RV One"].name = "Ann's figures"
    book.api.document.Sheets.copyByName("RV Two", "Last quarter", 3)
    book.api.SaveCopyAs(tmp_path / "saved.xlsx")
    book = excel.open(tmp_path / "saved.xlsx")
    painted = paint(book, report(2), "results")
    assert painted.titles == {"RV One": "Ann's figures", "RV Two": "RV Two"}
    assert book.sheet_names == ["Sheet1", "Ann's figures", "RV Two", "Last quarter"]
    assert links(book) == [2, 2, 2, 2]
    assert read(book, "'Last quarter'!B2") == 1


def test_a_deleted_sheet_comes_back_with_its_names(book):
    book.sheets["RV One"].delete()
    paint(book, report(2), "results")
    assert links(book)[0] == 2


def take_sheet(book):
    book.sheets["RV Two"].delete()
    book.sheets.add("rv two", after=book.sheets[-1])["A1"].value = "mine"


def redefine_name(book):
    book.names["RV_Two"].refers_to = "=Sheet1!$A$1"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (take_sheet, "a sheet 'rv two' that the ribbon did not make"),
        (lambda book: book.names.add("rv_new", "=Sheet1!$A$1"), "a name RV_New"),
        (redefine_name, "a name RV_Two"),
        (lambda book: book.sheets["RV Two"].api.uno.protect(""), "'RV Two'!A1: The sheet is prot"),
        (lambda book: book.api.document.protect(""), "structure is protected"),
    ],
)
def test_nothing_is_touched_when_anything_is_in_the_way(book, change, message):
    change(book)
    before = everything(book)
    with pytest.raises(InputError, match=message):
        paint(book, report(2, sheets=("RV One", "RV Two", "RV New")), "results")
    assert everything(book) == before


def test_a_failure_half_way_leaves_no_figure(excel, book):
    before = excel.state()
    fail_on(excel, "RV Two")
    with pytest.raises(FileError, match=r"out of memory.*show #N/A"):
        paint(book, report(2), "results")
    assert excel.state() == before
    assert links(book) == [NA] * 4
    assert read(book, "'RV One'!A1") == read(book, "'RV Two'!A1") == UNFINISHED
    paint(book, report(3), "results")
    assert links(book) == [3] * 4


def test_old_figures_are_gone_even_if_nothing_can_be_tidied(excel, book):
    def interrupt(canvas, write=Canvas.write):
        if canvas.plan.name == "RV Two":
            raise KeyboardInterrupt
        write(canvas)

    with pytest.raises(KeyboardInterrupt), mock.patch.object(Canvas, "write", interrupt):
        paint(book, report(2), "results")
    assert links(book) == [2, 2, NA, NA]


def test_a_failed_hand_over_leaves_nothing_behind(excel):
    book = excel.open()
    before = everything(book)
    fail_on(excel, "RV Two")
    with pytest.raises(ComError):
        hand_over(book, report(1))
    assert everything(book) == before


def test_no_printer_and_a_hidden_sheet_do_not_stop_a_run(book, monkeypatch):
    def no_printer(sheet, page):
        raise ComError("no printer")

    monkeypatch.setattr(windows, "set_page", no_printer)
    book.sheets["RV Two"].visible = False
    for _ in range(2):
        painted = paint(book, report(2, sheets=("RV One", "RV Two", "RV New")), "results")
        assert painted.lacking == ["Excel could not finish the print set-up (no printer)."]
    assert links(book) == [2] * 4
    assert not book.sheets["RV Two"].visible


def test_charts_are_replaced_follow_a_renamed_sheet_and_spare_the_users(book):
    at = Reference("RV Two", Area(1, 1))
    points = Series(at, at, at, line="none", markers=True)
    charts = tuple(
        Chart(kind, Area(3, column, 9, 4), (points,), kind=kind)
        for column, kind in ((0, "scatter"), (4, "column"))
    )
    plain = report(2)
    charted = replace(plain, sheets=(replace(plain.sheets[0], charts=charts), plain.sheets[1]))
    book.sheets["RV One"].charts.add(name="Mine", style=None)
    book.sheets["RV Two"].name = "Points"
    for _ in range(2):
        assert not paint(book, charted, "results").lacking
    mine, *drawn = book.sheets["RV One"].charts
    assert mine.name == "Mine"
    assert [(each.title, each.series[0].name) for each in drawn] == [
        ("scatter", "=Points!$B$2"),
        ("column", "=Points!$B$2"),
    ]
