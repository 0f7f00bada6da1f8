"""Cumulative payments: those made so far, and percentiles of those to come."""

from dataclasses import dataclass

import numpy as np

from reservar_xl.blending.result import Blend
from reservar_xl.core.arrays import Floats
from reservar_xl.core.errors import InputError
from reservar_xl.core.triangle import Triangle
from reservar_xl.measures.valuation.api import value
from reservar_xl.measures.valuation.cash_flows import LATER
from reservar_xl.measures.valuation.result import Valuation

LEVELS = (5.0, 25.0, 75.0, 95.0)
# A longer history would dwarf the fan, and so would the flat end of a long tail.
_HISTORY_MONTHS, _SHARE_SHOWN = 36, 0.99
_SLACK = 1e-6


@dataclass(frozen=True, eq=False)
class PaymentFan:
    """Payments on all origins together. The ``past`` and the ``future`` share the valuation date.

    Times are in years: calendar years if the triangle is ``dated``, so that 2025 is the end of
    that year, and otherwise from the valuation date. ``percentiles`` has a row for each of
    ``LEVELS``, and ``later`` is the mean that is paid after the last time.
    """

    past: Floats
    paid: Floats
    future: Floats
    mean: Floats
    percentiles: Floats
    later: float
    dated: bool

    @property
    def time_title(self) -> str:
        return "Year end" if self.dated else "Years from the valuation date"


def payment_fan(mix: Blend, valuation: Valuation | None = None) -> PaymentFan:
    """The fan of a blend's unpaid claims, from its ``valuation`` if it has one."""
    valuation, triangle = valuation or value(mix), _paid_triangle(mix)
    calendar, means = triangle.calendar, valuation.flows.mean(axis=0)
    sizes = np.abs(means).cumsum()
    shown = int(np.argmax(sizes >= _SHARE_SHOWN * sizes[-1])) + 1
    shown = min(shown, len(means) - (valuation.periods[-1] == LATER))
    flows, later = valuation.flows[:, :shown], float(means[shown:].sum())
    past, paid = paid_so_far(triangle)
    recent = past >= calendar.valuation - _HISTORY_MONTHS
    running = paid[-1] + np.pad(flows, ((0, 0), (1, 0))).cumsum(axis=1)
    future = calendar.valuation + calendar.period_months * np.arange(running.shape[1])
    zero = 12 if calendar.dated else calendar.valuation
    return PaymentFan(
        (past[recent] - zero) / 12,
        paid[recent],
        (future - zero) / 12,
        running.mean(axis=0),
        np.percentile(running, LEVELS, axis=0),
        later,
        calendar.dated,
    )


def paid_so_far(triangle: Triangle) -> tuple[Floats, Floats]:
    """Each past valuation, in the calendar's months, and the total paid by then.

    An origin past the last age keeps its latest amount. The history starts after the last
    valuation at which a cell is missing.

    >>> paid_so_far(Triangle([[10, 15, 17], [20, 26, None], [30, None, None]]))[1]
    array([10., 35., 73.])
    """
    calendar, rows = triangle.calendar, np.arange(triangle.shape[0])
    times, totals = [calendar.valuation], [float(triangle.latest.sum())]
    time = calendar.last_full - calendar.period_months * (not calendar.is_interim)
    while time > calendar.starts.min() + _SLACK:
        due = (calendar.times <= time + _SLACK).sum(axis=1) - 1
        begun = (calendar.starts < time - _SLACK) & ~triangle.empty
        is_current = np.isclose(calendar.times[rows, due], time, rtol=0, atol=0.01)
        is_current |= due == triangle.shape[1] - 1
        amounts = np.where(is_current, triangle.values[rows, due], np.nan)[begun]
        if np.isnan(amounts).any():
            break
        times.append(time)
        totals.append(float(amounts.sum()))
        time -= calendar.period_months
    return np.array(times[::-1]), np.array(totals[::-1])


def _paid_triangle(mix: Blend) -> Triangle:
    for triangle in (model.triangle for model in mix.models.values()):
        if triangle is not None and triangle.kind == "paid":
            return triangle
    raise InputError("A fan of payments needs a model of the paid triangle. Add one, such as mack.")
