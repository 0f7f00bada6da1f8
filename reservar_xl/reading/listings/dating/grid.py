"""The origins and ages into which months are grouped."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reservar_xl.core.arrays import Bools, Floats, Ints, Label
from reservar_xl.core.calendar.calendar import OriginBasis
from reservar_xl.core.errors import InputError
from reservar_xl.core.triangle import MAX_PERIODS, DataKind, Triangle
from reservar_xl.reading.listings.options import PERIOD_MONTHS

PERIOD_NAMES = {months: name for name, months in PERIOD_MONTHS.items()}


@dataclass(frozen=True)
class PeriodGrid:
    """``count`` origins of ``period`` months from the month ``first``, aged by ``step`` months.

    ``valuation`` is the month after the last. The ages are counted back from it, so a valuation
    in June gives 6, 18, 30, and every diagonal is a whole step after the one before.
    """

    first: int
    count: int
    period: int
    step: int
    valuation: int
    basis: OriginBasis = "accident"
    is_dated: bool = True

    def __post_init__(self) -> None:
        if max(self.count, len(self.ages)) > MAX_PERIODS:
            raise InputError(
                f"That makes {self.count:,} origins and {len(self.ages):,} ages from "
                f"{self.first // 12}, and the limit is {MAX_PERIODS}. Give a longer period."
            )

    @cached_property
    def starts(self) -> Ints:
        return self.first + self.period * np.arange(self.count)

    @cached_property
    def ages(self) -> Ints:
        return np.arange(self.valuation - self.first, 0, -self.step)[::-1]

    @property
    def times(self) -> Ints:
        return self.starts[:, None] + self.ages

    @property
    def observed(self) -> Bools:
        return self.times <= self.valuation

    def cells(self, origins: NDArray[Any], months: NDArray[Any]) -> NDArray[Any]:
        """The flat place of each event's cell. One that is too early goes to the first age."""
        row = origins - self.first
        row //= self.period
        column = months - (self.first + int(self.ages[0]) - self.step)
        column //= self.step
        column -= row * (self.period // self.step)
        row *= len(self.ages)
        row += np.maximum(column, 0, out=column)
        return row

    @property
    def labels(self) -> list[Label]:
        return [self._label(int(start)) for start in self.starts]

    def _label(self, start: int) -> Label:
        year, month = divmod(start, 12)
        if self.period == 12:
            return f"{year}/{(year + 1) % 100:02}" if month else year
        if month % self.period:
            return f"{year}-{month + 1:02}-01"
        number = month // self.period + 1
        return {6: f"{year}H{number}", 3: f"{year}Q{number}", 1: f"{year}M{number:02}"}[self.period]

    def triangle(self, values: Floats, kind: DataKind, skipped: int = 0, **more: Any) -> Triangle:
        """A triangle of these cells, without so many of the oldest origins."""
        width = int(self.observed[skipped].sum())
        values, labels = values[skipped:, :width], self.labels[skipped:]
        if not self.is_dated:
            return Triangle(values, labels, kind=kind, origin_basis=self.basis, **more)
        return Triangle(
            values,
            labels,
            self.ages[:width].tolist(),
            kind=kind,
            origin_months=self.period,
            period_months=self.step,
            year_start=self.first % 12 + 1 if self.period == 12 else None,
            origin_basis=self.basis,
            **more,
        )


def steps_of(period: int, age_period: str | None) -> int:
    """The months between ages."""
    step = PERIOD_MONTHS[age_period] if age_period else period
    if step > period:
        raise InputError(
            f"age_period={age_period} is longer than the origins. Give period={age_period} too."
        )
    return step
