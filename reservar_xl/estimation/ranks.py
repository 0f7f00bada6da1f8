"""Ranks and their normal scores, without scipy.stats, which is slow to import."""

import numpy as np
from numpy.typing import ArrayLike

from reservar_xl.core.arrays import Floats


def ranks(values: ArrayLike) -> Floats:
    """Each value's rank among them all, from 1, with ties sharing their average.

    >>> ranks([5, 1, 5])
    array([2.5, 1. , 2.5])
    """
    _, at, counts = np.unique(np.ravel(values), return_inverse=True, return_counts=True)
    return (np.cumsum(counts) - (counts - 1) / 2)[at].reshape(np.shape(values))


def normal_scores(values: Floats) -> Floats:
    """Blom's expected normal value for each value's rank."""
    from scipy.special import ndtri

    return ndtri((ranks(values) - 3 / 8) / (values.size + 1 / 4))
