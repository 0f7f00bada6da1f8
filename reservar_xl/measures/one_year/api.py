"""The one-year view of a triangle, a model, a blend or a company."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Unpack

import numpy as np

from reservar_xl.blending.aggregation.aggregate import Aggregate
from reservar_xl.blending.result import Blend
from reservar_xl.core.errors import InputError, located
from reservar_xl.core.options import checked_options, options_of
from reservar_xl.core.signatures import keywords_of
from reservar_xl.core.simulations import Simulations
from reservar_xl.core.triangle import TriangleLike
from reservar_xl.estimation.declare import Distribution
from reservar_xl.estimation.development.options import Alpha, InflatedMackOptions, Zeros
from reservar_xl.estimation.development.sigma import LastSigma, Sigma
from reservar_xl.estimation.fit import Fit
from reservar_xl.estimation.interim.shift import Interpolation
from reservar_xl.measures.one_year.company import company_year, pairing_note
from reservar_xl.measures.one_year.merz_wuthrich import MerzWuthrich, claims_development
from reservar_xl.measures.one_year.view import Emergence, OneYear, of_blend, of_model
from reservar_xl.measures.one_year.year import Calendar, year_of
from reservar_xl.measures.valuation.api import PeriodMonths
from reservar_xl.measures.valuation.margins import RUN_OFF
from reservar_xl.models.chain_ladder.mack import MackFit, mack
from reservar_xl.models.registry import ModelRun


@dataclass(frozen=True)
class YearOptions:
    """The options of a one-year view of one model."""

    period_months: PeriodMonths = None


@dataclass(frozen=True)
class _Borrowing:
    emergence: Emergence = None


@keywords_of(mack)
class MackKeywords(InflatedMackOptions, total=False):
    alpha: Alpha
    last_sigma: LastSigma
    sigma: Sigma
    zeros: Zeros
    interpolation: Interpolation
    independence: bool
    distribution: Distribution


def merz_wuthrich(
    triangle: TriangleLike | Fit,
    *,
    period_months: PeriodMonths = None,
    **options: Unpack[MackKeywords],
) -> MerzWuthrich:
    """The one-year error and its run-off, from a triangle and Mack's options, or from his fit.

    Parameters:
        triangle: A triangle, or a fit of ``mack``.

    >>> found = merz_wuthrich([[100, 150, 165], [200, 320, None], [300, None, None]])
    >>> found.by_year.shape, found.total_se < found.fit.total_se
    ((2, 4), True)
    """
    data: Any = triangle
    fit = data if isinstance(data, Fit | Simulations) else mack(data, **options)
    if not isinstance(fit, MackFit) or fit.settings["model"] != "mack":
        raise InputError(
            "Merz and Wuthrich's formula is for Mack's model. Give a triangle or a fit of 'mack', "
            "or use one_year."
        )
    if options and fit is data:
        raise InputError(
            "Options cannot be added to a model that is already fitted. Give them to 'mack', or "
            "give a triangle here."
        )
    return claims_development(fit, _calendar(period_months))


def one_year(
    simulations: Simulations | Fit,
    *,
    emergence: str | float | None = None,
    period_months: PeriodMonths = None,
) -> OneYear:
    """The one-year view of a model, a blend or a company.

    Parameters:
        simulations: A model's result, a blend or an aggregate.
        emergence: For models that cannot measure their one-year risk, the model whose ratio of
            one-year to ultimate error is used. By default it is the one with most weight that
            can. It may instead be that ratio itself.

    >>> from reservar_xl import odp_bootstrap
    >>> view = one_year(odp_bootstrap([[100, 150, 165], [200, 320, None], [300, None, None]]))
    >>> view.cdr.values.shape
    (10000, 3)
    """
    given = simulations.simulate() if isinstance(simulations, Fit) else simulations
    if not isinstance(given, Simulations):
        raise InputError("Give a model's result or a blend, such as rx.odp_bootstrap(paid).")
    lender = checked_options(options_of(_Borrowing), {"emergence": emergence})["emergence"]
    if isinstance(given, Aggregate) and given.segments:
        return _of_company(given, lender, period_months)
    if isinstance(given, Blend):
        return of_blend(given, lender, _calendar(period_months))
    return of_model(given, lender, _calendar(period_months))


def _of_company(company: Aggregate, emergence: Any, period_months: int | None) -> OneYear:
    """A column for each segment."""
    views = {}
    for name, segment in company.segments.items():
        with located(None, f"Segment '{name}'"):
            views[name] = one_year(segment, emergence=emergence, period_months=period_months)
    cdr = company_year(company, {name: view.cdr for name, view in views.items()})
    run_off = np.array(cdr.settings[RUN_OFF]) if RUN_OFF in cdr.settings else None
    notes = [f"{name}: {text}" for name, view in views.items() for text in view.notes]
    warnings = [f"{name}: {text}" for name, view in views.items() for text in view.warnings]
    return OneYear(cdr, company, run_off, {}, (pairing_note(company), *notes), tuple(warnings))


def one_year_of_run(run: ModelRun, period_months: int | None = None) -> MerzWuthrich | OneYear:
    """The formula for Mack's model, and re-reserving for a bootstrap."""
    result = run.result()
    if isinstance(result, MackFit) and run.model == "mack":
        return merz_wuthrich(result, period_months=period_months)
    view = one_year(run.simulations(result), period_months=period_months)
    return replace(view, warnings=(*result.warnings, *view.warnings))


def _calendar(period_months: int | None) -> Calendar:
    given = checked_options(options_of(YearOptions), {"period_months": period_months})
    return partial(year_of, given=given["period_months"])
