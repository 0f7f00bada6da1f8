"""Clark's growth curves."""

import numpy as np
import pytest
from hypothesis import given, settings
from numpy.testing import assert_allclose

import reservar_xl as rx
from tests.support.shared import reference_cases
from tests.support.triangles import TAYLOR_ASHE, triangles

PAID = rx.Triangle(TAYLOR_ASHE)
PREMIUM = 1e7 + 4e5 * np.arange(10)


@pytest.mark.parametrize(("key", "case"), reference_cases("clark_exact"))
def test_agrees_with_the_exact_solution(key, case):
    *_, method, curve, cut = key.split("/")
    values = TAYLOR_ASHE.copy()
    if key.startswith("paper"):
        values[0, 3] = 2182708
    paid = rx.Triangle(values, ages=range(12, 121, 12))
    options = {"curve": curve, "truncation": None if cut == "inf" else cut}
    if method == "ldf":
        fit = rx.clark_ldf(paid, **options)
    else:
        fit = rx.clark_cape_cod(paid, PREMIUM, **options)
        assert_allclose(fit.settings["fitted_loss_ratio"], case["elr"], rtol=1e-5)
    found = [fit.settings[name] for name in ("omega", "theta", "pearson_scale")]
    assert_allclose(found, [case["omega"], case["theta"], case["scale"]], rtol=1e-5)
    for name in ("reserve", "se", "process_se", "parameter_se"):
        assert_allclose(fit.columns()[name], [*case[name], case[f"total_{name}"]], rtol=1e-5)


def test_recovers_a_curve_from_quarterly_ages_with_a_gap_and_a_blank_origin():
    ages = np.arange(3, 73, 3)
    since_loss = np.where(ages < 12, ages / 2, ages - 6)
    growth = np.minimum(ages / 12, 1) * (1 - np.exp(-((since_loss / 30) ** 1.3)))
    values = np.where(ages <= 72 - 12 * np.arange(6)[:, None], 700 * growth, np.nan)
    values[1, 5] = values[3] = np.nan
    fit = rx.clark_cape_cod(rx.Triangle(values, ages=ages), 1000, curve="weibull")
    found = [fit.settings[name] for name in ("omega", "theta", "fitted_loss_ratio")]
    assert_allclose(found, [1.3, 30, 0.7], rtol=1e-7)
    assert_allclose(np.delete(fit.ultimate, 3), 700, rtol=1e-7)


@pytest.mark.slow
@settings(max_examples=15, derandomize=True, deadline=None)
@given(triangles(smallest=6))
def test_neither_the_currency_nor_the_labels_of_the_ages_matter(triangle):
    ages = triangle.shape[1]
    fit = rx.clark_ldf(triangle, truncation=ages + 2)
    relabelled = rx.Triangle(triangle.values * 1e6, ages=12 * np.arange(ages))
    other = rx.clark_ldf(relabelled, truncation=12 * (ages + 1))
    assert_allclose([other.reserve, other.se], [1e6 * fit.reserve, 1e6 * fit.se], rtol=1e-6)


def test_a_heavy_tail_draws_a_warning_until_it_is_truncated():
    assert "beyond age" in rx.clark_ldf(TAYLOR_ASHE).warnings[0]
    fit = rx.clark_ldf(TAYLOR_ASHE, truncation="last")
    assert not fit.warnings
    assert_allclose(fit.reserve, (fit.cells.mean * PAID.future).sum(axis=1))


def test_refusals_name_the_cause():
    with pytest.raises(rx.InputError, match="before the last age"):
        rx.clark_ldf(TAYLOR_ASHE, truncation=5)
    with pytest.raises(rx.ModelError, match="does not converge"):
        rx.clark_ldf(np.where(PAID.observed, 2.0 ** np.arange(10), np.nan))
    with pytest.raises(rx.ModelError, match="positive ultimate"):
        rx.clark_ldf(np.vstack([TAYLOR_ASHE[:-1], -TAYLOR_ASHE[-1]]))
