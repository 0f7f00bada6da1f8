"""Bornhuetter and Ferguson (1972), The actuary and IBNR, PCAS 59.

reserve = premium x prior loss ratio x (1 - 1 / factor to ultimate)
"""

from numpy.typing import ArrayLike

from reservar_xl.core.streams import DEFAULT_SEED
from reservar_xl.core.triangle import Triangle
from reservar_xl.estimation.declare import Distribution, model
from reservar_xl.estimation.development import projection as by
from reservar_xl.estimation.development.factors import Exclude, Factors, LatestN, develop
from reservar_xl.estimation.development.tail import TailFactor, TailSe
from reservar_xl.estimation.exposure.expected_claims import expected_claims_fit
from reservar_xl.estimation.fit import Fit
from reservar_xl.estimation.interim.shift import Interpolation


@model(interim=True)
def bornhuetter_ferguson(
    triangle: Triangle,
    premium: ArrayLike,
    seed: int = DEFAULT_SEED,
    *,
    loss_ratio: by.LossRatio,
    loss_ratio_cv: by.LossRatioCv = None,
    loss_ratio_correlation: by.LossRatioCorrelation = 1.0,
    exclude: Exclude = None,
    latest_n: LatestN = None,
    factors: Factors = None,
    tail: TailFactor = None,
    tail_se: TailSe = None,
    interpolation: Interpolation = None,
    distribution: Distribution = "lognormal",
) -> Fit:
    """Bornhuetter-Ferguson.

    >>> paid = [[100, 150, 200], [110, 150, None], [90, None, None]]
    >>> bornhuetter_ferguson(paid, [400, 400, 400], loss_ratio=0.6).reserve.round()
    array([  0.,  60., 114.])
    """
    development = develop(
        triangle, exclude=exclude, latest_n=latest_n, factors=factors, with_prior=True
    )
    method = by.projection_for(
        development,
        "bornhuetter_ferguson",
        premium,
        loss_ratio,
        loss_ratio_cv,
        loss_ratio_correlation,
    )
    return expected_claims_fit(development, method, tail, tail_se, seed, interpolation)
