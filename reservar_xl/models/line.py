"""A straight line through the logarithms of a figure that decays with age."""

from dataclasses import dataclass

import numpy as np

from reservar_xl.core.arrays import Floats


@dataclass(frozen=True, eq=False)
class LogLine:
    """log(value) = intercept + slope x position, by least squares."""

    intercept: float
    slope: float
    positions: Floats
    residuals: Floats

    def at(self, position: Floats | float) -> Floats:
        return np.exp(self.intercept + self.slope * np.asarray(position))

    def p_value(self) -> float:
        """The two-sided t test of the slope; 1 if there are too few points to tell."""
        from scipy.special import stdtr

        freedom = len(self.positions) - 2
        if freedom < 1 or self.slope == 0:
            return 1.0
        spread = np.sum((self.positions - self.positions.mean()) ** 2)
        error = np.sqrt(np.sum(self.residuals**2) / freedom / spread)
        return float(2 * stdtr(freedom, -abs(self.slope) / error)) if error else 0.0


def fit_line(values: Floats, positions: Floats | None = None) -> LogLine | None:
    """The line through the positive values, if there are two or more; by default at 0, 1, 2."""
    positive = values > 0
    if positive.sum() < 2:
        return None
    at = (np.arange(len(values), dtype=float) if positions is None else positions)[positive]
    logs = np.log(values[positive])
    slope, intercept = np.polyfit(at, logs, 1)
    return LogLine(intercept, slope, at, logs - intercept - slope * at)
