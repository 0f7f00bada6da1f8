"""How much of each step's development has come by an age inside the step.

While an origin is still earning, its amounts grow for two reasons: accidents happen, and then
they are paid or reported. So the early steps follow a gamma delay from each accident, spread
over the origin's exposure. In later steps development dies away exponentially, at the rate that
the steps on either side show. The curve only shares a step out: every factor is kept.
"""

from dataclasses import dataclass

import numpy as np

from reservar_xl.core.arrays import Floats, ratio
from reservar_xl.core.calendar.calendar import Calendar

POLICY_MONTHS = 12.0

# The fit misses a factor by 3% of its development as readily as it doubles or halves the shape.
_MISS, _LEAST_MISS, _SHAPE_SD = 0.03, 0.002, 0.7
_SHAPES, _MEANS = (0.2, 8.0), (0.01, 2000.0)
_DECAYS = 0.01, 1.5
_NODES = 48


@dataclass(frozen=True)
class Delay:
    """The months from an accident to its payment or report, which follow a gamma distribution."""

    shape: float
    mean: float

    def __str__(self) -> str:
        mean = "a very long mean" if self.mean > _MEANS[1] / 4 else f"mean {self.mean:.1f} months"
        return f"a gamma delay with shape {self.shape:.2f} and {mean}"


def exposure_months(calendar: Calendar) -> float:
    """The age by which all of an origin's accidents have happened."""
    return calendar.origin_months + POLICY_MONTHS * (calendar.basis == "underwriting")


def developed(calendar: Calendar, ages: Floats, delay: Delay | None = None) -> Floats:
    """The share of an origin's claims come by each age; with no delay, the share earned."""
    from scipy.special import gammainc

    reach = np.minimum(ages, exposure_months(calendar))[:, None]
    # Accidents are placed more closely near the valuation, where the delay's curve is steepest.
    edges = reach * (1 - np.linspace(1, 0, _NODES + 1) ** 2)
    shares = np.diff(_earned(calendar, edges), axis=1)
    if delay is None:
        return np.asarray(shares.sum(axis=1))
    since = ages[:, None] - (edges[:, 1:] + edges[:, :-1]) / 2
    come = gammainc(delay.shape, since * delay.shape / delay.mean)
    return np.asarray((shares * come).sum(axis=1))


def _earned(calendar: Calendar, ages: Floats) -> Floats:
    """Even exposure; for an underwriting period, that of annual policies written evenly."""
    length = calendar.origin_months
    if calendar.basis != "underwriting":
        return np.minimum(ages / length, 1.0)
    corners = np.array([0, length, POLICY_MONTHS, length + POLICY_MONTHS])
    past = np.maximum(ages[..., None] - corners, 0.0) ** 2
    return np.asarray(past @ [1, -1, -1, 1] / (2 * length * POLICY_MONTHS))


def fitted_delay(calendar: Calendar, factors: Floats) -> Delay:
    """The delay that best gives the factors up to two periods after the exposure has ended."""
    from scipy.optimize import least_squares

    count = int(np.sum(calendar.ages < exposure_months(calendar) + 1.5 * calendar.period_months))
    observed = factors[: max(count, 2)]
    ages = calendar.ages[: len(observed) + 1]
    allowed = _MISS * np.abs(np.log(observed)) + _LEAST_MISS

    def misses(logs: Floats) -> Floats:
        curve = np.log(developed(calendar, ages, Delay(*np.exp(logs))))
        return np.append((np.diff(curve) - np.log(observed)) / allowed, logs[0] / _SHAPE_SD)

    low, high = np.log([_SHAPES, _MEANS]).T
    best = least_squares(misses, np.log([1.0, calendar.period_months]), bounds=(low, high))
    return Delay(*np.exp(best.x).tolist())


def curve_shares(calendar: Calendar, factors: Floats, delay: Delay) -> Floats:
    """The elapsed share of the step into each column, the first of which starts from nothing."""
    ends, length = calendar.ages, calendar.period_months
    part = calendar.stub_months / length
    starts, now = np.append(0.0, ends[:-1]), np.maximum(ends - (1 - part) * length, 0.0)
    before, between, after = (developed(calendar, each, delay) for each in (starts, now, ends))
    early = ratio(between - before, after - before, otherwise=part)

    steps = np.diff(np.cumprod(np.append(1.0, factors)), prepend=0.0)
    at = np.arange(len(steps))
    earning = int(np.sum(starts < exposure_months(calendar)))  # steps that show no pure decay
    left, right = np.maximum(at - 1, earning).clip(max=at[-1]), np.minimum(at + 1, at[-1])
    fall = ratio(steps[right], steps[left], otherwise=0.0)
    steady = (fall > 0) & (steps * steps[left] > 0)
    decay = np.where(steady, fall, 1.0) ** (1 / np.maximum(right - left, 1))
    late = exponential_share(np.clip(decay, *_DECAYS), part)

    is_early = (at == 0) | ((starts < exposure_months(calendar) + length / 2) & (steps > 0))
    return np.where(is_early, early, late)


def exponential_share(decay: Floats, part: float) -> Floats:
    """The share of a step in its first ``part``, if each step is ``decay`` times the one before.

    >>> exponential_share(np.array([0.25, 1.0]), 0.5).round(4)
    array([0.6667, 0.5   ])
    """
    level = np.abs(decay - 1) < 1e-9
    return np.where(level, part, (1 - decay**part) / np.where(level, 1.0, 1 - decay))
