"""Telling the past from the future: which cells lie on or before the latest diagonal."""

from dataclasses import dataclass

import numpy as np

from reservar_xl.core.arrays import Bools, Floats
from reservar_xl.core.calendar.dating import Dating
from reservar_xl.core.calendar.labels import marks
from reservar_xl.core.errors import Answer, InputError, Question, suggestion
from reservar_xl.reading.convert.orientation import origin_starts, valuation_ends
from reservar_xl.reading.detect.table import HeadedCells

EVERYTHING = "all"
_ROUNDING = 1e-6


@dataclass(frozen=True, eq=False)
class Clock:
    """When each cell was valued, counted in origin periods from the first origin's start."""

    starts: Floats
    ages: Floats

    @property
    def times(self) -> Floats:
        return self.starts[:, None] + self.ages


def clock(table: HeadedCells, numbers: Floats, dating: Dating | None = None) -> Clock:
    side, heading = table.side, table.heading
    starts = origin_starts(side)
    starts = (starts - starts[0]) / (side.step if side.dated else 1)
    given = np.array([mark.at for mark in heading.marks] or range(1, len(heading) + 1), dtype=float)
    steps = (given - given[0]) / heading.step
    unit: float = heading.marks[0].months if heading.marks else 0
    unit = unit or (1 if heading.step in (3, 6, 12) else 0)
    if dating and dating.period_months:
        unit = dating.period_months / heading.step
    length = side.step if side.in_time else dating and dating.origin_months
    if unit and length:
        first = given[0] or heading.step
        return Clock(starts, (first + steps * heading.step) * unit / length)
    # Ages that are merely numbered: each origin's lead over the next shows their length.
    per_origin = 1.0
    if len(heading) > len(side) + 2:
        has_claims = np.nan_to_num(numbers) != 0
        rows = np.flatnonzero(has_claims.any(axis=1))
        last = steps[len(steps) - 1 - has_claims[rows, ::-1].argmax(axis=1)]
        leads = (-np.diff(last) / np.diff(starts[rows]))[last[:-1] != last[1:]]
        per_origin = max(1.0, round(float(np.median(leads)))) if len(leads) else 1.0
    return Clock(starts, (steps + 1) / per_origin)


def valuation_month(table: HeadedCells, valuation: str) -> float:
    """The month after the valuation that an option names."""
    found = [mark for mark in marks(valuation) if mark.in_time]
    styles = {mark.style for mark in (*table.side.dated[:1], *table.heading.dated[:1])}
    found.sort(key=lambda mark: mark.style not in styles)
    if not found:
        raise InputError(
            f"'valuation' cannot be '{valuation}'. Give a date such as 2025-12-31, a period such "
            f"as 2025 or 2025Q2, or {EVERYTHING}."
        )
    parts = [
        mark for mark in (*table.side.dated[:1], *table.heading.dated[:1]) if mark.style == "part"
    ]
    if found[0].is_bare and parts:
        year, number = divmod(found[0].at, 12)
        return year * 12 + (number + 1) * parts[0].months
    return found[0].end


def cut_columns(table: HeadedCells, valuation: str) -> HeadedCells:
    """A table of valuation dates, without those after the one given."""
    named = [str(each).lower() for each in table.heading.labels]
    ends = valuation_ends(table)
    origins = [str(each).lower() for each in table.side.labels if table.side.in_time]
    if valuation.lower() in named:
        end = ends[named.index(valuation.lower())]
    elif valuation.lower() in origins and table.side.dated[0].style in ("year", "fiscal"):
        end = origin_starts(table.side)[origins.index(valuation.lower())] + 12
    else:
        end = valuation_month(table, valuation)
    if not (ends <= end).any():
        raise InputError(f"Every amount is later than valuation={valuation}. Give a later one.")
    return table.taken(None, np.flatnonzero(ends <= end).tolist())


def before(table: HeadedCells, time: Clock, valuation: str) -> Bools:
    """The cells valued no later than an origin's end, or than a date."""
    side = table.side
    named = [str(each).lower() for each in side.labels or range(1, len(side) + 1)]
    if valuation.lower() in named:
        limit = time.starts[named.index(valuation.lower())] + 1
    elif side.in_time:
        limit = (valuation_month(table, valuation) - origin_starts(side)[0]) / side.step
    else:
        raise InputError(
            f"These origins have no dates, so 'valuation' must name the last of them to keep. "
            f"{suggestion(valuation, named)}"
        )
    kept = time.times <= limit + _ROUNDING
    if not kept.any():
        raise InputError(f"Every amount is later than valuation={valuation}. Give a later one.")
    return kept


def past(table: HeadedCells, time: Clock, numbers: Floats, cumulative: bool, sure: bool) -> Bools:
    """The cells up to the latest diagonal: that of the last amount which is not a filler zero.

    Unless the user is ``sure`` of the valuation, a filled-in lower half is refused.
    """
    times, known = time.times, ~np.isnan(numbers)
    claims = known & (numbers != 0)
    if not known.any():
        raise InputError("The table holds no amounts. Point at the triangle.", table.cell())
    now = times[claims if claims.any() else known].max()
    newest_end = time.starts[-1] + max(1.0, time.ages[0])
    # Zeros that end in a diagonal of their own, with blanks beyond it, were entered as data.
    if times[known].max() <= newest_end + _ROUNDING < times.max():
        now = times[known].max()
    elif not cumulative:  # a zero increment is no sign of the future, short of the usual diagonal
        now = max(now, min(newest_end, times[0, -1], times[known].max()))
    inside = times <= now + _ROUNDING
    if not sure and claims.any() and now > newest_end + _ROUNDING:
        _check_overrun(table, times, claims, now, newest_end)
    return inside


def _check_overrun(
    table: HeadedCells, times: Floats, claims: Bools, now: float, newest_end: float
) -> None:
    """Amounts go on after the newest origin has ended: a run-off book, or not data at all."""
    later = claims & (times > newest_end + _ROUNDING)
    row, column = np.argwhere(later)[0].tolist()
    newest = table.side.labels[-1] if table.side.labels else len(table.side)
    cut = Answer(f"Value it at the end of {newest}", {"valuation": str(newest)})
    if now >= times.max() - _ROUNDING and later.sum() > 1 < len(times):
        raise Question(
            "The lower half is filled in, so projections cannot be told from actual amounts. "
            f"Give the valuation to cut it at, such as valuation={newest}, or "
            f"valuation={EVERYTHING} if every cell is actual."
            + " If this is a list with a row for each amount, head its columns Origin and Age."
            * (not table.heading.marks and len(table.side) > 2 * len(table.heading)),
            table.cell(row, column),
            [cut, Answer("Every cell is actual", {"valuation": EVERYTHING})],
        )
    on_diagonal = np.abs(times - now) <= _ROUNDING
    before_it = np.pad(claims, ((0, 0), (1, 0)))[:, :-1]
    stray = claims & on_diagonal & ~before_it
    if (claims & on_diagonal).sum() == 1 and stray.any() and later.sum() <= 2 < len(times):
        row, column = np.argwhere(stray)[0].tolist()
        raise Question(
            "This amount stands alone beyond the latest diagonal. Clear it, or give the "
            f"valuation, such as valuation={newest}.",
            table.cell(row, column),
            [cut],
        )
