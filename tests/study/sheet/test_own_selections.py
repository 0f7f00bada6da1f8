"""The user's factors, ultimates and weights, read where they stand."""

import numpy as np
import openpyxl
import pytest

from reservar_xl.core.errors import InputError
from reservar_xl.reading.region import Region
from reservar_xl.study.run import run_study
from reservar_xl.study.sheet.load import load_study
from reservar_xl.study.sheet.own_weights import own_weights
from tests.support.books import EXAMPLES, Edited


@pytest.fixture
def template(tmp_path):
    """The template with its formulas' stored values."""
    book = Edited(tmp_path, "template.xlsx")
    book.book = openpyxl.load_workbook(EXAMPLES / "template.xlsx", data_only=True)
    book.study = book.book["RV Study"]
    return book.settings(sims=200)


@pytest.mark.slow
def test_the_study_gives_the_templates_own_figures(template):
    result = run_study(load_study(template.save()))
    rows = template.book["Selection"].iter_rows(min_row=6, max_row=15, values_only=True)
    _, paid, by_paid, share, by_incurred, _, _, weighted, _, reserve = np.array([*rows])[::-1].T
    assert result.models["Paid Mack"].exhibit["ultimate"][:-1] == pytest.approx(by_paid)
    assert result.models["Incurred Mack"].exhibit["ultimate"][:-1] == pytest.approx(by_incurred)
    assert result.weights[:, 0] == pytest.approx(share)
    assert result.weighted_estimate == pytest.approx(weighted - paid)
    assert result.final.values.mean(axis=0) == pytest.approx(reserve)


@pytest.mark.slow
def test_blank_low_and_total_ultimates(template):
    sheet = template.book["Selection"]
    sheet["I6"], sheet["I15"] = None, sheet["B15"].value - 10
    result = run_study(load_study(template.save()))
    assert result.selected[[0, -1]] == pytest.approx([-10, result.weighted_estimate[-1]])
    assert any("origin 2016 is below its paid" in each for each in result.warnings)
    template.settings(selected_ultimates=sheet["B16"].value + 40_000)
    assert run_study(load_study(template.save())).final.total.mean() == pytest.approx(40_000)


@pytest.mark.slow_after(2)
@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"selected": "weighted"}, "Keep one"),
        ({"selected_ultimates": "Selection!J6:J15"}, "less than has been paid"),
        ({"weight_headings": None}, "write Paid Mack=HEADING"),
        ({"weight_headings": "Payd Mack=Paid CL"}, "Did you mean 'Paid Mack'"),
        ({"weight_headings": "Paid Mack=Paid CL; Incurred Mack=none"}, "No model takes column F:"),
        ({"weights": "Selection!A5:G14"}, "2016 missing"),
        ({"weights": "Selection!C5:G15"}, "origins in its first column"),
    ],
)
def test_a_mismatch_gives_its_cure(template, settings, words):
    with pytest.raises(InputError, match=words) as refusal:
        run_study(load_study(template.settings(**settings).save()))
    assert refusal.value.cell


@pytest.mark.parametrize(
    "headings",
    [
        [[None, "Ultimates", None, "Weights"], ["AY", "CL", "BF", "CL", "BF", "Total"]],
        [["Year", "CL", "BF", "CL weight", "Weight: BF", "Total"]],
        [["Year", "CL", "BF", "CL", "BF"], [None, "Ultimate", "Ultimate", "%", "%"]],
    ],
)
def test_weights_among_ultimates(headings):
    rows = [["AY 2025", 900, 950, None, 1, 1], ["AY 2024", 800, 850, 0.6, 0.4, 1], ["Total", 1700]]
    models = {"Mack": "CL", "ODP": "cl", "BF": "BF", "Trial": "none"}
    weights, _ = own_weights(Region.of(headings + rows), models, (2024, 2025))
    assert weights.tolist() == [[0.3, 0.3, 0.4, 0], [0, 0, 1, 0]]


def test_two_sets_of_weights_are_not_guessed_between():
    rows = [["Year", "CL", "CL"], [2024, 1, 0.5], [2025, 1, 0.5]]
    with pytest.raises(InputError, match="Columns B, C could each be"):
        own_weights(Region.of(rows), {"CL": "CL"}, (2024, 2025))


def test_a_study_without_these_settings_is_read_alike(tmp_path):
    book = Edited(tmp_path)
    for name in ("selected_ultimates", "weights", "weight_headings"):
        book.study.delete_rows(book.cell("Settings", name, 1).row)
    assert load_study(book.save()).weights[-1].tolist() == [0.2, 0.2, 0.6]
