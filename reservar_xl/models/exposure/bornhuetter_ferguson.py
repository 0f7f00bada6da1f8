"""Bornhuetter and Ferguson (1972), The actuary and IBNR, PCAS 59.

reserve = premium x prior loss ratio x (1 - 1 / factor to ultimate)
"""

from typing import Unpack

from reservar_xl.core.arrays import ByOrigin
from reservar_xl.core.streams import DEFAULT_SEED
from reservar_xl.core.triangle import TriangleLike
from reservar_xl.estimation.declare import Distribution, model
from reservar_xl.estimation.development import projection as by
from reservar_xl.estimation.development.factors import develop
from reservar_xl.estimation.development.options import ChainOptions, PremiumOptions
from reservar_xl.estimation.exposure.expected_claims import expected_claims_fit
from reservar_xl.estimation.fit import Fit
from reservar_xl.estimation.interim.shift import Interpolation


@model(interim=True, before={"interpolation": ChainOptions})
def bornhuetter_ferguson(
    triangle: TriangleLike,
    premium: ByOrigin,
    seed: int = DEFAULT_SEED,
    *,
    loss_ratio: by.LossRatio,
    loss_ratio_cv: by.LossRatioCv = None,
    loss_ratio_correlation: by.LossRatioCorrelation = 1.0,
    interpolation: Interpolation = None,
    distribution: Distribution = "lognormal",
    **shared: Unpack[PremiumOptions],
) -> Fit:
    """Bornhuetter-Ferguson.

    The reserve is ``premium`` times the prior ``loss_ratio`` times the share still to develop.

    >>> paid = [[100, 150, 200], [110, 150, None], [90, None, None]]
    >>> bornhuetter_ferguson(paid, [400, 400, 400], loss_ratio=0.6).reserve.round()
    array([  0.,  60., 114.])
    """
    development = develop(triangle, with_prior=True, **shared)
    method = by.projection_for(
        development,
        "bornhuetter_ferguson",
        premium,
        loss_ratio,
        loss_ratio_cv,
        loss_ratio_correlation,
    )
    return expected_claims_fit(development, method, seed, interpolation)
