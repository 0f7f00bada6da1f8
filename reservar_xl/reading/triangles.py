"""Cells to a Triangle: the one reader behind formulas, the ribbon and files."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from reservar_xl.core.cell import Cell
from reservar_xl.core.errors import InputError, listing, located
from reservar_xl.core.options import checked_options
from reservar_xl.core.triangle import Triangle
from reservar_xl.reading.amounts import not_a_number
from reservar_xl.reading.book import Book
from reservar_xl.reading.captions import named, says_cumulative
from reservar_xl.reading.files import open_book
from reservar_xl.reading.finding import find_in_book, find_triangles
from reservar_xl.reading.found import READING_OPTIONS, Found, Reading
from reservar_xl.reading.region import CellError, Region


def read_triangle(
    path: str | Path, sheet: str | None = None, range: str | None = None, **options: Any
) -> Triangle:
    """The triangle in a workbook or CSV file. ``range`` is an address, a defined name or a table.

    The options are those of ``Reading``. The result's ``notes`` say what was inferred.
    """
    return triangle_in(open_book(path), sheet, range, **options)


def triangle_in(book: Book, sheet: str | None, range: str | None, **options: Any) -> Triangle:
    if range:
        region = book.region(range, sheet)
        return _read(find_triangles(region, range), region, options)
    if sheet or len(book.sheets) == 1:
        return triangle_from(book.sheet(sheet or book.sheets[0]), **options)
    found = find_in_book(book)
    if not found:
        raise InputError(
            f"No triangle was found in {book.title}. Name its sheet or range. The sheets are: "
            f"{listing(book.sheets, 20)}."
        )
    return _read(found, found[0].region, options)


def triangle_from(region: Region, **options: Any) -> Triangle:
    """The triangle in some cells, in any of the layouts of docs/reading.md."""
    return _read(find_triangles(region), region, options)


def _read(found: Sequence[Found], region: Region, options: dict[str, Any]) -> Triangle:
    checked = checked_options(READING_OPTIONS, options)
    given = {name: value for name, value in checked.items() if value is not None}
    if not found:
        for row, column, value in region.filled():
            if isinstance(value, CellError):
                raise not_a_number(value, region.cell(row, column))
        raise InputError(f"There is no triangle in {region}. Point at one.", region.cell())
    chosen, rivals = _chosen(found, Reading(**checked), region.cell())
    # What the caption says is left to the reader, which checks it against the amounts.
    triangle = chosen.read(**{"cumulative": None} | given)
    if not rivals:
        return triangle
    note = f"{chosen} is read. Also there: {listing(rivals, 4)}."
    return triangle.but(notes=(note, *triangle.notes))


def _chosen(found: Sequence[Found], how: Reading, cell: Cell) -> tuple[Found, list[Found]]:
    """The one table that the options and the captions point to, and the others."""
    left = list(found)
    for name in ("segment", "amount"):
        left = _matching(left, name, getattr(how, name), cell)
    if how.table is not None:
        if how.table > len(left):
            raise InputError(
                f"There is no table {how.table}. The range has: {listing(left)}.", cell
            )
        return left[how.table - 1], []
    if all(each.holds_ratios for each in left):
        raise InputError(
            "These look like link ratios, not amounts. Point at the triangle of amounts, or give "
            "table=1 if this is it.",
            left[0].region.cell(),
        )
    left = [each for each in left if not each.holds_ratios]
    rivals = list(left)
    left = [each for each in left if each.kind != "other"] or left
    wanted = [each for each in left if each.kind == (how.kind or "paid")]
    if wanted and all(each.kind for each in left):
        left = wanted
    same_form = [
        each
        for each in left
        if (says_cumulative(each.captions) is False) == (how.cumulative is False)
    ]
    left = same_form or left
    if len(left) == 1:
        return left[0], [each for each in rivals if each is not left[0] and not each.keys]
    for name in ("segment", "amount"):
        choices = list(dict.fromkeys(each.keys.get(name) for each in left))
        if len(choices) > 1 and None not in choices:
            raise InputError(
                f"The table holds {len(choices)} triangles. Choose one with {name}=, from: "
                f"{listing([f'{each!r}' for each in choices], 12)}.",
                left[0].region.cell(),
            )
    raise InputError(
        f"There are {len(left)} triangles to choose from: {listing(left)}. Give the range of one, "
        "or its place among all the tables, as in table=1.",
        left[0].region.cell(),
    )


def _matching(found: list[Found], name: str, wanted: str | None, cell: Cell) -> list[Found]:
    if wanted is None:
        return found
    with located(cell):
        chosen = named({each.keys[name]: None for each in found if name in each.keys}, wanted, name)
    return [each for each in found if each.keys.get(name) in chosen]
