"""A credibility estimate as a Fit, with the pattern's own error added to the paper's."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from reservar_xl.core.arrays import Floats, ratio
from reservar_xl.estimation.delta_method import delta_fit
from reservar_xl.estimation.development.sigma import variability
from reservar_xl.estimation.exposure.credibility_structure import (
    DevelopmentShares,
    Structure,
    pattern_of,
)
from reservar_xl.estimation.fit import Fit
from reservar_xl.estimation.glm.data import check_triangle

_STEP = 1e-7


@dataclass(frozen=True, eq=False)
class Estimate:
    """By origin, given the pattern. ``level`` is the ultimate that the shares are applied to.

    ``prior_error`` is the standard error that comes from the prior, a part of the mean squared
    error ``mse``.
    """

    credibility: Floats
    level: Floats
    reserve: Floats
    mse: Floats
    prior_error: Floats


def credibility_fit(
    structure: Structure, estimator: Callable[[DevelopmentShares, Floats], Estimate]
) -> Fit:
    """``estimator`` turns a pattern and a prior into an estimate."""
    development, prior = structure.development, structure.prior
    triangle, factors = development.triangle, development.factors
    origins, ages = triangle.shape
    check_triangle(triangle, ages - 1 + origins)
    movement = np.where(triangle.future, np.abs(structure.pattern.shares), 0.0)
    timing = ratio(movement, movement.sum(axis=1, keepdims=True), 0.0)

    def means(factors: Floats) -> Floats:
        pattern = pattern_of(triangle, factors)
        refit = (prior @ structure.pattern.developed) / (prior @ pattern.developed)
        estimate = estimator(pattern, prior * refit if structure.prior_is_fitted else prior)
        rest = estimate.reserve - (1 - pattern.developed) * estimate.level
        return np.outer(estimate.level, pattern.shares) + rest[:, None] * timing

    # The parameters are the factors, and then each origin's prior in units of its own error.
    estimate, mean = estimator(structure.pattern, prior), means(factors)
    gradient = np.zeros((origins, ages, ages - 1 + origins))
    for age, step in enumerate(np.diag(_STEP * factors)):
        gradient[..., age] = (means(factors + step) - means(factors - step)) / (2 * step[age])
    rows = np.arange(origins)
    gradient[rows, :, ages - 1 + rows] = estimate.prior_error[:, None] * timing
    spread = variability(development)
    covariance = np.diag(
        np.append(spread.factor_se**2, np.full(origins, 1 - structure.correlation))
    )
    covariance[ages - 1 :, ages - 1 :] += structure.correlation

    process = np.maximum(estimate.mse - estimate.prior_error**2, 0.0)
    past = structure.within * np.outer(prior**2, np.abs(structure.pattern.shares))
    variance = np.where(triangle.future, process[:, None] * timing, past)
    count = ages - 1 + structure.prior_is_fitted + float(estimate.credibility[prior > 0].sum())
    fit = delta_fit(triangle, mean, variance, gradient, covariance, parameters=count)
    weights = estimate.credibility[triangle.future[:, -1] & (prior > 0)]
    notes = list(structure.notes)
    if len(weights):
        notes.append(f"Claims to date get {weights.min():.0%} to {weights.max():.0%} credibility.")
    return fit.but(
        age_labels=development.age_labels,
        by_age={
            "factor": factors,
            "factor_se": spread.factor_se,
            "developed": structure.pattern.shares.cumsum()[:-1],
        },
        notes=tuple(notes),
        warnings=(*structure.warnings, *spread.warnings, *fit.warnings),
    )
