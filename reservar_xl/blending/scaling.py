"""Scaling: moving a distribution so that its mean is a selected estimate.

"Incorporating Model Error into the Actuary's Estimate of Uncertainty", CAS E-Forum,
Summer 2015, sections 2 and 5.2.2.
"""

from typing import Any, Literal, TypeVar, overload

import numpy as np
from numpy.typing import ArrayLike

from reservar_xl.blending.matching import (
    Simulated,
    as_simulations,
    check_one_basis,
    common_latest,
    on_common_origins,
)
from reservar_xl.core.arrays import Bools, Floats, floats, per_origin, ratio, sealed
from reservar_xl.core.errors import InputError, listing
from reservar_xl.core.options import chosen, words
from reservar_xl.core.simulations import Simulations

ScalingName = Literal["multiplicative", "additive"]
SCALINGS = words(ScalingName)

Kind = TypeVar("Kind", bound=Simulations)

_TARGET = "the estimate to scale to"
# A mean this small beside the prediction error is zero but for rounding.
_ROUNDING = 1e-10
# A mean below its error is too unsteady to set a factor this far from the other origins'.
_FURTHEST = 1.25
# A mean is a difference of gains and losses if this share of the outcomes has the other sign.
_STRADDLING = 0.05


@overload
def scale(simulations: Kind, to: Any, *, scaling: ScalingName = ...) -> Kind: ...
@overload
def scale(simulations: ArrayLike, to: Any, *, scaling: ScalingName = ...) -> Simulations: ...
def scale(
    simulations: Simulated, to: Any, *, scaling: ScalingName = "multiplicative"
) -> Simulations:
    """Move the mean to ``to``: one figure per origin, or a single figure for the total.

    Multiplicative scaling keeps each origin's CV, and additive scaling its prediction error.
    A change to the total is shared among the origins in proportion to their means. An origin
    whose mean is small beside its error is shifted, and not multiplied, with a warning.

    Parameters:
        to: The new mean.
        scaling: Whether to multiply the values or to shift them.

    >>> scale([1, 3], 4).total, scale([1, 3], 4, scaling="additive").total
    (array([2., 6.]), array([3., 5.]))
    """
    scaling = chosen(scaling, SCALINGS, "scaling")
    given = as_simulations(simulations)
    mean = clean_mean(given.mean, given.se)
    target = _target(given, mean, to, scaling)
    doubts = []
    if scaling == "multiplicative" and _is_total(mean, to) and _unsteady_total(given, target):
        scaling, target = "additive", _target(given, mean, to, "additive")
        doubts.append(
            "The mean of the total is too near zero, beside its error, to trust a factor, so the "
            "scaling is additive."
        )
    if scaling == "additive":
        values = given.values + (target - mean)
        turned = (given.values.min(axis=0) >= 0) & (values.min(axis=0) < 0)
        warnings = _warning(given, turned, "Additive scaling makes some outcomes negative")
    else:
        values, warnings = _multiplied(given, mean, target)
    return given.but(
        values=values,
        estimate=target,
        settings={**given.settings, "scaling": scaling},
        notes=(
            *given.notes,
            f"Scaled ({scaling}) from a mean of {mean.sum():,.2f} to {target.sum():,.2f}.",
        ),
        warnings=(*given.warnings, *doubts, *warnings),
    )


def replicate(
    simulations: Simulated, around: Any, *, scaling: ScalingName = "multiplicative"
) -> Simulations:
    """Stand in for a model with no distribution of its own: scale another's to its estimate.

    Parameters:
        around: That model's Simulations, whose point estimate is the target, or figures as for
            ``scale``.
        scaling: Keep each origin's CV, or if additive its prediction error.

    >>> replicate([1, 3], Simulations([5, 7], estimate=10)).total
    array([ 5., 15.])
    """
    if not isinstance(around, Simulations):
        return scale(as_simulations(simulations), around, scaling=scaling)
    pair = on_common_origins({"simulations": simulations, "around": around})
    check_one_basis(pair)
    donor = pair["simulations"].but(latest=common_latest(pair))
    return scale(donor, pair["around"].estimate, scaling=scaling)


