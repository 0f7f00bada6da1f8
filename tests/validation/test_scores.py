"""The scores against closed forms and their definitions."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from reservar_xl.validation.scores import crps, outcome_percentile, scores

GRID = (np.arange(20_000) + 0.5) / 20_000


@pytest.mark.parametrize("z", [-3, 0, 0.7])
def test_a_normal_forecast(z):
    simulated = 100 + 20 * stats.norm.ppf(GRID)
    exact = z * (2 * stats.norm.cdf(z) - 1) + 2 * stats.norm.pdf(z) - np.pi**-0.5
    assert crps(simulated, 100 + 20 * z) == pytest.approx(20 * exact, rel=1e-4)
    percentile = outcome_percentile(simulated, 100 + 20 * z)
    assert percentile == pytest.approx(100 * stats.norm.cdf(z), abs=0.005)


def test_a_point_forecast_scores_its_absolute_error():
    assert crps(np.full(5, 7.0), 3) == pytest.approx(4)
    assert outcome_percentile(np.full(5, 7.0), 7) == 50


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.lists(st.floats(-1e3, 1e3), min_size=1, max_size=20), st.floats(-1e3, 1e3))
def test_crps_is_its_definition(values, outcome):
    x = np.array(values)
    exact = np.abs(x - outcome).mean() - np.abs(x[:, None] - x).mean() / 2
    assert crps(x, outcome) == pytest.approx(exact, abs=1e-9)


def test_the_summary_of_percentiles_that_run_low():
    shares = GRID**2  # P(share < p) is the root of p
    found = scores(100 * shares, np.array([0.1, -0.3]), np.array([0.1, 0.3]))
    assert found.ks_distance == pytest.approx(stats.kstest(shares, "uniform").statistic)
    inside = [0.75**0.5 - 0.5, 0.95**0.5 - 0.05**0.5]
    tails = [0.1, 0.05**0.5, 1 - 0.95**0.5, 1 - 0.99**0.5]
    assert found[2:] == pytest.approx([*inside, *tails, -0.1, 0.2], abs=1e-4)
