"""The summary's sentences and the charts, against figures worked out from the simulations."""

import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import reservar_xl as rx
from reservar_xl.measures.model_error import total_variance_split
from reservar_xl.measures.valuation.fan import paid_so_far, payment_fan
from reservar_xl.report.exhibits.study.opening import attention_sentence
from reservar_xl.report.results import results_report
from tests.support.results import study_result


class Drawn:
    """A report's cells, and its charts' series by name as arrays of x and y."""

    def __init__(self, result):
        self.report = results_report(result)
        self.sheets = {sheet.name: sheet for sheet in self.report.sheets}
        self.cells = {
            (name, block.row + row, block.column + column): value
            for name in ("RV Summary", "RV Charts", "RV Chart Data")
            for block in self.sheets[name].blocks
            for row, values in enumerate(block.cells())
            for column, value in enumerate(values)
        }
        self.opening = [self.cells["RV Summary", row, 0] for row in (1, 2, 3)]

    def read(self, at):
        rows = range(at.area.row, at.area.row + at.area.rows)
        return [self.cells[at.sheet, row, at.area.column] for row in rows]

    def series(self, sheet, chart):
        return {
            self.read(each.name)[0]: np.array([self.read(each.x), self.read(each.y)], dtype=float)
            for each in self.sheets[sheet].charts[chart].series
        }


@pytest.fixture(scope="module")
def result():
    return study_result(rows_shown=0)


@pytest.fixture(scope="module")
def drawn(result):
    return Drawn(result)


def test_the_opening_quotes_the_estimate_the_range_and_the_error(drawn, result):
    total = result.final.total
    low, high = np.percentile(total, [5, 95])
    assert drawn.opening[0] == (
        f"Unpaid claims are estimated at {result.selected.sum():,.0f}, and 90% of the simulated "
        f"outcomes lie between {low:,.0f} and {high:,.0f}. The estimate is a selection: the "
        f"models give {result.weighted_estimate.sum():,.0f}."
    )
    # Every simulation keeps to one model, so the law of total variance applies as it stands.
    groups = [total[result.final.model_matrix[:, 0] == at] for at in (0, 1)]
    within = sum(len(each) * each.var() for each in groups) / len(total)
    assert f"error is {total.std(ddof=1):,.0f} " in drawn.opening[1]
    assert f"and {1 - within / total.var():.0%} of the variance is model" in drawn.opening[1]
    assert drawn.opening[2] == "No warnings."


def test_one_model_or_no_spread_claims_no_model_error():
    assert (
        "Each origin rests on one model" in Drawn(study_result(["Only"], rows_shown=0)).opening[1]
    )
    nothing = Drawn(study_result(unit=0.0, rows_shown=0)).opening
    assert "every simulation gives 0" in nothing[0]
    assert nothing[1] == "The prediction error is 0."


@given(st.floats(0, 4), st.floats(0.2, 0.8), st.sampled_from(["model", "rank"]))
def test_the_share_of_model_error_is_that_of_a_mixture(gap, weight, tie):
    noise = np.random.default_rng(5).normal(size=(2, 20_000, 1))
    models = {"A": noise[0], "B": noise[1] + gap}
    mix = rx.blend(models, {"A": weight, "B": 1 - weight}, tie=tie)
    split = total_variance_split(mix)
    assert split["total"] == pytest.approx(mix.total.var(ddof=1))
    assert split["within"] == pytest.approx(1, abs=0.05)
    assert split["between"] == pytest.approx(weight * (1 - weight) * gap**2, rel=0.05, abs=0.005)


@given(st.text(max_size=400))
def test_the_warning_in_the_opening_fits_its_row(text):
    assert len(attention_sentence([text, "More."], {})) <= 140


def test_the_summarys_chart_marks_what_it_labels(drawn, result):
    series, total = drawn.series("RV Summary", 0), result.final.total
    marks = {f"{p:g}%": np.percentile(total, p) for p in (5, 75, 95, 99.5)} | {"Mean": total.mean()}
    for name, amount in marks.items():
        assert series[f"{name}: {amount:,.0f}"][0] == pytest.approx([amount])
    assert sum(each.labelled for each in drawn.sheets["RV Summary"].charts[0].series) == 5
    for name, model in result.models.items():
        assert series[name][0] == pytest.approx([model.simulations.values.sum(axis=1).mean()])
    x, y = series["Central 90% of outcomes"]
    shaded = x[~np.isnan(y)]
    assert (shaded.min(), shaded.max()) == pytest.approx((marks["5%"], marks["95%"]), rel=0.005)


