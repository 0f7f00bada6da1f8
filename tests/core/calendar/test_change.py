"""The change since last time, between closes within a year."""

import numpy as np
import pytest

import reservar_xl as rx
from reservar_xl.report.exhibits.study.record import record
from reservar_xl.report.input_sheets.study import as_cells
from reservar_xl.study.change.compare import compare_records
from reservar_xl.study.change.previous import record_in
from tests.support.calendars import squares


def close(quarters):
    """The record of a book that develops just as expected, so many quarters into 2025."""
    square = squares(6, 4, noise=0)[0][:, :20]
    values = np.where(np.add.outer(4 * np.arange(6), range(20)) < 20 + quarters, square, np.nan)
    drawn = rx.mack(rx.Triangle(values, range(2020, 2026))).simulate(10)
    return record_in(as_cells(record({"Motor": drawn}).sheets[0]), "a run"), square[-1, -1]


@pytest.mark.parametrize(("old", "new"), [(1, 2), (2, 3), (2, 4)])
def test_exposure_earned_since_is_no_change_in_ultimate(old, new):
    (before, ultimate), (after, _) = close(old), close(new)
    walk = compare_records(before, after).total.selected
    assert walk["newly_earned"] == pytest.approx(ultimate * (new - old) / 4)
    assert walk["change_in_ultimate"] == pytest.approx(0, abs=1e-6)


def test_swapped_closes_are_told_by_their_dates():
    change = compare_records(close(3)[0], close(2)[0])
    assert "valued in 2025-09, and the new in 2025-06" in change.warnings[0]


def test_the_columns_of_the_first_release_keep_their_places():
    columns = list(compare_records(close(2)[0], close(3)[0]).rows()[0])
    assert [columns.index(key) for key in ("new_origins", "new_reserve")] == [7, 10]
    assert columns.index("newly_earned") == columns.index("p99.5_within_mc") + 1
