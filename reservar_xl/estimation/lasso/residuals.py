"""Checking that the primary model's residuals are alike, before they are resampled.

    residual = (amount - mean) / mean^(power / 2)

The authors' power is 2. Each check is a rank correlation, which a few wild cells do not sway.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from reservar_xl.core.arrays import Floats, Ints

GAMMA = 2.0
POISSON = 1.0
_PERIODS = ("Spread by origin", "Spread by age", "Spread by calendar period")
_POWERS = np.linspace(POISSON, GAMMA, 21)
_CHANGE_LEVEL = 0.05
_WARNING_LEVEL = 0.002  # 1% over the five checks
_MATERIAL = 0.25
_DIGITS = 9


@dataclass(frozen=True)
class Trend:
    """Spearman's correlation, and the two-sided chance of one as large among like residuals."""

    correlation: float
    p_value: float


@dataclass(frozen=True, eq=False)
class ResidualCheck:
    """``as_gamma`` is the trend of spread with size at power 2, and ``trends`` those that are left
    at the ``power`` that was used."""

    power: float
    as_gamma: Trend
    trends: Mapping[str, Trend]

    @property
    def failed(self) -> dict[str, Trend]:
        return {
            name: each
            for name, each in self.trends.items()
            if each.p_value < _WARNING_LEVEL and abs(each.correlation) > _MATERIAL
        }


def standardised(amounts: Floats, fitted: Floats, power: float) -> Floats:
    return np.asarray((amounts - fitted) / fitted ** (power / 2))


def dispersion_of(amounts: Floats, fitted: Floats, power: float, terms: int) -> float:
    """Pearson's estimate. The intercept and each term take one degree of freedom."""
    squares = standardised(amounts, fitted, power) ** 2
    return float(squares.sum()) / max(len(amounts) - terms - 1, 1)


def check_residuals(
    amounts: Floats, fitted: Floats, periods: Ints, power: float | None = None
) -> ResidualCheck:
    """Unless a power is given, keep 2 or, if the spread then varies with the size of the cell,
    take the power from 1 to 2 at which it varies least."""

    def by_size(trial: float) -> Trend:
        return _trend(np.abs(standardised(amounts, fitted, trial)), np.log(fitted))

    as_gamma = by_size(GAMMA)
    if power is None and as_gamma.p_value < _CHANGE_LEVEL:
        left = np.round([abs(by_size(each).correlation) for each in _POWERS], _DIGITS)
        power = round(float(_POWERS[left.argmin()]), 2)
    power = GAMMA if power is None else power
    residuals = standardised(amounts, fitted, power)
    trends = {"Spread by size of cell": by_size(power)}
    trends |= {
        name: _trend(np.abs(residuals), each.astype(float))
        for name, each in zip(_PERIODS, periods, strict=True)
    }
    follows = (np.diff(periods[0]) == 0) & (np.diff(periods[1]) == 1)
    trends["Successive ages"] = _trend(residuals[1:][follows], residuals[:-1][follows])
    return ResidualCheck(power, as_gamma, trends)


def _trend(first: Floats, second: Floats) -> Trend:
    from scipy.stats import spearmanr

    # Values that are equal but for rounding must share a rank on every processor.
    first, second = first.round(_DIGITS), second.round(_DIGITS)
    if len(first) < 3 or not (np.ptp(first) and np.ptp(second)):
        return Trend(0.0, 1.0)
    return Trend(*map(float, spearmanr(first, second)))
