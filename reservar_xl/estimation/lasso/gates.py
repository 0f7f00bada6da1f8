"""Inclusion gates: how far a model's forecast may stray from the primary model's."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from reservar_xl.core.arrays import Bools, Floats, floats
from reservar_xl.core.errors import InputError
from reservar_xl.core.triangle import Triangle
from reservar_xl.estimation.lasso.basis import in_order

# Taylor and McGuire's, for 40 origins and 40 ages.
PERIODS = np.array([2, 5, 10])
ORIGIN_LIMITS = (1.33, 1.25, 1.20)
CALENDAR_LIMITS = (1.10, 1.15, 1.20)
_THEIR_SIZE = 40


@dataclass(frozen=True, eq=False)
class Gate:
    """The total of some future ``cells`` must be within a factor ``limit`` of the primary's."""

    label: str
    cells: Bools
    limit: float


def origin_gates_of(
    triangle: Triangle, periods: ArrayLike | None, limits: ArrayLike | None
) -> list[Gate]:
    """Gates on the reserves of the last few origins that have any."""
    positions = triangle.calendar.positions.round()
    origin = positions[in_order(triangle.future, triangle.calendar)[0]]
    pairs = _paired("origin", int(positions.max()) + 1, periods, ORIGIN_LIMITS, limits)
    return [Gate(f"Origins: last {n}", origin > origin.max() - n, limit) for n, limit in pairs]


def calendar_gates_of(
    triangle: Triangle, periods: ArrayLike | None, limits: ArrayLike | None
) -> list[Gate]:
    """Gates on the amounts of the next few calendar periods that have any, and those overdue."""
    due = triangle.calendar.periods[in_order(triangle.future, triangle.calendar)]
    ahead = due - max(due.min() - 1, 0)
    pairs = _paired("calendar", triangle.shape[1], periods, CALENDAR_LIMITS, limits)
    return [Gate(f"Calendar periods: next {n}", ahead <= n, limit) for n, limit in pairs]


def passing(ratios: Floats, limits: Floats) -> Bools:
    """Which models pass every gate, given their totals over the primary's: models x gates.

    >>> passing(np.array([[1.0, 1.2], [0.9, 1.0]]), np.array([1.1, 1.2])).tolist()
    [True, False]
    """
    return np.asarray(((ratios <= limits) & (ratios * limits >= 1)).all(axis=-1))


def _paired(
    kind: str,
    size: int,
    periods: ArrayLike | None,
    usual: tuple[float, ...],
    limits: ArrayLike | None,
) -> list[tuple[int, float]]:
    """Each gate's periods and limit. By default a smaller triangle's cover the same share of it."""
    shrunk = np.ceil(PERIODS * min(size, _THEIR_SIZE) / _THEIR_SIZE)
    spans = floats(shrunk if periods is None else periods, f"'{kind}_periods'").ravel()
    factors = floats(usual if limits is None else limits, f"'{kind}_gates'").ravel()
    if not (spans.size and ((spans >= 1) & (spans == spans.round())).all()):
        raise InputError(f"'{kind}_periods' counts periods. Give whole numbers such as 2, 5, 10.")
    if not (factors > 1).all():
        raise InputError(f"'{kind}_gates' are factors above 1. Give 1.25 to allow 0.8 to 1.25.")
    if len(factors) not in (1, len(spans)):
        raise InputError(
            f"There are {len(factors)} '{kind}_gates' for {len(spans)} '{kind}_periods'. Give "
            "one for each, or one for all."
        )
    return list(zip(map(int, spans), np.resize(factors, len(spans)).tolist(), strict=True))
