"""A paid and an incurred triangle of the same claims, each with its own chain ladder."""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from reservar_xl.core.arrays import Floats
from reservar_xl.core.errors import InputError, ModelError, located
from reservar_xl.core.options import choice
from reservar_xl.core.triangle import Kind, Triangle
from reservar_xl.estimation.basis import to_unpaid
from reservar_xl.estimation.development.factors import Development, Exclusions, develop, step_label
from reservar_xl.estimation.development.sigma import Variability, variability
from reservar_xl.estimation.fit import Fit
from reservar_xl.models.chain_ladder.mack import mack

Project = Annotated[
    Kind | None,
    choice(
        "Whether to report the paid or the incurred ultimates. By default they are those of the "
        "triangle named as the data, or else paid."
    ),
]


@dataclass(frozen=True, eq=False)
class Side:
    """One of the two triangles. ``alone`` is Mack's model of it, on the unpaid basis."""

    development: Development
    spread: Variability
    other: Floats
    alone: Fit

    @property
    def triangle(self) -> Triangle:
        return self.development.triangle


def sides_of(
    paid: Triangle | None, incurred: Triangle | None, exclude: Exclusions | None, **sigmas: Any
) -> tuple[Side, Side]:
    """The paid side and the incurred one. ``sigmas`` are Mack's ``last_sigma`` and ``sigma``."""
    if paid is None or incurred is None:
        raise InputError(
            f"This model needs two triangles, and the {'paid' if paid is None else 'incurred'} "
            "one is missing. In a study, give the Data table a row of kind 'paid' and one of kind "
            "'incurred'. In a formula or `reservar fit`, give the incurred triangle as the data "
            "and the whole paid triangle as paid (--paid). In Python, pass paid and incurred."
        )
    if paid.kind != "paid":
        raise InputError("The triangle given as paid is incurred. Swap the two.", paid.cell(0, 0))
    incurred = incurred.but(kind="incurred")
    names = [tuple(map(str, each.origins)) for each in (paid, incurred)]
    numbered = tuple(str(row + 1) for row in range(paid.shape[0]))
    if paid.shape != incurred.shape or (names[0] != names[1] and numbered not in names):
        raise InputError(
            f"The triangles differ: {paid} has {paid.shape[0]} x {paid.shape[1]} cells and "
            f"{incurred} has {incurred.shape[0]} x {incurred.shape[1]}. Give both the same "
            "origins and ages, in the same order.",
            incurred.cell(0, 0),
        )
    if names[0] == numbered:
        paid = paid.but(origins=incurred.origins)
    incurred = incurred.but(origins=paid.origins)

    def side(own: Triangle, other: Triangle) -> Side:
        with located(None, f"The {own.kind} triangle"):
            try:
                development = develop(own, exclude=exclude, zeros="skip", with_prior=own is paid)
                _check_steps(development, other)
            except ModelError as error:
                raise error.cured_by(
                    "Check the amounts, or use 'mack' on one triangle, with selected factors if "
                    "need be."
                ) from None
            spread = variability(development, sigmas["last_sigma"], sigmas["sigma"])
            alone = mack(own, exclude=exclude, zeros="skip", **sigmas).but(warnings=())
        return Side(development, spread, other.values, to_unpaid(alone, paid))

    return side(paid, incurred), side(incurred, paid)


def _check_steps(development: Development, other: Triangle) -> None:
    """An origin with claims in the other triangle alone also needs its factors."""
    own = development.triangle
    needed = own.future[other.latest != 0, 1:].any(axis=0)
    moves = np.nan_to_num(own.values[:, 1:]).any(axis=0)
    for age in np.flatnonzero(needed & moves & np.isnan(development.averages)).tolist():
        raise ModelError(
            f"There is no usable link ratio for ages {step_label(own, age)}.", own.cell(0, age)
        )