def clean_mean(mean: Floats, se: Floats) -> Floats:
    """The means, with zero for those that differ from it only by rounding."""
    return np.where(np.abs(mean) <= _ROUNDING * se, 0.0, mean)


def _multiplied(given: Simulations, mean: Floats, target: Floats) -> tuple[Floats, list[str]]:
    """The values times each origin's factor, or shifted where there is no factor to trust."""
    stuck = _out_of_reach(mean, target)
    factors = np.where(stuck, 1.0, ratio(target, mean, otherwise=1.0))
    unsteady = _unsteady(given, mean, factors, stuck)
    shifted = stuck | unsteady
    factors = np.where(shifted, 1.0, factors)
    warnings = _warning(
        given, (factors == 0) & (given.se > 0), "Multiplying by zero removes all uncertainty"
    )
    for found, text in (
        (stuck, "No positive factor reaches the estimate in origin {}"),
        (unsteady, "The mean of origin {} is too near zero, beside its error, to trust a factor"),
    ):
        if found.any():
            origins = listing(given.origins[at] for at in np.flatnonzero(found))
            warnings.append(text.format(origins) + ", so the scaling there is additive.")
    return given.values * factors + np.where(shifted, target - mean, 0.0), warnings


def _unsteady(given: Simulations, mean: Floats, factors: Floats, stuck: Bools) -> Bools:
    """The origins in which a factor would move the error by more than it moves the mean.

    A factor in line with those of the steady origins is the book's own, and is kept. So is a small
    one in an origin whose outcomes are all of one sign, which a shift would take across zero.
    """
    noisy = np.abs(mean) < given.se
    sizes = np.abs(mean) * ~(noisy | stuck)
    usual = float(factors @ sizes / sizes.sum()) if sizes.any() else 1.0
    straddles = (given.values * np.sign(mean) < 0).mean(axis=0) > _STRADDLING
    grows = factors > _FURTHEST * max(usual, 1.0)
    shrinks = (factors > 0) & (factors < min(usual, 1.0) / _FURTHEST) & straddles
    return noisy & (grows | shrinks)


def _unsteady_total(given: Simulations, target: Floats) -> bool:
    whole = Simulations(given.total)
    factor = ratio(target.sum(keepdims=True), whole.mean, otherwise=1.0)
    return bool(_unsteady(whole, whole.mean, factor, np.zeros(1, dtype=bool))[0])


def _is_total(mean: Floats, to: Any) -> bool:
    return not hasattr(to, "items") and len(mean) > 1 and floats(to, _TARGET.capitalize()).size == 1


def _target(given: Simulations, mean: Floats, to: Any, scaling: str) -> Floats:
    if not _is_total(mean, to):
        return per_origin(to, given.origins, _TARGET)
    total = floats(to, _TARGET.capitalize()).ravel()
    if not np.isfinite(total).all():
        raise InputError("There is no number for the total to scale to. Give one.")
    if scaling == "additive":
        shares = ratio(np.abs(mean), np.abs(mean).sum(), otherwise=1 / len(mean))
        return sealed(mean + (total - mean.sum()) * shares)
    total_mean = clean_mean(mean.sum(keepdims=True), np.abs(mean).sum())
    if _out_of_reach(total_mean, total).any():
        raise InputError(
            f"No positive factor takes the total from its mean of {total_mean[0]:,.8g} to "
            f"{total[0]:,.8g}. Use additive scaling."
        )
    return sealed(mean * ratio(total, total_mean, otherwise=1.0))


def _out_of_reach(mean: Floats, target: Floats) -> Bools:
    return (target != 0) & (np.sign(mean) != np.sign(target))


def _warning(given: Simulations, affected: Bools, text: str) -> list[str]:
    origins = [given.origins[at] for at in np.flatnonzero(affected)]
    return [f"{text} in origin {listing(origins)}. Consider the other scaling."] * bool(origins)
