"""The date at which a listing is valued, and the grid of origins and ages that it then fills."""

from itertools import pairwise

import numpy as np

from reservar_xl.core.arrays import Bools
from reservar_xl.core.errors import InputError
from reservar_xl.reading.convert.amounts import as_number
from reservar_xl.reading.detect.located import Reading
from reservar_xl.reading.listings.account import Account, counted, question, rows_named
from reservar_xl.reading.listings.columns.roles import Roles
from reservar_xl.reading.listings.dating import dates
from reservar_xl.reading.listings.dating.dates import Stamps, When, day_of
from reservar_xl.reading.listings.dating.grid import PERIOD_NAMES, PeriodGrid, steps_of
from reservar_xl.reading.listings.dating.timing import Timing
from reservar_xl.reading.listings.options import PERIOD_MONTHS

_EVERYTHING = "all"
# A listing is taken to run on to a period's end if fewer rows than this are then missing.
_MISSING_ROWS = 5
# Later rows are strays if they come at less than this fraction of the rate before them.
_STRAY = 1 / 12
# A listing that stops by this day of a month was more likely drawn for the month before.
_EARLY_DAYS = 15


def valuation_of(
    roles: Roles, timing: Timing, time: When, sound: Bools, how: Reading, account: Account
) -> int:
    """The stamp of the last day that counts. ``sound`` marks the rows with usable dates."""
    given = how.valuation or how.valuation_date
    ends = time.ends
    stamps = ends[sound]
    last = int(stamps.max())
    if given and given.lower() != _EVERYTHING:
        cut = _named(given, timing)
        is_later = time.is_dated and cut // 32 > last // 32 and _are_missing(stamps, cut, 8)
        if is_later or cut // 32 >= last // 32 + max(12, time.months):
            account.warnings.append(
                f"The valuation is well after the last row, of {_shown(last, time)}, and nothing "
                "is taken as paid in between. Check that the listing is complete."
            )
    elif timing.as_at and timing.as_at >= last:
        cut = timing.as_at
    else:
        if not given and time.is_dated:
            _refuse_strays(roles, timing, ends, sound)
        cut = last if time.months else _likeliest_end(stamps, how)
        if not time.months and cut // 32 > last // 32:
            account.warnings.append(
                f"The last row is dated {day_of(last)}, and the listing is taken to be complete "
                f"to {day_of(cut)}. If it is not, give 'valuation'."
            )
        elif not time.months and _are_missing(stamps, cut, 8):
            if not given and last % 32 <= _EARLY_DAYS and stamps.min() <= cut - 32:
                raise question(
                    f"The last row is dated {day_of(last)}, so most of that month is missing.",
                    roles.rows.cell(int(np.argmax(sound & (ends == last))), timing.columns[1] or 0),
                    "valuation",
                    {
                        str(day_of(cut - 32)): "it is valued at the end of the month before",
                        _EVERYTHING: "that month is to count as whole",
                    },
                )
            account.warnings.append(
                f"The last row is dated {day_of(last)}, so that month may be incomplete. To leave "
                f"it out, give valuation={day_of(cut - 32)}."
            )
        return cut
    if time.is_dated and not dates.is_month_end(cut):
        account.warnings.append(
            f"The valuation {day_of(cut)} is not a month's end, and that month counts as whole."
        )
        return cut
    return cut | 31


def _shown(stamp: int, time: When) -> str:
    return str(day_of(stamp)) if time.is_dated else f"period {stamp // 32 // 12}"


def _named(text: str, timing: Timing) -> int:
    if not timing.origin.is_dated and (number := as_number(text)) is not None:
        return (int(number) * 12 + 11) * 32 + 31
    found = dates.readings(text, serials=True)
    ends = [each for each in found.values() if dates.is_month_end(each[0])]
    moment = found.get("") or next(iter(ends), None) or found.get(timing.order)
    moment = moment or (next(iter(found.values())) if len(set(found.values())) == 1 else None)
    if moment is None:
        raise InputError(
            f"'valuation' cannot be '{text}'. Give a date such as 2025-12-31, or a period such as "
            "2025 or 2025Q2."
        )
    start, months = moment
    return start + 32 * months - 2 if months else start


