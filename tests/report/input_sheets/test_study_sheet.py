"""The layout of the study and portfolio sheets, and that it reads as it was planned."""

import re

import numpy as np
import openpyxl
import pytest

from reservar_xl.core.errors import InputError
from reservar_xl.core.options import options_of
from reservar_xl.reading.files import open_book
from reservar_xl.report.document.sheets import Report
from reservar_xl.report.input_sheets.portfolio import portfolio_sheet
from reservar_xl.report.input_sheets.settings import LABELS
from reservar_xl.report.input_sheets.study import as_cells, study_sheet
from reservar_xl.report.writers.xlsx import write_xlsx
from reservar_xl.study.portfolio.definition import portfolio_options
from reservar_xl.study.settings import Settings
from reservar_xl.study.sheet.digits import brief
from reservar_xl.study.sheet.load import load_study
from reservar_xl.study.sheet.plan import StudyPlan
from reservar_xl.study.sheet.weights import weights_from

WEIGHTS = {2024: [0.25, 0.75], 2025: [0.6, 0.4]}


def planned(names=("A", "B"), **settings):
    models = [(name, "practical", "", "mean=10, 20; cv=0.1") for name in names]
    return study_sheet(StudyPlan([], models, WEIGHTS, settings))


def written(folder, sheet):
    write_xlsx(Report((sheet,)), folder / "study.xlsx")
    return folder / "study.xlsx"


def test_the_tables_come_first_and_every_setting_has_a_label():
    portfolio = portfolio_sheet({"A": "One", "B": "Two"}, [[1], [0.5, 1]], {})
    for sheet, captions, known in (
        (planned(), ["Data", "Models", "Weights", "Settings"], options_of(Settings)),
        (portfolio, ["Segments", "Correlations", "Settings"], portfolio_options()),
    ):
        cells = as_cells(sheet)
        first = cells.column(0)
        assert [each for each in first if each in captions] == captions
        below = range(first.index("Settings") + 2, len(first))
        labels = {first[at]: cells[at, 2] for at in below if not first[at].startswith("#")}
        assert labels.keys() == known.keys()
        assert all(labels.values())
        assert list(labels)[:3] == ["title", "sims", "seed"]
    labelled = sorted(name for topic in LABELS.values() for name in topic)
    assert labelled == sorted({*options_of(Settings), *portfolio_options()})


@pytest.mark.parametrize("names", [("A", "B"), ("Total", "Sum"), ("Total weight", "B")])
def test_the_sums_are_never_a_model(tmp_path, names):
    study = load_study(written(tmp_path, planned(names)))
    assert study.origins == (2024, 2025)
    np.testing.assert_array_equal(study.weights, list(WEIGHTS.values()))


def test_sums_that_were_never_calculated_do_no_harm(tmp_path):
    path = written(tmp_path, planned())
    openpyxl.load_workbook(path).save(path)  # which drops the value of every formula
    np.testing.assert_array_equal(load_study(path).weights, list(WEIGHTS.values()))


def test_the_weights_decide_and_not_their_stored_sum(tmp_path):
    sheet = study_sheet(StudyPlan([], [("A", "practical", "", "mean=10; cv=0.1")], {2025: [0.9]}))
    with pytest.raises(InputError, match=r"origin 2025 .* (0\.9|90%)"):
        load_study(written(tmp_path, sheet))


@pytest.mark.parametrize("left", [0, 1])
def test_a_formula_may_take_the_table_with_its_sums(left):
    cells = as_cells(planned())
    table = cells.part(cells.column(0).index("Origin"), left, 4, 4 - left)
    names, _, weights = weights_from(table)
    assert names == ["A", "B"]
    np.testing.assert_array_equal(weights, list(WEIGHTS.values()))


def test_the_sums_are_not_taken_for_weights_left_in_the_table(tmp_path):
    own = [["Year", "A", "B"], [2024, 1, 0], [2025, 0, 1]]
    plan = planned(weights="Own!A1:C3")
    book = open_book(written(tmp_path, plan))
    cells = book.sheet("RV Study")
    top = cells.column(0).index("Origin") + 1
    edited = openpyxl.load_workbook(tmp_path / "study.xlsx", data_only=True)
    sheet = edited.create_sheet("Own")
    for row in own:
        sheet.append(row)
    edited.save(tmp_path / "left.xlsx")
    assert "are not used" in load_study(tmp_path / "left.xlsx").warnings[0]
    for row in (top + 1, top + 2):
        for column, value in ((2, None), (3, None), (4, 0)):
            edited["RV Study"].cell(row, column).value = value
    edited.save(tmp_path / "cleared.xlsx")
    assert not load_study(tmp_path / "cleared.xlsx").warnings


def test_a_long_figure_is_kept_whole_and_shown_short(tmp_path):
    path = written(tmp_path, planned(discount=0.1 / 3, booked=1234567.891234))
    formats = {a.value: b.number_format for a, b, *_ in openpyxl.load_workbook(path).active.rows}
    assert [formats[name] for name in ("discount", "booked", "seed")] == [
        "0.0000",
        "#,##0",
        "General",
    ]
    assert load_study(path).settings.booked == 1234567.891234


@pytest.mark.parametrize("figure", [1 / 3, 1.00548812345678, 2e-7 / 3, -98765.4321012, 5e15 / 7])
def test_a_figure_in_an_option_has_seven_digits(figure):
    assert float(brief(figure)) == pytest.approx(figure, rel=5e-7)
    assert len(re.sub(r"e.*|\D", "", brief(figure)).lstrip("0")) == 7
