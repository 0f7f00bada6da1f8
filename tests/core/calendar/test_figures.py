"""Figures that depend on time, against values worked out apart from the product."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad

import reservar_xl as rx
from reservar_xl.measures.valuation.cash_flows import LATER
from tests.support.calendars import by_age, squares, upper
from tests.support.shared import shared_file
from tests.support.triangles import TAYLOR_ASHE

# Factors 1.8, 1.4 and 1.2: each step develops by half as much as the one before.
HALVING = upper(np.outer(np.ones(4), [100, 180, 252, 302.4]))
YEARS = range(2022, 2026)


def case(name):
    return rx.read_triangle(shared_file(f"cases/numbers/{name}.csv"))


def mean_value(fit, **terms):
    return rx.value(np.tile(fit.reserve, (2, 1)), pattern=fit, **terms)


@pytest.mark.data
def test_clark_on_years_from_july_to_june():
    fit = rx.clark_ldf(case("fiscal_years"), curve="weibull")
    assert fit.total_reserve == pytest.approx(34063.3848, abs=0.01)
    assert rx.mack(fit.triangle, exclude="2019/20:12").total_reserve > 0


@pytest.mark.data
def test_cape_cod_counts_the_missing_years():
    rows = np.loadtxt(
        shared_file("cases/numbers/skipped_years_premium.csv"), delimiter=",", skiprows=1
    )
    fit = rx.cape_cod(case("skipped_years"), rows[:, 1], trend=0.08)
    assert fit.total_reserve == pytest.approx(35435.5842, abs=1e-3)


@pytest.mark.data
def test_an_interim_close_by_age_is_refused_by_name_where_it_cannot_be_used():
    with pytest.raises(rx.ModelError, match=r"glm.*6 months to 30 June 2025"):
        rx.glm(case("stub_by_age"))


@pytest.mark.data
def test_one_origin_develops_by_the_factors_for_its_headed_ages():
    fit = rx.mack(case("one_origin"), factors=[1.5, 1.2, 1.1], sigma=[1, 1, 1])
    assert fit.total_reserve == pytest.approx(48)


@pytest.mark.parametrize(
    ("model", "options"),
    [
        (rx.glm, {"origin_curve": "trend"}),
        (rx.glm, {"origin_curve": "level", "calendar_terms": "trend"}),
        (rx.log_linear, {"origin_breaks": "none", "calendar_breaks": "2016"}),
    ],
)
def test_a_trend_runs_on_through_missing_years(model, options):
    square = np.outer(1.08 ** np.arange(10), 100 * 0.6 ** np.arange(10)).cumsum(axis=1)
    rows = np.array([0, 1, 2, 6, 7, 8, 9])
    fit = model(rx.Triangle(upper(square)[rows], 2016 + rows), **options)
    assert_allclose(fit.ultimate, square[rows, -1], rtol=1e-7)


@pytest.mark.parametrize("form", ["{}0{}", "{}-{}", "{}/{}"])
def test_quarters_are_discounted_as_quarters(form):
    origins = [form.format(*each) for each in ((2024, 3), (2024, 4), (2025, 1), (2025, 2))]
    valued = mean_value(rx.mack(by_age(HALVING, origins, [1, 2, 3, 4])), discount=0.1)
    expected = np.array([202.4, 122.4, 50.4]) @ 1.1 ** -np.array([0.125, 0.375, 0.625])
    assert valued.discounted.total[0] == pytest.approx(expected)
    assert not valued.warnings


def test_clarks_tail_is_discounted_along_its_own_curve():
    valued = mean_value(rx.clark_ldf(TAYLOR_ASHE), discount=0.04)
    assert valued.discounted.total[0] == pytest.approx(26_547_296, rel=1e-5)
    assert (len(valued.periods), valued.periods[-1]) == (31, LATER)
    assert valued.flows[0].sum() == pytest.approx(valued.run_off.sum())
    assert valued.flows[0] @ valued.discount_factors()[1] == pytest.approx(
        valued.discounted.total[0]
    )


def test_a_truncated_curve_stops_paying_at_its_cut_off():
    paid = rx.Triangle(TAYLOR_ASHE, ages=range(12, 132, 12))
    flows = mean_value(rx.clark_ldf(paid, truncation=240)).mean_flows
    assert np.count_nonzero(flows, axis=1).tolist() == list(range(10, 20))


def test_a_tail_decays_as_the_factors_do():
    valued = mean_value(rx.mack(rx.Triangle(HALVING, YEARS), tail=1.25))
    assert valued.mean_flows[0, :4] == pytest.approx(75.6 / np.array([2, 4, 8, 16]))
    assert valued.mean_flows[0].sum() == pytest.approx(75.6)
    assert "50.0% of the one before" in valued.notes[-1]


def test_selected_factors_set_the_decay():
    drawn = rx.mack(HALVING, factors=[1.9, 1.3, 1.1], tail=1.1).simulate(2)
    flows = rx.value(drawn).mean_flows[0]
    assert flows[1] / flows[0] == pytest.approx(1 / 3)


def test_a_bootstraps_own_cash_flows_spread_the_tail_too():
    drawn = rx.odp_bootstrap(TAYLOR_ASHE, sims=100, tail=1.1, cash_flows=True)
    own, valued = rx.cash_flows(drawn), rx.value(drawn).cash_flows()
    assert len(own) > 15
    assert_allclose(own, valued, rtol=1e-9, atol=1e-4)


def test_clark_spreads_an_underwriting_year_over_two_years():
    def exposed(time):
        return time**2 / 2 if time < 1 else 1 - max(2 - time, 0) ** 2 / 2

    def growth(time):
        age = quad(exposed, 0, time, points=[1, 2][: int(time)])[0] / exposed(time)
        return exposed(time) * (1 - np.exp(-((age / 1.5) ** 1.3)))

    square = np.outer(np.full(5, 1000.0), [growth(time) for time in np.arange(1, 21) / 4])
    paid = rx.Triangle(upper(square, 4), range(2021, 2026), origin_basis="underwriting")
    assert_allclose(rx.clark_ldf(paid, curve="weibull").ultimate, 1000, rtol=1e-6)


def test_cash_flows_after_an_interim_close_run_from_the_valuation_date():
    """Half-yearly data give the true payments, which the close must find from the year ends."""
    square = squares(8, 2, noise=0)[0]
    values = upper(square[:, 1::2])
    values[range(8), range(7, -1, -1)] = square[range(8), range(14, -1, -2)]
    paid = rx.Triangle(values, range(2018, 2026), last_period_months=6)
    valued = mean_value(rx.mack(paid), discount=0.05)
    # Origin 2022 is 42 months old. With no tail it pays to 54, 66, 78 and then 84 months.
    true = np.diff(square[4, [6, 8, 10, 12, 13]])
    assert_allclose(valued.mean_flows[4, :4], true, rtol=0.02)
    present = true @ 1.05 ** -np.array([0.5, 1.5, 2.5, 3.5])
    assert valued.discounted.mean[4] == pytest.approx(present, rel=0.01)
    assert "30 June 2025" in " ".join(valued.notes)
