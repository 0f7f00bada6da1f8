"""Suggested weights follow the evidence, and stay where there is none."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

from reservar_xl.core.triangle import Triangle
from reservar_xl.models.registry import ModelData, ModelRun
from reservar_xl.validation.suggestion import normal_crps, shrunk_weights, suggestion_for
from tests.support.planted import mack_triangle, odp_triangle

PAID = mack_triangle(0, size=9)


def run(model, triangle=PAID, **options):
    premium = np.full(triangle.shape[0], 5000.0)
    return ModelRun(model, ModelData(triangle, premium=premium), options, sims=200)


def suggest(*runs, weights=None):
    named = dict(zip("ABCD", runs, strict=False))
    weights = np.full(len(runs), 1 / len(runs)) if weights is None else weights
    return suggestion_for(named, weights, runs[0].data.triangle.origins)


@pytest.mark.parametrize(("miss", "se"), [(0, 1), (2.5, 0.7), (-4, 3)])
def test_the_score_is_the_integral_that_defines_crps(miss, se):
    below = integrate.quad(lambda x: stats.norm.cdf(x, 0, se) ** 2, -np.inf, miss)[0]
    above = integrate.quad(lambda x: stats.norm.sf(x, 0, se) ** 2, miss, np.inf)[0]
    assert normal_crps(miss, se) == pytest.approx(below + above)


@pytest.mark.parametrize("seed", range(3))
def test_the_model_that_made_the_data_gains_weight(seed):
    proportional = mack_triangle(seed, size=10)
    level = mack_triangle(seed, size=10, intercept=3000, slope=0)
    for triangle, winner in (proportional, 0), (level, 1):
        found = suggest(run("mack", triangle), run("additive", triangle))
        assert (found.weights[:, winner] > 0.5).all()
        assert found.reasons[winner].startswith("It gains weight")
        assert f"above that of {'AB'[winner]}" in found.reasons[1 - winner]


@pytest.mark.slow_after(2)
@pytest.mark.parametrize("model", ["mack", "odp_bootstrap", "settlement_rate"])
def test_identical_models_keep_their_weights(model):
    found = suggest(run(model), run(model), weights=[0.7, 0.3])
    assert found.weights == pytest.approx(found.present)
    assert "equally well" in found.reasons[0]


def test_exact_forecasts_tie():
    exact = np.outer(np.arange(1.0, 10), 1 - 0.7 ** np.arange(1, 10))
    triangle = Triangle(np.where(PAID.observed, exact, np.nan))
    found = suggest(run("mack", triangle), run("mack", triangle, alpha=2))
    assert np.isfinite(found.scores).all()
    assert found.weights == pytest.approx(0.5)


def test_weight_does_not_move_between_triangles():
    incurred = odp_triangle(1, size=9).but(kind="incurred")
    found = suggest(run("mack"), run("additive"), run("mack", incurred), weights=[0.3, 0.3, 0.4])
    assert found.weights[0, 0] > 0.3
    assert found.weights[:, 2] == pytest.approx(0.4)
    assert "no other model of its incurred triangle" in found.reasons[2]


@pytest.mark.parametrize(
    ("third", "why"),
    [
        (None, "not fitted to a triangle"),
        (run("mack", factors=[1.6, *[1.1] * 7]), "selected factors"),
        (run("bornhuetter_ferguson", loss_ratio=0.7), "selected loss ratios"),
        (run("mack", mack_triangle(0, size=5)), "at least 6 diagonals"),
    ],
)
def test_a_model_that_cannot_be_scored_keeps_its_weight(third, why):
    found = suggest(run("mack"), run("additive"), third)
    assert found.weights[:, 2] == pytest.approx(1 / 3)
    assert np.isnan(found.scores[2])
    assert why in found.reasons[2]


def test_the_example_in_the_manual():
    moved = shrunk_weights(np.array([[0.5, 0.5]]), np.array([100.0, 125.0]), 3)
    assert moved[0, 0] == pytest.approx((0.5 + 125 / 189) / 2)


@settings(derandomize=True, max_examples=50, deadline=None)
@given(st.lists(st.tuples(st.integers(0, 10), st.floats(1e-3, 1e9)), min_size=1, max_size=5))
def test_weights_keep_their_sum_their_zeros_and_half_their_size(models):
    present, scores = np.array(models).T
    moved = shrunk_weights(present[None], scores, 3)[0]
    assert moved.sum() == pytest.approx(present.sum())
    assert (moved >= present / 2).all()
    assert not moved[present == 0].any()
