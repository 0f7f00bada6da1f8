import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

import reservar_xl as rx
from reservar_xl.core.errors import InputError, ModelError
from tests.support.published.triangles import published
from tests.support.triangles import TAYLOR_ASHE

ORIGINS, AGES = range(1981, 1991), range(12, 121, 12)
PAID, RAA = (rx.Triangle(each, ORIGINS, AGES) for each in (TAYLOR_ASHE, published("raa").values))
PREMIUM = np.linspace(8e6, 11e6, 10)
both = pytest.mark.parametrize("triangle", [PAID, RAA], ids=["taylor_ashe", "raa"])


def summary_of(results):
    with np.errstate(all="ignore"):  # a negative increment has no likelihood
        return str(results.summary())


def assert_same_glm(fit):
    results, past = fit.to_statsmodels(), ~np.isnan(fit.triangle.increments)
    assert results.mle_retvals["converged"]
    assert_allclose(results.fittedvalues, fit.cells.mean[past], rtol=1e-7)
    assert_allclose(results.scale, fit.settings["pearson_scale"], rtol=1e-7)
    assert results.df_resid == past.sum() - fit.cells.parameters
    assert all(name in summary_of(results) for name in results.params.index[[0, -1]])
    return results


def reserve_and_error(results, term_of):
    """The total of the future cells and its parameter error, from statsmodels' figures alone."""
    slope = 0 * results.params
    total = 0
    for row, column in np.argwhere(PAID.future):
        offset, terms = term_of(row, column)
        x = np.array([terms.get(name, 0) for name in results.params.index])
        mean = np.exp(offset + x @ results.params)
        total, slope = total + mean, slope + mean * x
    return total, np.sqrt(slope @ results.cov_params() @ slope)


@both
@pytest.mark.parametrize("power", [0, 1, 1.5, 2])
def test_a_glm_has_our_reserve_scale_and_parameter_error(triangle, power):
    fit = rx.glm(triangle, variance_power=power)
    found = reserve_and_error(
        assert_same_glm(fit), lambda w, d: (0, {f"origin {ORIGINS[w]}": 1, f"age {AGES[d]}": 1})
    )
    assert_allclose(found, [fit.total_reserve, fit.columns()["parameter_se"][-1]], rtol=1e-7)


@both
def test_a_calendar_trend_is_named_and_the_level_is_a_log_loss_ratio(triangle):
    fit = rx.glm(triangle, PREMIUM, origin_curve="level", calendar_terms="trend")

    def terms(w, d):
        return np.log(PREMIUM[w]), {"level": 1, f"age {AGES[d]}": 1, "calendar trend": w + d - 9}

    found = reserve_and_error(assert_same_glm(fit), terms)
    assert_allclose(found, [fit.total_reserve, fit.columns()["parameter_se"][-1]], rtol=1e-7)


@both
@pytest.mark.parametrize(
    ("options", "term"),
    [
        ({"age_curve": "hoerl", "variance_power": 3}, "log age trend"),
        ({"age_curve": "spline", "origin_curve": "trend"}, "origin trend"),
        ({"origin_curve": "spline", "inflation": 0.05, "past_inflation": 0.02}, "origin spline 3"),
        ({"calendar_terms": "free"}, "calendar contrast 8"),
    ],
)
def test_curves_and_calendar_terms_are_repeated(triangle, options, term):
    assert term in assert_same_glm(rx.glm(triangle, PREMIUM, **options)).params


@both
@pytest.mark.parametrize("power", [1, 1.5])
def test_separation_keeps_its_weights_and_its_trend(triangle, power):
    fit = rx.separation(triangle, PREMIUM, variance_power=power)
    trend = np.expm1(assert_same_glm(fit).params["calendar trend"])
    assert f"The calendar trend is {trend:.2%}" in " ".join(fit.notes)


def test_the_cells_beside_a_gap_are_left_out():
    values = TAYLOR_ASHE.copy()
    values[2, 3] = np.nan
    cells = assert_same_glm(rx.glm(rx.Triangle(values, ORIGINS, AGES))).fittedvalues.index
    assert [(1983, age) in cells for age in (36, 48, 60, 72)] == [True, False, False, True]


