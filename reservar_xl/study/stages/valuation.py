"""The stage that gives cash flows and present values."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated

import numpy as np

from reservar_xl.blending.aggregation.aggregate import Aggregate
from reservar_xl.core.arrays import Label
from reservar_xl.core.cell import Cell
from reservar_xl.core.errors import located
from reservar_xl.core.options import flag, options_of, text
from reservar_xl.core.simulations import Simulations
from reservar_xl.measures.valuation.api import DiscountKeywords, PeriodMonths, value
from reservar_xl.measures.valuation.discounting import Discount, Discounting, Timing
from reservar_xl.measures.valuation.result import Valuation
from reservar_xl.study.stages.company import lacking

if TYPE_CHECKING:
    from reservar_xl.study.portfolio.run import PortfolioResult
    from reservar_xl.study.portfolio.segments import SegmentOutcome
    from reservar_xl.study.result import StudyResult

SHARED = ("cash_flows", "discount", "timing")


@dataclass(frozen=True, eq=False)
class ValuationSettings:
    cash_flows: Annotated[bool, flag("Whether to give cash flows and margins.")] = False
    discount: Discount = None
    timing: Timing = "middle"
    period_months: PeriodMonths = None
    pattern: Annotated[
        str | None,
        text(
            "The model whose payment pattern is used for those without one. If blank, it is the "
            "main paid model."
        ),
    ] = None

    @property
    def valued(self) -> bool:
        """Whether cash flows are needed."""
        return self.cash_flows or self.discount is not None


class ValuationKeywords(DiscountKeywords, total=False):
    cash_flows: bool
    pattern: str | None


def of_study(result: StudyResult, cells: Mapping[str, Cell]) -> StudyResult:
    settings = result.settings
    if not settings.valued:
        return result
    terms = {n: vars(settings)[n] for n in options_of(ValuationSettings) if n != "cash_flows"}
    asked = "pattern" if settings.pattern else "cash_flows" if settings.cash_flows else "discount"
    with located(cells.get(asked)):
        valuation = value(result.final, **terms)
    result = replace(result, valuation=valuation)
    return result.noted("Cash flows", valuation.notes, valuation.warnings)


def of_company(result: PortfolioResult, segments: Mapping[str, SegmentOutcome]) -> PortfolioResult:
    own = {name: each.valuation for name, each in segments.items() if each.valuation}
    if len(own) < len(segments):
        return result.warned(lacking(segments, own, "cash flows", "cash_flows"))
    first, lead = max(own.items(), key=lambda pair: pair[1].discounting.months)
    own = {name: _in_periods_of(lead, each) for name, each in own.items()}
    for name, each in own.items():
        if (each.discounting, each.periods[0]) != (lead.discounting, lead.periods[0]):
            warning = (
                f"The company has no cash flows, because '{first}' ({lead.discounting}, from "
                f"period {lead.periods[0]}) and '{name}' ({each.discounting}, from period "
                f"{each.periods[0]}) are on different terms. Give them the same."
            )
            return result.warned([warning])
    return replace(result, valuation=_added(result.company, own, lead.discounting))


def _added(company: Aggregate, own: Mapping[str, Valuation], terms: Discounting) -> Valuation:
    periods = max(
        own.values(), key=lambda each: (len(each.periods), each.later is not None)
    ).periods
    flows, means = np.zeros((company.sims, len(periods))), np.zeros((len(own), len(periods)))
    for at, (name, each) in enumerate(own.items()):
        flows[:, : len(each.periods)] += company.follow(name, each.flows)
        means[at, : len(each.periods)] = each.mean_flows.sum(axis=0)
    totals = [company.follow(name, each.discounted.total) for name, each in own.items()]
    present = Simulations(np.column_stack(totals), company.names)
    run_off = np.zeros(max(len(each.run_off) for each in own.values()))
    for each in own.values():
        run_off[: len(each.run_off)] += each.run_off
    later = (
        run_off[len(periods) - 1 :]
        if any(each.later is not None for each in own.values())
        else None
    )
    return Valuation(company, present, flows, means, periods, terms, later=later)


def _in_periods_of(lead: Valuation, each: Valuation) -> Valuation:
    """Quarters added up into years, say. The present values stay those of the finer timing."""
    count, rest = divmod(lead.discounting.months, each.discounting.months)
    if count == 1 or rest:
        return each
    starts, first = np.arange(0, len(each.periods), count), int(lead.periods[0])
    periods: tuple[Label, ...] = tuple(range(first, first + len(starts)))
    later = each.later
    if later is not None:
        periods = (*periods[:-1], each.periods[-1])
        later = np.add.reduceat(later, np.arange(0, len(later), count))
    return replace(
        each,
        later=later,
        flows=np.add.reduceat(each.flows, starts, axis=1),
        mean_flows=np.add.reduceat(each.mean_flows, starts, axis=1),
        periods=periods,
        discounting=replace(each.discounting, months=lead.discounting.months),
    )
