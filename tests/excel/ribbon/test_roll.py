"""The button that rolls a study forward."""

import pytest

from reservar_xl.report.input_sheets.study import study_sheet
from tests.study.change.test_rolling import book, data, payments, plan


@pytest.mark.slow
def test_the_button_keeps_the_record_that_the_next_run_writes_over(excel, tmp_path):
    live = excel.open(book(tmp_path / "review.xlsx", data(6), study_sheet(plan())))
    excel.press("run")
    (block,) = data(7).blocks
    for at, row in enumerate(block.values, 1):
        live.sheets["Motor"][f"A{at}"].value = [None if each != each else each for each in row]
    assert "choose Run" in excel.press("roll_forward")
    for _ in range(2):
        excel.press("run")
        table = live.names["RV_Paid_Against_Expected"].refers_to_range.value
        assert table[-1][table[0].index("Actual")] == pytest.approx(payments(7))
