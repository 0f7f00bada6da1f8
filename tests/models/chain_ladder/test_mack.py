import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import reservar_xl as rx
from tests.support.shared import reference_cases, shared_triangle
from tests.support.triangles import TAYLOR_ASHE, triangles


def options_for(case):
    """Our options for the R call of a reference case."""
    call, options = case["call"], {}
    if "log-linear" in call:
        options["last_sigma"] = "log-linear"
    if "Independence" in call:
        options["independence"] = True
    for theirs, value in re.findall(r"(alpha|tail|tail\.se|tail\.sigma)=([\w.]+)", call):
        options[theirs.replace(".", "_")] = "fitted" if value == "TRUE" else float(value)
    if "excluded" in case:
        options["exclude"] = [(each["origin"], each["from_age"]) for each in case["excluded"]]
    return options | {"latest_n": case.get("link_ratios_per_age")}


@pytest.mark.parametrize(("name", "case"), reference_cases("mack"))
def test_agrees_with_r_chainladder(name, case):
    fit = rx.mack(shared_triangle(case["triangle"]), **options_for(case))
    table = fit.summary()
    for column in ("reserve", "process_se", "parameter_se", "se"):
        assert_allclose(table[column], [*case[column], case[f"total_{column}"]], rtol=1e-9)
    assert_allclose(fit.ultimate, case["ultimate"], rtol=1e-9)
    steps = len(fit.factors)
    for ours, theirs in ((fit.factors, "f"), (fit.sigma, "sigma"), (fit.factor_se, "f_se")):
        assert_allclose(ours, case[theirs][:steps], rtol=1e-9)
    for key, value in case.get("tail", {}).items():
        assert getattr(fit.tail, key) == pytest.approx(value, rel=1e-9)
    fell_back = any("Mack's rule" in warning for warning in fit.warnings)
    assert fell_back == case.get("fell_back_to_mack_sigma", False)


def test_taylor_ashe_as_printed_by_mack():
    table = rx.mack(rx.Triangle(TAYLOR_ASHE)).summary()
    assert list(table.index) == [*range(1, 11), "Total"]
    assert list(table.columns[:5]) == ["latest", "ultimate", "reserve", "se", "cv"]
    assert table.loc["Total", ["reserve", "se"]].round().tolist() == [18_680_856, 2_447_095]


def test_selected_factors_project_and_keep_the_estimated_sigma():
    plain = rx.mack(TAYLOR_ASHE)
    chosen = rx.mack(TAYLOR_ASHE, factors="3.5, , , , , , , , 1.02, 1.01")
    assert chosen.ultimate[0] == pytest.approx(3_901_463 * 1.01)
    assert chosen.ultimate[1] == pytest.approx(5_339_085 * 1.02 * 1.01)
    assert chosen.factors[0] == 3.5
    assert_allclose(chosen.factors[1:-1], plain.factors[1:-1])
    assert_allclose(chosen.sigma, plain.sigma)


def test_factors_to_ultimate_given_by_mistake_are_questioned():
    cumulative = rx.mack(TAYLOR_ASHE).by_age["to_ultimate"][:-1]
    assert "not factors to ultimate" in rx.mack(TAYLOR_ASHE, factors=cumulative).warnings[0]


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("distribution", ["lognormal", "gamma", "normal"])
def test_simulations_keep_the_covariance_between_origins(distribution):
    fit = rx.mack(TAYLOR_ASHE, distribution=distribution)
    drawn = fit.simulate(sims=100_000)
    # Independent origins would give 2.04 million; the sampling error is about 0.3%.
    assert drawn.total.std() == pytest.approx(2_447_095, rel=0.01)
    assert drawn.total.mean() == pytest.approx(18_680_856, rel=0.002)
    assert_allclose(drawn.se, fit.se, rtol=0.025)
    assert (drawn.values >= 0).all() == (distribution != "normal")


def test_an_origin_with_a_negative_reserve_keeps_its_mean_and_error():
    values = TAYLOR_ASHE.copy()
    values[0, -1] = values[0, -2] * 0.98
    fit = rx.mack(values)
    drawn = fit.simulate(sims=100_000)
    assert fit.reserve[1] < 0
    assert_allclose(drawn.mean[1], fit.reserve[1], rtol=0.01)
    assert drawn.total.std() == pytest.approx(fit.total_se, rel=0.01)
    assert "describes their ultimates" in drawn.notes[-1]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"alhpa": 2}, "Did you mean 'alpha'"),
        ({"alpha": 3}, "Choose from: 0, 1, 2"),
        ({"tail": "1,05"}, "such as 1.05"),
        ({"tail": 0.05}, "give 1.05"),
        ({"exclude": "11:1"}, "no origin '11'"),
        ({"exclude": "9:2"}, "start from: 1"),
        ({"exclude": "1"}, "no usable link ratio for ages 9-10"),
        ({"factors": [2, 1.5]}, "has 9 steps"),
        ({"factors": [1.1] * 10, "tail": 1.1}, "given twice"),
        ({"latest_n": 1}, "No age has two"),
    ],
)
def test_bad_options_say_how_to_mend_them(options, words):
    with pytest.raises(rx.ReservarError, match=re.escape(words)):
        rx.mack(TAYLOR_ASHE, **options)


@pytest.mark.slow
@given(triangles(), st.sampled_from([0, 1, 2]), st.sampled_from([1e-6, 0.37, 1e3, 1e9]))
def test_results_scale_with_the_currency_unit(triangle, alpha, unit):
    fit = rx.mack(triangle, alpha=alpha, tail=1.03)
    other = rx.mack(triangle.values * unit, alpha=alpha, tail=1.03)
    assert_allclose(other.reserve, fit.reserve * unit, rtol=1e-9)
    assert other.total_se == pytest.approx(fit.total_se * unit, rel=1e-9)
    assert_allclose(other.simulate(50).total, fit.simulate(50).total * unit, rtol=1e-6)


@given(triangles())
def test_the_total_error_is_macks_closed_formula(triangle):
    fit = rx.mack(triangle)
    volume = np.nansum(triangle.values[:, :-1] * triangle.observed[:, 1:], axis=0)
    terms = (fit.sigma / fit.factors) ** 2
    variance = 0.0
    for row, age in enumerate(triangle.latest_index):
        own = terms * (1 / fit.completed[row, :-1] + 1 / volume)
        variance += fit.ultimate[row] ** 2 * own[age:].sum()
        variance += (
            2 * fit.ultimate[row] * fit.ultimate[row + 1 :].sum() * (terms / volume)[age:].sum()
        )
    assert fit.total_se == pytest.approx(np.sqrt(variance), rel=1e-9)
