"""The button Suggest weights."""

from reservar_xl.excel.live.book import LiveBook
from tests.support.books import Edited


def test_it_paints_a_suggestion_and_leaves_the_study_alone(excel, tmp_path):
    book = excel.open(Edited(tmp_path).save())
    before = list(LiveBook(book).sheet("RV Study").filled())
    assert excel.press("suggest_weights") == ""
    assert book.sheets.active.name == "RV Weights"
    assert "Suggested weights by origin" in LiveBook(book).sheet("RV Weights").column(0)
    assert list(LiveBook(book).sheet("RV Study").filled()) == before
