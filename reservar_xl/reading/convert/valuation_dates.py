"""Columns of valuation dates, turned into columns of ages."""

from dataclasses import replace

import numpy as np

from reservar_xl.core.arrays import Floats
from reservar_xl.core.calendar.calendar import MONTH_NAMES, last_day
from reservar_xl.core.calendar.dating import Dating
from reservar_xl.core.calendar.origins import read_origins
from reservar_xl.core.errors import Answer, InputError, Question, listing
from reservar_xl.reading.convert.cumulation import look_incremental
from reservar_xl.reading.convert.orientation import left_aligned, origin_starts, valuation_ends
from reservar_xl.reading.detect.axis import HeadingAxis
from reservar_xl.reading.detect.table import HeadedCells

_USUAL_STARTS = (7, 4, 10)


def by_age(
    table: HeadedCells, dating: Dating, cumulative: bool | None, *, sure: bool
) -> tuple[HeadedCells, Dating]:
    """The table by age in months, and what its dates add to the options."""
    side, heading = table.side, table.heading
    if not side.in_time:
        if side.marks or side.labels:
            raise InputError(
                "The columns are dates, but the origins are not. Label the origins as periods "
                "such as 2019 or 2019Q3.",
                table.cell(),
            )
        _, short = _full_periods(table, valuation_ends(table))
        dating = replace(dating, last_period_months=short or dating.last_period_months)
        return left_aligned(table.but(heading=HeadingAxis.numbered(heading.places))), dating
    numbers = np.nan_to_num(table.rough_numbers())
    dates = valuation_ends(table)
    ends, short = _full_periods(table, dates)
    starts = origin_starts(table.side)[:, None]
    ages = np.nan_to_num(ends - starts) * (dates > starts)
    for row, column in np.argwhere((dates <= starts) & (numbers != 0))[:1].tolist():
        raise InputError(
            f"Origin {side.labels[row]} has an amount at {heading.labels[column]}, before it "
            "begins. If the columns are ages, head them 1, 2, 3 or 12, 24, 36. If the years do "
            "not start in January, give 'year_start'.",
            table.cell(row, column),
        )
    if side.marks[0].style == "prior" and ages[0, 0] > ages[ages > 0].min() and len(side) > 1:
        table, ages = _prior_at_last_age(table, ages, numbers)
    distinct = np.unique(ages[ages > 0])
    if not len(distinct):
        raise InputError("Every date is before the first origin. Check the headings.", table.cell())
    if not sure:
        _refuse_square(table, ages, numbers)
    targets = np.where(ages > 0, np.searchsorted(distinct, ages), -1)
    aged = table.shifted(targets, HeadingAxis.of_ages(distinct, 1))
    aged = aged.noting("The columns are valuation dates.")
    if (skipped := np.flatnonzero(np.isnan(ends) & numbers.any(axis=0))).size:
        names = listing(heading.labels[at] for at in skipped)
        if cumulative is False or (cumulative is None and look_incremental(aged.rough_numbers())):
            raise InputError(
                f"The increments to {names} are for parts of a period. Add them to those of the "
                "next column, or give cumulative amounts.",
                table.cell(0, int(skipped[0])),
            )
        aged = aged.noting(f"Only the last interim valuation is used, and not {names}.")
    return aged, replace(dating, last_period_months=short or dating.last_period_months)


def _full_periods(table: HeadedCells, ends: Floats) -> tuple[Floats, int]:
    """The end of the full period that each date closes, and the months in a short last period.

    A last date within a period stands for that period's end. Earlier ones within it are NaN.
    """
    used = np.flatnonzero(np.nan_to_num(table.rough_numbers()).any(axis=0))
    if len(used) < 3:
        return ends, 0
    step = ends[used[1]] - ends[used[0]]
    into = (ends - ends[used[0]]) % step
    last, full = used[-1], used[into[used] == 0]
    is_regular = step in (3, 6, 12) and (np.diff(ends[full]) == step).all()
    if not is_regular or (into[used][used < full[-1]] != 0).any():
        return ends, 0
    moved = np.where(into == 0, ends, np.nan)
    if into[last]:
        moved[last], moved[last + 1 :] = ends[last] - into[last] + step, np.nan
    return moved, int(into[last])


def fiscal_years(table: HeadedCells, dating: Dating) -> tuple[HeadedCells, Dating]:
    """Years that do not start in January: their first valuation comes one period into them."""
    side, numbers = table.side, np.nan_to_num(table.rough_numbers())
    origins = read_origins(side.labels)
    ends, _ = _full_periods(table, valuation_ends(table))
    ages = (ends - origin_starts(side)[:, None])[numbers != 0]
    if origins.style not in ("year", "fiscal") or np.isnan(ages).all():
        return table, dating
    youngest, step = float(np.nanmin(ages)), min(table.heading.step, 12)
    if dating.year_start:  # a year may be named for its start or for its end
        is_open = dating.year_start > 1 and origins.style != "fiscal"
        shift = -12 if youngest <= 0 else 12 * (origins.is_fiscal and 12 < youngest <= 24)
        return _moved(table, shift * is_open), dating
    late = youngest - step
    if not origins.is_fiscal and not (0 < late < 12 and step == 12):
        return table, dating
    if table.heading.dated[0].style in ("year", "fiscal"):
        return table, dating
    late = late % 12 if late >= 12 else late
    if late <= (0 if origins.style == "fiscal" else -12):
        raise Question(
            f"The dates do not show when a year such as {side.labels[-1]} starts. Give its first "
            "month, such as year_start=7 for July.",
            table.cell(),
            [Answer(f"In {MONTH_NAMES[n - 1]}", {"year_start": str(n)}) for n in _USUAL_STARTS],
        )
    month = int(late % 12) + 1
    note = (
        f"The years are taken to start in {MONTH_NAMES[month - 1]}, one period before their first "
        "valuation; give 'year_start' if they do not."
    )
    table = table.noting(note) if origins.is_fiscal else table.warning(note)
    return _moved(table, late), replace(dating, year_start=month)


def _moved(table: HeadedCells, months: float) -> HeadedCells:
    marks = (m if m.style == "prior" else replace(m, at=m.at + months) for m in table.side.marks)
    return table.but(side=replace(table.side, marks=tuple(marks)))


def _refuse_square(table: HeadedCells, ages: Floats, numbers: Floats) -> None:
    """Origins that all stop at one age, and so at different dates, have been run off."""
    oldest = np.where(numbers != 0, ages, 0).max(axis=1)
    oldest = oldest[oldest > 0]
    if len(oldest) > 2 and np.ptp(oldest) == 0 and oldest[0] > 2 * table.side.step:
        end = last_day(origin_starts(table.side)[-1] + table.side.step).isoformat()
        raise Question(
            "Every origin runs to the same age, so the later dates may be hindsight or "
            f"projections. Give the valuation to cut at, such as valuation={end}, or "
            "valuation=all if every cell is known today.",
            table.cell(),
            [
                Answer(f"Value it at {end}", {"valuation": end}),
                Answer("Every cell is known today", {"valuation": "all"}),
            ],
        )


def _prior_at_last_age(
    table: HeadedCells, ages: Floats, numbers: Floats
) -> tuple[HeadedCells, Floats]:
    """A Prior row mixes many ages at each date, so only its latest amount is of use."""
    ages = ages.copy()
    ages[0] = 0
    ages[0, np.flatnonzero(numbers[0])[-1:]] = ages[1:].max()
    note = f"'{table.side.labels[0]}' is taken at the last age, and gives no link ratios."
    return table.noting(note), ages
