"""A triangle's ages, and the same amounts on other ages or at an earlier date.

The methods of ``Triangle`` with these names say what each gives.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from reservar_xl.core.arrays import Bools, Floats, floats
from reservar_xl.core.errors import InputError, ModelError
from reservar_xl.core.frames import age_mark

if TYPE_CHECKING:
    from reservar_xl.core.triangle import Triangle


def from_valuation(triangle: Triangle) -> Triangle:
    was = triangle.calendar
    ages = np.append(was.ages[0] - was.period_months, was.ages) + was.stub_months
    ages = ages[ages > 0]
    rows = np.arange(triangle.shape[0])
    at = rows, np.abs(was.latest_ages[:, None] - ages).argmin(axis=1)
    values = np.full((len(rows), len(ages)), np.nan)
    values[at] = triangle.interim
    return triangle.but(
        values=values,
        ages=checked_ages(ages, len(ages)),
        interim=None,
        source=triangle.source and triangle.source.of_interim(values.shape, at),
        calendar=replace(was, ages=ages, stub_months=0.0),
    )


def keeping(triangle: Triangle, cells: Bools) -> Triangle:
    known = triangle.observed & cells
    if not known.any():
        raise ModelError("Nothing is left of the triangle at so early a valuation.")
    valuation = float(triangle.calendar.times[known].max())
    starts = triangle.calendar.starts
    rows = np.flatnonzero(starts <= starts[known.any(axis=1)].max())
    columns = np.arange(np.flatnonzero(known.any(axis=0))[-1] + 1)
    at = np.ix_(rows, columns)
    return type(triangle)(
        np.where(known, triangle.values, np.nan)[at],
        [triangle.origins[row] for row in rows],
        triangle.ages[: len(columns)],
        kind=triangle.kind,
        source=triangle.source and triangle.source.taken(at),
        calendar=replace(
            triangle.calendar.at(valuation),
            starts=starts[rows],
            ages=triangle.calendar.ages[columns],
        ),
    )


def extended(triangle: Triangle, steps: int) -> Triangle:
    more = triangle.later_ages[: max(steps + 1 - triangle.shape[1], 0)]
    if not more or triangle.interim is not None:
        return triangle
    ages, wider = (*triangle.ages, *more), ((0, 0), (0, len(more)))
    unit = (
        triangle.age_unit
        if triangle.ages[1:]
        else triangle.calendar.period_months / (more[0] - ages[0])
    )
    months = triangle.calendar.ages[-1] + (np.array(more) - triangle.ages[-1]) * unit
    return triangle.but(
        values=np.pad(triangle.values, wider, constant_values=np.nan),
        ages=ages,
        later_ages=triangle.later_ages[len(more) :],
        source=triangle.source and triangle.source.widened(len(more)),
        calendar=replace(triangle.calendar, ages=np.append(triangle.calendar.ages, months)),
    )


def by_age(triangle: Triangle) -> tuple[Floats, tuple[float, ...]]:
    if triangle.interim is None:
        return triangle.values, triangle.ages
    calendar = triangle.calendar
    rows = np.flatnonzero(~np.isnan(triangle.interim))
    ages = np.union1d(calendar.ages, calendar.latest_ages[rows])
    values = np.full((triangle.shape[0], len(ages)), np.nan)
    values[:, np.searchsorted(ages, calendar.ages)] = triangle.values
    values[rows, np.searchsorted(ages, calendar.latest_ages[rows])] = triangle.interim[rows]
    return values, checked_ages(ages, len(ages))


def frame_ages(values: object) -> tuple[float, ...] | None:
    """The ages that head a DataFrame, which tell its calendar, unless they are mere names."""
    found = [age_mark(each) for each in getattr(values, "columns", ())]
    ages = [mark.at for mark in found if mark]
    if not ages or len(ages) < len(found) or (np.diff(ages) <= 0).any():
        return None
    return checked_ages(ages, len(ages))


def checked_ages(ages: Iterable[Any] | None, count: int) -> tuple[float, ...]:
    if ages is None:
        return tuple(range(1, count + 1))
    array = floats(list(ages), "The ages")
    if array.shape != (count,):
        raise InputError(f"There are {array.size} ages for {count} columns. Give one each.")
    if not np.isfinite(array).all() or (np.diff(array) <= 0).any():
        raise InputError("The ages must rise from left to right. Put the earliest age first.")
    return tuple(int(age) if age.is_integer() else age for age in array.tolist())
