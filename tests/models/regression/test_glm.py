"""The GLM, the additive model and the separation method."""

import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats
from scipy.interpolate import CubicSpline

import reservar_xl as rx
from tests.support.shared import reference_cases, shared_triangle
from tests.support.triangles import TAYLOR_ASHE, triangles

PAID = rx.Triangle(TAYLOR_ASHE)
PREMIUM = 1e7 + 4e5 * np.arange(10)
W, D = np.indices((10, 10))
PAST = W + D < 10
CONVERGED = [case for case in reference_cases("glm") if "default_tolerance" not in str(case.id)]


def upper(increments):
    return rx.Triangle(np.where(PAST, increments.cumsum(axis=1), np.nan))


def changed(row, column, value):
    values = PAID.values.copy()
    values[row, column] = value
    return values


@pytest.mark.parametrize(("key", "case"), CONVERGED)
def test_agrees_with_r(key, case):
    fit = rx.glm(shared_triangle(case["triangle"]), variance_power=2 if "gamma" in key else 1)
    assert_allclose(fit.settings["pearson_scale"], case["scale"], rtol=1e-6)
    for name in ("reserve", "se", "process_se", "parameter_se"):
        assert_allclose(fit.columns()[name], [*case[name], case[f"total_{name}"]], rtol=1e-6)


LOG_AGE = np.log(D + 1.0)
KNOTS = np.quantile(LOG_AGE[0], [0, 1 / 3, 2 / 3, 1])
AGE_TERMS = {
    "free": np.eye(10)[D][..., 1:],
    "hoerl": np.dstack([D, LOG_AGE]),
    "spline": np.dstack([D, CubicSpline(KNOTS, np.tri(4)[:, 1:], bc_type="natural")(LOG_AGE)]),
}


@pytest.mark.parametrize("curve", AGE_TERMS)
@pytest.mark.parametrize("power", [0, 0.5, 1.5, 2.4, 3])
def test_agrees_with_statsmodels(power, curve):
    design, amounts = np.dstack([np.eye(10)[W], AGE_TERMS[curve]]), PAID.increments[PAST] / 1e6
    family = sm.families.Tweedie(var_power=power)
    peer = sm.GLM(amounts, design[PAST], family).fit(tol=1e-11, tol_criterion="params", maxiter=500)
    mean = peer.predict(design[~PAST])
    slope = mean @ design[~PAST]
    variance = peer.scale * (mean**power).sum() + slope @ peer.cov_params() @ slope
    fit = rx.glm(PAID, variance_power=power, age_curve=curve)
    assert_allclose(
        [fit.total_reserve, fit.total_se], [1e6 * mean.sum(), 1e6 * variance**0.5], 1e-6
    )


def test_the_gamma_likelihood_is_the_density_of_the_increments():
    fit = rx.glm(PAID, variance_power=2)
    scale = fit.settings["pearson_scale"] * 36 / 55
    density = stats.gamma.logpdf(PAID.increments, 1 / scale, scale=fit.cells.mean * scale)
    assert_allclose(fit.cells.log_likelihood, density[PAST].sum())


@pytest.mark.slow
@settings(max_examples=20, derandomize=True, deadline=None)
@given(triangles(), st.floats(0, 3), st.sampled_from([1e-6, 1e9]))
def test_is_the_chain_ladder_and_scales_with_the_currency(triangle, power, unit):
    assert_allclose(rx.glm(triangle).reserve, rx.mack(triangle).reserve, rtol=1e-7)
    fit, other = (rx.glm(triangle.values * each, variance_power=power) for each in (1, unit))
    assert_allclose([other.reserve, other.se], [unit * fit.reserve, unit * fit.se], rtol=1e-6)
    assert_allclose(
        fit.cells.parameter_variance(triangle.future), fit.parameter_covariance.sum(), rtol=1e-9
    )


def test_a_loss_free_origin_and_a_finished_age_are_fitted_as_zero():
    values = changed(0, 9, PAID.values[0, 8])
    values[4, :6] = 0
    fit = rx.glm(values)
    assert_allclose(fit.reserve, rx.mack(values).reserve, rtol=1e-7)
    assert "Origin 5 has no claims" in fit.warnings[0] and "age 10 is zero" in fit.warnings[1]


def test_a_gap_leaves_the_other_increments_to_fit():
    increments = np.outer(PREMIUM, 0.6 ** D[0])
    values = upper(increments).values.copy()
    values[2, 3] = np.nan
    fit = rx.glm(values)
    assert_allclose(fit.reserve, (increments * ~PAST).sum(axis=1), rtol=1e-7)
    assert "no amount for origin 3 at age 4" in fit.warnings[0]


