"""Run on the ribbon, with the setting ``previous``."""

import pytest

from reservar_xl.analyses import results
from reservar_xl.excel.live.book import LiveBook
from reservar_xl.report.exhibits.study.record import record
from tests.support.books import Edited


@pytest.mark.parametrize("previous", ["old.xlsx", "RV_Record"])
def test_run_paints_the_change(excel, tmp_path, monkeypatch, previous):
    monkeypatch.setattr(results, "results_report", lambda result: record({"Motor": result}))
    study = Edited(tmp_path).settings(sims=200, diagnostics="no")
    row = study.cell("Settings", "previous", 1).row
    book = excel.open(study.save())
    assert excel.press("run") == ""
    book.api.SaveCopyAs(tmp_path / "old.xlsx")
    book.sheets["RV Study"].range(f"B{row}").value = previous
    assert excel.press("run") == ""
    assert LiveBook(book).region("RV_Change_In_Ultimate")[0, 0] == pytest.approx(0, abs=1e-6)
