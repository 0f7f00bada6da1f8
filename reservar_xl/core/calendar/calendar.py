"""When each origin starts, how old it is in each column, and when the triangle was valued."""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property
from typing import Literal

import numpy as np

from reservar_xl.core.arrays import Floats, Ints, Label, sealed
from reservar_xl.core.options import words

OriginBasis = Literal["accident", "underwriting", "report"]
ORIGIN_BASES = words(OriginBasis)
MONTH_NAMES = (
    *("January", "February", "March", "April", "May", "June", "July"),
    *("August", "September", "October", "November", "December"),
)
# A tail is followed for so long; whatever is left then is paid at once.
RUN_OFF_MONTHS = 200 * 12
_PERIODS = {1.0: "month", 3.0: "quarter", 6.0: "half-year", 12.0: "year"}
_SLACK = 1e-6


@dataclass(frozen=True, eq=False, kw_only=True)
class Calendar:
    """All times are in months. An instant counts from the start of year 0, so 12 * 2026 is the
    end of 31 December 2025; unless the calendar is ``dated``, only differences have meaning.

    ``ages`` run from an origin's start to each column's valuation. ``stub_months`` is the length
    of the short last period of an interim close, and otherwise 0. Unless the lengths are
    ``known`` an origin is taken as a year, and ``question`` is set if the labels suggest otherwise.
    """

    starts: Floats
    origin_months: float
    ages: Floats
    period_months: float
    valuation: float
    stub_months: float = 0.0
    basis: OriginBasis = "accident"
    basis_stated: bool = False
    dated: bool = False
    known: bool = False
    newest_earned: float | None = None
    newest_premium: str | None = None
    question: str = ""
    doubts: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        sealed(self.starts)
        sealed(self.ages)

    @property
    def is_interim(self) -> bool:
        return self.stub_months > 0

    @property
    def last_full(self) -> float:
        """When the last full period ended."""
        return self.valuation - self.stub_months

    @property
    def positions(self) -> Floats:
        """Each origin's distance from the oldest in origin periods. Missing origins count."""
        return np.asarray((self.starts - self.starts.min()) / self.origin_months)

    @property
    def times(self) -> Floats:
        """Origins x ages: when each cell is valued."""
        return self.starts[:, None] + self.ages

    @cached_property
    def periods(self) -> Ints:
        """Origins x ages: 0 on the last full diagonal, -1 on the one before, 1 on the next."""
        ahead = (self.times - self.last_full) / self.period_months
        periods = np.ceil(ahead - _SLACK).astype(int)
        periods.flags.writeable = False
        return np.asarray(periods)

    @property
    def is_even(self) -> bool:
        """Whether every step from age to age is one development period."""
        gaps = np.abs(self.ages[1:] - self.ages[:-1] - self.period_months)
        return bool((gaps <= 0.05 * self.period_months + 1e-8).all())

    @property
    def latest_ages(self) -> Floats:
        """Each origin's age at the valuation date, which may be beyond the last column."""
        return self.valuation - self.starts

    @property
    def elapsed(self) -> Floats:
        """The share of each origin period that has passed."""
        return np.clip(self.latest_ages / self.origin_months, 0, 1)

    @cached_property
    def earned(self) -> Floats:
        """The share of each origin's projected claims that have happened, with even exposure.

        An underwriting period is projected whole, so its share is 1 unless one was given.
        """
        shares = np.ones(len(self.starts)) if self.basis == "underwriting" else self.elapsed
        if self.newest_earned is not None:
            shares[self.starts.argmax()] = self.newest_earned
        return sealed(shares)

    @property
    def valuation_date(self) -> date | None:
        return last_day(self.valuation) if self.dated else None

    def at(self, valuation: float) -> Calendar:
        """The same origins and ages, valued at the end of another full period."""
        if valuation == self.valuation and not self.is_interim:
            return self
        return replace(
            self, valuation=valuation, stub_months=0.0, newest_earned=None, newest_premium=None
        )

    @property
    def short_period(self) -> str:
        """The short last period in words: ``6 months to 30 June 2025``."""
        return _months(self.stub_months) + (f" to {_day(self.valuation)}" if self.dated else "")

    @property
    def last_full_name(self) -> Label:
        """The last full valuation, as the reader's option ``valuation`` takes it."""
        return last_day(self.last_full).isoformat() if self.dated else "the last full origin"

    def __str__(self) -> str:
        return self._in_words

    @cached_property
    def _in_words(self) -> str:
        origin, period = _PERIODS.get(self.origin_months), _PERIODS.get(self.period_months)
        words = f"{self.basis} {origin or 'period'}s"
        words += "" if origin else f" of {_months(self.origin_months)}"
        if self.dated:
            first = int(self.starts.min())
            words += f" from {MONTH_NAMES[first % 12]} {first // 12}"
        step = f"by {period}" if period else f"every {_months(self.period_months)}"
        ages = f"{self.ages[0]:g}" + f" to {self.ages[-1]:g}" * (len(self.ages) > 1)
        words += f", developed {step if self.is_even else 'in uneven steps'} (ages {ages} months)"
        newest = _months(self.latest_ages.min())
        when = f"at {_day(self.valuation)}" if self.dated else f"when the newest is {newest} old"
        words += f" and valued {when}"
        if self.is_interim:
            words += f", after a short last period of {_months(self.stub_months)}"
        if (earned := self.earned.min()) < 1:
            words += f"; the newest origin is {earned:.0%} earned"
        if self.known:
            return f"The origins are {words}."
        return f"The origins are taken as {words}; give 'origin_months' if they are not."


def last_day(instant: float) -> date:
    """The last day before an instant.

    >>> last_day(12 * 2025 + 6).isoformat()
    '2025-06-30'
    """
    year, month = divmod(round(instant), 12)
    return date(year, month + 1, 1) - timedelta(1)


def _day(instant: float) -> str:
    day = last_day(instant)
    return f"{day.day} {MONTH_NAMES[day.month - 1]} {day.year}"


def _months(count: float) -> str:
    return f"{count:.4g} month{'s' * bool(count != 1)}"
