import errno
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reservar_xl.core.errors import FileError, InputError
from reservar_xl.report.document import styles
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
from reservar_xl.report.writers import xlsx
from reservar_xl.report.writers.xlsx import check_writable, write_xlsx

SMALL = Report((Sheet("S", (Block(0, 0, [[1]]),)),))


def written(sheet, folder, **options):
    write_xlsx(Report((sheet,)), folder / "out.xlsx")
    return openpyxl.load_workbook(folder / "out.xlsx", **options).active


@pytest.fixture(params=["in memory", "streamed"])
def either_mode(request, monkeypatch):
    if request.param == "streamed":
        monkeypatch.setattr(xlsx, "STREAMING_CELLS", 0)


def test_strings_stay_text(tmp_path, either_mode):
    texts = ["=1+1", "{=A1}", "007", "https://example.com", "@x", "<r>a&b</r>", "#N/A", "é"]
    row = written(Sheet("S", (Block(0, 0, [texts]),)), tmp_path)[1]
    assert [(cell.value, cell.data_type) for cell in row] == [(text, "s") for text in texts]
    assert not any(cell.hyperlink for cell in row)


def test_blocks_side_by_side_keep_values_blanks_and_styles(tmp_path, either_mode):
    left = Block(0, 0, np.array([[1.5, np.nan], [np.inf, 4]]), row_styles={-1: Style(bold=True)})
    right = Block(0, 2, [[np.int64(7), True], [None]], styles.INPUT, {0: styles.PERCENT})
    sheet = written(Sheet("S", (right, left)), tmp_path)
    assert list(sheet.values) == [(1.5, None, 7, True), (None, 4, None, None)]
    assert (sheet["B1"].font.b, sheet["B2"].font.b) == (False, True)
    assert sheet["C2"].number_format == "0.0%"
    assert sheet["D2"].fill.fgColor.rgb == "FFFFFBEB"
    assert sheet["D2"].border.left.style == "thin"
    assert [path.name for path in tmp_path.iterdir()] == ["out.xlsx"]


def test_a_formula_carries_its_value(tmp_path):
    sheet = Sheet("S", (Block(0, 0, [[2, Formula("=A1*3", 6)]]),))
    assert written(sheet, tmp_path)["B1"].value == "=A1*3"
    assert written(sheet, tmp_path, data_only=True)["B1"].value == 6


def test_sheet_furniture(tmp_path):
    cell = Reference("It's", Area(0, 0))
    series = (Series(cell, cell, cell),)
    charts = (
        Chart("Motor!A1", Area(5, 1, 10, 4), series),
        Chart("Bars", Area(20, 1, 10, 4), series, kind="column"),
    )
    lists = (DropDown(Area(1, 0, 2), ("a", "b"), strict=True), DropDown(Area(1, 1), cell))
    sheet = Sheet(
        "It's",
        (Block(0, 0, [[1]]),),
        widths=(20, 30),
        heights={0: 33},
        frozen=(1, 2),
        charts=charts,
        colourings=(Colouring(Area(0, 0, 3), 1, 2, "#FF0000"),),
        drop_downs=lists,
    )
    sheet = written(sheet, tmp_path)
    assert (sheet.freeze_panes, sheet.row_dimensions[1].height) == ("C2", 33)
    rules = sheet.data_validations.dataValidation
    assert [(str(rule.sqref), rule.formula1, rule.showErrorMessage) for rule in rules] == [
        ("A2:A3", '"a,b"', True),
        ("B2", "'It''s'!$A$1", False),
    ]
    assert sheet.conditional_formatting["A1:A3"][0].formula == ["1", "2"]
    scatter, columns = sheet._charts
    assert (scatter.tagname, columns.tagname) == ("scatterChart", "barChart")
    assert scatter.title.tx.strRef is None
    assert (scatter.anchor.to.row, scatter.anchor.to.col) == (14, 4)


def test_a_list_that_excel_would_split_is_refused(tmp_path):
    with pytest.raises(ValueError, match="Refer to cells"):
        written(Sheet("S", (), drop_downs=(DropDown(Area(0, 0), ("a,b",)),)), tmp_path)


looks = st.dictionaries(st.integers(0, 4), st.sampled_from([styles.NOTE, styles.TITLE]))


@given(looks, looks)
def test_styled_areas_cover_each_cell_once_with_rows_over_columns(by_column, by_row):
    block = Block(2, 3, np.zeros((5, 5)), styles.COUNT, by_column, by_row)
    found = [
        ((area.row + down - 2, area.column + across - 3), style)
        for area, style in Sheet("S", (block,)).styled_areas()
        for down, across in np.ndindex(area.rows, area.columns)
    ]
    assert sorted(place for place, _ in found) == list(np.ndindex(5, 5))
    for (row, column), style in found:
        assert style == styles.COUNT | by_column.get(column, Style()) | by_row.get(row, Style())


def test_a_big_table_is_few_rectangles():
    alike = dict.fromkeys(range(1, 10), styles.COUNT)
    block = Block(0, 0, np.zeros((10_000, 10)), column_styles=alike, row_styles={-1: styles.NOTE})
    assert len(list(block.styled_areas())) == 4


def test_blocks_may_not_overlap_or_leave_the_sheet():
    with pytest.raises(ValueError, match="overlaps"):
        Sheet("S", (Block(0, 0, [[1, 2]]), Block(0, 1, [[3]])))
    with pytest.raises(InputError, match="1,048,576 rows"):
        Sheet("S", (Block(1_048_575, 0, [[1], [2]]),))


@pytest.mark.parametrize(
    ("owner", "step", "error", "cure"),
    [
        (zipfile.ZipFile, "write", OSError(errno.ENOSPC, "No space"), "disk is full"),
        (Path, "replace", PermissionError(errno.EACCES, "Denied"), "open in Excel, close it"),
    ],
)
def test_a_failure_leaves_the_earlier_file_and_no_litter(
    tmp_path, monkeypatch, either_mode, owner, step, error, cure
):
    def fail(*_):
        raise error

    path = tmp_path / "out.xlsx"
    path.write_bytes(b"earlier")
    monkeypatch.setattr(owner, step, fail)
    with pytest.raises(FileError, match=cure):
        write_xlsx(SMALL, path)
    assert path.read_bytes() == b"earlier"
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("attempt", [check_writable, lambda path: write_xlsx(SMALL, path)])
class TestUnwritable:
    def test_missing_folder(self, tmp_path, attempt):
        with pytest.raises(FileError, match=r"does not exist\. Create it"):
            attempt(tmp_path / "absent" / "out.xlsx")

    def test_folder(self, tmp_path, attempt):
        with pytest.raises(FileError, match="Give a file name"):
            attempt(tmp_path)

    @pytest.mark.parametrize(
        ("lock", "program"), [("~$out.xlsx", "Excel"), (".~lock.out.xlsx#", "LibreOffice")]
    )
    def test_open_file(self, tmp_path, attempt, lock, program):
        (tmp_path / "out.xlsx").touch()
        (tmp_path / lock).touch()
        with pytest.raises(FileError, match=f"open in {program}. Close it"):
            attempt(tmp_path / "out.xlsx")


def test_checking_leaves_nothing_behind(tmp_path):
    check_writable(tmp_path / "out.xlsx")
    assert not list(tmp_path.iterdir())
