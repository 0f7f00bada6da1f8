"""Bornhuetter-Ferguson, Benktander and Cape Cod, alone and within the bootstraps."""

import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

import reservar_xl as rx
from tests.support.shared import reference_cases, shared_triangle
from tests.support.triangles import TAYLOR_ASHE

ASHE = rx.Triangle(TAYLOR_ASHE)
PREMIUM = 10e6 + 4e5 * np.arange(10)  # Clark (2003)


@pytest.mark.parametrize(("name", "case"), reference_cases("exposure_methods"))
def test_premium_methods_agree_with_chainladder_python(name, case):
    given = dict(re.findall(r"(apriori|n_iters|trend|decay)=([\d.]+)", case["call"]))
    options = {
        {"apriori": "loss_ratio", "n_iters": "iterations"}.get(k, k): v for k, v in given.items()
    }
    method = {"bf": "bornhuetter_ferguson", "be": "benktander", "ca": "cape_cod"}[name[:2]]
    triangle = shared_triangle("taylor_ashe")
    fit = getattr(rx, method)(triangle, PREMIUM, **options)
    assert_allclose(fit.reserve, case["reserve"], rtol=1e-9)
    assert_allclose(fit.ultimate, case["ultimate"], rtol=1e-9)
    for bootstrap in (rx.odp_bootstrap, rx.mack_bootstrap):
        drawn = bootstrap(triangle, premium=PREMIUM, projection=method, **options)
        assert_allclose(drawn.estimate, case["reserve"], rtol=1e-9)
        assert drawn.total.mean() == pytest.approx(case["total_reserve"], rel=0.01)


def test_benktander_tends_to_the_chain_ladder():
    fit = rx.benktander(ASHE, PREMIUM, loss_ratio=0.9, iterations=1000)
    assert round(fit.total_reserve) == 18_680_856


@pytest.mark.slow
@pytest.mark.parametrize("correlation", [0, 1])
def test_an_uncertain_prior_adds_its_own_variance(correlation):
    def run(cv):
        prior = {"loss_ratio": 0.5, "loss_ratio_cv": cv, "loss_ratio_correlation": correlation}
        drawn = rx.odp_bootstrap(
            ASHE, 100_000, premium=PREMIUM, projection="bornhuetter_ferguson", **prior
        )
        fit = rx.bornhuetter_ferguson(ASHE, PREMIUM, **prior)
        assert fit.total_se == pytest.approx(drawn.total.std(), rel=0.02)
        return drawn

    sure, unsure = run(0), run(0.2)
    expected = 0.2 * (sure.estimate.sum() if correlation else np.linalg.norm(sure.estimate))
    assert np.sqrt(unsure.total.var() - sure.total.var()) == pytest.approx(expected, rel=0.03)


def test_a_prior_serves_an_origin_with_no_claims_yet():
    values = TAYLOR_ASHE.copy()
    values[9, 0] = 0
    fit = rx.bornhuetter_ferguson(values, PREMIUM, loss_ratio=0.5, loss_ratio_cv=0.1)
    assert (round(fit.reserve[9]), fit.warnings) == (6_329_300, ())


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"projection": "cape_cod"}, "needs the premium"),
        ({"projection": "benktander", "premium": PREMIUM}, "needs 'loss_ratio'"),
        ({"loss_ratio": 0.6, "premium": PREMIUM}, "not used with projection=chain_ladder"),
        ({"projection": "cape_cod", "premium": -PREMIUM}, "premium of origin 10"),
    ],
)
@pytest.mark.parametrize("bootstrap", [rx.odp_bootstrap, rx.mack_bootstrap])
def test_a_projection_without_its_inputs_is_refused(bootstrap, options, words):
    with pytest.raises(rx.ReservarError, match=words):
        bootstrap(ASHE, **options)


def test_a_loss_ratio_in_percent_is_questioned():
    assert "not 65" in rx.benktander(ASHE, PREMIUM, loss_ratio=50).warnings[0]


def test_cape_cod_does_not_count_a_blank_origin_as_free_of_claims():
    blank, kept = TAYLOR_ASHE.copy(), np.arange(10) != 4
    blank[4] = np.nan
    without = rx.cape_cod(TAYLOR_ASHE[kept], PREMIUM[kept])
    assert_allclose(rx.cape_cod(blank, PREMIUM).reserve[kept], without.reserve)
