"""The incurred chain ladder, with case reserves whose strength changes, and premium as evidence."""

from contextlib import suppress

import numpy as np

from reservar_xl.core.arrays import ByOrigin
from reservar_xl.core.errors import InputError, ModelError
from reservar_xl.core.triangle import TriangleLike, as_triangle, optional_triangle
from reservar_xl.estimation.declare import model
from reservar_xl.estimation.development.options import Exclude, TailFactor
from reservar_xl.estimation.evolving import reserves
from reservar_xl.estimation.evolving.chain import Drift, chain_of
from reservar_xl.estimation.evolving.pairing import case_reserves, matched, on_one_calendar
from reservar_xl.estimation.evolving.result import TrendFit
from reservar_xl.estimation.evolving.strength import with_strength
from reservar_xl.estimation.evolving.tails import incurred_over_paid
from reservar_xl.estimation.interim.shift import Interpolation


@model(interim=True)
def incurred_trend(
    triangle: TriangleLike,
    *,
    paid: TriangleLike | None = None,
    paid_to_date: ByOrigin | None = None,
    premium: ByOrigin | None = None,
    exclude: Exclude = None,
    tail: TailFactor = None,
    tail_se: reserves.TailSe = None,
    drift: Drift = 1.0,
    horizon: reserves.Horizon = "ultimate",
    interpolation: Interpolation = None,
) -> TrendFit:
    """Incurred chain ladder with a changing strength of case reserves.

    The result is unpaid claims if ``paid`` or ``paid_to_date`` is given, and otherwise IBNR.
    """
    triangle, paid = as_triangle(triangle), optional_triangle(paid)
    reserves.check_horizon(horizon, tail)
    incurred = triangle.but(kind="incurred")
    if paid is not None:
        paid, incurred = on_one_calendar(paid, incurred)
    chain = chain_of(incurred, premium, exclude, drift, interpolation)
    beyond = reserves.given_tail(chain, tail, tail_se, exclude)
    known = paid or paid_to_date
    to_date, doubts = (None, ()) if known is None else case_reserves(incurred, known)

    payments = None
    if paid is not None:
        with suppress(*[ModelError] * (horizon == "ultimate")):
            payments = chain_of(matched(paid, incurred)[0], premium, None, drift)
    if payments is not None:
        open_ratio = incurred_over_paid(payments, chain)
    developed = (
        chain.developed if to_date is None else with_strength(chain, payments, to_date, drift)
    )
    ultimates = reserves.with_tail(chain.levelled(developed), beyond, chain)
    if horizon == "last_age" and to_date is not None:
        if payments is None:
            raise InputError(
                "The payments up to the last age need a paid triangle, whose pattern says when "
                "claims are paid. Supply it, or leave out the horizon."
            )
        ultimates = reserves.to_last_age(ultimates, payments, open_ratio)
    elif to_date is not None:
        later = ~chain.projection.ahead.any(axis=1) * 1.0
        if payments is not None:
            later = 1 - reserves.share_by_last_age(payments, open_ratio)
        case = np.maximum(ultimates.mean / chain.tails(beyond.factor) - to_date, 0) * later
        ultimates = reserves.with_open_claims(ultimates, case, payments or chain)
    recoveries = reserves.recovering(payments, len(incurred.origins))
    fit = reserves.trend_fit(chain, ultimates, beyond, to_date, recoveries)
    return fit.but(warnings=(*fit.warnings, *doubts))
