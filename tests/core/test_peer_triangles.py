"""Triangles that chainladder built for itself keep their dates, their kind and their reserve."""

import numpy as np
import pandas as pd
import pytest

import reservar_xl as rx

ROWS = [[100, 150, 165], [200, 320, None], [300, None, None]]
RESERVE = 320 * 0.1 + 300 * (470 / 300 * 1.1 - 1)


@pytest.fixture
def cl():
    return pytest.importorskip("chainladder")


def fiscal(cl, month, column="paid"):
    start = pd.Timestamp(2021, month, 1)
    cells = [
        (start + pd.DateOffset(years=i), start + pd.DateOffset(years=i + j + 1, days=-1), amount)
        for i, row in enumerate(ROWS)
        for j, amount in enumerate(row)
        if amount
    ]
    frame = pd.DataFrame(cells, columns=["origin", "valued", column])
    return cl.Triangle(frame, "origin", "valued", column, cumulative=True, trailing=True)


@pytest.mark.parametrize(("month", "name"), [(2, "February"), (4, "April")])
def test_one_month_in_every_year_labels_fiscal_years(month, name):
    paid = rx.Triangle(ROWS, [f"{year}-{month:02}" for year in (2021, 2022, 2023)], [12, 24, 36])
    assert f"accident years from {name} 2021" in str(paid.calendar)
    assert not paid.warnings
    assert rx.mack(paid).total_reserve == pytest.approx(RESERVE)


@pytest.mark.slow
@pytest.mark.parametrize("month", range(1, 13))
def test_a_year_may_start_in_any_month(cl, month):
    paid = rx.Triangle.from_chainladder(fiscal(cl, month))
    assert f"accident years from {pd.Timestamp(2021, month, 1):%B %Y}" in str(paid.calendar)
    assert not paid.warnings
    assert rx.mack(paid).total_reserve == pytest.approx(RESERVE)
    assert paid.to_chainladder().valuation_date == fiscal(cl, month).valuation_date


@pytest.mark.slow
@pytest.mark.parametrize(
    ("column", "given", "kind"),
    [
        ("IncurredLoss", None, "incurred"),
        ("closed counts", None, "closed counts"),
        ("values", None, "paid"),
        ("incurred", "paid", "paid"),
    ],
)
def test_the_kind_follows_the_column_unless_it_is_given(cl, column, given, kind):
    assert rx.Triangle.from_chainladder(fiscal(cl, 1, column), given).kind == kind


@pytest.mark.slow
@pytest.mark.parametrize("zeros", [False, True])
def test_ages_that_chainladder_adds_are_not_zeros(cl, zeros):
    short = rx.Triangle([row[:2] for row in ROWS], [2021, 2022, 2023], [12, 24])
    back = rx.Triangle.from_chainladder(short.to_chainladder(), zeros=zeros)
    assert np.array_equal(back.values, short.values, equal_nan=True)
    assert not back.warnings
