"""Percentiles and tail value at risk, with their Monte Carlo errors.

The errors take the simulations as independent draws. The functions that return arrays give a row
per origin, then the total, and a column per percentile; they take percentiles in percent only.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from reservar_xl.blending.matching import Simulated, as_simulations
from reservar_xl.core.arrays import Floats, floats
from reservar_xl.core.errors import InputError
from reservar_xl.core.table import origin_table, to_frame

if TYPE_CHECKING:
    import pandas as pd

DEFAULT_PERCENTILES = (5.0, 10.0, 25.0, 50.0, 75.0, 90.0, 95.0, 99.0, 99.5)


def percentiles(
    simulations: Simulated, percentiles: ArrayLike = DEFAULT_PERCENTILES
) -> pd.DataFrame:
    """A row per origin, then "Total", and a column per percentile, headed by it in percent.

    >>> float(percentiles([10, 20, 30, 40, 50], [50, 90])[90]["Total"])
    46.0
    """
    return _frame(percentile_columns, simulations, percentiles)


def tvar(simulations: Simulated, percentiles: ArrayLike = DEFAULT_PERCENTILES) -> pd.DataFrame:
    """Tail value at risk, laid out as ``percentiles``: the mean outcome beyond each percentile.

    >>> float(tvar([10, 20, 30, 40, 50], [60])[60]["Total"])
    45.0
    """
    return _frame(tvar_columns, simulations, percentiles)


def check_percentiles(values: ArrayLike) -> tuple[float, ...]:
    """Percentiles in percent, without repeats. If all are below 1 they are read as fractions.

    >>> check_percentiles([0.75, 0.995]), check_percentiles([0.5, 99.5])
    ((75.0, 99.5), (0.5, 99.5))
    """
    given = _percent(values)
    if (given < 1).all():
        given = np.round(given * 100, 12)
    return tuple(dict.fromkeys(given.tolist()))


def percentile_columns(simulations: Simulated, percentiles: ArrayLike) -> Floats:
    """Percentiles by linear interpolation, as Excel's PERCENTILE.INC defines them."""
    return _by_origin(_quantiles, simulations, percentiles)


def tvar_columns(simulations: Simulated, percentiles: ArrayLike) -> Floats:
    """The mean of the worst outcomes, with a share of the one that straddles the percentile."""
    return _by_origin(_tvar, simulations, percentiles)


def percentile_errors(simulations: Simulated, percentiles: ArrayLike) -> Floats:
    """Standard errors: sqrt(p (1 - p) / n) times the slope of the quantile function at p."""
    return _by_origin(_quantile_errors, simulations, percentiles)


def tvar_errors(simulations: Simulated, percentiles: ArrayLike) -> Floats:
    """Standard errors: that of the mean excess over the percentile, divided by 1 - p."""
    return _by_origin(_tvar_errors, simulations, percentiles)


def mean_errors(simulations: Simulated) -> Floats:
    """The standard error of the mean by origin, with the total last."""
    given = as_simulations(simulations)
    return given.columns()["se"] / np.sqrt(given.sims)


def _percent(values: ArrayLike) -> Floats:
    given = floats(values, "The percentiles").ravel()
    if not given.size:
        raise InputError("There are no percentiles. Give at least one, such as 75 or 99.5.")
    usable = (given > 0) & (given < 100)
    if not usable.all():
        wrong = given[usable.argmin()]
        raise InputError(
            f"{'A blank' if np.isnan(wrong) else f'{wrong:g}'} is not a percentile. "
            "Give numbers above 0 and below 100, such as 75 or 99.5."
        )
    return given


def _frame(
    measure: Callable[[Simulated, ArrayLike], Floats], simulations: Simulated, wanted: ArrayLike
) -> pd.DataFrame:
    given, levels = as_simulations(simulations), check_percentiles(wanted)
    columns = dict(zip(map(str, levels), measure(given, levels).T, strict=True))
    frame = to_frame(origin_table(columns, given.origins))
    return frame.set_axis(list(levels), axis="columns").rename_axis(columns="percentile")


def _by_origin(
    measure: Callable[[Floats, Floats], Floats], simulations: Simulated, wanted: ArrayLike
) -> Floats:
    given, levels = as_simulations(simulations), _percent(wanted) / 100
    return np.array([measure(np.sort(column), levels) for column in [*given.values.T, given.total]])


def _quantiles(ordered: Floats, levels: Floats) -> Floats:
    return np.interp(levels * (len(ordered) - 1), np.arange(len(ordered)), ordered)


def _quantile_errors(ordered: Floats, levels: Floats) -> Floats:
    level_error = np.sqrt(levels * (1 - levels) / len(ordered))
    low, high = np.maximum(levels - 2 * level_error, 0), np.minimum(levels + 2 * level_error, 1)
    return level_error * (_quantiles(ordered, high) - _quantiles(ordered, low)) / (high - low)


def _tail(ordered: Floats, level: float) -> tuple[float, Floats, float]:
    """The outcome at which a tail starts, the excesses over it, and its size in simulations.

    A tail thinner than one simulation is taken as the largest simulation.
    """
    size = max(len(ordered) * (1 - level), 1.0)
    start = max(len(ordered) - int(size) - 1, 0)
    return ordered[start], ordered[start:] - ordered[start], size


def _tvar(ordered: Floats, levels: Floats) -> Floats:
    tails = (_tail(ordered, level) for level in levels)
    return np.array([start + excess.sum() / size for start, excess, size in tails])


def _tvar_errors(ordered: Floats, levels: Floats) -> Floats:
    errors = []
    for level in levels:
        _, excess, size = _tail(ordered, level)
        squares = (excess**2).sum() - excess.sum() ** 2 / len(ordered)
        errors.append(np.sqrt(squares) / size)
    return np.array(errors)
