"""Figures of "Incorporating Model Error into the Actuary's Estimate of Uncertainty" (2015)."""

from functools import cache

import numpy as np

from reservar_xl.core.simulations import Simulations

FIGURE_15_A = np.transpose(
    [
        [3.4, 2.5, 1.8, 3.8, 4.4, 3.0, 2.0, 6.0, 3.7, 6.4],
        [5.8, 12.5, 6.5, 8.8, 8.7, 10.7, 9.4, 7.6, 9.7, 8.6],
        [28.8, 28.0, 24.0, 20.0, 14.5, 14.0, 16.9, 24.9, 25.0, 29.0],
    ]
)
FIGURE_15_B = np.transpose(
    [
        [3.6, 4.6, 5.2, 4.4, 3.4, 3.6, 4.4, 3.9, 3.4, 3.0],
        [12.0, 13.3, 16.1, 11.3, 17.2, 11.3, 10.7, 13.3, 13.5, 13.2],
        [19.9, 26.9, 27.2, 22.7, 26.9, 15.7, 22.9, 22.6, 20.4, 15.0],
    ]
)
# Figure 16 as Figures 15 and 18 imply it: each sampled value is in only one of the models.
FIGURE_16 = np.transpose([list("BAABAABBAA"), list("BBBBAABABA"), list("BAAABAABAB")])
FIGURE_18 = np.transpose(
    [
        [3.6, 2.5, 1.8, 4.4, 4.4, 3.0, 4.4, 3.9, 3.7, 6.4],
        [12.0, 13.3, 16.1, 11.3, 8.7, 10.7, 10.7, 7.6, 13.5, 8.6],
        [19.9, 28.0, 24.0, 20.0, 26.9, 14.0, 16.9, 22.6, 25.0, 15.0],
    ]
)
FIGURE_19_FIRST_COLUMN = [6, 8, 10, 4, 3, 7, 9, 2, 5, 1]
FIGURE_21 = np.transpose(
    [
        [3.6, 4.4, 6.4, 4.4, 3.0, 3.7, 4.4, 3.9, 2.5, 1.8],
        [10.7, 12.0, 13.5, 8.6, 16.1, 8.7, 7.6, 11.3, 13.3, 10.7],
        [16.9, 25.0, 28.0, 22.6, 26.9, 15.0, 24.0, 20.0, 19.9, 14.0],
    ]
)

ORIGINS = ("Prior", 2009, 2010, 2011)
MEANS = {"A": [2784, 2774, 8275, 19114], "B": [8783, 3838, 12871, 23534]}
ERRORS = {"A": [702, 1167, 3058], "B": [423, 1465, 3995]}
TOTAL_ERRORS = {"A": 3595, "B": 4441}
SELECTED = [5783, 3306, 10573, 21324]
HALVES = {"A": 0.5, "B": 0.5}


@cache
def case_study(sims=100_000):
    """The models of Figures A.1 and A.2.

    The paper prints neither the prior years' errors nor any correlation. Here the origins are
    independent gammas, and the prior years have what is left of the total's variance.
    """
    generator = np.random.default_rng(2015)
    models = {}
    for name, mean in MEANS.items():
        variance = np.square(ERRORS[name])
        variance = np.append(TOTAL_ERRORS[name] ** 2 - variance.sum(), variance)
        values = generator.gamma(np.square(mean) / variance, variance / mean, (sims, 4))
        models[name] = Simulations(values, ORIGINS, estimate=mean)
    return models
