"""Triangles of one book, such as its paid and incurred claims, share one exposure."""

from collections.abc import Sequence
from functools import reduce

from reservar_xl.core.calendar.calendar import Calendar
from reservar_xl.core.calendar.exposure import sharing_exposure
from reservar_xl.core.triangle import Triangle


def on_one_exposure(triangles: Sequence[Triangle]) -> list[Triangle]:
    """Each with any basis, earned share or reading of the premium that only another was given."""
    calendars = [each.calendar for each in triangles]
    shared = [reduce(sharing_exposure, calendars, own) for own in calendars]
    return [
        each if _said(calendar) == _said(each.calendar) else each.but(calendar=calendar)
        for each, calendar in zip(triangles, shared, strict=True)
    ]


def _said(calendar: Calendar) -> tuple[object, ...]:
    return calendar.basis, calendar.newest_earned, calendar.newest_premium
