"""A rectangle of cell values that knows where it stands. Files, formulas and Excel all give one."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from decimal import Decimal
from functools import cached_property
from numbers import Real
from typing import Any, TypeVar

from reservar_xl.core.cell import Cell

T = TypeVar("T")


@dataclass(frozen=True)
class CellError:
    """An error value such as ``#N/A``."""

    code: str

    def __str__(self) -> str:
        return self.code


Value = float | str | bool | datetime | CellError | None

# A formula that was saved without its result.
UNCALCULATED = CellError("#UNCALCULATED")

ERROR_CODES = frozenset(
    ["#NULL!", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#N/A", "#SPILL!", "#CALC!"]
)


def cell_value(raw: object) -> Value:
    """What a file library or Excel gives, in the few types that the readers know."""
    if raw is None or isinstance(raw, bool | datetime | CellError):
        return raw
    if isinstance(raw, float | int | Real | Decimal):
        return None if raw != raw else float(raw)
    if isinstance(raw, date):
        return datetime(raw.year, raw.month, raw.day)
    text = str(raw).strip()
    return CellError(text) if text in ERROR_CODES else text or None


@dataclass(frozen=True, eq=False)
class Region:
    """A window on a sheet. ``grid`` holds only the rows with values, each from column A.

    Indexing counts from the window's own corner, and is blank outside it. ``decimal`` is the
    decimal mark that the file's format suggests for numbers held as text, if it suggests one.
    """

    sheet: str
    grid: Mapping[int, Sequence[Value]]
    top: int
    left: int
    height: int
    width: int
    decimal: str | None = None

    @classmethod
    def of(
        cls, rows: Iterable[Iterable[object]], sheet: str = "", top: int = 0, left: int = 0
    ) -> Region:
        """A region from rows of raw values whose first cell is at ``top``, ``left``.

        >>> print(Region.of([[1, ""], ["#N/A", 2]], "Motor", top=3, left=1))
        Motor!B4:C5
        """
        grid: dict[int, list[Value]] = {}
        height = width = 0
        for height, row in enumerate(rows, 1):
            values = [cell_value(raw) for raw in row]
            width = max(width, len(values))
            while values and values[-1] is None:
                values.pop()
            if values:
                grid[top + height - 1] = [*[None] * left, *values]
        return cls(sheet, grid, top, left, height, width)

    def once(self, key: Hashable, work: Callable[[], T]) -> T:
        """What is worked out from these cells, kept so that each of many segments can ask."""
        if key not in self._kept:
            self._kept[key] = work()
        found: T = self._kept[key]
        return found

    @cached_property
    def _kept(self) -> dict[Hashable, Any]:
        return {}

    def __getitem__(self, at: tuple[int, int]) -> Value:
        row, column = at
        if not (0 <= row < self.height and 0 <= column < self.width):
            return None
        values = self.grid.get(self.top + row, ())
        return values[self.left + column] if self.left + column < len(values) else None

    def row(self, row: int) -> list[Value]:
        inside = 0 <= row < self.height
        values = self.grid.get(self.top + row, ()) if inside else ()
        part = values[self.left : self.left + self.width]
        return [*part, *[None] * (self.width - len(part))]

    def column(self, column: int) -> list[Value]:
        return [self[row, column] for row in range(self.height)]

    def filled_rows(self) -> list[int]:
        """The rows that hold a value, in order."""
        if self.height < len(self.grid):
            rows = [row for row in range(self.height) if self.top + row in self.grid]
        else:
            rows = sorted(row - self.top for row in self.grid if 0 <= row - self.top < self.height)
        start, end = self.left, self.left + self.width
        parts = (self.grid[self.top + row][start:end] for row in rows)
        return [row for row, part in zip(rows, parts, strict=True) if part.count(None) < len(part)]

    def filled(self) -> Iterator[tuple[int, int, Value]]:
        """The row, column and value of each cell that is not blank."""
        for row in self.filled_rows():
            yield from ((row, column, value) for column, value in self._filled(row))

    def _filled(self, row: int) -> Iterator[tuple[int, Value]]:
        values = self.grid[self.top + row][self.left : self.left + self.width]
        return ((column, value) for column, value in enumerate(values) if value is not None)

    def cell(self, row: int = 0, column: int = 0) -> Cell:
        return Cell(self.sheet, self.top + row, self.left + column)

    def holds(self, cell: Cell) -> bool:
        """Whether a cell of the same sheet lies in the window."""
        down, across = cell.row - self.top, cell.column - self.left
        return cell.sheet == self.sheet and 0 <= down < self.height and 0 <= across < self.width

    def meets(self, other: Region) -> bool:
        """Whether two windows have a cell in common."""
        corner = Cell(other.sheet, max(self.top, other.top), max(self.left, other.left))
        return self.holds(corner) and other.holds(corner)

    def part(
        self, row: int = 0, column: int = 0, height: int | None = None, width: int | None = None
    ) -> Region:
        """A smaller window, by default running to this one's far corner."""
        return replace(
            self,
            top=self.top + row,
            left=self.left + column,
            height=self.height - row if height is None else height,
            width=self.width - column if width is None else width,
        )

    def trimmed(self) -> Region:
        """The window without its blank edges."""
        rows = self.filled_rows()
        if not rows:
            return self.part(height=0, width=0)
        columns = {column for _, column, _ in self.filled()}
        return self.part(
            rows[0], min(columns), rows[-1] - rows[0] + 1, max(columns) - min(columns) + 1
        )

    def __str__(self) -> str:
        if self.height <= 1 and self.width <= 1:
            return str(self.cell())
        return f"{self.cell()}:{self.cell(self.height - 1, self.width - 1).address}"