def test_a_wild_estimate_does_not_squeeze_the_distribution(result):
    paid = result.models["Paid"]
    wild = replace(paid, simulations=paid.simulations.but(estimate=paid.point_estimate * 50))
    drawn = Drawn(replace(result, models={**result.models, "Paid": wild}))
    assert "Paid (off the chart)" in drawn.series("RV Summary", 0)
    assert drawn.sheets["RV Summary"].charts[0].x_axis.high < 2 * result.final.total.max()


def test_each_origins_bar_spans_its_percentiles(drawn, result):
    series = drawn.series("RV Charts", 0)
    for band, levels in (("Central 90% of outcomes", [5, 95]), ("Central 50%", [25, 75])):
        x, y = series[band]
        for origin, values in zip(result.origins, result.final.values.T, strict=True):
            bar = y[np.round(x) == origin]
            assert [np.nanmin(bar), np.nanmax(bar)] == pytest.approx(np.percentile(values, levels))
    x, y = series["Incurred"]
    assert np.round(x).tolist() == list(result.origins)
    assert y == pytest.approx(result.models["Incurred"].simulations.values.mean(axis=0))


def test_a_study_with_no_payment_pattern_says_why_it_has_no_fan(drawn):
    texts = [value for (sheet, *_), value in drawn.cells.items() if sheet == "RV Charts"]
    assert any(re.match("These cannot be shown.*payment pattern", str(each)) for each in texts)


PAID = [[100, 160, 190, 200], [110, 170, 205, None], [130, 200, None, None], [150] + [None] * 3]


def test_the_fan_runs_on_from_the_diagonals_to_the_ultimate():
    paid = rx.Triangle(PAID, range(2022, 2026))
    mix = rx.blend({"A": rx.mack(paid).simulate(2000)}, {"A": 1})
    fan = payment_fan(mix)
    assert fan.past.tolist() == [2022, 2023, 2024, 2025]
    assert fan.paid.tolist() == [100, 160 + 110, 190 + 170 + 130, 200 + 205 + 200 + 150]
    assert fan.future.tolist() == [2025, 2026, 2027, 2028]
    assert fan.percentiles[:, 0].tolist() == [755] * 4
    assert fan.percentiles[:, -1] == pytest.approx(755 + np.percentile(mix.total, [5, 25, 75, 95]))
    next_year = 205 * (200 / 190 - 1) + 200 * (395 / 330 - 1) + 150 * (530 / 340 - 1)
    assert fan.mean[1] - 755 == pytest.approx(next_year, rel=0.005)


def test_what_is_left_off_the_fan_is_counted():
    paid = rx.Triangle(PAID, range(2022, 2026))
    mix = rx.blend({"A": rx.mack(paid, tail=1.2).simulate(500)}, {"A": 1})
    fan = payment_fan(mix)
    assert 0 < fan.later < 0.01 * mix.total.mean()
    assert fan.mean[-1] + fan.later == pytest.approx(755 + mix.total.mean())


@pytest.mark.parametrize(
    ("triangle", "totals"),
    [
        (rx.Triangle([[1, 3], [10, 30], [100, None]]), [1, 13, 133]),
        (rx.Triangle([[None, None, 4], [None, 30, None], [100, None, None]]), [134]),
        (
            rx.Triangle([[1, 2, 3, 4], [10, 20, None, None]], [2024, 2025], [6, 12, 18, 24]),
            [1, 2, 13, 24],
        ),
        (
            rx.Triangle(
                [[1, 3, 4], [10, 20, None], [100, None, None]],
                [2023, 2024, 2025],
                valuation_date="2025-06-30",
            ),
            [1, 13, 124],
        ),
    ],
)
def test_payments_so_far_follow_the_calendar(triangle, totals):
    times, paid = paid_so_far(triangle)
    assert paid.tolist() == totals
    assert times[-1] == triangle.calendar.valuation
