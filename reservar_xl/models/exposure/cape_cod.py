"""The Cape Cod method, with the trend and decay of Gluck (1997), PCAS 84.

Bornhuetter-Ferguson, with the loss ratio estimated as claims to date over used-up premium.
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
def cape_cod(
    triangle: TriangleLike,
    premium: ByOrigin,
    seed: int = DEFAULT_SEED,
    *,
    trend: by.Trend = 0.0,
    decay: by.Decay = 1.0,
    loss_ratio_cv: by.LossRatioCv = None,
    loss_ratio_correlation: by.LossRatioCorrelation = 1.0,
    interpolation: Interpolation = None,
    distribution: Distribution = "lognormal",
    **shared: Unpack[PremiumOptions],
) -> Fit:
    """Cape Cod.

    Bornhuetter-Ferguson, with the loss ratio estimated as claims over used-up ``premium``.

    >>> paid = [[100, 150, 200], [110, 150, None], [90, None, None]]
    >>> cape_cod(paid, [400, 400, 400]).reserve.round()
    array([ 0., 48., 92.])
    """
    development = develop(triangle, with_prior=True, **shared)
    method = by.projection_for(
        development,
        "cape_cod",
        premium,
        None,
        loss_ratio_cv,
        loss_ratio_correlation,
        trend=trend,
        decay=decay,
    )
    return expected_claims_fit(development, method, seed, interpolation)
