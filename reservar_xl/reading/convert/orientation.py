"""Turning a table so that origins run down it, oldest first, and ages along it."""

import numpy as np

from reservar_xl.core.arrays import Bools, Floats, ratio
from reservar_xl.core.calendar.labels import Mark
from reservar_xl.core.calendar.origins import read_origins
from reservar_xl.core.errors import Answer, InputError, Question
from reservar_xl.reading.detect.axis import HeadingAxis
from reservar_xl.reading.detect.table import HeadedCells


def origin_starts(side: HeadingAxis) -> Floats:
    """The first month of each origin, or its number. A Prior row comes just before the rest."""
    if not side.dated:
        return np.arange(1.0, len(side) + 1)

    def start(mark: Mark) -> float:
        closes_period = mark.style == "date" and mark.day >= 28
        return mark.at + 1 - side.step if closes_period else mark.at

    first = min(map(start, side.dated))
    return np.array([first - side.step if m.style == "prior" else start(m) for m in side.marks])


def valuation_ends(table: HeadedCells) -> Floats:
    """The month after each column's valuation."""
    heading, starts = table.heading, origin_starts(table.side)
    ends = np.array([mark.end for mark in heading.marks])

    def closing(ends: Floats) -> Floats:
        """The ends a period earlier, if otherwise no origin would have a first period."""
        ages = (ends - starts[:, None])[np.nan_to_num(table.rough_numbers()) != 0]
        return ends - heading.step * bool(ages.size and ages.min() == 2 * heading.step)

    if all(mark.day == 1 for mark in heading.marks):
        if not ((ends - 1 - starts[0]) % heading.step).any():
            return closing(ends - 1 + heading.step)
        if not ((ends - 1) % 3).any():  # the first day of a quarter closes the one before
            return ends - 1
    if heading.dated[0].style in ("year", "fiscal") and table.side.in_time:
        # Years along the top end when those down the side do.
        late = starts[-1] % 12 * (table.side.step == 12)
        named = read_origins(table.side.labels)
        by_end = named.style == "year" == heading.dated[0].style and named.is_fiscal and late
        by_end = by_end or (named.style == "fiscal" != heading.dated[0].style and late)
        ends = ends + late - 12 * bool(by_end)
        return closing(ends) if named.is_fiscal else ends
    return ends


def oriented(table: HeadedCells, transposed: bool | None, cumulative: bool | None) -> HeadedCells:
    """The table with its origins down the side, in order of time."""
    table = table.taken(table.side.order, table.heading.order) if table.is_long else table
    if not table.is_long:
        if transposed is None:
            table, transposed = _judged(table, cumulative)
        table = table.flipped().noting("The origins run along the top.") if transposed else table
        reverse = table.side.order[0] > 0 if table.side.marks else _newest_first(table)
        rows = (
            table.side.order
            if table.side.marks
            else range(len(table.side))[:: -1 if reverse else 1]
        )
        table = table.taken(rows, table.heading.order)
        table = table.noting("The newest origin comes first.") if reverse else table
    return left_aligned(table) if not table.heading.marks else table


def _judged(table: HeadedCells, cumulative: bool | None) -> tuple[HeadedCells, bool]:
    """Whether the origins run along the top: by the headings if they tell, else by the amounts."""
    side, heading = table.side, table.heading
    numbers = np.nan_to_num(table.rough_numbers())
    if side.in_time and heading.in_time:
        later = np.subtract.outer([m.end for m in side.marks], [m.end for m in heading.marks])
        return table, (numbers[later > 11] != 0).sum() > (numbers[later < -11] != 0).sum() or (
            side.step < heading.step and not numbers[later < -11].any()
        ) or (
            side.step == heading.step < 12
            and (numbers[later > 0] != 0).sum() > (numbers[later < 0] != 0).sum()
        )
    if side.in_time or "origin" in side.hint or heading.hint == "age":
        return table, False
    if heading.in_time:
        return table, bool(side.marks) or not _right_aligned(table.filled())
    if heading.hint == "origin" or side.hint == "age":
        return table, True
    if (side.step > 1) != (heading.step > 1):
        return table, side.step > 1
    if min(numbers.shape) < 3 or cumulative is False:
        return table, False

    (rising, growth), (rising_down, growth_down) = _development(numbers), _development(numbers.T)
    settles = growth_down[0] > 0.15 and abs(growth_down[-1]) < growth_down[0] / 4
    if rising_down >= 0.95 and rising < 0.85 and settles and min(numbers.shape) > 4:
        doubt = (
            "The amounts accumulate down the columns and not along the rows, so the origins are "
            "taken to run along the top. Give transposed=yes to confirm it."
        )
        return table.warning(doubt), True
    if rising_down > max(rising + 0.15, 0.8) and settles:
        raise Question(
            "The amounts look cumulative down the columns rather than along the rows. Give "
            "transposed=yes if the origins run along the top, or else transposed=no.",
            table.cell(),
            [
                Answer("The origins run along the top", {"transposed": "yes"}),
                Answer("Each row is an origin", {"transposed": "no"}),
            ],
        )
    if settles and growth_down[0] > 2 * abs(growth[0]) and rising_down >= rising:
        table = table.warning(
            "The amounts grow faster down the columns than along the rows. If the origins run "
            "along the top, give transposed=yes."
        )
    return table.noting("Each row is taken as an origin; give transposed=yes if not."), False


def _development(numbers: Floats) -> tuple[float, Floats]:
    """The share of steps along the rows that do not fall, and each column's growth."""
    before, after = numbers[:, :-1], numbers[:, 1:]
    paired = (before != 0) & (after != 0)
    growth = ratio(after.sum(axis=0, where=paired), before.sum(axis=0, where=paired), 1.0) - 1
    return float((after >= before)[paired].mean()) if paired.any() else 0.0, growth


def _newest_first(table: HeadedCells) -> bool:
    lengths = table.filled().sum(axis=1)
    steps = np.diff(lengths[lengths > 0])
    return bool((steps > 0).sum() > (steps < 0).sum())


def _right_aligned(cells: Bools) -> bool:
    """Whether every row runs to the last column, each starting later than the one above."""
    filled = cells[cells.any(axis=1)]
    starts = filled.argmax(axis=1)
    ordered = (np.diff(starts) > 0).all() or (np.diff(starts) < 0).all()
    return bool(len(filled) > 1 and filled[:, -1].all() and ordered)


def left_aligned(table: HeadedCells) -> HeadedCells:
    """Unlabelled columns that are valuation dates, moved to ages."""
    filled = table.filled()
    if not _right_aligned(filled):
        return table
    starts = filled.argmax(axis=1)
    if not filled.any(axis=1).all() or len(set(np.diff(starts))) > 1:
        raise InputError(
            "The columns look like valuation dates, but it is not clear where each origin "
            "starts. Include the origins and the dates in the range.",
            table.cell(),
        )
    targets = np.maximum(np.arange(filled.shape[1]) - starts[:, None], -1)
    return table.shifted(targets, table.heading).noting("The columns are valuation dates.")
