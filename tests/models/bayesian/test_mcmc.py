import numpy as np
import pytest
from hypothesis import given, settings
from numpy.testing import assert_allclose
from scipy.stats import truncnorm

import reservar_xl as rx
from tests.support.soundness import assert_sound
from tests.support.triangles import TAYLOR_ASHE, padded, triangles

ASHE = rx.Triangle(TAYLOR_ASHE)
PRIOR = {"premium": 8e6, "loss_ratio": 0.7}
SCALE = 52_601.36  # Pearson's, as R's glm gives it
both = pytest.mark.parametrize("model", [rx.odp_mcmc, rx.mack_mcmc])


@pytest.mark.slow
@pytest.mark.parametrize(("model", "se"), [(rx.odp_mcmc, 2_945_646), (rx.mack_mcmc, 2_447_095)])
def test_the_errors_are_near_the_analytic_ones(model, se):
    drawn = model(ASHE, 40_000)
    assert drawn.total.std() == pytest.approx(se, rel=0.03)
    assert drawn.total.mean() == pytest.approx(18_680_856, rel=0.015)
    assert not drawn.warnings
    assert "R-hat is at most 1.00" in drawn.notes[-1]


@pytest.mark.slow
def test_flat_priors_give_the_exact_posterior_mean():
    # The factors are independent, each 1 / beta(before / scale, increments / scale).
    before = np.nansum(ASHE.values[:, :-1] * ASHE.observed[:, 1:], axis=0)
    means = 1 + np.nansum(ASHE.increments[:, 1:], axis=0) / (before - SCALE)
    exact = ASHE.latest[-1] * (means.prod() - 1)
    drawn = rx.odp_mcmc(ASHE, 40_000)
    assert drawn.mean[-1] == pytest.approx(exact, abs=4 * drawn.se[-1] * np.sqrt(2 / 40_000))


def test_a_noisy_factor_is_a_normal_cut_off_at_zero():
    drawn = rx.mack_mcmc([[1, 2], [1, None]], 20_000, sigma=[2], distribution="normal")
    assert drawn.mean[1] + 1 == pytest.approx(truncnorm.mean(-1, np.inf, 2, 2), abs=0.1)
    assert any("prior cuts it off" in line for line in drawn.warnings)


@pytest.mark.slow
@pytest.mark.parametrize("cv", [0, 0.1, 2])
def test_verralls_prior_is_a_credibility_mix_of_chain_ladder_and_bf(cv):
    ladder, bf = rx.mack(ASHE), rx.bornhuetter_ferguson(ASHE, **PRIOR)
    expected = 5.6e6 * cv**2 * ladder.latest / ladder.ultimate
    z = expected / (expected + SCALE)
    drawn = rx.odp_mcmc(ASHE, **PRIOR, loss_ratio_cv=cv)
    assert_allclose(drawn.estimate, z * ladder.reserve + (1 - z) * bf.reserve, rtol=1e-6)
    assert drawn.total.mean() == pytest.approx(drawn.estimate.sum(), rel=0.02)
    assert (drawn.total.std() < 2.6e6) == (cv < 1)


@both
def test_a_run_that_is_too_short_says_so(model):
    assert "have not converged" in model(ASHE, 200, steps=10, warmup=0).warnings[0]


@both
@settings(max_examples=4)
@given(triangles())
def test_results_scale_with_the_currency_and_cells_add_up(model, triangle):
    small, large = (model(triangle.values * unit, 50, steps=20) for unit in (1, 1024))
    assert_sound(small)
    assert_allclose(large.values, 1024 * small.values, rtol=1e-6)
    assert_allclose(small.cells.mean.sum(axis=1, where=triangle.future), small.estimate)


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        ([[9, 15, 14], [8, 16], [7]], {}, "age 3 have a negative sum"),
        ([[9, 15, 17], [8, 16], [-7]], {}, "origin 3 is negative"),
        ([[9, np.nan, 17], [8, 16], [7]], {}, "needs every increment"),
        ([[1, 2, 4], [2, 4], [7]], {}, "scale is zero"),
        ([[1, 900, 990], [40, 60], [7]], {}, "no finite posterior variance"),
        (TAYLOR_ASHE, PRIOR, "needs both"),
        (TAYLOR_ASHE, {"chains": 1000, "steps": 10**6}, "fit in memory"),
    ],
)
def test_odp_refusals_name_the_cause(rows, options, message):
    with pytest.raises(rx.ReservarError, match=message):
        rx.odp_mcmc(padded(rows), **options)
