"""Cells to a Triangle: the one reader behind formulas, the ribbon and files."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, Unpack

from reservar_xl.core.errors import InputError, listing
from reservar_xl.core.options import checked_options, shown
from reservar_xl.core.triangle import COUNT_KINDS, Triangle
from reservar_xl.reading.book import Book
from reservar_xl.reading.convert.amounts import not_a_number
from reservar_xl.reading.detect.located import READING_OPTIONS
from reservar_xl.reading.files import open_book
from reservar_xl.reading.keywords import ReadingKeywords
from reservar_xl.reading.region import CellError, Region
from reservar_xl.reading.weighing.asking import asked
from reservar_xl.reading.weighing.choosing import one_line, one_table
from reservar_xl.reading.weighing.counting import counts_asked_for
from reservar_xl.reading.weighing.figures import take_premium
from reservar_xl.reading.weighing.lines import Line
from reservar_xl.reading.weighing.questions import check_reading
from reservar_xl.reading.weighing.survey import Request, Survey, picked, survey


def read_triangle(
    path: str | Path,
    sheet: str | None = None,
    range: str | None = None,
    **options: Unpack[ReadingKeywords],
) -> Triangle:
    """The triangle in a workbook or CSV file. Its ``notes`` say what was inferred."""
    return triangle_in(open_book(path), sheet, range, **options)


def triangle_in(
    book: Book,
    sheet: str | None,
    range: str | None,
    premium: Region | None = None,
    /,
    **options: Any,
) -> Triangle:
    """``premium`` is for a triangle of loss ratios, which otherwise takes those near it."""
    if not range and (sheet or len(book.sheets) == 1):
        sheet = book.sheet(sheet or book.sheets[0]).sheet
    areas = [book.region(range, sheet)] if range else []
    pointed = {"premium": premium} if premium else {}
    request = Request(sheet, areas, pointed, options=_written(options), label=range or "")

    def attempt(answer: Mapping[str, str]) -> Triangle:
        more = dict(answer)
        cells = [book.region(more.pop("range"))] if "range" in more else request.areas
        return _read(book, replace(request, areas=cells, options={**request.options, **more}))

    return asked(attempt)


def triangle_from(region: Region, **options: Any) -> Triangle:
    """The triangle in some cells, in any of the layouts of docs/reference/reading-rules.md."""
    return _read(None, Request(areas=[region], options=_written(options)))


def case_reserves_in(book: Book, cells: Region, **options: Any) -> Triangle:
    """The case reserves in some cells: the balances at each age, even if movements are shown."""
    seen = survey(book, Request(areas=[cells], options=_written(options), is_kind_given=True))
    _refuse_empty(book, seen)
    return one_table(seen, "case").read("case")


def _written(options: Mapping[str, Any]) -> dict[str, str]:
    checked = checked_options(READING_OPTIONS, options)
    return {name: shown(value) for name, value in checked.items() if value is not None}


def _read(book: Book | None, request: Request) -> Triangle:
    options = dict(request.options)
    kind = options.pop("kind", None)
    seen = survey(book, replace(request, options=options, is_kind_given=kind is not None))
    _refuse_empty(book, seen)
    if kind in COUNT_KINDS:
        return counts_asked_for(seen, kind)
    line = _line(seen, kind)
    kind = kind or ("paid" if line.has("paid") else "incurred")
    if any(table.flag("loss_ratios") for table in line.tables.values()):
        take_premium(seen, line)
    if not line.has(kind):
        return line.anchor.read(kind)
    table = line.tables.get(kind)
    triangle = (
        table.read(kind if "kind" in request.options else None) if table else line.triangle(kind)
    )
    others = [e for e in seen.candidates if e is not table and e.may_be_claims and not e.found.keys]
    notes = [f"The file also holds {listing(others, 4)}."] * bool(others and table)
    return triangle.but(notes=(*triangle.notes[:1], *notes, *triangle.notes[1:]))


def _line(seen: Survey, kind: str | None) -> Line:
    """A table that stands alone, or that the options single out, is read whatever it holds."""
    pool = picked(seen.candidates, seen.request.options)
    are_links = all(each.found.holds_ratios and not each.flag("loss_ratios") for each in pool)
    if are_links and "table" not in seen.request.options:
        raise InputError(
            "These look like link ratios, not amounts. Point at the triangle of amounts, or give "
            "table=1 if this is it.",
            pool[0].found.region.cell(),
        )
    amounts = [each for each in pool if not each.found.holds_ratios] or pool
    claims = [each for each in pool if each.may_be_claims and not each.is_nil]
    if len(amounts) == 1:
        table = amounts[0]
        if kind is None:
            check_reading(table)
    elif not claims or (kind and any(each.kind == kind for each in claims)):
        table = one_table(seen, kind or "paid")
    else:
        return one_line(seen, kind)
    return Line(table, {kind or ("incurred" if table.kind == "incurred" else "paid"): table})


def _refuse_empty(book: Book | None, seen: Survey) -> None:
    if seen.candidates:
        return
    request = seen.request
    if book and not (request.areas or request.sheet):
        raise InputError(
            f"No triangle was found in {book.title}. Name its sheet or range. The sheets are: "
            f"{listing(book.sheets, 20)}."
        )
    region = next(iter(request.areas or seen.sheets))
    for row, column, value in region.filled():
        if isinstance(value, CellError):
            raise not_a_number(value, region.cell(row, column))
    raise InputError(f"There is no triangle in {region}. Point at one.", region.cell())
