"""The expected claims method: Friedland (2010), Estimating unpaid claims using basic techniques.

reserve = premium x prior loss ratio - claims to date
"""

from typing import Unpack

import numpy as np

from reservar_xl.core.arrays import ByOrigin
from reservar_xl.core.errors import listing
from reservar_xl.core.streams import DEFAULT_SEED
from reservar_xl.core.triangle import TriangleLike
from reservar_xl.estimation.declare import Distribution, model
from reservar_xl.estimation.development import projection as by
from reservar_xl.estimation.development.factors import develop
from reservar_xl.estimation.development.options import ChainOptions, PremiumOptions
from reservar_xl.estimation.exposure.expected_claims import expected_claims_fit, with_reserve
from reservar_xl.estimation.fit import Fit
from reservar_xl.estimation.interim.shift import Interpolation


@model(interim=True, before={"interpolation": ChainOptions})
def expected_claims(
    triangle: TriangleLike,
    premium: ByOrigin,
    seed: int = DEFAULT_SEED,
    *,
    loss_ratio: by.LossRatio,
    loss_ratio_cv: by.LossRatioCv = None,
    loss_ratio_correlation: by.LossRatioCorrelation = 1.0,
    interpolation: Interpolation = None,
    distribution: Distribution = "normal",
    **shared: Unpack[PremiumOptions],
) -> Fit:
    """Expected claims.

    The ultimate is ``premium`` times the prior ``loss_ratio``, whatever the claims to date. The
    factors only time the payments and size the process error, which is Bornhuetter-Ferguson's.

    >>> paid = [[100, 150, 200], [110, 150, None], [90, None, None]]
    >>> expected_claims(paid, [400, 400, 400], loss_ratio=0.5).reserve.round()
    array([  0.,  50., 110.])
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
    assert method.premium is not None
    assert method.loss_ratio is not None
    timed = expected_claims_fit(development, method, seed, interpolation)
    ultimate = method.premium * method.loss_ratio * development.given.calendar.earned
    reserve, errors = ultimate - development.given.latest, method.cv * ultimate
    correlation = np.where(np.eye(len(errors), dtype=bool), 1.0, method.correlation)
    passed = listing(timed.origins[row] for row in np.flatnonzero(reserve < 0))
    warning = (
        f"The claims to date of origin {passed} are above the expected claims, so the reserve is "
        "negative. Give this method weight only in young origins."
    )
    return with_reserve(timed, development.given, reserve).but(
        parameter_covariance=np.outer(errors, errors) * correlation,
        warnings=(*timed.warnings, *[warning] * bool(passed)),
    )
