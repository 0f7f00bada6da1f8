"""The shipped VBA, run by LibreOffice Calc in real cells, calling xlwings' server code."""

import itertools
import re
from dataclasses import replace

import pytest

from reservar_xl.excel.formulas.catalogue import FORMULAS
from reservar_xl.report.writers.xlsx import write_xlsx
from tests.support.excel.wrapped import wrapped
from workbooks.tour import CALLS, tour

PAID = ((100.0, 150.0, 165.0), (200.0, 320.0, ""), (300.0, "", ""))
RESERVE = 320 * 1.1 - 320 + 300 * (470 / 300) * 1.1 - 300
TOTAL = '"reserve";"Total"'
NUMBERS = itertools.count()


def cells_of(table):
    return tuple(tuple("" if cell is None else cell for cell in row) for row in table)


def block_of(sheet, row, column, table):
    return sheet[row : row + len(table), column : column + len(table[0])]


@pytest.fixture(scope="module")
def opened(calc, tmp_path_factory):
    """The tour with its results as plain values, so that each formula is tried on its own."""
    folder, report = tmp_path_factory.mktemp("wrapped"), tour()
    sheets = tuple(
        replace(sheet, blocks=tuple(replace(block, spilled_by=None) for block in sheet.blocks))
        for sheet in report.sheets
    )
    write_xlsx(replace(report, sheets=sheets), folder / "tour.xlsx")
    with wrapped(calc, folder / "tour.xlsx", folder) as made:
        for call in CALLS:  # the file holds 16 digits, one fewer than the results have
            page = made[0].Sheets[call.sheet]
            at = page[call.address].CellAddress
            block_of(page, at.Row, at.Column, call.result).DataArray = cells_of(call.result)
        for block in next(sheet for sheet in sheets if sheet.name == "Records").blocks:
            table = list(block.cells())
            block_of(made[0].Sheets["Records"], block.row, 0, table).DataArray = cells_of(table)
        yield made


@pytest.fixture
def requests(opened):
    opened[1].clear()
    return opened[1]


@pytest.fixture
def sheet(opened):
    """A new sheet with a triangle in B4:D6."""
    sheets, name = opened[0].Sheets, f"Try{next(NUMBERS)}"
    sheets.insertNewByName(name, sheets.Count)
    sheets[name]["B4:D6"].DataArray = PAID
    yield sheets[name]
    sheets.removeByName(name)


def enter(sheet, address, formula):
    cell = sheet[address]
    cell.Formula = formula
    cell.Value  # noqa: B018 - Calc computes a cell when it is read
    return cell


def in_calc(formula):
    """Calc gives VBA a 0 for a skipped argument, so a blank cell stands in for one."""
    pieces = formula.split('"')
    pieces[::2] = [re.sub(r", *(?=,)", ",A1", piece).replace(",", ";") for piece in pieces[::2]]
    return '"'.join(pieces)


def test_the_tour_uses_every_formula():
    assert {call.text[1:].partition("(")[0] for call in CALLS} == set(FORMULAS)


@pytest.mark.parametrize("call", CALLS, ids=lambda call: call.text)
def test_a_formula_in_a_cell_equals_python(sheet, requests, call):
    block = block_of(sheet, 10, 0, call.result)
    block.ArrayFormula = in_calc(call.text)
    assert block.DataArray == cells_of(call.result)
    assert requests


def test_mack_recalculates_when_a_triangle_cell_changes_and_only_then(sheet, requests):
    cell = enter(sheet, "F1", f"=RESERVAR_MACK(B4:D6;{TOTAL})")
    assert cell.Value == pytest.approx(RESERVE)
    requests.clear()
    sheet["H9"].Value = 1
    assert cell.Value == pytest.approx(RESERVE)
    assert not requests
    sheet["B6"].Value = 600
    assert cell.Value == pytest.approx(RESERVE + 300 * (470 / 300 * 1.1 - 1))


def test_a_failure_is_an_error_value_until_the_data_are_mended(sheet):
    cell = enter(sheet, "F1", f"=RESERVAR_MACK(B4:D6;{TOTAL})")
    why = enter(sheet, "F2", "=RESERVAR_WHY(F1)")
    sheet["C5"].String = "n/a yet"
    assert cell.String == "Error 2015"  # how Calc shows CVErr(xlErrValue); Excel shows #VALUE!
    sheet["C5"].Value = 320
    assert cell.Value == pytest.approx(RESERVE)
    assert why.String == ""


def test_whole_columns_lose_their_blank_end_and_keep_a_late_value(sheet, requests):
    assert enter(sheet, "F1", f"=RESERVAR_MACK(B:D;{TOTAL})").Value == pytest.approx(RESERVE)
    assert {len(request[4]) for request in requests} == {6}
    sheet["D1500"].Value = 1
    sheet["F1"].Value  # noqa: B018
    assert len(requests[-1][4]) == 1500


def test_an_array_constant_is_a_triangle(sheet):
    cell = enter(sheet, "F1", f'=RESERVAR_MACK({{100;150;165|200;320;""|300;"";""}};{TOTAL})')
    assert cell.Value == pytest.approx(RESERVE)
