"""The LASSO's stages against the authors' figures, peers and definitions."""

import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import reservar_xl as rx
from reservar_xl.core.parallel.runner import Runner
from reservar_xl.estimation.lasso import synthetic
from reservar_xl.estimation.lasso.basis import periods_of, terms_for
from reservar_xl.estimation.lasso.bootstrap import pruned
from reservar_xl.estimation.lasso.chosen_runner import replicating
from reservar_xl.estimation.lasso.gates import calendar_gates_of, origin_gates_of
from reservar_xl.estimation.lasso.posterior import Candidates, LassoProblem, candidates
from reservar_xl.estimation.lasso.selection import Selection, gamma_glm
from reservar_xl.estimation.lasso.solver import Path, largest_penalty, solve
from tests.support.triangles import TAYLOR_ASHE

QUICK = {"replications": 6, "folds": 4, "density": 15, "widen": 1.5}
PAID = rx.Triangle(TAYLOR_ASHE)
PAST = terms_for(periods_of(PAID.observed, PAID.calendar))
FUTURE = PAST.on(periods_of(PAID.future, PAID.calendar))
AMOUNTS = PAID.increments[PAID.observed] / np.nanmean(PAID.increments)
PENALTIES = largest_penalty(PAST, AMOUNTS) * np.logspace(-0.1, -2, 8)


@pytest.fixture(scope="module")
def drawn():
    return rx.lasso(PAID, 100_000, replications=20)


def changed(row, column, amount):
    increments = PAID.increments.copy()
    increments[row, column] = amount
    return increments.cumsum(axis=1)


@pytest.mark.parametrize(
    "data_set, reserve", [(1, 188.709), (2, 238.104), (3, 607.279), (4, 214.093)]
)
def test_the_data_sets_have_their_expected_reserves(data_set, reserve):
    assert round(synthetic.true_reserve(data_set) / 1e9, 3) == reserve
    means = synthetic.true_means(data_set)
    squares = (synthetic.synthetic_triangle(data_set).increments - means) ** 2 / means
    large = ~synthetic.FUTURE & (means > means[0, 15])  # the small cells are too skewed to average
    assert squares[large].mean() == pytest.approx(0.09 * means[0, 15], rel=0.2)


def test_the_terms_are_the_papers_ramps_and_steps():
    i, j, t = periods = PAST.periods + 1
    rho = i.std()
    expected = [np.maximum(x - k, 0) / rho for x in periods for k in range(1, 10)]
    knots = range(2, 11)
    for x, z in ((i, j), (j, t), (i, t)):
        expected += [(x >= k) * (z >= m) / rho**2 for k in knots for m in knots]
    distinct = {tuple(each.round(9)) for each in expected if each.any()}
    found = PAST.rows(np.arange(len(PAST))).round(9)
    assert sorted(map(tuple, found)) == sorted(distinct)


def test_calendar_ramps_run_on_into_the_future_unless_left_out():
    ramp = np.flatnonzero(PAST.axis == 2)[:1]
    assert_allclose(FUTURE.rows(ramp)[0], FUTURE.periods[2] / PAST.periods[2].std())
    plain = terms_for(PAST.periods, calendar=False)
    assert len(plain) == 2 * 9 + 8 * 9 // 2


def assert_optimal(terms, amounts, penalties):
    design = terms.rows(np.arange(len(terms)))
    for penalty, point in zip(penalties, solve(terms, amounts, penalties), strict=True):
        excess = (point.means(terms) - amounts) / len(amounts) / penalty
        gradient = design @ excess
        assert abs(excess.sum()) < 2e-6
        assert np.abs(gradient).max() < 1 + 2e-6
        assert_allclose(gradient[point.terms], -np.sign(point.coefficients), atol=2e-6)


