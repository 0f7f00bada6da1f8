"""No button fits a model twice to the same data."""

import pytest

from reservar_xl.excel.ribbon.click import Click
from tests.support.books import Edited
from tests.support.company import Company
from tests.support.fits import by_name, counting, repeated


@pytest.fixture(autouse=True)
def _nothing_written(monkeypatch):
    monkeypatch.setattr(Click, "paint", lambda *arguments: None)


def test_the_run_button(excel, tmp_path):
    excel.open(Edited(tmp_path, "default_study.xlsx").settings(sims=200, rows_shown=5).save())
    with counting() as calls:
        assert excel.press("run") == ""
    assert by_name(calls)["joint_trend"]
    assert not repeated(calls)


def test_a_segment_that_is_shown_beside_its_company_is_fitted_once(excel, tmp_path):
    book = excel.open(Company(tmp_path).save())
    book.sheets["Property study"].activate()
    with counting() as calls:
        assert excel.press("compare") == ""
    assert calls
    assert not repeated(calls)
