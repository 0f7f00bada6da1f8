"""Method weights where they stand in the user's own sheet, among whatever else is there."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from reservar_xl.blending.weights import check_origin_weights
from reservar_xl.core.arrays import Floats, Label
from reservar_xl.core.cell import column_letters
from reservar_xl.core.errors import InputError, listing, located, suggestion
from reservar_xl.reading.convert.amounts import amount, as_label, as_number
from reservar_xl.reading.convert.origin_labels import is_origin, match_origins
from reservar_xl.reading.detect.captions import is_total
from reservar_xl.reading.region import Region

NO_WEIGHT = "none"
_WEIGHT = re.compile(r"\b(weight(ing)?s?|wgt|wt)\b|%", re.IGNORECASE)


def own_weights(
    region: Region, headings: Mapping[str, str], origins: Sequence[Label]
) -> tuple[Floats, list[str]]:
    """Origins by models, and which column each took. ``headings`` has every model's heading.

    Models that are given the same heading share its weights equally.
    """
    grid = region.trimmed()
    rows = _origin_rows(grid, origins)
    titles = [
        [value for value in grid.column(column)[: min(rows)] if isinstance(value, str)]
        for column in range(grid.width)
    ]
    columns = {
        model: _column(grid, rows, titles, model, heading)
        for model, heading in headings.items()
        if heading.lower() != NO_WEIGHT
    }
    used = list(columns.values())
    weights = np.zeros((len(rows), len(headings)))
    notes = [f"The weights were read from {grid}."]
    for at, model in enumerate(headings):
        if model not in columns:
            notes.append(f"'{model}' has no weight.")
            continue
        column, sharing = columns[model], used.count(columns[model])
        weights[:, at] = np.nan_to_num([amount(grid, row, column) for row in rows]) / sharing
        share = f"1/{sharing} of " * (sharing > 1)
        notes.append(f"'{model}' takes {share}column {column_letters(grid.left + column)}.")
    for row, origin, shares in zip(rows, origins, weights, strict=True):
        try:
            check_origin_weights(shares, origin)
        except InputError as error:
            cure = _unclaimed(grid, row, rows, titles, used)
            raise InputError(error.message + cure, grid.cell(row, min(used, default=0))) from None
    return weights, notes


def _origin_rows(grid: Region, origins: Sequence[Label]) -> list[int]:
    """The row of each origin, by the labels in the first column."""
    known = set(map(str, origins))
    rows = [
        row
        for row in grid.filled_rows()
        if is_origin(grid[row, 0]) or str(as_label(grid[row, 0])) in known
    ]
    if not rows or rows[0] == 0:
        raise InputError(
            f"The weights at {grid} need their labels. Point 'weights' at the whole table, with "
            "the origins in its first column and the headings above.",
            grid.cell(),
        )
    with located(grid.cell(rows[0])):
        order = match_origins(origins, [as_label(grid[row, 0]) for row in rows], "the weights")
    return [rows[at] for at in order]


def _column(
    grid: Region, rows: Sequence[int], titles: Sequence[Sequence[str]], model: str, heading: str
) -> int:
    """The column under a heading, or one headed just Weight on its right, that holds weights."""
    named = [at for at in range(1, grid.width) if _key(heading) in map(_key, titles[at])]
    following = [
        at + 1
        for at in named
        if at + 1 < grid.width and titles[at + 1] and not any(map(_key, titles[at + 1]))
    ]
    found = sorted({*named, *following})
    if len(found) > 1:
        found = [at for at in found if _holds_weights(grid, rows, at)] or found
    cell = grid.cell(min(rows) - 1, found[-1] if found else 0)
    if len(found) > 1:
        letters = listing(column_letters(grid.left + at) for at in found)
        raise InputError(
            f"Columns {letters} could each be the weights of '{heading}'. Head them differently, "
            "and enter weights as shares such as 25%.",
            cell,
        )
    if not found:
        offered = [each[-1] for each in titles[1:] if each and _key(each[-1])]
        raise InputError(
            f"No column of the weights is headed '{heading}'. In the setting 'weight_headings', "
            f"write {model}=HEADING, or {model}={NO_WEIGHT} for no weight. "
            + suggestion(heading, [each for each in offered if not is_total(each)]),
            cell,
        )
    return found[0]


def _unclaimed(
    grid: Region, row: int, rows: Sequence[int], titles: Sequence[Sequence[str]], used: list[int]
) -> str:
    """The cure for a row that is short because one of the user's methods has no model."""
    spare = [
        column_letters(grid.left + at)
        for at in range(1, grid.width)
        if at not in used
        and 0 < (as_number(grid[row, at]) or 0) <= 1
        and _holds_weights(grid, rows, at)
        and not any(map(is_total, titles[at]))
    ]
    cure = f" No model takes column {listing(spare)}: if it holds weights, add a model for it."
    return cure * bool(spare)


def _holds_weights(grid: Region, rows: Sequence[int], column: int) -> bool:
    return all(abs(as_number(grid[row, column]) or 0) <= 1 for row in rows)


def _key(heading: str) -> str:
    """A heading without its case, its punctuation and the word weight.

    >>> _key("Paid C-L weight (%)"), _key("Weight")
    ('paidcl', '')
    """
    return re.sub(r"[\W_]+", "", _WEIGHT.sub("", heading)).lower()
