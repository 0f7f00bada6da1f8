"""The small tests that the checks share. They avoid scipy.stats, which is slow to import."""

import numpy as np

from reservar_xl.core.arrays import Floats
from reservar_xl.estimation.least_squares import t_p_value
from reservar_xl.estimation.ranks import normal_scores


def correlation(one: Floats, other: Floats) -> float:
    """Pearson's correlation, or 0 if either is constant."""
    return float(np.corrcoef(one, other)[0, 1]) if np.ptp(one) and np.ptp(other) else 0.0


def correlation_p_value(r: float, count: int) -> float:
    return float(t_p_value(r * np.sqrt((count - 2) / max(1 - r**2, 1e-300)), count - 2))


def combined(p_values: Floats) -> float:
    """Fisher's combination of independent p-values."""
    from scipy.special import chdtrc

    return float(chdtrc(2 * len(p_values), -2 * np.log(np.maximum(p_values, 1e-300)).sum()))


def normality_p_value(values: Floats) -> float:
    """The Shapiro-Francia test of a Q-Q plot's straightness, in Royston's (1993) approximation."""
    from scipy.special import ndtr

    straightness = correlation(values, normal_scores(values)) ** 2
    u = np.log(min(len(values), 5000))
    v = np.log(u)
    mean, spread = -1.2725 + 1.0521 * (v - u), 1.0308 - 0.26758 * (v + 2 / u)
    return float(ndtr((mean - np.log(max(1 - straightness, 1e-300))) / spread))
