"""A table that may be a triangle, as it was found: cell values under two axes of headings."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reservar_xl.core.arrays import Bools, Floats, Ints
from reservar_xl.core.cell import Cell
from reservar_xl.core.errors import InputError
from reservar_xl.core.triangle import MAX_PERIODS
from reservar_xl.reading.convert.amounts import as_number
from reservar_xl.reading.detect.axis import HeadingAxis
from reservar_xl.reading.region import Region


@dataclass(frozen=True, eq=False)
class HeadedCells:
    """``rows`` and ``columns`` give each value's place on the sheet, or -1 if it has none."""

    region: Region
    side: HeadingAxis
    heading: HeadingAxis
    values: NDArray[Any]
    rows: Ints
    columns: Ints
    is_long: bool = False
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @classmethod
    def at(cls, region: Region, side: HeadingAxis, heading: HeadingAxis) -> "HeadedCells":
        """The cells where the rows of ``side`` meet the columns of ``heading``."""
        values = np.empty((len(side), len(heading)), dtype=object)
        for at, row in enumerate(side.places):
            values[at] = [region[row, column] for column in heading.places]
        rows, columns = np.meshgrid(side.places, heading.places, indexing="ij")
        return cls(region, side, heading, values, rows + region.top, columns + region.left)

    def but(self, **changes: Any) -> "HeadedCells":
        return replace(self, **changes)

    def noting(self, *notes: str) -> "HeadedCells":
        return replace(self, notes=(*self.notes, *notes))

    def warning(self, *warnings: str) -> "HeadedCells":
        return replace(self, warnings=(*self.warnings, *warnings))

    def cell(self, row: int = 0, column: int = 0) -> Cell:
        """The sheet cell of a value, or the table's corner for one that has no cell."""
        if self.rows[row, column] < 0:
            return self.region.cell()
        return Cell(self.region.sheet, int(self.rows[row, column]), int(self.columns[row, column]))

    def rough_numbers(self) -> Floats:
        """The values with NaN for all that is no number: enough to judge the table's shape."""
        numbers = [as_number(value) for value in self.values.flat]
        return np.array(numbers, dtype=float).reshape(self.values.shape)

    def filled(self) -> Bools:
        """The cells with an amount. Zeros count only where blanks, not zeros, mark the future."""
        numbers = self.rough_numbers()
        known = ~np.isnan(numbers)
        return known if known.mean() < 0.9 else known & (numbers != 0)

    def flipped(self) -> "HeadedCells":
        return replace(
            self,
            side=self.heading,
            heading=self.side,
            values=self.values.T,
            rows=self.rows.T,
            columns=self.columns.T,
        )

    def taken(self, rows: Any = None, columns: Any = None) -> "HeadedCells":
        """Some of the rows and columns, in the order given."""
        rows = range(len(self.side)) if rows is None else rows
        columns = range(len(self.heading)) if columns is None else columns
        at = np.ix_(np.array(rows, dtype=int), np.array(columns, dtype=int))
        return replace(
            self,
            side=self.side.taken(rows),
            heading=self.heading.taken(columns),
            values=self.values[at],
            rows=self.rows[at],
            columns=self.columns[at],
        )

    def shifted(self, targets: Ints, heading: HeadingAxis) -> "HeadedCells":
        """Each value moved along its row to the column in ``targets``; dropped if that is -1."""
        shape = len(self.side), len(heading)
        values = np.full(shape, None, dtype=object)
        rows, columns = np.full(shape, -1), np.full(shape, -1)
        kept = targets >= 0
        at = np.nonzero(kept)[0], targets[kept]
        values[at], rows[at], columns[at] = self.values[kept], self.rows[kept], self.columns[kept]
        return replace(self, heading=heading, values=values, rows=rows, columns=columns)


def is_oversized(side: HeadingAxis, heading: HeadingAxis) -> bool:
    return max(len(side), len(heading)) > MAX_PERIODS


def refuse_oversized(side: HeadingAxis, heading: HeadingAxis, corner: Cell) -> None:
    if is_oversized(side, heading):
        raise InputError(
            f"The table has {len(side):,} rows and {len(heading):,} columns, and the limit is "
            f"{MAX_PERIODS} origins and ages. Group it into longer periods.",
            corner,
        )
