"""Gogol's lognormal Bayesian estimate.

Gogol (1993), Using expected loss ratios in reserving, Insurance: Mathematics and Economics 12,
with the variance of Mack (2000). The notation is that of ``credibility_structure``.

    U ~ lognormal(mu, sigma^2)        C | U ~ lognormal with mean p U and log-variance tau^2
    tau^2 = log(1 + beta^2 q / p)     z = sigma^2 / (sigma^2 + tau^2)
    U | C ~ lognormal(z (log(C / p) + tau^2 / 2) + (1 - z) mu, z tau^2)
"""

from typing import Unpack

import numpy as np

from reservar_xl.core.arrays import ByOrigin, Floats, ratio
from reservar_xl.core.errors import ModelError
from reservar_xl.core.triangle import TriangleLike, as_triangle
from reservar_xl.estimation.declare import Distribution, model
from reservar_xl.estimation.development import projection as by
from reservar_xl.estimation.development.factors import develop
from reservar_xl.estimation.development.options import FactorOptions
from reservar_xl.estimation.exposure.credibility_result import Estimate, credibility_fit
from reservar_xl.estimation.exposure.credibility_structure import (
    DevelopmentShares,
    PatternCv,
    UltimateCv,
    structure_of,
)
from reservar_xl.estimation.fit import Fit


@model(before={"distribution": FactorOptions})
def gogol(
    triangle: TriangleLike,
    premium: ByOrigin,
    *,
    loss_ratio: by.LossRatio = None,
    loss_ratio_cv: by.LossRatioCv = None,
    loss_ratio_correlation: by.LossRatioCorrelation = 1.0,
    ultimate_cv: UltimateCv = None,
    pattern_cv: PatternCv = None,
    distribution: Distribution = "lognormal",
    **shared: Unpack[FactorOptions],
) -> Fit:
    """Gogol's lognormal Bayesian estimate.

    >>> paid = [[100, 150, 200], [110, 150, None], [90, None, None]]
    >>> gogol(paid, [400] * 3, loss_ratio=0.6, ultimate_cv=0).ultimate.round()
    array([200., 240., 240.])
    """
    triangle = as_triangle(triangle)
    development = develop(triangle, with_prior=True, **shared)
    structure = structure_of(
        development, premium, loss_ratio, loss_ratio_cv, loss_ratio_correlation, ultimate_cv,
        pattern_cv,
    )  # fmt: skip
    is_open = (structure.prior > 0) & (structure.pattern.noise > 0)
    for row in np.flatnonzero(is_open & (triangle.latest <= 0)).tolist():
        age = int(triangle.latest_index[row])
        raise ModelError(
            f"The latest amount, for {triangle.describe(row, age, cell=False)}, is "
            f"{triangle.latest[row]:g} and has no logarithm. Use 'mack_credibility'.",
            triangle.cell(row, age),
        )
    beta2 = structure.within / (1 + structure.ultimate_variance)
    sigma2 = np.log1p(structure.ultimate_variance + structure.prior_variance)
    tau2 = np.log1p(beta2 * structure.pattern.noise / structure.pattern.developed**2)
    z = ratio(np.full(len(tau2), sigma2), sigma2 + tau2, 1.0)

    def estimator(pattern: DevelopmentShares, prior: Floats) -> Estimate:
        chain_ladder = triangle.latest / pattern.developed
        mu = np.log(np.where(is_open, prior, 1.0)) - sigma2 / 2
        seen = np.log(np.where(is_open, chain_ladder, 1.0)) + tau2 / 2
        mean = np.where(is_open, np.exp(z * seen + (1 - z) * mu + z * tau2 / 2), chain_ladder)
        prior_error = (1 - z) * mean * np.sqrt(np.log1p(structure.prior_variance))
        return Estimate(z, mean, mean - triangle.latest, mean**2 * np.expm1(z * tau2), prior_error)

    return credibility_fit(structure, estimator)
