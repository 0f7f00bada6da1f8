"""A table as it stands on a sheet: where its cells are, for defined names and charts."""

from dataclasses import dataclass, replace
from typing import Any

from reservar_xl.core.table import Table
from reservar_xl.report.document.sheets import Area, Reference, Series

# A column by its key or, where users name the columns, by its place; -1 is the last.
Key = str | int


@dataclass(frozen=True, eq=False)
class PlacedTable:
    """``area`` holds the figures. ``body`` is the rows of a column: by default, all but a total."""

    sheet: str
    table: Table
    area: Area
    body: slice

    @property
    def figures(self) -> Reference:
        return Reference(self.sheet, self.area)

    @property
    def labels(self) -> Reference:
        return self._down(0)

    def whole(self, columns: int | None = None) -> Reference:
        """The table with its headings and labels, or its first so many ``columns``."""
        top, _, bottom, right = self.area.corners
        return Reference(self.sheet, Area(top - 1, 0, bottom - top + 2, (columns or right) + 1))

    def column(self, key: Key) -> Reference:
        return self._down(self._cells(key).column)

    def cell(self, key: Key, row: int = -1) -> Reference:
        """One figure: by default the last, which is the total if there is one."""
        return Reference(self.sheet, self._cells(key).row_at(row))

    def heading(self, key: Key | None) -> Reference:
        """A column's heading, or with None the corner."""
        column = 0 if key is None else self._cells(key).column
        return Reference(self.sheet, Area(self.area.row - 1, column))

    def only(self, start: int, stop: int) -> "PlacedTable":
        """The same, with only these rows in its columns."""
        return replace(self, body=slice(start, stop))

    def series(self, y: Key, x: Key | None = None, **look: Any) -> Series:
        """A column under its heading's name, against the column ``x`` or else the labels."""
        across = self.labels if x is None else self.column(x)
        return replace(Series(self.heading(y), across, self.column(y)), **look)

    def _cells(self, key: Key) -> Area:
        return self.area.column_at(key if isinstance(key, int) else self.table.keys.index(key))

    def _down(self, column: int) -> Reference:
        rows = range(self.area.row, self.area.row + self.area.rows)[self.body]
        return Reference(self.sheet, Area(rows.start, column, len(rows)))
