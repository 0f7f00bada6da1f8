"""White's (2004) printed figures, and the mixtures against numerical integration."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import integrate, stats

import reservar_xl as rx
from reservar_xl.severity.families import FAMILIES, FITTED
from reservar_xl.severity.information import expected_covariance

AMOUNTS = (1e3, 1e4, 1e5)
EXAMPLE = {"se": 20_000, "uncertainty": "conjugate"}
PARETO = {"se": [1184.131, 0.106941], "correlation": 0.909512914}
# White's parameters, and the same distribution as SciPy names it.
PEERS = {
    "exponential": ([9], stats.expon(scale=9)),
    "gamma": ([9, 0.6], stats.gamma(0.6, scale=9)),
    "weibull": ([9, 0.6], stats.weibull_min(0.6, scale=9)),
    "lognormal": ([-1, 1.2], stats.lognorm(1.2, scale=math.exp(-1))),
    "ballasted_pareto": ([9, 2.5], stats.lomax(2.5, scale=9)),
    "extremal_pareto": ([9, 2.5], stats.genpareto(1 / 2.5, scale=9)),
    "loglogistic": ([9, 2.5], stats.fisk(2.5, scale=9)),
    "burr": ([9, 1.5, 2.5], stats.burr12(1.5, 2.5 / 1.5, scale=9)),
    "inverse_burr": ([9, 1.5, 2.5], stats.burr(2.5, 1.5 / 2.5, scale=9)),
    "transformed_beta": ([1, 9, 1.5, 2.5], stats.betaprime(1.5, 2.5, scale=9)),
}


@pytest.mark.parametrize("name", FITTED)
def test_each_family_is_scipys(name):
    values, peer = PEERS[name]
    ours = rx.size_of_loss(name, values)
    assert FAMILIES[name].law(*values).log_density(7.0) == approx(peer.logpdf(7))
    assert (ours.cdf(7), ours.mean, ours.sd) == approx((peer.cdf(7), peer.mean(), peer.std()))
    assert ours.layer_cost(5, 20) == approx(integrate.quad(peer.sf, 5, 25)[0])
    assert (ours.cdf(0), ours.limited_average(0)) == (0, 0)


@pytest.mark.parametrize(
    ("points", "mean", "cdf", "las"),
    [
        (None, 10_000, 0.99287, [917.19, 5203.67, 9358.50]),
        (3, 9685, 0.99416, [917.20, 5197.65, 9511.15]),
        (5, 9973, 0.99344, [917.19, 5203.41, 9328.19]),
        (7, 9998, 0.99266, [917.19, 5203.66, 9355.96]),
    ],
)
def test_the_table_of_three_five_and_seven_points(points, mean, cdf, las):
    how = {"mixing": "quadrature", "points": points} if points else {}
    found = rx.size_of_loss("exponential", 10_000, **EXAMPLE, **how)
    assert (round(found.mean), round(found.cdf(1e5), 5)) == (mean, cdf)
    # The slides are good to 0.02: their two tables give one figure as 9,999.55 and 9,999.53.
    # The next test holds the same sums to an independent calculation.
    assert [found.limited_average(x) for x in AMOUNTS] == approx(las, abs=0.02)
    assert found.moment(3) == math.inf


@pytest.mark.parametrize("points", [3, 5, 7])
def test_the_quadrature_against_scipys_inverse_gamma(points):
    """The slides' 24,833 and 9,956.41 use an outermost mean of 519,029, which is 518,731."""
    z, weights = np.polynomial.hermite_e.hermegauss(points)
    means = stats.invgamma.ppf(stats.norm.cdf(z), 2.25, scale=12_500)
    first, second = np.average([means, 2 * means**2], axis=1, weights=weights)
    found = rx.size_of_loss("exponential", 10_000, **EXAMPLE, mixing="quadrature", points=points)
    assert found.sd == approx(math.sqrt(second - first**2))
    for limit in (1e5, 1e6):
        las = np.average(means * -np.expm1(-limit / means), weights=weights)
        assert found.limited_average(limit) == approx(las, rel=1e-10)


def test_the_information_matrix_of_the_ballasted_pareto():
    theta, alpha = 1e4, 1.4057
    cross = -1 / (theta * (1 + alpha))
    printed = [[alpha / (theta**2 * (2 + alpha)), cross], [cross, 1 / alpha**2]]
    found = expected_covariance(FAMILIES["ballasted_pareto"], np.array([theta, alpha]), 1000)
    assert found == approx(np.linalg.inv(printed) / 1000, rel=2e-6)


