"""The trend models, against hand calculations, dense algebra and books with known run-off."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import reservar_xl as rx
from benchmarks.simulated_books import by_cell, by_claim
from reservar_xl.estimation.evolving.drift import drift_terms
from reservar_xl.estimation.evolving.exposure import Exposure
from reservar_xl.estimation.evolving.levels import with_levels
from reservar_xl.estimation.evolving.outcomes import margin
from reservar_xl.estimation.evolving.ultimates import Ultimates
from tests.support.triangles import TAYLOR_ASHE, padded
from workbooks.synthetic import MOTOR_SEED, synthetic_book

BOOK = synthetic_book(MOTOR_SEED)
PAID = rx.Triangle(BOOK.paid, BOOK.origins, BOOK.ages)
INCURRED = rx.Triangle(BOOK.incurred, BOOK.origins, BOOK.ages, kind="incurred")


def three(paid=PAID, incurred=INCURRED, premium=BOOK.premium):
    return (
        rx.paid_trend(paid, premium=premium, tail=1.02),
        rx.incurred_trend(incurred, paid=paid, premium=premium),
        rx.joint_trend(paid, incurred, premium=premium),
    )


def test_without_drift_the_early_factors_are_macks():
    by_age = rx.paid_trend(TAYLOR_ASHE, drift=0).by_age
    printed = [3.49061, 1.74733, 1.45741]  # Mack (1993)
    for name in ("factor", "oldest_factor", "newest_factor"):
        assert_allclose(by_age[name][:3], printed, rtol=1e-5)


def test_the_sums_over_terms_are_those_of_the_dense_design():
    random = np.random.default_rng(0)
    terms = drift_terms(PAID.calendar, 1, 2, random.random(9))
    design = (
        terms.of_origin[:, None] * terms.sensitivity[:, None] + terms.of_diagonal[terms.diagonal]
    )
    weights, centres = random.random((10, 9)), random.random((9, design.shape[2]))
    apart = design - centres
    assert_allclose(terms.drift(centres[0]), design @ centres[0])
    assert_allclose(terms.by_step(weights), np.einsum("ij,ijk->jk", weights, design))
    assert_allclose(terms.by_origin(weights, centres), np.einsum("ij,ijk->ik", weights, apart))
    assert_allclose(
        terms.squares(weights, centres), np.einsum("ij,ijk,ijl->kl", weights, apart, apart)
    )


def test_a_faster_settlement_is_followed_where_the_chain_ladder_overshoots():
    square = -1000 * np.expm1(-np.outer(1.03 ** np.arange(10), np.arange(0.5, 10)) / 2.5)
    paid = padded([row[: 10 - at] for at, row in enumerate(square)])
    truth = square[:, -1].sum() - np.fliplr(paid).trace()
    assert rx.mack(paid).total_reserve > 1.2 * truth
    assert rx.paid_trend(paid).total_reserve == pytest.approx(truth, rel=0.1)


def test_a_vague_origin_takes_its_neighbours_loss_ratio_and_a_sure_one_keeps_its_own():
    premium, mean = np.arange(1.0, 11) * 1000, np.arange(1.0, 11) * 700
    mean[[3, 9]] = 2900, 100
    process = np.diag([0] * 9 + [1e12])
    developed = Ultimates(mean, process, 0 * process, lambda diagonals: process)
    exposure = Exposure(premium, True, 0.7 * premium)
    found = with_levels(developed, np.zeros(10), exposure, PAID.calendar)
    assert_allclose(found.mean, [*mean[:9], 7000], rtol=0.005)


def test_an_origin_with_nothing_paid_yet_has_a_reserve_unless_it_has_no_premium():
    paid = TAYLOR_ASHE.copy()
    paid[9, 0] = 0
    assert (
        rx.paid_trend(paid, premium=[1] * 10).reserve[9] > 2e6
    )  # the others end at 4 to 7 million
    assert rx.paid_trend(paid, premium=[1] * 9 + [0]).reserve[9] == 0


def test_a_new_book_whose_factors_rise_is_not_run_on_without_bound():
    young = padded([[470, 751, 788, 1183], [827, 1031, 1277], [900, 1026], [500]])
    paid = padded([[0] * (10 - row) for row in range(6)] + [row[~np.isnan(row)] for row in young])
    fit = rx.paid_trend(paid)
    # At most its recent 30% a year, falling by a fifth each year.
    assert fit.ultimate[6] < 1183 * np.exp(0.31 * 4)
    assert "no usable link ratio for ages 4-5" in " ".join(fit.warnings)


def test_salvage_keeps_its_negative_reserve():
    noise = np.random.default_rng(1).normal(0, 1, (8, 8))
    square = np.add([900, 200, -40, -30, -20, -10, -8, -5], noise).cumsum(axis=1)
    paid = padded([row[: 8 - at] for at, row in enumerate(square)])
    assert_allclose(rx.paid_trend(paid).simulate().mean[3:7], [-23, -43, -73, -113], rtol=0.15)


@given(st.floats(0.15, 30), st.booleans())
def test_an_outcome_has_its_mean_and_error_and_is_seldom_negative(mean, floored):
    from scipy.special import ndtri

    values = margin(mean, 1.0, floored=floored)(ndtri(np.arange(0.5, 100_000) / 100_000))
    assert (values.mean(), values.std()) == pytest.approx((mean, 1), abs=0.003)
    assert (np.diff(values) >= 0).all()
    assert not floored or (values < 0).mean() <= 0.1001


@pytest.mark.parametrize("at", range(3))
def test_simulations_cash_flows_and_one_year_view_agree_with_the_fit(at):
    fit = three()[at]
    drawn = fit.simulate(20_000)
    assert drawn.total.mean() == pytest.approx(fit.total_reserve, rel=0.005)
    assert drawn.total.std() == pytest.approx(fit.total_se, rel=0.04)
    assert_allclose(rx.value(drawn, pattern=rx.mack(PAID)).flows.sum(axis=1), drawn.total)
    assert 0.4 < rx.one_year(drawn).total_se / fit.total_se < 1


def test_without_drift_the_error_emerges_as_merz_and_wuthrich_have_it():
    view = rx.one_year(rx.paid_trend(TAYLOR_ASHE, drift=0)).columns()["emergence"]
    theirs = rx.merz_wuthrich(TAYLOR_ASHE).columns()["emergence"]
    assert view[1] == pytest.approx(1)
    assert_allclose(view[[7, 9, 10]], theirs[[7, 9, 10]], atol=0.1)


def test_units_labels_and_the_order_of_origins_change_nothing():
    turned = (
        rx.Triangle(each.values[::-1] * 1e3, each.origins[::-1], each.ages, kind=each.kind)
        for each in (PAID, INCURRED)
    )
    bare = rx.Triangle(BOOK.paid), rx.Triangle(BOOK.incurred, kind="incurred")
    for fit, other, plain in zip(
        three(), three(*turned, BOOK.premium[::-1]), three(*bare), strict=True
    ):
        assert_allclose(
            [other.reserve[::-1], other.se[::-1]], [fit.reserve * 1e3, fit.se * 1e3], rtol=1e-6
        )
        assert_allclose([plain.reserve, plain.se], [fit.reserve, fit.se])


def test_at_mid_year_the_estimate_is_near_the_months_own():
    book = by_claim(np.random.default_rng(3), 6, 8, 0.0)
    halves = [each.values[:-1] for each in (book.paid, book.incurred)]

    def yearly(values, kind):
        """Years by half-years, as they stood half a year before the book's own date."""
        known = np.add.outer(range(15), range(16)) < 15
        seen = np.pad(np.where(known, values, np.nan), ((0, 1), (1, 0)))
        years = seen[::2, 1:] + seen[1::2, :-1]
        rows, columns = np.indices(years.shape)
        years[2 * rows + columns > 14] = np.nan
        years[(columns % 2 == 0) & (2 * rows + columns < 14)] = np.nan
        return rx.Triangle(years[:, :15], range(2018, 2026), range(6, 91, 6), kind=kind)

    paid, incurred = map(yearly, halves, ("paid", "incurred"))
    assert paid.calendar.is_interim
    mix = rx.recommended(paid, incurred, sims=500)
    truth = (book.paid.latest + book.to_ultimate)[:-1].sum() - paid.latest.sum()
    assert mix.weights[0, :3].all()
    assert mix.unexpired[-1] > 0
    assert mix.total.mean() == pytest.approx(truth, rel=0.2)


@pytest.mark.parametrize("months", [3, 1])
def test_books_of_short_periods_with_known_run_off(months):
    random, misses = np.random.default_rng(months), []
    for make in (by_claim, by_cell) * 4:
        book = make(random, months, 4, 0.03)
        fit = rx.joint_trend(book.paid, book.incurred, premium=book.premium)
        misses.append((fit.total_reserve - book.to_ultimate.sum()) / fit.total_se)
    assert 0.3 < np.sqrt(np.mean(np.square(misses))) < 1.7


@pytest.mark.slow
def test_the_settlement_rate_model_says_when_its_origins_are_not_credible():
    drawn = rx.settlement_rate(TAYLOR_ASHE, 500, chains=4, steps=100)
    assert (drawn.values[:, 1] < 0).mean() > 0.25
    assert "figures of origin 2" in drawn.warnings[-1]
