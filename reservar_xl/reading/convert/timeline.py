"""A table's place in time: dated origins, valuation dates as ages, and an interim close."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from reservar_xl.core.arrays import Floats
from reservar_xl.core.calendar.calendar import last_day
from reservar_xl.core.calendar.dating import LENGTHS, Dating
from reservar_xl.core.calendar.interim import close_by_age
from reservar_xl.core.calendar.labels import Mark, marks
from reservar_xl.core.calendar.origins import basis_of, length_named, read_origins
from reservar_xl.core.calendar.settling import instant
from reservar_xl.reading.convert import future
from reservar_xl.reading.convert.orientation import origin_starts
from reservar_xl.reading.convert.valuation_dates import by_age, fiscal_years
from reservar_xl.reading.detect.axis import HeadingAxis
from reservar_xl.reading.detect.table import HeadedCells

_NEAREST_CAPTIONS = 3


@dataclass(frozen=True, eq=False)
class Timeline:
    """The ``table`` by age, with any interim amounts under the age that they are heading for.

    ``starts`` are the origins' first months, if the columns were dates. ``cut`` is a valuation at
    which the table has still to be cut.
    """

    table: HeadedCells
    dating: Dating
    starts: Floats | None = None
    cut: str | None = None

    def options(self, amounts: Floats) -> dict[str, Any]:
        """What ``Triangle`` needs beside the labels to settle the calendar of these amounts."""
        options = self.dating.dating
        if self.starts is not None and self.dating.year_start:
            times = self.starts[:, None] + [mark.at for mark in self.table.heading.marks]
            short = self.dating.last_period_months
            early = self.table.heading.step - short if short else 0
            valuation = last_day(times[~np.isnan(amounts)].max() - early)
            options.setdefault("valuation_date", valuation)
        return options

    def ages_after(self, column: int) -> tuple[float, ...]:
        """The headed ages beyond a column."""
        later = self.table.heading.marks[column + 1 :]
        return tuple(int(mark.at) if mark.at % 1 == 0 else mark.at for mark in later)


def timeline(
    table: HeadedCells,
    captions: Sequence[str],
    given: Dating,
    valuation: str | None,
    cumulative: bool | None,
) -> Timeline:
    """Settle what an oriented table's headings and captions say of time. ``given`` options win."""
    dating = _captioned(table, captions, Dating(**given.dating))
    cut = valuation if valuation and valuation.lower() != future.EVERYTHING else None
    if cut and not (dating.year_start or table.heading.in_time):
        dating = replace(dating, year_start=_year_after(cut, table.side))
    table = table.but(side=_dated(table, dating))
    if table.heading.in_time:
        table = table.but(heading=_parts(table.heading, table.side))
        table, dating = fiscal_years(table, dating)
        if cut:
            table = future.cut_columns(table, cut).noting(
                f"Amounts later than the valuation {cut} are left out."
            )
        table, dating = by_age(table, dating, cumulative, sure=valuation is not None)
        starts = origin_starts(table.side) if table.side.in_time else None
        return Timeline(table, _with_unit(table, dating), starts)
    table, dating, cut = _without_short_ages(table, dating, cut)
    return Timeline(table, _with_unit(table, dating), cut=cut)


def _captioned(table: HeadedCells, captions: Sequence[str], dating: Dating) -> Dating:
    """The basis and, if the labels leave it open, the length that a caption gives the origins."""
    # A long table's first note quotes the heading of its origins.
    texts = [*re.findall(r"by '([^']*)' and", " ".join(table.notes)), *captions[:_NEAREST_CAPTIONS]]
    origins = read_origins(table.side.labels)
    is_open = not origins.months or origins.rivals
    return replace(
        dating,
        origin_basis=dating.origin_basis or basis_of(texts),
        origin_months=dating.origin_months or (length_named(texts) if is_open else None),
    )


def _year_after(cut: str, side: HeadingAxis) -> int | None:
    """Fiscal years that are cut at a date are taken to end on it."""
    days = [mark for mark in marks(cut) if mark.style == "date"]
    return int(days[0].end % 12) + 1 if days and read_origins(side.labels).is_fiscal else None


