"""Axes with round limits, and labels that are short enough to stand side by side."""

import math

import numpy as np

from reservar_xl.core.arrays import Floats
from reservar_xl.report.document.sheets import ChartAxis

MOST_TICKS = 8


def amount_axis(values: Floats, title: str, ticks: int = MOST_TICKS) -> ChartAxis:
    """An axis that holds these amounts.

    >>> axis = amount_axis(np.array([12.3e6, 27.9e6]), 'Unpaid claims')
    >>> axis.low / 1e6, axis.high / 1e6, axis.step / 1e6, axis.title
    (12.0, 28.0, 2.0, 'Unpaid claims (millions)')
    """
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    size = max(abs(low), abs(high))
    step = _round_step((high - low or size or 1) / ticks)
    thousands, unit = (
        (3, " (billions)") if size >= 1e10 else (2, " (millions)") if size >= 2e6 else (0, "")
    )
    decimals = min(10, max(0, 3 * thousands - math.floor(math.log10(step))))
    pattern = "#,##0" + ("." + "0" * decimals if decimals else "") + "," * thousands
    return ChartAxis(title + unit, pattern, *_limits(low, high, step), step)


def year_axis(low: float, high: float, title: str) -> ChartAxis:
    """An axis of years, or of other whole numbers.

    >>> axis = year_axis(2015.7, 2025.3, "Origin")
    >>> axis.low, axis.high, axis.step
    (2015.0, 2026.0, 1.0)
    """
    step = max(1.0, _round_step((high - low or 1) / (2 * MOST_TICKS)))
    return ChartAxis(title, "0", *_limits(low, high, step), step)


def _round_step(rough: float) -> float:
    power = 10.0 ** math.floor(math.log10(rough))
    return next(power * times for times in (1, 2, 5, 10, 20) if power * times >= rough)


def _limits(low: float, high: float, step: float) -> tuple[float, float]:
    first = math.floor(low / step)
    return first * step, max(math.ceil(high / step), first + 1) * step
