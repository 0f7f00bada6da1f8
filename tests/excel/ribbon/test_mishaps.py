"""Presses that are cancelled, or that meet a workbook in an awkward state."""

import signal
import time

import pytest

from reservar_xl.analyses import jobs, results
from reservar_xl.excel.live import escape
from reservar_xl.excel.live.book import LiveBook
from reservar_xl.report.exhibits.study.record import record
from reservar_xl.study.sheet.load import load_study
from tests.support.books import Edited
from tests.support.excel.engine_base import ComError
from tests.support.excel.pressed import AT_REST, beside
from tests.support.excel.reports import everything

SHAREPOINT = "https://example.sharepoint.com/sites/Reserving/Shared Documents/study.xlsx"


@pytest.fixture
def study(tmp_path, monkeypatch):
    monkeypatch.setattr(results, "results_report", lambda result: record({"Motor": result}))
    return Edited(tmp_path).settings(sims=200, diagnostics="no")


def hold_escape(excel, seconds):
    """Stands for a long computation, which reports no progress and forgives any failure."""
    excel.escape_is_down, end = True, time.monotonic() + seconds
    while time.monotonic() < end:
        try:
            time.sleep(0.01)
        except Exception:
            continue
    excel.escape_is_down = False


def test_esc_cancels_and_leaves_the_earlier_results(excel, study, monkeypatch):
    book, handler = excel.open(study.save()), signal.getsignal(signal.SIGINT)
    assert excel.press("run") == ""
    before = everything(book)
    with monkeypatch.context() as patch:
        patch.setattr(jobs, "run_study", lambda *arguments: hold_escape(excel, 60))
        assert excel.press("rank_tying") == "Rank Tying was cancelled. Nothing was changed."
    assert (everything(book), excel.state()) == (before, AT_REST)
    assert signal.getsignal(signal.SIGINT) is handler
    assert any("Esc cancels" in str(text) for text in excel.com.statuses)

    def late(cells, value):
        excel.com.before_write = lambda cells, value: None
        hold_escape(excel, 0.3)

    excel.escape_is_down, excel.com.before_write = False, late
    assert excel.press("rank_tying") == ""
    assert beside(book, "RV Study", "tie") == "rank"
    assert everything(book)[1]["RV Record"] != before[1]["RV Record"]


def test_esc_in_another_program_cancels_nothing(excel, study):
    excel.open(study.save())
    excel.escape_is_down, excel.is_in_front = True, False
    assert excel.press("run") == ""


def test_a_cancellation_that_was_swallowed_still_stops_the_writing():
    with escape.watching(lambda: True):
        with pytest.raises(escape.Cancelled):
            for _ in range(6000):
                time.sleep(0.01)
        with pytest.raises(escape.Cancelled):
            escape.commit()
    escape.commit()


def test_a_workbook_on_sharepoint(excel, study, tmp_path, monkeypatch):
    for name in ("OneDrive", "OneDriveCommercial", "OneDriveConsumer"):
        monkeypatch.delenv(name, raising=False)
    book = excel.open(study.save())
    assert excel.press("run") == ""
    book.api.SaveCopyAs(tmp_path / "old.xlsx")
    book.api.FullName = SHAREPOINT
    previous = book.sheets["RV Study"][study.cell("Settings", "previous", 2).coordinate]
    previous.value = "old.xlsx"
    assert "is not in a folder on this computer" in excel.press("run")
    previous.value = "RV_Record"
    assert excel.press("run") == ""

    monkeypatch.setenv("OneDriveConsumer", str(tmp_path))
    book.api.FullName = f"https://d.docs.live.net/0123/{study.path.name}"
    previous.value = "old.xlsx"
    assert excel.press("run") == ""


def test_add_model_finishes_or_leaves_a_study_that_loads(excel, study):
    def refuse(cells, value):
        if "=" in str(value):
            raise ComError("out of memory")

    def models():
        return len(load_study(LiveBook(book)).models)

    book = excel.open(study.save())
    sheet, count = book.sheets["RV Study"], models()
    cells = LiveBook(book).sheet("RV Study")
    heading = sheet[cells.column(0).index("Origin"), count + 1]
    heading.resize(1, 2).merge()
    assert "some are merged" in excel.press("add_model")
    heading.unmerge()
    excel.com.before_write = refuse
    assert "out of memory" in excel.press("add_model")
    assert models() == count
    excel.com.before_write = lambda cells, value: None
    heading.api.NumberFormatLocal = "@"
    assert excel.press("add_model") == ""
    assert models() == count + 1
