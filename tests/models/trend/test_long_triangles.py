"""A long triangle says for itself how much it changes. Checked on dense algebra and known books."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import reservar_xl as rx
from benchmarks.simulated_books import MAKES, by_count
from reservar_xl.estimation.evolving.chain import chain_of
from reservar_xl.estimation.evolving.scales import drift_scales, own_say
from reservar_xl.estimation.evolving.strength import with_strength


def quarterly(square, kind="paid"):
    past = np.add.outer(*map(np.arange, square.shape)) < len(square)
    return rx.Triangle(np.where(past, square, np.nan), kind=kind, origin_months=3, period_months=3)


@given(st.integers(0, 1000), st.sampled_from([0, 2]))
def test_the_scales_are_the_posterior_means_under_the_dense_likelihood(seed, firmness):
    random = np.random.default_rng(seed)
    design = random.normal(size=(12, 5))
    seen = design @ random.normal(size=5) + random.normal(size=12)
    trends, others = np.array([1.0, 2, 8]), np.array([0.1, 0.5, 1, 4])
    pairs, densities = np.array(list(product(trends, others))), []
    for pair in pairs:
        covariance = design * np.repeat(pair, [1, 4]) ** 2 @ design.T + np.eye(12)
        exponent = -seen @ np.linalg.solve(covariance, seen) / 2 - firmness * np.log2(pair[1]) ** 2
        densities.append(np.exp(exponent) / np.sqrt(np.linalg.det(covariance)))
    expected = np.repeat(np.average(pairs, axis=0, weights=densities), [1, 4])
    found = drift_scales(design.T @ design, design.T @ seen, trends, others, firmness)
    assert_allclose(found, expected)


def test_origins_with_no_claims_do_not_make_a_triangle_long():
    square = np.ones((30, 30))
    assert own_say(quarterly(square)) == 1
    square[:15] = 0
    assert own_say(quarterly(square)) == 0.5


def test_a_steady_speed_up_is_followed():
    ages = np.outer(1.05 ** (np.arange(32) / 4), np.arange(0.5, 32))
    square = -1000 * np.expm1(-ages / 5)
    paid = quarterly(square)
    truth = square[:, -1].sum() - paid.latest.sum()
    assert rx.mack(paid).total_reserve > 1.2 * truth
    assert rx.paid_trend(paid).total_reserve == pytest.approx(truth, rel=0.05)


@pytest.mark.parametrize("step", [0.0, 0.04, 0.12])
def test_the_walk_of_case_reserve_strength_is_measured(step):
    random, found = np.random.default_rng(1), []
    for _ in range(4):
        paid = random.gamma(3000 * 0.8 ** np.arange(32), 1, (32, 32)).cumsum(axis=1)
        strength = np.exp(random.normal(0, step / 2, 63).cumsum())
        case = (paid[:, -1:] - paid) * strength[np.add.outer(range(32), range(32))]
        case *= random.lognormal(0, 0.02, case.shape)
        triangles = quarterly(paid), quarterly(paid + case, "incurred")
        payments, reports = (chain_of(each, None, None, 1.0) for each in triangles)
        wider = with_strength(reports, payments, triangles[0].latest, 1.0)
        added = np.sqrt((wider.parameter - reports.developed.parameter).sum())
        # Eight years of history: the error is the step times the root of four.
        found.append(added / 2 / (triangles[1].latest - triangles[0].latest).sum())
    assert np.mean(found) == pytest.approx(step, rel=0.3, abs=0.01)


def test_the_weights_follow_the_errors_only_in_a_long_triangle():
    short, long = (by_count(np.random.default_rng(1), months, 6, 0.0) for months in (12, 3))
    fixed = rx.recommended(short.paid, short.incurred, short.premium, 200)
    assert_allclose(fixed.weights[0, :3], [0.3, 0.5, 0.2])
    mix = rx.recommended(long.paid, long.incurred, long.premium, 4000)
    totals = [each.total for each in mix.models.values()][:3]
    precise = np.array([0.3, 0.5, 0.2]) * [(each.mean() / each.std()) ** 2 for each in totals]
    assert_allclose(mix.weights[0, :3], precise / precise.sum(), atol=0.03)
    assert "lean toward the more precise" in mix.notes[0]


@pytest.mark.slow
@pytest.mark.parametrize("speed_up", [0.0, 0.04])
def test_the_paid_models_error_is_of_the_size_of_its_misses(speed_up):
    random, misses = np.random.default_rng(7), []
    for make in MAKES * 15:
        book = make(random, 3, 6, speed_up)
        fit = rx.paid_trend(book.paid)
        misses.append((fit.total_reserve - book.to_last_age.sum()) / fit.total_se)
    assert 0.67 < np.sqrt(np.mean(np.square(misses))) < 1.25
