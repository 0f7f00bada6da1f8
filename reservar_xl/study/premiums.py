"""Finding premiums that stand in a table of their own."""

from collections.abc import Iterator
from itertools import count, islice, takewhile

from reservar_xl.reading.amounts import as_number
from reservar_xl.reading.captions import is_premium
from reservar_xl.reading.labels import is_origin
from reservar_xl.reading.region import Region, Value

# A units line, a blank row and a row of headings may come between a caption and its figures.
_ROWS_BELOW = 5
_FEWEST = 2


def premium_tables(sheet: Region) -> list[Region]:
    """Each line of figures by origin whose heading, caption or else sheet speaks of premium."""
    tables = {
        str(table): table
        for row, column, value in sheet.filled()
        if isinstance(value, str) and is_premium(value)
        for table in (*_beneath(sheet, row, column), *_along(sheet, row, column))
    }
    if not tables and is_premium(sheet.sheet):
        corners = ((row, column) for row, column, value in sheet.filled() if is_origin(value))
        return [each for row, at in islice(corners, 1) for each in _beneath(sheet, row - 1, at)]
    return list(tables.values())


def _beneath(sheet: Region, row: int, column: int) -> Iterator[Region]:
    """The column under a heading, or the two-column table under a caption."""
    for top in range(row + 1, row + 1 + _ROWS_BELOW):
        labels = next((at for at in range(column + 1) if _starts(sheet, top, at)), None)
        if labels is None:
            continue
        height = len([*takewhile(is_origin, (sheet[at, labels] for at in count(top)))])
        figures = max(column, labels + 1)
        is_wider = labels == column and sheet[top, figures + 1] is not None
        if _is_figure(sheet[top, figures]) and not is_wider:
            left = labels if figures == labels + 1 else figures
            yield sheet.part(top, left, height, figures - left + 1)
        return


def _along(sheet: Region, row: int, column: int) -> Iterator[Region]:
    """The row beside a label, under a row of origins."""
    width = len([*takewhile(is_origin, (sheet[row - 1, at] for at in count(column + 1)))])
    if width > _FEWEST and all(_is_figure(sheet[row, column + 1 + at]) for at in range(width)):
        yield sheet.part(row - 1, column + 1, 2, width)


def _starts(sheet: Region, row: int, column: int) -> bool:
    return all(is_origin(sheet[row + at, column]) for at in range(_FEWEST))


def _is_figure(value: Value) -> bool:
    return as_number(value) is not None