def test_the_printed_standard_errors_and_correlation():
    """The slides print rounded estimates. The diagonal of their covariance gives them in full."""
    alpha = (math.sqrt(1 + 4 * math.sqrt(11.43641)) - 1) / 2
    theta = math.sqrt(1_402_166_287 * alpha / (alpha + 2)) / (alpha + 1)
    assert (round(theta), round(alpha, 4)) == (10_000, 1.4057)
    covariance = expected_covariance(FAMILIES["ballasted_pareto"], np.array([theta, alpha]), 1000)
    se = np.sqrt(np.diag(covariance))
    assert se == approx(PARETO["se"], rel=2e-6, abs=5e-7)
    assert covariance[0, 1] / se.prod() == approx(PARETO["correlation"], abs=1e-6)


def scale_mixing(tau, alpha):
    """The inverse transformed gamma with a mean of 9."""
    return stats.gengamma(alpha / tau, -tau, scale=9 / stats.gengamma(alpha / tau, -tau).mean())


def transformed_gamma(theta):
    return stats.gengamma(0.7 / 1.5, 1.5, scale=theta)


@pytest.mark.parametrize(
    ("family", "values", "how", "result", "structural", "mixing"),
    [
        (
            "exponential",
            [9],
            {"shape": 1.5},
            "ballasted_pareto",
            lambda t: stats.expon(0, t),
            (1, 1.5),
        ),
        (
            "gamma",
            [9, 2],
            {"se": [9, 0]},
            "generalized_pareto",
            lambda t: stats.gamma(2, 0, t),
            (1, 3),
        ),
        ("weibull", [9, 2], {"shape": 3}, "burr", lambda t: stats.weibull_min(2, 0, t), (2, 3)),
        (
            "weibull",
            [9, 2],
            {"shape": 2},
            "loglogistic",
            lambda t: stats.weibull_min(2, 0, t),
            (2, 2),
        ),
        (
            "transformed_gamma",
            [1.5, 9, 0.7],
            {"shape": 1.5},
            "inverse_burr",
            transformed_gamma,
            (1.5, 1.5),
        ),
        (
            "transformed_gamma",
            [1.5, 9, 0.7],
            {"se": [0, scale_mixing(1.5, 4).std(), 0]},
            "transformed_beta",
            transformed_gamma,
            (1.5, 4),
        ),
        (
            "lognormal",
            [2, 1],
            {"se": [0.5, 0]},
            "lognormal",
            lambda t: stats.lognorm(1, 0, t),
            stats.lognorm(0.5, 0, math.e**2),
        ),
        (
            "lognormal",
            [2, 0.8],
            {"shape": 3},
            "log_t",
            lambda v: stats.lognorm(v**0.5, 0, math.e**2),
            stats.invgamma(3, 0, 0.64 * 3),
        ),
    ],
)
def test_each_closed_form_is_the_integral(family, values, how, result, structural, mixing):
    mixing = scale_mixing(*mixing) if isinstance(mixing, tuple) else mixing
    logs, x = np.linspace(-6, 16, 441), np.linspace(4, 30, 201)
    weights = mixing.pdf(np.exp(logs)) * np.exp(logs)
    survival = integrate.trapezoid(structural(np.exp(logs)).sf(x[:, None]) * weights, logs)
    exact = rx.size_of_loss(family, values, uncertainty="conjugate", **how)
    assert exact.family.name == result
    assert [exact.survival(4), exact.survival(30)] == approx(survival[[0, -1]], rel=1e-6)
    assert exact.layer_cost(4, 26) == approx(integrate.simpson(survival, x=x), rel=1e-6)
    for method, within in (("quadrature", 1e-3), ("simulation", 0.02)):
        near = rx.size_of_loss(family, values, uncertainty="conjugate", mixing=method, **how)
        assert near.cdf(4) == approx(exact.cdf(4), abs=within)
        assert near.tail == exact.tail


def test_the_negative_binomial_is_the_integral():
    mixing = stats.gamma(4, scale=2.5)
    expected = integrate.quad(lambda mean: stats.poisson.pmf(7, mean) * mixing.pdf(mean), 0, 99)[0]
    assert rx.mixed_poisson(10, 0.5).pmf(7) == approx(expected)


