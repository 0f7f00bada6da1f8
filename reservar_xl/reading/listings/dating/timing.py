"""When each row of a listing arose and was booked, and when the listing was valued."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from reservar_xl.core.arrays import Bools
from reservar_xl.core.calendar.calendar import OriginBasis
from reservar_xl.core.calendar.labels import marks
from reservar_xl.core.errors import InputError, listing
from reservar_xl.reading.convert.amounts import as_number
from reservar_xl.reading.detect.located import Reading
from reservar_xl.reading.listings.account import Account, question
from reservar_xl.reading.listings.columns.clues import EVENTS, is_numbered, numbers_of
from reservar_xl.reading.listings.columns.headings import ORIGINS, says, unit_of
from reservar_xl.reading.listings.columns.roles import Roles
from reservar_xl.reading.listings.dating import dates
from reservar_xl.reading.listings.dating.dates import DAY_FIRST, MONTH_FIRST, NONE, When

_EPOCH_MONTH = 1970 * 12


@dataclass(frozen=True, eq=False)
class Timing:
    """``time`` is when each row's amounts were booked or valued; None if no column says.

    ``columns`` are those of the origin and the time. ``as_at`` is a date that every row gives
    as its valuation.
    """

    basis: OriginBasis
    origin: When
    time: When | None
    columns: tuple[int, int | None]
    accident: When | None
    report: When | None
    closed: When | None
    as_at: int | None
    order: str

    @property
    def too_early(self) -> Bools:
        """The rows booked before their accident."""
        if self.time is None:
            return np.zeros(len(self.origin.starts), dtype=bool)
        event = self.accident or (self.origin if self.basis == "underwriting" else None)
        ends = self.time.ends
        return (ends >= 0) & (ends < event.starts) if event else np.zeros(len(ends), dtype=bool)


def timing_of(roles: Roles, how: Reading, account: Account) -> Timing:
    first = next((each for each in ORIGINS if roles.all(each)), "accident")
    basis: Any = how.origin_basis or first
    if not roles.all(basis):
        raise InputError(
            f"No column holds the {basis} date. Name it, as in columns={basis}:HEADING. The "
            f"headings are: {listing([each.heading for each in roles.rows.columns], 20)}.",
            roles.rows.cell(None),
        )
    order = how.dates or dates.order_of(roles.rows, roles.all(*EVENTS))
    if order is None:
        order = _unforced_order(roles, basis, how)
    if order:
        account.notes.append(f"Dates in text are read {order.replace('_', ' ')}.")
    for at in roles.all(*EVENTS):
        if dates.looks_swapped(roles.rows[at]):
            account.warnings.append(
                f"{roles.heading(at)} mixes dates with text, and no date has a day above 12. Excel "
                "may have swapped days and months when it opened the file. Read the original file."
            )
    return _timing(roles, basis, how, order, account)


def _unforced_order(roles: Roles, basis: OriginBasis, how: Reading) -> str:
    """The order of day and month under which nothing is paid before its accident."""
    early = {
        order: int(_timing(roles, basis, how, order, Account()).too_early.sum())
        for order in (DAY_FIRST, MONTH_FIRST)
    }
    if min(early.values()) == 0 and max(early.values()) > 2:
        return min(early, key=early.__getitem__)
    raise question(
        "No date has a day above 12, so the order of day and month is not clear.",
        roles.rows.cell(0, roles.all(basis)[0]),
        "dates",
        {DAY_FIRST: "03/04 is 3 April", MONTH_FIRST: "03/04 is March 4"},
    )


def _timing(roles: Roles, basis: OriginBasis, how: Reading, order: str, account: Account) -> Timing:
    def read(at: int) -> When:
        column = roles.rows[at]
        if is_numbered(column):
            column = column.coded()
            starts = [int(each) * 12 * 32 + 1 if each >= 0 else NONE for each in numbers_of(column)]
            return When(column.mapped(starts, NONE, np.int32), 12, is_dated=False)
        found = dates.when(column, order)
        if at in roles.parts:
            part, months = roles.parts[at]
            return dates.with_part(found, roles.rows[part], months)
        return found

    at = roles.all(basis)[0]
    origin = _from_year_start(roles, at, read(at), how, account)
    events: dict[str, When] = {basis: origin}
    for role in ("accident", "report", "closed"):
        if role != basis and (column := roles.first(role)) is not None:
            events[role] = read(column)
    as_at, booked = None, None
    for column in roles.all("valuation"):
        stamps = read(column).ends
        if len(np.unique(stamps[stamps >= 0])) == 1:
            as_at = int(stamps.max())
        elif booked is None:
            booked = column
    booked = next(iter([*roles.all("transaction"), *[booked] * (booked is not None)]), None)
    booked = roles.first("calendar", "age") if booked is None else booked
    time = None
    if booked is not None and roles.of(booked) == "age":
        time = _after_lag(roles, booked, events.get("accident", origin), account)
    elif booked is not None:
        time = _in_years_of(origin, read(booked), roles, booked)
        time = _as_at_first(time, origin) if roles.of(booked) == "valuation" else time
    if time and time.is_dated != origin.is_dated:
        raise InputError(
            f"Of {roles.heading(at)} and {roles.heading(booked or 0)}, one has dates and the other "
            "only numbers. If the numbers are ages, give columns=age:HEADING.",
            roles.rows.cell(None, at),
        )
    known = {role: each for role, each in events.items() if each.is_dated == origin.is_dated}
    accident, report, closed = map(known.get, ("accident", "report", "closed"))
    return Timing(basis, origin, time, (at, booked), accident, report, closed, as_at, order)


def _moved(when: When, months: int) -> When:
    return replace(when, starts=np.where(when.starts < 0, when.starts, when.starts + 32 * months))


def _from_year_start(roles: Roles, at: int, origin: When, how: Reading, account: Account) -> When:
    """Years that are only named, as 2019 or 2019/20, start in the month that the user gives."""
    sample = [mark.style for each in roles.rows[at].sample for mark in marks(each)[:1]]
    if origin.months != 12 or not origin.is_dated or "date" in sample:
        return origin
    if how.year_start is None and "fiscal" in sample and not roles.all("age"):
        raise question(
            f"The years in {roles.heading(at)} do not say in which month they start.",
            roles.rows.cell(0, at),
            "year_start",
            {"7": "they start in July", "4": "they start in April", "10": "they start in October"},
        )
    if (how.year_start or 1) > 1:
        account.notes.append(f"Each year in {roles.heading(at)} is named for the one it starts in.")
    return _moved(origin, (how.year_start or 1) - 1)


def _in_years_of(origin: When, time: When, roles: Roles, at: int) -> When:
    """Years of payment that are only named start in the same month as the years of origin."""
    is_named = not any(m.style == "date" for v in roles.rows[at].sample for m in marks(v))
    if time.months == origin.months == 12 and is_named and time.is_dated:
        return _moved(time, int(origin.starts.max()) // 32 % 12)
    return time


def _as_at_first(time: When, origin: When) -> When:
    """A valuation on the 1st closes the month before, unless it takes in claims from that day."""
    known = time.starts >= 0
    if not time.months or (origin.starts >= time.starts)[known].any():
        return time
    return _moved(time, -time.months)


def _after_lag(roles: Roles, at: int, origin: When, account: Account) -> When:
    """The period of each row, from its origin and a lag in days, months, quarters or years."""
    column = roles.rows[at].coded()
    found = [next((m for m in marks(v) if m.style == "number"), None) for v in column.values]
    lags = column.mapped(
        [m.at if m else as_number(v) for m, v in zip(found, column.values, strict=True)],
        None,
        float,
    )
    known = (origin.starts >= 0) & ~np.isnan(lags)
    lags, months = np.where(known, lags, 0), np.maximum(origin.starts, 0) // 32
    if says(column.heading, "day") and origin.is_dated:
        days = (months - _EPOCH_MONTH).astype("M8[M]").astype("M8[D]")
        days = days + (origin.starts % 32 - 1 + lags).astype(int)
        month = days.astype("M8[M]")
        stamps = (month.astype(int) + _EPOCH_MONTH) * 32 + (days - month).astype(int) + 1
        return When(np.where(known, stamps, NONE).astype(np.int32), 0)
    distinct = np.unique(lags[known & (lags >= 0)])
    if not len(distinct):
        raise InputError(f"{roles.heading(at)} holds no ages. Fill it in.", roles.rows.cell(0, at))
    unit = unit_of(column.heading) or max((m.months for m in found if m), default=0)
    step = int(np.gcd.reduce(np.diff(distinct).astype(int))) if len(distinct) > 1 else 1
    if step % 3 == 0 and unit in (0, 1) and origin.is_dated:
        step, first = int(np.gcd(step, 12)), "ages in months"
        starts = months - months % (origin.months or 12) * (not origin.months)
        ends = starts + lags + step * (distinct[0] == 0)
    else:
        span = int(months[known].max() - months[known].min()) + 1
        step = (unit or _likeliest_unit(origin, span, distinct[-1])) if origin.is_dated else 12
        if step == 12 and (distinct % 1 == 0.5).any():
            lags, step = lags * 2, 6
        base = int(distinct[0] > 0)
        first = f"periods of {step} month{'s' * (step > 1)}, counted from {base}"
        starts = months if origin.months >= step else months - months % step
        ends = starts + (np.ceil(lags) + 1 - base) * step
    if origin.is_dated:
        account.notes.append(f"{roles.heading(at)} is read as {first}.")
    stamps = np.where(known, np.maximum(ends - step, 0) * 32 + 1, NONE)
    return When(stamps.astype(np.int32), step, origin.is_dated)


def _likeliest_unit(origin: When, span: int, longest: float) -> int:
    """The origins' own length, unless the longest lag would then be far beyond their span."""
    usual = origin.months or 12
    if span <= usual or longest * usual < 2.5 * (span + usual):
        return usual
    return min((6, 3, 1), key=lambda unit: abs(np.log(longest * unit / (span + usual))))
