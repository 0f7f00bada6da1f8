"""Averages of link ratios: weighted, geometric, and without the highest and lowest.

Origins run down the first axis. The second holds ages, or one age's simulations.
"""

import numpy as np

from reservar_xl.core.arrays import ROUNDING, Bools, Floats, ratio


def averaged(
    before: Floats,
    after: Floats,
    chosen: Bools,
    alpha: int,
    zeros: str,
    usable: Bools | bool = True,
) -> tuple[Floats, Bools]:
    """The average link ratio down each column, or NaN, and the steps that count in it."""
    counted = chosen & (before > 0) & usable
    if alpha == 1 and zeros != "skip":
        start = np.where(chosen, before, 0.0)
        has_volume = start.sum(axis=0) > ROUNDING * np.abs(start).sum(axis=0)
        counted |= chosen & has_volume
    if alpha == 1:
        weights, weighted = before, after
    else:
        start = np.where(counted, before, 1.0)
        weights, weighted = start**alpha, after * start ** (alpha - 1)
    above, below = (np.where(counted, each, 0.0).sum(axis=0) for each in (weighted, weights))
    return ratio(above, below), counted


def geometric(link_ratios: Floats, usable: Bools) -> Floats:
    """The nth root of the product of each column's n usable ratios. NaN if one is not positive.

    >>> geometric(np.array([[2.0], [8.0], [3.0]]), np.array([[True], [True], [False]])).round(9)
    array([4.])
    """
    logs = np.log(np.where(link_ratios > 0, link_ratios, np.nan))
    return np.exp(ratio(logs.sum(axis=0, where=usable), usable.sum(axis=0) * 1.0))


def extremes(link_ratios: Floats, usable: Bools, high: int, low: int, starts: Floats) -> Bools:
    """Each column's ``high`` highest and ``low`` lowest ratios, unless none would be left.

    Of equal ratios, that of the origin which ``starts`` first is taken first.

    >>> ratios = np.array([[1.2, 1.1], [1.5, 1.0], [1.3, np.nan]])
    >>> extremes(ratios, ratios > 0, 1, 1, np.arange(3.0)).tolist()
    [[True, False], [True, False], [False, False]]
    """
    oldest_first = np.argsort(starts, kind="stable")
    # Ratios that differ only by rounding are equal, so that the processor does not choose.
    values, left = link_ratios[oldest_first].round(12), usable[oldest_first]
    left = left & (left.sum(axis=0) > high + low)
    found = np.zeros_like(left)
    for count, sign in ((high, -1), (low, 1)):
        order = np.argsort(np.where(left, sign * values, np.inf), axis=0, kind="stable")
        taken = left & (np.argsort(order, axis=0) < count)
        found[oldest_first] |= taken
        left &= ~taken
    return found
