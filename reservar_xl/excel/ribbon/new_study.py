"""New study: a study sheet for the selected cells."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, count

import xlwings as xw

from reservar_xl.core.errors import InputError
from reservar_xl.excel.live.book import LiveBook
from reservar_xl.excel.live.writer import hand_over, show
from reservar_xl.excel.ribbon.click import Click
from reservar_xl.reading.region import Region
from reservar_xl.reading.tables import by_origin
from reservar_xl.reading.triangles import triangle_from
from reservar_xl.report.sheets import Area, Reference, Report
from reservar_xl.report.study_sheet import options_sheet, study_sheet
from reservar_xl.study.defaults import default_plan
from reservar_xl.study.layout import STUDY_SHEET, find_study


@dataclass(frozen=True)
class Found:
    """Cells that become a row of the Data table."""

    kind: str
    cells: Region
    options: str = ""


def new_study(click: Click) -> None:
    book = LiveBook(click.book)
    if existing := find_study(book):
        raise InputError(
            "This workbook already has a study. Edit it, or delete its sheet to start again.",
            existing.cell(),
        )
    found = data_in(_selected(click.book, book))
    origins = triangle_from(found[0].cells).origins
    names: dict[str, Reference] = {}
    rows = []
    for each in found:
        cells = each.cells
        if each.kind == "premium":
            by_origin(cells, origins)
        name = _free_name(f"{cells.sheet}_{each.kind}", [*book.names, *names])
        names[name] = Reference(cells.sheet, Area(cells.top, cells.left, cells.height, cells.width))
        rows.append((each.kind.capitalize(), each.kind, name, each.options))
    options = options_sheet()
    sheets = [study_sheet(default_plan(rows, origins))]
    sheets += [options] * (options.name.lower() not in map(str.lower, book.sheets))
    lacking = hand_over(click.book, Report(tuple(sheets), names))
    show(click.book.sheets[STUDY_SHEET])
    taken = "\n".join(f"{each.kind.capitalize()}: {each.cells}" for each in found)
    click.messages.append(
        f"The selection was read as:\n{taken}\n\nIf that is wrong, correct the Data table. "
        "Then review the models and their weights, and choose Run."
    )
    click.messages.extend(lacking)


def data_in(areas: Sequence[Region]) -> list[Found]:
    """The first triangle is paid and a second incurred; a line of figures is premium."""
    lines = [cells for cells in areas if min(cells.height, cells.width) <= 2]
    triangles = [cells for cells in areas if cells not in lines]
    if not triangles or len(triangles) > 2 or len(lines) > 1:
        raise InputError(
            "Select the paid triangle with its headings. Hold Ctrl (Command on a Mac) to add at "
            "most one incurred triangle and one line of premiums."
        )
    found = [
        Found(kind, cells) for kind, cells in zip(("paid", "incurred"), triangles, strict=False)
    ]
    return found + [Found("premium", cells) for cells in lines]


def _selected(live: xw.Book, book: LiveBook) -> list[Region]:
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
