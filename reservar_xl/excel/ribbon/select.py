"""Select factors: sheets of formulas for each triangle, and a study that points at them."""

from reservar_xl.analyses.selecting import review_of
from reservar_xl.excel.live.book import LiveBook
from reservar_xl.excel.live.selection import selected_areas
from reservar_xl.excel.live.system import system_of
from reservar_xl.excel.live.writer import hand_over, show
from reservar_xl.excel.ribbon.click import Click
from reservar_xl.excel.ribbon.new_study import adopted
from reservar_xl.reading.weighing.selection import selection_request


def select_factors(click: Click) -> None:
    book = LiveBook(click.book)
    click.begin("Reading the triangles")
    review = review_of(
        book,
        lambda: adopted(click, book, selection_request(book, selected_areas(click.book, book))),
    )
    if review is None:
        return
    lacking = hand_over(click.book, review.report)
    system_of(click.app).calculate(click.app)
    show(click.book.sheets[review.sheets[0].name])
    click.messages.extend([*review.warnings, *lacking, "Make your selections, and choose Run."])
