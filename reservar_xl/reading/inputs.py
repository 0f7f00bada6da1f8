"""Cells to the other inputs of a model: option values, matrices and simulations."""

import re
from collections.abc import Sequence
from datetime import datetime
from typing import Any

import numpy as np

from reservar_xl.core.arrays import Floats, Label, sealed
from reservar_xl.core.errors import InputError, located
from reservar_xl.core.options import Option
from reservar_xl.core.triangle import MAX_AMOUNT
from reservar_xl.reading.changes import changes_in, index_in
from reservar_xl.reading.convert.amounts import amount, as_label, as_number, is_number, is_text
from reservar_xl.reading.convert.origin_labels import match_origins
from reservar_xl.reading.detect.captions import is_total
from reservar_xl.reading.figures import by_origin, number_list
from reservar_xl.reading.region import CellError, Region, Value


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
        case "changes":
            return changes_in(region)
        case "index":
            return index_in(region)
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
        plain = all(type(value) is float and abs(value) <= MAX_AMOUNT for value in values)
        grid[row] = values if plain else [amount(region, row, at) for at in range(region.width)]
    return grid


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
    last, others = values[:, -1], values[:, :-1].sum(axis=1)
    if (
        not headed
        and len(columns) > 1
        and last.any()
        and np.allclose(last, others, rtol=1e-9, atol=0)
    ):
        raise InputError(
            "The last column of the simulations is the sum of the others, and would count as an "
            "origin. Include the row of headings, or leave that column out.",
            body.cell(0, columns[-1]),
        )
    if labels and origins is not None:
        with located(cells.cell()):
            values, labels = values[:, match_origins(origins, labels, str(region))], list(origins)
    return sealed(values), labels


def _is_heading(row: Sequence[Value], origins: Sequence[Label] | None) -> bool:
    """Headings are words, the known origins, or a run of years."""
    if row[0] is None or is_text(row[0]) or is_total(row[-1]):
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
    if cells.height < 3 or is_number(cells[0, 0]):
        return number_grid(cells)
    down, across = ([*map(as_label, line[1:])] for line in (cells.column(0), cells.row(0)))
    with located(cells.cell()):
        rows, columns = (
            match_origins(origins or down, line, str(cells)) for line in (down, across)
        )
    return number_grid(cells.part(1, 1))[np.ix_(rows, columns)]


def _pairs(cells: Region) -> list[tuple[Label, float | None]]:
    """Rows of an origin and, if there is a second column, an age; or a grid of switches."""
    if cells.width > 2:
        return _switched_off(cells)
    rows = cells.filled_rows()
    if is_text(cells[0, 1]):
        del rows[0]
    ages = [None if cells[row, 1] is None else amount(cells, row, 1) for row in rows]
    return [
        (as_label(checked_value(cells, row, 0)), age) for row, age in zip(rows, ages, strict=True)
    ]


def _switched_off(cells: Region) -> list[tuple[Label, float | None]]:
    """The zeros of a grid with origins down its side, under headings such as 12-24."""
    steps = [re.fullmatch(r"([\d.]+) ?- ?[\d.]+", str(each)) for each in cells.row(0)[1:]]
    ages = [as_number(step[1]) if step else None for step in steps]
    if None in ages:
        raise InputError(
            f"{cells} must have two columns, origin and age, or be a grid of switches under "
            "headings such as 12-24.",
            cells.cell(),
        )
    grid = cells.part(1, 1)
    for row, column, value in grid.filled():
        if isinstance(value, bool) or value not in (0, 1):
            raise InputError(
                f"A switch is '{value}'. Enter 1 to keep its link ratio, or 0 to leave it out.",
                grid.cell(row, column),
            )
    off = [(row, column) for row, column, value in grid.filled() if value == 0]
    return [(as_label(checked_value(cells, row + 1, 0)), ages[column]) for row, column in off]
