"""The shape of an origin's unpaid claims: skewed, heavy-tailed, at times nil and seldom negative.

A standard normal z gives y = shift + sinh(SPREAD z + SKEW), Johnson's SU curve. Where y is below
zero the outcome is nil, but for the lowest quarter of those cases, and at most a tenth of all,
which are recoveries. The shift and a scale give the outcome the model's mean and error.
"""

from functools import cache

import numpy as np

from reservar_xl.core.arrays import Floats
from reservar_xl.estimation.copula import Margin

SPREAD, SKEW = 0.3, 0.8
RECOVERIES, MOST_RECOVERIES = 0.25, 0.1

_NODES = np.linspace(-8, 8, 1601)
_WEIGHTS = np.exp(-(_NODES**2) / 2) / np.exp(-(_NODES**2) / 2).sum()
_BELOW = _WEIGHTS.cumsum() - _WEIGHTS / 2
# The z at which y is zero, from where that is all but impossible to where it is all but certain.
_CROSSINGS = np.linspace(-5, 3, 321)


def margin(mean: float, se: float, *, floored: bool) -> Margin:
    """The outcome as a function of z. Unless it is ``floored``, zero is a value like any other."""
    centre, spread, table = _moments()
    if not floored or mean >= se * table[0, 0]:
        return lambda normal: mean + se * (_curve(normal) - centre) / spread
    rising = -table[0]
    spread, zero, lowest = (np.interp(-mean / se, rising, row) for row in table[1:])
    return lambda normal: se / spread * _floored(_curve(normal), zero, lowest)


def _curve(normal: Floats) -> Floats:
    grown = np.exp(SPREAD * normal + SKEW)  # NumPy's own sinh takes three times as long
    return (grown - 1 / grown) / 2


def _floored(values: Floats, zero: float, lowest: float) -> Floats:
    return values - values.clip(lowest, zero)


@cache
def _moments() -> tuple[float, float, Floats]:
    """The curve's mean and standard deviation, and a table with a column for each crossing.

    Its rows are the floored outcome's mean over its standard deviation, which falls throughout,
    that standard deviation, and the two ends of the stretch of the curve that is nil.
    """

    def moments(values: Floats) -> tuple[float, float]:
        mean = float(_WEIGHTS @ values)
        return mean, float(np.sqrt(_WEIGHTS @ (values - mean) ** 2))

    values, columns = _curve(_NODES), []
    chances = np.minimum(RECOVERIES * np.interp(_CROSSINGS, _NODES, _BELOW), MOST_RECOVERIES)
    lowest = np.interp(chances, _BELOW, _NODES)
    for ends in zip(_curve(_CROSSINGS), _curve(lowest), strict=True):
        mean, spread = moments(_floored(values, *ends))
        columns.append((mean / spread, spread, *ends))
    return *moments(values), np.array(columns).T.copy()
