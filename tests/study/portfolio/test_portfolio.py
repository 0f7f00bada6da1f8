"""A workbook of several segments, edited as a user would and run."""

from dataclasses import replace

import numpy as np
import pytest

from reservar_xl.core.triangle import Triangle
from reservar_xl.reading.files import open_book
from reservar_xl.study.portfolio.dates import date_doubts
from reservar_xl.study.portfolio.run import run_portfolio
from reservar_xl.study.run import run_study
from tests.support.books import reservar
from tests.support.company import Company


@pytest.fixture
def company(tmp_path):
    return Company(tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "tie"), [("t", "rank"), ("model", "model"), ("synchronous", "model")]
)
def test_each_segment_is_unchanged_and_its_views_follow_its_rows(company, method, tie):
    loaded = company.load(method=method, tie=tie, one_year="yes", smoothing="gamma", diagnostics=0)
    result, flows = run_portfolio(loaded), 0
    for at, segment in enumerate(loaded.segments):
        alone, totals = run_study(segment.study), result.company.values[:, at]
        assert np.array_equal(np.sort(totals), np.sort(alone.final.total))
        rows = np.argsort(alone.final.total)[totals.argsort().argsort()]
        present = alone.valuation.discounted.total[rows]
        assert np.array_equal(result.valuation.discounted.values[:, at], present)
        year = alone.one_year.cdr.total
        paired = np.sort(year)[totals.argsort().argsort()] if method == "t" else year[rows]
        assert np.array_equal(result.cdr.values[:, at], paired)
        flows = flows + alone.valuation.flows[rows, 0]
    assert result.valuation.flows[:, 0] == pytest.approx(flows)
    assert result.valuation.flows.sum(axis=1) == pytest.approx(result.company.total)
    assert result.by_origin.total == pytest.approx(result.company.total)


@pytest.mark.slow
def test_segments_valued_at_different_dates_are_questioned(company):
    loaded = company.load()
    *others, last = loaded.segments

    def with_paid(triangle):
        data = (replace(last.study.data[0], content=triangle), *last.study.data[1:])
        return (*others, replace(last, study=replace(last.study, data=data)))

    steps = [[1, 2, 3], [1, 2, None], [1, None, None]]
    assert not date_doubts(with_paid(Triangle(steps, ["2025Q2", "2025Q3", "2025Q4"])))
    assert not date_doubts(with_paid(Triangle(steps[:2], [2023, 2024], [12, 24, 36])))
    assert date_doubts(with_paid(Triangle(steps, ["2025Q1", "2025Q2", "2025Q3"])))
    paid = last.study.data[0].content
    early = with_paid(Triangle(paid.values, paid.origins, range(9, 120, 12)))
    warning = run_portfolio(replace(loaded, segments=early)).warnings[0]
    assert "Motor, Property to 2025-12; Liability to 2025-09" in warning


@pytest.mark.slow
def test_a_zero_rate_changes_nothing(company):
    result = run_portfolio(company.load(discount="0", correlation="residuals"))
    assert np.array_equal(result.valuation.discounted.total, result.company.total)
    assert np.array_equal(result.company.correlation, result.estimated.matrix)


@pytest.mark.slow
def test_twins_are_independent_unless_resampled_in_step(company):
    for kind in ("paid", "incurred"):
        company.set("Data", kind.capitalize(), 3, f"Motor_{kind}", "Property study")
    for sheet in ("Motor study", "Property study"):
        for column, weight in enumerate((1, 0, 0), 2):
            company.set("Weights", "All", column, weight, sheet)
    motor, twin, _ = run_portfolio(company.load(method="independent")).segments.values()
    assert abs(np.corrcoef(motor.total, twin.total)[0, 1]) < 0.15
    assert run_portfolio(company.load(method="synchronous")).company.achieved()[0, 1] > 0.4


@pytest.mark.slow
def test_a_segment_left_out_is_named_and_moves_no_other(company):
    before = run_portfolio(company.load())
    company.set("Segments", "Motor", 1, "# Motor")
    after = run_portfolio(company.load())
    assert "'Motor study' is not in the Segments table" in after.warnings[0]
    assert np.array_equal(before.segments["Liability"].values, after.segments["Liability"].values)
    assert after.company.correlation[0, 1] == 0.25


@pytest.mark.slow
def test_a_view_that_one_segment_lacks_is_not_given_in_part(company):
    company.set("Settings", "one_year", 2, "yes", "Motor study")
    company.set("Settings", "discount", 2, None)
    company.set("Settings", "discount", 2, 0.05, "Motor study")
    result = run_portfolio(company.load())
    assert (result.valuation, result.cdr) == (None, None)
    assert "different terms" in result.warnings[0]
    assert "Property, Liability" in result.warnings[1]


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(("column", "entry"), [(2, "nonsense"), (4, "projection=bf")])
def test_a_failing_segment_is_named_and_stops_the_total(company, capsys, column, entry):
    cell = company.set("Models", "Paid ODP", column, entry, "Liability study")
    assert f"{cell}: Segment 'Liability'" in company.refusal(capsys)


@pytest.mark.slow
def test_an_invalid_matrix_is_refused_at_its_cell(company, capsys):
    company.set("Correlations", "Property", 2, 0.7)
    company.set("Correlations", "Liability", 3, 0.7)
    error = company.refusal(capsys, "--set", "correlation=-0.9")
    assert "nearest valid one has -0.5 " in error
    cell = company.set("Correlations", "Liability", 2, 50)
    assert f"{cell}: The correlation of 'Liability' with 'Motor'" in company.refusal(capsys)


def test_unequal_shapes_cannot_be_resampled_in_step(company, capsys):
    for row in (5, 6):
        company.book["Property"].cell(row, 11).value = None
    assert "of one shape" in company.refusal(capsys, "--set", "method=synchronous")


def test_several_studies_need_a_portfolio(company, capsys):
    del company.book["RV Portfolio"]
    assert "There are 3 study sheets" in company.refusal(capsys)


def test_the_command_gives_the_company_or_one_segment(company, capsys, tmp_path):
    whole, part = tmp_path / "whole.xlsx", tmp_path / "part.xlsx"
    assert reservar(capsys, "run", company.save(), "-o", whole, "--set", "one_year=yes")[0] == 0
    assert reservar(capsys, "run", company.path, "-o", part, "--sheet", "Property")[0] == 0
    means = open_book(whole).region("RV_Mean_By_Segment").column(0)
    assert open_book(whole).region("RV_Company_Mean")[0, 0] == pytest.approx(sum(means))
    assert open_book(part).region("RV_Mean")[0, 0] == pytest.approx(means[1])
    assert reservar(capsys, "run", company.path, "-o", part, "--set", "previous=whole.xlsx")[0] == 0
    assert "RV Change" in open_book(part).sheets


@pytest.mark.slow
def test_a_segment_in_quarters_joins_the_companys_years(company):
    company.set("Settings", "period_months", 2, 3, sheet=company.load().segments[-1].sheet)
    loaded = company.load()
    result, quarterly = run_portfolio(loaded), run_study(loaded.segments[-1].study).valuation
    assert result.valuation.discounting.months == 12
    assert result.valuation.mean_flows[-1, 0] == pytest.approx(quarterly.mean_flows[:, :4].sum())
    assert result.valuation.flows.sum(axis=1) == pytest.approx(result.company.total)
    assert result.valuation.discounted.mean[-1] == pytest.approx(quarterly.discounted.total.mean())
