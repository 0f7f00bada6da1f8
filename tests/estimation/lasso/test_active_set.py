"""The factor that follows the terms as they come and go, against solving afresh."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import nnls

from reservar_xl.estimation.lasso.active_set import INTERCEPT, ActiveSet, Entrants
from reservar_xl.estimation.lasso.basis import terms_for
from reservar_xl.estimation.lasso.solver import largest_penalty, solve
from tests.estimation.lasso.test_stages import assert_optimal


@pytest.mark.parametrize("seed", range(10))
def test_a_descent_is_scipys_non_negative_least_squares(seed):
    generator = np.random.default_rng(seed)
    rows = np.vstack([np.ones(30), generator.normal(size=(16, 30))])
    weights, target = generator.random(30), 50 + generator.normal(size=30)
    sizes = generator.random(9)
    start = sizes @ rows[:9]
    slopes = rows @ (weights * (start - target))
    model = ActiveSet(np.r_[INTERCEPT, 1:9], np.ones(9), rows[:9].copy(), sizes)
    assert model.refresh(weights)
    waiting = Entrants(np.arange(9, 17), np.ones(8), rows[9:], slopes[9:])
    change = model.descend(slopes[:9], waiting, 1e-9)
    expected = nnls((rows * weights**0.5).T, target * weights**0.5)[0]  # the intercept is positive
    found = np.zeros(17)
    found[model.terms.clip(0)] = model.sizes
    assert_allclose(found, expected, atol=1e-8)
    assert_allclose(start + change, expected @ rows, atol=1e-8)


def small_triangle(size, seed):
    generator = np.random.default_rng(seed)
    i, j = np.indices((size, size))
    amounts = generator.gamma(2, np.exp(-j / 3)) * (generator.random(i.shape) < 0.8)
    cells = i + j < size
    return terms_for(np.array([i, j, i + j])[:, cells]), amounts[cells] / amounts[cells].mean()


@pytest.mark.parametrize("size", [7, 8])
def test_the_sums_are_the_products_with_the_design(size):
    terms, amounts = small_triangle(size, 0)
    assert_allclose(terms.products(amounts), terms.rows(np.arange(len(terms))) @ amounts)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("penalties", [8, 36, 281])
@pytest.mark.parametrize("size", [7, 14])
def test_the_longest_path_is_optimal_in_long_strides_and_short(size, penalties):
    terms, amounts = small_triangle(size, size)
    assert_optimal(terms, amounts, largest_penalty(terms, amounts) * np.logspace(0, -7, penalties))


def test_the_hessian_is_formed_about_once_for_each_penalty(monkeypatch):
    formed, refresh = [], ActiveSet.refresh
    monkeypatch.setattr(ActiveSet, "refresh", lambda *given: formed.append(1) or refresh(*given))
    terms, amounts = small_triangle(12, 0)
    path = solve(terms, amounts, largest_penalty(terms, amounts) * np.logspace(0, -3, 120))
    assert len(list(path)) == 120
    assert len(formed) < 1.2 * 120
