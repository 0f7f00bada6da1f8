"""The inflation-adjusted chain ladder, against known futures and separate calculations."""

import numpy as np
import pytest

import reservar_xl as rx
from tests.support.books import EXAMPLES
from tests.support.formulas import call

YEARS = list(range(2015, 2025))
VALUES = rx.read_triangle(EXAMPLES / "taylor_ashe.xlsx").values
PAID = rx.Triangle(VALUES, YEARS)
RATES = {"past_inflation": 0.06, "future_inflation": 0.12}
INDEX = {year: 100 * 1.06 ** (year - 2015) for year in YEARS}
MODELS = [rx.mack, rx.odp_bootstrap, rx.mack_bootstrap]
AHEAD = np.add.outer(range(10), range(10)) - 9


def estimate(result):
    return result.reserve if isinstance(result, rx.Fit) else result.estimate


def real_triangle():
    return np.cumsum(np.diff(VALUES, prepend=0) / 1.06**AHEAD, axis=1)


def by_hand():
    """The future payments, cell by cell."""
    real = real_triangle()
    for age in range(1, 10):
        known = 10 - age
        real[known:, age] = real[known:, age - 1] * real[:known, age].sum()
        real[known:, age] /= real[:known, age - 1].sum()
    return np.diff(real, prepend=0) * 1.12**AHEAD * (AHEAD > 0)


@pytest.mark.parametrize("model", MODELS)
def test_the_reserve_is_that_of_a_separate_calculation(model):
    found = model(PAID, **RATES)
    assert estimate(found) == pytest.approx(by_hand().sum(axis=1), rel=1e-12)
    assert found.latest.tolist() == PAID.latest.tolist()
    indexed = model(PAID, inflation_index=INDEX, future_inflation="12%")
    assert estimate(indexed) == pytest.approx(estimate(found), rel=1e-12)


def test_an_exactly_inflated_triangle_gives_its_known_future():
    index = np.array([100, 102, 111, 113, 125, 140, 143])
    steps = np.outer([10, 12, 9, 15], [5, 3, 2, 1]) * index[np.add.outer(range(4), range(4))]
    square = steps.cumsum(axis=1)
    known = np.where(np.add.outer(range(4), range(4)) < 4, square, np.nan)
    given = dict(zip(range(2021, 2028), index, strict=True))
    fit = rx.mack(rx.Triangle(known, range(2021, 2025)), inflation_index=given)
    assert fit.completed == pytest.approx(square)
    assert fit.ultimate == pytest.approx(square[:, -1])


def test_quarters_take_annual_rates_and_a_monthly_index():
    labels = [f"2024Q{at}" for at in range(1, 5)]
    period = np.add.outer(range(4), range(4))
    square = (np.outer([10, 12, 9, 15], [5, 3, 2, 1]) * 1.2 ** (period / 4)).cumsum(axis=1)
    triangle = rx.Triangle(np.where(period < 4, square, np.nan), labels)
    index = {f"2024-{month:02}": 1.2 ** (month / 12) for month in range(1, 13)}
    for past in ({"inflation_index": index}, {"past_inflation": 0.2}):
        assert rx.mack(triangle, future_inflation=0.2, **past).completed == pytest.approx(square)


def test_no_inflation_changes_nothing():
    plain, zero = (rx.mack(PAID, tail=1.05, **each) for each in ({}, dict.fromkeys(RATES, 0)))
    assert zero.covariance == pytest.approx(plain.covariance)
    assert zero.reserve == pytest.approx(plain.reserve)


def test_a_tail_is_inflated_to_when_it_is_paid():
    steps = np.outer(np.ones(10), 0.5 ** np.arange(10))
    triangle = rx.Triangle(np.where(AHEAD <= 0, steps.cumsum(axis=1), np.nan), YEARS)
    fit = rx.mack(triangle, tail=1.1, past_inflation=0, future_inflation=0.1)
    # Payments that about halve each year, the first of them a year from now.
    assert fit.reserve[0] == pytest.approx(0.1 * steps[0].sum() * 0.55 / 0.45, rel=0.02)