def _dated(table: HeadedCells, dating: Dating) -> HeadingAxis:
    """The origins, each marked with its own first month and length."""
    side = table.side
    origins = read_origins(side.labels, dating.origin_months) if side.in_time else None
    if origins is not None and origins.rivals:
        heading = table.heading
        parts = read_origins(heading.labels) if heading.in_time else None
        if parts and parts.style == "part":
            origins = read_origins(side.labels, parts.months)
        elif not parts and heading.step in origins.rivals:
            origins = read_origins(side.labels, int(heading.step))
    if origins is None or not origins.months:
        return side
    starts = origins.start(dating.year_start) + origins.positions * origins.months
    style = origins.style if origins.style != "date" else "month"
    dated = [
        old if old.style == "prior" else Mark(style, start, origins.months, old.hint)
        for old, start in zip(side.marks, starts.tolist(), strict=True)
    ]
    return replace(side, marks=tuple(dated))


def _parts(heading: HeadingAxis, side: HeadingAxis) -> HeadingAxis:
    """Valuations written 202401 are quarters or half-years if all of them together say so."""
    is_part = bool(side.dated) and side.dated[0].style == "part"
    found = read_origins(heading.labels, side.dated[0].months if is_part else None)
    if found.style != "part" or not found.months:
        return heading
    starts = found.first + found.positions * found.months
    return replace(heading, marks=tuple(Mark("part", at, found.months) for at in starts.tolist()))


def _with_unit(table: HeadedCells, dating: Dating) -> Dating:
    """Headings such as Q1, Q2 name the length of a development period."""
    heading = table.heading
    months = heading.marks[0].months * heading.step if len(heading.marks) > 1 else 0
    if dating.period_months or months not in LENGTHS or heading.step != 1:
        return dating
    return replace(dating, period_months=int(months))


def _after_cut(table: HeadedCells, numbers: Floats, dating: Dating, cut: str) -> Dating:
    """What is said of the latest diagonal goes when that is cut off, except in a filled square."""
    claims = np.nan_to_num(numbers) != 0
    if claims[-1, -1] or not (dating.valuation_date or dating.last_period_months):
        return dating
    kept = future.before(table, future.clock(table, numbers, dating), cut)
    ends = [mark.end for mark in marks(cut) if mark.in_time]
    stands = bool(ends and dating.valuation_date) and (
        instant(dating.valuation_date or "", "valuation_date") <= ends[0]
    )
    if stands or not (claims & ~kept).any():
        return dating
    return replace(
        dating, valuation_date=None, last_period_months=None, earned=None, newest_premium=None
    )


def _without_short_ages(
    table: HeadedCells, dating: Dating, cut: str | None
) -> tuple[HeadedCells, Dating, str | None]:
    """Move a last diagonal at ages such as 6, 18, 30 to the ages 12, 24, 36 of the others."""
    heading = table.heading
    ages = np.array([mark.at for mark in heading.marks])
    numbers = table.rough_numbers()
    close = close_by_age(np.nan_to_num(numbers) != 0, ages) if len(ages) else None
    if close is None:
        return table, _after_cut(table, numbers, dating, cut) if cut else dating, cut
    first = ages[close.columns[0]]
    steps = np.ceil(((ages - first) / close.step).round(6)).astype(int)
    is_full = np.isclose(first + steps * close.step, ages)
    steps -= (lowest := steps.min())
    # An origin's own interim cell comes after its last full one, even if it holds a zero.
    reached = np.where(is_full & (np.nan_to_num(numbers) != 0), steps, -1).max(axis=1)
    short = np.where(close.cells, steps, -1).max(axis=1)
    short = np.where(short >= 0, short, reached + 1)[:, None]
    kept = np.where(is_full, steps < short, steps == short)
    months = close.stub * (1 if close.step in LENGTHS[1:] else 12 / close.step)
    if cut:
        clock = future.clock(table, numbers, dating)
        earlier = future.before(table, clock, cut)
        if not (earlier & close.cells).any():
            kept, months = kept & is_full, 0
        else:
            table, cut = table.noting(f"Amounts later than the valuation {cut} are left out."), None
    full = first + close.step * (np.arange(steps.max() + 1) + lowest)
    table = table.shifted(
        np.where(kept, steps, -1), HeadingAxis.of_ages(full, heading.marks[0].months)
    )
    return table, replace(dating, last_period_months=round(months) or None), cut
