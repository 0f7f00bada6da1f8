"""What the models of increments need of a triangle and its premium."""

import numpy as np

from reservar_xl.core.arrays import Bools, ByOrigin, Floats, per_origin
from reservar_xl.core.errors import ModelError, listing
from reservar_xl.core.triangle import Triangle

_LARGEST_GRADIENT = 20_000_000


def check_triangle(triangle: Triangle, parameters: int) -> None:
    """Refuse a triangle with nothing in it, or one whose gradient would fill the memory."""
    if not np.nan_to_num(triangle.values).any():
        raise ModelError(
            "The triangle holds only zeros, so there is nothing to fit. Check the range.",
            triangle.cell(0, 0),
        )
    if triangle.values.size * parameters > _LARGEST_GRADIENT:
        raise ModelError(
            f"The triangle is too large for a model with {parameters} parameters. Group it into "
            "longer periods, or use 'mack'.",
            triangle.cell(0, 0),
        )


def has_claims(triangle: Triangle) -> Bools:
    return np.asarray(np.nan_to_num(triangle.values).any(axis=1))


def exposure_of(triangle: Triangle, premium: ByOrigin) -> Floats:
    """The premium by origin, which may be zero only where there are no claims."""
    exposure = per_origin(premium, triangle.origins, "the premium")
    for row in np.flatnonzero((exposure < 0) | ((exposure == 0) & has_claims(triangle))).tolist():
        raise ModelError(
            f"The premium of origin {triangle.origins[row]} is {exposure[row]:g}, so its claims "
            "cannot be measured against it. Correct it, or use a model without premium."
        )
    return exposure


def gap_warnings(triangle: Triangle) -> list[str]:
    gaps = np.argwhere(~triangle.observed & ~triangle.future & ~triangle.empty[:, None])
    if not len(gaps):
        return []
    cells = listing([triangle.describe(*at) for at in gaps], 3)
    return [f"There is no amount for {cells}. The increments on either side are left out."]


def idle_origin_warnings(triangle: Triangle, idle: Bools) -> list[str]:
    """For the origins whose own level is fitted as zero."""
    origins = [triangle.origins[row] for row in np.flatnonzero(idle & ~triangle.empty)]
    if not origins:
        return []
    return [
        f"Origin {listing(origins)} has no claims, so none are projected for it. Give such an "
        "origin's weight to a model with its own expected claims."
    ]


def idle_age_warnings(triangle: Triangle, idle: Bools) -> list[str]:
    """For the ages whose own level is fitted as zero."""
    ages = [f"{triangle.ages[at]:g}" for at in np.flatnonzero(idle & triangle.future.any(axis=0))]
    if not ages:
        return []
    return [
        f"Every increment at age {listing(ages)} is zero, so no development and no uncertainty "
        "is projected there. Use a curve if more is to come."
    ]
