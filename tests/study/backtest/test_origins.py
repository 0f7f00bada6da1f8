"""The back-test origin by origin, against figures worked out by hand."""

import json

import numpy as np
import openpyxl
import pandas as pd
import pytest

import reservar_xl as rx
from reservar_xl.study.backtest.origins import origin_marks, origin_scores
from reservar_xl.study.backtest.squares import Past, Square
from tests.support.books import reservar

PAID = np.array(
    [[100, 150, 165, 170], [200, 320, 340, 330], [300, 420, 480, 490], [90, 160, 170, 180]]
)


@pytest.fixture
def path(tmp_path):
    rows = [(2001 + i, j + 1, paid, paid + 40, 500) for (i, j), paid in np.ndenumerate(PAID)]
    frame = pd.DataFrame(rows, columns=["origin", "lag", "paid", "incurred", "premium"])
    frame.to_csv(tmp_path / "square.csv", index=False)
    return tmp_path / "square.csv"


def test_the_marks_of_two_simulations():
    past = Past(rx.Triangle([[10, 20, 30], [10, 20, None], [10, None, None]]))
    square = Square(past, np.array([0.0, -2, 30]), 300, True)
    newest, older, total = origin_marks(rx.Simulations([[0, -4, 10], [0, 8, 30]]), square)
    # The CRPS of two points is their mean distance from the outcome, less a quarter of their gap.
    assert newest == pytest.approx((1, 20, 30, 75, -0.1, -10 / 40, (10 - 5) / 100, 0))
    assert older == pytest.approx((2, 2, -2, 50, 0.04, 4 / 18, (6 - 3) / 100, 0.5))
    assert total == pytest.approx((0, 22, 28, 50, -6 / 300, -6 / 88, (16 - 8) / 300, 0))
    expected = 2, 1, -0.03, 0.07, (10 / 40 + 4 / 18) / 2, 0.04, 0, 0.25, 0.5
    assert origin_scores([newest, older]) == pytest.approx(expected)


def test_each_origin_meets_its_own_outcome(path):
    table = rx.backtest(path, models="mack", sims=20_000, workers=1).by_origin()
    assert list(table.index) == ["Age 3", "Age 2", "Age 1", "All origins", "Total"]
    assert table.negative_outcomes.tolist() == pytest.approx([1, 0, 0, 1 / 3, 0])
    assert table.bias["Age 3"] == pytest.approx((340 * 5 / 165 + 10) / 500, rel=0.01)


def test_the_default_is_tested_up_to_the_last_age(path):
    marks = rx.backtest(path, sims=2000, workers=1).books[0].marks
    # Case reserves of 40 stay open in all four origins, and are no part of the outcome.
    assert marks["Incurred Mack"].mean - marks["Paid Mack"].mean > 120
    assert marks["Blend, Model Tying"].mean == pytest.approx(marks["Paid Mack"].mean, abs=30)


@pytest.mark.slow
def test_the_command_gives_the_table_at_each_door(path, tmp_path, capsys):
    shared = "backtest", path, "--sims", 100, "--workers", 1, "--checkpoint", tmp_path
    out = reservar(capsys, *shared, "--json", "-o", tmp_path / "out.xlsx")[1]
    found = json.loads(out)["by_origin"]["Blend, Model Tying"]["Age 1"]
    sheet = openpyxl.load_workbook(tmp_path / "out.xlsx")["RV Backtest Origins"]
    row = next(row for row in sheet.values if row[0] == "Age 1")
    assert row[1:10] == pytest.approx(list(found.values()))
    assert "All origins" in reservar(capsys, *shared)[1]
