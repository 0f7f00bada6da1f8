"""Finding triangles by their shape alone, among the other things on a sheet."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

from reservar_xl.reading.convert.amounts import is_number, is_text
from reservar_xl.reading.region import Region

_FEWEST_ROWS = 4
_TALLEST = 601


@dataclass
class _Block:
    """Rows of figures that start in the same column and never grow longer."""

    top: int
    left: int
    lengths: list[int]

    @property
    def bottom(self) -> int:
        return self.top + len(self.lengths)

    @property
    def is_triangle(self) -> bool:
        falls = [a - b for a, b in pairwise(self.lengths) if a > b]
        steady = len(falls) >= _FEWEST_ROWS - 1 and len(set(falls[1:-1])) <= 1
        return steady and len(self.lengths) <= _TALLEST and self.lengths[-1] <= 1 + max(falls)

    def goes_on(self, other: "_Block") -> bool:
        """Whether the other is more of this triangle, beyond a blank cell, row or column."""
        width, full = self.lengths[0], self.lengths.count(self.lengths[0])
        if other.left == self.left and 0 <= other.top - self.bottom <= 1:
            rows = self.lengths[-3:]
            is_cut_short = other.top == self.bottom or rows[-1] > 1
            return is_cut_short and other.is_triangle and 0 < max(rows) - other.lengths[0] <= 3
        is_next = other.top == self.top and 0 < other.left - self.left - width <= 2
        return is_next and full > 2 and len(other.lengths) == full - 1


def triangular_blocks(region: Region, taken: Sequence[Region]) -> list[Region]:
    """Each staircase of figures outside the ``taken`` cells, with its labels if it has any."""
    taken = list(dict.fromkeys(taken))  # a long table is there once for each of its triangles
    blocks: list[_Block] = []
    growing: dict[int, _Block] = {}
    for row in region.filled_rows():
        above, growing = growing, {}
        for left, length in _runs(region, row, taken):
            block = above.get(left)
            if block and block.bottom == row and length <= block.lengths[-1]:
                block.lengths.append(length)
            else:
                block = _Block(row, left, [length])
                blocks.append(block)
            growing[left] = block
    triangles = [each for each in blocks if each.is_triangle]
    return [
        _with_labels(region, each)
        for each in triangles
        if not any(each.goes_on(other) or other.goes_on(each) for other in blocks)
    ]


def _runs(region: Region, row: int, taken: Sequence[Region]) -> list[tuple[int, int]]:
    """The first column and the length of each unbroken run of figures in a row."""
    values = region.row(row)
    for cells in taken:
        if cells.top <= region.top + row < cells.top + cells.height:
            left = max(cells.left - region.left, 0)
            values[left : left + cells.width] = [None] * len(values[left : left + cells.width])
    if values.count(None) == len(values):
        return []
    figures = [is_number(value) for value in values]
    runs, column = [], 0
    for is_figure, run in groupby(figures):
        length = len(list(run))
        runs += [(column, length)] * is_figure
        column += length
    return runs


def _with_labels(region: Region, block: _Block) -> Region:
    top, left, width = block.top, block.left, block.lengths[0]
    if all(is_text(region[row, left - 1]) for row in range(top + 1, block.bottom)):
        left, width = left - 1, width + 1
    heading = [region[top - 1, column] for column in range(block.left + 1, left + width)]
    top -= all(map(is_text, heading))
    return region.part(top, left, block.bottom - top, width)
