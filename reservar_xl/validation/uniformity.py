"""How far the percentiles of outcomes, from 0 to 100, are from the uniform that they should be."""

import numpy as np
from numpy.typing import ArrayLike

from reservar_xl.core.arrays import Floats


def share_above(percentiles: Floats, levels: ArrayLike) -> Floats:
    """The share of outcomes above each level. One less this is the height of the P-P chart.

    >>> share_above(np.array([10, 50, 99, 99.5]), [50, 99])
    array([0.5 , 0.25])
    """
    at_most = np.searchsorted(np.sort(percentiles), np.asarray(levels), side="right")
    return (len(percentiles) - at_most) / len(percentiles)


def sampling_error(share: ArrayLike, count: int) -> Floats:
    """The binomial standard error of a share of so many independent outcomes."""
    shares = np.asarray(share, dtype=float)
    return np.sqrt(shares * (1 - shares) / count)


def ks_distance(percentiles: Floats) -> float:
    """Kolmogorov and Smirnov's distance: the P-P chart's widest gap from its diagonal.

    >>> ks_distance(np.array([25.0, 75.0]))
    0.25
    """
    middles = (np.arange(len(percentiles)) + 0.5) / len(percentiles)
    return float(np.abs(np.sort(percentiles) / 100 - middles).max() + 0.5 / len(percentiles))


def ks_limit(count: int) -> float:
    """The distance that so many uniform outcomes exceed one time in twenty.

    Stephens' approximation, which is close for any count.
    """
    root = count**0.5
    return 1.358 / (root + 0.12 + 0.11 / root)
