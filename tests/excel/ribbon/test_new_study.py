"""New study on a workbook that leaves a doubt, or has several lines."""

import pytest
from numpy.testing import assert_allclose

from reservar_xl.excel.live.book import LiveBook
from reservar_xl.study.portfolio.load import load_portfolio
from reservar_xl.study.sheet.layout import find_portfolio, find_study
from reservar_xl.study.sheet.load import load_study
from tests.support.reading.captioned import HOME, MOTOR, NET, saved, table


@pytest.mark.parametrize("way", ["pick", "select"])
def test_a_question_is_answered_by_picking_or_selecting(excel, tmp_path, way):
    book = excel.open(saved(tmp_path, table("Paid gross", MOTOR.paid) + table("Paid net", NET)))
    book.sheets[0]["N1"].select()
    excel.reply(None)
    assert excel.press("new_study") == ""
    assert find_study(LiveBook(book)) is None
    excel.reply(*[2] if way == "pick" else [3, book.sheets[0]["A14:I22"]])
    assert "Paid net" in excel.press("new_study")
    assert_allclose(load_study(LiveBook(book)).first("paid").content.values, NET)


def test_several_lines_become_a_portfolio(excel, tmp_path):
    rows = table("Motor paid", MOTOR.paid) + table("Home paid", HOME.paid)
    book = excel.open(
        saved(tmp_path, rows + table("Home case reserves", HOME.incurred - HOME.paid))
    )
    book.sheets[0]["N1"].select()
    assert "assumed correlation of 0.25" in excel.press("new_study")
    cells = LiveBook(book)
    motor, home = load_portfolio(cells, find_portfolio(cells)).segments
    assert (motor.name, home.name, motor.study.first("incurred")) == ("Motor", "Home", None)
    assert_allclose(motor.study.first("paid").content.values, MOTOR.paid)
    assert_allclose(home.study.first("incurred").content.values, HOME.incurred)
