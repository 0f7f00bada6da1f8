"""Mack's credibility mix of the chain ladder and Bornhuetter-Ferguson.

Mack (2000), Credible claims reserves: the Benktander method, ASTIN Bulletin 30; equations 4.8 to
4.12 of the CAS Working Party (2005). The notation is that of ``credibility_structure``.

    R = q (Z C / p + (1 - Z) U0)        Z = p / (p + K)        K = A / (Var U0 + Var U - A)
    mse = p q A (1 + q Z / p)^2 + q^2 (1 - Z)^2 (Var U0 + Var U)
"""

from typing import Unpack

import numpy as np

from reservar_xl.core.arrays import ByOrigin, Floats, ratio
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
def mack_credibility(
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
    """Mack's credibility mix of chain ladder and Bornhuetter-Ferguson.

    >>> paid = [[100, 150, 200], [110, 150, None], [90, None, None]]
    >>> mack_credibility(paid, [400] * 3, loss_ratio=0.6, pattern_cv=0).reserve.round()
    array([ 0., 50., 81.])
    """
    triangle = as_triangle(triangle)
    development = develop(triangle, with_prior=True, **shared)
    structure = structure_of(
        development, premium, loss_ratio, loss_ratio_cv, loss_ratio_correlation, ultimate_cv,
        pattern_cv,
    )  # fmt: skip
    a, unknown = structure.within, structure.ultimate_variance + structure.prior_variance

    # Where K would be negative the prior has the smaller error, so Z is 0.
    signal = structure.pattern.developed * max(unknown - a, 0.0)
    z = ratio(signal, signal + a, 1.0)

    def estimator(pattern: DevelopmentShares, prior: Floats) -> Estimate:
        p, q = pattern.developed, 1 - pattern.developed
        level = z * triangle.latest / p + (1 - z) * prior
        mse = a * pattern.noise * (1 + q * z / p) ** 2 + (q * (1 - z)) ** 2 * unknown
        prior_error = q * (1 - z) * prior * np.sqrt(structure.prior_variance)
        return Estimate(z, level, q * level, mse * prior**2, prior_error)

    return credibility_fit(structure, estimator)
