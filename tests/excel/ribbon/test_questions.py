"""Questions that a button asks, and the cells that the user points at."""

import pytest

from reservar_xl.excel.live.book import LiveBook
from reservar_xl.excel.live.selection import selected_areas
from reservar_xl.excel.ribbon.click import Click

ANSWERS = ["Motor!B2:C3", "Home!B2:C3"]


@pytest.fixture
def click(excel):
    book = excel.open()
    book.sheets[0].name = "Ann's data"
    book.sheets[0]["B2"].value = [[1, 2], [2, None]]
    return Click(excel.app, book)


def test_an_answer_is_picked_by_its_number(excel, click):
    excel.reply("", "0", "4", "1.5", "two", " 2. ")
    assert click.choose("Which is paid?", ANSWERS) == 1
    assert set(excel.prompts) == {
        "Which is paid?\n1. Motor!B2:C3\n2. Home!B2:C3\n3. Point at other cells\n"
        "Type a number from 1 to 3."
    }
    excel.reply(3, None)
    assert click.choose("Which is paid?", ANSWERS, selectable=False) is None
    assert not excel.messages


def test_cells_are_selected_instead(excel, click):
    sheet = click.book.sheets[0]
    elsewhere = excel.app.books.add().sheets[0]
    elsewhere.name = sheet.name
    elsewhere["B2"].value = 9
    excel.reply(3, sheet["H9"], elsewhere["B2"], sheet["B2,C2"], sheet["C2"])
    assert str(click.choose("Which is paid?", ANSWERS)) == "'Ann''s data'!B2:C3"
    assert sum("one block of filled cells" in prompt for prompt in excel.prompts) == 3
    excel.reply(sheet["A1:B9"])
    assert str(click.choose("Where is the premium?", [])) == "'Ann''s data'!B2:B3"
    excel.reply(3, None)
    assert click.choose("Which is paid?", ANSWERS) is None


@pytest.mark.parametrize("count", [2, 9, 40])
def test_a_long_question_is_shown_whole_before_the_box(excel, click, count):
    question, answers = "Which? " * 40, [f"Line {n} " + "\N{AUTOMOBILE}" * 70 for n in range(count)]
    excel.reply(count)
    assert click.choose(question, answers) == count - 1
    (message,) = excel.messages
    assert all(text in message for text in (question, *answers))
    excel.reply(count + 1, None)
    assert click.choose(question, answers) is None


def test_text_is_asked_for(excel, click):
    excel.reply("False", None, "2024-12-31")
    assert [click.ask_text("As at?", "2025") for _ in range(2)] == ["False", None]
    assert click.ask_text("Long. " * 50 + "\nAs at?", "9" * 300) == "2024-12-31"
    assert excel.prompts == ["As at?"] * 3


def test_a_selection_on_a_protected_sheet(click):
    sheet = click.book.sheets[0]
    sheet["E2"].value = 5
    sheet.api.uno.protect("")
    sheet["B3,E1:E9,H9"].select()
    areas = selected_areas(click.book, LiveBook(click.book))
    assert [str(each).partition("!")[2] for each in areas] == ["B2:C3", "E2"]
