"""Columns of dates and periods as stamps: 32 times the month since year 0, plus the day."""

import calendar
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from reservar_xl.core.calendar.labels import marks
from reservar_xl.core.calendar.words import month_number
from reservar_xl.core.errors import InputError
from reservar_xl.reading.listings.rows import CodedColumn, Rows, is_blank
from reservar_xl.reading.region import Value
from reservar_xl.reading.vocabulary import plain

Stamps = NDArray[np.int32]
# A stamp, and the months in the period that it starts: 0 for a date.
Moment = tuple[int, int]

NONE = -1
DAY_FIRST, MONTH_FIRST = "day_first", "month_first"
# Systems write 1 January 1900 or 31 December 9999 where they have no date.
_YEARS = range(1902, 2200)
_EPOCH = date(1899, 12, 30)
CLOCK = r"(?<=\d)[ T:]\s*\d\d?:\d\d.*$"
_ISO = re.compile(r"(\d{4})-(\d\d)-(\d\d)", re.ASCII)
_SLASHED = re.compile(r"(\d{1,4}) ?([-/.]) ?(\d\d?) ?\2 ?(\d{1,4})", re.ASCII)


@dataclass(frozen=True, eq=False)
class When:
    """Each row's stamp, or NONE. ``months`` is the length of the periods, or 0 for dates."""

    starts: Stamps
    months: int
    is_dated: bool = True

    @property
    def ends(self) -> Stamps:
        if not self.months:
            return self.starts
        return np.where(self.starts < 0, self.starts, self.starts + 32 * self.months - 2)


def stamp(day: date) -> int:
    return (day.year * 12 + day.month - 1) * 32 + day.day


