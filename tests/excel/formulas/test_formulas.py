import re
import zipfile

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import reservar_xl as rx
from reservar_xl.excel.formulas import evaluate as evaluation
from reservar_xl.excel.formulas.catalogue import FORMULAS
from reservar_xl.reading.files import open_book
from reservar_xl.reading.region import Region
from reservar_xl.study.run import run_study
from reservar_xl.study.sheet.load import load_study
from tests.support.books import EXAMPLES, Edited
from tests.support.formulas import body, call
from tests.support.triangles import TAYLOR_ASHE
from workbooks.tour import CALLS

ASHE = Region.of(TAYLOR_ASHE, "Motor", 3, 1)


def test_mack_with_nothing_else_spills_the_labelled_table():
    table = call("MACK", ASHE)
    assert table[0][:6] == ["Origin", "latest", "ultimate", "reserve", "se", "cv"]
    assert [row[0] for row in table[1:]] == [*range(1, 11), "Total"]
    assert [round(figure) for figure in table[-1][3:5]] == [18_680_856, 2_447_095]
    assert table[1][5] is None


def test_one_figure_column_or_row_comes_without_labels():
    assert call("MACK", ASHE, "SE", "total") == [[pytest.approx(2_447_095, abs=0.5)]]
    assert np.shape(call("MACK", ASHE, "reserve")) == (11, 1)
    assert round(call("MACK", ASHE, None, 2.0)[0][2]) == 94_634
    assert call("LINK_RATIOS", ASHE, "labels=no")[0][0] == 1_124_788 / 357_848
    assert round(call("FACTORS", ASHE, "factor")[0][0], 3) == 3.491
    assert round(call("COMPLETED", ASHE)[-1][-1]) == 4_969_825


@pytest.mark.parametrize(
    "options",
    [
        "alpha=2; latest_n=9",
        [["Option", "Value"], ["alpha", 2.0], [None, None], ["tail", None], ["Latest n", "9"]],
        [["alpha=2"], ["latest_n=9"]],
    ],
)
def test_options_come_as_text_or_as_a_range(options):
    # R ChainLadder, alpha=2.
    assert round(call("MACK", ASHE, "se", "Total", None, None, None, options)[0][0]) == 2_370_623


def test_the_corner_counts_warnings_and_a_formula_lists_them():
    assert call("MACK", ASHE, None, None, 5.0)[0][0] == "Origin (1 warning)"
    listed = call("WARNINGS", ASHE, None, None, None, "tail=5")
    assert "multiplies every ultimate by 5" in listed[0][1]
    assert "tail=5" in listed[-1][1]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["MACK", None], "needs 'triangle'"),
        (["MACK", ASHE, "resrve"], "Did you mean 'reserve'"),
        (["MACK", ASHE, None, None, "#DIV/0!"], "the error #DIV/0!"),
        (["MACK", ASHE, None, None, 1.1, None, None, "tail=1.2"], "given twice"),
        (["MACK", ASHE, *[None] * 5, Region.of([["alfa", 2]], "Set", 4, 0)], "Set!B5: Unknown"),
        (["SUMMARY", "mak", ASHE], "Did you mean 'mack'"),
        (["MACK", Region.of([[1, 2, 3], [1, "x"], [2]], "Motor", 3, 1)], "Motor!C5: 'x' is not"),
        (["MODEL_TYING", [[0.5, 0.6]], [[1], [3]], [[5], [9]]], "sum to 1.1"),
        (["MODEL_TYING", [[0.5, 0.3, 0.1, 0.1]], [[1], [3]], [[5], [9]]], "for 4 models"),
    ],
)
def test_a_failure_says_why(arguments, words):
    with pytest.raises(rx.ReservarError, match=re.escape(words)):
        call(*arguments)


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """A study's result, and its three models and its weights as formulas give them."""
    edited = Edited(tmp_path_factory.mktemp("study")).settings(sims=300, seed=7, smoothing="gamma")
    book = open_book(edited.save())
    loaded, paid = load_study(book), book.region("Motor_paid")
    models = [
        call(
            "SIMULATE", entry.model, book.region(entry.data.address), 300.0, 7.0,
            paid if entry.data.kind == "incurred" else None, book.region("Motor_premium"),
            f"name={entry.name}; {entry.written_options}",
        )
        for entry in loaded.models
    ]  # fmt: skip
    top = edited.cell("Weights", "Origin", 1).row - 1
    return run_study(loaded), models, book.sheet("RV Study").part(top, height=11), book


@pytest.mark.slow
def test_the_whole_paper_in_formulas_gives_a_studys_numbers(study):
    result, models, weights, _ = study
    tied = call("MODEL_TYING", weights, *models, None, 7.0)
    assert_array_equal(body(tied), result.model_tied.values)
    assert_array_equal(
        body(call("RANK_TYING", weights, *models, None, None, 7.0)), result.rank_tied.values
    )
    matrix = body(call("MODEL_MATRIX", weights, 300.0, 7.0, "model"), total=True)
    assert_array_equal(matrix - 1, result.model_tied.model_matrix)
    leader = models[result.final.names.index(result.scaled_from)]
    ranks = body(call("RANK_MATRIX", leader, 7.0), total=True)
    assert_array_equal(ranks[:, 1:], rx.rank_matrix(result.rank_tied)[:, 1:])
    scaled = call("SCALE", leader, [[each] for each in result.selected])
    assert_allclose(body(scaled), result.scaled.values, rtol=1e-12)
    smoothed = call("SMOOTH", tied, None, 7.0)
    assert_allclose(body(smoothed), result.final.values, rtol=1e-9)

    total = result.final.total
    assert call("PERCENTILES", smoothed, 0.95, "Total") == [
        [pytest.approx(np.percentile(total, 95))]
    ]
    assert call("TVAR", smoothed, 90.0, "Total") == [[pytest.approx(np.sort(total)[-30:].mean())]]
    assert call("DESCRIBE", smoothed, "se", "Total") == [[pytest.approx(total.std(ddof=1))]]
    assert call("PERCENTILE_OF", smoothed, np.median(total)) == [[pytest.approx(50)]]
    strings = call("MODEL_TYING", weights, *models, None, 7.0, "show=strings")
    assert strings[1][1:] == [result.final.perfect_strings, result.final.broken_strings]