def _are_missing(stamps: Stamps, end: int, days_allowed: int = 3) -> bool:
    """Whether rows would be expected between the last one and ``end``, at the last year's rate."""
    last = int(stamps.max())
    a_day = np.count_nonzero(stamps > last - 12 * 32) / min(365, last - int(stamps.min()) + 1)
    gap = (day_of(end) - day_of(last)).days - days_allowed
    return bool(gap * a_day > _MISSING_ROWS)


def _likeliest_end(stamps: Stamps, how: Reading) -> int:
    """The end of the year, half or quarter of the last row if the rows may run to it."""
    month, start = int(stamps.max()) // 32, (how.year_start or 1) - 1
    for months in (12, 6, 3):
        end = (month + (start - 1 - month) % months) * 32 + 31
        if months <= PERIOD_MONTHS[how.period or "year"] and not _are_missing(stamps, end):
            return end
    return month * 32 + 31


def _refuse_strays(roles: Roles, timing: Timing, ends: Stamps, sound: Bools) -> None:
    """A few rows dated after all the others would move the valuation, and so every origin's age."""
    months = ends[sound] // 32
    first = int(months.min())
    counts = np.bincount(months - first)
    filled, later = np.flatnonzero(counts), counts[::-1].cumsum()[::-1]
    spacing = int(np.median(np.diff(filled))) if len(filled) > 1 else 1
    for at, following in pairwise(filled.tolist()):
        expected = counts[max(at - 11, 0) : at + 1].sum() / 12 * (filled[-1] - at)
        ends_here = following - at > spacing or counts[at] > 20 * later[following]
        if not (ends_here and later[following] < _STRAY * expected):
            continue
        cut = (first + at) * 32 + 31
        if not (timing.time and timing.time.months):
            cut = _likeliest_end(ends[sound & (ends <= cut)], Reading())
        if (strays := sound & (ends > cut)).any():
            raise question(
                f"The listing all but ends at {day_of(cut)}, yet has "
                f"{counted(int(strays.sum()), 'row')} dated later "
                f"({rows_named(roles.rows, strays)}).",
                roles.rows.cell(int(strays.argmax()), timing.columns[1] or 0),
                "valuation",
                {str(day_of(cut)): "it is valued then", _EVERYTHING: "those dates are right"},
            )


def grid_of(
    roles: Roles, timing: Timing, time: When, used: Bools, cut: int, how: Reading
) -> PeriodGrid:
    origin, valuation = timing.origin, cut // 32 + 1
    months = origin.starts[used] // 32
    oldest, newest = int(months.min()), int(months.max())
    if not origin.is_dated and (how.period or how.age_period or how.year_start):
        raise InputError(
            "The periods are only numbered, so they cannot be regrouped. Give them as dates, or "
            "as periods such as 2019Q3.",
            roles.rows.cell(None, timing.columns[0]),
        )
    finest = max(origin.months, 1)
    if how.period:
        period = PERIOD_MONTHS[how.period]
    elif origin.months > 1:
        period = max(origin.months, time.months)
    else:
        fitting = (n for n in (12, 3) if newest // n > oldest // n)
        period = max(next(fitting, 1), time.months, PERIOD_MONTHS[how.age_period or "month"])
    step = steps_of(period, how.age_period)
    start = how.year_start - 1 if how.year_start else oldest % finest
    if period % finest or (oldest - start) % finest:
        raise InputError(
            f"{roles.heading(timing.columns[0])} gives only periods of {finest} months, which do "
            f"not make up those asked for. Give period={PERIOD_NAMES.get(finest, 'year')} or "
            "longer, starting with one of them.",
            roles.rows.cell(None, timing.columns[0]),
        )
    if time.months and (
        step % time.months or (int(time.ends[used].max()) // 32 + 1 - valuation) % time.months
    ):
        raise InputError(
            f"The amounts are dated only to periods of {time.months} months. Give periods at "
            "least that long, and a valuation at the end of one.",
            roles.rows.cell(None, timing.columns[1] or 0),
        )
    first = oldest - (oldest - start) % period
    count = (newest - first) // period + 1
    return PeriodGrid(first, count, period, step, valuation, timing.basis, origin.is_dated)
