import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.stats import norm, rankdata
from statsmodels.regression.linear_model import WLS

from reservar_xl.estimation.development.log_line import fit_line
from reservar_xl.estimation.least_squares import least_squares
from reservar_xl.estimation.ranks import normal_scores, ranks


def drawn(rows, columns, seed=1):
    generator = np.random.default_rng(seed)
    design = generator.normal(size=(rows, columns))
    return design, generator.normal(size=rows), generator.uniform(0.1, 10, rows)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(1, 5), st.integers(1, 20), st.integers(0, 1000))
def test_it_gives_the_figures_of_statsmodels(columns, spare, seed):
    design, response, weights = drawn(columns + spare, columns, seed)
    ours, peer = least_squares(design, response, weights), WLS(response, design, weights).fit()
    assert ours.is_full_rank
    assert ours.freedom == peer.df_resid
    assert_allclose(ours.coefficients, peer.params, rtol=1e-9)
    assert_allclose(ours.variance * ours.unit_covariance, peer.cov_params(), rtol=1e-9)
    assert_allclose(ours.residuals, peer.wresid, atol=1e-12)
    assert_allclose([ours.se, ours.p_values], [peer.bse, peer.pvalues], rtol=1e-9)


def test_the_units_of_a_column_do_not_matter():
    design, response, weights = drawn(8, 3)
    units = np.array([1e-9, 1, 1e12])
    ours, peer = least_squares(design * units, response, weights), WLS(response, design, weights)
    assert_allclose(ours.coefficients * units, peer.fit().params, rtol=1e-9)


@pytest.mark.filterwarnings("ignore:.*rank.deficient")
@pytest.mark.parametrize("mixture", [[2.0, -1.0], [0.0, 0.0]], ids=["dependent", "zeros"])
def test_a_column_that_adds_nothing_is_reported_and_costs_no_freedom(mixture):
    design, response, weights = drawn(9, 2)
    design = np.column_stack([design, design @ mixture])
    ours, peer = least_squares(design, response, weights), WLS(response, design, weights).fit()
    assert not ours.is_full_rank
    assert ours.freedom == peer.df_resid == 7
    assert_allclose(design @ ours.coefficients, peer.fittedvalues, rtol=1e-9)
    assert_allclose(ours.variance, peer.scale, rtol=1e-9)


def test_with_no_degrees_of_freedom_there_are_estimates_but_no_errors():
    design, response, weights = drawn(3, 3)
    ours, peer = least_squares(design, response, weights), WLS(response, design, weights).fit()
    assert ours.freedom == peer.df_resid == 0
    assert_allclose(ours.coefficients, peer.params, rtol=1e-9)
    assert np.isnan([ours.variance, *ours.se, *ours.p_values]).all()


def test_fewer_rows_than_columns_is_not_full_rank():
    ours = least_squares(*drawn(2, 3))
    assert (ours.is_full_rank, ours.freedom) == (False, 0)


@pytest.mark.parametrize("count", range(3, 12))
def test_equal_values_lie_on_a_line_with_no_slope(count):
    line = fit_line(np.full(count, 0.3))
    assert (line.slope, line.p_value()) == (0, 1)


def test_ranks_and_scores_are_scipys_over_all_the_values():
    values = np.random.default_rng(1).integers(0, 9, (4, 6)).astype(float)
    expected = rankdata(values).reshape(4, 6)
    assert_allclose(ranks(values), expected)
    assert_allclose(normal_scores(values), norm.ppf((expected - 0.375) / 24.25))