def test_models_may_stand_side_by_side_and_weights_may_be_bare(study):
    result, models, _, _ = study
    stacked = [[*a, None, *b] for a, b in zip(*models[1:], strict=True)]
    tied = call("MODEL_TYING", result.weights.tolist(), models[0], stacked, None, None, 7.0)
    assert_array_equal(body(tied), result.model_tied.values)


def test_a_given_model_matrix_is_followed():
    first, second = [[1.5, 10], [2.5, 20], [3.5, 30]], [[4.5, 40], [5.5, 50], [6.5, 60]]
    own = [["Model", 1, 2], [1, 2, 2], [2, 1, 2], [3, 2, 2]]
    tied = call("RANK_TYING", own, first, second, None, None, 1.0)
    assert body(tied).tolist() == [[2.5, 40], [4.5, 50], [6.5, 60]]


@pytest.mark.parametrize("options", [None, "kind=incurred"])
def test_ibnr_and_unpaid_claims_are_never_tied_together(study, options):
    _, models, _, book = study
    ibnr = call("SIMULATE", "mack", book.region("Motor_incurred"), 300.0, None, None, None, options)
    with pytest.raises(rx.InputError, match="not on one basis"):
        call("MODEL_TYING", [[0.5, 0.5]], models[0], ibnr)


def test_one_estimate_is_placed_in_the_origin_that_is_named():
    drawn = [["Sim", 2019, 2020], *([n, 100.0 * n, 10.0 * n] for n in range(1, 6))]
    # Each figure is the median of its column.
    for figure, origin in ((300.0, 2019), (30.0, 2020), (330.0, "Total"), (330.0, None)):
        assert call("PERCENTILE_OF", drawn, figure, origin) == [[pytest.approx(50)]]
    with pytest.raises(rx.InputError, match="no row '2021'"):
        call("PERCENTILE_OF", drawn, 30.0, 2021)


def test_a_total_without_its_heading_is_not_counted_as_an_origin():
    drawn = call("SIMULATE", "mack", ASHE, 50)
    bare = call("SIMULATE", "mack", ASHE, 50, None, None, None, "labels=no")
    for table in (bare, drawn[1:]):
        with pytest.raises(rx.InputError, match="sum of the others"):
            call("DESCRIBE", table)
    mean = call("DESCRIBE", [row[:-1] for row in bare], "reserve", "Total")
    assert mean == [[pytest.approx(np.mean([row[-1] for row in bare]))]]


def test_an_origin_is_never_taken_for_a_simulations_number():
    drawn = call("SIMULATE", "mack", ASHE, 50)
    for arguments in (
        ("SIMULATE", "mack", ASHE, 50, None, None, None),
        ("RANK_MATRIX", drawn, None),
        ("MODEL_MATRIX", [[0.5, 0.5]] * 10, 50, None, None),
    ):
        with pytest.raises(rx.InputError, match="write column=9"):
            call(*arguments, "origin=9")


def test_repeat_calls_come_from_a_bounded_cache(monkeypatch):
    cache = evaluation.TableCache(most_tables=3, most_cells=200)
    monkeypatch.setattr(evaluation, "CACHE", cache)
    call("MACK", ASHE)[0][0] = "changed by the caller"
    kept = next(iter(cache.tables.values()))
    assert call("MACK", ASHE)[0][0] == "Origin"
    assert [table is kept for table in cache.tables.values()] == [True]
    for tail in (1.1, 1.2, 1.3):
        call("MACK", ASHE, None, None, tail)
    assert len(cache.tables) == 2  # 96 cells each
    for origin in range(1, 6):
        call("MACK", ASHE, "se", origin)
    assert len(cache.tables) == 3


@pytest.mark.slow
def test_the_tour_uses_every_formula_and_stores_what_each_spills():
    assert {each.text[1:].partition("(")[0] for each in CALLS} == set(FORMULAS)
    path = EXAMPLES / "formulas.xlsx"
    stored, written = open_book(path), openpyxl.load_workbook(path)
    for each in CALLS:
        formula = written[each.sheet][each.address].value
        assert formula.text == each.text.replace("=", "=[1]!", 1)
        cells = stored.region(formula.ref, each.sheet)
        for row, expected in enumerate(each.result):
            assert cells.row(row) == pytest.approx([None if v == "" else v for v in expected])
    with zipfile.ZipFile(path) as archive:
        assert b'fDynamic="1"' in archive.read("xl/metadata.xml")
        assert b"fullCalcOnLoad" not in archive.read("xl/workbook.xml")
        marked = sum(archive.read(name).count(b' cm="1"') for name in archive.namelist())
    assert marked == len(CALLS)
