"""The diagnostics in a study, and the figures behind them in formulas."""

import openpyxl
import pytest

import reservar_xl as rx
from reservar_xl.excel.formulas.functions.diagnostics import _TABLES
from reservar_xl.reading.region import Region
from reservar_xl.validation.diagnostics.diagnosis import EVIDENCE
from tests.support.books import EXAMPLES, Edited, reservar
from tests.support.formulas import call

BOOK = EXAMPLES / "study.xlsx"
PAID = rx.read_triangle(BOOK, range="Motor_paid")


@pytest.mark.slow
def test_a_study_writes_the_verdicts(capsys, tmp_path):
    found = rx.diagnose(PAID)
    expected = [[check.name, check.verdict, check.p_value] for check in found.checks]
    reservar(capsys, "run", BOOK, "-o", tmp_path / "out.xlsx", "--set", "sims=200")
    sheet = openpyxl.load_workbook(tmp_path / "out.xlsx")["RV Diagnostics"]
    written = [list(row[:3]) for row in sheet.values]
    for name, verdict, p_value in expected:
        assert p_value is None or [name, verdict, pytest.approx(p_value)] in written
    assert len(sheet._charts) >= 5


def test_formulas_give_the_figures_behind_a_verdict():
    assert _TABLES == EVIDENCE
    paid = Region.of(PAID.values)
    actual = call("DIAGNOSTICS", paid, None, "holdout", None, None, "column=actual")[0][0]
    assert actual == pytest.approx(sum(PAID.increments[row, 9 - row] for row in range(1, 9)))
    grid = call("RESIDUALS", paid, None, None, "labels=no")
    assert (grid[0][0], grid[0][1]) == (None, rx.diagnose(PAID).residuals.values[0])


@pytest.mark.slow
def test_a_study_can_leave_the_diagnostics_out(capsys, tmp_path):
    book, out = Edited(tmp_path).settings(sims=200).save(), tmp_path / "out.xlsx"
    assert reservar(capsys, "run", book, "-o", out, "--set", "diagnostics=no")[0] == 0
    assert not {"RV Diagnostics", "RV Residuals"} & set(openpyxl.load_workbook(out).sheetnames)
