"""Formulas that fetch a triangle, or figures by origin, from where the user keeps them.

Each way of fetching is tried on the cells' values, and used only if it gives every amount.
"""

from collections.abc import Callable, Iterator, Sequence
from datetime import datetime, timedelta
from itertools import pairwise
from math import fsum

import numpy as np

from reservar_xl.core.arrays import Floats, Label
from reservar_xl.core.triangle import Triangle
from reservar_xl.reading.book import Book
from reservar_xl.reading.region import CellError, Region
from reservar_xl.report.document.sheets import Area, Formula, Reference, Value
from reservar_xl.report.selection.grid import address

Linked = list[list[Value]]
GROWN = "The data have changed: make new sheets"
_DAY_ZERO = datetime(2000, 1, 1)


def linked_amounts(
    book: Book, triangle: Triangle, top: int, other: tuple[Triangle, str] | None
) -> Linked | None:
    """The cumulative amounts, to stand from row ``top``, or None if no formula gives them.

    ``other`` is the claims that case reserves may have been added to or taken from, and the name
    of their sheet, where they stand in the same cells.
    """
    source, values = triangle.source, triangle.values
    if source is None:
        return None
    sheet, seen = book.sheet(source.sheet), np.argwhere(~np.isnan(values)).tolist()
    cells, own = np.zeros(values.shape), np.full(values.shape, "0", dtype=object)
    for row, age in seen:
        if cell := source.cell(row, age):
            value = sheet[cell.row - sheet.top, cell.column - sheet.left]
            if isinstance(value, str):  # a dash, or a number that is held as text
                own[row, age] = f"N({Reference(cell.sheet, Area(cell.row, cell.column))})"
            else:
                own[row, age] = str(Reference(cell.sheet, Area(cell.row, cell.column)))
            cells[row, age] = value if isinstance(value, float) else 0.0

    def ways() -> Iterator[tuple[Floats, Callable[[int, int], str]]]:
        yield cells, lambda row, age: own[row, age]
        yield (
            cells.cumsum(axis=1),
            lambda row, age: f"{address(top + row, age)}+" * bool(age) + own[row, age],
        )
        if other and other[0].shape == triangle.shape:
            sign, name = 1 if triangle.kind == "incurred" else -1, other[1]
            yield (
                other[0].values + sign * cells,
                lambda row, age: (
                    f"{Reference(name, Area(top + row, age + 1))}{'+-'[sign < 0]}{own[row, age]}"
                ),
            )

    known = ~np.isnan(values)
    for result, formula in ways():
        is_broken = result is not cells and (known[:, 1:] > known[:, :-1]).any()
        if not is_broken and np.allclose(result[known], values[known], rtol=1e-12, atol=0):
            linked: Linked = [[None] * values.shape[1] for _ in values]
            for row, age in seen:
                linked[row][age] = Formula(f"={formula(row, age)}", float(values[row, age]))
            return linked
    return None


def linked_figures(cells: Region, figures: Floats, origins: Sequence[Label]) -> list[Value] | None:
    """Formulas for figures that run down a column or along a row, in either order, or None."""
    lines: dict[tuple[str, int], list[tuple[int, int, float]]] = {}
    for row, column, value in cells.filled():
        if isinstance(value, float):
            for key in (("column", column), ("row", row)):
                lines.setdefault(key, []).append((row, column, value))
    wanted = figures.tolist()
    runs = [
        line[start : start + len(wanted)]
        for line in lines.values()
        for start in range(len(line) - len(wanted) + 1)
    ]
    found = [
        way for run in runs for way in (run, run[::-1]) if [value for *_, value in way] == wanted
    ]

    def is_labelled(run: Sequence[tuple[int, int, float]]) -> bool:
        is_down = run[0][1] == run[-1][1]
        beside = (cells.row(row) if is_down else cells.column(column) for row, column, _ in run)
        return all(
            any(each in (origin, str(origin)) for each in line)
            for origin, line in zip(origins, beside, strict=False)
        )

    if len(found) > 1:  # with equal figures, only the origins can say which cell is whose
        found = list(filter(is_labelled, found))
    if len(found) != 1:
        return None
    return [
        Formula(f"={Reference(cells.sheet, Area(cells.top + row, cells.left + column))}", value)
        for row, column, value in found[0]
    ]


def copied_figures(cells: Region, figures: Floats) -> list[Value]:
    """The figures themselves, which give way to a message once their cells change."""
    guard = unchanged(cells, is_linked=False)
    return [Formula(f'=IF({guard},{each!r},"{GROWN}")', each) for each in figures.tolist()]


def unchanged(cells: Region, is_linked: bool) -> str:
    """A condition that fails once cells gain a diagonal or, if they were copied, change their sum.

    Dates are summed as days from a fixed date, which holds in both of Excel's date systems.
    """

    def columns(first: int, count: int) -> str:
        return str(Reference(cells.sheet, Area(cells.top, cells.left + first, cells.height, count)))

    held = [(at, value) for _, at, value in cells.filled() if isinstance(value, float | datetime)]
    count = f"COUNT({columns(0, cells.width)})={len(held)}"
    # An error spoils a sum, and programs disagree on the numbers of the earliest dates.
    spoilt = {
        at
        for _, at, value in cells.filled()
        if isinstance(value, CellError) or (isinstance(value, datetime) and value.year < 1905)
    }
    summed = [value for at, value in held if at not in spoilt]
    if is_linked or not summed:
        return count
    edges = pairwise([-1, *sorted(spoilt), cells.width])
    at = ",".join(columns(left + 1, right - left - 1) for left, right in edges if right > left + 1)
    numbers = [each for each in summed if isinstance(each, float)]
    days = [(each - _DAY_ZERO) / timedelta(1) for each in summed if isinstance(each, datetime)]
    total = f"SUM({at})" + f"-{len(days)}*DATE({_DAY_ZERO.year},1,1)" * bool(days)
    # A time of day may have been read to the second only.
    slack = 1e-11 * sum(map(abs, numbers + days)) + sum(each % 1 > 0 for each in days) / 86400
    return f"AND({count},ABS({total}-({fsum(numbers + days)!r}))<={slack:.3E})"
