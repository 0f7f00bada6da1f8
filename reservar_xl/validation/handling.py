"""The exhibits of claims handling, and whether its speed or strength has changed.

Berquist and Sherman (1977), Proceedings of the CAS 64, look down each age's column for a change.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from reservar_xl.core.arrays import Floats, ratio
from reservar_xl.core.errors import InputError
from reservar_xl.core.options import checked_options, options_of
from reservar_xl.core.table import AMOUNT, SHARE, TEXT, Table, Tabulated, by_key, keyed
from reservar_xl.core.triangle import Triangle, TriangleLike
from reservar_xl.estimation.counts.book import CountedBook, counted_book
from reservar_xl.estimation.counts.changes import HandlingChange, speed_change, strength_change
from reservar_xl.estimation.counts.claim_counts import HOW_TO_GIVE, ClaimCounts
from reservar_xl.estimation.counts.outcomes import grid_table
from reservar_xl.estimation.counts.size_trend import Trend, fitted_trend, size_trend

UNCHANGED, UNKNOWN = "no clear change", "cannot tell"
# Each exhibit's title, unit and meaning.
EXHIBITS = {
    "closure_rates": ("Closure rates", SHARE, "Closed claims over reported claims."),
    "average_case_reserves": ("Average case reserves", AMOUNT, "Case reserves over open claims."),
    "average_payments": ("Average payments", AMOUNT, "Paid claims to date over closed claims."),
    "paid_over_incurred": ("Paid over incurred", SHARE, "Paid claims over incurred claims."),
}
_TOO_FEW = "There are too few origins or claims to tell."


@dataclass(frozen=True)
class HandlingOptions:
    trend: Trend = None


@dataclass(frozen=True)
class HandlingVerdict:
    """``change`` is today's level over the earlier one, less 1, if there is a clear change."""

    verdict: str
    change: float | None
    p_value: float | None
    finding: str

    @property
    def has_changed(self) -> bool:
        return self.change is not None

    @property
    def heading(self) -> str:
        """The verdict with its p-value."""
        if self.p_value is None:
            return self.verdict
        return (
            f"{self.verdict} (p {f'= {self.p_value:.3f}' if self.p_value >= 0.001 else '< 0.001'})"
        )


@dataclass(frozen=True, eq=False)
class Handling(Tabulated):
    """How claims have been settled and reserved. ``tables()`` has the exhibits that can be made.

    Parameters:
        speed: Its ``verdict`` is "faster", "slower", "no clear change" or "cannot tell".
        strength: Likewise, with "stronger" or "weaker".
        exhibits: The figures by origin and age.
    """

    speed: HandlingVerdict
    strength: HandlingVerdict
    exhibits: Mapping[str, Table]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def verdicts(self) -> dict[str, HandlingVerdict]:
        """Both verdicts, by what they are about."""
        return {"Speed of settlement": self.speed, "Strength of case reserves": self.strength}

    def table(self) -> Table:
        """The two verdicts."""
        figures = by_key(vars(each) for each in self.verdicts.values())
        described = {"change": ("Change", SHARE), "p_value": ("p-value", "0.000")}
        return Table("Measure", list(self.verdicts), keyed(figures, described, TEXT), "Verdicts")

    def tables(self) -> dict[str, Table]:
        """The verdicts, and then each exhibit."""
        return {"summary": self.table(), **self.exhibits}

    def __repr__(self) -> str:
        return f"<Handling: speed {self.speed.verdict}, strength {self.strength.verdict}>"


