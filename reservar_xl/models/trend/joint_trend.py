"""Paid and incurred together: two readings of each ultimate, and premium as a third."""

from typing import Annotated

import numpy as np

from reservar_xl.core.arrays import ByOrigin, Floats, ratio
from reservar_xl.core.errors import InputError
from reservar_xl.core.options import number
from reservar_xl.core.triangle import TriangleLike, optional_triangle
from reservar_xl.estimation.declare import model
from reservar_xl.estimation.development.options import Exclude, TailFactor
from reservar_xl.estimation.evolving import reserves
from reservar_xl.estimation.evolving.chain import Drift, chain_of
from reservar_xl.estimation.evolving.levels import with_levels
from reservar_xl.estimation.evolving.pairing import case_reserves, matched
from reservar_xl.estimation.evolving.result import TrendFit
from reservar_xl.estimation.evolving.strength import with_strength
from reservar_xl.estimation.evolving.tails import incurred_over_paid
from reservar_xl.estimation.evolving.ultimates import Ultimates
from reservar_xl.estimation.interim.shift import Interpolation

# The correlation between an origin's paid and incurred process errors.
CORRELATION = 0.5

IncurredTail = Annotated[
    float | None, number("The factor from incurred at the last age to ultimate.", 0.5, 100)
]


@model(interim=True)
def joint_trend(
    paid: TriangleLike | None = None,
    incurred: TriangleLike | None = None,
    *,
    triangle: TriangleLike | None = None,
    premium: ByOrigin | None = None,
    exclude: Exclude = None,
    tail: TailFactor = None,
    incurred_tail: IncurredTail = None,
    drift: Drift = 1.0,
    horizon: reserves.Horizon = "ultimate",
    interpolation: Interpolation = None,
) -> TrendFit:
    """Paid and incurred chain ladders with drifting factors, weighted by their precision.

    ``tail`` is the paid one. By default it takes paid at the last age to the incurred ultimate.

    Parameters:
        triangle: The one that a study names as its data. It does not change the figures.
    """
    paid, incurred = optional_triangle(paid), optional_triangle(incurred)
    if paid is None or incurred is None:
        raise InputError(
            f"This model needs two triangles, and the {'paid' if paid is None else 'incurred'} "
            "one is missing. Give a paid and an incurred triangle of the same claims."
        )
    reserves.check_horizon(horizon, tail, incurred_tail)
    incurred = incurred.but(kind="incurred")
    to_date, doubts = case_reserves(incurred, paid)
    paid, incurred = matched(paid, incurred)
    payments, reports = (
        chain_of(each, premium, exclude, drift, interpolation) for each in (paid, incurred)
    )
    if tail is None:
        tail = incurred_over_paid(payments, reports) * (incurred_tail or 1)
    beyond = reserves.given_tail(payments, tail, exclude=exclude)

    paying, reporting = (
        payments.developed.times(payments.tails(beyond.factor)),
        with_strength(reports, payments, to_date, drift).times(reports.tails(incurred_tail or 1)),
    )
    unknown = payments.projection.unknown(), reports.projection.unknown()
    vague = reserves.with_tail(payments.developed, beyond, payments).variance + unknown[0]
    share = ratio(reporting.variance + unknown[1], reporting.variance + unknown[1] + vague, 0.0)
    ultimates = with_levels(
        _averaged(paying, reporting, share),
        np.minimum(*unknown),
        reports.factors.exposure,
        incurred.calendar,
    )
    if horizon == "last_age":
        ultimates = reserves.to_last_age(ultimates, payments, beyond.factor)
        beyond = reserves.given_tail(payments, None)
    else:
        later = 1 - reserves.share_by_last_age(payments, max(beyond.factor, 1))
        case = np.maximum(ultimates.mean - to_date, 0) * later
        ultimates = reserves.with_open_claims(ultimates, case, payments)
    recoveries = reserves.recovering(payments, len(to_date))
    fit = reserves.trend_fit(payments, ultimates, beyond, to_date, recoveries)
    return fit.but(
        notes=(*fit.notes, reports.notes[0]),
        warnings=(*fit.warnings, *reports.warnings(incurred_tail or 1), *doubts),
    )


def _averaged(paid: Ultimates, incurred: Ultimates, share: Floats) -> Ultimates:
    """``share`` is the weight of paid in each origin."""
    first, second = paid.times(share), incurred.times(1 - share)
    shared = 2 * CORRELATION * np.sqrt(first.process * second.process)

    def emerging(diagonals: int) -> Floats:
        weights = np.sqrt(ratio(first.variance, first.variance + second.variance, 0.0))
        rest = np.sqrt(1 - weights**2)
        own = paid.emerging(diagonals) * np.outer(weights, weights)
        return np.asarray(own + incurred.emerging(diagonals) * np.outer(rest, rest))

    process = first.process + second.process + shared
    return Ultimates(
        first.mean + second.mean, process, first.parameter + second.parameter, emerging
    )
