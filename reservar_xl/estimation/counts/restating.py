"""Past triangles restated to today's speed of settlement and strength of case reserves.

Berquist and Sherman (1977), Proceedings of the CAS 64, as Friedland (2010), chapter 13, applies
it. With N the ultimate counts, and the newest origin r at each age j:

    closed*(i, j) = N(i) closed(r, j) / N(r)
    paid*(i, j)   = origin i's paid at that count, with log paid linear between its ages
    case*(i, j)   = open(i, j) case(r, j) / open(r, j) (1 + trend)^(i - r)

The functions take any number of leading axes, so that each simulation has its own restatement.
"""

from dataclasses import dataclass

import numpy as np

from reservar_xl.core.arrays import Floats, ratio
from reservar_xl.core.triangle import Triangle
from reservar_xl.estimation.counts.book import newest_rows

# An origin's last pair of ages is extended by no more than this many times their distance.
FURTHEST = 3.0
# Of ages with equal closed counts, this picks a cell's own.
_TIE = 1e-12


@dataclass(frozen=True, eq=False)
class Settled:
    """Closed counts and paid claims at today's speed.

    ``linear`` is the paid by straight lines. ``reach`` is t (1 - t), or its size beyond the ends,
    for the share t of the way from one age to the next, times the payments between the two.
    """

    closed: Floats
    paid: Floats
    linear: Floats
    reach: Floats
    capped: bool


def at_todays_speed(paid: Triangle, closed: Triangle, ultimate: Floats) -> Settled:
    """``ultimate`` is the counts by origin, or versions x origins."""
    known = np.isfinite(paid.values + closed.values)
    counts = np.where(known, closed.values, np.nan)
    ages = np.arange(paid.shape[1])
    has_claims = np.atleast_2d(ultimate).max(axis=0) > 0
    newest = newest_rows(np.where(has_claims[:, None], counts, np.nan), paid)
    rates = ratio(counts[newest, ages], ultimate[..., newest])
    targets = ultimate[..., None] * rates[..., None, :]
    stays = (np.arange(paid.shape[0])[:, None] == newest) | ~known | np.isnan(targets)
    stays = stays | (known.sum(axis=1, keepdims=True) < 2)
    targets = np.where(stays, closed.values, targets)
    curved, linear = (np.broadcast_to(paid.values, targets.shape).copy() for _ in range(2))
    reach, capped = np.zeros(targets.shape), False
    for row in np.flatnonzero(known.sum(axis=1) > 1).tolist():
        at = np.flatnonzero(known[row])
        own = np.maximum.accumulate(counts[row, at])
        nudge = _TIE * max(own[-1], 1.0) * np.arange(len(at))
        knots, wanted = own + nudge, targets[..., row, at] + nudge
        pair = np.clip(np.searchsorted(knots, wanted) - 1, 0, len(at) - 2)
        way = (wanted - knots[pair]) / np.diff(knots)[pair]
        level = np.diff(own)[pair] == 0
        capped |= bool(((way > 1 + FURTHEST) & ~level).any())
        way = np.where(level, np.clip(way, 0, 1), np.clip(way, -FURTHEST, 1 + FURTHEST))
        low, high = paid.values[row, at][pair], paid.values[row, at][pair + 1]
        straight = np.maximum(low + way * (high - low), np.minimum(np.minimum(low, high), 0.0))
        positive = (low > 0) & (high > 0)
        growth = np.where(positive, ratio(high, low, otherwise=1.0), 1.0)
        curved[..., row, at] = np.where(positive, low * growth**way, straight)
        linear[..., row, at] = straight
        reach[..., row, at] = np.abs(way * (1 - way) * (high - low))
    curved, linear = (np.where(stays, paid.values, each) for each in (curved, linear))
    return Settled(targets, curved, linear, np.where(stays, 0.0, reach), capped)


@dataclass(frozen=True, eq=False)
class TodaysCases:
    """Each age's newest average case reserve, and each cell's years from it: 0 or fewer.

    ``own`` are the averages as they were, and ``newest`` marks the cells that do not move.
    """

    case: Floats
    open: Floats
    own: Floats
    average: Floats
    years: Floats
    newest: Floats

    def restated(
        self, still_open: Floats, trend: Floats | float, error: Floats | float = 1.0
    ) -> Floats:
        """The case reserves of so many open claims, with the averages times ``error``.

        An age whose newest origin has no open claims tells nothing of today, and keeps its own.
        """
        today = self.average * error * (1 + trend) ** self.years
        case = np.where(np.isnan(today), self.case, today * still_open)
        return np.where((self.newest > 0) | np.isnan(still_open), self.case, case)


def todays_cases(paid: Triangle, incurred: Triangle, still_open: Triangle) -> TodaysCases:
    case = incurred.values - paid.values
    own = ratio(case, still_open.values)
    rows, ages = newest_rows(case + still_open.values, paid), np.arange(paid.shape[1])
    starts = paid.calendar.starts
    newest = (np.arange(paid.shape[0])[:, None] == rows) * 1.0
    years = (starts[:, None] - starts[rows]) / 12
    return TodaysCases(case, still_open.values, own, own[rows, ages], years, newest)
