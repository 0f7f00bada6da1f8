"""A triangle's steps from age to age: the plain chain ladder, its scatter, and a smooth curve."""

from dataclasses import dataclass

import numpy as np

from reservar_xl.core.arrays import ROUNDING, Bools, Floats, ratio
from reservar_xl.core.errors import ModelError
from reservar_xl.core.triangle import Triangle
from reservar_xl.estimation.development.factors import Exclusions, chosen_links, to_ultimate
from reservar_xl.estimation.evolving.curves import exponential, local_curve

# The weight of the smooth curve: in a variance, as degrees of freedom; in an incurred factor,
# as origins.
PRIOR_FREEDOM = 4
PRIOR_ORIGINS = 2
# Incurred factors are smoothed after this age.
LATE_YEARS = 4
# Development beyond the data is judged on so many years, and falls each year to at most this share.
EVIDENCE_YEARS = 3
SLOWEST_DECAY = 0.8
# Those years overrule the curve once they stand so many standard errors above it.
ABOVE_CURVE = 3

LEAST_GROWTH = -0.9
_CANCELLED = 0.1
_MOST_DEVELOPED = 0.98


@dataclass(frozen=True, eq=False)
class Steps:
    """``growth`` is each volume-weighted factor less 1, or 0 where none is ``known``.

    ``before`` and ``moved`` are origins x steps, and zero where a step is not ``chosen``.
    A step is ``blind`` if claims came from nothing, so that no factor can describe it.
    """

    triangle: Triangle
    chosen: Bools
    before: Floats
    moved: Floats
    growth: Floats
    known: Bools
    blind: Bools

    @property
    def in_the_dark(self) -> Bools:
        """The origins that have yet to pass a blind step."""
        return np.asarray((self.triangle.future[:, 1:] & self.blind).any(axis=1))

    @property
    def years(self) -> Floats:
        """The length of each step."""
        return np.diff(self.triangle.calendar.ages) / 12

    @property
    def ages(self) -> Floats:
        """The age at the middle of each step, in years."""
        return self.triangle.calendar.ages[1:] / 12 - self.years / 2

    @property
    def developed(self) -> Floats:
        """The amount at each age, as a share of that at the last."""
        return 1 / to_ultimate(1 + self.growth)

    @property
    def sensitivity(self) -> Floats:
        """How a step's log factor responds to longer delays, if they are exponential.

        With the share p developed it is -log(1 - p) / p - 1: nothing at first, then ever more.
        """
        middle = np.sqrt(self.developed[:-1] * self.developed[1:]).clip(ROUNDING, _MOST_DEVELOPED)
        return np.asarray(-np.log1p(-middle) / middle - 1)


@dataclass(frozen=True, eq=False)
class Smoothed:
    """By step: the variance for a unit of size, and that of the estimated growth.

    The growth is ``trust`` x its own + the rest x ``prior``, which comes from a smooth curve.
    ``beyond`` is the log development after the last age, which falls to ``decay`` each year.
    """

    variance: Floats
    growth_variance: Floats
    trust: Floats
    prior: Floats
    beyond: float
    decay: float


def steps_of(triangle: Triangle, exclude: Exclusions | None) -> Steps:
    if not np.nan_to_num(triangle.values).any():
        raise ModelError(
            "The triangle holds only zeros, so there is nothing to project. Check the range.",
            triangle.cell(0, 0),
        )
    paired = triangle.observed[:, :-1] & triangle.observed[:, 1:]
    chosen = chosen_links(triangle, paired, exclude, None)
    before = np.where(chosen, triangle.values[:, :-1], 0.0)
    moved = np.where(chosen, triangle.increments[:, 1:], 0.0)
    if ((before != 0) | (moved != 0)).sum(axis=0).max(initial=0) < 2:
        raise ModelError(
            "No age has two link ratios, so there is nothing to measure the error by. Add "
            "origins, or use the model 'practical' with a CV.",
            triangle.cell(0, 0),
        )
    # Amounts that nearly cancel give no factor, and nor do those that are next to nothing.
    volume, total = before.sum(axis=0), moved.sum(axis=0)
    known = volume > np.maximum(_CANCELLED * np.abs(before).sum(axis=0), ROUNDING * np.abs(total))
    growth = np.maximum(ratio(total, volume * known, 0.0), LEAST_GROWTH)
    return Steps(triangle, chosen, before * known, moved, growth, known, ~known & (total > 0))