@pytest.mark.parametrize("uncertainty", ["normal", "lognormal"])
def test_correlated_parameters_against_a_double_integral(uncertainty):
    z = np.linspace(-7, 7, 140)
    one, two = np.meshgrid(z, z)
    rho, (s, t) = PARETO["correlation"], PARETO["se"]
    weights = stats.multivariate_normal(cov=[[1, rho], [rho, 1]]).pdf(np.dstack([one, two]))
    theta, alpha = 1e4 + s * one, 1.4057 + t * two
    if uncertainty == "lognormal":
        theta, alpha = 1e4 * np.exp(s / 1e4 * one), 1.4057 * np.exp(t / 1.4057 * two)
    las = theta / (1 - alpha) * ((1 + 1e6 / theta) ** (1 - alpha) - 1)
    expected = np.average(las, weights=weights)
    for mixing, within in (("quadrature", 1e-7), ("simulation", 0.005)):
        found = rx.size_of_loss(
            "ballasted_pareto", [1e4, 1.4057], uncertainty=uncertainty, mixing=mixing, **PARETO
        )
        assert found.limited_average(1e6) == approx(expected, rel=within)
        assert found.mean == found.layer_cost(1e6) == math.inf


@pytest.mark.parametrize(
    ("family", "values", "se", "uncertainty", "exists", "absent"),
    [
        ("ballasted_pareto", [9, 2], [1, 0], "lognormal", [1], [2]),
        ("ballasted_pareto", [9, 50], [0, 0.1], "normal", [], [1]),
        ("gamma", [9, 2], [1, 0.1], "lognormal", [1, 9], []),
        ("weibull", [9, 2], [0, 0.1], "lognormal", [], [1]),
        ("lognormal", [2, 1], [0, 0.01], "lognormal", [], [1]),
        ("lognormal", [2, 2], [0, 0.25], "normal", [1, 3], [4]),
        ("burr", [9, 2, 3], [1, 0.1, 0], "lognormal", [2], [3]),
        ("transformed_beta", [1, 9, 2, 4], [0.1, 0, 0, 0], "lognormal", [1, 2], [3]),
    ],
)
def test_which_moments_of_a_mixture_exist(family, values, se, uncertainty, exists, absent):
    found = rx.size_of_loss(family, values, se=se, uncertainty=uncertainty)
    assert [k for k in exists + absent if math.isinf(found.moment(k))] == absent


def test_a_limited_average_needs_no_mean():
    for alpha, las in (
        (1, 9 * math.log(101)),
        (0.5, 18 * (101**0.5 - 1)),
        (1 + 1e-12, 9 * math.log(101)),
    ):
        assert rx.size_of_loss("ballasted_pareto", [9, alpha]).limited_average(900) == approx(las)


def test_normal_parameters_that_reach_invalid_values():
    rare = rx.size_of_loss("exponential", 10, se=3, uncertainty="normal")
    assert "theta is below zero with a chance of 0.00043" in rare.warnings[0]
    assert (rare.points > 0).all()
    assert rare.weights.sum() == approx(1)
    with pytest.raises(rx.ModelError, match="Choose uncertainty=lognormal"):
        rx.size_of_loss("exponential", 10, se=5, uncertainty="normal", points=3)


@pytest.mark.parametrize(
    ("family", "values", "how", "message"),
    [
        ("gama", [1, 1], {}, "Did you mean 'gamma'"),
        ("gamma", [1], {}, "theta, beta"),
        ("gamma", [1, 0], {}, "above zero"),
        ("gamma", [1, 1], {"se": [1, 1], "correlation": 1}, "positive definite"),
        ("gamma", [1, 1], {"se": [1, 1], "uncertainty": "conjugate"}, "one uncertain"),
        ("gamma", [1, 1], {"se": [1, 1], "mixing": "exact"}, "closed form"),
        ("burr", [1, 1, 1], {"shape": 2, "uncertainty": "conjugate"}, "no closed-form"),
    ],
)
def test_bad_statements_are_refused(family, values, how, message):
    with pytest.raises(rx.InputError, match=message):
        rx.size_of_loss(family, values, **how)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.lists(st.floats(0.2, 20), min_size=4, max_size=4), st.floats(0.1, 1e4))
def test_a_layer_costs_between_its_width_times_the_chances_at_its_ends(values, start):
    found = rx.size_of_loss("transformed_beta", values)
    rate = found.layer_cost(start, start) / start
    assert found.survival(2 * start) - 1e-9 <= rate <= found.survival(start) + 1e-9
