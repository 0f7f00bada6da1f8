"""The estimated range method, Murphy's regressions and the log-linear trend family."""

import numpy as np
import pytest
from hypothesis import given, settings
from numpy.testing import assert_allclose

import reservar_xl as rx
from reservar_xl.estimation.log_linear.regression import regress
from tests.support.soundness import assert_sound
from tests.support.triangles import TAYLOR_ASHE, triangles

PAID = rx.Triangle(TAYLOR_ASHE)


def upper(square):
    w, d = np.indices(square.shape)
    return rx.Triangle(np.where(w + d < len(square), square, np.nan))


def trended(noise, size=12):
    """Log increments: a jump at origin 6, a peak at age 3, and 5% inflation that turns to 15%."""
    w, d = np.indices((size, size))
    logs = 8 + 0.5 * (w >= 5) + 0.4 * d - 0.7 * np.maximum(d - 2, 0)
    logs = logs + 0.05 * (w + d) + 0.1 * np.maximum(w + d - 7, 0)
    return np.exp(logs + noise * np.random.default_rng(1).standard_normal(w.shape))


BREAKS = {"origin_breaks": 6, "age_breaks": "3", "calendar_breaks": "1, 8"}


def test_estimated_range_follows_the_six_steps():
    fit = rx.estimated_range([[100, 150, 165], [200, 320, None], [300, None, None]])
    s2 = (0.05**2 + 0.05**2) / 1 * 2 / 1
    youngest = 1.55**2 * s2 + 1.1**2 * s2 + s2 * s2
    assert_allclose(fit.se**2, [0, 320**2 * s2, 300**2 * youngest])
    assert_allclose(fit.total_se**2, (fit.se**2).sum())
    assert "understate" in fit.warnings[0]


def test_estimated_range_has_the_reserve_of_simple_averages():
    assert_allclose(rx.estimated_range(PAID).reserve, rx.mack(PAID, alpha=0).reserve)


@pytest.mark.parametrize("independence", [True, False])
@pytest.mark.parametrize("alpha", [0, 1, 2])
def test_murphy_with_no_intercept_is_mack(alpha, independence):
    options = {"alpha": alpha, "independence": independence}
    ours, mack = rx.murphy(PAID, intercept=False, **options), rx.mack(PAID, **options)
    assert_allclose(ours.reserve, mack.reserve)
    assert_allclose(ours.covariance, mack.covariance, rtol=1e-9)


def test_murphy_agrees_with_weighted_least_squares():
    from statsmodels.regression.linear_model import WLS

    first, second = PAID.values[:, 0], PAID.values[:9, 1]
    x = np.column_stack([first, np.ones(10), np.arange(1, 11)])
    peer = WLS(second, x[:9], weights=1 / first[:9]).fit()
    fit = rx.murphy(PAID.values[:, :2], origin_trend=True)
    assert_allclose(fit.ultimate[9], x[9] @ peer.params)
    assert_allclose(fit.se[9] ** 2, peer.scale * first[9] + x[9] @ peer.cov_params() @ x[9])


def test_murphy_recovers_known_parameters():
    generator = np.random.default_rng(1)
    square, w = np.empty((120, 3)), np.arange(1, 121)
    square[:, 0] = generator.uniform(500, 1500, 120)
    truth = {"factor": [1.5, 1.1], "intercept": [300, 100], "origin_trend": [4, 2]}
    for k, (f, a, b) in enumerate(zip(*truth.values(), strict=True)):
        square[:, k + 1] = generator.normal(f * square[:, k] + a + b * w, np.sqrt(square[:, k]))
    found = rx.murphy(upper(square), origin_trend=True).by_age
    for name, values in truth.items():
        assert (np.abs(found[name] - values) < 3 * found[f"{name}_se"]).all()
        assert (found[f"{name}_se"] < 0.25 * np.array(values)).all()


def test_murphys_recursion_is_the_delta_method_without_its_cross_term():
    fit = rx.murphy(PAID, origin_trend=True, independence=False)
    assert_allclose(fit.cells.parameter_variance(PAID.future), fit.parameter_covariance.sum())


