"""Whether a sample has two peaks, as a blend of models that lie far apart has."""

from dataclasses import dataclass

import numpy as np

from reservar_xl.core.arrays import Floats
from reservar_xl.core.display.formats import amount_in_words

_BINS = 400
# A trough is below this share of the lower peak, and by this many standard errors.
_DEPTH = 0.7
_ERRORS = 4.0
# The least share of the simulations on either side of it.
_LEAST_SHARE = 0.05


@dataclass(frozen=True)
class Peaks:
    """The amounts at two peaks, and the percentile of the trough between them."""

    lower: float
    upper: float
    percentile: float

    def __str__(self) -> str:
        scale = max(abs(self.lower), abs(self.upper))
        lower, upper = (amount_in_words(each, scale) for each in (self.lower, self.upper))
        return (
            f"two peaks, near {lower} and {upper}, with few outcomes around "
            f"its percentile {self.percentile:.0f}%"
        )


def two_peaks(sample: Floats) -> Peaks | None:
    """The peaks on either side of the deepest trough in a kernel density, if it has a clear one.

    >>> normals = np.random.default_rng(1).normal(size=4000)
    >>> two_peaks(normals) is None, round(two_peaks(normals + [0, 8] * 2000).percentile, -1)
    (True, 50.0)
    """
    low, first, third, high = np.percentile(sample, [0.5, 25, 75, 99.5])
    scale = min(sample.std(), (third - first) / 1.34)
    if not scale > 1e-9 * max(abs(low), abs(high)):
        return None
    counts, edges = np.histogram(sample, _BINS, (low, high))
    centres = (edges[1:] + edges[:-1]) / 2
    # Silverman's rule, and then wider kernels, which a low and broad second peak needs.
    width = max(0.9 * scale * len(sample) ** -0.2, edges[1] - edges[0])
    below = (counts.cumsum() - counts / 2 + (sample < low).sum()) / len(sample)
    inside = np.minimum(below, 1 - below) >= _LEAST_SHARE
    apart = np.arange(1 - _BINS, _BINS) * (high - low) / _BINS
    for times in (1, 2, 4):
        heights = np.convolve(np.exp(-0.5 * (apart / (times * width)) ** 2), counts, "valid")
        lower_peak = np.minimum(
            np.maximum.accumulate(heights), np.maximum.accumulate(heights[::-1])[::-1]
        )
        noise = np.sqrt((lower_peak + heights) / np.sqrt(2))
        clear = inside & (heights < _DEPTH * lower_peak) & (lower_peak - heights > _ERRORS * noise)
        if clear.any():
            at = int(np.flatnonzero(clear)[(heights[clear] / lower_peak[clear]).argmin()])
            left, right = heights[:at].argmax(), at + heights[at:].argmax()
            return Peaks(float(centres[left]), float(centres[right]), float(100 * below[at]))
    return None
