"""Mack's tests of the chain ladder's assumptions.

Mack (1994), Measuring the variability of chain ladder reserve estimates, CAS Forum, appendices G
(correlated factors) and H (calendar effects).
"""

from dataclasses import dataclass
from itertools import pairwise
from math import comb
from statistics import NormalDist

import numpy as np

from reservar_xl.core.arrays import Floats, Ints
from reservar_xl.core.errors import ModelError
from reservar_xl.core.triangle import Triangle
from reservar_xl.estimation.ranks import ranks
from reservar_xl.validation.diagnostics.check import Check, evidence_table, tested
from reservar_xl.validation.diagnostics.statistics import correlation
from reservar_xl.validation.periods import calendar_periods


@dataclass(frozen=True, eq=False)
class MackTest:
    """A statistic that is about normal, with this mean and variance, if the assumption holds."""

    statistic: float
    mean: float
    variance: float

    @property
    def p_value(self) -> float:
        return 2 * NormalDist(0, self.variance**0.5).cdf(-abs(self.statistic - self.mean))

    def range(self, confidence: float) -> tuple[float, float]:
        half = NormalDist(0, self.variance**0.5).inv_cdf((1 + confidence) / 2)
        return self.mean - half, self.mean + half


@dataclass(frozen=True, eq=False)
class CalendarTest(MackTest):
    """With the counts of link ratios below and above their age's median, in each period."""

    periods: Ints
    small: Floats
    large: Floats


def factor_correlation(triangle: Triangle) -> MackTest:
    """T: the weighted mean of Spearman's correlations between successive link ratios."""
    weighted, weight = 0.0, 0
    for earlier, later in pairwise(_link_ratios(triangle).T):
        both = np.isfinite(earlier + later)
        if both.sum() > 1 and np.ptp(earlier[both]) and np.ptp(later[both]):
            weighted += (both.sum() - 1) * correlation(ranks(earlier[both]), ranks(later[both]))
            weight += int(both.sum()) - 1
    if weight < 3:
        raise ModelError("Too few origins have two successive link ratios that vary.")
    return MackTest(weighted / weight, 0.0, 1 / weight)


def calendar_effect(triangle: Triangle) -> CalendarTest:
    """Z: the sum over the diagonals of the lesser of their counts of small and large ratios."""
    link_ratios = _link_ratios(triangle)
    known = np.isfinite(link_ratios)
    medians = [np.nanmedian(each) if np.isfinite(each).any() else 0 for each in link_ratios.T]
    calendar = calendar_periods(triangle)[:, 1:]
    periods, sizes = np.unique(calendar[known], return_counts=True)
    periods = periods[sizes > 1]
    small, large = (
        np.array([np.sum(calendar[side] == period) for period in periods], dtype=float)
        for side in (link_ratios < medians, link_ratios > medians)
    )
    mean = variance = 0.0
    for n in (int(count) for count in small + large if count > 1):
        term = comb(n - 1, (n - 1) // 2) / 2**n
        expected = n / 2 - term * n
        mean += expected
        variance += n * (n - 1) / 4 - term * n * (n - 1) + expected - expected**2
    if variance < 0.5:
        raise ModelError("Too few diagonals have two link ratios that differ from their medians.")
    return CalendarTest(np.minimum(small, large).sum(), mean, variance, periods, small, large)


def correlation_check(triangle: Triangle) -> Check:
    test = factor_correlation(triangle)
    figure = f"Mack's T is {test.statistic:.3f}, against his 50% range of "
    figure += f"±{test.range(0.5)[1]:.3f} and a 95% range of ±{test.range(0.95)[1]:.3f}."
    return tested(
        test.p_value,
        f"One link ratio says little of the next. {figure}",
        f"A high link ratio tends to be followed by a {'high' if test.statistic > 0 else 'low'} "
        f"one, which the chain ladder does not allow for. {figure}",
        "Give weight to a model of the increments, or to one that uses premium.",
    )


def calendar_check(triangle: Triangle) -> Check:
    test = calendar_effect(triangle)
    low, high = test.range(0.95)
    figure = f"Mack's Z is {test.statistic:g}, against a 95% range of {low:.1f} to {high:.1f}."
    pattern = "gather on" if test.statistic < test.mean else "are spread too evenly over the"
    counts = {"small": test.small, "large": test.large}
    return tested(
        test.p_value,
        f"High and low link ratios are mixed along the diagonals. {figure}",
        f"High and low link ratios {pattern} diagonals. {figure}",
        "Ask about inflation and changes in claims handling. Try a model with calendar terms, or "
        "average the recent link ratios with 'latest_n'.",
        evidence_table("Calendar period", test.periods.tolist(), counts),
    )


def _link_ratios(triangle: Triangle) -> Floats:
    before, after = triangle.values[:, :-1], triangle.values[:, 1:]
    # Rounded, so that ratios which differ only in their last bits are tied.
    return (after / np.where(before > 0, before, np.nan)).round(12)
