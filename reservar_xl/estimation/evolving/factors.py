"""The chain ladder whose factors drift: its fit to one triangle.

For origin i and the step from age j, with C the amount before and S the origin's size,

    increment = C g(j) exp(k(j) drift(i, j)) + error,    variance = sigma(j)^2 S(i)

With no drift, 1 + g is the volume-weighted factor. The elasticity k makes the drift act on the
logarithm of the factor, so that a large first factor does not rule it. Every step is in
docs/methods/trend-formulas.md.
"""

from dataclasses import dataclass

import numpy as np

from reservar_xl.core.arrays import Floats, ratio
from reservar_xl.core.triangle import Triangle
from reservar_xl.estimation.development.factors import Exclusions, to_ultimate
from reservar_xl.estimation.evolving.drift import DriftTerms, drift_terms
from reservar_xl.estimation.evolving.exposure import Exposure, exposure_of
from reservar_xl.estimation.evolving.scales import drift_scales, ladder, own_say
from reservar_xl.estimation.evolving.steps import LEAST_GROWTH, Smoothed, Steps, smoothed, steps_of
from reservar_xl.estimation.interim.shift import Shift, shift_for

# Prior standard deviations for a year, as logarithms: the paid trend in speed, and the shocks.
TREND, SPREAD = 0.015, 0.2
# The scales that the data may choose.
TREND_LADDER = ladder(1, 8)
LADDERS = {"paid": ladder(1 / 4, 4), "incurred": ladder(1 / 16, 4)}
# In ragged data the drift can run wild, so it may change the development still to come by only
# this much, as a logarithm. A long triangle may show twice as much.
MOST_DRIFT = 0.25

_MOST_EXPONENT = 3.0
_FIRM = 2
_ROUNDS = 2
_EXACT = 1e-3


@dataclass(frozen=True, eq=False)
class Factors:
    """``growth`` is each origin's factors less 1, past and future: origins x steps.

    ``effect`` is the drift's on the development still to come, as a logarithm, and ``unlimited``
    is what the data alone give.
    """

    steps: Steps
    smooth: Smoothed
    shift: Shift | None
    exposure: Exposure
    growth: Floats
    effect: float
    unlimited: float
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

    trend = drift * TREND * (triangle.kind == "paid")
    terms = drift_terms(steps.triangle.calendar, trend, drift * SPREAD, steps.sensitivity)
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

    say = own_say(triangle)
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
            scales = _scales(information, score, triangle.kind, say)
        root = _posterior_root(information, scales)
        coefficients = root @ (root.T @ score)

    to_come = steps.triangle.future[:, 1:] * np.outer(exposure.size, abs(np.diff(steps.developed)))
    effect = terms.by_origin(to_come, middle).sum(axis=0) @ coefficients / (to_come.sum() or 1)
    excess = max(abs(effect) / (MOST_DRIFT * (1 + say)), 1)
    multiplier, growth = drifted(coefficients / excess)
    parameters = float(smooth.trust.sum() + np.sum(root * (information @ root)))
    return Factors(
        steps, smooth, shift, exposure, growth, float(effect / excess), float(effect), parameters,
        multiplier, elasticity, terms, centres, root,
    )  # fmt: skip


def _scales(information: Floats, score: Floats, kind: str, say: float) -> Floats:
    """A short triangle keeps its priors, unless its payments are plainly steadier or rougher."""
    if kind == "paid":
        shown = drift_scales(information, score, TREND_LADDER, LADDERS[kind], _FIRM * (1 - say))
        return np.append(1 + say * (shown[0] - 1), shown[1:])
    if not say:
        return np.ones(len(score))
    return 1 + say * (drift_scales(information, score, TREND_LADDER, LADDERS[kind]) - 1)


def _posterior_root(information: Floats, scales: Floats) -> Floats:
    """A root of the coefficients' covariance."""
    sizes, axes = np.linalg.eigh(information * np.outer(scales, scales))
    return np.asarray(scales[:, None] * axes / np.sqrt(1 + np.maximum(sizes, 0)))
