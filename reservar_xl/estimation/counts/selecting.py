"""Averages by age of figures that are not link ratios, and the selections that replace them."""

from typing import Any

import numpy as np

from reservar_xl.core.arrays import Bools, Floats, floats
from reservar_xl.core.errors import InputError
from reservar_xl.core.triangle import Triangle


def latest_cells(triangle: Triangle, known: Bools, latest_n: int | None) -> Bools:
    """The latest n of the known cells at each age."""
    chosen = known.copy()
    if latest_n is not None:
        newest_first = np.argsort(-triangle.calendar.starts, kind="stable")
        chosen[newest_first] &= np.cumsum(known[newest_first], axis=0) <= latest_n
    return chosen


def selected(averages: Floats, picks: Any, name: str, least: float = -np.inf) -> Floats:
    """The averages, with any picks in their place. A blank or missing pick keeps the average.

    >>> selected(np.array([1.0, 2.0, 3.0]), [np.nan, 5], "sizes")
    array([1., 5., 3.])
    """
    if picks is None:
        return averages
    given = floats(list(picks.values()) if isinstance(picks, dict) else picks, f"'{name}'").ravel()
    if isinstance(picks, dict) or len(given) > len(averages) or (given < least).any():
        bound = f" of {least:g} or more" * bool(np.isfinite(least))
        raise InputError(
            f"'{name}' takes a list of up to {len(averages)} figures{bound}, from the first age "
            "on. Leave one blank to keep its average."
        )
    given = np.pad(given, (0, len(averages) - len(given)), constant_values=np.nan)
    return np.where(np.isnan(given), averages, given)


def shrunk_variances(squares: Floats, freedom: Floats, shape: Floats) -> Floats:
    """Each age's variance, leaning on one multiple of ``shape`` where it has few residuals."""
    telling = (shape > 0) & (freedom > 0)
    common = (squares[telling] / shape[telling]).sum() / max(freedom[telling].sum(), 1.0)
    return np.asarray((squares + _PRIOR * common * shape) / (freedom + _PRIOR))


# The common variance counts for as much as this many residuals.
_PRIOR = 2.0
