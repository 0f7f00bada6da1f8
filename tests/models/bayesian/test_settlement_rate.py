import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import reservar_xl as rx
from reservar_xl.models.bayesian._settlement_sampler import SettlementData, _Linear
from tests.support.schedule_p import books
from tests.support.shared import shared_triangle
from tests.support.triangles import TAYLOR_ASHE

QUICK = {"chains": 8, "steps": 150, "warmup": 100}


def simulated(gamma, origins=10, ages=10, noise=0.01, seed=0):
    """A triangle drawn from the model itself, and its true ultimates."""
    generator = np.random.default_rng(seed)
    levels = generator.normal(9, 0.2, origins)
    betas = np.log((1 - np.exp(-3 * np.arange(1, ages + 1) / ages)) / (1 - np.exp(-3)))
    logs = levels[:, None] + np.outer((1 - gamma) ** np.arange(origins), betas)
    values = np.exp(logs + noise * generator.standard_normal(logs.shape))
    step = -(-ages // origins)
    values[np.add.outer(step * np.arange(origins), np.arange(ages)) >= step * origins] = np.nan
    return values, np.exp(levels)


@pytest.mark.data
def test_meyers_figures_for_company_353():
    paid, _, premium = books()[0]
    drawn = rx.settlement_rate(paid, 40_000, premium=premium, steps=1000)
    total = drawn.summary().loc["Total"]
    # Meyers kept 10,000 draws: about 0.1% sampling error in the mean and 1.5% in the errors.
    assert total["ultimate"] == pytest.approx(37_597, rel=0.003)
    assert total["se"] == pytest.approx(2_401, rel=0.045)
    assert drawn.settings["gamma"] == pytest.approx(0.0446, abs=0.001)
    assert drawn.settings["gamma_se"] == pytest.approx(0.028, abs=0.0015)
    assert [text[:21] for text in drawn.warnings] == ["The figures of origin"]


def test_the_step_in_gamma_uses_the_exact_marginal_likelihood():
    values, _ = simulated(0.02, 4, 4, noise=0.1)
    used = ~np.isnan(values)
    problem = SettlementData(
        np.nan_to_num(np.log(values) - 9), used, np.arange(4.0), np.arange(4), -0.4, 0.05
    )
    variances, gammas = np.array([0.04, 0.02, 0.01, 0.005]), np.array([-0.03, 0.0, 0.06])
    rows, columns = np.nonzero(used)
    expected = []
    for gamma in gammas:
        betas = np.eye(4)[columns, :-1] * (1 - gamma) ** rows[:, None]
        design = np.column_stack([np.ones(len(rows)), np.eye(4)[rows, 1:], betas])
        joint = stats.multivariate_normal(
            np.full(len(rows), -0.4), 10 * design @ design.T + np.diag(variances[columns])
        )
        expected.append(joint.logpdf(problem.logs[used]) + stats.norm(0, 0.05).logpdf(gamma))
    ours = _Linear(problem, gammas, np.tile(1 / variances, (3, 1))).log_density
    assert_allclose(np.diff(ours), np.diff(expected), rtol=1e-7)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("gamma", "origins", "ages"), [(0.04, 10, 10), (-0.03, 14, 8), (0.03, 8, 32), (0.005, 30, 30)]
)
def test_a_known_speed_up_is_recovered_at_any_size(gamma, origins, ages):
    values, ultimates = simulated(gamma, origins, ages)
    drawn = rx.settlement_rate(values, **QUICK)
    assert abs(drawn.settings["gamma"] - gamma) < 3.5 * drawn.settings["gamma_se"] < abs(gamma)
    is_open = drawn.se > 0
    assert (np.abs(drawn.latest + drawn.mean - ultimates) < 4 * drawn.se)[is_open].all()


@pytest.mark.slow
def test_with_no_speed_up_and_little_noise_it_is_the_chain_ladder():
    values, _ = simulated(0, noise=1e-4)
    drawn = rx.settlement_rate(values, gamma_sd=1e-6, **QUICK)
    assert_allclose(drawn.estimate, rx.mack(values).reserve, rtol=0.01)


@pytest.mark.slow
def test_results_scale_with_the_currency_unit():
    one, other = (rx.settlement_rate(TAYLOR_ASHE * unit, 50, **QUICK) for unit in (1, 1e-3))
    assert_allclose(one.values * 1e-3, other.values, rtol=1e-5)


@pytest.mark.data
def test_a_reserve_far_from_the_chain_ladders_is_questioned():
    drawn = rx.settlement_rate(shared_triangle("qpaid"), **QUICK)
    assert "against the chain ladder's 3,182" in drawn.warnings[0]


def test_chains_that_are_too_short_say_so():
    assert "not converged" in rx.settlement_rate(TAYLOR_ASHE, steps=10, warmup=0).warnings[0]


@pytest.mark.slow
def test_amounts_with_no_logarithm_are_named():
    values = TAYLOR_ASHE.copy()
    values[3, 0], values[9, 0] = -5, 0
    drawn = rx.settlement_rate(values, **QUICK)
    assert "origin 4 at age 1" in drawn.warnings[0]
    assert "Origin 10 has no positive amount" in drawn.warnings[1]
    with pytest.raises(rx.ModelError, match="too few positive amounts"):
        rx.settlement_rate([[1, 2, 3], [2, 4, None], [3, None, None]])
