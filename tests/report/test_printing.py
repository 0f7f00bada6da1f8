"""The contents, and what prints."""

import re

import numpy as np
import openpyxl
import pytest

import reservar_xl as rx
from reservar_xl.core.shipped import shipped
from reservar_xl.report.contents import SHOWS, with_contents
from tests.support.results import cells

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


@pytest.mark.slow
def test_a_chart_stores_the_points_of_its_cells_and_no_zero_for_a_blank(results, tmp_path):
    book = openpyxl.load_workbook(results.save(tmp_path / "results.xlsx"))
    gaps = 0
    for chart in (*book["RV Summary"]._charts, *book["RV Charts"]._charts):
        for points in (each.numRef for line in chart.series for each in (line.xVal, line.yVal)):
            held = np.ravel(cells(book, points.f)).tolist()
            stored = {point.idx: float(point.v) for point in points.numCache.pt}
            expected = {at: value for at, value in enumerate(held) if value is not None}
            assert stored == pytest.approx(expected)
            gaps += len(held) - len(expected)
    assert gaps > 100


@pytest.mark.slow
def test_the_opening_counts_every_check_that_the_diagnostics_mark(tmp_path):
    results = rx.run(shipped("workbooks") / "taylor_ashe.xlsx", sims=500)
    book = openpyxl.load_workbook(results.save(tmp_path / "results.xlsx"))
    rows = list(book["RV Diagnostics"].values)
    overview = rows[: [row[0] for row in rows].index("What to review")]
    marked = sum(row.count("review") for row in overview)
    assert book["RV Summary"]["A4"].value == (
        f"No warnings. RV Diagnostics marks {marked} checks for review."
    )
