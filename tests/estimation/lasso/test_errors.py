"""The LASSO's priors, residuals and periods, against a published run and known processes."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import reservar_xl as rx
from reservar_xl.estimation.lasso import synthetic
from reservar_xl.estimation.lasso.basis import periods_of, terms_for
from reservar_xl.estimation.lasso.gates import calendar_gates_of, origin_gates_of
from reservar_xl.estimation.lasso.posterior import LassoProblem, candidates, prior_scales
from reservar_xl.estimation.lasso.residuals import check_residuals, dispersion_of
from reservar_xl.estimation.lasso.solver import Path, largest_penalty, solve

QUICK = {"replications": 6, "folds": 4, "density": 15, "widen": 1.5}

# Paid increments of workers' compensation group 7080, in the CAS Loss Reserve Database (Meyers and
# Shi). McGuire (2023), "Model error via regularised regression - CAS monograph data", runs them.
WORKERS = [
    [41821, 34729, 20147, 15965, 11285, 5924, 4775, 3742, 3435, 2958],
    [48167, 39495, 24444, 18178, 10840, 7379, 5683, 4758, 3959],
    [52058, 47459, 27359, 17916, 11448, 8846, 5869, 5391],
    [57251, 49510, 27036, 20871, 14304, 10552, 7742],
    [59213, 54129, 29566, 22484, 14114, 10000],
    [59475, 52076, 26836, 22332, 14756],
    [65607, 44648, 27062, 22655],
    [56748, 39315, 26748],
    [52212, 40030],
    [43962],
]
PAID = np.array([row + [np.nan] * (10 - len(row)) for row in WORKERS]).cumsum(axis=1)
ORIGIN, AGE = np.nonzero(~synthetic.FUTURE)
PERIODS = np.array([ORIGIN, AGE, ORIGIN + AGE])
MEANS = np.exp(0.03 * ORIGIN - 0.08 * AGE)


@pytest.mark.slow
def test_mcguires_published_run():
    """Her folds are not ours. Seed 2 stops at her nine terms, within one step of her penalty."""
    count = 40
    result = rx.lasso(
        PAID, 100, 2, calendar=False, likelihood="gamma", variance_power=2, replications=count
    )
    found, split = result.analysis, result.analysis.splits["1se"]
    step = np.abs(np.diff(found.reserves)[found.primary - 1 : found.primary + 1]).max()
    assert step < 400
    assert found.reserves[found.primary] == pytest.approx(368_121, abs=step)
    assert found.posteriors["1se"] @ found.reserves == pytest.approx(367_889, abs=step)
    assert (found.terms, round(result.settings["dispersion"], 4)) == (9, 0.0047)
    assert split.survivors == count  # she keeps all of her 100
    two_errors = 2 * np.sqrt(1 / (2 * count) + 1 / (2 * 100))  # of a ratio of two deviations
    assert split.parameter_cv == pytest.approx(0.0328, rel=two_errors)


def test_the_prior_of_a_penalty_makes_its_model_the_mode_on_data_set_3():
    triangle = synthetic.synthetic_triangle(3)
    amounts = triangle.increments[triangle.observed] / np.nanmean(triangle.increments)
    past = terms_for(PERIODS)
    future = past.on(periods_of(triangle.future, triangle.calendar))
    penalties = largest_penalty(past, amounts) * np.logspace(-0.1, -4.5, 45)
    path, no_gates = Path.of(solve(past, amounts, penalties)), np.zeros(0)
    problem = LassoProblem(past, future, penalties, 0.03, np.zeros((780, 0)), 1, "poisson", 0.03)
    models = candidates(problem, path, amounts)
    for primary in range(len(penalties) - 1):
        scales = prior_scales(problem, models, no_gates, primary, primary + 1)
        assert models.weights(scales["1se"], no_gates).argmax() == primary
        assert models.weights(scales["lambda.min"], no_gates).argmax() == primary + 1


def test_the_posterior_is_a_poisson_likelihood_times_a_laplace_prior():
    past, counts = terms_for(PERIODS), np.random.default_rng(1).poisson(MEANS / 0.5)
    penalties = largest_penalty(past, 0.5 * counts) * np.logspace(-1, -1.2, 5)
    points = list(solve(past, 0.5 * counts, penalties))
    logs = [
        stats.poisson.logpmf(counts, each.means(past) / 0.5).sum()
        + stats.laplace.logpdf(each.coefficients, scale=0.02).sum()
        - len(each.terms) * stats.laplace.logpdf(0, scale=0.02)
        for each in points
    ]
    problem = LassoProblem(past, past, penalties, 0.5, np.zeros((820, 0)), 1, "poisson", 0.5)
    found = candidates(problem, Path.of(points), 0.5 * counts).weights(0.02, np.zeros(0))
    expected = np.exp(logs - np.max(logs))
    assert_allclose(found, expected / expected.sum())


def noisy(power, spread=0.1):
    noise = np.random.default_rng(3).normal(size=len(MEANS))
    return MEANS + spread * noise * MEANS ** (power / 2)


@pytest.mark.parametrize("power", [1, 1.5, 2])
def test_the_check_finds_the_power_and_dispersion_of_the_variance(power):
    check = check_residuals(noisy(power), MEANS, PERIODS)
    assert check.power == pytest.approx(power, abs=0.15)  # its standard error is about 0.06
    assert not check.failed
    assert dispersion_of(noisy(power), MEANS, power, 0) == pytest.approx(0.01, rel=0.1)


def test_the_check_names_what_no_power_mends():
    louder = noisy(2, np.where(ORIGIN + AGE > 28, 0.2, 0.05))
    assert "Spread by calendar period" in check_residuals(louder, MEANS, PERIODS).failed
    by_origin = MEANS * np.random.default_rng(3).normal(1, 0.1, 40)[ORIGIN]
    assert "Successive ages" in check_residuals(by_origin, MEANS, PERIODS).failed


@pytest.fixture(scope="module")
def poisson_book():
    i, j = np.indices((14, 14))
    means = 1e6 * np.exp(0.05 * i - 0.45 * j)
    payments = np.random.default_rng(1).gamma(means / 1000, 1000)
    return np.where(i + j < 14, payments.cumsum(axis=1), np.nan), means[i + j >= 14].sum()


@pytest.mark.slow
def test_process_error_follows_the_variance_that_the_residuals_show(poisson_book):
    paid, reserve = poisson_book
    result = rx.lasso(paid, 40_000, **QUICK)
    split = result.analysis.splits["1se"]
    assert result.analysis.residuals.power < 1.3
    assert split.process_cv == pytest.approx(np.sqrt(1000 / reserve), rel=0.2)
    assert result.total.std() == pytest.approx(split.total_cv * split.reserve, rel=0.02)
    assert not any("independent and alike" in each for each in result.warnings)


@pytest.mark.slow
def test_a_given_power_that_the_residuals_reject_is_warned_of(poisson_book):
    result = rx.lasso(poisson_book[0], 50, **QUICK, variance_power=2)
    assert any("check of spread by size of cell" in each for each in result.warnings)


def test_a_missing_origin_counts_by_its_label():
    kept = np.arange(10) != 7
    years = np.arange(1988, 1998)[kept]
    triangle = rx.Triangle(PAID[kept], years.tolist(), range(12, 121, 12))
    rows, ages = np.nonzero(triangle.observed)
    expected = [years[rows] - 1988, ages, years[rows] - 1988 + ages]
    assert_array_equal(periods_of(triangle.observed, triangle.calendar), expected)
    assert [gate.cells.sum() for gate in origin_gates_of(triangle, None, None)] == [9, 17, 17]
    assert [gate.cells.sum() for gate in calendar_gates_of(triangle, None, None)] == [8, 15, 21]


@pytest.mark.slow
def test_a_trend_by_origin_runs_across_missing_origins():
    years = np.array([0, 1, 2, 3, 4, 5, 6, 10, 11])
    means = 1000 * np.exp(0.2 * years[:, None] - 0.3 * np.arange(12))
    future = years[:, None] + np.arange(12) > 11
    payments = means * np.random.default_rng(1).normal(1, 0.01, means.shape)
    values = np.where(future, np.nan, payments.cumsum(axis=1))
    result = rx.lasso(rx.Triangle(values, (2010 + years).tolist()), 2000, **QUICK)
    assert_allclose(result.mean, (means * future).sum(axis=1), rtol=0.04)


@pytest.mark.slow
def test_relabelling_the_periods_changes_no_figure():
    years = rx.Triangle(PAID, range(1988, 1998), range(12, 121, 12))
    quarters = rx.Triangle(PAID, [f"{2020 + k // 4}Q{k % 4 + 1}" for k in range(10)])
    assert_array_equal(rx.lasso(years, 50, **QUICK).values, rx.lasso(quarters, 50, **QUICK).values)


def test_an_interim_close_is_refused_by_name():
    triangle = rx.Triangle(PAID, range(2016, 2026), range(12, 121, 12), valuation_date="2025-06-30")
    with pytest.raises(rx.ReservarError, match=r"lasso.* needs full periods"):
        rx.lasso(triangle, **QUICK)


@pytest.mark.slow
def test_the_order_of_the_origins_changes_no_figure():
    years = np.arange(1988, 1998)
    plain, turned = (
        rx.lasso(rx.Triangle(PAID[::way], years[::way].tolist()), 50, **QUICK) for way in (1, -1)
    )
    assert_allclose(turned.values[:, ::-1], plain.values, rtol=1e-9)
    assert_allclose(turned.cells.mean[::-1], plain.cells.mean, rtol=1e-9)
