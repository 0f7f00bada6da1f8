"""The limits on a file's bytes, rows, columns and cells, and the refusal of each."""

from dataclasses import dataclass

import numpy as np

from reservar_xl.core.arrays import Ints
from reservar_xl.core.cell import Cell
from reservar_xl.reading.book import LAST_COLUMN
from reservar_xl.reading.formats.faults import Unreadable

_LISTINGS = "A listing of claims with a row of headings has no such limit as CSV or Parquet."


class OverLimit(Unreadable):
    """The file is sound, but too large."""


def check_bytes(size: int, most: int) -> None:
    if size > most:
        raise OverLimit(
            f"it is over the limit of {most / 1e9:g} GB. Copy the data that you need to a new "
            f"file. {_LISTINGS}"
        )


@dataclass
class Room:
    """What is ``left`` of a file's cells. Rows count from 0, and a row's width from column A."""

    most_rows: int
    most_cells: int
    left: int

    def take(self, cells: int, row: int, width: int) -> None:
        """Count some cells, of which the last is in this row and makes it this wide."""
        self.left -= cells
        if row >= self.most_rows:
            raise OverLimit(
                f"it has values beyond row {self.most_rows:,}, which is the limit. Delete the rows "
                f"that you do not need, or add them up by origin and age. {_LISTINGS}"
            )
        if width > LAST_COLUMN:
            raise OverLimit(
                f"row {row + 1:,} has values beyond column {LAST_COLUMN:,}, which is the limit. "
                "Delete the columns that you do not need, or lay the data out down the rows."
            )
        if self.left < 0:
            raise OverLimit(
                f"the file has more than {self.most_cells:,} cells by {Cell('', row, width - 1)}, "
                "which is the limit. Each row counts from column A to its last value, so clear any "
                f"stray values on the right, or copy the data to a new file. {_LISTINGS}"
            )

    def take_rows(self, first: int, widths: Ints) -> None:
        """Count successive rows. An empty one has a width of 0."""
        rows = np.flatnonzero(widths)
        widths = widths[rows]
        sums = widths.cumsum()
        over = (first + rows >= self.most_rows) | (widths > LAST_COLUMN) | (sums > self.left)
        if len(rows):
            at = over.argmax() if over.any() else -1
            self.take(int(sums[at]), first + int(rows[at]), int(widths[at]))
