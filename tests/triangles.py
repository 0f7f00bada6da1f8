"""Triangles for tests: one from the literature, and a strategy that draws others."""

import numpy as np
from hypothesis import strategies as st

from reservar_xl.core.triangle import Triangle


def padded(rows):
    width = max(map(len, rows))
    return np.array([[*row, *[np.nan] * (width - len(row))] for row in rows], dtype=float)


# Taylor and Ashe (1983), as printed in Mack (1993).
TAYLOR_ASHE = padded([
    [357848, 1124788, 1735330, 2218270, 2745596, 3319994, 3466336, 3606286, 3833515, 3901463],
    [352118, 1236139, 2170033, 3353322, 3799067, 4120063, 4647867, 4914039, 5339085],
    [290507, 1292306, 2218525, 3235179, 3985995, 4132918, 4628910, 4909315],
    [310608, 1418858, 2195047, 3757447, 4029929, 4381982, 4588268],
    [443160, 1136350, 2128333, 2897821, 3402672, 3873311],
    [396132, 1333217, 2180715, 2985752, 3691712],
    [440832, 1288463, 2419861, 3483130],
    [359480, 1421128, 2864498],
    [376686, 1363294],
    [344014],
])  # fmt: skip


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
