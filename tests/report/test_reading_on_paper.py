"""What could mislead a reader who has only the printed report."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np
import openpyxl
import pytest

import reservar_xl as rx
from reservar_xl.cli import main
from reservar_xl.core.shipped import shipped
from reservar_xl.core.simulations import Simulations
from reservar_xl.report.document.layout import Layout
from reservar_xl.report.document.styles import Style, model_colour
from reservar_xl.report.exhibits.study.opening import estimate_sentence
from reservar_xl.report.input_sheets.study import options_sheet
from reservar_xl.validation.reasonableness import unreasonable
from tests.report.test_pictures import Drawn
from tests.support.results import study_result


@pytest.fixture(scope="module")
def result():
    return study_result(rows_shown=0)


def test_the_models_estimate_is_quoted_only_beside_a_different_selection(result):
    doubled = Drawn(replace(result, selected=2 * result.weighted_estimate)).opening[0]
    assert doubled.endswith(f"the models give {result.weighted_estimate.sum():,.0f}.")
    assert "selection" not in Drawn(replace(result, selected=result.weighted_estimate)).opening[0]


def test_a_tail_far_beyond_the_range_is_quoted_with_it(result):
    ordinary = np.linspace(90, 110, 970)
    rare = Simulations(np.append(ordinary, np.full(30, 900.0)))
    assert estimate_sentence(result, rare, 124, Style("0")).endswith("But 1 in 200 reaches 900.")
    assert "1 in 200" not in estimate_sentence(result, Simulations(ordinary), 100, Style("0"))


def test_a_warning_keeps_the_digits_of_amounts_in_millions():
    noise = np.random.default_rng(1).normal(0, 0.01, size=4000)
    (warning,) = unreasonable(Simulations(noise + [1.6, 2.4] * 2000))
    peaks = re.search(r"near ([\d.]+) and ([\d.]+),", warning).groups()
    assert [*map(float, peaks)] == pytest.approx([1.6, 2.4], abs=0.02)
    assert "(-0.25 in all)" in unreasonable(Simulations([[-0.2, 3], [-0.3, 4]]))[0]


def test_a_benchmark_is_marked_in_both_legends(result):
    drawn = Drawn(replace(result, weights=np.tile([0.0, 1.0], (4, 1))))
    for sheet in ("RV Summary", "RV Charts"):
        assert {"Paid (no weight)", "Incurred"} <= {*drawn.series(sheet, 0)}


def test_huge_amounts_have_short_labels():
    huge = study_result(unit=1e10, rows_shown=0)
    assert f"Mean: {huge.final.total.mean() / 1e9:.1f}bn" in Drawn(huge).series("RV Summary", 0)


def test_origins_that_are_not_numbers_are_named_above_their_bars(result):
    names = ("Prior", "Old", "Recent", "New")
    series = Drawn(replace(result, origins=names)).series("RV Charts", 0)
    for at, name in enumerate(names):
        (x,), (y,) = series[name]
        assert round(x) == at + 1
        assert y > np.percentile(result.final.values[:, at], 95)


def test_a_dozen_models_have_a_colour_each():
    assert len({model_colour(at) for at in range(12)}) == 12


def test_a_long_title_loses_no_words():
    title = "Employers' and public liability, United Kingdom, gross of reinsurance, at 31 December"
    assert Layout("Sheet", title, None).sheet().blocks[0].values == [[title]]


def test_what_is_not_printed_does_not_shrink_what_is():
    layout = Layout("Sheet", "Title", None)
    layout.end_printing()
    layout.grid(range(60), np.ones((2, 60)), Style("0"))
    page = layout.sheet().page
    assert page.area.columns < 10
    assert not page.landscape


def test_workings_and_the_list_of_options_are_not_printed(result):
    sheets = Drawn(result).sheets
    assert not any(s.page.printed for s in (sheets["RV Log"], sheets["RV Models"], options_sheet()))


@pytest.mark.slow
def test_the_opening_says_that_it_leaves_out_the_discount_and_ulae():
    asked = {"sims": 200, "diagnostics": False, "discount": 0.03, "ulae_ratio": 0.05}
    summary = rx.run(shipped("workbooks") / "study.xlsx", **asked).report().sheets[0]
    (sentence,) = (block.values[0][0] for block in summary.blocks if block.row == 1)
    assert "before discounting and ULAE" in sentence


@pytest.mark.slow
def test_a_selection_sheet_breaks_its_pages_between_tables(tmp_path):
    path = tmp_path / "selections.xlsx"
    with pytest.raises(SystemExit, match="0"):
        main(["select", str(shipped("workbooks") / "triangles.xlsx"), "-o", str(path)])
    sheets = [sheet for sheet in openpyxl.load_workbook(path) if sheet.title.startswith("Select")]
    assert len(sheets) == 3
    for sheet in sheets:
        breaks = [each.id for each in sheet.row_breaks.brk]
        assert breaks
        assert all(sheet.cell(row, 1).value is None for row in breaks)
        assert all(end - start < 75 for start, end in pairwise([0, *breaks, sheet.max_row]))
