"""Each claim's rows in order of time, for turning totals into movements and back."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reservar_xl.core.arrays import Bools, Floats

_SAMPLE = 100_000


@dataclass(frozen=True, eq=False)
class Histories:
    """``order`` sorts the rows by claim and time. The masks are in that order, and mark each
    claim's ``first`` row and the first of each of its ``dates``. Other arrays are in the table's.
    """

    order: NDArray[Any]
    first: Bools
    dates: Bools

    @classmethod
    def of(cls, claims: NDArray[Any], times: NDArray[Any], newest_first: bool) -> "Histories":
        """Rows of one date keep the table's order, or its reverse if it lists the newest first."""
        count = len(claims)
        ranks = np.maximum(times - (times.min(where=times >= 0, initial=times.max()) - 1), 0)
        time_bits, row_bits = int(ranks.max()).bit_length(), count.bit_length()
        if int(claims.max()).bit_length() + time_bits + row_bits > 63:
            claims = np.unique(claims, return_inverse=True)[1]
        key = claims.astype(np.int64) << time_bits
        key |= ranks
        if int(key.max()).bit_length() + row_bits > 63:
            order = np.argsort(key[:: -1 if newest_first else 1], kind="stable")
            order = count - 1 - order if newest_first else order
            key = key[order]
        else:  # sorting the rows' numbers inside the keys is several times quicker than argsort
            key <<= row_bits
            key |= np.arange(count, dtype=np.int32)[:: -1 if newest_first else 1]
            key.sort()
            order = (key & (1 << row_bits) - 1).astype(np.int32)
            order = count - 1 - order if newest_first else order
            key >>= row_bits
        dates = _changes(key)
        key >>= time_bits
        return cls(order, _changes(key), dates)

    @cached_property
    def starts(self) -> NDArray[Any]:
        return np.flatnonzero(self.first)

    @cached_property
    def last_rows(self) -> NDArray[Any]:
        """Each claim's latest row."""
        return self.order[np.append(self.starts[1:], len(self.order)) - 1]

    @cached_property
    def sizes(self) -> NDArray[Any]:
        return np.diff(self.starts, append=len(self.order))

    def each(self, how: np.ufunc, values: NDArray[Any]) -> NDArray[Any]:
        """For each claim, the sum, the least or the greatest of its values."""
        return how.reduceat(values.take(self.order), self.starts)

    def spread(self, by_claim: NDArray[Any]) -> NDArray[Any]:
        """Each claim's value on all its rows."""
        return self.unsorted(np.repeat(by_claim, self.sizes))

    def unsorted(self, values: NDArray[Any]) -> NDArray[Any]:
        result = np.empty_like(values)
        result[self.order] = values
        return result

    @cached_property
    def sample(self) -> "Histories":
        """Enough of the claims to judge what a column holds."""
        if len(self.order) <= _SAMPLE or len(self.starts) < 1000:
            return self
        step = len(self.order) // _SAMPLE + 1
        kept = np.repeat(np.arange(len(self.starts)) % step == 0, self.sizes)
        return Histories(self.order[kept], self.first[kept], self.dates[kept])

    def differs(self, values: NDArray[Any]) -> bool:
        """Whether any claim has two different values."""
        return bool((_changes(values.take(self.order)) & ~self.first).any())

    def totals(self, movements: Floats) -> Floats:
        """The claim's total after each row, in this order."""
        moved = movements.take(self.order)
        # Starting each claim from nothing keeps the others' rounding out of its total.
        moved[self.starts[1:]] -= np.add.reduceat(moved, self.starts)[:-1]
        return np.cumsum(moved, out=moved)

    def steps(self, totals: NDArray[Any]) -> NDArray[Any]:
        """What each row adds to totals that are in this order."""
        moved = totals.copy()
        moved[1:] -= totals[:-1]
        moved[self.starts] = totals[self.starts]
        return moved

    def movements(self, totals: Floats, *, add_up_dates: bool = False) -> Floats:
        """What each row adds to its claim's total. A blank leaves the total as it was.

        With ``add_up_dates``, rows of one claim and date are parts of the total at that date.
        """
        level = totals.take(self.order)
        if add_up_dates and not self.dates.all():
            starts = np.flatnonzero(self.dates)
            blank = np.logical_and.reduceat(np.isnan(level), starts)
            sums = np.add.reduceat(np.nan_to_num(level), starts)
            level[:] = np.nan
            level[starts] = np.where(blank, np.nan, sums)
        blank = np.isnan(level)
        if blank.any():
            level[blank] = 0
            blank &= ~self.first
            level = level[
                np.maximum.accumulate(np.where(blank, 0, np.arange(len(level), dtype=np.int32)))
            ]
        return self.unsorted(self.steps(level))

    def trend(self, values: Floats) -> tuple[int, int, int]:
        """How often an entry is further from nil than the one before it in its claim, as far,
        and nearer."""
        entries = values[self.order]
        known = ~np.isnan(entries)
        claims = np.cumsum(self.first, dtype=np.int32)[known]
        entries = entries[known]
        steps = np.diff(entries * np.sign(entries.sum()))[
            (claims[1:] == claims[:-1]) & (entries[:-1] != 0)
        ]
        rises, falls = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
        return int(rises), int(len(steps) - rises - falls), int(falls)

    def repeats(self, values: Floats) -> Bools:
        """The rows with the same claim, date and amount as the one before."""
        again = np.flatnonzero(~self.dates)
        rows, before = self.order[again], self.order[again - 1]
        found = np.zeros(len(values), dtype=bool)
        found[rows] = (values[rows] == values[before]) & (values[rows] != 0)
        return found


def _changes(values: NDArray[Any]) -> Bools:
    changes = np.ones(len(values), dtype=bool)
    np.not_equal(values[1:], values[:-1], out=changes[1:])
    return changes
