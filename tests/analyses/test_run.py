"""rx.run, and the command that shares its job."""

import json
import shutil

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose

import reservar_xl as rx
from reservar_xl.analyses.api import RunKeywords
from reservar_xl.core.options import options_of
from reservar_xl.reading.detect.located import READING_OPTIONS
from reservar_xl.study.defaults import DefaultChoices
from reservar_xl.study.portfolio.definition import portfolio_options
from reservar_xl.study.settings import Settings
from tests.support.books import EXAMPLES, reservar
from tests.support.reading.captioned import HOME, MOTOR, saved, table
from tests.support.reading.claims import movements, simulated, write_csv
from tests.support.results import named

QUICK = {"sims": 200, "diagnostics": False, "rows_shown": 2}
SET = "--set", "sims=200; diagnostics=no; rows_shown=2"


@pytest.fixture
def study(tmp_path):
    return shutil.copy(EXAMPLES / "taylor_ashe.xlsx", tmp_path)


def test_a_study_gives_its_models_and_nothing_is_written_or_printed(study, tmp_path, capsys):
    steps = []
    results = rx.run(study, progress=lambda step, share: steps.append(share), seed=None, **QUICK)
    assert capsys.readouterr() == ("", "")
    assert [each.name for each in tmp_path.iterdir()] == ["taylor_ashe.xlsx"]
    assert steps == sorted(steps) != []
    assert results.values.shape == (200, len(results.origins)) == (200, 10)
    assert_allclose(results.total, results.values.sum(axis=1))
    assert results.summary().loc["Total", "reserve"] == pytest.approx(results.total.mean())
    # Mack (1993), Table 2
    mack = next(each for each in results.models.values() if each.settings["model"] == "mack")
    assert mack.estimate.sum() == pytest.approx(18_681_000, abs=500)
    assert list(results.tables()) == ["summary", "percentiles", "models"]
    assert results.tables()["percentiles"]["75%"].values[-1] == pytest.approx(
        np.percentile(results.total, 75)
    )
    assert (results.valuation, results.one_year, results.segments) == (None, None, {})
    assert f"200 x 10 origins, unpaid, mean {results.total.mean():,.0f}" in repr(results)


@pytest.mark.slow
def test_the_command_has_the_same_figures_in_its_json_and_its_workbook(study, tmp_path, capsys):
    results = rx.run(study, seed=2, discount=[0.03, 0.04], one_year=True, **QUICK)
    more = "--set", "discount=3%, 4%; one_year=yes", "--seed", 2, "-o", tmp_path / "out.xlsx"
    status, out, error = reservar(capsys, "run", study, *SET, *more, "--json")
    assert status == 0, error
    printed = json.loads(out)
    assert (printed["sims"], printed["seed"]) == (200, 2)
    assert_allclose(printed["reserve"], results.values.mean(axis=0))
    assert printed["valuation"]["total_discounted"] == pytest.approx(
        results.valuation.discounted.total.mean()
    )
    assert {"one_year", "cash_flows", "discounted_margins"} < {*printed}
    assert results.save() == tmp_path / "taylor_ashe-results.xlsx"
    for name in ("out.xlsx", "taylor_ashe-results.xlsx"):
        book = openpyxl.load_workbook(tmp_path / name)
        assert named(book, "RV_Mean") == pytest.approx(results.total.mean())


