import io
import re
from dataclasses import replace

import numpy as np
import pytest
from rich.console import Console

from reservar_xl.report.headline import headline_table
from reservar_xl.report.results import results_report
from tests.support.results import cells, named, study_result, table, workbook

LONG_NAMES = [f"Bornhuetter-Ferguson on incurred claims, variant {at}" for at in range(8)]


@pytest.fixture(scope="module")
def result():
    return study_result(warnings=["First warning.", "Second warning."], rows_shown=400)


@pytest.fixture(scope="module")
def book(result, tmp_path_factory):
    return workbook(result, tmp_path_factory.mktemp("results"))


def test_named_figures_follow_from_the_listed_simulations(book, result):
    listed = np.array(named(book, "RV_Simulations"))
    by_origin, total = listed[:, :-1], listed[:, -1]
    assert by_origin == pytest.approx(result.final.values)
    assert total == pytest.approx(by_origin.sum(axis=1))
    expected = {
        "RV_Mean": total.mean(),
        "RV_Error": total.std(ddof=1),
        "RV_CV": total.std(ddof=1) / total.mean(),
        "RV_Selected": result.selected.sum(),
        "RV_Scaled_Error": result.scaled.total.std(ddof=1),
        "RV_P50": np.median(total),
        "RV_P75": np.percentile(total, 75),
        "RV_P95": np.percentile(total, 95),
        "RV_P99_5": np.percentile(total, 99.5),
        "RV_TVaR90": np.sort(total)[-40:].mean(),
    }
    assert {name: named(book, name) for name in expected} == pytest.approx(expected)
    assert np.ravel(named(book, "RV_Origins")).tolist() == [2021, 2022, 2023, 2024]
    assert np.ravel(named(book, "RV_Error_By_Origin")) == pytest.approx(by_origin.std(0, ddof=1))
    assert np.ravel(named(book, "RV_Selected_By_Origin")) == pytest.approx(result.selected)
    headings, *rows = named(book, "RV_Percentiles")
    assert headings == ["Origin", "50%", "75%", "90%", "99.5%"]
    assert rows[-2] == pytest.approx([2024, *np.percentile(by_origin[:, -1], [50, 75, 90, 99.5])])


def test_each_approach_stands_under_its_heading(book, result):
    paid, incurred = (outcome.simulations for outcome in result.models.values())
    compared = [paid, incurred, result.scaled, result.rank_tied, result.model_tied]
    headings, rows = table(book["RV Summary"], "Prediction error by approach")
    assert headings == ["Paid", "Incurred", "Scaled", "Rank Tying", "Model Tying"]
    assert rows["Total"] == pytest.approx([each.total.std(ddof=1) for each in compared])
    _, rows = table(book["RV Percentiles"], "Percentiles of the total by approach")
    assert rows["90%"] == pytest.approx([np.percentile(each.total, 90) for each in compared])
    _, rows = table(book["RV Summary"], "Models, weights and the selected estimate")
    weighted = paid.mean[-1] / 3 + 2 * incurred.mean[-1] / 3
    expected = [paid.mean[-1], 1 / 3, incurred.mean[-1], 2 / 3, weighted, 1.01 * weighted]
    assert rows[2024] == pytest.approx(expected)


def test_model_error_sheet(book, result):
    sheet = book["RV Model Error"]
    within, between, variance, share = table(sheet, "Variance within and between models")[1][2024]
    values, picks = result.final.values[:, -1], result.final.model_matrix[:, -1]
    groups = [values[picks == at] for at in (0, 1)]
    assert within == pytest.approx(sum(len(group) * group.var() for group in groups) / 399)
    assert within + between == pytest.approx(variance) == values.var(ddof=1)
    assert share == pytest.approx(between / variance)
    assert table(sheet, "How often a simulation keeps to one model")[1]["One model"][1] == 400


def test_matrices_describe_the_listed_simulations(book, result):
    sources = [outcome.simulations.values[:, -1] for outcome in result.models.values()]
    for picks, values in zip(
        named(book, "RV_Model_Matrix"), named(book, "RV_Simulations"), strict=True
    ):
        assert np.isclose(sources[picks[-1] - 1], values[-2], rtol=1e-14).any()
    ranks = np.array(named(book, "RV_Rank_Matrix"))[:, -1]
    assert ranks.tolist() == [(sources[1] >= value).sum() for value in sources[1]]
    assert sum(len(each.rules) for each in book["RV Model Matrix"].conditional_formatting) == 4


def test_charts_plot_what_they_name(book, result):
    charts = results_report(result).sheets[3].charts[1:]
    assert [chart.title for chart in charts[::2]] == [
        f"{subject}: density" for subject in ("Total", "Origin 2024", "Origin 2023", "Origin 2022")
    ]
    assert len(book["RV Charts"]._charts) == 9
    for chart, name, sample in [
        (charts[1], "Rank Tying", result.rank_tied.total),
        (charts[5], "Weighted sampling", result.final.values[:, -2]),
    ]:
        (line,) = (each for each in chart.series if cells(book, str(each.name)) == name)
        x, y = (np.ravel(cells(book, str(points))) for points in (line.x, line.y))
        assert y == pytest.approx([(sample <= point).mean() for point in x])
        assert chart.x_axis.low <= x.min() < x.max() <= chart.x_axis.high
    mark = charts[0].series[-1]
    assert np.ravel(cells(book, str(mark.x))) == pytest.approx([result.selected.sum()] * 2)