def test_log_linear_by_default_is_the_two_way_regression_of_logs():
    from statsmodels.regression.linear_model import OLS

    w, d = np.indices(PAID.shape)
    x = np.dstack([np.eye(10)[w], np.eye(10)[d][..., 1:]])
    logs = np.log(PAID.increments[PAID.observed])
    peer = OLS(logs, x[PAID.observed]).fit()
    mean = np.exp(x @ peer.params + peer.scale / 2) * PAID.future
    slope = np.einsum("wd,wdp->p", mean, x)
    variance = (mean**2).sum() * np.expm1(peer.scale) + slope @ peer.cov_params() @ slope
    variance += (mean.sum() * peer.scale) ** 2 / (2 * peer.df_resid)
    fit = rx.log_linear(PAID)
    assert_allclose(fit.reserve, mean.sum(axis=1))
    assert_allclose(fit.total_se**2, variance)
    assert_allclose(fit.cells.log_likelihood, peer.llf - logs.sum())


@pytest.mark.parametrize("inflation", [None, 0.0, 0.03])
def test_log_linear_projects_known_trends(inflation):
    increments = trended(0)
    paid = upper(increments.cumsum(axis=1))
    ahead = np.indices(paid.shape).sum(axis=0) - 11
    restated = 1 if inflation is None else ((1 + inflation) / np.exp(0.15)) ** ahead
    fit = rx.log_linear(paid, inflation=inflation, **BREAKS)
    assert_allclose(fit.reserve, (increments * restated * paid.future).sum(axis=1), rtol=1e-8)


@pytest.mark.parametrize("rule", ["t_value", "adjusted_sse"])
def test_elimination_keeps_the_true_breaks_and_few_others(rule):
    paid = upper(trended(0.02).cumsum(axis=1))
    fit = rx.log_linear(paid, calendar_breaks="8", eliminate=rule)
    for name in ("at origin 6", "from age 3", "trend from 8"):
        assert name in " ".join(fit.notes)
    assert fit.cells.parameters < rx.log_linear(paid, calendar_breaks="8").cells.parameters - 4
    assert_allclose(fit.total_reserve, trended(0)[paid.future].sum(), rtol=0.05)


def test_smoothing_ends_at_the_estimate_of_gerber_and_jones():
    direct, j = np.array([3.0, 5.0, 4.0, 8.0, 6.0]), 0.3
    z, smoothed = 1.0, direct[0]
    for value in direct[1:]:
        z = 1 / (1 + 1 / (z + j))
        smoothed += z * (value - smoothed)
    fit = regress(np.tri(5), direct, np.array([0, *[1 / j] * 4]), np.ones(5, dtype=bool))
    assert_allclose(fit.coefficients.sum(), smoothed)


def test_smoothing_runs_from_one_level_to_free_levels():
    level, free = rx.log_linear(PAID, origin_breaks="none"), rx.log_linear(PAID)
    assert_allclose(rx.log_linear(PAID, level_drift=1e-6).reserve, level.reserve, rtol=1e-4)
    assert_allclose(
        rx.log_linear(PAID, level_drift=1000).by_age["trend"], free.by_age["trend"], atol=1e-3
    )


def test_per_premium_takes_out_the_size_of_each_origin():
    size = np.arange(1.0, 11)
    fit = rx.log_linear(PAID.values * size[:, None], size, per_premium=True, origin_breaks="none")
    assert_allclose(fit.reserve, size * rx.log_linear(PAID, origin_breaks="none").reserve)


def test_log_linear_names_what_it_cannot_fit():
    falling = PAID.values.copy()
    falling[1, 5] = falling[1, 4] - 1
    with pytest.raises(rx.ModelError, match="origin 2 at age 6 is -1 and has no logarithm"):
        rx.log_linear(falling)
    assert "left out" in " ".join(rx.log_linear(falling, non_positive="skip").warnings)
    with pytest.raises(rx.ModelError, match="cannot tell the calendar trend"):
        rx.log_linear(PAID, inflation=0.03)
    with pytest.raises(rx.ModelError, match="too few"):
        rx.log_linear([[1, 2], [3, None]])
    with pytest.raises(rx.InputError, match="break at '99'"):
        rx.log_linear(PAID, age_breaks=99)


@pytest.mark.parametrize("model", [rx.estimated_range, rx.murphy, rx.log_linear])
@settings(max_examples=15)
@given(triangles())
def test_results_scale_with_the_currency_and_sum_from_the_cells(model, paid):
    fit, scaled = model(paid), model(paid.values * 1000)
    assert_sound(fit)
    assert_allclose(scaled.reserve, 1000 * fit.reserve, rtol=1e-7)
    assert_allclose(scaled.se, 1000 * fit.se, rtol=1e-7)
    assert_allclose(fit.cells.mean.sum(axis=1, where=paid.future), fit.reserve)
