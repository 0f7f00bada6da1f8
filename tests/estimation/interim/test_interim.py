"""An interim close: a last diagonal that follows a short period."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.integrate import quad

import reservar_xl as rx
from benchmarks import interim as study
from reservar_xl.estimation.interim.shift import shift_for
from reservar_xl.models.registry import MODELS, ModelData, ModelRun, find_model
from reservar_xl.validation.holdout import hold_out
from tests.support.interim import BOOK, JUNE, PREMIUM
from tests.support.models import run
from tests.support.shared import shared_triangle
from tests.support.triangles import padded, triangles

DECEMBER = JUNE.full_periods.keeping(JUNE.observed)
INTERIM_MODELS = [name for name in MODELS if find_model(name).function.interim]


def closed(values, months):
    """Years up to 2025, whose last diagonal is at the end of that month."""
    origins = range(2026 - len(values), 2026)
    ages = 12 * np.arange(1, np.shape(values)[1] + 1)
    return rx.Triangle(
        values, origins, ages, valuation_date=f"2025-{months:02}-{30 + (months == 3)}"
    )


def exact(months, mean, years=12):
    """Years of 1,000 each, paid after an exponential delay; and the true unpaid claims."""

    def paid(age):
        return 1000 / 12 * quad(lambda at: 1 - np.exp((at - age) / mean), 0, min(age, 12))[0]

    rows = [
        [*(paid(12 * year) for year in range(1, full + 1)), paid(12 * full + months)]
        for full in reversed(range(years))
    ]
    happened = np.append(np.full(years - 1, 1000), 1000 * months / 12)
    return closed(padded(rows), months), happened - [row[-1] for row in rows]


@pytest.mark.parametrize("months", [3, 6, 9])
@pytest.mark.parametrize("mean", [4, 30])
def test_an_exact_pattern_gives_the_true_unpaid_claims(months, mean):
    triangle, truth = exact(months, mean)
    paid_by_the_last_age = triangle.values[0, -1]
    fit = rx.mack(triangle, tail=1000 / paid_by_the_last_age)
    assert_allclose(fit.reserve[1:], truth[1:], rtol=2e-3, atol=0.03)
    # The oldest origin is in the tail, which is taken to run off at the factors' fitted decay.
    factors = triangle.values[0, 1:] / triangle.values[0, :-1]
    decay = np.exp(np.polyfit(np.arange(10), np.log(np.maximum(factors - 1, 1e-15)), 1)[0])
    left = (1000 - paid_by_the_last_age) * decay ** (months / 12)
    assert fit.reserve[0] == pytest.approx(left, rel=2e-3, abs=1e-6)
    assert fit.unexpired[-1] == pytest.approx(1000 * (1 - months / 12), rel=2e-3)
    earned = np.append(np.full(11, 1250), 1250 * months / 12)
    for model, options in ((rx.cape_cod, {}), (rx.benktander, {"loss_ratio": 0.8}))[months == 6 :]:
        other = model(triangle, earned, tail=1000 / paid_by_the_last_age, **options)
        assert_allclose(other.reserve[1:], truth[1:], rtol=2e-3, atol=0.03)


@pytest.mark.parametrize(
    ("length", "period", "first", "now"),
    [(12, 12, 6, 123), (12, 12, 6, 129), (12, 3, 3, 121), (12, 3, 3, 124), (3, 3, 3, 74)],
)
def test_other_periods_and_first_ages_give_the_true_unpaid_claims(length, period, first, now):
    def paid(age):
        return quad(lambda at: 1 - np.exp((at - age) / 9), 0, min(age, length))[0]

    starts, full = np.arange(0, now, length), np.arange(first, now, period)
    ages = np.union1d(full, now - starts)
    known = (np.isin(ages, full) & (starts[:, None] + ages < now)) | (starts[:, None] + ages == now)
    origins = [f"{2015 + at // 12}" + f"Q{at % 12 // 3 + 1}" * (length == 3) for at in starts]
    triangle = rx.Triangle(np.where(known, [paid(age) for age in ages], np.nan), origins, ages)
    assert triangle.calendar.is_interim
    truth = np.minimum(now - starts, length) - triangle.latest
    assert_allclose(rx.mack(triangle).reserve, truth, rtol=2e-3, atol=0.01)


def test_given_shares_split_the_factors_and_variances_as_by_hand():
    triangle = closed(padded([[100, 200, 240, 240], [100, 200, 225], [100, 160], [30]]), 6)
    fit = rx.mack(triangle, sigma=[2, 1], interpolation="25%, 60%, 50%")
    # 12-24 is 2, of which 1.6 has come; 24-36 is 1.2, of which 1.1 has.
    assert_allclose(fit.reserve, [0, 225 * (1.2 / 1.1 - 1), 160 * 1.5 - 160, 30 * 4 * 2.4 / 2 - 30])
    # A whole step from 225 / 1.1 has that variance, and (1 - 0.5) / 1.1 of it is left.
    assert fit.process_covariance[1, 1] == pytest.approx(225 / 1.1 * 0.5 / 1.1)
    left = 2**2 * 100 * 0.4 / 1.6 * 1.2**2
    assert fit.process_covariance[2, 2] == pytest.approx(left + 1**2 * 200)
    assert "the shares given" in " ".join(fit.notes)
    straight = rx.mack(triangle, sigma=[2, 1], interpolation="linear")
    assert straight.reserve[2] == pytest.approx(160 * 2.4 / 1.5 - 160)


@pytest.mark.slow
@settings(max_examples=15, deadline=None)
@given(triangles(smallest=5), st.sampled_from([3, 6, 9]), st.sampled_from([0, 1, 2]))
def test_the_new_steps_hold_the_development_and_variance_of_the_old(triangle, months, alpha):
    triangle = closed(triangle.values[-triangle.shape[1] :], months)
    factors = np.append(np.linspace(1.8, 0.95, triangle.shape[1] - 1), 1.03)
    sigmas, shift = np.linspace(3, 1, len(factors)), shift_for(triangle, factors)

    def variance(start, factors, sigmas):
        amounts = start * np.cumprod(np.append(1, factors))
        return np.sum(sigmas**2 * amounts[:-1] ** (2 - alpha) * (amounts[-1] / amounts[1:]) ** 2)

    moved, first = shift.factors(factors), shift.shares[0]
    assert moved.prod() * first == pytest.approx(factors.prod())
    after = variance(100 * first, moved, shift.sigmas(factors, sigmas, alpha, 0.0))
    assert after == pytest.approx(variance(100, factors, sigmas))
    assert shift.relative_variances(factors, sigmas).sum() == pytest.approx(sigmas.sum())


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"tail": "fitted"},
        {"exclude": "2020:12, 2018"},
        {"latest_n": 4},
        {"factors": {12: 2.5, 120: 1.02}},
    ],
)
def test_the_pattern_is_that_of_the_last_full_close_with_the_same_selections(options):
    year_end, fit = rx.mack(DECEMBER, **options), rx.mack(JUNE, **options)
    share = shift_for(JUNE, year_end.by_age["factor"]).shares[0]
    assert fit.by_age["to_ultimate"][0] * share == pytest.approx(year_end.by_age["to_ultimate"][0])
    for model in (rx.mack_bootstrap, rx.odp_bootstrap):
        drawn = model(JUNE, 4000, cash_flows=True, **options)
        assert_allclose(drawn.estimate, fit.reserve, atol=1e-9)
        assert drawn.total.mean() == pytest.approx(fit.total_reserve, rel=0.015)
        assert_allclose(drawn.increments.sum(axis=2), drawn.values, atol=1e-7)
        if model is rx.mack_bootstrap:
            assert drawn.total.std() == pytest.approx(fit.total_se, rel=0.05)


@pytest.mark.slow
@pytest.mark.parametrize("months", [3, 6, 9])
def test_simulated_books_have_no_bias_and_the_right_error(months):
    generator = np.random.default_rng(2)
    books = [study.book(generator) for _ in range(60)]
    for model, kind in (("mack", "paid"), ("odp_bootstrap", "paid"), ("mack", "incurred"))[
        : 3 if months == 6 else 1
    ]:
        found = study.scores(*study.forecasts(model, kind, months, books))
        assert abs(found["bias"][1]) < 3 * found["bias_se"][1] < 0.05
        # Three standard errors of a spread that is measured on 60 books.
        assert_allclose(found["miss_over_error"], 1, atol=3 * np.sqrt(1 / 120))


@pytest.mark.data
def test_quarterly_payments_are_interpolated_from_their_year_ends():
    quarterly = shared_triangle("qpaid", earned=1)
    values = quarterly.values[:11, 3::4].copy()
    rows = np.arange(11)
    values[rows, 10 - rows] = quarterly.values[rows, 41 - 4 * rows]
    june = rx.Triangle(values, range(1995, 2006), range(12, 133, 12), valuation_date="2005-06-30")
    by_quarter = rx.mack(quarterly.keeping(quarterly.calendar.periods <= -3))
    fit = rx.mack(june)
    assert_allclose(fit.latest, by_quarter.latest)
    assert abs(fit.total_reserve - by_quarter.total_reserve) < fit.total_se / 2


@pytest.mark.parametrize("model", [name for name in MODELS if name not in INTERIM_MODELS])
def test_other_models_refuse_by_name(model):
    with pytest.raises(rx.ModelError, match=rf"'{model}' needs full periods.*valuation=2024-12-31"):
        run(model, JUNE, BOOK.triangle("incurred", 6), PREMIUM)


def test_incurred_ibnr_becomes_unpaid_claims_at_the_same_date_only():
    incurred = BOOK.triangle("incurred", 6)
    ibnr = rx.mack(incurred)
    assert_allclose(rx.to_unpaid(ibnr, JUNE).reserve, ibnr.reserve + incurred.latest - JUNE.latest)
    with pytest.raises(rx.InputError, match="same valuation date"):
        rx.to_unpaid(ibnr, BOOK.triangle("paid", 9))


def test_a_negative_book_is_the_mirror_of_a_positive_one():
    ceded = JUNE.but(values=-JUNE.values, interim=-JUNE.interim)
    assert_allclose(rx.mack(ceded).reserve, -rx.mack(JUNE).reserve)
    assert_allclose(rx.mack(ceded).unexpired, -rx.mack(JUNE).unexpired)


def test_the_one_year_formula_adds_up_and_agrees_with_re_reserving():
    fit = rx.mack(JUNE)
    formula = rx.merz_wuthrich(fit)
    assert_allclose(np.sqrt((formula.by_year[:, :-1] ** 2).sum(axis=0)), fit.se, atol=1e-9)
    drawn = rx.one_year(rx.mack_bootstrap(JUNE, 5000))
    assert drawn.total_se == pytest.approx(formula.total_se, rel=0.08)


def test_checks_and_hold_outs_are_those_of_the_last_full_close():
    june, december = rx.diagnose(JUNE), rx.diagnose(DECEMBER)
    for name in ("Held-out diagonals", "Outliers", "No calendar effect", "Stability"):
        assert june[name].finding == december[name].finding
        assert june[name].verdict != "not made"
    assert "without the 6 months to 30 June 2025" in june.warnings[-1]
    held = [
        hold_out(ModelRun("cape_cod", ModelData(triangle, premium=premium))).score()
        for triangle, premium in ((JUNE, PREMIUM), (DECEMBER, PREMIUM[:-1]))
    ]
    assert held[0] == held[1]


def test_a_whole_year_that_is_dated_as_a_short_period_is_questioned():
    mistaken = closed(BOOK.triangle("paid", 12).values, 3)
    assert any("Check the valuation date" in each for each in rx.mack(mistaken).warnings)
    assert not any("valuation date" in each for each in rx.mack(JUNE).warnings)


def test_development_beyond_the_full_periods_asks_for_a_tail():
    triangle, _ = exact(6, 40, years=6)
    assert any("give a 'tail'" in each for each in rx.mack(triangle).warnings)
    assert not any("give a 'tail'" in each for each in rx.mack(triangle, tail="fitted").warnings)


@pytest.mark.parametrize("shares", ["0, 50%", "120%", "cubic", ", ".join(["0.5"] * 12)])
def test_impossible_shares_are_refused(shares):
    with pytest.raises(rx.InputError, match="'interpolation'"):
        rx.mack(JUNE, interpolation=shares)
