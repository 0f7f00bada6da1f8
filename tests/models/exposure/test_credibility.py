"""Mack's credibility mix and Gogol's Bayesian estimate."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from numpy.testing import assert_allclose

import reservar_xl as rx
from tests.support.soundness import assert_sound
from tests.support.triangles import triangles

MODELS = [rx.mack_credibility, rx.gogol]

# The factor is exactly 2, so the pattern is known: half has developed, and 55 of it is seen.
HALF = [[40, 80], [50, 100], [55, None]]
GIVEN = {"loss_ratio": 0.9, "ultimate_cv": 0.35 / 0.9, "pattern_cv": 0.2}


def test_the_mix_follows_equations_4_8_to_4_12():
    fit = rx.mack_credibility(HALF, 100, loss_ratio_cv=0.15 / 0.9, **GIVEN)
    a = 0.2**2 * (35**2 + 90**2)
    k = a / (15**2 + 35**2 - a)
    z = 0.5 / (0.5 + k)
    assert_allclose(fit.reserve[2], 0.5 * (z * 110 + (1 - z) * 90))
    assert_allclose(fit.se[2] ** 2, 0.5 * a * (z**2 + 1 + (1 - z) ** 2 * 0.5 / k))


def test_gogol_is_bayes_rule():
    from scipy.stats import lognorm

    def density(x, mean, cv):
        return lognorm.pdf(x, np.sqrt(np.log1p(cv**2)), scale=mean / np.sqrt(1 + cv**2))

    u = np.linspace(1, 600, 20_000)
    weights = density(u, 90, 0.35 / 0.9) * density(55, u / 2, 0.2)
    mean = np.average(u, weights=weights)
    fit = rx.gogol(HALF, 100, **GIVEN)
    assert_allclose(fit.ultimate[2], mean)
    assert_allclose(fit.se[2] ** 2, np.average((u - mean) ** 2, weights=weights))


@pytest.mark.parametrize("model", MODELS)
@settings(max_examples=10)
@given(triangles())
def test_claims_that_never_stray_from_the_pattern_give_the_chain_ladder(model, paid):
    fit, mack = model(paid, 5000, pattern_cv=0), rx.mack(paid)
    assert_allclose(fit.reserve, mack.reserve)
    assert_allclose(fit.parameter_covariance, mack.parameter_covariance, rtol=1e-5, atol=1e-6)


def test_a_certain_ultimate_gives_bornhuetter_ferguson():
    paid = [[100, 150, 200], [110, 150, None], [90, None, None]]
    fit = rx.mack_credibility(paid, 400, loss_ratio=0.6, ultimate_cv=0)
    assert_allclose(fit.reserve, rx.bornhuetter_ferguson(paid, 400, loss_ratio=0.6).reserve)


@pytest.mark.parametrize("model", MODELS)
def test_known_variances_are_recovered(model):
    generator = np.random.default_rng(1)
    ultimates = generator.gamma(1 / 0.3**2, 700 * 0.3**2, 500)
    shares = generator.dirichlet((1 / 0.1**2 - 1) * np.array([0.4, 0.3, 0.2, 0.1]), 500)
    values = ultimates[:, None] * shares.cumsum(axis=1)
    values[np.indices(values.shape).sum(axis=0) >= 500] = np.nan
    found = re.findall(r"\d+\.\d+", model(values, 1000).notes[1])
    assert_allclose(np.array(found, dtype=float), [70, 0.3 / np.sqrt(500), 0.3, 0.1], rtol=0.1)


def test_refusals_name_the_origin():
    with pytest.raises(rx.ModelError, match="origin 3 at age 1, is 0 and has no logarithm"):
        rx.gogol([[40, 80], [50, 90], [0, None]], 100)
    with pytest.raises(rx.ModelError, match="Origin 3 has claims"):
        rx.mack_credibility(HALF, [100, 100, 0])


@pytest.mark.parametrize("model", MODELS)
@settings(max_examples=15)
@given(triangles())
def test_results_scale_with_the_currency(model, paid):
    fit, scaled = model(paid, 5000), model(paid.values * 1000, 5_000_000)
    assert_sound(fit)
    assert_allclose(scaled.reserve, 1000 * fit.reserve, rtol=1e-7)
    assert_allclose(scaled.se, 1000 * fit.se, rtol=1e-5)
