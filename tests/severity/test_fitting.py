"""Fits against closed forms and SciPy, and their faults."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import reservar_xl as rx
from reservar_xl.severity.contours import contour
from reservar_xl.severity.fitting import fit_family

LOSSES = 1e4 * np.random.default_rng(3).pareto(1.5, 400)


@pytest.fixture(scope="module")
def found():
    return rx.fit_severity(LOSSES, family="ballasted_pareto")


def test_the_exponential_with_deductibles_and_limits_has_a_closed_form():
    paid = np.minimum(LOSSES, 3e4)
    claims = rx.claim_list(paid, np.arange(400) % 3 * 500, 3e4, payments=True)
    fit, open_ = fit_family(claims, "exponential", {}), (paid < 3e4).sum()
    assert fit.estimates[0] == approx(paid.sum() / open_, rel=1e-5)
    assert fit.se[0] == approx(paid.sum() / open_**1.5, rel=1e-5)


@pytest.mark.slow
def test_a_censored_weibull_is_scipys():
    data = stats.CensoredData.right_censored(np.minimum(LOSSES, 3e4), LOSSES > 3e4)
    beta, _, theta = stats.weibull_min.fit(data, floc=0)
    fit = fit_family(rx.claim_list(LOSSES, limits=3e4), "weibull", {})
    assert fit.estimates == approx([theta, beta], rel=1e-4)


def test_the_lognormal_has_a_closed_form(found):
    fit, logs = found.fits["lognormal"], np.log(LOSSES)
    assert fit.estimates == approx([logs.mean(), logs.std()], rel=1e-5)
    assert fit.se == approx(logs.std() / np.sqrt([400, 800]), rel=1e-5)
    assert fit.correlation[0, 1] == approx(0, abs=1e-5)


def test_a_truncated_pareto_is_a_pareto_with_more_ballast(found):
    theta, alpha = found.chosen.estimates
    fit = fit_family(rx.claim_list(LOSSES, 2000, payments=True), "ballasted_pareto", {})
    assert fit.estimates == approx([theta - 2000, alpha], rel=1e-4)


@pytest.mark.slow
def test_the_two_paretos_give_one_mixture(found):
    other = rx.fit_severity(LOSSES, family="extremal_pareto")
    assert other.chosen.correlation[0, 1] < found.chosen.correlation[0, 1] - 0.2
    assert other.mixed.layer_cost(1e6, 1e6) == approx(found.mixed.layer_cost(1e6, 1e6), rel=1e-4)


def test_the_tests_of_gamma_against_exponential(found):
    beta, _, theta = stats.gamma.fit(LOSSES, floc=0)
    gains = stats.gamma.logpdf(LOSSES, beta, 0, theta) - stats.expon.logpdf(
        LOSSES, 0, LOSSES.mean()
    )
    se = np.sqrt(beta / (400 * (beta * stats.loggamma.var(beta) - 1)))
    row = found.tests().rows["gamma to exponential: beta = 1"]
    assert (row["likelihood_ratio"], row["t"]) == approx((2 * gains.sum(), (beta - 1) / se), 1e-4)
    assert row["ratio_p_value"] == approx(stats.chi2.sf(2 * gains.sum(), 1), rel=1e-3, abs=0)


def test_a_contour_is_level(found):
    falls = [
        found.chosen.log_likelihood - stats.lomax.logpdf(LOSSES, alpha, 0, theta).sum()
        for theta, alpha in contour(found.claims, found.chosen, 0.9)
    ]
    assert falls == approx([stats.chi2.ppf(0.9, 2) / 2] * len(falls), abs=0.01)


@pytest.mark.slow
def test_a_pareto_on_light_tails_has_no_maximum():
    light = np.random.default_rng(1).gamma(3, 100, 200)
    found = rx.fit_severity(light)
    assert "boundary: alpha grows" in found.fits["ballasted_pareto"].fault
    for name in ("ballasted_pareto", "extremal_pareto"):
        assert found.families().cells()[name]["bic"] is None
    assert found.tests().cells()["burr to ballasted_pareto: beta = 1"]["ratio_p_value"] is None
    with pytest.raises(rx.ModelError, match="Choose another family"):
        rx.fit_severity(light, family="ballasted_pareto")


@pytest.mark.slow
def test_a_scale_far_below_the_deductible_cannot_be_told():
    losses = 1e6 * (1 + stats.lomax.ppf(np.arange(0.5, 200) / 200, 2))
    found = rx.fit_severity(rx.claim_list(losses, 1e6))
    fit = found.fits["burr"]
    assert "singular" in fit.fault or "boundary" in fit.fault
    assert np.isnan(fit.se).all()
    assert "describes the claims best, but its fit has a fault" in found.warnings[-1]
