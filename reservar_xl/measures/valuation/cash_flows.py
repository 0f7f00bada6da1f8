"""Future amounts by calendar period."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from reservar_xl.core.arrays import TOTAL, Floats, Label
from reservar_xl.core.errors import InputError
from reservar_xl.core.simulations import Simulations
from reservar_xl.core.table import Table, Tabulated, keyed
from reservar_xl.core.triangle import Triangle
from reservar_xl.measures.percentiles import check_percentiles, percentile_columns
from reservar_xl.measures.valuation.patterns import pattern_of
from reservar_xl.measures.valuation.tail_timing import folded, periods_shown

if TYPE_CHECKING:
    import pandas as pd

FLOW_PERCENTILES = (5.0, 50.0, 75.0, 95.0, 99.5)
LATER = "Later"


@dataclass(frozen=True, eq=False)
class CashFlows(Tabulated):
    """The payments of each period. Their mean, error and percentiles have the total last."""

    periods: tuple[Label, ...]
    columns: Mapping[str, Floats]

    def table(self) -> Table:
        labels = [*self.periods, TOTAL]
        scale, plotted = self.columns["mean"], ("5%", "mean", "95%")
        return Table("Period", labels, keyed(self.columns), scale=scale, plotted=plotted)

    to_frame = Tabulated.summary


def by_period(simulations: Simulations, percentiles: ArrayLike = FLOW_PERCENTILES) -> CashFlows:
    if simulations.increments is None:
        raise InputError(
            "These simulations have no cash flows. Run a bootstrap with cash_flows=yes, or "
            "use rx.value."
        )
    increments, triangle = simulations.increments, simulations.triangle
    pattern = None if triangle is None else pattern_of(simulations, triangle)
    count = increments.shape[2]
    periods = period_labels(triangle, pattern.shares.shape[1] if pattern else count)
    if pattern is None or len(pattern.tail_shares) == 1:
        return period_figures(increments.sum(axis=1), periods, percentiles)
    flows = np.zeros((simulations.sims, len(periods)))
    for origin in range(increments.shape[1]):
        flows += increments[:, origin] @ folded(pattern.timing(origin, count), len(periods))
    return period_figures(flows, periods, percentiles)


def period_figures(flows: Floats, periods: tuple[Label, ...], percentiles: ArrayLike) -> CashFlows:
    """The figures of amounts that are simulations x periods."""
    totals = Simulations(flows)
    figures, levels = totals.columns(), check_percentiles(percentiles)
    spread = zip(levels, percentile_columns(totals, levels).T, strict=True)
    columns = {"mean": figures["reserve"], "se": figures["se"]}
    columns |= {f"{level:g}%": column for level, column in spread}
    return CashFlows(periods, columns)


def cash_flows(simulations: Simulations, percentiles: ArrayLike = FLOW_PERCENTILES) -> pd.DataFrame:
    """A row per calendar period, then "Total"."""
    return by_period(simulations, percentiles).to_frame()


def period_labels(
    triangle: Triangle | None, count: int, months: float | None = None
) -> tuple[Label, ...]:
    """Calendar years if the periods are such; otherwise 1, 2, 3 periods ahead.

    A long tail ends in one period for all that is later. ``months`` overrules a period's length.

    >>> period_labels(Triangle([[1, 2], [1, None]], origins=[2024, 2025]), 2)
    (2026, 2027)
    """
    if triangle is None:
        return tuple(range(1, count + 1))
    calendar = triangle.calendar
    months = months or calendar.period_months
    by_year = calendar.dated and months == 12 and calendar.valuation % 12 == 0
    first = int(calendar.valuation // 12) if by_year else 1
    shown = min(count, periods_shown(triangle, months))
    return (*range(first, first + shown), *[LATER] * (count > shown))
