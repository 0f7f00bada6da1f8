"""A paid triangle in today's money, and the prices at which its future payments are made.

Arrays by step are origins x ages: the step from each age to the next, with the tail last.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from reservar_xl.core.arrays import Floats
from reservar_xl.core.calendar.calendar import RUN_OFF_MONTHS
from reservar_xl.core.cell_model import CellModel
from reservar_xl.core.errors import ModelError
from reservar_xl.core.triangle import Triangle
from reservar_xl.estimation.development.tail import curve_shares, tail_decay
from reservar_xl.estimation.inflation.levels import price_levels
from reservar_xl.estimation.inflation.options import InflationOptions

# The share of a tail that is paid at once when no more than that is left.
_LAST_SHARE = 1e-6
_INSTEAD = "Leave out the options of inflation"


@dataclass(frozen=True, eq=False)
class Prices:
    """The price levels of the first age and of each step, and the inflated tail's timing."""

    nominal: Triangle
    first_age: Floats
    by_step: Floats
    beyond: Floats | None

    def carried(self, factors: Floats) -> Floats:
        """What one more unit paid in each step adds to the nominal ultimate.

        ``factors`` are ages x simulations, and the result is origins x ages x simulations.
        """
        return self.by_step[:, :, None] + self.to_come(factors)[:, 1:]

    def to_come(self, factors: Floats) -> Floats:
        """The nominal payments that follow a unit at each age, and none after the tail."""
        worth = np.zeros((len(self.by_step), len(factors) + 1, factors.shape[1]))
        for age in reversed(range(len(factors))):
            paid = self.by_step[:, age, None] * (factors[age] - 1)
            worth[:, age] = paid + factors[age] * worth[:, age + 1]
        return worth

    def reserves(self, level: Floats, factors: Floats) -> Floats:
        """Nominal reserves, origins x simulations, from amounts to date in today's money."""
        own = np.arange(len(level)), self.nominal.latest_index
        return np.asarray(level * self.to_come(factors)[own])

    def cells(self, real: CellModel) -> CellModel:
        """A model's cells in the money of their own periods."""
        levels = np.column_stack([self.first_age, self.by_step[:, :-1]])
        spread = real.parameter_variance

        def parameter_variance(chosen: Any) -> float:
            """Exact for the cells of one calendar period, which share a price level."""
            assert spread is not None
            size = np.nan_to_num(np.abs(real.mean[chosen]))
            level = size @ levels[chosen] / size.sum() if size.any() else 1.0
            return float(spread(chosen) * level**2)

        return replace(
            real,
            mean=real.mean * levels,
            variance=real.variance * levels**2,
            log_likelihood=None,
            parameter_variance=spread and parameter_variance,
            beyond=self.beyond,
        )

    def note(self, real: float, nominal: float) -> str:
        return (
            "Past payments were brought to the money of the latest period, in which the factors "
            f"and the tail are stated. The reserve is {real:,.0f} in that money, and "
            f"{nominal:,.0f} with future inflation, which is taken as certain."
        )


def is_asked(options: Mapping[str, Any]) -> bool:
    return any(options.get(name) is not None for name in InflationOptions.__annotations__)


def in_todays_money(triangle: Triangle, options: Mapping[str, Any]) -> Triangle:
    """The triangle with each payment at the latest period's prices, if inflation is given."""
    if not is_asked(options):
        return triangle
    _check(triangle)
    periods = np.minimum(triangle.calendar.periods, 0)
    levels = price_levels(triangle.calendar, options, first := int(periods.min()), 0)
    return triangle.but(values=np.cumsum(triangle.increments / levels[periods - first], axis=1))


def prices_for(triangle: Triangle, options: Mapping[str, Any], factors: Floats) -> Prices | None:
    """``factors`` are those in today's money, with the tail last."""
    if not is_asked(options):
        return None
    periods = triangle.calendar.periods
    has_tail = factors[-1] != 1
    decay = tail_decay(factors[:-1], np.arange(float(len(factors)))) if has_tail else None
    curve = curve_shares(triangle, options, factors[:-1]) if has_tail else None
    shares = _tail_shares(decay, triangle.calendar.period_months) if curve is None else curve
    # A tail starts after the last age, or now in an origin that is already older.
    tails = np.maximum(periods[:, -1:], 0) + has_tail * (1 + np.arange(len(shares)))
    first = int(periods.min())
    levels = price_levels(triangle.calendar, options, first, int(tails.max()))
    paid = shares * levels[tails - first]
    if curve is not None and options.get("tail_horizon") is None and _has_no_end(paid):
        raise ModelError(
            "Inflation outruns the fall in the tail curve's payments, so they have no end. Give "
            "the age at which claims are all paid as 'tail_horizon'."
        )
    if curve is None and len(shares) > 2 and (paid[:, -2] > paid[:, 0]).any():
        raise ModelError(
            f"The tail's payments fall by only {1 - (decay or 0):.1%} a period, and inflation "
            "outruns that, so they have no end. Select factors for the later ages instead."
        )
    by_cell = levels[periods - first]
    by_step = np.column_stack([by_cell[:, 1:], paid.sum(axis=1)])
    beyond = paid[-1] / paid[-1].sum() if has_tail else None
    return Prices(triangle, by_cell[:, 0], by_step, beyond)


def _has_no_end(paid: Floats) -> bool:
    """Whether payments are rising, and still matter, where the curve is cut off."""
    return bool(((paid[:, -1] > paid[:, -2]) & (paid[:, -1] > _LAST_SHARE)).any())


def _tail_shares(decay: float | None, months: float) -> Floats:
    if decay is None:
        return np.ones(1)
    left = decay ** np.arange(RUN_OFF_MONTHS // months)
    return -np.diff(np.append(left[left > _LAST_SHARE], 0.0))


def _check(triangle: Triangle) -> None:
    triangle.refuse_interim("Inflation")
    if triangle.kind != "paid":
        raise ModelError(
            "Inflation applies to payments, and case reserves already allow for it. "
            f"{_INSTEAD}, or use the paid triangle."
        )
    calendar = triangle.calendar
    if not calendar.is_even or (calendar.earned < 1).any():
        raise ModelError(
            f"Inflation needs evenly spaced ages and origins that are fully earned. {_INSTEAD}."
        )
    due = triangle.observed != (calendar.periods <= 0)
    for row, column in np.argwhere(due)[:1].tolist():
        raise ModelError(
            f"Inflation needs every payment's period, so each cell up to the latest diagonal "
            f"needs an amount, and none after it. Correct origin {triangle.origins[row]}.",
            triangle.cell(row, column),
        )
