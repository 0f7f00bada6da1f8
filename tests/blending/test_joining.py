"""A model blended with a second run of itself has no model error, so it keeps its own error."""

from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import reservar_xl as rx
from tests.support.triangles import TAYLOR_ASHE

SIMS = 20_000
MACK_ERROR = 2_447_095  # Mack (1993), table 3
LAST_THREE = np.eye(2)[[0] * 7 + [1] * 3]


@cache
def macks(count):
    fit = rx.mack(TAYLOR_ASHE)
    return {name: fit.simulate(SIMS, name=name) for name in "ABCD"[:count]}


@pytest.mark.parametrize("presort", [False, True])
@pytest.mark.parametrize(
    "weights", [LAST_THREE, np.eye(2)[[0, 1] * 5], np.eye(4)[[0, 0, 0, 0, 1, 1, 1, 2, 2, 3]]]
)
def test_mack_blended_with_itself_has_macks_error(weights, presort):
    mix = rx.blend(macks(weights.shape[1]), weights, presort=presort)
    assert mix.total.std() == pytest.approx(MACK_ERROR, rel=0.02)
    assert mix.warnings == ()


def test_the_plain_rule_leaves_the_pieces_independent():
    covariance = rx.mack(TAYLOR_ASHE).covariance
    apart = np.sqrt(covariance[:7, :7].sum() + covariance[7:, 7:].sum())
    mix = rx.blend(macks(2), LAST_THREE, join="row")
    assert mix.total.std() == pytest.approx(apart, rel=0.015)


@pytest.mark.slow
@settings(max_examples=8)
@given(st.integers(0, 2**32), st.sampled_from([3, 10, 60]), st.integers(2, 4), st.booleans())
def test_any_weights_and_any_dependence(seed, origins, count, presort):
    generator = np.random.default_rng(seed)
    loadings = generator.uniform(-0.5, 1.5, origins)
    models = {
        name: generator.normal(size=(10_000, 1)) * loadings
        + generator.normal(size=(10_000, origins))
        for name in "ABCD"[:count]
    }
    weights = generator.dirichlet([0.3] * count, origins)
    mix = rx.blend(models, weights, presort=presort)
    assert mix.total.std() == pytest.approx(np.sqrt(loadings.sum() ** 2 + origins), rel=0.03)


def test_each_origin_and_each_perfect_string_keeps_its_values():
    weights = np.linspace([0.9, 0.1], [0.2, 0.8], 10)
    joined, plain = (rx.blend(macks(2), weights, join=join) for join in ("rank", "row"))
    perfect = np.ptp(plain.model_matrix, axis=1) == 0
    assert (np.sort(joined.values, axis=0) == np.sort(plain.values, axis=0)).all()
    assert (joined.values[perfect] == plain.values[perfect]).all()
    assert joined.total.std() > plain.total.std()


def test_an_exact_copy_gives_the_model_back():
    own = macks(1)["A"]
    assert (rx.blend({"A": own, "B": own}, LAST_THREE).values == own.values).all()


@pytest.mark.slow
def test_present_values_and_payments_follow_the_joined_pieces():
    runs = {
        name: rx.odp_bootstrap(TAYLOR_ASHE, sims=5000, name=name, cash_flows=True) for name in "AB"
    }
    mix = rx.blend(runs, LAST_THREE)
    valued, own = rx.value(mix, discount=0.04), rx.value(runs["A"], discount=0.04)
    paid = mix.follow({name: run.increments for name, run in runs.items()})
    assert valued.flows == pytest.approx(paid.sum(axis=1), abs=1e-6)
    assert valued.discounted.total.std() == pytest.approx(own.discounted.total.std(), rel=0.03)


def test_macks_one_year_error_survives():
    formula = rx.merz_wuthrich(TAYLOR_ASHE).total_se
    assert rx.one_year(rx.blend(macks(2), LAST_THREE)).total_se == pytest.approx(formula, rel=0.02)


def test_pieces_that_no_model_spans_are_a_warning_that_a_third_model_cures():
    a, b, c = (run.values for run in macks(3).values())
    models = {"Old": a * LAST_THREE[:, 0], "New": b * LAST_THREE[:, 1]}
    assert "leaves them independent" in rx.blend(models, LAST_THREE).warnings[0]
    mix = rx.blend(models | {"All": c}, np.column_stack([LAST_THREE, np.zeros(10)]))
    assert mix.warnings == ()
    assert mix.total.std() == pytest.approx(MACK_ERROR, rel=0.02)
