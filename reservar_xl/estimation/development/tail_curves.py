"""Curves that carry development factors on beyond the last age. With k = 1 for the first step:

    exponential         log(f - 1) is a line in k
    inverse_power       log(f - 1) is a line in log k
    weibull             log log(f / (f - 1)) is a line in log k
    bondy               each year's log f is half the last, so the tail repeats the last year
    generalised_bondy   log f = c B^(k - 1)

Steps run down the first axis, and sets of factors along the second.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, Self, get_args

import numpy as np
from numpy.typing import ArrayLike

from reservar_xl.core.arrays import Bools, Floats, ratio
from reservar_xl.core.errors import InputError, suggestion
from reservar_xl.core.triangle import Triangle
from reservar_xl.estimation.development.log_line import collapsed

CurveName = Literal["exponential", "inverse_power", "weibull", "bondy", "generalised_bondy"]
CURVES: tuple[CurveName, ...] = get_args(CurveName)
_AGES_AHEAD, _MOST_AHEAD = 100, 5000
_NARROWINGS, _POINTS = 14, 9


@dataclass(frozen=True, eq=False)
class TailSteps:
    """Each step's length and position, and the positions of the steps that make up the tail.

    They are in steps of the usual length, of which a year has ``yearly``. A shorter or longer
    step's growth is pro rata. ``fitted`` marks the steps that a curve may be fitted to.
    """

    lengths: Floats
    positions: Floats
    ahead: Floats
    fitted: Bools
    yearly: float = 1.0

    @classmethod
    def between(cls, given: ArrayLike) -> Self:
        ages = np.array(given, dtype=float)
        edges = (ages - ages[0]) / np.percentile(np.diff(ages), 50, method="higher")
        lengths = np.diff(edges)
        ahead = edges[-1] + np.arange(max(_AGES_AHEAD, 10 * len(lengths)), dtype=float)
        return cls(lengths, edges[:-1] + (lengths - 1) / 2, ahead, lengths > 0)

    @classmethod
    def of(cls, triangle: Triangle, span: Sequence[float] | None, horizon: float | None) -> Self:
        """``span`` is the first age to fit and perhaps the last. All are as the ages are headed."""
        whole, ages = cls.between(triangle.calendar.ages), np.array(triangle.ages)
        for age in span or ():
            if age not in triangle.ages:
                raise InputError(
                    f"'tail_ages' names no age {age:g}. {suggestion(age, triangle.ages)}"
                )
        first, last = (*(span or ages[:1]), ages[-1])[:2]
        fitted, ahead = (ages[:-1] >= first) & (ages[1:] <= last), whole.ahead
        if span and fitted.sum() < 2:
            raise InputError(
                f"There are not two steps from age {first:g} to {last:g}. Widen 'tail_ages'."
            )
        if horizon is not None:
            count = round((horizon - ages[-1]) / np.percentile(np.diff(ages), 50, method="higher"))
            if not 1 <= count <= _MOST_AHEAD:
                raise InputError(
                    f"'tail_horizon' is the age at which growth ends, and the triangle ends at "
                    f"{ages[-1]:g}. Give an age from 1 to {_MOST_AHEAD:,} steps later."
                )
            ahead = ahead[0] + np.arange(count)
        yearly = 12 / triangle.calendar.period_months
        return cls(whole.lengths, whole.positions, ahead, fitted, yearly)

    def usable(self, name: str, factors: Floats) -> Bools:
        """The factors that a curve is fitted to."""
        if name == "generalised_bondy":
            return self.fitted[:, None] & (factors > 0)
        growth = (factors - 1) / self.lengths[:, None] * self.fitted[:, None]
        return (growth > 0) & ~collapsed(growth, self.positions)


def curve_growth(
    name: str, steps: TailSteps, factors: Floats, at: Floats, used: Bools | None = None
) -> Floats:
    """A curve's f - 1 ``at`` some positions, or NaN for a set in which it does not fall."""
    used = steps.usable(name, factors) if used is None else used
    if name.endswith("bondy"):
        return _bondy(name, steps, factors, at, used)
    growth = np.where(used, (factors - 1) / steps.lengths[:, None], 1.0)
    x, later = steps.positions, at
    if name != "exponential":
        x, later = np.log1p(x), np.log1p(at)
    y = -np.log(np.log1p(1 / growth)) if name == "weibull" else np.log(growth)
    count = np.maximum(used.sum(axis=0), 1)
    centre = x @ used / count
    apart = (x[:, None] - centre) * used
    slope = ratio((apart * y).sum(axis=0), (apart**2).sum(axis=0), otherwise=0.0)
    line = (y * used).sum(axis=0) / count + np.minimum(slope, 0) * (later[:, None] - centre)
    if name == "weibull":
        line = -np.log(np.expm1(np.exp(np.clip(-line, -700, 6.5))))
    return np.where(slope < 0, np.exp(line), np.nan)


def tail_factors(name: str, steps: TailSteps, factors: Floats, used: Bools | None = None) -> Floats:
    """The tail of each set of factors, or NaN."""
    growth = curve_growth(name, steps, factors, steps.ahead, used)
    return np.exp(np.log1p(growth).sum(axis=0).clip(max=700))


def _bondy(name: str, steps: TailSteps, factors: Floats, at: Floats, used: Bools) -> Floats:
    logs = np.log(np.where(factors > 0, factors, 1.0))
    if name == "bondy":
        in_year = steps.lengths[::-1].cumsum()[::-1] < max(steps.yearly, steps.lengths[-1]) + 0.01
        decay = 0.5 ** (1 / max(steps.yearly, 1))
        shares = (1 - decay) * decay ** (at - steps.ahead[0])
        return np.expm1(np.outer(shares, logs[in_year].sum(axis=0)))
    logs, first = logs / steps.lengths[:, None] * used, steps.positions[steps.fitted][0]
    since = np.maximum(steps.positions - first, 0)[:, None]

    def fit(decays: Floats) -> tuple[Floats, Floats]:
        """The best c for each decay, and the sum of squares that it explains."""
        shape = decays[..., None, :] ** since * used
        cross = (shape * logs).sum(axis=-2)
        level = ratio(cross, (shape**2).sum(axis=-2), otherwise=0.0)
        return level, level * cross

    low, high = np.full(logs.shape[1], 0.01), np.ones(logs.shape[1])
    for _ in range(_NARROWINGS):
        tried = np.linspace(low, high, _POINTS)
        best, gap = np.choose(fit(tried)[1].argmax(axis=0), tried), (high - low) / (_POINTS - 1)
        low, high = np.maximum(best - gap, low), np.minimum(best + gap, high)
    growth = np.expm1(np.minimum(fit(best)[0] * best ** (at - first)[:, None], 700))
    return np.where((best < 0.999) & (used.sum(axis=0) > 1), growth, np.nan)
