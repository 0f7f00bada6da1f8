import json

import openpyxl
import pytest
from numpy.testing import assert_allclose

from tests.support.books import EXAMPLES, Edited, reservar
from workbooks.build import build


def contents(path):
    """A workbook's names and text, and apart from them its numbers."""
    book = openpyxl.load_workbook(path, data_only=True)
    cells = [cell for sheet in book for row in sheet.values for cell in (sheet.title, *row)]
    names = {name: each.attr_text for name, each in book.defined_names.items()}
    numbers = [cell for cell in cells if type(cell) in (int, float)]
    return names, [cell for cell in cells if type(cell) not in (int, float)], numbers


@pytest.mark.slow
def test_the_shipped_examples_are_what_their_script_writes(tmp_path):
    build(tmp_path)
    assert {path.name for path in EXAMPLES.glob("*.xlsx")} == {p.name for p in tmp_path.iterdir()}
    for path in tmp_path.iterdir():
        (*words, numbers), (*shipped_words, shipped) = map(contents, (path, EXAMPLES / path.name))
        assert words == shipped_words, "run python -m workbooks.build"
        # Some stored results come from optimisers, whose last digits vary with the processor.
        assert_allclose(numbers, shipped, rtol=1e-6, atol=1e-9)


def test_example_then_run_writes_results_and_leaves_the_book_alone(tmp_path, capsys):
    folder = tmp_path / "réserves 2025"
    assert reservar(capsys, "example", folder)[0] == 0
    status, printed, _ = reservar(capsys, "run", folder / "study.xlsx")
    assert status == 0
    assert (folder / "study.xlsx").read_bytes() == (EXAMPLES / "study.xlsx").read_bytes()
    results = openpyxl.load_workbook(folder / "study-results.xlsx")
    sheet, address = next(results.defined_names["RV_Mean"].destinations)
    assert f"{results[sheet][address].value:,.0f}" in printed
    assert "Simulating" in printed


def test_example_keeps_a_file_that_is_already_there(tmp_path, capsys):
    (tmp_path / "study.xlsx").write_text("mine")
    assert "Kept" in reservar(capsys, "example", tmp_path)[1]
    assert (tmp_path / "study.xlsx").read_text() == "mine"


@pytest.mark.slow
def test_a_failed_run_leaves_earlier_results_whole(tmp_path, capsys):
    book, results = Edited(tmp_path).settings(sims=100), tmp_path / "out.xlsx"
    assert reservar(capsys, "run", book.save(), "-o", results)[0] == 0
    earlier = results.read_bytes()
    book.set("Models", "Incurred Mack", 4, "latest_n=1")
    status, _, message = reservar(capsys, "run", book.save(), "-o", results)
    assert (status, results.read_bytes()) == (2, earlier)
    assert "Model 'Incurred Mack'" in message


def test_results_never_replace_the_book(tmp_path, capsys):
    path = Edited(tmp_path).save()
    assert "would replace" in reservar(capsys, "run", path, "-o", path)[2]


def fitted(capsys, *arguments):
    status, printed, message = reservar(capsys, "fit", *arguments, "--json")
    assert status == 0, message
    return json.loads(printed)


def test_fit_prints_macks_figures(capsys):
    arguments = EXAMPLES / "taylor_ashe.xlsx", "--range", "Paid"
    figures = fitted(capsys, *arguments)
    assert figures["origins"] == list(range(1, 11))
    assert (round(figures["total_reserve"]), round(figures["total_se"])) == (18_680_856, 2_447_095)
    assert (round(figures["se"][1]), round(figures["reserve"][1])) == (75_535, 94_634)
    assert figures["warnings"] == []
    assert "2,447,095" in reservar(capsys, "fit", *arguments)[1]
    # R ChainLadder, alpha=2.
    assert round(fitted(capsys, *arguments, "--set", "alpha=2")["total_se"]) == 2_370_623


def test_fit_takes_other_models_and_paid_data(capsys):
    arguments = EXAMPLES / "study.xlsx", "--range", "Motor_incurred", "--model", "ODP bootstrap"
    ibnr = fitted(capsys, *arguments, "--set", "kind=incurred", "--set", "sims=200")
    unpaid = fitted(capsys, *arguments, "--paid", "Motor_paid", "--set", "sims=200")
    assert (ibnr["basis"], unpaid["basis"], unpaid["settings"]["sims"]) == ("ibnr", "unpaid", "200")
    assert unpaid["total_ultimate"] == pytest.approx(ibnr["total_ultimate"])


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["run", "nowhere.xlsx"], "Cannot read nowhere.xlsx"),
        (["fit", EXAMPLES / "study.xlsx", "--model", "mak"], "Did you mean 'mack'"),
        (["fit", EXAMPLES / "study.xlsx", "--set", "alfa=2"], "Did you mean 'alpha'"),
        (["fit", EXAMPLES / "study.xlsx", "--sheet", "Moter"], "Did you mean 'Motor'"),
    ],
)
def test_bad_input_exits_2_with_one_message(capsys, arguments, words):
    status, printed, message = reservar(capsys, *arguments)
    assert (status, printed, message.count("\n")) == (2, "", 1)
    assert words in message


def test_models_lists_the_registry(capsys):
    assert "odp_bootstrap" in reservar(capsys, "models")[1]
    assert "last_sigma" in reservar(capsys, "models", "mack")[1]
