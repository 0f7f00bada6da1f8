"""The company's origins, cash flows, one-year view and margins, from its segments' own.

A view that some segment lacks is not given in part: a line is added to ``warnings`` instead.
"""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from reservar_xl.blending.aggregation.aggregate import Aggregate
from reservar_xl.core.arrays import Label
from reservar_xl.core.errors import listing
from reservar_xl.core.simulations import Simulations
from reservar_xl.measures.one_year.company import company_year
from reservar_xl.measures.valuation.api import margin_views
from reservar_xl.measures.valuation.discounting import Discounting
from reservar_xl.measures.valuation.margins import Margins, margin_warnings
from reservar_xl.measures.valuation.result import Valuation
from reservar_xl.study.portfolio.definition import Portfolio
from reservar_xl.study.portfolio.segments import SegmentOutcome


def company_by_origin(company: Aggregate, finals: Mapping[str, Simulations]) -> Simulations | None:
    """The sum by origin, if one segment has every origin. Numbered origins must all be alike."""
    origins = max((each.origins for each in finals.values()), key=len)
    values = np.zeros((company.sims, len(origins)))
    for name, each in finals.items():
        if each.origins != origins and not (each.labelled and set(each.origins) <= set(origins)):
            return None
        values[:, [origins.index(at) for at in each.origins]] += company.follow(name, each.values)
    return Simulations(values, origins)


def company_valuation(
    company: Aggregate, outcomes: Mapping[str, SegmentOutcome], warnings: list[str]
) -> Valuation | None:
    own = {name: each.valuation for name, each in outcomes.items() if each.valuation}
    if not _in_all(company, own, "cash flows", "cash_flows", warnings):
        return None
    first, lead = max(own.items(), key=lambda pair: pair[1].discounting.months)
    own = {name: _in_periods_of(lead, each) for name, each in own.items()}
    for name, each in own.items():
        if (each.discounting, each.periods[0]) != (lead.discounting, lead.periods[0]):
            warnings.append(
                f"The company has no cash flows, because '{first}' ({lead.discounting}, from "
                f"period {lead.periods[0]}) and '{name}' ({each.discounting}, from period "
                f"{each.periods[0]}) are on different terms. Give them the same."
            )
            return None
    periods = max(
        own.values(), key=lambda each: (len(each.periods), each.later is not None)
    ).periods
    flows, means = np.zeros((company.sims, len(periods))), np.zeros((len(own), len(periods)))
    for at, (name, each) in enumerate(own.items()):
        flows[:, : len(each.periods)] += company.follow(name, each.flows)
        means[at, : len(each.periods)] = each.mean_flows.sum(axis=0)
    present = _followed(company, {name: each.discounted for name, each in own.items()})
    run_off = np.zeros(max(len(each.run_off) for each in own.values()))
    for each in own.values():
        run_off[: len(each.run_off)] += each.run_off
    later = (
        run_off[len(periods) - 1 :]
        if any(each.later is not None for each in own.values())
        else None
    )
    return Valuation(company, present, flows, means, periods, lead.discounting, later=later)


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


def company_cdr(
    company: Aggregate, outcomes: Mapping[str, SegmentOutcome], warnings: list[str]
) -> Simulations | None:
    own = {name: each.cdr for name, each in outcomes.items() if each.cdr}
    whole = _in_all(company, own, "one-year view", "one_year", warnings)
    return company_year(company, own) if whole else None


def company_margins(
    portfolio: Portfolio,
    company: Aggregate,
    valuation: Valuation | None,
    cdr: Simulations | None,
    warnings: list[str],
) -> dict[str, Margins]:
    studies = {each.name: each.study.settings for each in portfolio.segments}
    booked = portfolio.settings.booked
    own = {name: each.booked for name, each in studies.items() if each.booked is not None}
    if booked is None and _in_all(company, own, "booked reserve", "booked", warnings):
        booked = sum(own.values())
    if valuation is None and booked is None:
        return {}
    terms = {(s.confidence, s.cost_of_capital, s.capital_run_off) for s in studies.values()}
    (confidence, cost, rule), *others = terms
    if others:
        warnings.append(
            "The company has no margins, because the segments differ in 'confidence', "
            "'cost_of_capital' or 'capital_run_off'. Set them on the portfolio sheet."
        )
        return {}
    views = margin_views(
        company.total,
        valuation.discounted.total if valuation else None,
        valuation.run_off if valuation else None,
        valuation.discounting if valuation else Discounting(),
        confidence=confidence,
        cost_of_capital=cost,
        booked=booked,
        cdr=cdr,
        capital_run_off=rule,
    )
    warnings += margin_warnings(views)
    return views


def _followed(company: Aggregate, own: Mapping[str, Simulations]) -> Simulations:
    totals = [company.follow(name, each.total) for name, each in own.items()]
    return Simulations(np.column_stack(totals), company.names)


def _in_all(
    company: Aggregate, having: Collection[str], view: str, setting: str, warnings: list[str]
) -> bool:
    lacking = [name for name in company.names if name not in having]
    if having and lacking:
        warnings.append(
            f"The company has no {view}, for lack of that in {listing(lacking)}. Set '{setting}' "
            "on the portfolio sheet."
        )
    return not lacking