@pytest.mark.slow
def test_saving_replaces_nothing_that_the_run_read(study, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    old = rx.run(study, **QUICK)
    old.save("old.xlsx")
    new = rx.run("taylor_ashe.xlsx", previous="old.xlsx", seed=2, **QUICK)
    moved = new.change.total.mean["change_in_ultimate"]
    assert moved == pytest.approx(new.total.mean() - old.total.mean())
    monkeypatch.chdir(tmp_path.parent)
    before = {each: each.read_bytes() for each in tmp_path.iterdir()}
    for path in before:
        with pytest.raises(rx.FileError, match=r"would replace .* Give save another name"):
            new.save(path)
    for path in ("out.csv", "absent/out.xlsx"):
        with pytest.raises(rx.FileError):
            new.save(tmp_path / path)
    assert {each: each.read_bytes() for each in tmp_path.iterdir()} == before


@pytest.mark.slow
def test_a_portfolio_has_segments_where_a_study_has_origins():
    results = rx.run(EXAMPLES / "portfolio.xlsx", cash_flows=True, one_year=True, **QUICK)
    assert results.origins == tuple(results.segments)
    assert results.summary().index.name == "segment"
    assert_allclose(results.by_origin.total, results.total)
    assert_allclose(results.valuation.flows.sum(axis=1), results.total)
    assert results.one_year.cdr.values.shape == results.values.shape == (200, 3)
    alone = rx.run(EXAMPLES / "portfolio.xlsx", study=results.origins[1], **QUICK)
    assert_allclose(np.sort(alone.total), np.sort(results.values[:, 1]))


@pytest.mark.slow
def test_each_answer_to_a_question_can_be_passed_back(tmp_path):
    book = saved(
        tmp_path, table("Paid, version 1", MOTOR.paid) + table("Paid, version 2", HOME.paid)
    )
    with pytest.raises(rx.Question) as asked:
        rx.run(book, **QUICK)
    runs = [rx.run(book, **QUICK, **each.options) for each in asked.value.answers[:2]]
    paid = [np.nanmax(each.paid, axis=1).sum() for each in (MOTOR, HOME)]
    assert_allclose(sorted(each.final.latest.sum() for each in runs), sorted(paid))
    assert "has no study" in runs[0].notes[0]
    assert "RV Study" in openpyxl.load_workbook(runs[0].save()).sheetnames


@pytest.mark.slow
def test_one_of_several_studies_is_chosen_by_its_sheet(study):
    book = openpyxl.load_workbook(study)
    copy = book.copy_worksheet(book["RV Study"])
    copy.title = "Other"
    next(row for row in copy.iter_rows() if row[0].value == "title")[1].value = "The other"
    book.save(study)
    assert rx.run(study, study="other", **QUICK).outcome.title == "The other"
    with pytest.raises(rx.InputError, match="Did you mean 'Other'"):
        rx.run(study, study="Othr")


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"sim": 200}, "Did you mean 'sims'"),
        ({"sims": 1.5}, "'sims' cannot be '1.5'"),
        ({"cumulative": False}, "This workbook has a study"),
        ({"tail": 1.1}, "as an option in its Models table"),
    ],
)
def test_a_bad_keyword_is_named(study, keywords, words):
    with pytest.raises(rx.InputError, match=words):
        rx.run(study, **keywords)


def test_an_editor_knows_every_keyword():
    known = {*options_of(Settings), *portfolio_options(), *options_of(DefaultChoices)}
    assert RunKeywords.__annotations__.keys() == {*known, *READING_OPTIONS, "range"}


@pytest.mark.slow
@pytest.mark.parametrize(
    "choices", [{"tail": 1.07, "exclude": [(2018, 2)]}, {"horizon": "last_age"}]
)
def test_the_default_takes_the_choices_of_recommended(tmp_path, choices):
    book = saved(tmp_path, table("Paid", MOTOR.paid) + table("Incurred", MOTOR.incurred))
    pair = (rx.read_triangle(book, kind=kind) for kind in ("paid", "incurred"))
    expected = rx.recommended(*pair, sims=200, **choices)
    assert_allclose(rx.run(book, **QUICK, **choices).values, expected.values)
    assert not np.allclose(rx.run(book, **QUICK).total, expected.total)


@pytest.mark.slow
def test_a_run_names_the_columns_of_a_listing_that_it_added_over(tmp_path, capsys):
    headings, *rows = movements(simulated(count=300))
    rows = [[*row, ("North", "South")[int(str(row[0])[-1]) % 2]] for row in rows]
    write_csv(tmp_path / "claims.csv", [[*headings, "Region"], *rows])
    _, out, _ = reservar(capsys, "run", tmp_path / "claims.csv", *SET, "--set", "segment=Motor")
    assert "Data: Rows are added up over 'Region'" in out


def test_results_stand_for_their_final_distribution(study):
    results = rx.run(study, **QUICK)
    assert rx.percentiles(results, [75])[75]["Total"] == pytest.approx(
        np.percentile(results.total, 75)
    )
