"""A change of period gives what the claims themselves give in the longer period."""

from datetime import date

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import reservar_xl as rx
from reservar_xl.reading.listings.regrouping import change_period
from tests.support.reading.claims import END, expected, simulated, write_csv
from tests.support.shared import shared_triangle

CLAIMS = simulated(3, 40)
PERIODS = {"year": 12, "half_year": 6, "quarter": 3}


def fine(months, valuation=END):
    values = expected(CLAIMS, "paid", months, valuation=valuation)
    first = (2019 * 12 + CLAIMS[0].accident.month - 1) // months * months
    starts = [divmod(first + months * at, 12) for at in range(len(values))]
    letter = {1: "M", 3: "Q"}[months]
    return rx.Triangle(values, [f"{year}{letter}{month // months + 1}" for year, month in starts])


@settings(max_examples=20, deadline=None, derandomize=True)
@given(
    st.sampled_from([1, 3]),
    st.sampled_from(sorted(PERIODS)),
    st.sampled_from([1, 4, 7]),
    st.sampled_from([date(2021, 12, 31), date(2021, 6, 30), date(2022, 3, 31)]),
)
def test_any_change_of_period(months, period, start, valuation):
    result = change_period(fine(months, valuation), period, year_start=start)
    right = expected(CLAIMS, "paid", PERIODS[period], start, valuation=valuation)
    assert_allclose(result.values, right, atol=1e-6)
    assert result.calendar.valuation_date == valuation


@pytest.mark.data
def test_years_by_quarters_become_years_by_years():
    quarterly = shared_triangle("qpaid")
    annual = change_period(quarterly, "year")
    assert annual.ages[:2] == (3, 15)
    assert_allclose(annual.values, quarterly.values[:, ::4])


def test_a_triangle_whose_ages_stop_short_keeps_its_latest_amounts():
    whole = fine(3)
    short = rx.Triangle(whole.values[:, :10], whole.origins)
    result = change_period(short)
    assert result.latest.sum() == pytest.approx(short.latest.sum())
    assert_allclose(result.values[:, :2], expected(CLAIMS, "paid")[:, :2])


def test_a_blank_stays_blank():
    values = fine(3).values.copy()
    values[5, 2] = np.nan  # 2020Q2 at the end of 2020
    result = change_period(rx.Triangle(values, fine(3).origins))
    assert np.isnan(result.values[1, 0])
    assert result.observed[1, 1]


def test_what_cannot_be_regrouped_is_refused():
    with pytest.raises(rx.InputError, match="cannot be split"):
        change_period(fine(3), "month")
    with pytest.raises(rx.InputError, match="No origin starts in month 2"):
        change_period(fine(3), "year", year_start=2)
    with pytest.raises(rx.InputError, match="origin_months"):
        change_period(fine(3).values, "quarter")


def test_it_is_an_option_of_the_reader(tmp_path):
    quarterly = fine(3)
    rows = [["Origin", *(str(3 * age) for age in quarterly.ages)]]
    rows += [
        [o, *row[~np.isnan(row)]]
        for o, row in zip(quarterly.origins, quarterly.values, strict=True)
    ]
    path = write_csv(tmp_path / "quarters.csv", rows)
    assert_allclose(rx.read_triangle(path, period="annual").values, expected(CLAIMS, "paid"))
    fiscal = rx.read_triangle(path, period="year", year_start=7)
    assert_allclose(fiscal.values, expected(CLAIMS, "paid", start=7))
    with pytest.raises(rx.InputError, match="'cap' is for a listing"):
        rx.read_triangle(path, cap=1000)
