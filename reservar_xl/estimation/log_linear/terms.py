"""The terms of a trend model: changes of level by origin, and of slope by age and calendar."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from reservar_xl.core.arrays import Floats, Ints, label
from reservar_xl.core.errors import InputError, suggestion
from reservar_xl.core.options import Option, shown
from reservar_xl.core.triangle import Triangle

Breaks = tuple[str, ...]
ALL, NONE = ("all",), ("none",)


def _breaks(value: Any) -> Breaks:
    items = value.split(",") if isinstance(value, str) else np.ravel(np.array(value, dtype=object))
    names = tuple(name for item in items if (name := shown(item).strip()))
    word = tuple(name.lower() for name in names)
    return word if word in (ALL, NONE) else names or NONE


def _option(help: str) -> Option:
    return Option(help, "all, none or a list such as 2019, 2021", _breaks, "list")


OriginBreaks = Annotated[Any, _option("The origins at which a new level starts.")]
AgeBreaks = Annotated[Any, _option("The ages from which a new development trend runs.")]
CalendarBreaks = Annotated[
    Any, _option("The periods, named as origins, from which a new calendar trend runs.")
]


@dataclass(frozen=True, eq=False)
class Term:
    """A column of the regression, as origins x ages. The user named it if it is ``required``.

    A change of level has built up over ``span`` origin periods, more than 1 after missing origins.
    """

    direction: str
    name: str
    values: Floats
    required: bool = False
    span: float = 1.0


def calendar_periods(triangle: Triangle) -> Floats:
    """Each cell's time in origin periods, from the last age in the first origin's own period."""
    calendar = triangle.calendar
    since = calendar.times - calendar.times.min() + calendar.period_months
    return np.asarray(since / calendar.origin_months - 1)


def trend_terms(
    triangle: Triangle, origin_breaks: Breaks, age_breaks: Breaks, calendar_breaks: Breaks
) -> list[Term]:
    """A level and a development trend, then a change at each break."""
    calendar = triangle.calendar
    steps = (calendar.ages - calendar.ages[0]) / calendar.period_months
    w, d = np.meshgrid(calendar.positions, steps, indexing="ij")
    order = np.argsort(calendar.positions)
    origins, places = [triangle.origins[row] for row in order], calendar.positions[order]
    ages = [label(age) for age in triangle.ages]
    terms = [Term("base", "level", np.ones(triangle.shape)), Term("base", "development trend", d)]
    for at in _positions("age_breaks", age_breaks, ages[:-1]):
        if at:
            name = f"change of trend from age {ages[at]}"
            terms.append(Term("age", name, np.maximum(d - steps[at], 0), age_breaks != ALL))
    for at in _positions("origin_breaks", origin_breaks, origins):
        if at:
            name = f"change of level at origin {origins[at]}"
            span = places[at] - places[at - 1]
            terms.append(Term("origin", name, 1.0 * (w >= places[at]), origin_breaks != ALL, span))
    t = calendar_periods(triangle)
    for at in _positions("calendar_breaks", calendar_breaks, origins[:-1]):
        name = f"change of calendar trend from {origins[at]}" if at else "calendar trend"
        since = np.maximum(t - places[at], 0) if at else t
        terms.append(Term("calendar", name, since, calendar_breaks != ALL))
    return terms


def _positions(option: str, breaks: Breaks, labels: Sequence[object]) -> Ints:
    names = [str(each) for each in labels]
    if breaks in (ALL, NONE):
        return np.arange(len(names) * (breaks == ALL))
    for name in breaks:
        if name not in names:
            raise InputError(
                f"'{option}' cannot have a break at '{name}'. {suggestion(name, names)}"
            )
    return np.unique([names.index(name) for name in breaks])
