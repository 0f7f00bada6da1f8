"""Warnings about a triangle as a whole: signs that it is not what a model takes it for.

The thresholds were set on the Schedule P triangles; docs/evidence/reading.md has the results.
"""

from weakref import WeakKeyDictionary

import numpy as np

from reservar_xl.core.arrays import Floats, ratio
from reservar_xl.core.errors import listing
from reservar_xl.core.increments import SHARP_FALL, positive_steps
from reservar_xl.core.triangle import Triangle
from reservar_xl.estimation.awkward.placeholders import named_cells, placeholders

_SHORT_PERIOD = 0.7
# A Triangle never changes, so it is checked once however many models are fitted to it.
_CHECKED: WeakKeyDictionary[Triangle, tuple[str, ...]] = WeakKeyDictionary()


def doubts(triangle: Triangle) -> tuple[str, ...]:
    """What every model says of this triangle, the likeliest mistake first."""
    if triangle not in _CHECKED:
        _CHECKED[triangle] = _doubts(triangle)
    return _CHECKED[triangle]


def _doubts(triangle: Triangle) -> tuple[str, ...]:
    empty = [triangle.origins[row] for row in triangle.empty.nonzero()[0]]
    interim, triangle = triangle.calendar.is_interim, triangle.full_periods
    transposed = _looks_transposed(triangle)
    incremental = triangle.looks_incremental
    falling = not (incremental or transposed) and _often_falls(triangle)
    misread = transposed or incremental or falling
    share = 1.0 if misread or interim else _latest_development(triangle)
    stand_ins = placeholders(triangle)
    findings = (
        (
            transposed,
            "The triangle looks transposed: its amounts develop down the columns. Give one row "
            "per origin and one column per age.",
        ),
        (
            incremental,
            "The amounts look incremental, and they were taken as cumulative. If each is one "
            "period's amount, accumulate them along each row.",
        ),
        (
            falling,
            "The amounts often fall sharply from one age to the next. Check that they are "
            "cumulative, not incremental, and that each row is an origin.",
        ),
        (
            looks_newest_first(triangle),
            "The newest origin seems to come first. Put the oldest first: anything given by "
            "position counts from it.",
        ),
        (
            not triangle.future.any(),
            "The triangle has no future cells: every origin is at the last age, so only a tail "
            "can add to it. Clear any cells that hold projections or stand-in zeros.",
        ),
        (
            share < _SHORT_PERIOD,
            f"The latest diagonal shows {share:.0%} of the development that the earlier ones "
            "imply. If it covers only part of a period, the reserve is too low: give its "
            "date as 'valuation_date', or its length as 'last_period_months'.",
        ),
        (
            bool(empty),
            f"There are no amounts for origin {listing(empty)}, so its claims to date count as "
            "zero and a chain ladder projects none. Fill in the row if it is missing.",
        ),
        (
            stand_ins.any(),
            f"The amount for {named_cells(triangle, stand_ins)} is under a thousandth of the next, "
            "like a stand-in for zero. Chain ladder factors and sigmas treat it as zero, unless "
            "zeros=exact; other models use it as it stands. Enter 0 if it is zero.",
        ),
    )
    return tuple(message for found, message in findings if found)


def looks_newest_first(triangle: Triangle) -> bool:
    """Whether the rows grow longer from top to bottom."""
    lengths = triangle.latest_index[~triangle.empty]
    return bool(np.sign(lengths[1:] - lengths[:-1]).sum() > 0)


def _often_falls(triangle: Triangle) -> bool:
    before, after = positive_steps(triangle.values)
    falls = np.count_nonzero(after < SHARP_FALL * before)
    usual = 1 / 3 if triangle.kind == "incurred" else 1 / 5
    return bool(falls >= max(1 if len(before) <= 3 else 2, usual * len(before)))


def _looks_transposed(triangle: Triangle) -> bool:
    """An origin's amounts rise and then settle; those of one age wander from origin to origin."""
    if all(1900 <= age <= 2200 for age in triangle.ages):
        return True
    across, down = _log_growth(triangle.values), _log_growth(triangle.values.T)
    fewest = min(len(across), len(down))
    if fewest < 6:
        return False

    def wandering(growth: Floats) -> float:
        falls, level = np.count_nonzero(growth < -0.02), np.count_nonzero(np.abs(growth) <= 0.02)
        return float(falls / len(growth) - level / len(growth))

    unsettled = wandering(down)
    settles_down = unsettled <= 0.05 and wandering(across) - unsettled >= 0.1 + 1 / np.sqrt(fewest)
    rises_down = down.min() >= 0 and np.mean(across < 0) >= 0.1
    if not (settles_down or rises_down):
        return False
    first_across, first_down = (
        _log_growth(each[:, :2]) for each in (triangle.values, triangle.values.T)
    )
    # A book of steady size is level down the columns too, but only its rows climb and then settle.
    if first_across.size and first_across.min() > 2 * np.abs(down).max() and across.min() > -0.02:
        return False
    if settles_down:
        return True
    # In a long-tailed or growing book little has settled, but the first step is still the steepest.
    if not (first_across.size and first_down.size):
        return False
    return bool(np.median(first_down) > 2 * max(np.median(first_across), np.median(down)))


def _log_growth(values: Floats) -> Floats:
    before, after = positive_steps(values)
    return np.log(np.maximum(after / before, 1e-6))


def _latest_development(triangle: Triangle) -> float:
    """The latest diagonal's development over that expected; 1 unless it is clearly unusual."""
    before = triangle.values[:, :-1]
    moved = triangle.values[:, 1:] - before
    on_diagonal = triangle.latest_index[:, None] == np.arange(1, triangle.shape[1])
    # An origin at the last age may have reached it on an earlier diagonal.
    known = (before > 0) & triangle.observed[:, 1:]
    latest = known & on_diagonal & triangle.future[:, -1:]
    earlier = known & ~latest
    volume = before.sum(axis=0, where=earlier)
    rate = ratio(moved.sum(axis=0, where=earlier), volume, 0.0)
    expected = before * rate
    latest &= rate > 0
    short = (moved < expected)[latest]
    if len(short) < 3 or np.count_nonzero(short) < 0.75 * len(short):
        return 1.0
    earlier &= rate > 0
    if earlier.sum() - earlier.any(axis=0).sum() < 3:  # the degrees of freedom
        return 1.0
    squares = ((moved - expected) ** 2).sum(axis=0, where=earlier)
    count = earlier.sum(axis=0)
    variance = before * ratio(squares * count, volume * np.maximum(count - 1, 0), 0.0)
    actual, due = moved[latest].sum(), expected[latest].sum()
    return float(actual / due) if due - actual > 2 * np.sqrt(variance[latest].sum()) else 1.0
