"""Each check against a reference, a sound triangle and one with a planted fault."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import reservar_xl as rx
from reservar_xl.models.registry import ModelData, ModelRun
from reservar_xl.validation.diagnostics import (
    goodness,
    mack_tests,
    patterns,
    prediction,
    reasonability,
    venter,
)
from reservar_xl.validation.diagnostics.influence import influence
from reservar_xl.validation.diagnostics.simulated import simulated_against_actual
from reservar_xl.validation.diagnostics.subject import Subject
from tests.support.planted import mack_triangle, odp_triangle
from tests.support.shared import reference_cases, shared_triangle
from tests.support.triangles import TAYLOR_ASHE, padded

ASHE = rx.Triangle(TAYLOR_ASHE)
ODP = "odp_bootstrap"


def subject(triangle, model="mack", **options):
    run = ModelRun(model, ModelData(triangle), options, sims=20)
    return Subject(run.result(), run)


def alarms(check, subjects):
    return np.mean([check(each).verdict == "review" for each in subjects])


@pytest.mark.parametrize(("key", "case"), reference_cases("mack_tests"))
def test_macks_tests_match_r(key, case):
    triangle = shared_triangle(case["triangle"])
    if "T" in case:
        test, confidence = mack_tests.factor_correlation(triangle), 0.5
    else:
        test, confidence = mack_tests.calendar_effect(triangle), 0.95
        assert (test.small.tolist(), test.large.tolist()) == (case["small"], case["large"])
    expected = [case.get("T", case.get("Z")), case.get("mean", 0), case["variance"], *case["range"]]
    found = [test.statistic, test.mean, test.variance, *test.range(confidence)]
    assert_allclose(found, expected, rtol=1e-9)
    assert (test.p_value < 1 - confidence) == case["rejected"]


def test_venters_regressions_match_statsmodels():
    from statsmodels.regression.linear_model import WLS

    before, increment = TAYLOR_ASHE[:9, 0], ASHE.increments[:9, 1]
    design = np.column_stack([np.ones(9), before, np.arange(9)])
    line, trend = (WLS(increment, design[:, :terms], 1 / before).fit() for terms in (2, 3))
    first = {name: values[0] for name, values in venter.regressions(ASHE).columns.items()}
    terms = ["intercept", "slope", "trend"]
    assert_allclose([first[term] for term in terms], [*line.params, trend.params[2]])
    assert_allclose([first[f"{term}_p"] for term in terms], [*line.pvalues, trend.pvalues[2]])


def on(diagonal, size):
    return lambda row, age: size * (row + age == diagonal)


def spike(row, age):
    return 12 * (row == 3) * (age == 2)


def waves(row, age):
    return 2 * (-1) ** (row + age)


OF_TRIANGLES = {
    venter.intercept_check: lambda seed: mack_triangle(seed, intercept=500),
    venter.trend_check: lambda seed: mack_triangle(seed, shock=lambda row, age: row / 2),
    venter.slope_check: lambda seed: mack_triangle(seed, intercept=1000, slope=0),
    mack_tests.correlation_check: lambda seed: mack_triangle(seed, memory=0.8),
    mack_tests.calendar_check: lambda seed: mack_triangle(seed, shock=waves),
}
OF_MODELS = {
    patterns.outliers: lambda seed: subject(mack_triangle(seed, shock=spike)),
    patterns.normality: lambda seed: subject(odp_triangle(seed, shock=spike), ODP),
    patterns.by_age: lambda seed: subject(odp_triangle(seed), factors=[2.2, *[np.nan] * 10]),
    patterns.by_origin: lambda seed: subject(mack_triangle(seed, shock=lambda row, _: row / 2)),
    patterns.by_calendar: lambda seed: subject(odp_triangle(seed, shock=on(8, 4)), ODP),
    patterns.by_fitted: lambda seed: subject(odp_triangle(seed, power=2.5), ODP),
    simulated_against_actual: lambda seed: subject(odp_triangle(seed, shock=on(8, 5)), ODP),
    prediction.next_diagonal: lambda seed: subject(odp_triangle(seed, shock=on(11, 3)), ODP),
    prediction.latest_cells: lambda seed: subject(mack_triangle(seed, shock=on(11, 4))),
    prediction.stability: lambda seed: subject(odp_triangle(seed, shock=on(11, 4)), ODP),
}


@pytest.fixture(scope="module")
def sound():
    return (
        [subject(mack_triangle(seed)) for seed in range(60)],
        [subject(odp_triangle(seed), ODP) for seed in range(60)],
    )


@pytest.mark.slow
@pytest.mark.parametrize("check", OF_TRIANGLES, ids=lambda check: check.__name__)
def test_a_triangle_check_finds_its_fault_and_seldom_cries_wolf(check):
    assert alarms(check, map(OF_TRIANGLES[check], range(30))) >= 0.8
    assert alarms(check, map(mack_triangle, range(200))) <= 0.1


@pytest.mark.slow_after(2)
@pytest.mark.parametrize("check", OF_MODELS, ids=lambda check: check.__name__)
def test_a_model_check_finds_its_fault_and_seldom_cries_wolf(check, sound):
    assert alarms(check, map(OF_MODELS[check], range(15))) >= 0.8
    assert max(alarms(check, subjects) for subjects in sound) <= 0.15


def test_the_outlier_is_named_and_marked():
    planted = subject(mack_triangle(0, shock=spike))
    assert "origin 4 at age 3" in patterns.outliers(planted).finding
    residuals = planted.residuals
    assert (*residuals.rows[residuals.outliers], *residuals.columns[residuals.outliers]) == (3, 2)


def test_residuals_have_unit_mean_square_and_none_where_the_fit_is_forced():
    for model, count in (("mack", 44), (ODP, 53)):
        values = subject(ASHE, model).residuals.values
        assert (len(values), np.mean(values**2)) == (count, pytest.approx(1))


@pytest.mark.slow
def test_the_shortlist_holds_the_ratios_that_move_the_reserve_most():
    base = rx.mack(ASHE).total_reserve
    changes = [
        rx.mack(ASHE, exclude=[(origin, age)]).total_reserve - base
        for age in range(1, 9)
        for origin in range(1, 11 - age)
    ]
    check = influence(subject(ASHE))
    assert_allclose(check.evidence.columns["change"], sorted(changes, key=abs)[::-1][:5])
    assert check.verdict == "pass"
    late = odp_triangle(0, shock=lambda row, age: 25 * (row == 0) * (age == 10))
    assert "origin 1, ages 10-11 lowers" in influence(subject(late, ODP)).finding
    assert influence(subject(late, ODP)).verdict == "review"


def test_the_reasonability_checks_go_both_ways():
    checks = [
        reasonability.cv_by_origin,
        reasonability.error_by_origin,
        reasonability.total_cv,
        reasonability.total_error,
    ]
    assert {check(subject(ASHE)).verdict for check in checks} == {"pass"}
    noise = np.random.default_rng(0).normal(size=(500, 1))
    odd = Subject(rx.Simulations([1000, 10, 1] + noise * [10, -3, -2]))
    assert [check(odd).verdict for check in checks] == ["review", "review", "pass", "review"]
    lopsided = Subject(rx.Simulations([10, 10, 10] + noise * [0.1, 1, 9]))
    assert reasonability.total_cv(lopsided).verdict == "review"


def test_fit_is_compared_only_where_it_is_comparable():
    def variant(of, **changes):
        return Subject(of.result.but(cells=replace(of.result.cells, **changes)), of.run)

    plain, bent = subject(ASHE), subject(ASHE, factors=[6, *[np.nan] * 8])
    assert "A (by adjusted SSE)" in goodness.goodness_of_fit(bent, {"A": plain}).finding
    assert goodness.goodness_of_fit(plain, {"A": bent}).verdict == "pass"
    unlike = {"ODP": subject(ASHE, ODP), "Other": subject(mack_triangle(0, size=10))}
    assert goodness.goodness_of_fit(plain, unlike).verdict == "not made"

    own, likelier = variant(plain, log_likelihood=-100), variant(plain, log_likelihood=-90)
    squares = np.nansum(
        (ASHE.increments[:, 1:] - TAYLOR_ASHE[:, :-1] * (plain.result.factors - 1)) ** 2
    )
    expected = [45, 9, squares / 36**2, 218, 200 + 9 * np.log(45)]
    assert_allclose(list(goodness.measures(own).values()), expected)
    assert "A (by BIC)" in goodness.goodness_of_fit(own, {"A": likelier}).finding
    other_variances = variant(likelier, variance=plain.cells.variance**2)
    assert goodness.goodness_of_fit(own, {"A": other_variances}).verdict == "pass"


def test_parsimony_goes_both_ways():
    assert goodness.parsimony(subject(ASHE, ODP)).verdict == "pass"
    assert goodness.parsimony(subject(odp_triangle(0, size=5), ODP)).verdict == "review"


@pytest.mark.parametrize("model", ["mack", ODP])
@pytest.mark.parametrize(
    "values",
    [
        padded([[100, 150, 165], [200, 320], [300]]),
        np.where(np.isnan(TAYLOR_ASHE), np.nan, np.outer(range(1, 11), range(1, 11))),
        np.where(np.add.outer(range(10), range(10)) < 3, np.nan, TAYLOR_ASHE),
        TAYLOR_ASHE * (np.arange(10) != 4)[:, None],
        TAYLOR_ASHE[:5, :5],
        TAYLOR_ASHE[:, :2],
    ],
    ids=["tiny", "exact", "early diagonals missing", "a zero origin", "run off", "two ages"],
)
def test_an_awkward_triangle_gets_a_verdict_or_a_reason(values, model):
    for check in rx.diagnose(values, model, sims=20).checks:
        assert "unexpectedly" not in check.finding and "nan" not in check.finding.split()
        assert bool(check.advice) == (check.verdict == "review")
