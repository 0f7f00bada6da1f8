"""A smooth curve by age: near each age, the exponential that has the data's local moments."""

import numpy as np

from reservar_xl.core.arrays import Floats, ratio

# The standard deviation of the kernel, in the logarithm of age.
BANDWIDTH = 1.0
_STEEPEST = 6.0
_ROUNDS = 10


def local_curve(values: Floats, weights: Floats, ages: Floats) -> tuple[Floats, Floats]:
    """The curve at each age, and the slope of its logarithm.

    >>> ages = np.arange(1.0, 6)
    >>> curve, slope = local_curve(8 * 0.5**ages, np.ones(5), ages)
    >>> curve.round(3), np.exp(slope[-1]).round(3)
    (array([4.  , 2.  , 1.  , 0.5 , 0.25]), np.float64(0.5))
    """
    kernel = weights * np.exp(-0.5 * (np.log(ages / ages[:, None]) / BANDWIDTH) ** 2)
    level, slope = exponential(values, kernel, ages / ages[:, None] - 1)
    return level, slope / ages


def exponential(values: Floats, weights: Floats, distances: Floats) -> tuple[Floats, Floats]:
    """For each row of ``weights``, the quasi-Poisson fit of level x exp(slope x distance).

    Negative values count in the level, and not in the slope.
    """
    mass = weights * np.maximum(values, 0)
    centre = ratio((mass * distances).sum(axis=1), mass.sum(axis=1), 0.0)
    apart = distances - centre[:, None]
    slope = np.zeros(len(weights))
    for _ in range(_ROUNDS):  # Newton's method, in steps that cannot overshoot far
        tilted = weights * _grown(slope, apart)
        total, pull, spread = ((tilted * each).sum(axis=1) for each in (1, apart, apart**2))
        step = ratio(pull * total, np.maximum(spread * total - pull**2, 1e-9 * total**2), 0.0)
        slope = np.clip(slope - np.clip(step, -1, 1), -_STEEPEST, _STEEPEST)
    return ratio(weights @ values, (weights * _grown(slope, distances)).sum(axis=1), 0.0), slope


def _grown(slope: Floats, distances: Floats) -> Floats:
    return np.exp(np.minimum(slope[:, None] * distances, 200))