def day_of(when: int) -> date:
    """The date of a stamp. Day 31 is the last of any month."""
    year, month = divmod(when // 32, 12)
    return date(year, month + 1, min(when % 32, calendar.monthrange(year, month + 1)[1]))


def is_month_end(when: int) -> bool:
    return (day_of(when) + timedelta(1)).day == 1


def readings(value: Value, serials: bool = False) -> dict[str, Moment]:
    """What an entry can mean: under "" if it has one meaning, or else under each order.

    >>> {order: day_of(at) for order, (at, _) in readings("13/04/19 10:30").items()}
    {'day_first': datetime.date(2019, 4, 13)}
    >>> readings("2019 S2") == readings("H2 2019"), readings("Total")
    (True, {})
    """
    if isinstance(value, datetime):
        return _day("", value.year, value.month, value.day)
    if isinstance(value, float):
        return _of_number(value, serials)
    return _of_text(value, serials) if isinstance(value, str) and len(value) < 40 else {}


def _day(order: str, year: int, month: int, day: int) -> dict[str, Moment]:
    real = year in _YEARS and 1 <= month <= 12 and day >= 1
    real = real and (day <= 28 or day <= calendar.monthrange(year, month)[1])
    return {order: ((year * 12 + month - 1) * 32 + day, 0)} if real else {}


def _period(month: float, months: int) -> dict[str, Moment]:
    return {"": (int(month) * 32 + 1, months)} if month // 12 in _YEARS else {}


def _of_number(number: float, serials: bool) -> dict[str, Moment]:
    if serials and 10_000 < number < 80_000:
        day = _EPOCH + timedelta(int(number))
        return _day("", day.year, day.month, day.day)
    if not (1900 < number < 22_000_000 and number.is_integer()):
        return {}
    if number > 19_000_000:
        return _day("", int(number) // 10_000, int(number) // 100 % 100, int(number) % 100)
    found = [each for each in marks(number) if each.months]
    return _period(found[0].at, found[0].months) if found else {}


def _year(digits: str) -> int:
    return int(digits) + (0 if len(digits) > 2 else 1900 if int(digits) >= 60 else 2000)


@lru_cache(maxsize=32768)
def _of_text(value: str, serials: bool) -> dict[str, Moment]:
    if iso := _ISO.fullmatch(value):
        return _day("", int(iso[1]), int(iso[2]), int(iso[3]))
    text = re.sub(CLOCK, "", value.strip())
    if re.fullmatch(r"\d+([.,]\d+)?", text, re.ASCII) and (
        found := _of_number(float(text.replace(",", ".")), serials)
    ):
        return found
    if parts := _SLASHED.fullmatch(text):
        first, second, last = parts[1], int(parts[3]), parts[4]
        if len(first) == 4:
            return _day("", int(first), second, int(last))
        return _day(DAY_FIRST, _year(last), second, int(first)) | _day(
            MONTH_FIRST, _year(last), int(first), second
        )
    pieces = re.findall(r"[0-9]+|[^\W\d]+", re.sub(r"(?<=\d)(st|nd|rd|th|er)\b| de\b", "", text))
    digits = [each for each in pieces if each.isascii() and each.isdigit()]
    names = [each for each in pieces if each not in digits]
    if len(names) == 1 and len(digits) in (1, 2) and (month := month_number(plain(names[0]))):
        if len(digits) == 1:
            return _period(_year(digits[0]) * 12 + month - 1, 1)
        year, day = digits if len(digits[0]) == 4 else digits[::-1]
        return _day("", _year(year), month, int(day))
    periods = [each for each in marks(text) if each.months and each.in_time]
    return _period(periods[0].at, periods[0].months) if periods else {}


def moments(values: Sequence[Value]) -> list[dict[str, Moment]]:
    """The readings of a column's distinct values, each in the light of the others."""
    found = [readings(each) for each in values]
    serial = found if all(found) else [readings(each, True) for each in values]
    if sum(map(bool, serial)) > sum(map(bool, found)):
        return serial
    lengths = [months for each in found for _, months in each.values()]
    if 1 in lengths:  # 2011-12 is a month among months, and not a financial year
        for at, value in enumerate(values):
            month = [m for m in marks(value) if m.style == "month"] if found[at] else []
            found[at] = _period(month[0].at, 1) if month else found[at]
    return _as_halves(values, found)


def _as_halves(values: Sequence[Value], found: list[dict[str, Moment]]) -> list[dict[str, Moment]]:
    """Years that have only the parts 1 and 2, such as 2019-1 and 20192, are in halves."""
    parts = [each[""] for each in found if "" in each]
    if len(parts) < 3 or any(months not in (1, 3) for _, months in parts):
        return found
    texts = (str(value) for value, each in zip(values, found, strict=True) if each)
    if any(re.search(r"[^\W\d]", each) for each in texts):
        return found
    if {start // 32 % 12 // months for start, months in parts} != {0, 1}:
        return found

    def half(start: int, months: int) -> dict[str, Moment]:
        year, month = divmod(start // 32, 12)
        return _period(year * 12 + 6 * (month // months), 6)

    return [half(*each[""]) if "" in each else each for each in found]


def part_of_year(value: Value) -> tuple[int, int]:
    """The number of a half, quarter or month without its year, and its months if it says.

    >>> part_of_year("Q3"), part_of_year("févr."), part_of_year(7.0), part_of_year("Motor")
    ((3, 3), (2, 1), (7, 0), (0, 0))
    """
    if isinstance(value, float):
        return (int(value), 0) if value in range(1, 13) else (0, 0)
    found = re.fullmatch(r"([hsqtkm]|qtr|)[ .]?(\d\d?)([hsqt]?)", plain(value), re.ASCII)
    if not found:
        return (
            (month, 1)
            if isinstance(value, str) and (month := month_number(plain(value)))
            else (0, 0)
        )
    months = {"h": 6, "s": 6, "m": 1, "": 0}.get(found[1] or found[3], 3)
    return (int(found[2]), months) if 1 <= int(found[2]) <= 12 // (months or 1) else (0, 0)


def order_of(rows: Rows, columns: Sequence[int]) -> str | None:
    """The order of day and month that the columns show: "" if none is needed, None if unclear."""
    shown: dict[str, tuple[Value, int]] = {}
    unsure: list[tuple[Value, dict[str, Moment]]] = []
    for at in columns:
        for value in rows[at].values:
            found = readings(value)
            if len(found) == 2 and found[DAY_FIRST] != found[MONTH_FIRST]:
                unsure.append((value, found))
            elif len(found) == 1 and "" not in found:
                shown.setdefault(next(iter(found)), (value, at))
    if len(shown) == 2:
        (one, _), (other, at) = shown.values()
        row = int(np.argmax(rows[at].codes == list(rows[at].values).index(other)))
        raise InputError(
            f"'{other}' and '{one}' put the day and the month in different orders. Write them "
            f"alike, or give dates={DAY_FIRST} or dates={MONTH_FIRST} to leave the others out.",
            rows.cell(row, at),
        )
    if shown or not unsure:
        return next(iter(shown), "")
    if all("." in str(value)[:3] for value, _ in unsure):
        return DAY_FIRST
    firsts = [o for o in (DAY_FIRST, MONTH_FIRST) if all(f[o][0] % 32 == 1 for _, f in unsure)]
    return firsts[0] if firsts else None


def when(column: CodedColumn, order: str) -> When:
    """A column's stamps. Dates that only name periods, such as 1 April, count as those periods."""
    column = column.coded()
    found = [
        each.get("") or each.get(order or DAY_FIRST) or (NONE, 0) for each in moments(column.values)
    ]
    known = sorted({each for each in found if each[0] != NONE})
    lengths = [months for _, months in known]
    months = max(set(lengths), key=lengths.count, default=0)
    # A bare year among dates cannot be placed in a quarter; a date among years can.
    starts = [NONE if length > months else start for start, length in found]
    if months:
        starts = [s if s < 0 else (s // 32 - s // 32 % months) * 32 + 1 for s in starts]
    elif len(known) > 2:
        step = int(np.gcd.reduce([12, *np.diff([start // 32 for start, _ in known])]))
        if all(start % 32 == 1 for start, _ in known):
            months = step
        elif all(is_month_end(start) for start, _ in known):
            months = step
            starts = [s if s < 0 else (s // 32 + 1 - step) * 32 + 1 for s in starts]
    return When(column.mapped(starts, NONE, np.int32), months)


def with_part(years: When, part: CodedColumn, months: int) -> When:
    """Years, and the halves, quarters or months in another column."""
    part = part.coded()
    numbers = part.mapped([part_of_year(each)[0] for each in part.values], 0, np.int32)
    known = (years.starts >= 0) & (numbers > 0) & (numbers * months <= 12)
    starts = np.where(known, years.starts + (numbers - 1) * months * 32, NONE)
    return When(starts.astype(np.int32), months)


def looks_swapped(column: CodedColumn) -> bool:
    """Whether Excel took as dates only those entries that it could read in the wrong order."""
    days = [each.day for each in column.values if isinstance(each, datetime)]
    if len(days) <= 3 or max(days) > 12:
        return False
    texts = [each for each in column.values if isinstance(each, str) and not is_blank(each)]
    slashed = [found for found in map(readings, texts) if found and "" not in found]
    return len(slashed) > 3 and max(map(len, slashed)) == 1
