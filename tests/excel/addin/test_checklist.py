"""``doctor --excel`` against a stand-in. It has not been run against Excel."""

import tempfile
from pathlib import Path
from types import SimpleNamespace

import pytest

from reservar_xl.excel.addin import checklist
from reservar_xl.excel.udfs import _reply
from reservar_xl.report.document.sheets import Block, Reference, Report, Sheet
from reservar_xl.report.writers.xlsx import write_xlsx
from tests.support.excel import automated

FORMULAS = [
    "Spilling",
    "Recalculation",
    "Date format",
    "Long table",
    "Error cause",
    "formulas.xlsx",
]


def pressed(excel, name):
    """What a Run leaves behind. The ribbon's own tests run the button."""
    book = next(book for book in excel.Workbooks if book.Name == name)
    sheet = book.Worksheets.Add()
    sheet.Name, sheet.values[1, 1], book.names["RV_Mean"] = "RV Summary", 7.0, "'RV Summary'!A1"
    return 0


@pytest.fixture
def tried(tmp_path, monkeypatch):
    """Runs the checklist, and gives the state of each step that failed."""
    addin, scratch = tmp_path / "ReserVar.xlam", tmp_path / "temp"
    addin.touch()
    scratch.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    copy = checklist.copy_examples

    def with_a_short_tour(folder):
        copy(folder)
        paid = Block(0, 0, [[100, 150, 165], [200, 320, None], [300, None, None]])
        by_hand = 320 * 1.1 - 320 + 300 * (470 / 300) * 1.1 - 300
        call = Block(5, 0, [[by_hand]], spilled_by='=RESERVAR_MACK(Paid, "reserve", "Total")')
        report = Report((Sheet("Data", (paid, call)),), {"Paid": Reference("Data", paid.area)})
        write_xlsx(report, folder / "formulas.xlsx")

    def trying(excel, press=pressed, whole_tour=False):
        monkeypatch.setattr(checklist, "new_excel", lambda: excel)
        monkeypatch.setattr(checklist, "press_run", press)
        if not whole_tour:
            monkeypatch.setattr(checklist, "copy_examples", with_a_short_tour)
        findings = list(checklist.try_in_excel(addin))
        assert not list(scratch.iterdir())
        return {each.link: each.state for each in findings if each.cure}

    return trying


@pytest.mark.slow
def test_a_sound_excel_passes_every_step_and_is_closed(tried):
    excel = automated.Excel()
    assert tried(excel, whole_tour=True) == {}
    assert excel.ended


def test_barred_macros_fail_every_formula(tried):
    failed = tried(automated.Excel(macros=False))
    assert list(failed) == FORMULAS
    assert all("#NAME?" in state for state in failed.values())


@pytest.mark.slow
def test_a_bare_name_in_the_file_does_not_find_the_add_in(tried, monkeypatch):
    monkeypatch.setattr("reservar_xl.report.writers.xlsx.as_stored", lambda formula: formula)
    assert list(tried(automated.Excel())) == ["formulas.xlsx"]


def test_a_failure_is_reported_with_its_cause(tried):
    failed = tried(automated.Excel(python=lambda *_: "Python did not answer."))
    assert "#VALUE! (Python did not answer.)" in failed["Spilling"]


@pytest.mark.slow
def test_a_figure_that_does_not_follow_its_data_is_found(tried):
    first = {}

    def stale(name, items):
        return first.setdefault((name, len(items)), _reply(name, items))

    assert "expected 23,306,667" in tried(automated.Excel(python=stale))["Recalculation"]


@pytest.mark.parametrize(("status", "words"), [(1, "status 1"), (0, "no RV Summary")])
def test_a_run_that_fails_or_paints_nothing_is_found(tried, status, words):
    assert words in tried(automated.Excel(macros=False), press=lambda *_: status)["Run"]


def test_the_users_workbooks_are_left_alone(tried):
    # It has no methods, so closing, saving or reading it would raise.
    own = SimpleNamespace(Name="Mine.xlsx", FullName=str(Path.home() / "Mine.xlsx"))
    taken = automated.Excel()
    taken.Workbooks.append(own)
    assert list(tried(taken)) == ["Excel"]
    assert (taken.Workbooks, taken.ended, taken.loaded) == ([own], False, False)

    def opened_meanwhile(excel, name):
        excel.Workbooks.append(own)
        return pressed(excel, name)

    excel = automated.Excel(macros=False)
    tried(excel, press=opened_meanwhile)
    assert (excel.Workbooks, excel.ended) == ([own], False)
    assert excel.UserControl and excel.DisplayAlerts
