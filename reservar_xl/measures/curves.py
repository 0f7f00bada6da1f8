"""Densities and cumulative distributions on one grid, for charts."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from reservar_xl.core.arrays import Floats, floats, sealed
from reservar_xl.core.errors import InputError

# The shortest interval that holds a quarter of a normal distribution, in standard deviations.
_NORMAL_QUARTER = 0.637


@dataclass(frozen=True, eq=False)
class Curves:
    """Each sample's density (per unit of amount) and cumulative probability at ``x``."""

    x: Floats
    density: Mapping[str, Floats]
    cumulative: Mapping[str, Floats]


def curves(samples: Mapping[str, ArrayLike], points: int = 121) -> Curves:
    """Curves on an even grid that covers every sample but for its extreme outliers.

    Densities are lightly smoothed; cumulative probabilities are not smoothed at all.

    >>> drawn = curves({"A": [1, 2, 3, 4]}, points=5)
    >>> drawn.cumulative["A"].tolist()
    [0.0, 0.25, 0.5, 0.75, 1.0]
    """
    if not samples or points < 3:
        raise InputError("Curves need at least one sample and at least three points.")
    ordered = {}
    for name, sample in samples.items():
        ordered[name] = np.sort(floats(sample, f"'{name}'"), axis=None)
        if not ordered[name].size or not np.isfinite(ordered[name]).all():
            raise InputError(f"'{name}' is empty or has gaps. Give a number for every simulation.")
    x = sealed(np.linspace(*_span(ordered.values()), points))
    return Curves(
        x,
        {name: _density(sample, x) for name, sample in ordered.items()},
        {name: _cumulative(sample, x) for name, sample in ordered.items()},
    )


def _span(samples: Collection[Floats]) -> tuple[float, float]:
    bottom, lower, upper, top = np.array(
        [np.percentile(sample, [0.1, 5, 95, 99.9]) for sample in samples]
    ).T
    reach = np.where(upper > lower, 2 * (upper - lower), np.inf)
    low, high = np.maximum(bottom, lower - reach).min(), np.minimum(top, upper + reach).max()
    size = max(abs(low), abs(high))
    margin = 0.05 * (high - low if high - low > 1e-9 * size else size or 1.0)
    return (max(low - margin, 0.0) if 0 <= low < high else low - margin), high + margin


def _cumulative(ordered: Floats, x: Floats) -> Floats:
    return sealed(np.searchsorted(ordered, x, side="right") / len(ordered))


def _density(ordered: Floats, x: Floats) -> Floats:
    """A histogram under a normal kernel.

    The width is Silverman's rule, but on the scale of the sample's densest quarter: its
    standard deviation would span both peaks of a lumpy sample and blur them into one.
    """
    step = x[1] - x[0]
    edges = np.append(x - step / 2, x[-1] + step / 2)
    heights = np.diff(_cumulative(ordered, edges)) / step
    quarter = len(ordered) // 4
    scale = (ordered[quarter:] - ordered[: len(ordered) - quarter]).min() / _NORMAL_QUARTER
    width = 0.9 * scale * len(ordered) ** -0.2 / step
    return sealed(_smoothed(heights, max(width, 0.5)))


def _smoothed(heights: Floats, width: float) -> Floats:
    """As SciPy's ``gaussian_filter1d``, whose import would cost more than all the charts."""
    reach = int(4 * width + 0.5)
    kernel = np.exp(-0.5 * (np.arange(-reach, reach + 1) / width) ** 2)
    return np.convolve(np.pad(heights, reach, "symmetric"), kernel / kernel.sum(), "valid")
