"""The price level of each calendar period, from an index or from rates."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from reservar_xl.core.arrays import Floats
from reservar_xl.core.calendar.calendar import Calendar, last_day
from reservar_xl.core.calendar.origins import read_origins
from reservar_xl.core.errors import InputError
from reservar_xl.estimation.inflation.options import Index


def price_levels(calendar: Calendar, options: Mapping[str, Any], first: int, last: int) -> Floats:
    """The levels of the periods ``first`` to ``last``. The latest is 0, and has level 1."""
    index, past = options.get("inflation_index"), options.get("past_inflation")
    if (index is None) == (past is None):
        raise InputError(
            "Give past inflation once, as 'inflation_index' or as 'past_inflation'. The link "
            "ratios hold it, so future inflation alone would count it twice."
        )
    years = calendar.period_months / 12
    if index is None:
        logs = np.arange(first, 1) * years * np.log1p(options["past_inflation"])
    else:
        logs = _from_index(calendar, index, first, last)
    if (lacking := last - first + 1 - len(logs)) > 0:
        if options.get("future_inflation") is None:
            raise InputError(
                "Payments run on beyond the inflation that is given. Give 'future_inflation', as 0 "
                "if you want the reserve without any more."
            )
        rates = np.log1p(np.atleast_1d(options["future_inflation"]))
        year = np.minimum((np.arange(lacking) * years + 1e-9).astype(int), len(rates) - 1)
        logs = np.append(logs, logs[-1] + np.cumsum(rates[year] * years))
    return np.asarray(np.exp(logs - logs[-first]))


def _from_index(calendar: Calendar, index: Index, first: int, last: int) -> Floats:
    """The mean logarithm over each period's months, for as long as the index runs."""
    labels = [period for period, _ in index]
    read, length = read_origins(labels), round(calendar.period_months)
    if not calendar.dated or not read.months:
        raise InputError(
            "The index and the origins both need years, quarters or months as labels, each once. "
            "Label them so, or give 'past_inflation' as a rate."
        )
    if read.months > length:
        raise InputError(
            f"The index moves every {read.months} months, and the triangle every {length}. Give "
            "a level for each of the triangle's periods."
        )
    year_start = round(calendar.valuation) % 12 + 1 if read.is_fiscal else None
    starts = np.round(read.start(year_start) + read.positions * read.months).astype(int)
    by_month = {
        start + month: np.log(level)
        for start, (_, level) in zip(starts.tolist(), index, strict=True)
        for month in range(read.months)
    }
    logs = []
    for period in range(first, last + 1):
        end = round(calendar.valuation) + period * length
        if period > 0 and end - 1 > max(by_month):
            break
        for month in (each for each in range(end - length, end) if each not in by_month):
            raise InputError(
                f"The inflation index has no level for {last_day(month + 1):%B %Y}. Give one for "
                "every period, from the triangle's first payments to its valuation date."
            )
        logs.append(np.mean([by_month[month] for month in range(end - length, end)]))
    if np.abs(np.diff(logs)).max(initial=0) > np.log(2) or np.exp(logs).max() < 0.5:
        raise InputError(
            "The inflation index looks like rates, or doubles or halves within a period. Give "
            "levels on one base, such as 100, 104, 109."
        )
    rises = np.diff(logs) > 0
    if len(rises) > 2 and 0 < min(logs) <= max(logs) < np.log(1.25) and rises.mean() < 0.75:
        raise InputError(
            "The inflation index looks like each period's own factor, as it stays a little above "
            "1. Give levels on a base of 100, such as 100, 104, 109."
        )
    return np.array(logs)