@both
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"eliminate": "t_value"},
        {"origin_breaks": "1985", "calendar_breaks": "1981, 1987", "age_breaks": "24"},
        {"level_drift": 0.1, "eliminate": "adjusted_sse"},
    ],
)
def test_log_linear_has_the_terms_and_errors_of_its_notes(triangle, options):
    fit = rx.log_linear(triangle, non_positive="skip", **options)
    results, notes = fit.to_statsmodels(), " ".join(fit.notes)
    assert f"standard deviation of {np.sqrt(results.scale):.3f}" in notes
    changes = results.params.index[2:]
    assert len(changes) == len(re.findall(r"\(\d\.\d{3}\)", notes))
    for name in changes:
        assert f"{name} {results.params[name]:+z.3f} ({results.bse[name]:.3f})" in notes
    first = [fit.by_age["trend"][0], fit.by_age["trend_se"][0]]
    assert_allclose([results.params.iloc[1], results.bse.iloc[1]], first, rtol=1e-9)
    assert "development trend" in summary_of(results)


@both
@pytest.mark.parametrize("model", [rx.mack, rx.murphy])
@pytest.mark.parametrize(
    "options", [{}, {"alpha": 0, "latest_n": 6}, {"alpha": 2, "exclude": "1982:12, 1984:24"}]
)
def test_each_step_has_our_factor_sigma_and_error(triangle, model, options):
    fit = model(triangle, **options)
    together, ours = fit.to_statsmodels(), fit.by_age
    factors = [f"factor {age}" for age in fit.age_labels[:9]]
    assert_allclose(together.params[factors], ours["factor"][:9], rtol=1e-9)
    assert_allclose(together.bse[factors], ours["factor_se"][:9], rtol=1e-9)
    assert_allclose(together.scale, 1, rtol=1e-9)
    assert "factor 108-120" in summary_of(together)
    for step, age in enumerate(fit.age_labels[:8]):
        alone = fit.to_statsmodels(age)
        assert_allclose(np.sqrt(alone.scale), ours["sigma"][step], rtol=1e-9)
    assert ((1982, 24) in together.resid) == (not options)


def test_amounts_in_the_trillions_keep_every_term():
    fit = rx.murphy(TAYLOR_ASHE * 1e6, origin_trend=True)
    assert_allclose(fit.to_statsmodels().bse["intercept 1-2"], fit.by_age["intercept_se"][0])


@both
def test_murphy_names_its_further_terms(triangle):
    fit = rx.murphy(triangle, origin_trend=True)
    results = fit.to_statsmodels("24-36")
    assert list(results.params.index) == ["factor", "intercept", "origin_trend"]
    for name in results.params.index:
        ours = [fit.by_age[name][1], fit.by_age[f"{name}_se"][1]]
        assert_allclose([results.params[name], results.bse[name]], ours, rtol=1e-9)
    assert "origin_trend" in summary_of(results)


@both
def test_additive_has_our_ratios_and_parameter_error(triangle):
    fit = rx.additive(triangle, PREMIUM)
    results, ahead = fit.to_statsmodels(), PREMIUM @ triangle.future
    assert_allclose(results.params, fit.by_age["incremental_loss_ratio"], rtol=1e-9)
    error = np.sqrt(ahead @ results.cov_params() @ ahead)
    assert_allclose(error, fit.columns()["parameter_se"][-1], rtol=1e-9)
    assert_allclose(np.sqrt(fit.to_statsmodels(24).scale), fit.by_age["sigma"][1], rtol=1e-9)
    assert "incremental_loss_ratio 120" in summary_of(results)


def test_an_age_that_does_not_vary_is_left_out_of_the_whole():
    values = TAYLOR_ASHE.copy()
    values[:2, 8], values[0, 9] = values[:2, 7], values[0, 7]
    names = rx.mack(rx.Triangle(values, ORIGINS, AGES)).to_statsmodels().params.index
    assert names[-1] == "factor 84-96"


def test_what_is_not_least_squares_is_refused():
    from_zero = TAYLOR_ASHE.copy()
    from_zero[3, 0] = 0
    for fit in (
        rx.mack(PAID, factors={12: 3.6}),
        rx.mack(rx.Triangle(from_zero, ORIGINS, AGES)),
    ):
        with pytest.raises(
            ModelError, match=r"does not give this fit's factor 12-24, .*zeros=skip"
        ):
            fit.to_statsmodels()
        assert_allclose(fit.to_statsmodels("24-36").params, fit.factors[1])
    with pytest.raises(ModelError, match="not a regression"):
        rx.clark_ldf(PAID).to_statsmodels()
    with pytest.raises(ModelError, match="one observation"):
        rx.mack(PAID).to_statsmodels("108-120")
    with pytest.raises(InputError, match="Choose from: 12-24, 24-36"):
        rx.mack(PAID).to_statsmodels(12)
    with pytest.raises(InputError, match="Leave out the age"):
        rx.glm(PAID).to_statsmodels(12)
