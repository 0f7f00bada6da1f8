"""What the formats share: a sheet's values gathered sparsely, within the limit on cells."""

from abc import abstractmethod
from collections.abc import Callable
from functools import cached_property, partial

from reservar_xl.reading.book import Book
from reservar_xl.reading.formats.faults import reading
from reservar_xl.reading.formats.limits import OverLimit, Room
from reservar_xl.reading.region import Region, Value

MOST_CELLS = 50_000_000
MOST_ROWS = 6_000_000
# A sheet that turns out to have more cells than this is counted before any more of it is kept.
CENSUS_FROM = 100_000


def whole_room(cells_read: int = 0) -> Room:
    return Room(MOST_ROWS, MOST_CELLS, MOST_CELLS - cells_read)


class SheetGrid:
    """The rows that hold values, each from column A to its last value."""

    def __init__(self, room: Room, census: Callable[[], None] | None = None) -> None:
        self.rows: dict[int, list[Value]] = {}
        self.room = room
        self._census, self._census_at = census, room.left - CENSUS_FROM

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
        self.room.take(cells, row, width)
        if self.room.left < self._census_at and (census := self._census):
            self._census = None
            census()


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

    @cached_property
    def _refused(self) -> dict[str, str]:
        """Why each sheet over a limit was refused, so that it is counted only once."""
        return {}

    @abstractmethod
    def _fill(self, name: str, grid: SheetGrid) -> None:
        """Put a sheet's values into the grid."""

    def _count(self, name: str, room: Room) -> None:
        """Take a sheet's cells from the room without keeping them, if the format has a way."""

    def first_value(self, name: str) -> Value:
        """Every format stores its cells in reading order, so the rest need not be read."""
        with reading(self._called(name)):
            try:
                self._fill(name, _FirstOnly(whole_room()))
            except _Found as found:
                return found.args[0]
        return None

    def _called(self, name: str) -> str:
        return name if name == self.title else f"sheet '{name}' of {self.title}"

    def _read_sheet(self, name: str) -> Region:
        census = partial(self._count, name, whole_room(self._cells_read))
        grid = SheetGrid(whole_room(self._cells_read), census)
        with reading(self._called(name)):
            if name in self._refused:
                raise OverLimit(self._refused[name])
            try:
                self._fill(name, grid)
            except OverLimit as reason:
                self._refused[name] = str(reason)
                raise
        self._cells_read = MOST_CELLS - grid.room.left
        return Region(name, grid.rows, 0, 0, 0, 0, self.decimal)
