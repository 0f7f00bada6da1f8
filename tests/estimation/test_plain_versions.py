"""The arithmetic that is written for speed, beside plain versions of it."""

import numpy as np
import pytest
from scipy import stats

import reservar_xl as rx
from reservar_xl.blending.model_matrix import model_matrix
from reservar_xl.core.errors import InputError
from reservar_xl.core.streams import stream
from reservar_xl.estimation.awkward.placeholders import swelling
from reservar_xl.estimation.bootstrap.mack_sampler import MackSampler
from reservar_xl.estimation.copula import correlated_draws
from reservar_xl.estimation.development.factors import develop, to_ultimate
from reservar_xl.estimation.development.sigma import variability
from reservar_xl.estimation.development.tail import Tail
from reservar_xl.estimation.evolving.outcomes import SKEW, SPREAD, margin
from reservar_xl.estimation.triangle_checks import doubts
from workbooks.published import TAYLOR_ASHE


def changed(row, column, amount):
    values = TAYLOR_ASHE.copy()
    values[row, column] = amount
    return values


TRIANGLES = {
    "as published": TAYLOR_ASHE,
    "a zero to date": changed(9, 0, 0),
    "a negative to date": changed(9, 0, -5e4),
    "a gap": changed(2, 3, np.nan),
    "out of order": TAYLOR_ASHE[[3, 0, 9, 1, 5, 2, 8, 4, 7, 6]],
}


@pytest.mark.parametrize("alpha", [0, 1, 2])
@pytest.mark.parametrize("values", TRIANGLES.values(), ids=TRIANGLES)
def test_macks_outcomes_are_those_of_one_gamma_at_a_time(values, alpha):
    development, sims = develop(values, alpha=alpha), 12
    spread, triangle = variability(development), development.triangle
    sampler = MackSampler(
        development, spread, Tail(1.05, sigma=1e-14), parametric=False, distribution="gamma",
        centre=True, floor_negatives=False,
    )  # fmt: skip
    factors = np.append(development.factors, 1.05)[:, None] * np.linspace(0.9, 1.1, sims)
    factors[5, 3] = -0.5
    level = np.tile(triangle.latest[:, None], sims)

    generator, amounts, expected = stream(1), level.copy(), np.zeros((10, 10, sims))
    for age, row, sim in np.ndindex(10, 10, sims):
        if triangle.latest_index[row] <= age and (before := amounts[row, sim]):
            mean = after = before * factors[age, sim]
            variance = sampler.sigma[age] ** 2 * abs(before) ** (2 - alpha)
            if np.sqrt(variance) > 1e-12 * abs(mean):
                after = np.sign(mean) * generator.gamma(mean**2 / variance, variance / abs(mean))
            amounts[row, sim], expected[row, age, sim] = after, after - before

    steps, own = np.zeros_like(expected), stream(1)
    reserves = sampler.outcomes(level, factors, own, {}, steps)
    np.testing.assert_allclose(reserves, amounts - level, atol=1e-5)
    np.testing.assert_allclose(steps, expected, atol=1e-5)
    assert own.random() == generator.random()


@pytest.mark.parametrize("values", TRIANGLES.values(), ids=TRIANGLES)
def test_the_completed_triangle_is_each_cell_times_its_factor(values):
    development, square = develop(values), values.copy()
    for row, age in np.argwhere(development.triangle.future):
        square[row, age] = square[row, age - 1] * development.factors[age - 1]
    np.testing.assert_array_equal(development.completed(), square)
    products = [np.prod(development.factors[age:]) for age in range(10)]
    np.testing.assert_allclose(to_ultimate(development.factors), products)
    np.testing.assert_allclose(to_ultimate(development.factors[:, None])[:, 0], products)


def test_lognormal_draws_have_the_normal_correlations_of_the_closed_form():
    count, sims = 100, 3000  # more pairs and more rows than are taken at once
    generator = np.random.default_rng(0)
    mean, cv = generator.uniform(50, 150, count), generator.uniform(0.05, 0.6, count)
    cv[7] = 0
    correlation = 0.6 ** np.abs(np.subtract.outer(np.arange(count), np.arange(count)))
    covariance = correlation * np.outer(mean * cv, mean * cv)
    drawn, warnings = correlated_draws(mean, covariance, ["lognormal"] * count, sims, stream(1))

    live = cv > 0
    logs = np.log1p(correlation * np.outer(cv, cv))[np.ix_(live, live)]
    sd = np.sqrt(np.diag(logs))
    sizes, axes = np.linalg.eigh(logs / np.outer(sd, sd))
    normal = stream(1).standard_normal((sims, count))[:, live] @ (axes * np.sqrt(sizes)) @ axes.T
    np.testing.assert_allclose(drawn[:, live], mean[live] * np.exp(sd * normal - sd**2 / 2), 1e-8)
    assert (drawn[:, 7] == mean[7]).all() and not warnings


def test_an_outcome_that_is_not_floored_is_johnsons_curve():
    curve, normal = stats.johnsonsu(-SKEW / SPREAD, 1 / SPREAD), np.linspace(-4, 4, 17)
    expected = 100 + 20 * (curve.ppf(stats.norm.cdf(normal)) - curve.mean()) / curve.std()
    np.testing.assert_allclose(margin(100, 20, floored=False)(normal), expected, rtol=1e-9)


@pytest.mark.parametrize("shape", [(2, 3), (5000, 7), (40_000, 2)])
def test_the_errors_by_origin_are_sample_standard_deviations(shape):
    values = 1e9 + np.random.default_rng(0).lognormal(5, 2, shape)
    values[:, 1] = 0.1
    drawn = rx.Simulations(values)
    expected = [*(values - values[0]).std(axis=0, ddof=1), values.sum(axis=1).std(ddof=1)]
    np.testing.assert_allclose(drawn.columns()["se"], expected, rtol=1e-8)
    assert drawn.se[1] == 0


def test_an_exact_blend_is_that_of_its_model_matrix_drawn_and_then_tied():
    generator = np.random.default_rng(0)
    models = {name: generator.normal(100, 10, (333, 6)) for name in "ABCD"}
    weights = np.column_stack([generator.dirichlet(np.ones(3), 6), np.zeros(6)])
    weights[3] = weights[2]
    matrix = model_matrix(weights, 333, seed=4)
    drawn = rx.blend(models, weights, matrix=matrix, seed=4)
    np.testing.assert_array_equal(rx.blend(models, weights, seed=4).values, drawn.values)


@pytest.mark.parametrize(("start", "is_found"), [(9.9, True), (10.1, False)])
def test_a_swollen_sigma_is_found_from_a_tenth_of_the_usual_start(start, is_found):
    before, squares = np.full((12, 2), 100.0), np.ones((12, 2))
    before[4, 1], squares[4, 1] = start, 500
    found = swelling(before, squares, before > 0)
    assert np.argwhere(found).tolist() == [[4, 1]] * is_found


def test_a_changed_copy_of_a_triangle_is_checked_afresh():
    triangle = rx.Triangle(TAYLOR_ASHE)
    assert not doubts(triangle)
    assert "incremental" in doubts(triangle.but(values=triangle.increments))[0]
    assert not doubts(triangle)


def test_a_model_refuses_arguments_as_python_does():
    with pytest.raises(TypeError, match="too many positional"):
        rx.mack(TAYLOR_ASHE, 1)
    with pytest.raises(TypeError, match="multiple values"):
        rx.mack(TAYLOR_ASHE, triangle=TAYLOR_ASHE)
    with pytest.raises(InputError, match="needs 'triangle'"):
        rx.mack()
