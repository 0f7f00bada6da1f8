"""From ultimates to reserves: the tail's error, the horizon, the floor and the model's check."""

from dataclasses import replace
from typing import Annotated, Literal

import numpy as np

from reservar_xl.core.arrays import Bools, Floats, ratio, sealed
from reservar_xl.core.errors import InputError, listing
from reservar_xl.core.options import choice, number
from reservar_xl.core.remarks import failure
from reservar_xl.core.simulations import Basis
from reservar_xl.estimation.development.factors import Exclusions, develop
from reservar_xl.estimation.development.tail import Tail, tail_factor
from reservar_xl.estimation.evolving import tails
from reservar_xl.estimation.evolving.chain import Chain
from reservar_xl.estimation.evolving.result import TrendFit
from reservar_xl.estimation.evolving.ultimates import Ultimates
from reservar_xl.estimation.fit import errors_of

Horizon = Annotated[
    Literal["ultimate", "last_age"],
    choice("Whether to project all unpaid claims, or only the payments up to the last age."),
]
TailSe = Annotated[
    float | None,
    number(
        "The standard error of the tail factor. By default it is 40% of the factor's distance "
        "from 1.",
        0,
    ),
]

# A year's unpaid claims are at least this share of their error, unless paid amounts plainly fall.
LEAST_MEAN = 0.25
_PLAINLY, _WILD = 0.1, 5.0


def given_tail(
    chain: Chain,
    tail: float | str | None,
    se: float | None = None,
    exclude: Exclusions | None = None,
) -> Tail:
    """The user's factor, or the fitted one that Mack's model would have."""
    if tail is None:
        return Tail(se=se or 0.0)
    point = (
        tail_factor(develop(chain.triangle.full_periods, exclude=exclude), tail)
        if isinstance(tail, str)
        else checked_tail(tail)
    )
    return replace(point, se=tails.COMMON_CV * abs(point.factor - 1) if se is None else se)


def checked_tail(tail: float) -> Tail:
    if tail < 0.5:
        raise InputError(
            f"A tail factor of {tail:g} would cancel most claims. For 5% more, give 1.05."
        )
    doubt = f"The tail multiplies every ultimate by {tail:g}, so most of it is not in the triangle."
    return Tail(tail, warnings=(doubt,) * (tail > 2))


def check_horizon(horizon: str, *given: object) -> None:
    if horizon == "last_age" and any(each not in (None, 1) for each in given):
        raise InputError("A tail comes after the last age. Leave out the tail, or the horizon.")


def with_tail(ultimates: Ultimates, tail: Tail, chain: Chain) -> Ultimates:
    factors, common = chain.tails(tail.factor), ultimates.mean * tail.se * chain.tail_left
    return with_open_claims(ultimates.times(factors), ultimates.mean * (factors - 1), chain, common)


def with_open_claims(
    ultimates: Ultimates, amounts: Floats, chain: Chain, common: Floats | None = None
) -> Ultimates:
    """Add the error of ``amounts`` that are paid after the last age, which no triangle shows."""
    own = tails.OWN_CV * amounts * np.sqrt(12 / chain.triangle.calendar.origin_months)
    common = tails.COMMON_CV * amounts if common is None else common
    return ultimates.widened(own, common, 1 - chain.factors.smooth.decay)


def share_by_last_age(paid: Chain, tail: float) -> Floats:
    """The share of each origin's unpaid claims that the paid pattern pays by the last age."""
    growth = np.maximum(paid.projection.to_last_age - 1, 1e-6) * paid.projection.ahead.any(axis=1)
    return ratio(growth, growth + (1 + growth) * (tail - 1), 0.0)


def to_last_age(ultimates: Ultimates, paid: Chain, tail: float) -> Ultimates:
    """The paid amounts at the last age, given the ultimates and the tail between the two."""
    share, to_date = share_by_last_age(paid, tail), paid.triangle.latest
    part = replace(ultimates, mean=ultimates.mean - to_date).times(share)
    # What is not paid by the last age is paid after it: only the timing is in doubt.
    timing = with_open_claims(part, part.mean * (1 - share), paid)
    return replace(timing, mean=to_date + part.mean)


def recovering(paid: Chain | None, count: int) -> Bools:
    """The origins whose paid amounts plainly fall from here on, as with salvage."""
    if paid is None:
        return np.zeros(count, dtype=bool)
    ahead, factors = paid.factors.steps.triangle.future[:, 1:], paid.factors
    falls = ahead @ factors.steps.growth < -2 * np.sqrt(ahead @ factors.smooth.growth_variance)
    return np.asarray(falls | (paid.triangle.latest < 0))


def trend_fit(
    chain: Chain,
    ultimates: Ultimates,
    tail: Tail,
    paid_to_date: Floats | None,
    recoveries: Bools,
) -> TrendFit:
    """Unpaid claims, or IBNR if nothing is known of the payments. ``chain`` gives the cells."""
    triangle = chain.triangle
    years = min(triangle.calendar.origin_months / 12, 1)
    latest = triangle.latest if paid_to_date is None else paid_to_date
    basis: Basis = "ibnr" if paid_to_date is None else "unpaid"
    reserve, se = ultimates.mean - latest, np.sqrt(np.maximum(ultimates.variance, 0))
    floored = ~recoveries & (basis == "unpaid") & (se > 0)
    warnings = [*chain.warnings(tail.factor), *tail.warnings]
    total_se = errors_of(ultimates.process + ultimates.parameter)[-1]
    warnings += _failures(chain, reserve[floored].sum(), total_se)
    least = LEAST_MEAN * se * np.sqrt(years)
    raised = floored & (reserve < least)
    notes = []
    if raised.any():
        notes.append(
            f"The unpaid claims of origin {listing(np.array(triangle.origins, object)[raised])} "
            "came out next to nothing beside their error, or below zero. They are raised to a "
            f"floor, which adds {(least - reserve)[raised].sum():,.0f}."
        )
    reserve = np.where(raised, least, reserve)
    within = (latest + reserve) / chain.tails(tail.factor) - triangle.latest
    return TrendFit(
        origins=triangle.origins,
        basis=basis,
        latest=latest,
        reserve=sealed(reserve),
        process_covariance=sealed(ultimates.process),
        parameter_covariance=sealed(ultimates.parameter),
        triangle=triangle,
        cells=chain.projection.cells(within),
        tail=tail,
        age_labels=chain.age_labels,
        by_age=chain.by_age,
        notes=(*chain.notes, *notes, *tail.notes),
        warnings=tuple(warnings),
        floored=floored,
        emerging=ultimates.emerging,
    )


def _failures(chain: Chain, unpaid: float, se: float) -> list[str]:
    """The model's own checks: a total of the wrong sign, and an error that swamps the book."""
    exposure = chain.factors.exposure
    book = max(np.abs(chain.triangle.latest).sum(), exposure.amounts.sum() * exposure.is_premium)
    cure = f"Check the {chain.triangle.kind} link ratios, and leave out any outlier with 'exclude'."
    if unpaid < -_PLAINLY * se:
        return [
            failure(
                f"its unpaid claims come to {unpaid:,.0f} before the floor, though the paid "
                f"amounts do not plainly fall. {cure}"
            )
        ]
    if se > max(abs(unpaid), _WILD * book):
        return [
            failure(
                f"its error of {se:,.0f} is more than its estimate, and over five times the "
                f"claims to date and any premium. {cure}"
            )
        ]
    return []