def handling(
    paid: TriangleLike | None = None,
    incurred: TriangleLike | None = None,
    *,
    reported_counts: TriangleLike | None = None,
    closed_counts: TriangleLike | None = None,
    open_counts: TriangleLike | None = None,
    trend: Trend = None,
) -> Handling:
    """Closure rates, average case reserves and payments, and whether they show a change.

    >>> found = handling([[10, 30], [12, None]], [[40, 40], [40, None]])
    >>> found.speed.verdict, found.tables()["paid_over_incurred"].body()
    ('cannot tell', [[0.25, 0.75], [0.3, None]])
    """
    trend = checked_options(options_of(HandlingOptions), {"trend": trend})["trend"]
    given = counted_book(paid, incurred, reported_counts, closed_counts, open_counts)
    book = _full_periods(given)
    exhibits = {
        key: grid_table(EXHIBITS[key][0], book.frame, values, EXHIBITS[key][1])
        for key, values in _figures(book).items()
    }
    if not exhibits:
        raise InputError(f"The exhibits need counts, or paid and incurred claims. {HOW_TO_GIVE}")
    rate = fitted_trend(book) if trend is None else size_trend(book, trend)
    speed = _verdict(book, speed_change(book), "faster", "slower")
    strength = _verdict(book, strength_change(book, rate), "stronger", "weaker")
    if "closure_rates" not in exhibits:
        speed = HandlingVerdict(UNKNOWN, None, None, "The test needs two kinds of counts.")
    if "average_case_reserves" not in exhibits:
        strength = HandlingVerdict(
            UNKNOWN, None, None, "The test needs paid claims, incurred claims and open counts."
        )
    elif rate is None:
        strength = HandlingVerdict(
            UNKNOWN, None, None, "The test needs the trend in claim sizes, such as trend=5%."
        )
    notes = [rate.note] if rate and "average_case_reserves" in exhibits else []
    notes += ["The short last period is left out."] * given.frame.calendar.is_interim
    read = (given.paid, given.incurred, *vars(given.counts).values())
    warnings = dict.fromkeys(text for each in read if each for text in each.warnings)
    doubts = rate.warnings if rate and "average_case_reserves" in exhibits else ()
    return Handling(speed, strength, exhibits, tuple(notes), (*warnings, *doubts))


def _full_periods(book: CountedBook) -> CountedBook:
    paid, incurred, *counts = (
        each and each.full_periods
        for each in (book.paid, book.incurred, *vars(book.counts).values())
    )
    return CountedBook(book.frame.full_periods, paid, incurred, ClaimCounts(*counts))


def _figures(book: CountedBook) -> dict[str, Floats]:
    paid, incurred, counts = book.paid, book.incurred, book.counts
    case = paid and incurred and incurred.but(values=incurred.values - paid.values)
    parts: tuple[tuple[Triangle | None, Triangle | None], ...] = (
        (counts.closed, counts.reported),
        (case, counts.open),
        (paid, counts.closed),
        (paid, incurred),
    )
    return {
        key: ratio(above.values, below.values)
        for key, (above, below) in zip(EXHIBITS, parts, strict=True)
        if above and below
    }


_FINDINGS = {
    "faster": "Claims close {size} faster than they did, {when}. A paid chain ladder will be too "
    "high. Try berquist_sherman on the paid claims.",
    "slower": "Claims close {size} more slowly than they did, {when}. A paid chain ladder will be "
    "too low. Try berquist_sherman on the paid claims.",
    "stronger": "Case reserves are {size} higher than the trend in paid claims explains, {when}. "
    "An incurred chain ladder will be too high. Try berquist_sherman on the incurred claims.",
    "weaker": "Case reserves are {size} lower than the trend in paid claims explains, {when}. An "
    "incurred chain ladder will be too low. Try berquist_sherman on the incurred claims.",
}


def _verdict(
    book: CountedBook, change: HandlingChange | None, up: str, down: str
) -> HandlingVerdict:
    if change is None:
        return HandlingVerdict(UNKNOWN, None, None, _TOO_FEW)
    if not change.is_found:
        finding = "No change stands out from chance and the usual movement from year to year."
        return HandlingVerdict(UNCHANGED, None, change.p_value, finding)
    verdict, calendar = up if change.size > 0 else down, book.frame.calendar
    start = calendar.valuation / 12 - change.years
    if calendar.dated and np.isclose(start, round(start)):
        when = f"{'after a step in' if change.is_step else 'drifting since'} about {start:.0f}"
    else:
        ago = f"about {12 * change.years:.0f} months before the valuation"
        when = f"{'after a step' if change.is_step else 'drifting since'} {ago}"
    finding = _FINDINGS[verdict].format(size=f"{abs(change.size):.0%}", when=when)
    return HandlingVerdict(verdict, change.size, change.p_value, finding)
