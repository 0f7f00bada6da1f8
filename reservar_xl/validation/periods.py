"""The calendar period of each cell of a triangle."""

import numpy as np

from reservar_xl.core.arrays import Ints
from reservar_xl.core.triangle import Triangle


def calendar_periods(triangle: Triangle) -> Ints:
    """Origins x ages: 0 on the latest diagonal, -1 on the one before, and above 0 in the future.

    An origin that has run off, or lacks its latest cell, is placed by the origins after it.

    >>> calendar_periods(Triangle([[1, 2], [1, 2], [1, None]])).tolist()
    [[-2, -1], [-1, 0], [0, 1]]
    """
    lead = triangle.ages_per_origin * np.arange(triangle.shape[0])
    reached = np.maximum.accumulate((triangle.latest_index + lead)[::-1])[::-1] - lead
    periods = np.arange(triangle.shape[1]) - reached[:, None]
    return periods - periods[triangle.observed].max()
