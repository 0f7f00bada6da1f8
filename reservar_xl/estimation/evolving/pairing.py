"""An incurred triangle beside what is known of the payments."""

import numpy as np

from reservar_xl.core.arrays import ByOrigin, Floats
from reservar_xl.core.errors import ModelError
from reservar_xl.core.simulations import Simulations
from reservar_xl.core.triangle import Triangle
from reservar_xl.estimation.basis import to_unpaid
from reservar_xl.estimation.interim.exposure import on_one_exposure


def case_reserves(incurred: Triangle, paid: Triangle | ByOrigin) -> tuple[Floats, tuple[str, ...]]:
    """The paid to date in the order of the incurred origins, and any doubt of the case reserves."""
    nothing = np.zeros((2, len(incurred.origins)))
    ibnr = Simulations(nothing, incurred.origins, basis="ibnr", latest=incurred.latest)
    case = to_unpaid(ibnr.but(triangle=incurred), paid)
    assert case.latest is not None
    return case.latest, case.warnings


def on_one_calendar(paid: Triangle, incurred: Triangle) -> tuple[Triangle, Triangle]:
    """Where one of the two is a bare array of the other's shape, it takes the other's labels.

    Otherwise each takes what is said of the other's exposure.
    """

    def bare(one: Triangle, other: Triangle) -> bool:
        numbered = one.origins == tuple(range(1, one.shape[0] + 1)) != other.origins
        whole = one.interim is None and other.interim is None
        return numbered and whole and one.shape == other.shape and not one.calendar.known

    def like(one: Triangle, other: Triangle) -> Triangle:
        return one.but(origins=other.origins, ages=other.ages, calendar=other.calendar)

    if bare(paid, incurred):
        return like(paid, incurred), incurred
    if bare(incurred, paid):
        return paid, like(incurred, paid)
    paid, incurred = on_one_exposure([paid, incurred])
    return paid, incurred


def matched(paid: Triangle, incurred: Triangle) -> tuple[Triangle, Triangle]:
    """The two triangles, if they have the same origins in the same order, and the same last age."""
    paid, incurred = on_one_calendar(paid, incurred)
    names = [tuple(map(str, each.origins)) for each in (paid, incurred)]
    if names[0] != names[1] or paid.calendar.ages[-1] != incurred.calendar.ages[-1]:
        raise ModelError(
            f"The triangles differ: {paid} and {incurred}. Give both the same origins, in the "
            "same order, and the same last age.",
            incurred.cell(0, 0),
        )
    return paid, incurred
