"""Suggested weights through the command line, a formula and Python."""

import numpy as np
import openpyxl
import pytest

import reservar_xl as rx
from reservar_xl.reading.files import open_book
from reservar_xl.reading.region import Region
from reservar_xl.study.sheet.load import load_study
from reservar_xl.study.sheet.weights import read_weights
from reservar_xl.study.suggest import suggest_for_study
from tests.support.books import EXAMPLES, reservar
from tests.support.formulas import call

BOOK = EXAMPLES / "study.xlsx"


@pytest.mark.slow
def test_the_formula_gives_what_python_does():
    paid = rx.read_triangle(BOOK, range="Motor_paid").values
    incurred = rx.read_triangle(BOOK, range="Motor_incurred").values
    expected = rx.suggest_weights(paid, incurred=incurred).summary()
    headings, *rows = call("WEIGHTS", Region.of(paid), Region.of(incurred))
    assert headings[1:] == list(expected.columns)
    assert [row[3] for row in rows] == pytest.approx(expected["suggested"].tolist())
    assert [row[4] for row in rows] == expected["reason"].tolist()
    assert expected["score"].notna().all()


@pytest.mark.slow
def test_the_command_writes_a_table_that_a_study_can_read(capsys, tmp_path):
    study = load_study(open_book(BOOK))
    found = suggest_for_study(study)
    assert found.present == pytest.approx(study.weights)
    assert not np.allclose(found.weights, found.present)
    status, out, _ = reservar(capsys, "weights", BOOK, "-o", tmp_path / "out.xlsx")
    assert status == 0
    assert all(reason in out for reason in found.reasons)

    rows = list(openpyxl.load_workbook(tmp_path / "out.xlsx")["RV Weights"].values)
    top = [row[0] for row in rows].index("Origin")
    copied = Region.of([list(row) for row in rows[top : top + len(study.origins) + 1]])
    assert read_weights(copied, found.names, study.origins) == pytest.approx(found.weights)
