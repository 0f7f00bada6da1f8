"""The stage that gives margins. It follows the valuation and the one-year view."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from reservar_xl.core.cell import Cell
from reservar_xl.core.options import options_of
from reservar_xl.measures.valuation.api import margin_views
from reservar_xl.measures.valuation.discounting import Discounting
from reservar_xl.measures.valuation.margins import (
    DEFAULT_CONFIDENCE,
    DEFAULT_COST,
    Booked,
    CapitalRunOff,
    Confidence,
    CostOfCapital,
    Margins,
    margin_warnings,
)
from reservar_xl.study.stages.company import lacking

if TYPE_CHECKING:
    from reservar_xl.study.portfolio.run import PortfolioResult
    from reservar_xl.study.portfolio.segments import SegmentOutcome
    from reservar_xl.study.result import StudyResult

SHARED = ("confidence", "cost_of_capital")


@dataclass(frozen=True, eq=False)
class MarginSettings:
    booked: Booked = None
    confidence: Confidence = DEFAULT_CONFIDENCE
    cost_of_capital: CostOfCapital = DEFAULT_COST
    capital_run_off: CapitalRunOff = "risk"


def of_study(result: StudyResult, cells: Mapping[str, Cell]) -> StudyResult:
    if result.valuation is None and result.settings.booked is None:
        return result
    views = _views(result, result.settings.booked, _terms(result.settings))
    notes = views["Undiscounted"].notes
    return replace(result, margins=views).noted("Margins", notes, margin_warnings(views))


def of_company(result: PortfolioResult, segments: Mapping[str, SegmentOutcome]) -> PortfolioResult:
    booked = result.settings.booked
    own = {
        n: each.settings.booked for n, each in segments.items() if each.settings.booked is not None
    }
    if booked is None:
        result = result.warned(lacking(segments, own, "booked reserve", "booked"))
        booked = sum(own.values()) if len(own) == len(segments) else None
    if result.valuation is None and booked is None:
        return result
    terms, *others = (_terms(each.settings) for each in segments.values())
    if any(each != terms for each in others):
        *names, last = (f"'{name}'" for name in terms)
        warning = (
            f"The company has no margins, because the segments differ in {', '.join(names)} or "
            f"{last}. Set them on the portfolio sheet."
        )
        return result.warned([warning])
    views = _views(result, booked, terms)
    return replace(result, margins=views).warned(margin_warnings(views))


def _terms(settings: MarginSettings) -> dict[str, Any]:
    """The settings in which a company's segments must agree."""
    return {name: vars(settings)[name] for name in options_of(MarginSettings) if name != "booked"}


def _views(
    result: StudyResult | PortfolioResult, booked: float | None, terms: Mapping[str, Any]
) -> dict[str, Margins]:
    valuation = result.valuation
    return margin_views(
        result.final.total,
        valuation.discounted.total if valuation else None,
        valuation.run_off if valuation else None,
        valuation.discounting if valuation else Discounting(),
        booked=booked,
        cdr=result.one_year.cdr if result.one_year else None,
        **terms,
    )
