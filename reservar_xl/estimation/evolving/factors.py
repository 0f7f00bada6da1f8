"""The chain ladder whose factors drift: its fit to one triangle.

For origin i and the step from age j, with C the amount before and S the origin's size,

    increment = C g(j) exp(k(j) drift(i, j)) + error,    variance = sigma(j)^2 S(i)

With no drift, 1 + g is the volume-weighted factor. The elasticity k makes the drift act on the
logarithm of the factor, so that a large first factor does not rule it. docs/trend-models.md
gives every step.
"""

from dataclasses import astuple, dataclass
from itertools import product

import numpy as np

from reservar_xl.core.arrays import Floats, Ints, ratio
from reservar_xl.core.triangle import Triangle
from reservar_xl.estimation.development.factors import Exclusions, to_ultimate
from reservar_xl.estimation.evolving.drift import DriftTerms, Spreads, drift_terms
from reservar_xl.estimation.evolving.exposure import Exposure, exposure_of
from reservar_xl.estimation.evolving.steps import LEAST_GROWTH, Smoothed, Steps, smoothed, steps_of
from reservar_xl.estimation.interim.shift import Shift, shift_for

SPREADS = {
    "paid": Spreads(trend=0.02, speed=0.015, origin_noise=0.15, calendar_walk=0.13),
    "incurred": Spreads(trend=0.02, speed=0.0, origin_noise=0.2, calendar_walk=0.25),
}
# The data choose a scale for each family of terms. These are the choices, and their prior chances.
SCALES = np.array([0.15, 0.4, 1.0, 2.0, 4.0])
CHANCES = np.array(
    [[0, 0.3, 0.5, 0.15, 0.05], [0.02, 0.13, 0.7, 0.15, 0], [0.02, 0.13, 0.7, 0.15, 0]]
)
# The drift may change the development still to come by this much, as a logarithm.
MOST_DRIFT = 0.3

_MOST_EXPONENT = 3.0
_ROUNDS = 3
_EXACT = 1e-3


@dataclass(frozen=True, eq=False)
class Factors:
    """``growth`` is each origin's factors less 1, past and future: origins x steps.

    ``effect`` is the drift's on the development still to come, as a logarithm and before the limit.
    """

    steps: Steps
    smooth: Smoothed
    shift: Shift | None
    exposure: Exposure
    growth: Floats
    effect: float
    parameters: float
    multiplier: Floats
    elasticity: Floats
    terms: DriftTerms
    centres: Floats
    root: Floats

    def loadings(self, weights: Floats) -> Floats:
        """Origins x independent standard errors: those of each row's weighted log factors."""
        weights = weights / (1 + self.growth)
        drift = self.terms.by_origin(weights * self.growth * self.elasticity, self.centres)
        own = weights * self.multiplier * np.sqrt(self.smooth.growth_variance)
        return np.column_stack([own, drift @ self.root])


def fit_factors(
    triangle: Triangle,
    premium: Floats | None,
    exclude: Exclusions | None,
    drift: float,
    interpolation: object,
) -> Factors:
    """``drift`` multiplies the prior spreads; at 0 every origin has the same factors."""
    steps = steps_of(triangle.full_periods, exclude)
    plain = np.append(1 + steps.growth, 1.0)
    shift = shift_for(triangle, plain, interpolation)
    developed = 1 / to_ultimate(shift.factors(plain) if shift else plain)
    developed = np.minimum(developed[triangle.from_valuation.latest_index], 1)
    exposure = exposure_of(triangle, developed * ~steps.in_the_dark, premium)
    smooth = smoothed(steps, exposure.size)

    spreads = Spreads(*(drift * each for each in astuple(SPREADS[triangle.kind])))
    terms = drift_terms(steps.triangle.calendar, spreads, steps.sensitivity)
    elasticity = ratio((1 + steps.growth) * np.log1p(steps.growth), steps.growth, 1.0)
    noise = np.outer(exposure.size, smooth.variance) + (_EXACT * steps.before * steps.growth) ** 2
    precision = ratio(steps.chosen.astype(float), noise, 0.0)
    sizes = np.abs(steps.before)
    middle = ratio(terms.by_step(sizes), sizes.sum(axis=0)[:, None], 0.0)

    def drifted(coefficients: Floats) -> tuple[Floats, Floats]:
        """Each cell's multiplier and growth. A step keeps its average over the past."""
        exponent = elasticity * (terms.drift(coefficients) - middle @ coefficients)
        multiplier = np.exp(np.clip(exponent, -_MOST_EXPONENT, _MOST_EXPONENT))
        average = ratio((sizes * multiplier).sum(axis=0), sizes.sum(axis=0), 1.0)
        base = smooth.trust * steps.growth / average + (1 - smooth.trust) * smooth.prior
        return multiplier, np.maximum(base * multiplier, LEAST_GROWTH)

    coefficients = np.zeros(middle.shape[1])
    for turn in range(_ROUNDS):  # Gauss-Newton
        multiplier, growth = drifted(coefficients)
        weighted = sizes * multiplier
        own = ratio(terms.by_step(weighted), weighted.sum(axis=0)[:, None], 0.0)
        centres = middle + smooth.trust[:, None] * (own - middle)
        slopes = steps.before * growth * elasticity
        information = terms.squares(precision * slopes**2, centres)
        surprise = precision * slopes * (steps.moved - steps.before * growth)
        score = terms.by_origin(surprise, centres).sum(axis=0) + information @ coefficients
        if not turn:
            scales = _prior_scales(information, score, terms.family)
        root = _posterior_root(information, scales)
        coefficients = root @ (root.T @ score)

    to_come = steps.triangle.future[:, 1:] * np.outer(exposure.size, abs(np.diff(steps.developed)))
    effect = terms.by_origin(to_come, middle).sum(axis=0) @ coefficients / (to_come.sum() or 1)
    multiplier, growth = drifted(coefficients / max(abs(effect) / MOST_DRIFT, 1))
    parameters = float(smooth.trust.sum() + np.sum(root * (information @ root)))
    return Factors(
        steps, smooth, shift, exposure, growth, float(effect), parameters,
        multiplier, elasticity, terms, centres, root,
    )  # fmt: skip


def _prior_scales(information: Floats, score: Floats, family: Ints) -> Floats:
    """For each term, the posterior root mean square of its family's scale."""
    picks = np.array(list(product(*map(np.flatnonzero, CHANCES))))
    scales = SCALES[picks[:, family]]
    # One Cholesky root of the bordered precision gives both its determinant and the score's fit.
    bordered = np.block([[information, score[:, None]], [score, score @ score * SCALES.max() ** 2]])
    sides = np.column_stack([scales, np.ones(len(picks))])
    roots = np.linalg.cholesky(
        bordered * sides[:, :, None] * sides[:, None] + np.eye(len(bordered))
    )
    fit = (roots[:, -1, :-1] ** 2).sum(axis=1) / 2
    fit -= np.log(np.diagonal(roots, axis1=1, axis2=2)[:, :-1]).sum(axis=1)
    chances = np.exp(fit - fit.max()) * CHANCES[np.arange(3), picks].prod(axis=1)
    return np.asarray(np.sqrt(chances @ scales**2 / chances.sum()))


def _posterior_root(information: Floats, scales: Floats) -> Floats:
    """A root of the coefficients' covariance."""
    sizes, axes = np.linalg.eigh(information * np.outer(scales, scales))
    return np.asarray(scales[:, None] * axes / np.sqrt(1 + np.maximum(sizes, 0)))
