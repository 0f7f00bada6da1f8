"""The generators against the slides' tables, and against moments derived by hand."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import reservar_xl as rx
from reservar_xl.core.streams import stream
from reservar_xl.validation.calibration import generators
from tests.support.published.england_cairns import ALPHAS, FITTED, PROCESS_ERRORS, ROOT_SCALE
from tests.support.triangles import TAYLOR_ASHE

PAID = rx.Triangle(TAYLOR_ASHE)
DRAWS = 6000
# Years 2 to 10, then the total.
RESERVES = [94634, 469511, 709638, 984889, 1419459, 2177641, 3920301, 4278972, 4625811, 18680856]


def drawn(draw, count=DRAWS):
    random = stream(1, "generators")
    return [draw(random) for _ in range(count)]


def assert_moments(values, mean, variance):
    """Each column's mean and variance are within four standard errors of these."""
    for sample, wanted in ((values, mean), ((values - mean) ** 2, variance)):
        error = sample.std(axis=0) / np.sqrt(len(sample))
        assert (np.abs(sample.mean(axis=0) - wanted) < 4 * error).all()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("generator", "parameters", "errors"),
    [
        (generators.odp, {"scale": "constant"}, PROCESS_ERRORS["constant"]),
        (generators.odp, {"scale": "age"}, PROCESS_ERRORS["age"]),
        (generators.mack, {"distribution": "normal"}, PROCESS_ERRORS["mack"]),
        (generators.mack, {"distribution": "gamma"}, PROCESS_ERRORS["mack"]),
    ],
)
def test_true_outcomes_have_the_slides_reserves_and_process_errors(generator, parameters, errors):
    outcomes = np.array([each.outcome for each in drawn(generator(PAID, **parameters))])
    assert not outcomes[:, 0].any()
    by_year = np.column_stack([outcomes[:, 1:], outcomes.sum(axis=1)])
    assert_moments(by_year, np.array(RESERVES), np.square(errors))


@pytest.mark.slow
def test_the_odp_past_varies_around_the_slides_fitted_values():
    rows = np.array([each.triangle.increments[0] for each in drawn(generators.odp(PAID))])
    assert_moments(rows, FITTED[0], ROOT_SCALE**2 * FITTED[0])


@pytest.mark.slow
def test_macks_ratios_vary_by_the_slides_alphas_over_fixed_weights():
    sets = drawn(generators.mack(PAID))
    weights = np.cumsum(FITTED[0, :3])
    assert_allclose(sets[-1].triangle.values[0, :3], weights, rtol=1e-5)
    assert_allclose(sets[-1].triangle.latest, PAID.latest)
    ratios = np.array([each.link_ratios[0, :3] for each in sets])
    variance = np.square(ALPHAS[:3]) / weights
    assert_moments(ratios, np.array([3.49061, 1.74733, 1.45741]), variance)


@pytest.mark.slow
def test_algorithm_a_rises_with_macks_moments():
    sets = drawn(generators.algorithm_a(factors=[3, 1.5], sigma=[1, 0.4], first_cv=0.5))
    rows = np.array([each.triangle.values[0] for each in sets])
    assert (np.diff(rows) > 0).all()
    # Var C(k+1) = f^2 Var C(k) + sigma^2 E C(k)
    assert_moments(rows, np.array([1, 3, 4.5]), np.array([0.25, 3.25, 2.25 * 3.25 + 0.16 * 3]))


@pytest.mark.slow
def test_algorithm_b_is_compound_poisson_in_each_cell():
    sets = drawn(generators.algorithm_b(factors=[2, 1.25], claims=50, severity=10, severity_cv=0.5))
    mean = 50 * 10 * np.array([0.4, 0.4, 0.2, 0.2 + 0.6])
    rows = np.array([[*each.triangle.increments[0], each.outcome.sum()] for each in sets])
    assert_moments(rows, mean, mean * 10 * (1 + 0.5**2))


def test_a_falling_triangle_has_no_gamma_increments():
    falling = [[100, 150, 140], [110, 170, None], [120, None, None]]
    with pytest.raises(rx.ModelError, match="origin 1 at age 3 is negative"):
        generators.odp(rx.Triangle(falling))