def smoothed(steps: Steps, size: Floats) -> Smoothed:
    used = steps.chosen & (size > 0)[:, None]
    count = used.sum(axis=0)
    # Each step's own scatter, averaged with a curve through its effect on the ultimate.
    squares = ratio((steps.moved - steps.before * steps.growth) ** 2, size[:, None] * used, 0.0)
    squares, freedom = squares.sum(axis=0), np.maximum(count - 1.0, 0)
    scale, weights = 1 / (steps.developed[1:] ** 2 * steps.years), freedom * steps.years
    own = ratio(squares * scale, freedom, 0.0)
    usual = local_curve(own, weights, steps.ages)[0]
    # The first steps of short periods swamp all the others, but not in a fit by relative errors.
    weights = ratio(weights, np.maximum(usual, ROUNDING * usual.max()), 0.0)
    usual = np.minimum(usual, local_curve(own, weights, steps.ages)[0])
    variance = (squares + PRIOR_FREEDOM * usual / scale) / (freedom + PRIOR_FREEDOM)
    doubt = ratio(variance * (size @ used), steps.before.sum(axis=0) ** 2, 0.0)

    rates = np.log1p(steps.growth) / steps.years
    curve, slope = local_curve(rates, count * steps.known * steps.years, steps.ages)
    last = np.flatnonzero(steps.known).max(initial=0)
    decay = float(np.clip(np.exp(slope[last]), ROUNDING, SLOWEST_DECAY))
    going_on = _still_developing(steps, curve[last], doubt, last)
    curve[last + 1 :] = going_on * decay ** (steps.ages[last + 1 :] - steps.ages[last])
    years_on = steps.ages[-1] + steps.years[-1] / 2 - steps.ages[last]
    beyond = float(going_on * decay**years_on / -np.log(decay))
    if going_on and (share := _share_above(steps, curve, doubt, last)):
        rate, slower = _late_decay(steps, last)
        beyond += share * max(float(rate * slower**years_on / -np.log(slower)) - beyond, 0)

    prior = np.expm1(np.clip(curve * steps.years, -1, 5)) * ~steps.blind
    # A factor that stands clear of the curve keeps more of its own value.
    clear = ratio((steps.growth - prior) ** 2, doubt, np.inf) - 1
    late = (steps.ages > LATE_YEARS) & (steps.triangle.kind == "incurred")
    trust = 1 - late / (1 + np.maximum(count / PRIOR_ORIGINS, clear))
    doubt = np.where(steps.known, doubt, prior**2)
    return Smoothed(variance, doubt, trust * steps.known, prior, beyond, decay)


def _still_developing(steps: Steps, rate: float, doubt: Floats, last: int) -> float:
    """The yearly rate at the ``last`` known step, if the years up to it plainly develop.

    A curve through thin data may stray from them, so those years' own average is a limit.
    """
    recent = _recent(steps, last)
    growth = np.log1p(steps.growth[recent]).sum()
    if steps.known.sum() < 2 or steps.growth[recent].sum() <= 2 * np.sqrt(doubt[recent].sum()):
        return 0.0
    return max(min(rate, float(growth / steps.years[recent].sum())), 0.0)


def _recent(steps: Steps, last: int) -> Bools:
    end = steps.ages[last] + steps.years[last] / 2
    return np.asarray(steps.known & (steps.ages > end - EVIDENCE_YEARS))


def _share_above(steps: Steps, curve: Floats, doubt: Floats, last: int) -> float:
    """How far to believe the last years rather than the curve.

    The large early factors pull the curve down, so it falls short of a decay that slows with age.
    """
    recent = _recent(steps, last)
    gap = (np.log1p(steps.growth) - curve * steps.years)[recent].sum()
    limit = ABOVE_CURVE**2 * (doubt / (1 + steps.growth) ** 2)[recent].sum()
    return float(max(1 - limit / gap**2, 0)) if gap > ROUNDING else 0.0


def _late_decay(steps: Steps, last: int) -> tuple[float, float]:
    """The yearly rate at the ``last`` step and its decay, from the later half of the ages alone."""
    recent, since = _recent(steps, last), steps.ages - steps.ages[last]
    late = recent | (steps.known & (steps.ages > steps.ages[last] / 2))
    logs, weights = np.log1p(steps.growth), late * steps.chosen.sum(axis=0) * steps.years
    slope = exponential(logs / steps.years, weights[None], since[None])[1][0]
    decay = min(float(np.exp(slope)), SLOWEST_DECAY)
    return float(logs[recent].sum() / (decay ** since[recent] @ steps.years[recent])), decay
