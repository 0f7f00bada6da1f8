"""The stage that gives the one-year view."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, TypedDict

import numpy as np

from reservar_xl.core.cell import Cell
from reservar_xl.core.errors import located
from reservar_xl.core.options import flag
from reservar_xl.measures.one_year.api import one_year
from reservar_xl.measures.one_year.company import company_year, pairing_note
from reservar_xl.measures.one_year.view import Emergence, OneYear
from reservar_xl.measures.valuation.margins import (
    RUN_OFF,
)
from reservar_xl.study.stages.company import lacking

if TYPE_CHECKING:
    from reservar_xl.study.portfolio.run import PortfolioResult
    from reservar_xl.study.portfolio.segments import SegmentOutcome
    from reservar_xl.study.result import StudyResult

SHARED = ("one_year",)


@dataclass(frozen=True, eq=False)
class YearSettings:
    one_year: Annotated[
        bool, flag("Whether to show how far the estimate may move over the next year.")
    ] = False
    emergence: Emergence = None


class YearKeywords(TypedDict, total=False):
    one_year: bool
    emergence: str | float | None


def of_study(result: StudyResult, cells: Mapping[str, Cell]) -> StudyResult:
    settings = result.settings
    if not settings.one_year:
        return result
    names = {name.lower(): name for name in result.models}
    lender = names.get(str(settings.emergence).lower(), settings.emergence)
    with located(cells.get("one_year" if lender is None else "emergence")):
        view = one_year(result.final, emergence=lender, period_months=settings.period_months)
    return replace(result, one_year=view).noted("One year", view.notes, view.warnings)


def of_company(result: PortfolioResult, segments: Mapping[str, SegmentOutcome]) -> PortfolioResult:
    own = {name: each.cdr for name, each in segments.items() if each.cdr}
    if len(own) < len(segments):
        return result.warned(lacking(segments, own, "one-year view", "one_year"))
    cdr = company_year(result.company, own)
    run_off = np.array(cdr.settings[RUN_OFF]) if RUN_OFF in cdr.settings else None
    notes = (pairing_note(result.company),)
    return replace(result, one_year=OneYear(cdr, result.company, run_off, {}, notes, ()))