@pytest.mark.slow
@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.integers(5, 12), st.integers(5, 12), st.integers(1, 3), st.integers(0, 999))
def test_the_path_is_optimal_on_any_shape_with_gaps_and_zeros(origins, ages, step, seed):
    generator = np.random.default_rng(seed)
    i, j = np.indices((origins, ages))
    cells = (i * step + j < origins * step) & (generator.random(i.shape) < 0.9)
    amounts = (generator.gamma(2, np.exp(-j / 3)) * (generator.random(i.shape) < 0.9))[cells]
    terms, amounts = terms_for(np.array([i, j, i * step + j])[:, cells]), amounts / amounts.mean()
    assert_optimal(terms, amounts, largest_penalty(terms, amounts) * np.logspace(0, -5, 25))


def test_the_path_is_optimal_at_full_size():
    triangle = synthetic.synthetic_triangle(3)
    amounts = triangle.increments[triangle.observed]
    terms, amounts = (
        terms_for(periods_of(triangle.observed, triangle.calendar)),
        amounts / amounts.mean(),
    )
    assert_optimal(terms, amounts, largest_penalty(terms, amounts) * np.logspace(0, -5, 30))


@pytest.mark.slow
def test_the_path_is_glums():
    design = PAST.rows(np.arange(len(PAST))).T
    peer = (
        pytest.importorskip("glum")
        .GeneralizedLinearRegressor(
            family="poisson",
            l1_ratio=1,
            alpha=list(PENALTIES),
            alpha_search=True,
            gradient_tol=1e-9,
        )
        .fit(design, AMOUNTS)
    )
    expected = np.exp(np.array(peer.intercept_path_)[:, None] + peer.coef_path_ @ design.T)
    path = Path.of(solve(PAST, AMOUNTS, PENALTIES))
    assert_allclose(path.means(PAST), expected, rtol=1e-5)
    assert_allclose(path.sizes, np.abs(peer.coef_path_).sum(axis=1), rtol=1e-4)


def test_1se_is_the_simplest_model_within_one_error_of_the_best():
    found = Selection(None, (), np.array([9, 5.1, 4.9, 4, 6]), np.array([9, 9, 0, 1, 0]))
    assert (found.primary, found.best) == (2, 3)


def test_the_glm_is_statsmodels():
    *_, point = solve(PAST, AMOUNTS, PENALTIES[:6])
    design, ahead = (
        sm.add_constant(each.rows(point.terms).T, has_constant="add") for each in (PAST, FUTURE)
    )
    peer = sm.GLM(AMOUNTS, design, sm.families.Gamma(sm.families.links.Log())).fit(tol=1e-14)
    shape = stats.gamma.fit(AMOUNTS / peer.mu, floc=0)[0]
    means = peer.predict(ahead)
    error = np.sqrt(means @ ahead @ peer.normalized_cov_params @ (means @ ahead) / shape)
    found = gamma_glm(PAST, FUTURE, AMOUNTS, point)
    assert_allclose(list(vars(found).values()), [1 / shape, means.sum(), error / means.sum()], 1e-5)


def test_the_posterior_is_a_gamma_likelihood_times_laplace_priors():
    points = list(solve(PAST, AMOUNTS, PENALTIES))
    problem = LassoProblem(PAST, FUTURE, PENALTIES, 0.25, np.zeros((45, 0)), 2, "gamma", 0.25)
    logs = [
        stats.gamma.logpdf(AMOUNTS, 4, scale=each.means(PAST) / 4).sum()
        - np.abs(each.coefficients).sum() / 0.3
        + stats.laplace.logpdf(each.intercept, scale=2)
        for each in points
    ]
    found = candidates(problem, Path.of(points), AMOUNTS).weights(0.3, np.zeros(0))
    assert_allclose(found, np.exp(logs) / np.exp(logs).sum())


def test_the_priors_meet_their_definitions(drawn):
    weights, primary = drawn.analysis.posteriors, drawn.analysis.primary
    assert weights["1se"].argmax() == primary
    assert weights["simple"][primary:].sum() == pytest.approx(0.0005, rel=0.3)
    centres = [each @ np.arange(len(each)) for each in weights.values()]
    assert centres == sorted(centres)


