"""A straight line through the logarithms of a figure that decays with age."""

from dataclasses import dataclass

import numpy as np

from reservar_xl.core.arrays import Bools, Floats
from reservar_xl.estimation.least_squares import LeastSquares, least_squares

_COLLAPSE = 0.01


@dataclass(frozen=True, eq=False)
class LogLine:
    """log(value) = intercept + slope x position, by least squares."""

    intercept: float
    slope: float
    _regression: LeastSquares

    def at(self, position: Floats | float) -> Floats:
        return np.exp(self.intercept + self.slope * np.asarray(position))

    def p_value(self) -> float:
        """The two-sided t test of the slope; 1 if there are too few points to tell."""
        testable = self._regression.freedom and self.slope
        return float(self._regression.p_values[1]) if testable else 1.0


def collapsed(values: Floats, positions: Floats | None = None) -> Bools:
    """The values that have dropped to under a hundredth of the line through those before them.

    In logarithms such a value is far enough from the rest to set the line by itself, though it
    hardly differs from the zero that would be left out. ``values`` may have a column per set.

    >>> collapsed(np.array([0.8, 0.4, 0.2, 1e-7, 0.05]))
    array([False, False, False,  True, False])
    """
    at = np.arange(len(values), dtype=float) if positions is None else positions
    logs = np.log(np.where(values > 0, values, 1.0))
    found = np.zeros(values.shape, dtype=bool)
    count, x, xx, y, xy, last = np.zeros((6, *values.shape[1:]))
    for step, position in enumerate(at):
        spread = np.where(count > 1, count * xx - x**2, np.inf)
        slope = np.minimum((count * xy - x * y) / spread, 0.0)
        line = (y + slope * (count * position - x)) / np.maximum(count, 1)
        # Against the last value too, so that a decay which steepens smoothly is kept.
        gap = logs[step] - np.minimum(line, last)
        found[step] = (values[step] > 0) & (count > 1) & (gap < np.log(_COLLAPSE))
        used = (values[step] > 0) & ~found[step]
        count, x, xx = count + used, x + used * position, xx + used * position**2
        y, xy = y + used * logs[step], xy + used * position * logs[step]
        last = np.where(used, logs[step], last)
    return found


def fit_line(values: Floats, positions: Floats | None = None) -> LogLine | None:
    """The line through the positive values, if there are two or more; by default at 0, 1, 2.

    A value that has ``collapsed`` counts as zero.
    """
    positive = (values > 0) & ~collapsed(values, positions)
    if positive.sum() < 2:
        return None
    at = (np.arange(len(values), dtype=float) if positions is None else positions)[positive]
    # Measured from the first, equal values have a slope of exactly zero.
    logs = np.log(values[positive])
    line = least_squares(np.vander(at, 2, increasing=True), logs - logs[0])
    return LogLine(logs[0] + line.coefficients[0], line.coefficients[1], line)
