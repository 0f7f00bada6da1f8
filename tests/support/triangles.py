"""Triangles for tests: one from the literature, and a strategy that draws others."""

import numpy as np
from hypothesis import strategies as st

from reservar_xl.core.triangle import Triangle
from workbooks.published import TAYLOR_ASHE as TAYLOR_ASHE


def padded(rows):
    width = max(map(len, rows))
    return np.array([[*row, *[np.nan] * (width - len(row))] for row in rows], dtype=float)


@st.composite
def triangles(draw, smallest=4, largest=9):
    """Positive, growing triangles with at least as many origins as ages."""
    ages = draw(st.integers(smallest, largest))
    origins = ages + draw(st.integers(0, 2))
    generator = np.random.default_rng(draw(st.integers(0, 2**32 - 1)))
    mean = np.outer(generator.uniform(500, 2000, origins), 0.7 ** np.arange(ages))
    values = generator.gamma(20, mean / 20).cumsum(axis=1)
    values[np.add.outer(np.arange(origins), np.arange(ages)) >= origins] = np.nan
    return Triangle(values, range(2001, 2001 + origins))
