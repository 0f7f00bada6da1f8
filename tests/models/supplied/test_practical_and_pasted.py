"""The practical stochastic model, pasted simulations, and the unpaid basis that all meet on."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import reservar_xl as rx
from reservar_xl.models.registry import ModelData, ModelRun
from tests.support.triangles import padded

PAID = rx.Triangle(padded([[50, 80, 95, 100], [60, 100, 115], [55, 85], [70]]))
INCURRED = rx.Triangle(
    padded([[90, 100, 104, 105], [100, 120, 122], [95, 108], [120]]), kind="incurred"
)
CASE_RESERVES = np.array([5, 7, 23, 50])


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("distribution", ["lognormal", "gamma", "normal"])
def test_practical_has_the_stated_moments_and_correlation(distribution):
    mean, cv = np.array([100, 400, -50]), np.array([0.8, 0.2, 0.5])
    drawn = rx.practical(mean=mean, cv=cv, correlation=0.6, distribution=distribution, sims=200_000)
    assert_allclose(drawn.mean, mean, rtol=0.008)
    assert_allclose(drawn.se, cv * np.abs(mean), rtol=0.02)
    assert_allclose(np.corrcoef(drawn.values.T)[np.triu_indices(3, 1)], 0.6, atol=0.01)
    assert not drawn.warnings


@pytest.mark.parametrize(
    ("distribution", "expected"),
    [
        ("gamma", stats.gamma(4, scale=25)),
        ("lognormal", stats.lognorm(np.sqrt(np.log(1.25)), scale=100 / np.sqrt(1.25))),
    ],
)
def test_practical_has_the_stated_shape(distribution, expected):
    drawn = rx.practical(mean=100, cv="50%", distribution=distribution, sims=50_000)
    assert stats.kstest(drawn.total, expected.cdf).pvalue > 0.001


def test_a_correlation_that_the_margins_cannot_have_is_reported():
    drawn = rx.practical(mean=[100, 2000], cv=[2, 0.1], correlation=1)
    assert "cannot have quite the stated correlations" in drawn.warnings[0]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "'cv' is needed"),
        ({"cv": [0.1, 0.2]}, "3 origins but 2 values"),
        ({"cv": -0.1}, "negative CV"),
        ({"cv": 0.1, "correlation": -0.8}, "from -0.5 to 1"),
        ({"cv": 0.1, "correlation": [[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]]}, "contradict"),
    ],
)
def test_practical_refuses_impossible_assumptions(options, words):
    with pytest.raises(rx.InputError, match=words):
        rx.practical(mean=[1, 2, 3], **options)


@pytest.mark.parametrize(
    ("model", "options"), [("mack", {}), ("odp_bootstrap", {}), ("practical", {"cv": 0.2})]
)
def test_a_model_on_incurred_data_gets_the_case_reserves(model, options):
    ibnr = ModelRun(model, ModelData(INCURRED), options).simulations()
    unpaid = ModelRun(model, ModelData(INCURRED, paid=PAID), options).simulations()
    assert (ibnr.basis, unpaid.basis) == ("ibnr", "unpaid")
    assert_allclose(unpaid.estimate - ibnr.estimate, CASE_RESERVES)
    assert_allclose(unpaid.summary()["ultimate"], ibnr.summary()["ultimate"], rtol=0.005)


@pytest.mark.parametrize(
    ("triangle", "basis", "added"),
    [
        (None, None, 0),
        (PAID, None, 0),
        (INCURRED, "unpaid", 0),
        (INCURRED, None, CASE_RESERVES),
        (INCURRED, "ultimate", -PAID.latest),
        (None, "ultimate", -PAID.latest),
    ],
)
def test_pasted_simulations_reach_the_unpaid_basis(triangle, basis, added):
    values = np.array([[200.0, 210, 220, 230], [205, 200, 250, 260]])
    run = ModelRun("pasted", ModelData(triangle, PAID), {"values": values, "basis": basis})
    assert_allclose(run.simulations().values, values + added)


def test_ibnr_never_meets_unpaid_claims_in_a_blend():
    paid = rx.odp_bootstrap(PAID, sims=100)
    for incurred in (INCURRED, INCURRED.values):
        ibnr = rx.odp_bootstrap(incurred, sims=100)
        with pytest.raises(rx.InputError, match="to_unpaid"):
            rx.blend({"P": paid, "I": ibnr}, [0.5, 0.5])
        mix = rx.blend({"P": paid, "I": rx.to_unpaid(ibnr, PAID)}, [0, 1])
        assert_allclose(mix.mean, ibnr.mean + CASE_RESERVES)


def test_triangles_at_different_dates_give_no_case_reserves():
    older = rx.Triangle(padded([[50, 80, 95, 100], [60, 100], [55, 85], [70]]))
    with pytest.raises(rx.InputError, match="Origin 2 is incurred to age 3 but paid to age 2"):
        ModelRun("mack", ModelData(INCURRED, paid=older)).result()


def test_sorted_pasted_columns_are_questioned():
    values = np.random.default_rng(0).random((50, 3))
    assert not rx.pasted(values=values).warnings
    assert "sorted" in rx.pasted(values=np.sort(values, axis=0)).warnings[0]