def test_macks_error_is_that_of_his_model_simulated_in_todays_money():
    fit, real = rx.mack(PAID, **RATES), rx.mack(real_triangle())
    generator, sims = np.random.default_rng(1), 40_000
    level, total = np.tile(real.latest, (sims, 1)), np.zeros(sims)
    for age in range(9):
        rows = slice(9 - age, None)
        factor = generator.normal(real.factors[age], real.factor_se[age], (sims, 1))
        noise = generator.normal(size=(sims, age + 1)) * real.sigma[age] * level[:, rows] ** 0.5
        step = level[:, rows] * (factor - 1) + noise
        level[:, rows] += step
        total += step @ 1.12 ** AHEAD[rows, age + 1]
    assert fit.total_se == pytest.approx(total.std(), rel=0.015)


@pytest.mark.slow
def test_the_bootstrap_agrees_with_the_formulas_to_ultimate_and_in_a_year():
    fit, drawn = rx.mack(PAID, **RATES), rx.mack_bootstrap(PAID, 40_000, **RATES)
    assert drawn.total.std() == pytest.approx(fit.total_se, rel=0.03)
    formula = rx.merz_wuthrich(fit)
    assert rx.one_year(drawn).cdr.total.std() == pytest.approx(formula.total_se, rel=0.03)
    assert np.hypot.reduce(formula.by_year[:, -1]) == pytest.approx(fit.total_se)


@pytest.mark.parametrize("tail", [None, 1.08])
def test_discounting_at_the_rate_of_inflation_gives_the_reserve_in_todays_money(tail):
    real = rx.mack(real_triangle(), tail=tail).total_reserve
    drawn = rx.mack(PAID, tail=tail, **RATES).simulate(2000)
    valued = rx.value(drawn, discount=0.12, timing="end")
    share = valued.discounted.mean / np.where(drawn.mean, drawn.mean, 1)
    assert share @ drawn.estimate == pytest.approx(real, rel=1e-3)


def test_a_bootstraps_cash_flows_are_nominal():
    drawn = rx.odp_bootstrap(PAID, 4000, cash_flows=True, **RATES)
    assert drawn.increments.sum(axis=2) == pytest.approx(drawn.values)
    expected = [by_hand()[period == AHEAD].sum() for period in range(1, 6)]
    assert drawn.increments.mean(axis=0).sum(axis=0)[:5] == pytest.approx(expected, rel=0.03)


def test_recoveries_and_diagnostics():
    ceded = rx.mack(rx.Triangle(-VALUES, YEARS), **RATES)
    assert ceded.reserve == pytest.approx(-by_hand().sum(axis=1))
    assert len(rx.diagnose(PAID, "mack", inflation_index=INDEX, future_inflation=0.1).summary())


def test_a_formula_takes_the_rates():
    cells = np.where(np.isnan(VALUES), None, VALUES).tolist()
    table = call("SUMMARY", "mack", cells, *[None] * 4, "past_inflation=6%; future_inflation=12%")
    assert table[-1][table[0].index("reserve")] == pytest.approx(by_hand().sum())


@pytest.mark.parametrize(
    ("triangle", "options", "said"),
    [
        (PAID, {"future_inflation": 0.03}, "count it twice"),
        (PAID, {"past_inflation": 0.03}, "Give 'future_inflation'"),
        (PAID, RATES | {"past_inflation": 5}, "such as 5%"),
        (PAID, RATES | {"inflation_index": INDEX}, "once"),
        (PAID, {"inflation_index": {k: v for k, v in INDEX.items() if k != 2019}}, "January 2019"),
        (PAID, {"inflation_index": dict.fromkeys(YEARS, 0.03)}, "looks like rates"),
        (PAID.but(kind="incurred"), RATES, "applies to payments"),
        (rx.Triangle(VALUES, YEARS, valuation_date="2024-06-30"), RATES, "full periods"),
        (PAID.but(values=np.where(AHEAD == -9, np.nan, VALUES)), RATES, "origin 2015"),
    ],
)
@pytest.mark.parametrize("model", MODELS)
def test_what_cannot_be_inflated_is_refused(model, triangle, options, said):
    with pytest.raises(rx.ReservarError, match=said):
        model(triangle, **options)


def test_a_premium_method_refuses_inflation():
    with pytest.raises(rx.InputError, match="not used with projection=cape_cod"):
        rx.odp_bootstrap(PAID, premium=1e7, projection="cape_cod", **RATES)
