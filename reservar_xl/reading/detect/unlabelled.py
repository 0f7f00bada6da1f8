"""Finding blocks of amounts that lack their origins, their ages or both."""

import numpy as np

from reservar_xl.core.calendar.labels import marks
from reservar_xl.reading.convert.amounts import as_label, is_number, is_text
from reservar_xl.reading.detect.axis import HeadingAxis, run_from
from reservar_xl.reading.detect.captions import is_not_triangle_data
from reservar_xl.reading.detect.table import HeadedCells
from reservar_xl.reading.region import CellError, Region

_MOST_CELLS = 1_000_000


def bare_tables(region: Region) -> list[HeadedCells]:
    """The blocks of a region that has no table with both kinds of heading."""
    rows = [row for row in region.filled_rows() if any(map(is_number, region.row(row)))]
    if not rows or len(rows) * region.width > _MOST_CELLS:
        return []
    heading = _heading(region, rows)
    rows = [row for row in rows if heading is None or row > heading[0]]
    columns = [at for at in range(region.width) if any(region[row, at] is not None for row in rows)]
    if not columns:
        return []

    if len(columns) > 2 and _numbers_the_origins(region, rows, *columns[:2]):
        del columns[0]
    first = columns[0]
    labels = [(row, region[row, first]) for row in rows]
    worded = sum(is_text(value) for _, value in labels)
    run = run_from(labels) if marks(labels[0][1]) else None
    in_heading = heading is not None and first in heading[1].places
    counted = run is not None and len(run) > 2 and set(run.gaps) == {1} and run.dated[0].at <= 1
    counted = counted and all(sum(map(is_number, region.row(row))) > 1 for row in rows)
    has_side = len(columns) > 1 and not in_heading and (
        2 * worded > len(rows)
        or bool(run and run.is_regular and len(run) > 1 and (run.in_time or run.hint or counted))
    )  # fmt: skip
    rows = [row for row, label in labels if not (is_text(label) and is_not_triangle_data(label))]
    # A first column that holds nothing but such words is no column of amounts.
    if has_side or all(region[row, first] is None for row in rows):
        del columns[0]
    if not rows or not columns:
        return []
    ages = heading[1] if heading else HeadingAxis.numbered(_amount_columns(region, rows, columns))
    if not ages.places:
        return []
    blocks = _blocks(HeadedCells.at(region, HeadingAxis.numbered(rows), ages))
    return [_with_origins(block, first) if has_side else block for block in blocks]


def _numbers_the_origins(region: Region, rows: list[int], first: int, second: int) -> bool:
    """Whether a column of row numbers, as R and pandas write it, stands before the origins."""
    runs = [run_from([(row, region[row, at]) for row in rows]) for at in (first, second)]
    whole = all(len(run) == len(rows) > 2 and len(set(run.gaps)) == 1 for run in runs)
    return whole and not runs[0].in_time and runs[1].in_time


def _heading(region: Region, rows: list[int]) -> tuple[int, HeadingAxis] | None:
    """The row of ages or origins above the amounts, if there is one."""
    for row in [each for each in region.filled_rows() if each <= rows[0]][::-1][:2]:
        cells = [(at, value) for at, value in enumerate(region.row(row)) if value is not None]
        starts = [at for at, (_, value) in enumerate(cells[:2]) if marks(value)]
        run = run_from(cells, starts[0]) if starts else None
        if run is None or len(run) < 2 or not run.is_regular:
            continue
        if row < rows[0] or (run.in_time and len(run) > 2):
            return row, run
        # Small amounts can run 1, 2, 3 too. Headings are evenly spaced, and top a full row.
        amounts = sum(is_number(value) for _, value in cells)
        full = any(region[each, run.places[-1]] is not None for each in rows[1:])
        if full and amounts == len(run) and len(set(run.gaps)) == 1 and (len(run) > 2 or starts[0]):
            return row, run
    return None


def _amount_columns(region: Region, rows: list[int], columns: list[int]) -> list[int]:
    """The columns without those that are headed, or shaped, like a total or a premium."""
    above = range(max(rows[0] - 2, 0), rows[0])
    titles = {row for row in above if sum(value is not None for value in region.row(row)) < 2}
    kept: list[int] = []
    counts: list[int] = []
    filled = (
        HeadedCells.at(region, HeadingAxis.numbered(rows), HeadingAxis.numbered(columns))
        .filled()
        .sum(axis=0)
    )
    for column, count in zip(columns, filled.tolist(), strict=True):
        heads = [region[row, column] for row in above if row not in titles or len(kept) > 1]
        values = [region[row, column] for row in rows]
        if any(map(is_not_triangle_data, heads)) or all(v is None or is_text(v) for v in values):
            continue
        if len(counts) > 2 and count >= counts[0] > 2 * counts[-1]:
            break
        kept.append(column)
        counts.append(count)
    return kept


def _blocks(table: HeadedCells) -> list[HeadedCells]:
    """Split where one triangle ends and something else, such as its link ratios, starts."""
    numbers = np.nan_to_num(table.rough_numbers())
    filled = table.filled()
    lengths = np.where(filled.any(axis=1), filled.shape[1] - filled[:, ::-1].argmax(axis=1), 0)
    starts, longest, previous = [0], 0, 0
    for row, length in enumerate(lengths.tolist()):
        first = lengths[starts[-1]]
        gap = row and table.side.places[row] - table.side.places[row - 1] > 1
        shrunk = (
            0 < previous <= first / 2
            and length >= longest - 1 > (0 if gap else 1)
            and length > previous
        )
        grown = gap and previous == longest > 2 * first > 0 and 0 < length <= first
        if shrunk or grown:
            starts.append(row)
            longest = 0
        longest, previous = max(longest, length), length or previous
    blocks: list[HeadedCells] = []
    for start, end in zip(starts, [*starts[1:], len(lengths)], strict=True):
        if end - start > 3 and np.allclose(numbers[end - 1], numbers[start : end - 1].sum(axis=0)):
            end -= numbers[end - 1].any()
        if end - start > 1 or not blocks:
            block = table.taken(range(start, end))
            left = len(lengths) - (end - start)
            note = f"{left} other rows of figures in {table.region} are not part of the triangle."
            blocks.append(block.noting(note) if left else block)
    return blocks


def _with_origins(table: HeadedCells, column: int) -> HeadedCells:
    cells = [(row, table.region[row, column]) for row in table.side.places]
    run = run_from(cells) if marks(cells[0][1]) else None
    if run and len(run) == len(cells):
        return table.but(side=run)
    names = tuple(
        f"row {table.region.top + row + 1}"
        if value is None or isinstance(value, CellError)
        else as_label(value)
        for row, value in cells
    )
    return table.but(side=HeadingAxis(table.side.places, names))
