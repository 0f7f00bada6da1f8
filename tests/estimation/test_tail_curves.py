"""Tail curves against chainladder-python 0.10.1, closed forms and simulated triangles."""

import csv
import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import reservar_xl as rx
from tests.support.shared import shared_file, shared_triangle
from tests.support.triangles import TAYLOR_ASHE

ASHE = rx.Triangle(TAYLOR_ASHE, origins=range(2011, 2021), ages=range(12, 121, 12))
# The factor of step k, for each curve.
SHAPES = {
    "exponential": lambda k: 1 + 2 * np.exp(-0.5 * k),
    "inverse_power": lambda k: 1 + 1.5 * k**-2.2,
    "weibull": lambda k: 1 / (1 - np.exp(-0.5 * k**0.9)),
    "generalised_bondy": lambda k: np.exp(0.7 * 0.6 ** (k - 1)),
}


def exact(factors, months=12):
    size = len(factors) + 1
    values = np.outer(np.arange(100.0, 100 + size), np.cumprod([1, *factors]))
    values[np.add.outer(range(size), range(size)) >= size] = np.nan
    return rx.Triangle(values, ages=months * np.arange(1, size + 1), origin_months=months)


def test_taylor_ashe_has_the_peers_tails():
    peer = [1.02949917105292, 1.29243031154369, 1.03606861340311, 1.01772472521954]
    found = rx.tails(ASHE).summary()
    assert list(found["tail"])[:4] == pytest.approx(peer, rel=1e-9)
    assert found["added"]["weibull"] == pytest.approx((peer[2] - 1) * 53_038_946, rel=1e-6)
    assert rx.mack(ASHE, tail="exponential").total_se == rx.mack(ASHE, tail="fitted").total_se


@pytest.mark.data
def test_every_reference_case():
    with shared_file("reference/review/tail_sample.csv").open() as file:
        cells = [(int(r["origin"]), int(r["age"]), float(r["paid"])) for r in csv.DictReader(file)]
    sample = np.full((10, 10), np.nan)
    for origin, age, paid in cells:
        sample[origin - 2000, age // 12 - 1] = paid
    cases = json.loads(shared_file("reference/review/tails.json").read_text())["cases"]
    assert len(cases) == 15
    for key, case in cases.items():
        data, curve = key.split("/")
        triangle = sample if data == "tail_sample" else shared_triangle(data)
        alpha = int(case["settings"]["average"] == "volume")
        tail = rx.mack(triangle, alpha=alpha, tail=curve).tail.factor
        if curve == "generalised_bondy":
            assert tail == pytest.approx(case["own"]["tail_from_fitted_first_factor"], rel=1e-5)
            fitted = np.log(rx.tails(triangle, alpha=alpha).factors[curve])
            assert fitted[1] / fitted[0] == pytest.approx(case["peer"]["exponent"], rel=1e-5)
        else:
            assert tail == pytest.approx(case["peer"]["tail"], rel=1e-9), key


@given(st.sampled_from(list(SHAPES)), st.sampled_from([3, 12]), st.integers(1, 30))
def test_a_curve_is_recovered_from_its_later_ages_and_paid_along_itself(name, months, ahead):
    factors = SHAPES[name](np.arange(1.0, 9))
    factors[:2] += 0.3  # off the curve, and outside the ages to fit
    ages = {"tail_ages": 3 * months, "tail_horizon": (9 + ahead) * months}
    fit = rx.mack(exact(factors, months), tail=name, **ages)
    growth = np.cumprod(SHAPES[name](np.arange(9.0, 9 + ahead)))
    assert fit.tail.factor == pytest.approx(growth[-1], rel=1e-7)
    flows = rx.value(fit.simulate(100)).mean_flows[0]
    shares = np.diff(growth, prepend=1) / (growth[-1] - 1)
    count = min(ahead, 4)
    assert flows[:count] / flows.sum() == pytest.approx(shares[:count], rel=1e-5)


def test_bondy_repeats_the_last_year_of_quarters():
    factors = SHAPES["exponential"](np.arange(1.0, 12))
    fit = rx.mack(exact(factors, 3), tail="bondy")
    assert fit.tail.factor == pytest.approx(factors[-4:].prod(), rel=1e-8)


def test_a_curve_that_is_cut_short_says_so():
    assert any("tail_horizon" in each for each in rx.mack(ASHE, tail="inverse_power").warnings)
    assert not any("tail_horizon" in each for each in rx.mack(ASHE, tail="weibull").warnings)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"tail": 1.05, "tail_ages": 24}, "is for a curve"),
        ({"tail": "weibull", "tail_ages": 30}, "names no age 30"),
        ({"tail": "weibull", "tail_ages": [96, 108]}, "not two steps"),
        ({"tail": "weibull", "tail_horizon": 20}, "the triangle ends at 120"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(rx.InputError, match=message):
        rx.mack(ASHE, **options)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["inverse_power", "weibull", "generalised_bondy"])
def test_the_jackknife_error_is_about_the_spread_of_the_estimates(name):
    generator, factors = np.random.default_rng(3), SHAPES[name](np.arange(1.0, 10))
    found = []
    for _ in range(200):
        values = np.full((10, 10), 1000.0)
        for age, factor in enumerate(factors):
            mean = values[:, age] * (factor - 1)
            values[:, age + 1] = values[:, age] + generator.gamma(mean / 4, 4)
        values[np.add.outer(range(10), range(10)) > 9] = np.nan
        tail = rx.mack(values, tail=name).tail
        found.append((tail.factor, tail.se))
    tails, errors = np.array(found).T
    assert 0.7 < errors.mean() / tails.std() < 2


@pytest.mark.slow
@pytest.mark.parametrize("name", ["inverse_power", "bondy", "generalised_bondy"])
def test_rereserving_refits_the_same_curve(name):
    drawn = rx.mack_bootstrap(ASHE, sims=100, cash_flows=True, tail=name)
    later = ASHE.values.copy()
    for row in range(1, 10):
        later[row, 10 - row] = later[row, 9 - row] + drawn.increments[0, row, 0]
    expected = rx.mack(later, tail=name).ultimate - ASHE.latest
    assert drawn.rereserved(1)[1][0, 1:] == pytest.approx(expected[1:], rel=1e-5)
