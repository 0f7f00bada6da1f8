"""How much a book changes: as real books do, or, in a long triangle, as its own past shows.

A scale multiplies a prior standard deviation. Each rung of a ladder is twice the one below.
"""

import numpy as np

from reservar_xl.core.arrays import Floats
from reservar_xl.core.triangle import Triangle

# A quiet past of so few periods says little of the future. Twice as many speak for themselves.
_SHORT = 10


def ladder(lowest: float, highest: float) -> Floats:
    """The scales to choose from.

    >>> ladder(1 / 2, 4)
    array([0.5, 1. , 2. , 4. ])
    """
    return np.asarray(lowest * 2.0 ** np.arange(round(np.log2(highest / lowest)) + 1))


def own_say(triangle: Triangle) -> float:
    """The weight of the triangle's own evidence: 0 up to 10 origins or diagonals, 1 from 20."""
    seen = np.nan_to_num(triangle.values) != 0
    periods = min(seen.any(axis=1).sum(), len(np.unique(triangle.calendar.periods[seen])))
    return float(np.clip(periods / _SHORT - 1, 0, 1))


def evidence(information: Floats, score: Floats, scales: Floats) -> Floats:
    """For each scale, the log likelihood of independent normal terms, less that without them.

    A term's least-squares estimate is its score over its information.
    """
    variances = scales[:, None] ** 2
    explained = variances * score**2 / (1 + variances * information)
    return np.asarray((explained - np.log1p(variances * information)).sum(axis=1) / 2)


def chances(log_likelihood: Floats) -> Floats:
    relative = np.exp(log_likelihood - log_likelihood.max())
    return np.asarray(relative / relative.sum())


def drift_scales(
    information: Floats, score: Floats, trends: Floats, others: Floats, firmness: float = 0
) -> Floats:
    """Each term's posterior mean scale. The first is on the ladder ``trends``, and the rest share
    one on ``others``, whose prior favours 1 by its ``firmness``."""
    sizes, axes = np.linalg.eigh(information[1:, 1:])
    sizes, scores, shared = np.maximum(sizes, 0), score[1:] @ axes, information[0, 1:] @ axes
    # What the other terms leave for the first to explain.
    variances = others[:, None] ** 2 / (1 + others[:, None] ** 2 * sizes)
    left = np.maximum(information[0, 0] - variances @ shared**2, 0)
    pull = score[0] - variances @ (scores * shared)
    first = [evidence(*each, trends) for each in zip(left[:, None], pull[:, None], strict=True)]
    rest = evidence(sizes, scores, others) - firmness * np.log2(others) ** 2
    both = chances(rest[:, None] + first)
    return np.repeat([both.sum(axis=0) @ trends, both.sum(axis=1) @ others], [1, len(sizes)])