def test_the_matrix_is_centred_gated_and_split():
    def row(*reserves):
        zeros, none = np.zeros(len(reserves)), np.zeros(0, int)
        reserves = np.array(reserves, float)
        path = Path(zeros, none, none, np.zeros(0), zeros)
        return Candidates(path, zeros, reserves[:, None] / 100, reserves, zeros + 9)

    rows = [row(*range(102, 107), 900), row(*range(114, 119)), row(110, 110, 110, 110, 900)]
    matrix = pruned(rows, 1.0, np.array([1.1]), 99.0)
    assert_allclose(matrix.row_means(), [0.9 * 104, 0.9 * 116])
    assert_allclose(matrix.variances(), 0.81 * np.array([2, 36, 9]))
    assert len(pruned(rows, 1.0, np.array([1.1]), 108.0).rows) == 1


def test_the_gates_are_the_slides_at_40_and_shrink_with_the_triangle():
    for triangle, periods in ((synthetic.synthetic_triangle(1), (2, 5, 10)), (PAID, (1, 2, 3))):
        size = triangle.shape[0]
        expected = [sum(range(size - count, size)) for count in periods]
        for gates_of, lows in (
            (origin_gates_of, [0.75, 0.8, 0.83]),
            (calendar_gates_of, [0.91, 0.87, 0.83]),
        ):
            gates = gates_of(triangle, None, None)
            assert [gate.cells.sum() for gate in gates] == expected
            assert [round(1 / gate.limit, 2) for gate in gates] == lows


def test_the_simulations_and_cells_have_the_reported_errors(drawn):
    split, future = drawn.analysis.splits["1se"], PAID.future
    assert drawn.total.mean() == pytest.approx(split.reserve, rel=0.002)
    assert drawn.total.std() == pytest.approx(split.total_cv * split.reserve, rel=0.01)
    assert_allclose(drawn.mean, drawn.estimate, rtol=0.01)
    variances = drawn.cells.parameter_variance(future), drawn.cells.variance[future].sum()
    assert_allclose(np.sqrt(variances) / split.reserve, [split.parameter_cv, split.process_cv])
    assert "rough" in drawn.warnings[0]


@pytest.mark.slow
def test_neither_units_nor_workers_change_the_result():
    plain = rx.lasso(PAID, 50, **QUICK)
    assert_allclose(rx.lasso(PAID.values / 1024, 50, **QUICK).values * 1024, plain.values)
    assert_array_equal(rx.lasso(PAID, 50, **QUICK, workers=2).values, plain.values)
    told = []
    with replicating(Runner(workers=1, progress=lambda done, total: told.append(done))):
        assert_array_equal(rx.lasso(PAID, 50, **QUICK).values, plain.values)
    assert told[-1] == QUICK["replications"]


@pytest.mark.slow
def test_no_process_is_started_unasked(monkeypatch):
    monkeypatch.setattr("reservar_xl.core.parallel.pools._processes", None)
    notes = rx.lasso(changed(1, 7, 0), 50, **QUICK, likelihood="gamma").notes
    assert "zero (1)" in notes[-1]


@pytest.mark.slow_after(4)
@pytest.mark.parametrize(
    "values, options, message",
    [
        (changed(2, 3, -5), {}, "origin 3 at age 4 is negative"),
        (PAID.values[5:, :5], {}, "Only 15 of the 15"),
        (PAID.values[:5, :6], {}, "no tail"),
        (np.where(PAID.observed, np.arange(1.0, 11), np.nan), {}, "Every increment is the same"),
        (PAID, {"calendar_gates": 1.00001, "widen": 1}, "Only 0 of 6 replications"),
        (PAID, {"origin_gates": 0.8}, "factors above 1"),
        (PAID, {"origin_periods": "1, 2"}, "3 'origin_gates' for 2"),
        (PAID, {"calendar_periods": 1.5}, "whole numbers"),
    ],
)
def test_what_cannot_be_fitted_is_refused(values, options, message):
    with pytest.raises(rx.ReservarError, match=message):
        rx.lasso(values, **QUICK | options)
