"""Neighbouring origins as evidence of an origin's ultimate: a loss ratio that wanders.

Each loss ratio is a common level, plus a random walk over the origins, plus noise of its own.
A developed ultimate observes it, with the process error. This is credibility in the manner of
Cape Cod, with the weights, and the reach of the neighbours, set by the data.
"""

import numpy as np

from reservar_xl.core.arrays import Floats
from reservar_xl.core.calendar.calendar import Calendar
from reservar_xl.estimation.evolving.exposure import Exposure
from reservar_xl.estimation.evolving.scales import chances, ladder
from reservar_xl.estimation.evolving.ultimates import Ultimates

# Prior standard deviations for a year, as shares of the level.
WALK, NOISE = 0.075, 0.10
_SCALES = ladder(1 / 16, 8)


def with_levels(
    developed: Ultimates, unknown: Floats, exposure: Exposure, calendar: Calendar
) -> Ultimates:
    """The posterior ultimates. The parameter error is passed through, and nothing is learnt of it.

    ``unknown`` is variance that counts against a developed amount as evidence.
    """
    rows = np.flatnonzero(exposure.amounts > 0)
    if len(rows) < 2 or not exposure.size[rows].any():
        return developed
    amounts, count = exposure.amounts[rows], len(rows)
    ratios = developed.mean[rows] / amounts
    noise = (np.diag(developed.process) + unknown)[rows] / amounts**2
    level = exposure.size[rows].sum() / amounts.sum()
    ratios, noise = ratios / level - 1, noise / level**2

    years = (calendar.starts[rows] - calendar.starts.min()) / 12
    # A trend fitted to the claims is a rougher guide than premium.
    prior = (WALK if exposure.is_premium else NOISE) ** 2 * np.minimum.outer(years, years)
    prior += NOISE**2 * 12 / calendar.origin_months * np.eye(count)
    vague = 100 + exposure.trend_error**2 * np.outer(years, years)
    joint = _SCALES[:, None, None] ** 2 * prior + np.diag(noise) + vague
    inverses = np.linalg.inv(joint)
    surprises = inverses @ ratios
    weights = chances(-(surprises @ ratios + np.linalg.slogdet(joint)[1]) / 2)

    means = 1 + ratios - surprises * noise
    mean = weights @ means
    credibility = np.eye(count) - noise[:, None] * np.tensordot(weights, inverses, 1)
    posterior = credibility * noise + ((means - mean).T * weights) @ (means - mean)
    # Rounding must leave a variance positive, and an origin that is known exactly as it is.
    posterior = (posterior + posterior.T) / 2
    np.fill_diagonal(posterior, np.abs(np.diag(posterior)))
    units, is_open = level * amounts, noise > 0

    ultimates, process = developed.mean.copy(), developed.process.copy()
    ultimates[rows[is_open]] = (mean * units)[is_open]
    block, passed = np.ix_(rows, rows), np.eye(len(unknown))
    process[block] = posterior * np.outer(units * is_open, units * is_open)
    passed[block] = credibility * np.outer(units, 1 / units)
    parameter = passed @ developed.parameter @ passed.T
    np.fill_diagonal(parameter, np.abs(np.diag(parameter)))
    return developed.revised(ultimates, process, parameter)