def test_recovers_a_calendar_trend_and_a_hoerl_curve_from_noisy_data():
    mean = PREMIUM[:, None] * 0.1 * (D + 1) ** 1.5 * np.exp(-0.7 * D) * 1.06 ** (W + D)
    paid = upper(np.random.default_rng(1).gamma(mean / 50, 50))
    fit = rx.glm(paid, PREMIUM, origin_curve="level", age_curve="hoerl", calendar_terms="trend")
    assert fit.cells.parameters == 4
    assert_allclose(fit.cells.mean, mean, rtol=0.02)


@pytest.mark.parametrize("terms", ["none", "free"])
def test_future_inflation_replaces_past_inflation(terms):
    carried = rx.glm(PAID, calendar_terms=terms).cells.mean
    fit = rx.glm(PAID, calendar_terms=terms, past_inflation=0.03, inflation=0.08)
    assert_allclose(fit.cells.mean, carried * (1.08 / 1.03) ** np.maximum(W + D - 9, 0), rtol=1e-7)


def test_inflation_error_adds_the_slope_of_the_reserve():
    low, fit, high = (rx.separation(PAID, PREMIUM, inflation=i) for i in (0.0499, 0.05, 0.0501))
    slope = (high.total_reserve - low.total_reserve) / 0.0002
    wider = rx.separation(PAID, PREMIUM, inflation=0.05, inflation_se=0.02)
    assert_allclose(wider.total_se**2 - fit.total_se**2, (0.02 * slope) ** 2, rtol=1e-5)


def test_separation_is_taylors_arithmetic():
    ratios = PAID.increments / PREMIUM[:, None]
    share, index = np.zeros(10), np.zeros(19)
    for k in reversed(range(10)):
        index[k] = ratios[k == W + D].sum() / (1 - share[k + 1 :].sum())
        share[k] = np.nansum(ratios[:, k]) / index[k:10].sum()
    index[10:] = index[9] * 1.1 ** np.arange(1, 10)
    fit = rx.separation(PAID, PREMIUM, inflation=0.1)
    assert_allclose(fit.cells.mean, PREMIUM[:, None] * share * index[W + D], rtol=1e-7)


def test_additive_is_a_weighted_regression_at_each_age_and_a_glm_with_one_level():
    fit = rx.additive(PAID, PREMIUM)
    assert_allclose(fit.reserve, rx.glm(PAID, PREMIUM, origin_curve="level").reserve, rtol=1e-7)
    variances, total = [], 0.0
    for age in range(1, 9):
        past, ahead = PREMIUM[: 10 - age], PREMIUM[10 - age :].sum()
        peer = sm.WLS(PAID.increments[: 10 - age, age], past, weights=1 / past).fit()
        variances.append(peer.scale)
        total += peer.scale * ahead + (peer.bse[0] * ahead) ** 2
    total += min(variances[-2:]) * PREMIUM[1:].sum() * PREMIUM.sum() / PREMIUM[0]
    assert_allclose(fit.total_se**2, total)


def test_an_age_that_falls_needs_a_curve_or_the_additive_model():
    values = changed(0, 9, PAID.values[0, 8] - 1000)
    with pytest.raises(rx.ModelError, match="age 10 sum to -1,000"):
        rx.glm(values)
    assert rx.glm(values, age_curve="hoerl").reserve[1] > 0
    assert_allclose(rx.additive(values, PREMIUM).reserve[1], -1040)


@pytest.mark.parametrize(
    ("values", "options", "cause"),
    [
        (PAID, {"inflation": 0.05}, "count it twice"),
        (PAID, {"calendar_terms": "trend"}, "origin_curve=level"),
        (PAID, {"age_curve": 2}, "3 to 40"),
        (PAID, {"premium": 0, "origin_curve": "level"}, "premium of origin"),
        (PAID.values[[0, 5, 1, 6, 2, 7, 3, 8, 4, 9]], {"calendar_terms": "free"}, "not calendar"),
        (changed(0, 8, np.nan), {}, "no increments from which to estimate"),
        ([[1, 2], [1, None]], {}, "too few cells"),
        (np.zeros((3, 3)), {}, "only zeros"),
        (np.ones((300, 300)), {}, "too large"),
    ],
)
def test_refusals_name_the_cause(values, options, cause):
    with pytest.raises(rx.ReservarError, match=cause):
        rx.glm(values, **options)
