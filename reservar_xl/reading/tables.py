"""Cells to the other inputs of a model: figures by origin, lists, matrices and simulations."""

import re
from collections.abc import Sequence
from datetime import datetime
from typing import Any

import numpy as np

from reservar_xl.core.arrays import Floats, Label, per_origin, positions, sealed
from reservar_xl.core.errors import InputError, located
from reservar_xl.core.options import Option
from reservar_xl.reading.amounts import amount, as_label, as_number
from reservar_xl.reading.region import CellError, Region, Value

_Place = tuple[int, int]

_TOTAL = re.compile(r"(grand |sub-?)?totals?\b.*|sum|all years", re.IGNORECASE)


def is_total(value: Value) -> bool:
    return isinstance(value, str) and bool(_TOTAL.fullmatch(value))


def option_value(region: Region, option: Option, origins: Sequence[Label] | None) -> object:
    """The value of an option that points at cells."""
    if not region.filled_rows():
        raise InputError(f"{region} is empty. Point at the cells with the values.", region.cell())
    match option.form:
        case "by origin" | "some origins":
            return by_origin(region, origins, blanks=option.form == "some origins")
        case "list":
            return number_list(region)
        case "table":
            return _matrix(region.trimmed(), origins)
        case "simulations":
            return simulation_table(region, origins)[0]
        case "pairs":
            return _pairs(region.trimmed())
    cells = region.trimmed()
    if (cells.height, cells.width) != (1, 1):
        raise InputError(f"{region} holds several values. Point at one cell.", region.cell())
    return checked_value(cells, 0, 0)


def checked_value(region: Region, row: int, column: int) -> Value:
    """A cell that may hold anything but an error."""
    if isinstance(region[row, column], CellError):
        amount(region, row, column)
    return region[row, column]


def number_grid(region: Region) -> Floats:
    """Every cell as a number, with NaN for a blank."""
    grid = np.empty((region.height, region.width))
    for row in range(region.height):
        values: list[Any] = region.row(row)
        plain = all(type(value) is float for value in values)
        grid[row] = values if plain else [amount(region, row, at) for at in range(region.width)]
    return grid


def number_list(region: Region) -> Floats:
    """One row or column of numbers, after its caption if it has one. Blanks keep their place."""
    if min(region.height, region.width) != 1:
        raise InputError(f"{region} must be one row or one column of numbers.", region.cell())
    if _is_text(region[0, 0]) and region.height * region.width > 1:
        region = region.part(column=1) if region.height == 1 else region.part(row=1)
    return number_grid(region).ravel()


def by_origin(
    region: Region, origins: Sequence[Label] | None, *, blanks: bool = False
) -> Floats | float:
    """One figure, a line with one per origin, or such a line beside the origins' labels."""
    if region.height == region.width == 1:
        return amount(region, 0, 0)
    if min(region.height, region.width) == 1:
        values = number_list(region)
        if origins is None:
            return values
        with located(region.cell()):
            return per_origin(values, origins, str(region), blanks=blanks)
    cells, places = _labelled_line(region)
    labels = [as_label(cells[key]) for key, _ in places]
    values = np.array([amount(cells, *value) for _, value in places])
    with located(region.cell()):
        order = positions(origins or labels, labels, str(region))
    for at in np.flatnonzero(np.isnan(values) & (not blanks)).tolist():
        raise InputError(
            f"Origin {labels[at]} has no figure. Enter one.", cells.cell(*places[at][1])
        )
    return values[order]


def origins_beside(region: Region) -> tuple[Label, ...] | None:
    """The origins that label a line of figures, if it has labels."""
    if min(region.height, region.width) == 1:
        return None
    cells, places = _labelled_line(region)
    return tuple(as_label(cells[key]) for key, _ in places)


def _labelled_line(region: Region) -> tuple[Region, list[tuple[_Place, _Place]]]:
    """Where each origin's label and figure stand, without the heading and the total."""
    cells = region if min(region.height, region.width) == 2 else region.trimmed()
    if 2 not in (cells.height, cells.width):
        raise InputError(
            f"{region} must be a line of figures, alone or beside the origins.", region.cell()
        )
    places = [((at, 0), (at, 1)) for at in range(max(cells.height, cells.width))]
    if cells.width != 2:
        places = [(key[::-1], value[::-1]) for key, value in places]
    if _is_text(cells[places[0][1]]):
        del places[0]
    return cells, [(k, v) for k, v in places if cells[k] is not None and not is_total(cells[k])]


def simulation_table(
    region: Region, origins: Sequence[Label] | None = None
) -> tuple[Floats, list[Label] | None]:
    """Simulations x origins, and the origins' labels if they head the columns.

    A column that numbers the simulations, and one headed Total, are left out.
    """
    cells = region.trimmed()
    if cells.height < 2:
        raise InputError(f"{region} must hold a row for each simulation.", region.cell())
    heading = cells.row(0)
    headed = _is_heading(heading, origins)
    body = cells.part(row=int(headed))
    columns = [at for at in range(cells.width) if not (headed and is_total(heading[at]))]
    counter = [as_number(value) for value in body.column(0)]
    if len(columns) > 1 and counter in ([*range(body.height)], [*range(1, body.height + 1)]):
        del columns[0]
    values = number_grid(body)[:, columns]
    for row, at in np.argwhere(np.isnan(values))[:1].tolist():
        raise InputError("A simulation is blank. Fill it in.", body.cell(row, columns[at]))
    labels = [as_label(heading[at]) for at in columns] if headed else None
    if labels and origins is not None:
        with located(cells.cell()):
            values, labels = values[:, positions(origins, labels, str(region))], list(origins)
    return sealed(values), labels


def _is_heading(row: Sequence[Value], origins: Sequence[Label] | None) -> bool:
    """Headings are words, the known origins, or a run of years."""
    if row[0] is None or _is_text(row[0]) or is_total(row[-1]):
        return True
    labels = [as_label(value) for value in row]
    if origins is not None and set(map(str, origins)) == set(map(str, labels)):
        return True
    if not all(isinstance(each, int) for each in labels):
        return all(isinstance(value, datetime) for value in row)
    years = sorted(map(int, labels))
    return 1900 <= years[0] <= 2200 and len(years) > 1 and set(np.diff(years)) == {1}


def _matrix(cells: Region, origins: Sequence[Label] | None) -> Floats:
    """A square of numbers, inside its origin labels if it has them."""
    if cells.height < 3 or as_number(cells[0, 0]) is not None:
        return number_grid(cells)
    down, across = ([*map(as_label, line[1:])] for line in (cells.column(0), cells.row(0)))
    with located(cells.cell()):
        rows, columns = (positions(origins or down, line, str(cells)) for line in (down, across))
    return number_grid(cells.part(1, 1))[np.ix_(rows, columns)]


def _pairs(cells: Region) -> list[tuple[Label, float | None]]:
    """Rows of an origin and, if there is a second column, an age."""
    if cells.width > 2:
        raise InputError(f"{cells} must have two columns: origin and age.", cells.cell())
    rows = cells.filled_rows()
    if _is_text(cells[0, 1]):
        del rows[0]
    ages = [None if cells[row, 1] is None else amount(cells, row, 1) for row in rows]
    return [
        (as_label(checked_value(cells, row, 0)), age) for row, age in zip(rows, ages, strict=True)
    ]


def _is_text(value: Value) -> bool:
    return isinstance(value, str) and as_number(value) is None
