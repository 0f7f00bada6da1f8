"""Benktander's method: Mack (2000), Credible claims reserves, ASTIN Bulletin 30.

Bornhuetter-Ferguson again, with its own ultimate as the prior. More iterations tend to the
chain ladder.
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
def benktander(
    triangle: TriangleLike,
    premium: ByOrigin,
    seed: int = DEFAULT_SEED,
    *,
    loss_ratio: by.LossRatio,
    iterations: by.Iterations = 2,
    loss_ratio_cv: by.LossRatioCv = None,
    loss_ratio_correlation: by.LossRatioCorrelation = 1.0,
    interpolation: Interpolation = None,
    distribution: Distribution = "lognormal",
    **shared: Unpack[PremiumOptions],
) -> Fit:
    """Benktander.

    Repeats Bornhuetter-Ferguson, with the ultimate from the first round as the prior.

    >>> paid = [[100, 150, 200], [110, 150, None], [90, None, None]]
    >>> benktander(paid, [400, 400, 400], loss_ratio=0.6).reserve.round(1)
    array([ 0. , 52.5, 96.9])
    """
    development = develop(triangle, with_prior=True, **shared)
    method = by.projection_for(
        development,
        "benktander",
        premium,
        loss_ratio,
        loss_ratio_cv,
        loss_ratio_correlation,
        iterations,
    )
    return expected_claims_fit(development, method, seed, interpolation)
