"""Cumulative amounts or increments: what the figures suggest, and reading them as either."""

import numpy as np

from reservar_xl.core.arrays import Bools, Floats
from reservar_xl.core.errors import Answer, InputError
from reservar_xl.core.increments import positive_steps
from reservar_xl.core.triangle import Triangle
from reservar_xl.reading.convert.text_numbers import is_dash
from reservar_xl.reading.detect.table import HeadedCells

CUMULATIVE = Answer("They are cumulative: take them as they stand", {"cumulative": "yes"})
INCREMENTS = Answer("They are increments: add them up", {"cumulative": "no"})


def upright(values: Floats) -> Floats:
    """The amounts with their sign changed if they are recoveries, entered as negative."""
    return -values if np.nansum(values) < 0 else values


def look_incremental(values: Floats) -> bool:
    """Whether the amounts clearly fall away along the rows."""
    return Triangle(upright(values)).looks_incremental


def only_rise(values: Floats) -> bool:
    """Whether there are many steps along the rows, and hardly one of them is a fall."""
    steps = np.diff(upright(values), axis=1)
    steps = steps[~np.isnan(steps)]
    return len(steps) >= 10 and bool((steps >= 0).mean() > 0.95) and bool((steps > 0).mean() > 0.5)


def falling_share(values: Floats) -> float:
    """The share of the steps along the rows that are falls."""
    before, after = positive_steps(upright(values))
    return float(np.mean(after < before)) if len(before) else 0.0


def keep_falling(values: Floats) -> bool:
    """Whether the amounts often fall, and do not settle at the later ages as totals do."""
    before, after = positive_steps(upright(values)[:, values.shape[1] // 2 :])
    unsettled = len(before) >= 3 and np.median(after / before) < 0.93
    return bool(unsettled and falling_share(values) > 0.3)


def peaks_early(values: Floats) -> bool:
    """Whether the oldest row turns from brisk growth to a clear fall, as increments do."""
    row = upright(values)[0]
    row = row[row > 0]
    growth = row[1:] / row[:-1]
    return len(growth) > 2 and bool(growth[-1] < 0.97 and growth[-2] > 1.03 < growth[:-1].min())


def has_ended(amounts: Floats) -> Bools:
    """The cells from which a row holds only zeros and blanks."""
    return ~np.logical_or.accumulate(np.nan_to_num(amounts)[:, ::-1] != 0, axis=1)[:, ::-1]


def as_given(table: HeadedCells, numbers: Floats, past: Bools) -> tuple[HeadedCells, Floats]:
    """Cumulative amounts. A dash before the first claim is zero, and after it a gap."""
    started = np.maximum.accumulate(np.nan_to_num(numbers) != 0, axis=1)
    dashes = np.vectorize(is_dash, otypes=[bool])(table.values)
    amounts = np.where(past, np.where(dashes & ~started, 0.0, numbers), np.nan)
    if (numbers[~past] == 0).any():
        # Where zeros pad the future, those that end a row are padding too.
        padding = (amounts == 0) & started & has_ended(amounts)
        for row, column in np.argwhere(padding)[:1].tolist():
            table = table.warning(
                f"The zero at {table.cell(row, column)} is taken as a future cell, like those "
                "after it. If the amount really fell to zero, clear the future cells."
            )
        amounts[padding] = np.nan
    return table, amounts


def summed(table: HeadedCells, numbers: Floats, past: Bools) -> tuple[HeadedCells, Floats]:
    """Increments added up along each row. A period with no entry had no movement."""
    has_any = (past & ~np.isnan(numbers)).any(axis=1, keepdims=True)
    unseen = past & (table.rows < 0) & ~np.maximum.accumulate(table.rows >= 0, axis=1)
    if not table.is_long and (unseen & has_any).any():
        row = int((unseen & has_any).any(axis=1).argmax())
        raise InputError(
            f"The first periods of origin {table.side.labels[row]} are not in the table, so its "
            "increments cannot be added up. Give cumulative amounts, or leave that origin out.",
            table.cell(row, int(np.argmax(table.rows[row] >= 0))),
        )
    empty = past & has_any & np.equal(table.values, np.array(None))
    for row, column in np.argwhere(empty)[:1].tolist():
        origin = table.side.labels[row] if table.side.labels else row + 1
        table = table.warning(
            f"{empty.sum()} past periods have no entry and are taken as no movement, the first "
            f"for origin {origin} in period {column + 1}."
        )
    table = table.noting("The increments are added up along each origin.")
    dashes = np.vectorize(is_dash, otypes=[bool])(table.values).any(axis=1, keepdims=True)
    return table, np.where(past & (has_any | dashes), np.nancumsum(numbers, axis=1), np.nan)


def without_prior_history(table: HeadedCells, amounts: Floats) -> tuple[HeadedCells, Floats]:
    """A Prior row that hardly develops mixes many ages, so only its latest amount is of use."""
    known = np.flatnonzero(upright(amounts)[0] > 0)
    if not (table.side.marks and table.side.marks[0].style == "prior") or len(known) < 3:
        return table, amounts
    pair = upright(amounts)[:, known[:2]]
    others = pair[1:][(pair[1:] > 0).all(axis=1)].sum(axis=0)
    growth = others[1] / others[0] - 1 if others[0] else 0.0
    if growth < 0.1 or pair[0, 1] / pair[0, 0] - 1 > growth / 3:
        return table, amounts
    amounts = amounts.copy()
    amounts[0, : known[-1]] = np.nan
    return table.warning(
        f"The row '{table.side.labels[0]}' hardly develops where the others do, so it is taken "
        "for many older origins together. Only its latest amount is used, and none of its ratios."
    ), amounts
