"""A Book for a listing that is held by columns, and such columns from those of pandas."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from reservar_xl.reading.book import LAST_ROW, Book, MemoryBook
from reservar_xl.reading.convert.amounts import is_number
from reservar_xl.reading.listings.columns.roles import Roles, roles_of
from reservar_xl.reading.listings.dating import dates
from reservar_xl.reading.listings.detect.shapes import Keys, shape_of
from reservar_xl.reading.listings.detect.tables import StoredGrid, rows_in
from reservar_xl.reading.listings.rows import CodedColumn, Rows
from reservar_xl.reading.region import Region, cell_value

if TYPE_CHECKING:
    import pandas as pd

HEAD_ROWS = 3000
# A column of text with more distinct entries than this names claims or rows.
MOST_LABELS = 50_000


class ColumnsBook(Book):
    """One sheet, whose cells stop at the headings. ``head`` is the table's first rows."""

    def __init__(
        self, head: Region, columns: Sequence[CodedColumn], decimal: str | None = None
    ) -> None:
        super().__init__(head.sheet, [head.sheet], {})
        count = len(columns[0].codes)
        grid = StoredGrid({row: values for row, values in head.grid.items() if row <= head.top})
        cells = replace(head, grid=grid, height=min(count + 1, LAST_ROW - head.top))
        grid.rows = Rows(cells, columns, range(1, count + 1), {"decimal": decimal})
        self._rows = grid.rows
        self._whole = cells.part(-cells.top, -cells.left)

    def is_long_table(self) -> bool:
        """Whether all the rows make whole triangles, as the first of many segments' need not."""
        return len(self._rows) < LAST_ROW and isinstance(shape_of(roles_of(self._rows)), Keys)

    def _read_sheet(self, name: str) -> Region:
        return self._whole

    def sheet(self, name: str) -> Region:
        super().sheet(name)
        return self._whole


def listing_at_head(head: Region, is_huge: bool) -> Roles | None:
    """The roles of a file's columns, if its first rows begin a listing that fills it.

    In a file that ``is_huge``, a table with unknown headings can be nothing else.
    """
    for rows in rows_in(head, []):
        cells, roles = rows.cells, roles_of(rows)
        shape = shape_of(roles)
        is_last_column = not any(head.row(cells.top)[cells.left + cells.width :])
        if cells.left <= 1 and is_last_column and cells.top + cells.height == head.height:
            if shape is True or (is_huge and shape is False):
                return roles
        elif shape:
            return None
    return None


def frame_book(frame: pd.DataFrame, title: str, every_cell: bool = False) -> Book:
    """A data frame as a sheet, with its headings in the first row."""
    frame = frame.reset_index() if any(frame.index.names) else frame
    head = _cells(frame.head(HEAD_ROWS), title)
    if len(frame) <= HEAD_ROWS:
        return MemoryBook(title, [head])
    if every_cell or not listing_at_head(head, len(frame) > LAST_ROW):
        return MemoryBook(title, [_cells(frame, title)])
    book = ColumnsBook(head, [_column(str(name), each) for name, each in frame.items()])
    return MemoryBook(title, [_cells(frame, title)]) if book.is_long_table() else book


def is_listing(head: pd.DataFrame, title: str, is_huge: bool) -> bool:
    """Whether a frame that starts with these rows would be held by columns."""
    head = head.reset_index() if any(head.index.names) else head
    return bool(listing_at_head(_cells(head, title), is_huge))


def _cells(frame: pd.DataFrame, title: str) -> Region:
    rows = frame.astype(object).where(frame.notna(), None).itertuples(index=False)
    return Region.of([list(map(str, frame.columns)), *rows], title)


def _column(heading: str, entries: pd.Series[Any]) -> CodedColumn:
    import pandas as pd

    if entries.dtype.kind in "iuf" and not (entries.abs() > 2**53).any():
        numbers = entries.to_numpy(dtype=float, na_value=np.nan)
        return CodedColumn(heading, no_codes(len(numbers)), [], numbers)
    if entries.dtype.kind == "M":
        entries = entries.dt.tz_localize(None).dt.normalize()
    codes, distinct = pd.factorize(entries)
    first = [cell_value(each) for each in distinct[:50]]
    is_data = any(is_number(each) or dates.readings(each) for each in first)
    if entries.dtype.kind in "iu" or (len(distinct) > MOST_LABELS and not is_data):
        return CodedColumn(heading, codes.astype(np.int32), [])
    values = [cell_value(each) for each in distinct]
    blank = np.array([*(each is None for each in values), True])
    return CodedColumn(heading, np.where(blank[codes], -1, codes).astype(np.int32), values)


def no_codes(count: int) -> Any:
    """The codes of a column that has only numbers, in no memory."""
    return np.broadcast_to(np.int32(-1), count)
