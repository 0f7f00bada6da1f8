"""The contents, and what prints."""

import re

import openpyxl
import pytest

import reservar_xl as rx
from reservar_xl.core.shipped import shipped
from reservar_xl.report.contents import SHOWS, with_contents
from tests.support.excel.calc import properties

DATA = {"RV Model Matrix", "RV Rank Matrix", "RV Simulations", "RV Chart Data", "RV Residuals"}


@pytest.fixture(scope="module")
def results():
    return rx.run(shipped("workbooks") / "study.xlsx", sims=1000)


@pytest.mark.slow
def test_the_contents_link_every_other_sheet(results, tmp_path):
    book = openpyxl.load_workbook(results.save(tmp_path / "results.xlsx"))
    links = {c.value: c.hyperlink.location for c in book["RV Contents"]["A"] if c.hyperlink}
    others = [name for name in book.sheetnames if name != "RV Contents"]
    assert links == {name: f"'{name}'!A1" for name in others}
    assert book.sheetnames[:2] == ["RV Summary", "RV Contents"]
    again = with_contents(results.report())
    assert [sheet.name for sheet in again.sheets] == book.sheetnames


@pytest.mark.slow
@pytest.mark.parametrize("book", ["study.xlsx", "portfolio.xlsx"])
def test_every_sheet_is_described_and_no_data_sheet_prints(book):
    asked = {"sims": 300, "discount": 0.03, "one_year": True}
    sheets = rx.run(shipped("workbooks") / book, **asked).report().sheets
    assert {sheet.name for sheet in sheets} - {*SHOWS} == {"RV Contents"}
    for sheet in sheets:
        filled = any(block.area.overlaps(sheet.page.area or block.area) for block in sheet.blocks)
        assert filled == sheet.page.printed
        assert not (filled and sheet.name in DATA)
        texts = (each for block in sheet.blocks for row in block.cells() for each in row)
        for text in (each for each in texts if isinstance(each, str)):
            assert not re.search(r"\.\d{7}|Criterion \d", text), (sheet.name, text)


def test_the_example_prints_in_about_ten_pages_in_calc(calc, results, tmp_path):
    document = calc.open(results.save(tmp_path / "results.xlsx"))
    printed = tmp_path / "results.pdf"
    document.storeToURL(printed.as_uri(), properties(FilterName="calc_pdf_Export"))
    assert 8 <= len(re.findall(rb"/Type ?/Page\b", printed.read_bytes())) <= 12


def test_the_links_of_an_open_workbook_follow_a_renamed_sheet(excel, tmp_path):
    from tests.support.books import Edited

    book = excel.open(Edited(tmp_path).settings(sims=200, rows_shown=5, diagnostics="no").save())
    assert excel.press("run") == ""
    book.sheets["RV Percentiles"].name = "Board's table"
    assert excel.press("run") == ""
    cell = book.sheets["RV Contents"]["A6"]
    assert cell.value == "RV Percentiles"
    assert cell.formula == """=HYPERLINK("#'Board''s table'!$A$1","RV Percentiles")"""
