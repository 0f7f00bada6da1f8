"""Scores of a simulated distribution against the outcome, and their summary over many books.

The continuous ranked probability score (CRPS) is that of Gneiting and Raftery (2007), "Strictly
Proper Scoring Rules, Prediction, and Estimation", JASA 102, equation 21.
"""

from typing import NamedTuple

import numpy as np

from reservar_xl.core.arrays import Floats
from reservar_xl.validation.uniformity import ks_distance, ks_limit, share_above


class Scores(NamedTuple):
    """How a model did on some books. Each is a share, from 0 to 1."""

    ks_distance: float
    ks_limit: float
    inside_50: float
    inside_90: float
    below_1: float
    below_5: float
    above_95: float
    above_99: float
    bias: float
    crps: float


def outcome_percentile(simulated: Floats, outcome: float) -> float:
    """Where the outcome falls, from 0 to 100. Simulations that equal it count half.

    >>> outcome_percentile(np.array([1.0, 2, 3, 4]), 2)
    37.5
    """
    halves = np.count_nonzero(simulated < outcome) + np.count_nonzero(simulated <= outcome)
    return float(50 * halves / len(simulated))


def crps(simulated: Floats, outcome: float) -> float:
    """E|X - outcome| - E|X - X'| / 2, in the outcome's units. Lower is better.

    >>> crps(np.array([0.0, 4.0]), 1)
    1.0
    """
    errors, count = np.sort(simulated) - outcome, len(simulated)
    ranks = 2 * np.arange(count) + 1 - count
    return float(np.abs(errors).mean() - (ranks * errors).sum() / count**2)


def share_below(percentiles: Floats, level: float) -> float:
    """The share of outcomes below a percentile."""
    return float(np.mean(percentiles < level))


def coverage(percentiles: Floats, interval: float) -> float:
    """The share of outcomes inside the central interval of so many percent, ends included.

    >>> coverage(np.array([4.0, 5, 95, 96]), 90)
    0.5
    """
    tail = (100 - interval) / 2
    return float(np.mean((percentiles >= tail) & (percentiles <= 100 - tail)))


def scores(percentiles: Floats, errors: Floats, crps_shares: Floats) -> Scores:
    """The summary of one or more books. ``errors`` are the means less the outcomes, as shares."""
    above_95, above_99 = share_above(percentiles, [95, 99]).tolist()
    return Scores(
        ks_distance(percentiles),
        ks_limit(len(percentiles)),
        coverage(percentiles, 50),
        coverage(percentiles, 90),
        share_below(percentiles, 1),
        share_below(percentiles, 5),
        above_95,
        above_99,
        float(errors.mean()),
        float(crps_shares.mean()),
    )
