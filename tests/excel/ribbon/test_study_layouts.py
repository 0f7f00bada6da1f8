"""The sums of weights as the sheet is edited, and the buttons on a sheet in the first layout."""

import shutil
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from reservar_xl.excel.live.book import LiveBook
from reservar_xl.report.writers.xlsx import write_xlsx
from reservar_xl.study.sheet.load import load_study
from tests import promises
from tests.support.excel.engine_base import ComError
from tests.support.excel.pressed import beside
from workbooks.build import study as example

RELEASED = Path(promises.__file__).parent / "releases" / "0.1.0"


@pytest.fixture
def book(excel, tmp_path):
    write_xlsx(example(), tmp_path / "study.xlsx")
    return excel.open(tmp_path / "study.xlsx")


def table(book):
    """The row of the weights' headings, the headings, and each origin's sum."""
    cells = LiveBook(book).sheet("RV Study")
    top, end = (cells.column(0).index(each) for each in ("Origin", "Settings"))
    headings = [each for each in cells.row(top) if each is not None]
    at = cells.row(top).index("Total weight")
    return top, headings, [cells[row, at] for row in range(top + 1, end) if cells[row, 0]]


def filled_areas(book, folder):
    """Where a wrong sum stands out, and the limits between which it does."""
    book.api.SaveCopyAs(folder / "copy.xlsx")
    rules = openpyxl.load_workbook(folder / "copy.xlsx")["RV Study"].conditional_formatting
    return {
        str(each.sqref): sorted(tuple(map(float, rule.formula)) for rule in each.rules)
        for each in rules
    }


def test_the_sums_follow_weights_models_and_origins_added_by_hand(book):
    sheet, (top, headings, sums) = book.sheets["RV Study"], table(book)
    assert sums == pytest.approx([1] * 10)
    sheet[top + 1, 1].value = sheet[top + 1, 1].value + 0.1
    sheet[top, len(headings)].value = [["Typed"], [0.2]]
    sheet[top + 11, 0].value = [2026, 0.3, 0.4]
    assert table(book)[2] == pytest.approx([1.3, *[1] * 9, 0.7])
    for column in (len(headings) - 1, 1):
        sheet.api.uno.Columns.insertByIndex(column, 1)
        sheet[top, column].value = [["Inserted"], [0.05]]
    assert table(book)[2] == pytest.approx([1.4, *[1] * 9, 0.7])


def test_add_model_keeps_the_sums_last_and_live(excel, book, tmp_path):
    sheet, (top, before, _) = book.sheets["RV Study"], table(book)
    moved = sheet[top + 10, 0].resize(1, 4).value
    sheet[top + 10, 0].resize(1, 4).value = [None] * 4
    sheet.range(f"{top + 2}:{top + 2}").insert("down")
    sheet[top + 1, 0].value = moved
    for _ in range(2):
        assert excel.press("add_model") == ""
    top, headings, sums = table(book)
    assert headings == [*before[:-1], "Model 4", "Model 5", "Total weight"]
    assert sums == pytest.approx([1] * 10)
    assert not load_study(LiveBook(book)).weights[:, 3:].any()
    sheet[top + 1, 4].value = [0.25, 0.5]
    sheet[top + 12, 0].value = ["All", 0.5]
    assert table(book)[2] == pytest.approx([1.75, *[1] * 9, 0.5])
    ((area, (low, high)),) = filled_areas(book, tmp_path).items()
    assert area == f"G{top + 2}:G{top + 13}"
    assert low[0] < 0 < 0.99999 < low[1] < 1 < high[0] < 1.00001 < 100 < high[1]


def test_add_model_that_fails_puts_the_sums_back(excel, book):
    def refuse(cells, value):
        if str(value).startswith("=A"):
            raise ComError("out of memory")

    before = table(book)
    excel.com.before_write = refuse
    assert "out of memory" in excel.press("add_model")
    assert table(book) == before
    assert len(load_study(LiveBook(book)).models) == 3


def test_the_buttons_edit_a_study_with_its_settings_first(excel, tmp_path):
    book = excel.open(Path(shutil.copy(RELEASED / "study.xlsx", tmp_path)))
    before = load_study(LiveBook(book))
    for _ in range(3):
        assert excel.press("add_model") == ""
    after = load_study(LiveBook(book))
    np.testing.assert_array_equal(after.weights, np.pad(before.weights, ((0, 0), (0, 3))))
    sims = after.cells["sims"]
    book.sheets["RV Study"][sims.row, sims.column].value = 200
    assert excel.press("rank_tying") == ""
    assert beside(book, "RV Study", "tie") == beside(book, "RV Log", "tie") == "rank"
