"""The four 40 x 40 quarterly data sets of McGuire, Taylor and Miller (2021), Variance 14(1).

1 suits the chain ladder. 2 adds calendar inflation. 3 adds to that a jump in the late ages of
recent origins, seen in only ten cells. In 4 the inflation fades with age.
"""

import numpy as np

from reservar_xl.core.arrays import Floats, Ints
from reservar_xl.core.errors import InputError
from reservar_xl.core.streams import DEFAULT_SEED, stream
from reservar_xl.core.triangle import Triangle

SIZE = 40
DATA_SETS = (1, 2, 3, 4)
FUTURE = np.add(*np.indices((SIZE, SIZE))) >= SIZE


def true_means(data_set: int) -> Floats:
    """The expected payment of every cell, past and future."""
    if data_set not in DATA_SETS:
        raise InputError(f"There is no data set {data_set}. Choose 1, 2, 3 or 4.")
    i, j = np.indices((SIZE, SIZE)) + 1
    t = i + j - 1

    def ramp(x: Ints, start: int, end: int) -> Ints:
        return np.clip(x - start, 0, end - start)

    u, v = ramp(t, 12, 24), ramp(t, 32, 40)
    alpha = np.log(1e5) + 0.1 * ramp(i, 1, 15) + 0.2 * ramp(i, 15, 20) - 0.05 * ramp(i, 30, 40)
    beta = 13 / 3 * np.log(j) - j / 3
    gamma = 0.0075 * ramp(t, 1, 12) + 0.0005 * u * (u + 1) + 0.001 * v * (v + 1)
    effects = (0, gamma, gamma + 0.3 * beta * ((i > 16) & (j > 20)), gamma * (40 - j) / 39)
    return np.exp(alpha + beta + effects[DATA_SETS.index(data_set)])


def true_reserve(data_set: int) -> float:
    return float(true_means(data_set)[FUTURE].sum())


def synthetic_triangle(data_set: int, seed: int = DEFAULT_SEED) -> Triangle:
    """Lognormal payments with variance in proportion to the mean: a CV of 30% in cell (1, 16)."""
    means = true_means(data_set)
    variance = np.log1p(0.09 * means[0, 15] / means)
    generator = stream(seed, "lasso data set", data_set)
    payments = generator.lognormal(np.log(means) - variance / 2, np.sqrt(variance))
    return Triangle(np.where(FUTURE, np.nan, payments.cumsum(axis=1)))
