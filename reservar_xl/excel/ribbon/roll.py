"""Roll forward: the study, carried to the diagonal that its triangles have gained."""

from reservar_xl.analyses.rolling import rolled
from reservar_xl.excel.live.book import LiveBook
from reservar_xl.excel.live.writer import hand_over, show
from reservar_xl.excel.ribbon.click import Click
from reservar_xl.excel.ribbon.new_study import adopted
from reservar_xl.reading.weighing.survey import Request


def roll_forward(click: Click) -> None:
    book = LiveBook(click.book)
    click.begin("Reading the triangles")
    adoption = adopted(click, book, Request.of(book, None, {}, {}))
    if adoption is None:
        return
    review = rolled(book, book, lambda: adoption)
    lacking = hand_over(click.book, review.report)
    show(click.book.sheets[review.sheets[-1].name])
    click.messages.extend([*review.warnings, *lacking, "Review the new study, and choose Run."])
