"""Actual against expected where origins go, segments are added up, or a forecast is missing."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import reservar_xl as rx
from reservar_xl.study.change.compare import compare_records
from reservar_xl.study.change.record import record_of
from reservar_xl.study.portfolio.run import run_portfolio
from reservar_xl.study.run import run_study
from tests.study.change.test_next_valuation import record, seen, square
from tests.support.studies import portfolio, study


def percentile(actual, mean, variance):
    return 100 * stats.gamma(mean**2 / variance, scale=variance / mean).cdf(actual)


def test_the_total_has_a_percentile_when_the_oldest_origins_are_dropped():
    old, new = seen(square(1), 8), seen(square(1), 9)
    kept = rx.Triangle(new.values[3:, :6], new.origins[3:])
    total = compare_records(record(old), record(kept)).total.experience
    # Each origin takes a different factor next, so under Mack's model they are independent.
    fit, latest = rx.mack(old), old.latest[:2:-1]
    mean = latest @ (fit.factors[:5] - 1)
    variance = latest @ fit.sigma[:5] ** 2 + latest**2 @ fit.factor_se[:5] ** 2
    actual = kept.latest[:5].sum() - latest.sum()
    assert total["paid_percentile"] == pytest.approx(percentile(actual, mean, variance))


@pytest.mark.parametrize("correlation", [0.0, 0.8])
def test_a_companys_percentile_follows_the_correlation_of_its_segments(correlation):
    def run(size):
        studies = {
            name: study({"paid": seen(square(seed), size)}, {"Mack": ("mack", "paid")})
            for seed, name in enumerate("AB")
        }
        made = run_portfolio(portfolio(studies, correlation, sims=2000))
        return made, record_of(made.segments, made.company, made.forecasts)

    (made, old), (_, new) = run(7), run(8)
    rows = compare_records(old, new).summary().xs("Total", level="origin")
    errors = rows["paid_error"].to_numpy(float)
    achieved = np.corrcoef(made.company.values.T)[0, 1]
    variance = errors[0] ** 2 + errors[1] ** 2 + 2 * achieved * errors[0] * errors[1]
    actual, mean = rows[["paid_actual", "paid_expected"]].iloc[:2].sum()
    assert achieved == pytest.approx(correlation, abs=0.03)
    assert rows["paid_percentile"].iloc[2] == pytest.approx(percentile(actual, mean, variance))


def test_a_change_with_no_forecast_is_not_called_a_changed_selection():
    old, new = (record(seen(square(2), size), factors=np.full(7, 1.1)) for size in (8, 9))
    lines = dict(old.segments["Book"])
    lines[2022] = {key: np.nan if ": " in key else value for key, value in lines[2022].items()}
    change = compare_records(replace(old, segments={"Book": lines}), new)
    moved = (square(2)[7, 1] - 1.1 * square(2)[7, 0]) * 1.1**6
    assert change.total.experience["no_forecast"] == pytest.approx(moved)
    assert change.total.experience["changed_selections"] == pytest.approx(0, abs=1e-8)
    assert "No forecast" in change.tables()["split"].labels
    assert "leave out 2022." in change.notes[-1]


def test_development_past_the_last_age_is_pointed_out():
    old, new = (record(seen(square(2), size)) for size in (7, 8))
    (note,) = compare_records(old, new).notes
    assert "no more development for 2015," in note
    assert not compare_records(record(seen(square(2), 7), tail=1.02), new).notes


@pytest.mark.slow
def test_a_growth_curve_forecasts_its_own_tail():
    paid = seen(square(3), 7)
    built = study({"paid": paid}, {"Clark": ("clark_ldf", "paid")}, sims=50)
    result = run_study(built)
    lines = record_of({"Book": result}).segments["Book"]
    expected = [lines[origin]["Paid in 12 months: expected"] for origin in paid.origins]
    omega, theta = (rx.clark_ldf(paid).settings[name] for name in ("omega", "theta"))
    # Clark's ages run from the average accident, here in years.
    grown = [age**omega / (age**omega + theta**omega) for age in (6.5, 7.5)]
    assert expected[0] == pytest.approx(paid.latest[0] * (grown[1] / grown[0] - 1))
