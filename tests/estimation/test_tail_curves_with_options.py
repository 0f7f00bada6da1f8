"""Tail curves with inflation, selections and an interim close, against closed forms."""

import numpy as np
import pytest

import reservar_xl as rx
from reservar_xl.report.exhibits.validation.tails import tails_of_study
from reservar_xl.study.run import run_study
from tests.estimation.test_tail_curves import ASHE, SHAPES, exact
from tests.support.formulas import call
from tests.support.studies import study

STEPS = np.arange(1.0, 9)
INFLATION = {"past_inflation": 0, "future_inflation": 0.05}


def payments(name, count):
    """Those of a unit at the ninth age, in each later year."""
    return np.diff(np.cumprod(SHAPES[name](np.arange(9.0, 9 + count))), prepend=1)


def at_mid_year(factors):
    """Nine full ages, and half a year more."""
    full = exact([*factors, 1.01]).values.copy()
    for row in range(9):
        full[row, 9 - row] = full[row, 8 - row : 10 - row].mean()
    full[9, 0] *= 0.3
    return rx.Triangle(full, range(2016, 2026), valuation_date="2025-06-30")


@pytest.mark.parametrize("name", list(SHAPES))
def test_a_tail_is_inflated_along_its_own_curve(name):
    triangle = exact(SHAPES[name](STEPS))
    fit = rx.mack(triangle, tail=name, tail_horizon=12 * 29, **INFLATION)
    inflated = triangle.latest[0] * payments(name, 20) * 1.05 ** np.arange(1, 21)
    assert fit.reserve[0] == pytest.approx(inflated.sum(), rel=1e-6)
    assert rx.value(fit.simulate(100)).mean_flows[0, :3] == pytest.approx(inflated[:3], rel=1e-5)


def test_a_curve_that_inflation_outruns_needs_a_horizon():
    with pytest.raises(rx.ModelError, match=r"no end.*'tail_horizon'"):
        rx.mack(exact(SHAPES["inverse_power"](STEPS)), tail="inverse_power", **INFLATION)
    triangle = exact(SHAPES["weibull"](STEPS))
    inflated = triangle.latest[0] * payments("weibull", 100) @ 1.05 ** np.arange(1, 101)
    assert rx.mack(triangle, tail="weibull", **INFLATION).reserve[0] == pytest.approx(inflated)


@pytest.mark.parametrize("name", list(SHAPES))
def test_flat_factors_after_the_ages_to_fit_do_not_end_the_tail(name):
    triangle = exact([*SHAPES[name](STEPS[:6]), 1, 1])
    fit = rx.mack(triangle, tail=name, tail_ages=[12, 84])
    assert fit.tail.factor == pytest.approx(1 + payments(name, 100).sum(), rel=1e-7)
    assert rx.mack(triangle, tail=name).tail.factor == 1


def test_a_horizon_that_was_given_is_not_asked_for():
    fit = rx.mack(exact(SHAPES["inverse_power"](STEPS)), tail="inverse_power", tail_horizon=180)
    assert not any("tail_horizon" in each for each in fit.warnings)


def test_a_curve_far_below_the_late_factors_says_so():
    developed = 1 - np.exp(-((np.arange(3, 97, 3) / 40) ** 1.1))
    quarters = exact(developed[1:] / developed[:-1], 3)
    whole, late = (rx.mack(quarters, tail="generalised_bondy", tail_ages=age) for age in (3, 36))
    assert whole.tail.factor < 1.001 < 1.05 < late.tail.factor < 1 / developed[-1]
    assert any("far too short" in each for each in whole.warnings)
    assert not any("far too short" in each for each in late.warnings)


def test_an_interim_close_compares_the_tails_that_one_would_type():
    june = at_mid_year(SHAPES["weibull"](STEPS))
    found = rx.tails(june)
    row = found.summary().loc["weibull"]
    assert row["tail"] == pytest.approx(1 + payments("weibull", 100).sum())
    assert rx.mack(june, tail=row["tail"]).total_reserve == pytest.approx(row["reserve"])
    assert not any("give a 'tail'" in each for each in found.warnings)


def test_an_interim_close_times_the_tail_by_the_selected_factors():
    selected = SHAPES["inverse_power"](STEPS)
    fit = rx.mack(at_mid_year(SHAPES["weibull"](STEPS)), tail="inverse_power", factors=selected)
    flows = rx.value([[1.0] + [0] * 9] * 2, pattern=fit).flows[0]
    expected = payments("inverse_power", 100)
    assert flows[:5] == pytest.approx(expected[:5] / expected.sum())


def test_an_index_of_yearly_factors_is_refused_and_passes_on_a_base_of_100():
    factors = {year: 1.02 + 0.01 * (year % 3) for year in ASHE.origins}
    with pytest.raises(rx.InputError, match="each period's own factor"):
        rx.mack(ASHE, inflation_index=factors, future_inflation=0)
    level = rx.mack(ASHE, inflation_index=dict.fromkeys(factors, 103), future_inflation=0)
    assert level.reserve == pytest.approx(rx.mack(ASHE).reserve)


@pytest.mark.slow
def test_a_studys_comparison_says_whose_options_it_follows():
    models = {"Long": ("mack", "paid", {"tail": "weibull", **INFLATION})}
    sheets = tails_of_study(run_study(study({"paid": ASHE}, models, sims=100))).sheets
    assert "follow 'Long', without its adjustment for" in repr(sheets)


def test_the_formula_gives_the_peers_tails():
    cells = [[None if each != each else each for each in row] for row in ASHE.values.tolist()]
    found = {row[0]: row[1] for row in call("TAILS", cells)}
    assert found["inverse_power"] == pytest.approx(1.29243031154369, rel=1e-9)
