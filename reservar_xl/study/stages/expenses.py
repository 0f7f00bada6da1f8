"""The stage that gives unallocated expenses. It needs the study's triangles."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, Any, TypedDict

import numpy as np

from reservar_xl.core.arrays import Floats, Numbers
from reservar_xl.core.cell import Cell
from reservar_xl.core.errors import InputError, listing, located
from reservar_xl.core.options import number, numbers, options_of
from reservar_xl.core.triangle import Triangle
from reservar_xl.measures import ulae
from reservar_xl.models.registry import ModelData

if TYPE_CHECKING:
    from reservar_xl.study.portfolio.run import PortfolioResult
    from reservar_xl.study.portfolio.segments import SegmentOutcome
    from reservar_xl.study.result import StudyResult


@dataclass(frozen=True, eq=False)
class ExpenseSettings:
    ulae_ratio: ulae.UlaeRatio = None
    ulae_paid: ulae.PaidUlae = None
    ulae_method: ulae.UlaeMethod = "classical"
    ulae_claims_paid: Annotated[
        Any,
        numbers(
            "The claims paid in each year of 'ulae_paid'. If blank, they come from the paid "
            "triangle."
        ),
    ] = None
    ulae_claims_incurred: Annotated[
        Any,
        numbers(
            "For Kittel's method, the claims incurred in each of those years, including the "
            "change in IBNR."
        ),
    ] = None
    ulae_case_reserves: Annotated[
        float | None,
        number(
            "The total of the case reserves, for ULAE. If blank, it is incurred less paid claims.",
            0,
        ),
    ] = None
    ulae_pure_ibnr: ulae.PureIbnr = None
    ulae_share_on_opening: ulae.OnOpening = 0.5


class ExpenseKeywords(TypedDict, total=False):
    ulae_ratio: float | None
    ulae_paid: Numbers
    ulae_method: ulae.UlaeMethodName
    ulae_claims_paid: Numbers
    ulae_claims_incurred: Numbers
    ulae_case_reserves: float | None
    ulae_pure_ibnr: float | None
    ulae_share_on_opening: float


def of_study(result: StudyResult, cells: Mapping[str, Cell], data: ModelData) -> StudyResult:
    settings = result.settings
    if settings.ulae_ratio is None and settings.ulae_paid is None:
        for name, option in options_of(ExpenseSettings).items():
            if not np.array_equal(vars(settings)[name], option.default):  # type: ignore[arg-type]
                cure = "Give 'ulae_ratio' or 'ulae_paid', or clear it."
                raise InputError(
                    f"'{name}' is used only when ULAE is estimated. {cure}", cells.get(name)
                )
        return result
    with located(cells.get("ulae_ratio" if settings.ulae_paid is None else "ulae_paid")):
        case, paid = _case_reserves(result, data), settings.ulae_claims_paid
        if settings.ulae_paid is not None:
            if paid is None:
                paid = _paid_by_year(data.paid, np.size(settings.ulae_paid))
            if settings.ulae_method == "kittel" and settings.ulae_claims_incurred is None:
                raise InputError(
                    "Kittel's ratio needs each year's incurred claims with the change in IBNR, "
                    "which a triangle does not hold. Give 'ulae_claims_incurred'."
                )
        found = ulae.ulae(
            case,
            float(result.selected.sum()) - case * (result.basis == "unpaid"),
            ratio=settings.ulae_ratio,
            method=settings.ulae_method,
            paid_ulae=settings.ulae_paid,
            paid=paid,
            incurred=settings.ulae_claims_incurred,
            pure_ibnr=settings.ulae_pure_ibnr,
            share_on_opening=settings.ulae_share_on_opening,
        )
    result = replace(result, ulae={"ULAE": found})
    return result.noted("ULAE", (*found.notes, ulae.OUTSIDE), found.warnings)


def of_company(result: PortfolioResult, segments: Mapping[str, SegmentOutcome]) -> PortfolioResult:
    own = {name: found for name, each in segments.items() for found in each.ulae.values()}
    without = [name for name in segments if name not in own]
    if own and without:
        lack = (
            f"ULAE is not given for the company, because it is not estimated in {listing(without)}."
        )
        return result.warned([f"{lack} Set 'ulae_ratio' in each study, to 0 if there is none."])
    return replace(result, ulae=own)


def _case_reserves(result: StudyResult, data: ModelData) -> float:
    if result.settings.ulae_case_reserves is not None:
        return result.settings.ulae_case_reserves
    if not isinstance(data.incurred, Triangle) or result.paid_to_date is None:
        raise InputError(
            "ULAE needs the case reserves, and the study lacks paid or incurred claims. Give "
            "their total as 'ulae_case_reserves'."
        )
    return float(data.incurred.latest.sum() - result.paid_to_date.sum())


def _paid_by_year(paid: object, years: int) -> Floats:
    """The claims paid in each of the latest years, counted back from the valuation date."""
    cure = "Give the claims paid in each year of 'ulae_paid' as 'ulae_claims_paid'."
    if not isinstance(paid, Triangle) or paid.calendar.is_interim:
        raise InputError(f"There is no paid triangle of whole periods. {cure}")
    calendar = paid.calendar
    back = (calendar.valuation - calendar.times + 1e-6) // 12
    steps = np.diff(paid.values, axis=1, prepend=0)
    totals = np.array([steps[back == year].sum() for year in range(years)])[::-1]
    if not (totals > 0).all():
        raise InputError(f"The paid triangle does not hold {years} whole calendar years. {cure}")
    return totals
