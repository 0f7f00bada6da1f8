"""Today's case reserves may be stronger or weaker than those that the incurred factors saw.

Their strength is a random walk over calendar time. A step of it moves every incurred amount on a
diagonal in proportion to its case reserves, which is how a long triangle shows its size.
"""

import numpy as np

from reservar_xl.core.arrays import Floats, ratio
from reservar_xl.estimation.evolving.chain import Chain
from reservar_xl.estimation.evolving.drift import USUAL_YEARS
from reservar_xl.estimation.evolving.factors import LADDERS
from reservar_xl.estimation.evolving.scales import chances, evidence, own_say
from reservar_xl.estimation.evolving.ultimates import Ultimates

# The prior standard deviation of the walk in a year, as a share of the case reserves.
STRENGTH = 0.05


def with_strength(incurred: Chain, paid: Chain | None, to_date: Floats, drift: float) -> Ultimates:
    """The developed amounts, with an error in the case reserves that is common to all origins."""
    triangle, step = incurred.triangle, drift * STRENGTH
    if paid is not None and (say := own_say(triangle)):
        step *= 1 - say + say * _shown_scale(incurred, paid, step)
    years = min(triangle.calendar.latest_ages.max() / 12, USUAL_YEARS)
    case = np.maximum(triangle.latest - to_date, 0) * incurred.projection.ahead.any(axis=1)
    emerges = 1 - (paid or incurred).factors.smooth.decay
    return incurred.developed.widened(0 * case, step * np.sqrt(years / 2) * case, emerges)


def _shown_scale(incurred: Chain, paid: Chain, step: float) -> float:
    factors, payments = incurred.factors, paid.factors.steps.triangle
    steps, calendar = factors.steps, factors.steps.triangle.calendar
    if not np.array_equal(calendar.periods, payments.calendar.periods):
        return 1.0
    case = steps.triangle.values - payments.values
    moves = np.fmax(case[:, :-1] + case[:, 1:], 0) / 2 * step * np.sqrt(steps.years)
    weights = ratio(
        steps.chosen * moves, np.outer(factors.exposure.size, factors.smooth.variance), 0.0
    )
    information, score = (
        np.bincount(factors.terms.diagonal.ravel(), (weights * each).ravel()).astype(float)
        for each in (moves, steps.moved - steps.before * steps.growth)
    )
    scales = LADDERS["incurred"]
    return float(chances(evidence(information, score, scales)) @ scales)
