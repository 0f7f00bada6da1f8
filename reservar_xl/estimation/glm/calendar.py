"""The calendar terms of a GLM, and the inflation that carries them into the future.

The log index is a trend plus each period's deviation from it. The future starts from the latest
period's index. A trend can be estimated only if all origins share one level: otherwise the
origin and age terms absorb it.
"""

from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np

from reservar_xl.core.arrays import Bools, Floats, Ints
from reservar_xl.core.errors import InputError, ModelError
from reservar_xl.core.options import choice, number
from reservar_xl.core.triangle import Triangle

CalendarTerms = Annotated[
    Literal["none", "trend", "free"],
    choice("Whether to fit no calendar effect, one trend, or an effect for each calendar period."),
]
Inflation = Annotated[
    float | None,
    number("Future inflation per origin period. If blank, the past trend continues.", -0.5, 1),
]
PastInflation = Annotated[
    float | None, number("The average inflation per origin period within the triangle.", -0.5, 1)
]
InflationSe = Annotated[
    float, number("A standard error to add for the future rate of inflation.", 0, 0.5)
]


@dataclass(frozen=True, eq=False)
class CalendarDesign:
    """By origin and age: the terms, the assumed log index, and origin periods into the future.

    If ``trended``, the last term is the trend.
    """

    terms: Floats
    offset: Floats
    ahead: Floats
    trended: bool

    @property
    def names(self) -> list[str]:
        contrasts = range(1, self.terms.shape[2] + 1 - self.trended)
        return [f"calendar contrast {at}" for at in contrasts] + ["calendar trend"] * self.trended


@dataclass(frozen=True)
class CalendarEffects:
    """What is assumed of calendar effects."""

    terms: str = "none"
    inflation: float | None = None
    past_inflation: float | None = None
    inflation_se: float = 0.0

    def design(
        self, triangle: Triangle, fitted: Bools, one_level: bool, free_ages: bool = False
    ) -> CalendarDesign:
        terms, nothing = np.zeros((*triangle.shape, 0)), np.zeros(triangle.shape)
        if self == CalendarEffects():
            return CalendarDesign(terms, nothing, nothing, False)
        trended = one_level and self.terms != "none" and self.past_inflation is None
        if self.terms == "trend" and not trended:
            raise InputError(
                "A calendar trend can be estimated only with origin_curve=level and no "
                "'past_inflation'. Set those, or leave out calendar_terms=trend."
            )
        if self.inflation is not None and self.past_inflation is None and not trended:
            raise InputError(
                "The origin and age terms already carry past inflation forward, so 'inflation' "
                "alone would count it twice. Give 'past_inflation' too, or use 'separation'."
            )
        period, latest = _periods(triangle)
        past = np.minimum(period, latest)
        length = triangle.calendar.period_months / triangle.calendar.origin_months
        time, ahead = (past - latest) * length, (period - past) * length
        if self.terms == "free":
            seasons = triangle.ages_per_origin if free_ages else 1
            terms = _deviations(np.bincount(period[fitted], minlength=latest + 1), seasons)[past]
        if self.inflation is None:
            time = time + ahead
        if trended:
            terms = np.dstack([terms, time])
        offset = np.log1p(self.past_inflation or 0) * time + np.log1p(self.inflation or 0) * ahead
        return CalendarDesign(terms, offset, np.asarray(ahead, dtype=float), trended)


def _periods(triangle: Triangle) -> tuple[Ints, int]:
    """Each cell's calendar period, and the latest one observed."""
    period = triangle.calendar.periods - triangle.calendar.periods.min()
    latest = int(period[triangle.observed].max())
    behind = (triangle.future & (period <= latest)).any(axis=1) & ~triangle.empty
    if not triangle.calendar.is_even or behind.sum() > max(1, len(behind) / 4):
        raise ModelError(
            "The diagonals are not calendar periods. Give evenly spaced ages and labelled "
            "origins, all up to one date, or use a model without calendar terms.",
            triangle.cell(0, 0),
        )
    return period, latest


def _deviations(cells: Ints, seasons: int) -> Floats:
    """Periods x terms: every index that has no level and no trend over the fitted cells.

    Where years develop by quarter, free age terms hold the level of each of the four ``seasons``.
    """
    from scipy.linalg import null_space

    time = np.arange(len(cells))
    levels = time % seasons == np.arange(seasons)[:, None]
    return null_space(cells * np.vstack([levels, time]).astype(float))
