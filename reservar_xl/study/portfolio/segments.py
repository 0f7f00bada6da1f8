"""Running one segment of a portfolio, and keeping only what the company's results need."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from reservar_xl.blending.aggregation.orders import Strings, leading_models
from reservar_xl.core.errors import ModelError, located
from reservar_xl.core.simulations import Simulations
from reservar_xl.estimation.fit import Fit
from reservar_xl.estimation.reuse import KeptFits, reusing
from reservar_xl.measures.ulae import Ulae
from reservar_xl.measures.valuation.result import Valuation
from reservar_xl.models.registry import ModelRun
from reservar_xl.study.change.forecast import Forecast, forecast_of
from reservar_xl.study.definition import Study
from reservar_xl.study.model_totals import ModelTotal, model_totals
from reservar_xl.study.portfolio.definition import Segment
from reservar_xl.study.result import LogEntry, StudyResult
from reservar_xl.study.run import model_data, run_study
from reservar_xl.study.settings import REPLICATE, Settings
from reservar_xl.validation.correlations import CellResiduals, cell_residuals
from reservar_xl.validation.diagnostics.subject import Subject
from reservar_xl.validation.handling import Handling


@dataclass(frozen=True, eq=False)
class SegmentOutcome:
    """A finished segment without its models. Every array has the rows of ``final``.

    ``cdr`` and the valuation's ``discounted`` hold the total alone.
    """

    settings: Settings
    final: Simulations
    valuation: Valuation | None
    cdr: Simulations | None
    leading: Strings | None
    residuals: CellResiduals
    log: tuple[LogEntry, ...]
    totals: tuple[ModelTotal, ...] = ()
    readings: tuple[str, ...] = ()
    handling: Handling | None = None
    ulae: Mapping[str, Ulae] = field(default_factory=dict)
    forecast: Forecast = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class SegmentTask:
    """A segment, with the little that its outcome takes from the company's settings.

    ``fits`` were made in setting it up, and spare another process from making them again.
    """

    segment: Segment
    method: str
    needs_residuals: bool
    fits: KeptFits | None = None


def as_run(segment: Segment) -> Study:
    """A segment's study without the parts that the company's results have no place for."""
    settings = replace(segment.study.settings, diagnostics=False, previous=None)
    return replace(segment.study, settings=settings)


def run_segment(task: SegmentTask) -> SegmentOutcome:
    """Any fault is raised under the segment's name."""
    segment = task.segment
    with located(segment.cell, f"Segment '{segment.name}'"), reusing(task.fits):
        result = run_study(as_run(segment))
        source, residuals = _residuals(segment, result, task.needs_residuals)
    unused = ["The segment's own setting 'previous' is not used. Set it on the portfolio's sheet."]
    unused *= segment.study.settings.previous is not None
    mix, valuation, year = result.final, result.valuation, result.one_year
    final = Simulations(
        mix.values,
        mix.origins,
        basis=mix.basis,
        latest=mix.latest,
        estimate=mix.estimate,
        settings=mix.settings,
        seed=mix.seed,
        warnings=(*result.warnings, *unused, *_dilution(segment, result, task.method)),
    ).but(unexpired=mix.unexpired)
    if valuation:
        present = Simulations(valuation.discounted.total)
        valuation = replace(valuation, undiscounted=final, discounted=present)
    return SegmentOutcome(
        result.settings,
        final,
        valuation,
        Simulations(year.cdr.total, settings=year.cdr.settings) if year else None,
        leading_models(mix) if task.method == "model" else None,
        residuals,
        (*result.log, LogEntry("Correlation", "Residuals", source)),
        model_totals(result),
        result.readings,
        result.handling,
        result.ulae,
        forecast=forecast_of(result),
    )


def _residuals(segment: Segment, result: StudyResult, needed: bool) -> tuple[str, CellResiduals]:
    """Those of the named model, or else of the one with most weight that has any."""
    weights = dict(zip(result.models, np.abs(result.selected) @ result.weights, strict=True))
    reasons = []
    for name in (
        [segment.residuals]
        if segment.residuals
        else sorted(result.final.sampling_order, key=lambda n: -weights[n])
    ):
        try:
            return f"The residuals are those of '{name}'.", cell_residuals(
                _of_full_periods(segment, result, name)
            )
        except ModelError as error:
            reasons.append(f"'{name}': {error.message}")
    if needed:
        raise ModelError(f"No correlation can be estimated. {reasons[0]}")
    return f"None. {reasons[0]}", {}


def _of_full_periods(segment: Segment, result: StudyResult, name: str) -> Fit | Simulations:
    """A model as it was run, or after an interim close as it would be at the last full one."""
    drawn, study = result.models[name].simulations, segment.study
    entry = next(each for each in study.models if each.name == name)
    if entry.model == REPLICATE or drawn.triangle is None or drawn.triangle.interim is None:
        return drawn
    data, settings = model_data(study, entry), study.settings
    run = ModelRun(entry.model, data, entry.options, settings.sims, settings.seed, name)
    return Subject(drawn, run).of_full_periods.result


def _dilution(segment: Segment, result: StudyResult, method: str) -> list[str]:
    """Warnings that a segment's own tying weakens the method's dependence."""
    mix = result.final
    if method == "model" and mix.tie == "rank":
        return [
            "Rank Tying mixes the models within each simulation, so Model Tying across segments "
            "is weak. Set 'tie' to model."
        ]
    in_step = [each.name for each in segment.study.models if each.options.get("synchronous")]
    if method == "synchronous" and mix.tie == "rank" and mix.rank_by not in in_step:
        return [
            f"Rank Tying follows '{mix.rank_by}', which is not resampled in step, so the segment "
            "is independent of the others. Set 'rank_by' to a bootstrap."
        ]
    if method == "synchronous" and mix.settings.get("presort"):
        return ["'presort' moves the bootstraps' rows out of step. Set it to no."]
    return []
