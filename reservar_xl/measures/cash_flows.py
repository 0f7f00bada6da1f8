"""Future amounts by calendar period."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from reservar_xl.core.arrays import Floats, Label
from reservar_xl.core.errors import InputError
from reservar_xl.core.simulations import Simulations, origin_frame
from reservar_xl.core.triangle import Triangle
from reservar_xl.measures.percentiles import check_percentiles, percentile_columns

if TYPE_CHECKING:
    import pandas as pd

FLOW_PERCENTILES = (5.0, 50.0, 75.0, 95.0, 99.5)


@dataclass(frozen=True, eq=False)
class CashFlows:
    """The mean, error and percentiles of each period, with the total last."""

    periods: tuple[Label, ...]
    columns: Mapping[str, Floats]

    def to_frame(self) -> pd.DataFrame:
        return origin_frame(self.columns, self.periods).rename_axis("period")


def by_period(simulations: Simulations, percentiles: ArrayLike = FLOW_PERCENTILES) -> CashFlows:
    if simulations.increments is None:
        raise InputError(
            "These simulations have no cash flows. Run a bootstrap with cash_flows=yes, or "
            "use rx.value."
        )
    flows = simulations.increments.sum(axis=1)
    return period_figures(flows, period_labels(simulations.triangle, flows.shape[1]), percentiles)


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


def period_labels(triangle: Triangle | None, count: int) -> tuple[Label, ...]:
    """Calendar years for a triangle of years by years; otherwise 1, 2, 3 periods ahead.

    >>> period_labels(Triangle([[1, 2], [1, None]], origins=[2024, 2025]), 2)
    (2026, 2027)
    """
    first = 1
    if triangle is not None and triangle.ages_per_origin == 1 and triangle.ages[0] in (0, 1, 12):
        newest = triangle.origins[-1]
        if isinstance(newest, int) and 1900 <= newest < 2200:
            first = newest + int(triangle.latest_index[-1]) + 1
    return tuple(range(first, first + count))
