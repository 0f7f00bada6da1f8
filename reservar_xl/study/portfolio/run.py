"""Running a portfolio: its segments, then the company's total and its other figures."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime

import numpy as np

from reservar_xl.blending.aggregation.aggregate import BY_MATRIX, METHODS, Aggregate, paired
from reservar_xl.blending.aggregation.correlation import is_valid, nearest_correlation
from reservar_xl.blending.aggregation.orders import check_enough
from reservar_xl.core.arrays import Floats
from reservar_xl.core.errors import InputError, located
from reservar_xl.core.options import shown
from reservar_xl.core.parallel.pieces import run_pieces
from reservar_xl.core.parallel.runner import Runner
from reservar_xl.core.progress.stages import stage
from reservar_xl.core.simulations import Simulations
from reservar_xl.measures.one_year.view import OneYear
from reservar_xl.measures.ulae import Ulae
from reservar_xl.measures.valuation.margins import Margins
from reservar_xl.measures.valuation.result import Valuation
from reservar_xl.study.bases import study_basis
from reservar_xl.study.change.forecast import Forecast
from reservar_xl.study.model_totals import ModelTotal
from reservar_xl.study.portfolio.dates import date_doubts
from reservar_xl.study.portfolio.definition import CompanySettings, Portfolio
from reservar_xl.study.portfolio.segments import SegmentOutcome
from reservar_xl.study.portfolio.sharing import segment_pieces
from reservar_xl.study.result import LogEntry
from reservar_xl.study.settings import STAGES
from reservar_xl.study.sheet.digits import brief
from reservar_xl.study.stages import expenses
from reservar_xl.validation.correlations import ResidualCorrelations, correlate
from reservar_xl.validation.handling import Handling

_COMMON = ("Run", "Conventions")
_SYNCHRONOUS = (
    "The segments share only their resampling, and only in simulations where both draw on the "
    "same kind of bootstrap. Other models, process error and the choice of model stay "
    "independent, so the achieved correlation is below that of the residuals. See RV Correlation."
)


@dataclass(frozen=True, eq=False)
class PortfolioResult:
    """The outcome of a portfolio.

    Parameters:
        title: The heading of the result sheets.
        settings: The company's settings, as they were run.
        basis: The method, the number of simulations and the seed, in words.
        segments: Each segment's final distribution.
        company: The segments paired, with a column each.
        by_origin: The company by origin, if the segments' origins can be matched.
        estimated: The correlations of the segments' residuals.
        log: The lines of RV Log.
        totals: The totals of each segment's models.
        readings: How each segment's triangles were read.
        valuation: Cash flows and present values by segment, with the rows of ``company``.
        one_year: The one-year view, with a column for each segment.
        margins: The margins "Undiscounted" and "Discounted", if asked for.
        handling: The exhibits of claims handling, for each segment that has counts.
        ulae: Unallocated expenses, if they were asked for.
        forecasts: What each segment expects in the coming periods, for the record.
    """

    title: str
    settings: CompanySettings
    basis: str
    segments: Mapping[str, Simulations]
    company: Aggregate
    by_origin: Simulations | None
    estimated: ResidualCorrelations
    log: tuple[LogEntry, ...]
    warnings: tuple[str, ...]
    totals: Mapping[str, Sequence[ModelTotal]]
    readings: tuple[str, ...]
    valuation: Valuation | None = None
    one_year: OneYear | None = None
    margins: Mapping[str, Margins] = field(default_factory=dict)
    handling: Mapping[str, Handling] = field(default_factory=dict)
    ulae: Mapping[str, Ulae] = field(default_factory=dict)
    forecasts: Mapping[str, Forecast] = field(default_factory=dict)

    @property
    def final(self) -> Aggregate:
        return self.company

    @property
    def cdr(self) -> Simulations | None:
        return self.one_year.cdr if self.one_year else None

    def warned(self, warnings: Iterable[str]) -> "PortfolioResult":
        return replace(self, warnings=(*self.warnings, *warnings))


def run_portfolio(portfolio: Portfolio, runner: Runner | None = None) -> PortfolioResult:
    """Run every segment and add them up. A segment that fails stops the run, by name.

    With no ``runner``, all is done in this process. No runner changes a figure.
    """
    _check_bases(portfolio)
    count = len(portfolio.segments)
    with located(portfolio.cells.get("sims")):
        check_enough(portfolio.settings.method, portfolio.settings.sims, count)
    with stage(total=20):
        with stage(weight=19):
            done, resumed = run_pieces(segment_pieces(portfolio), runner or Runner(workers=1))
        outcomes = {each.name: at for each, at in zip(portfolio.segments, done, strict=True)}
        with stage("Adding the segments", weight=1):
            return _added_up(portfolio, outcomes, resumed)


def _added_up(
    portfolio: Portfolio, outcomes: Mapping[str, SegmentOutcome], resumed: int
) -> PortfolioResult:
    settings = portfolio.settings
    warnings = [*portfolio.warnings, *[_SYNCHRONOUS] * (settings.method == "synchronous")]
    warnings += date_doubts(portfolio.segments)
    finals = {name: each.final for name, each in outcomes.items()}
    estimated = correlate({name: each.residuals for name, each in outcomes.items()})
    with located(portfolio.cells.get("correlation")):
        matrix = _correlation(portfolio, estimated, warnings)
    leading = {name: each.leading for name, each in outcomes.items() if each.leading is not None}
    with located(portfolio.cells.get("method")):
        company = paired(finals, leading, matrix, settings.method, settings.df, settings.seed)
    method = METHODS[settings.method] + f" (df {settings.df:g})" * (settings.method == "t")
    result = PortfolioResult(
        title=settings.title or portfolio.source,
        settings=settings,
        basis=f"{method}; {company.sims:,} simulations; seed {settings.seed}",
        segments=finals,
        company=company,
        by_origin=_by_origin(company, finals),
        estimated=estimated,
        log=_log(portfolio, outcomes, resumed),
        warnings=tuple(warnings),
        totals={name: each.totals for name, each in outcomes.items()},
        readings=tuple(f"{n}: {line}" for n, each in outcomes.items() for line in each.readings),
        forecasts={name: each.forecast for name, each in outcomes.items()},
        handling={name: each.handling for name, each in outcomes.items() if each.handling},
    )
    for later in STAGES:
        result = later.of_company(result, outcomes)
    result = expenses.of_company(result, outcomes)
    return result.warned(company.warnings)


def _by_origin(company: Aggregate, finals: Mapping[str, Simulations]) -> Simulations | None:
    """The sum by origin, if one segment has every origin. Numbered origins must all be alike."""
    origins = max((each.origins for each in finals.values()), key=len)
    values = np.zeros((company.sims, len(origins)))
    for name, each in finals.items():
        if each.origins != origins and not (each.labelled and set(each.origins) <= set(origins)):
            return None
        values[:, [origins.index(at) for at in each.origins]] += company.follow(name, each.values)
    return Simulations(values, origins)


def _check_bases(portfolio: Portfolio) -> None:
    """IBNR is added only to IBNR, and is compared with no earlier results."""
    ibnr = [each for each in portfolio.segments if study_basis(each.study) == "ibnr"]
    if ibnr and (len(ibnr) < len(portfolio.segments) or portfolio.settings.previous):
        mixed = len(ibnr) < len(portfolio.segments)
        fault = "added to the other segments'" if mixed else "compared with earlier"
        raise InputError(
            f"Segment '{ibnr[0].name}' has no paid amounts, so it gives IBNR, which cannot be "
            f"{fault} unpaid claims. Add its paid amounts to its Data table.",
            ibnr[0].cell,
        )


def _correlation(
    portfolio: Portfolio, estimated: ResidualCorrelations, warnings: list[str]
) -> Floats | None:
    if portfolio.correlation is not None or portfolio.settings.method not in BY_MATRIX:
        return portfolio.correlation
    matrix = estimated.complete()
    warnings.append(
        "The correlations are estimated from residuals, which are few and do not show trends or "
        "model error that the segments share. They may be too low: see RV Correlation."
    )
    if is_valid(matrix):
        return matrix
    nearest = nearest_correlation(matrix)
    warnings.append(
        "The estimates are not a valid matrix, so the nearest valid one is used. It moves a "
        f"correlation by up to {np.abs(nearest - matrix).max():.3f}."
    )
    return nearest


def _log(
    portfolio: Portfolio, outcomes: Mapping[str, SegmentOutcome], resumed: int
) -> tuple[LogEntry, ...]:
    """The company's entries, then each segment's own under its name."""
    now = datetime.now().astimezone().strftime("%Y-%m-%d %H:%M %z")  # not a saved segment's time
    entries = [
        replace(each, detail=now) if each.item == "Time" else each
        for each in next(iter(outcomes.values())).log
        if each.section in _COMMON
    ]
    if resumed:
        taken = f"{resumed:,} of {len(outcomes):,} segments were taken from a checkpoint."
        entries.append(LogEntry("Company", "Resumed", taken))
    unused = set() if portfolio.settings.method == "t" else {"df"}
    unused |= set() if portfolio.settings.method in BY_MATRIX else {"correlation"}
    entries += [
        LogEntry("Company", name, value if type(value) is int else brief(value))
        for name, value in {**vars(portfolio.settings), **portfolio.shared}.items()
        if shown(value) and name not in unused
    ]
    entries += [
        LogEntry("Segments", each.name, f"Sheet '{each.sheet}', seed {each.study.settings.seed}.")
        for each in portfolio.segments
    ]
    for name, outcome in outcomes.items():
        entries += [
            replace(each, section=name, item=f"{each.section}: {each.item}")
            for each in outcome.log
            if each.section not in _COMMON
        ]
    return tuple(entries)
