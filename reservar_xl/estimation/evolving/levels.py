"""Neighbouring origins as evidence of an origin's ultimate: a loss ratio that wanders.

Each loss ratio is a common level, plus a random walk over the origins, plus noise of its own.
A developed ultimate observes it, with the process error. This is credibility in the manner of
Cape Cod, with the weights, and the reach of the neighbours, set by the data.
"""

from dataclasses import replace

import numpy as np

from reservar_xl.core.arrays import Floats
from reservar_xl.core.calendar.calendar import Calendar
from reservar_xl.estimation.evolving.exposure import Exposure
from reservar_xl.estimation.evolving.ultimates import Ultimates

# Prior standard deviations for a year, as shares of the level.
WALK, NOISE = 0.06, 0.10
# They are so many times wider for a model that is to lean little on its exposure.
LOOSE = 5.0
SCALE_SD = 0.8

_SCALES = np.linspace(-4, 4, 15)


def with_levels(
    developed: Ultimates, unknown: Floats, exposure: Exposure, calendar: Calendar, *, loose: bool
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
    prior = WALK**2 * np.minimum.outer(years, years)
    prior += NOISE**2 * 12 / calendar.origin_months * np.eye(count)
    scales = np.exp(SCALE_SD * _SCALES) * (LOOSE if loose or not exposure.is_premium else 1)
    joint = scales[:, None, None] ** 2 * prior + np.diag(noise) + 100
    inverses = np.linalg.inv(joint)
    surprises = inverses @ ratios
    fit = -(surprises @ ratios) - np.linalg.slogdet(joint)[1] - _SCALES**2
    chances = np.exp((fit - fit.max()) / 2)
    chances /= chances.sum()

    means = 1 + ratios - surprises * noise
    mean = chances @ means
    credibility = np.eye(count) - noise[:, None] * np.tensordot(chances, inverses, 1)
    posterior = credibility * noise + ((means - mean).T * chances) @ (means - mean)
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
    return replace(developed, mean=ultimates, process=process, parameter=parameter)
