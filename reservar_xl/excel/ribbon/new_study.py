"""New study: a study sheet for the selected triangles, or for those of the workbook."""

import re
from collections.abc import Iterable
from itertools import chain, count

import xlwings as xw

from reservar_xl.core.errors import InputError
from reservar_xl.excel.live.book import LiveBook
from reservar_xl.excel.live.writer import hand_over, show
from reservar_xl.excel.ribbon.click import Click
from reservar_xl.reading.region import Region
from reservar_xl.report.sheets import Area, Reference, Report
from reservar_xl.report.study_sheet import options_sheet, study_sheet
from reservar_xl.study.adopting import adopt
from reservar_xl.study.layout import STUDY_SHEET, find_portfolio, find_study
from reservar_xl.study.searching import search_selection


def new_study(click: Click) -> None:
    book = LiveBook(click.book)
    if existing := find_portfolio(book) or find_study(book):
        raise InputError(
            "This workbook already has a study. Edit it, or delete its sheet to start again.",
            existing.cell(),
        )
    search = search_selection(book, selected_areas(click.book, book))
    adoption = adopt(search)
    names: dict[str, Reference] = {}
    for kind, cells in adoption.cells.items():
        name = _free_name(f"{cells.sheet}_{kind}", [*book.names, *names])
        names[name] = Reference(cells.sheet, Area(cells.top, cells.left, cells.height, cells.width))
    click.progress("Trying the default models", 0.5)
    plan = adoption.plan(dict(zip(adoption.cells, names, strict=True)))
    options = options_sheet()
    sheets = [study_sheet(plan)]
    sheets += [options] * (options.name.lower() not in map(str.lower, book.sheets))
    lacking = hand_over(click.book, Report(tuple(sheets), names))
    show(click.book.sheets[STUDY_SHEET])
    # A message box cuts a long text short, so the list of unused tables comes last.
    click.messages.extend(
        [
            *adoption.warnings,
            *lacking,
            "Check the Data table, review the models and their weights, and choose Run.",
            "\n".join([f"{search.place} was read as:", *adoption.notes]),
        ]
    )


def selected_areas(live: xw.Book, book: LiveBook) -> list[Region]:
    """Each selected area without its blank edges. One cell stands for the block around it."""
    try:
        selection = live.selection
    except Exception:  # xlwings fails on a selected chart, and cannot count a whole sheet
        return []
    if selection is None:
        return []
    sheet, areas = selection.sheet, []
    for address in re.split("[,;]", selection.address):
        whole = address if ":" in address else sheet.range(address).current_region.address
        areas.append(book.region(whole, sheet.name).trimmed())
    return [cells for cells in areas if cells.height]


def _free_name(wish: str, taken: Iterable[str]) -> str:
    """A legal defined name that is not in use, on any sheet.

    >>> _free_name("2024 Motor_paid", ["Sheet1!_2024_motor_paid"])
    '_2024_Motor_paid_2'
    """
    base = re.sub(r"^(?=\d)|\W+", "_", wish, flags=re.ASCII)
    used = {name.rpartition("!")[2].lower() for name in taken}
    numbered = (f"{base}_{number}" for number in count(2))
    return next(name for name in chain([base], numbered) if name.lower() not in used)
