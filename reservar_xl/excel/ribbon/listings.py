"""Triangles: from the selected listing of claims, or from a triangle in shorter periods."""

from typing import Any

from reservar_xl.core.errors import InputError, Question
from reservar_xl.core.options import split_options
from reservar_xl.excel.formulas.arguments import FormulaOptions
from reservar_xl.excel.live.book import LiveBook
from reservar_xl.excel.live.selection import selected_areas
from reservar_xl.excel.ribbon.click import Click
from reservar_xl.reading.detect.located import READING_OPTIONS
from reservar_xl.reading.listings.api import made_or_regrouped
from reservar_xl.reading.listings.options import PERIOD_MONTHS
from reservar_xl.report.exhibits.listing import listing_report

_PERIODS = ("Years", "Half-years", "Quarters", "Months")
_MORE = "Type the options: valuation date, cap, first month, basis"
_EXAMPLE = "period=year; year_start=1; origin_basis=accident"
_PROMPT = (
    "Give the options, with semicolons between. Others are valuation=2025-12-31 and cap=250000."
)


def make_triangles(click: Click) -> None:
    book = LiveBook(click.book)
    areas = selected_areas(click.book, book)
    if len(areas) > 2:
        raise InputError(
            "Select the listing with its headings; one cell of it is enough. To give options, "
            "hold Ctrl (Command on a Mac) and then select their names and values."
        )
    options = (
        FormulaOptions(areas[1], [READING_OPTIONS]).read(READING_OPTIONS)
        if areas[1:]
        else _asked(click)
    )
    cells = str(areas[0]) if areas and areas[0].height > 1 else None
    while options is not None:
        click.begin("Adding up the listing")
        try:
            made = made_or_regrouped(book, None, cells, options)
        except Question as doubt:
            if not doubt.answers:
                raise
            picked = click.choose(doubt.message, [a.text for a in doubt.answers], selectable=False)
            options = (
                {**options, **doubt.answers[picked].options} if isinstance(picked, int) else None
            )
        else:
            click.paint(listing_report(made), "triangles")
            click.messages.extend([*made.notes[:1], *made.warnings])
            return


def _asked(click: Click) -> dict[str, Any] | None:
    """The options that the user picks or types, or None for Cancel."""
    picked = click.choose(
        "How long should each origin period be?", [*_PERIODS, _MORE], selectable=False
    )
    if not isinstance(picked, int):
        return None
    if picked < len(_PERIODS):
        return {"period": list(PERIOD_MONTHS)[picked]}
    typed = click.ask_text(_PROMPT, _EXAMPLE)
    return None if typed is None else split_options(typed)
