"""A sheet that is written by rows reads back as the one that XlsxWriter writes cell by cell."""

import math

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reservar_xl.report.document import styles
from reservar_xl.report.document.sheets import Block, Formula, Link, Report, Sheet
from reservar_xl.report.writers import xlsx

AWKWARD = [
    *("=1+1", "100%s", " a ", "<r>x</r>", '</c><c r="A1">', "a\nb", "\0\x1b", "_x0041_", "é€", ""),
    *(True, False, 1, 0, -0.0, 1e-300, 1 / 3, 2**60, math.nan, math.inf, None),
    *(np.float32(0.5), np.int64(3), np.True_, Formula("1+1", 2), Formula('"a"', "a")),
]
VALUES = st.one_of(st.sampled_from(AWKWARD), st.floats(-1e30, 1e30))


def read_back(sheet, path, streaming, large):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(xlsx, "STREAMING_CELLS", 0 if streaming else math.inf)
        patch.setattr(xlsx, "LARGE_CELLS", 1 if large else math.inf)
        xlsx.write_xlsx(Report((Sheet("First", (Block(0, 0, [["a", 1]]),)), sheet)), path)
    found = []
    for cached in (False, True):
        for page in openpyxl.load_workbook(path, data_only=cached):
            found += [(at, row.height) for at, row in page.row_dimensions.items() if row.height]
            found += [
                (c.coordinate, c.value, c.data_type, c.number_format, c.font.b, c.fill.fgColor.rgb)
                for row in page.iter_rows()
                for c in row
            ]
    return found


def assert_alike(rows, folder, streaming):
    blocks = (
        Block(1, 1, rows, styles.COUNT, {0: styles.LABEL}, {-1: styles.TOTAL_ROW}),
        Block(0, 0, np.arange(4)[:, None]),
        Block(len(rows) + 4, 25, np.array([[0.1, 2e20, 3], [4, 5, 6]]), styles.PERCENT),
        Block(len(rows) + 6, 0, np.array([[np.nan, 1]])),
    )
    empty = {} if streaming else {len(rows) + 3: 30}  # XlsxWriter streams no empty row
    sheet = Sheet("S", blocks, heights={0: 24.5, 1: 15} | empty)
    by_cells = read_back(sheet, folder / "a.xlsx", streaming, large=False)
    assert read_back(sheet, folder / "b.xlsx", streaming, large=True) == by_cells


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("streaming", [False, True])
def test_every_kind_of_value(tmp_path, streaming):
    assert_alike([AWKWARD, AWKWARD[::-1], AWKWARD[:3]], tmp_path, streaming)


@pytest.mark.slow
@settings(max_examples=8)
@given(st.lists(st.lists(VALUES, min_size=1, max_size=5), min_size=1, max_size=5), st.booleans())
def test_any_rows(tmp_path_factory, rows, streaming):
    assert_alike(rows, tmp_path_factory.mktemp("rows"), streaming)


def test_a_link_stays_in_its_cell(tmp_path, monkeypatch):
    monkeypatch.setattr(xlsx, "LARGE_CELLS", 1)
    sheet = Sheet("Ann's", (Block(3, 1, [[1, Link("Ann's")]]),))
    xlsx.write_xlsx(Report((sheet,)), tmp_path / "a.xlsx")
    cell = openpyxl.load_workbook(tmp_path / "a.xlsx").active["C4"]
    assert (cell.value, cell.hyperlink.location) == ("Ann's", "'Ann''s'!A1")
