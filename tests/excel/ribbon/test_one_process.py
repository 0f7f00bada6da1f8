"""Inside Excel's Python a portfolio starts no other process, however long it is."""

import pytest

from reservar_xl.core.parallel import pieces
from tests.support.company import Company


@pytest.mark.slow
def test_the_run_button_starts_no_process_and_keeps_no_file(excel, tmp_path, monkeypatch):
    monkeypatch.setattr(pieces, "WORTH_SHARING", 0)
    monkeypatch.setattr(pieces, "WORTH_SAVING", 0)
    monkeypatch.setattr(pieces, "cores", lambda: 8)
    monkeypatch.setattr(pieces, "pool_for", lambda *_: pytest.fail("A pool was started."))
    monkeypatch.chdir(tmp_path)
    book = excel.open(Company(tmp_path).save())
    assert excel.press("run") == ""
    assert book.sheets.active.name == "RV Company"
    assert not list(tmp_path.rglob("*.checkpoint"))
