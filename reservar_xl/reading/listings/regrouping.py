"""A change of period: a monthly or quarterly triangle as one of longer origins and ages."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from reservar_xl.core.calendar.dating import Dating
from reservar_xl.core.calendar.labels import marks
from reservar_xl.core.calendar.words import FISCAL
from reservar_xl.core.errors import InputError, listing, located
from reservar_xl.core.options import checked_options, options_of
from reservar_xl.core.triangle import Triangle, TriangleLike, as_triangle
from reservar_xl.reading.listings.dating.grid import PERIOD_NAMES, PeriodGrid, steps_of
from reservar_xl.reading.listings.options import PERIOD_MONTHS, Grouping, PeriodName

if TYPE_CHECKING:
    from reservar_xl.reading.detect.located import Reading

_LISTINGS_ONLY = ("cap", "first_origin", "case_reserves", "recoveries", "dates", "columns", "where")


def change_period(
    triangle: TriangleLike,
    period: PeriodName = "year",
    *,
    age_period: PeriodName | None = None,
    year_start: int | None = None,
) -> Triangle:
    """The triangle with origins of a month, quarter, half_year or year, at the same valuation.

    The ages step by ``age_period``, or else by the period. They are counted back from the
    valuation, so that a June valuation gives 6, 18, 30 and the latest diagonal is kept.

    Parameters:
        period: The length of the new origins.
        age_period: The step between the new ages.
        year_start: The month in which a year starts: 7 for July to June.

    >>> halves = Triangle(
    ...     [[1, 3, 4, 5], [2, 5, 7, None], [1, 2, None, None], [3, None, None, None]],
    ...     ["2023H1", "2023H2", "2024H1", "2024H2"],
    ... )
    >>> years = change_period(halves, "year")
    >>> years.origins, years.ages, years.values.tolist()
    ((2023, 2024), (12, 24), [[5.0, 12.0], [5.0, nan]])
    """
    given = checked_options(options_of(Grouping), {"period": period, "age_period": age_period})
    start = Dating.of({"year_start": year_start}).year_start
    return _regrouped(as_triangle(triangle), Grouping(**given), start)


def regrouped(triangle: Triangle, how: Reading) -> Triangle:
    """The triangle in the periods that the reader's options ask for, if they ask."""
    if unused := [name for name in _LISTINGS_ONLY if getattr(how, name) is not None]:
        raise InputError(
            f"'{unused[0]}' is for a listing of claims, and this is a triangle. Leave it out.",
            triangle.cell(0, 0),
        )
    if not (how.period or how.age_period):
        return triangle
    with located(triangle.cell(0, 0)):
        return _regrouped(_by_its_labels(triangle, how), how, how.year_start)


def _by_its_labels(triangle: Triangle, how: Reading) -> Triangle:
    """Beside ``period``, ``year_start`` is that of the new years, and 2019Q1 starts in January."""
    was, label = triangle.calendar, str(triangle.origins[-1])
    mark = next((each for each in marks(label) if each.style in ("quarter", "half")), None)
    if not (how.year_start and mark and was.dated) or re.search(FISCAL, label.lower()):
        return triangle
    late = was.starts[-1] - mark.at
    return triangle.but(
        calendar=replace(was, starts=was.starts - late, valuation=was.valuation - late)
    )


def _regrouped(triangle: Triangle, how: Grouping, year_start: int | None) -> Triangle:
    was = triangle.calendar
    length, starts = round(was.origin_months), was.starts.round().astype(int)
    period = PERIOD_MONTHS[how.period] if how.period else length
    step = steps_of(period, how.age_period)
    if period == length and step == was.period_months and (year_start is None or length == 12):
        return triangle
    if not was.known:
        raise InputError(
            "The labels do not say how long the origins are. Give origin_months, or label them "
            "as in 2019Q3."
        )
    if period % length or step % was.period_months:
        raise InputError(
            f"Origins of {length} months and ages every {was.period_months:g} cannot be split. "
            "Give longer periods, or make the triangle from a listing of claims."
        )
    start = int(starts.min()) % length if was.dated else int(starts.min())
    start = year_start - 1 if year_start and was.dated else start
    if ((starts - start) % length).any():
        raise InputError(f"No origin starts in month {start + 1}. Give another year_start.")
    first = int(starts.min() - (starts.min() - start) % period)
    count = int(starts.max() - first) // period + 1
    shift = 0 if was.dated else 12 - first  # so that undated years are numbered from 1
    grid = PeriodGrid(first + shift, count, period, step, round(was.valuation) + shift, was.basis)
    sums, held = _sums(triangle, grid, starts + shift)
    notes = [f"The triangle is regrouped by {PERIOD_NAMES[period].replace('_', '-')}."]
    warnings = list(triangle.warnings)
    if held:
        notes.append(f"Origins beyond the last age stay at their last amounts: {listing(held)}.")
    short = np.bincount((starts - first) // period, minlength=count)[:-1] < period // length
    if part := [grid.labels[at] for at in np.flatnonzero(short)]:
        warnings.append(f"The triangle covers only part of origin {listing(part)}.")
    more: dict[str, Any] = {"notes": (*triangle.notes, *notes), "warnings": warnings}
    if was.dated:
        result = grid.triangle(sums, triangle.kind, **more)
    else:
        more |= {"origin_months": period, "period_months": step, "origin_basis": was.basis}
        result = Triangle(sums, None, grid.ages.tolist(), kind=triangle.kind, **more)
    if not np.isclose(result.latest.sum(), triangle.latest.sum()):
        raise InputError(
            f"Not every origin has an amount at the valuation, so the latest amounts would total "
            f"{result.latest.sum():,.2f} and not {triangle.latest.sum():,.2f}. Fill in the latest "
            "diagonal."
        )
    return result


def _sums(triangle: Triangle, grid: PeriodGrid, starts: Any) -> tuple[Any, list[object]]:
    """Each new cell is the sum of its origins at one date, and blank if one of them is."""
    values, ages = triangle.by_age()
    months = np.array(ages, dtype=float) if triangle.interim is not None else triangle.calendar.ages
    sums = np.zeros(grid.observed.shape)
    held: list[object] = []
    for row, start in enumerate(starts):
        at = (start - grid.first) // grid.period
        wanted = (grid.times[at] - start)[grid.observed[at]]
        if triangle.empty[row]:
            continue
        columns = np.abs(wanted[:, None] - months).argmin(axis=1)
        amounts = np.where(np.abs(months[columns] - wanted) < 0.01, values[row, columns], np.nan)
        beyond = wanted > months[-1]
        amounts = np.where(beyond, values[row, -1], np.where(wanted <= 0, 0, amounts))
        held += [triangle.origins[row]] * bool(beyond.any())
        sums[at, : len(amounts)] += amounts
    # Ages that no origin has reached in the original would show a development of exactly nil.
    reached = np.searchsorted(grid.ages, months[-1] + grid.period - triangle.calendar.origin_months)
    return np.where(grid.observed & (np.arange(len(grid.ages)) <= reached), sums, np.nan), held