def test_warnings_are_visible(book):
    summary = [row[0] for row in book["RV Summary"].values]
    assert summary[3] == "Needs attention (2 warnings, in full at the foot): First warning."
    assert summary[-2:] == ["1. First warning.", "2. Second warning."]
    assert list(book["RV Log"].values)[-1] == ("Warnings", 2, "Second warning.")


@pytest.mark.slow
@pytest.mark.parametrize("rows", [0, 25])
def test_a_part_of_the_simulations_is_declared(tmp_path, rows):
    book = workbook(study_result(rows_shown=rows), tmp_path)
    for name in ("RV Model Matrix", "RV Rank Matrix", "RV Simulations"):
        assert f"first {rows} of 400" in book[name]["A3"].value
    assert book["RV Simulations"].max_row == 4 + rows


@pytest.mark.parametrize(
    "change", [{"warnings": ["Long. " * 200] * 9}, {"tie": "rank"}, {"smoothed": True}]
)
def test_figures_do_not_move(change):
    before, after = results_report(study_result()), results_report(study_result(**change))
    assert before.names == after.names
    for old, new in zip(before.sheets[:-1], after.sheets[:-1], strict=True):
        corners = {(block.row, block.column, block.area.rows) for block in new.blocks}
        assert {(block.row, block.column, block.area.rows) for block in old.blocks} <= corners


@pytest.mark.slow
def test_smoothing_adds_the_final_column_and_its_changes(tmp_path):
    result = study_result(smoothed=True)
    book = workbook(result, tmp_path)
    headings, rows = table(book["RV Summary"], "Prediction error by approach")
    before, after = result.model_tied.total, result.final.total
    assert headings[-2:] == ["Model Tying", "Final (smoothed)"]
    assert rows["Total"][-2:] == pytest.approx([before.std(ddof=1), after.std(ddof=1)])
    changes = table(book["RV Model Error"], "Smoothing")[1]["Total"]
    assert changes == pytest.approx([0, after.std() / before.std() - 1], abs=1e-9)


@pytest.mark.parametrize(
    "shape",
    [
        {"names": LONG_NAMES, "unit": 3e11},
        {"names": ["Only"], "origins": 1, "unit": 0.004},
        {"origins": 120, "unit": -50.0},
    ],
)
def test_every_number_has_a_format_that_fits_its_column(shape):
    for sheet in results_report(study_result(rows_shown=5, **shape)).sheets[:-1]:
        for block in sheet.blocks:
            rows = list(block.cells())
            for area, style in block.styled_areas():
                for row, column in np.ndindex(area.rows, area.columns):
                    value = rows[area.row - block.row + row][area.column - block.column + column]
                    if isinstance(value, float):
                        assert style.number_format not in (None, "General")
                        if style.number_format.startswith("#,##0"):
                            decimals = len(style.number_format.partition(".")[2])
                            assert len(f"{value:,.{decimals}f}") <= sheet.widths[area.column]


@pytest.mark.slow
def test_small_amounts_keep_their_digits(tmp_path):
    sheet = workbook(study_result(unit=0.1), tmp_path)["RV Summary"]
    assert 1 < sheet["C7"].value < 10
    assert sheet["C7"].number_format == "#,##0.0000"


@pytest.mark.slow
def test_a_book_with_nothing_unpaid(tmp_path):
    book = workbook(replace(study_result(unit=0.0), paid_to_date=None), tmp_path)
    assert (named(book, "RV_Mean"), named(book, "RV_CV")) == (0, None)


@pytest.mark.slow
def test_users_text_is_never_a_formula(tmp_path):
    book = workbook(study_result(["=1+1", "Scaled"], title="=A1", warnings=["=B2"]), tmp_path)
    assert book["RV Summary"]["A1"].value == "=A1"
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}


def printed(result):
    console = Console(file=io.StringIO(), width=80)
    console.print(headline_table(result))
    return console.file.getvalue()


def test_the_terminal_shows_long_amounts_whole():
    result = study_result(LONG_NAMES, unit=3e11, tie="rank")
    total = result.rank_tied.total
    assert re.search(
        rf"Rank Tying \* +{total.mean():,.0f} +{total.std(ddof=1):,.0f}", printed(result)
    )
    assert "…" not in printed(result)


def test_the_terminal_takes_no_markup_from_users():
    text = printed(study_result(["[/bold]", "[red]B\x1b[2J"], title="[link=x]Motor"))
    assert all(part in text for part in ("[/bold]", "[red]B", "[link=x]Motor"))
    assert "\x1b" not in text


def test_charts_lie_inside_the_print_area():
    for sheet in results_report(study_result()).sheets:
        for chart in sheet.charts:
            assert np.less_equal(chart.area.corners[2:], sheet.page.area.corners[2:]).all()
