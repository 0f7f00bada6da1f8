"""Cash flows, present values and margins: whose pattern a model takes, and a period's length."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any, TypedDict, Unpack

import numpy as np

from reservar_xl.blending.blend import blend
from reservar_xl.blending.matching import Simulated, as_simulations
from reservar_xl.blending.result import Blend
from reservar_xl.core.arrays import Floats, positions
from reservar_xl.core.calendar.dating import PeriodMonths as PeriodMonths
from reservar_xl.core.errors import InputError, listing, suggestion
from reservar_xl.core.options import checked_options, options_of
from reservar_xl.core.signatures import keywords_of
from reservar_xl.core.simulations import Simulations
from reservar_xl.core.triangle import Triangle
from reservar_xl.estimation.fit import Fit
from reservar_xl.measures.one_year.view import OneYear
from reservar_xl.measures.one_year.year import period_length, steps_ahead
from reservar_xl.measures.valuation.cash_flows import period_labels
from reservar_xl.measures.valuation.discounting import Discount, Discounting, Timing
from reservar_xl.measures.valuation.margins import (
    DEFAULT_CONFIDENCE,
    DEFAULT_COST,
    Booked,
    CapitalRunOff,
    Confidence,
    CostOfCapital,
    Margins,
    total_margins,
)
from reservar_xl.measures.valuation.patterns import PaymentPattern, own_pattern
from reservar_xl.measures.valuation.result import Valuation, spread

_LARGE_TAIL = 0.1
_ALONE = "the simulations"


@dataclass(frozen=True)
class DiscountOptions:
    """The terms on which payments are discounted."""

    discount: Discount = None
    timing: Timing = "middle"
    period_months: PeriodMonths = None


@dataclass(frozen=True)
class MarginOptions:
    """What the margins are measured at."""

    confidence: Confidence = DEFAULT_CONFIDENCE
    cost_of_capital: CostOfCapital = DEFAULT_COST
    booked: Booked = None
    capital_run_off: CapitalRunOff = "risk"


@keywords_of(DiscountOptions)
class DiscountKeywords(TypedDict, total=False):
    discount: Discount
    timing: Timing
    period_months: PeriodMonths


@keywords_of(MarginOptions)
class MarginKeywords(TypedDict, total=False):
    confidence: Confidence
    cost_of_capital: CostOfCapital
    booked: Booked
    capital_run_off: CapitalRunOff


def value(
    simulations: Simulated,
    *,
    pattern: str | Fit | Simulations | None = None,
    **terms: Unpack[DiscountKeywords],
) -> Valuation:
    """The cash flows and present values of unpaid claims, from one model or a blend.

    Parameters:
        pattern: The payment pattern to use for a model that has none of its own. Give the name of
            a model in the blend, or any paid model's result.

    >>> from reservar_xl.models.chain_ladder.mack import mack
    >>> fit = mack([[10, 15, 20, 20], [20, 30, 40, None], [10, 15, None, None], [10] + [None] * 3])
    >>> value([[0, 0, 5, 10]] * 2, pattern=fit).flows[0].round(6)
    array([10.,  5.,  0.])
    """
    how = DiscountOptions(**checked_options(options_of(DiscountOptions), terms))
    given = as_simulations(simulations)
    if given.basis != "unpaid":
        raise InputError(
            f"These figures are on the {given.basis} basis, and cash flows need unpaid claims. "
            "Give the model the paid amounts, or use rx.to_unpaid."
        )
    mix = given if isinstance(given, Blend) else blend({_ALONE: given}, {_ALONE: 1})
    own = {name: found for name, model in mix.models.items() if (found := own_pattern(model))}
    lender, lent = _lender(mix, own, pattern)
    sampled = [name for at, name in enumerate(mix.names) if (mix.model_matrix == at).any()]
    used = {name: own.get(name, lent) for name in sampled}
    simulated = {
        name: increments for name in own if (increments := mix.models[name].increments) is not None
    }
    triangle = next(iter(used.values())).triangle
    _check_periods([each.triangle for each in used.values()])
    months, doubts = period_length(triangle, how.period_months, any(how.discount or ()))
    discounting = Discounting(how.discount or (0.0,), how.timing, months)
    count = max(each.shares.shape[1] for each in used.values())
    periods = period_labels(triangle, count, months)

    notes = [f"Discounting: {discounting}.", str(triangle.calendar)]
    warnings = [*discounting.doubts(count), *doubts]
    for name, each in used.items():
        source = f"has no payment pattern of its own, so that of {lender} is used"
        if name in own:
            source = "has its own " + ("simulated payments" if name in simulated else "pattern")
        notes += _account(mix, name, each, source)
    if (
        tail := max(each.tail * (len(each.tail_shares) == 1) for each in used.values())
    ) > _LARGE_TAIL:
        warnings.append(
            f"Up to {tail:.0%} of a model's payments are in its tail, which is all paid in the "
            "period after the last age. If it takes longer, the cash flows are too early."
        )
    result = spread(mix, used, simulated, periods, discounting)
    return replace(result, undiscounted=given, notes=tuple(notes), warnings=tuple(warnings))


discount = value  # as the formula is called


def margins(
    outcomes: Valuation | Simulated,
    *,
    cdr: Simulated | OneYear | None = None,
    **appetite: Unpack[MarginKeywords],
) -> Margins:
    """Margins on the total: of a Valuation's discounted amounts, or of any simulations.

    Parameters:
        outcomes: A Valuation, or simulations.
        cdr: A one-year view, or simulations of next year's deterioration, to put the capital on.

    >>> margins([10, 20, 30, 40, 50], booked=45).levels["Booked"]
    87.5
    """
    options = checked_options(options_of(MarginOptions), appetite)
    cdr = cdr.cdr if isinstance(cdr, OneYear) else cdr
    options["cdr"] = None if cdr is None else as_simulations(cdr)
    if not isinstance(outcomes, Valuation):
        return total_margins(as_simulations(outcomes).total, **options)
    return total_margins(
        outcomes.discounted.total, outcomes.run_off, outcomes.discounting, **options
    )


def margin_views(
    total: Floats,
    discounted: Floats | None,
    run_off: Floats | None,
    discounting: Discounting,
    **options: Any,
) -> dict[str, Margins]:
    """The margins undiscounted and, if a rate is not zero, discounted. See ``total_margins``."""
    views = {
        "Undiscounted": total_margins(total, run_off, replace(discounting, rates=(0.0,)), **options)
    }
    if discounted is not None and any(discounting.rates):
        views["Discounted"] = total_margins(discounted, run_off, discounting, **options)
    return views


def _lender(
    mix: Blend, own: Mapping[str, PaymentPattern], pattern: str | Fit | Simulations | None
) -> tuple[str, PaymentPattern]:
    """The pattern that others borrow, and its name: by default the paid model with most weight."""
    if isinstance(pattern, Fit | Simulations):
        if (found := own_pattern(pattern)) is None:
            raise InputError("'pattern' has no payment pattern. Give a model of paid claims.")
        if mix.labelled or len(mix.origins) != len(pattern.origins):
            order = positions(mix.origins, pattern.origins, "the pattern")
            found = found.taken(order)
        return f"the paid {pattern.settings.get('model')} model", found
    if not own:
        raise InputError(
            "Cash flows need a payment pattern, and no model has one. Add a model of the paid "
            "triangle, such as mack: it needs no weight. In Python, give it as pattern=."
        )
    weights = dict(zip(mix.names, np.abs(mix.estimate) @ mix.weights, strict=True))
    name = max((each for each in mix.sampling_order if each in own), key=weights.__getitem__)
    if pattern is not None:
        named = [each for each in own if each.lower() == str(pattern).lower()]
        if not named:
            raise InputError(
                f"'{str(pattern)[:60]}' is not a model with a payment pattern. "
                f"{suggestion(pattern, own)}"
            )
        name = named[0]
    return f"'{name}'", own[name]


def _account(mix: Blend, name: str, pattern: PaymentPattern, source: str) -> list[str]:
    subject = "The model" if name == _ALONE else f"'{name}'"
    notes = [f"{subject} {source}."]
    if pattern.tail:
        notes.append(f"{subject} has a tail that {pattern.tail_rule}.")
    unpaid = (mix.values != 0) & (mix.model_matrix == mix.names.index(name))
    if (stranded := pattern.silent & unpaid.any(axis=0)).any():
        notes.append(
            f"{subject} has unpaid claims in origin {listing(compress(mix.origins, stranded))}, "
            "where the pattern expects none. They are paid in the pattern of the other origins at "
            "the ages still to come. If nothing is paid at those ages, they fall in the first "
            "period."
        )
    return notes


def _check_periods(triangles: list[Triangle]) -> None:
    steps = np.concatenate([steps_ahead(each) for each in triangles])
    if np.ptp(steps) > 0.05 * steps.max():
        raise InputError(
            "Cash flows need periods of one length, and the paid ages still to come are from "
            f"{steps.min():g} to {steps.max():g} months apart. Give the paid data evenly spaced "
            "ages."
        )
