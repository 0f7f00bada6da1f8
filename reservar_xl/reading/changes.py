"""Cells to a history of rate changes, the premiums that it restates, and a price index."""

from reservar_xl.core.arrays import Label, per_origin
from reservar_xl.core.errors import InputError, located
from reservar_xl.estimation.exposure.rate_history import History, change_day, change_size
from reservar_xl.estimation.inflation.options import Index, index_level
from reservar_xl.reading.convert.amounts import as_label
from reservar_xl.reading.figures import by_origin, origins_beside
from reservar_xl.reading.region import Region


def changes_in(region: Region) -> History:
    """Rows of a date and a change, under headings if there are any."""
    cells = region.trimmed()
    if cells.width != 2:
        raise InputError(f"{cells} must have two columns: date and change.", cells.cell())
    changes: History = []
    for row in cells.filled_rows()[_is_headed(cells) :]:
        with located(cells.cell(row, 0)):
            day = change_day(cells[row, 0], changes)
        with located(cells.cell(row, 1)):
            changes.append((day, change_size(cells[row, 1], day)))
    return changes


def index_in(region: Region) -> Index:
    """Rows of a calendar period and its level, under headings if there are any."""
    cells = region.trimmed()
    if cells.width != 2:
        raise InputError(f"{cells} must have two columns: period and index.", cells.cell())
    index: Index = []
    for row in cells.filled_rows()[_is_headed(cells) :]:
        with located(cells.cell(row, 1)):
            period = as_label(cells[row, 0])
            index.append((period, index_level(cells[row, 1], period)))
    return index


def labelled_premiums(region: Region) -> dict[Label, float]:
    """Premiums by origin, from two columns or from one that has its origins beside it."""
    cells = region.trimmed()
    origins = origins_beside(cells)
    if cells.width == 2:
        labels = (as_label(cells[row, 0]) for row in cells.filled_rows()[_is_headed(cells) :])
        origins = tuple(each for each in labels if str(each).lower() != "total")
    if not origins:
        raise InputError("Give two columns: each origin and its premium.", region.cell())
    figures = per_origin(by_origin(cells, origins), origins, "the premium")
    return dict(zip(origins, figures.tolist(), strict=True))


def _is_headed(cells: Region) -> bool:
    first = cells[0, 0]
    is_word = first is None or (isinstance(first, str) and not any(map(str.isdigit, first)))
    return is_word and isinstance(cells[0, 1], str)
