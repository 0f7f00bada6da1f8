"""What the formats share: a sheet's values gathered sparsely, within the limit on cells."""

from abc import abstractmethod

from reservar_xl.core.cell import Cell
from reservar_xl.reading.book import LAST_COLUMN, Book
from reservar_xl.reading.formats.faults import Unreadable, reading
from reservar_xl.reading.region import Region, Value

MOST_CELLS = 50_000_000
MOST_ROWS = 6_000_000


class SheetGrid:
    """The rows that hold values, each from column A to its last value."""

    def __init__(self, room: int) -> None:
        self.rows: dict[int, list[Value]] = {}
        self.room = room

    def put(self, row: int, column: int, value: Value, times: int = 1) -> None:
        """Set a cell, or ``times`` cells along the row. A blank takes no room."""
        if value is None:
            return
        end = column + times
        if row < 0 or not 0 <= column < end:
            raise IndexError(row, column)
        values = self.rows.setdefault(row, [])
        if end > len(values):
            self._take(end - len(values), row, end)
            if column > len(values):
                values += [None] * (column - len(values))
        values[column:end] = [value] * times

    def put_row(self, row: int, values: list[Value], times: int = 1) -> None:
        """Set a row, or ``times`` equal rows, which then share one list."""
        while values and values[-1] is None:
            values.pop()
        if values:
            self._take(len(values) * times, row + times - 1, len(values))
            for each in range(row, row + times):
                self.rows[each] = values

    def _take(self, cells: int, row: int, width: int) -> None:
        self.room -= cells
        if width > LAST_COLUMN or row >= MOST_ROWS:
            raise Unreadable(
                f"it has values beyond row {MOST_ROWS:,} or column {LAST_COLUMN:,}. "
                "Copy the data to a new file."
            )
        if self.room < 0:
            raise Unreadable(
                f"the file has more than {MOST_CELLS:,} cells by {Cell('', row, width - 1)}. "
                "Clear what is not needed, or copy the data to a new file."
            )


class _Found(Exception):
    """Carries a sheet's first value out of the reading, which ends there."""


class _FirstOnly(SheetGrid):
    def put(self, row: int, column: int, value: Value, times: int = 1) -> None:
        if value is not None:
            raise _Found(value)

    def put_row(self, row: int, values: list[Value], times: int = 1) -> None:
        for column, value in enumerate(values):
            self.put(row, column, value)


class FileBook(Book):
    """A Book whose sheets wait in a file, so that a fault may show only when one is read."""

    decimal: str | None = None
    _cells_read = 0

    @abstractmethod
    def _fill(self, name: str, grid: SheetGrid) -> None:
        """Put a sheet's values into the grid."""

    def first_value(self, name: str) -> Value:
        """Every format stores its cells in reading order, so the rest need not be read."""
        with reading(self._called(name)):
            try:
                self._fill(name, _FirstOnly(MOST_CELLS))
            except _Found as found:
                return found.args[0]
        return None

    def _called(self, name: str) -> str:
        return name if name == self.title else f"sheet '{name}' of {self.title}"

    def _read_sheet(self, name: str) -> Region:
        grid = SheetGrid(MOST_CELLS - self._cells_read)
        with reading(self._called(name)):
            self._fill(name, grid)
        self._cells_read = MOST_CELLS - grid.room
        return Region(name, grid.rows, 0, 0, 0, 0, self.decimal)
