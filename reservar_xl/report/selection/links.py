"""Formulas that fetch a triangle, or figures by origin, from where the user keeps them.

Each way of fetching is tried on the cells' values, and used only if it gives every amount.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from reservar_xl.core.arrays import Floats
from reservar_xl.core.triangle import Triangle
from reservar_xl.reading.book import Book
from reservar_xl.reading.region import Region
from reservar_xl.report.document.sheets import Area, Formula, Reference, Value
from reservar_xl.report.selection.grid import address

Linked = list[list[Value]]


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


def linked_figures(cells: Region, figures: Floats) -> Sequence[Value]:
    """Formulas for figures that run down a column or along a row, in either order, or else the
    figures themselves."""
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
    forward = [run for run in runs if [value for *_, value in run] == wanted]
    found = forward + [run[::-1] for run in runs if [value for *_, value in run] == wanted[::-1]]
    if len(found) != 1:  # with equal figures, the values cannot say which cell is whose
        return wanted
    return [
        Formula(f"={Reference(cells.sheet, Area(cells.top + row, cells.left + column))}", value)
        for row, column, value in found[0]
    ]


def unchanged(cells: Region, is_linked: bool) -> str:
    """A condition that fails once cells gain a diagonal or, if they were copied, change at all."""
    at = Reference(cells.sheet, Area(cells.top, cells.left, cells.height, cells.width))
    held = [value for *_, value in cells.filled() if not isinstance(value, str | bool)]
    count = f"COUNT({at})={len(held)}"
    numbers = [value for value in held if isinstance(value, float)]
    if is_linked or len(numbers) < len(held):
        return count
    return f"AND({count},ABS(SUM({at})-{sum(numbers)!r})<={1e-11 * sum(map(abs, numbers)):.3E})"
