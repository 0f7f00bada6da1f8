"""Running a study: each model, then scaling and both kinds of tying, then smoothing."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from reservar_xl.blending.blend import blend
from reservar_xl.blending.result import Blend
from reservar_xl.blending.scaling import replicate, scale
from reservar_xl.blending.smoothing import smooth
from reservar_xl.core.errors import InputError, located
from reservar_xl.core.options import checked_options
from reservar_xl.core.progress.stages import stage
from reservar_xl.core.remarks import FailedCheck, of_kind
from reservar_xl.core.simulations import Simulations
from reservar_xl.core.streams import MAX_VALUES
from reservar_xl.core.triangle import Triangle
from reservar_xl.estimation.counts.claim_counts import COUNT_KEYWORDS
from reservar_xl.estimation.fit import Fit
from reservar_xl.estimation.reuse import reusing
from reservar_xl.models.effort import fit_seconds, pass_seconds
from reservar_xl.models.registry import ModelData, ModelRun, find_model
from reservar_xl.study.bases import IBNR_ONLY, check_basis, check_settings
from reservar_xl.study.claims_handling import handling_of_study
from reservar_xl.study.definition import PAID_TO_DATE, ModelEntry, Study
from reservar_xl.study.log import log_entries, readings
from reservar_xl.study.result import ModelOutcome, StudyResult
from reservar_xl.study.selected_reserves import selected_reserves, selection_setting
from reservar_xl.study.settings import REPLICATE, STAGES, Replica
from reservar_xl.study.stages import expenses
from reservar_xl.validation.diagnostics.api import check_seconds, diagnose_all
from reservar_xl.validation.diagnostics.subject import Subject
from reservar_xl.validation.reasonableness import unreasonable

# The diagnostics refit a model up to three times, which a long bootstrap cannot afford.
_REFIT_REPLICATIONS = 50
_TIE_TITLES = {
    "model": "Weighted sampling with Model Tying",
    "rank": "Weighted sampling with Rank Tying",
}


def run_study(study: Study) -> StudyResult:
    """Run every model and blend them. A model that fails stops the run, by name."""
    check_settings(study)
    work = _work(study)
    outcomes: dict[str, ModelOutcome] = {}
    subjects: dict[str, Subject] = {}
    with reusing(), stage(total=work.total, pace=1):
        for entry, seconds in zip(study.models, work.models, strict=True):
            with (
                stage(f"Simulating {entry.name}", weight=seconds),
                located(entry.cell, f"Model '{entry.name}'"),
            ):
                outcomes[entry.name], subjects[entry.name] = _outcome(study, entry, outcomes)
        with stage("Sampling across the models", weight=work.blending):
            result = _blended(study, outcomes)
        with stage(weight=work.checks):
            checked = subjects if study.settings.diagnostics else {}
            result = replace(result, diagnoses=diagnose_all(checked))
        with stage("Valuing the results" * bool(work.valuing), weight=work.valuing):
            for each in STAGES:
                result = each.of_study(result, study.cells)
            return expenses.of_study(result, study.cells, model_data(study, study.models[0]))


def study_seconds(study: Study) -> float:
    """About how long ``run_study`` takes."""
    return _work(study).total


class _Work(NamedTuple):
    """The seconds that each stage of a run is expected to take."""

    models: list[float]
    blending: float
    checks: float
    valuing: float

    @property
    def total(self) -> float:
        return sum(self.models) + self.blending + self.checks + self.valuing


def _work(study: Study) -> _Work:
    settings = study.settings
    runs = [model_run(study, entry) for entry in study.models]
    one_pass = pass_seconds(settings.sims, len(study.origins))
    models = [one_pass + (fit_seconds(run) if run else 0) for run in runs]
    checks = sum(check_seconds(_to_refit(run)) for run in runs) * settings.diagnostics
    valuing = (sum(models) + one_pass * len(runs)) * (settings.valued + settings.one_year)
    return _Work(models, one_pass * (2 + len(runs)), checks, valuing)


def _blended(study: Study, outcomes: dict[str, ModelOutcome]) -> StudyResult:
    settings = study.settings
    models = {name: outcome.simulations for name, outcome in outcomes.items()}
    shared: dict[str, Any] = {
        "matrix": settings.matrix,
        "order": settings.order,
        "seed": settings.seed,
    }
    by_rank = blend(models, study.weights, tie="rank", rank_by=settings.rank_by, **shared)
    by_model = blend(models, study.weights, join=settings.join, presort=settings.presort, **shared)
    weighted = by_model.estimate
    with located(study.cells.get(selection_setting(settings))):
        selected, doubts = selected_reserves(settings, by_model)
        if selected is not None:
            by_rank = scale(by_rank, selected, scaling=settings.scaling)
            by_model = scale(by_model, selected, scaling=settings.scaling)

    final, title = by_model if settings.tie == "model" else by_rank, _TIE_TITLES[settings.tie]
    if settings.smoothing != "none":
        final = smooth(
            final,
            smoothing=settings.smoothing,
            level=settings.level,
            between=settings.between,
            seed=settings.seed,
        )
        title += f", smoothed ({settings.smoothing})"
    scaled_from = settings.scale_from or str(by_rank.rank_by)
    scaled = scale(
        models[scaled_from].but(warnings=()), by_model.estimate, scaling=settings.scaling
    )
    doubts += [IBNR_ONLY] * (final.basis == "ibnr")
    handled, changes = handling_of_study(study)
    doubts += changes
    return StudyResult(
        title=settings.title or study.source,
        settings=settings,
        origins=study.origins,
        paid_to_date=final.latest if final.basis == "unpaid" else None,
        models=outcomes,
        weights=by_model.weights,
        weighted_estimate=weighted,
        selected=by_model.estimate,
        scaled=scaled,
        scaled_from=scaled_from,
        rank_tied=by_rank,
        model_tied=by_model,
        final=final,
        final_title=title,
        log=log_entries(study, outcomes, scaled, final),
        warnings=_warnings(study, final, doubts),
        readings=readings(study),
        handling=handled,
    )


def _warnings(study: Study, final: Blend, doubts: list[str]) -> tuple[str, ...]:
    """A model that fails its own check comes first, since the Summary's head quotes the first."""
    kept = "It keeps the weight that the study gives it."
    failed = [f"{text} {kept}" for text in of_kind(FailedCheck, final.warnings)]
    others = [text for text in final.warnings if not isinstance(text, FailedCheck)]
    every = (*failed, *study.warnings, *doubts, *_checked(study, final), *others)
    return tuple(dict.fromkeys(every))


def _checked(study: Study, final: Blend) -> list[str]:
    """The reasonableness checks, against the first triangle of each kind."""
    data = model_data(study, study.models[0])
    stops = (each.settings.get("horizon") == "last_age" for each in final.models.values())
    return unreasonable(
        final, data.paid, data.incurred, paid_to_date=data.paid_to_date, to_ultimate=not any(stops)
    )


def _options(study: Study, entry: ModelEntry) -> Mapping[str, object]:
    """A model's options, with its increments kept if they are needed.

    Cash flows can do with the mean pattern where the increments would not fit in memory.
    """
    settings = study.settings
    if "cash_flows" not in find_model(entry.model).options or entry.data is None:
        return entry.options
    fits = settings.sims * np.prod(entry.data.content.shape) <= MAX_VALUES
    return {**entry.options, "cash_flows": True} if settings.valued and fits else entry.options


def model_run(study: Study, entry: ModelEntry) -> ModelRun | None:
    """A row of the Models table, ready to run, unless it only replicates another."""
    if entry.model == REPLICATE:
        return None
    sims, seed, options = study.settings.sims, study.settings.seed, _options(study, entry)
    return ModelRun(entry.model, model_data(study, entry), options, sims, seed, entry.name)


def _to_refit(run: ModelRun | None) -> ModelRun | None:
    if run is None or "replications" not in (known := find_model(run.model).options):
        return run
    asked = checked_options(known, run.options)["replications"]
    return replace(run, options={**run.options, "replications": min(asked, _REFIT_REPLICATIONS)})


def _outcome(
    study: Study, entry: ModelEntry, earlier: Mapping[str, ModelOutcome]
) -> tuple[ModelOutcome, Subject]:
    result: Fit | Simulations
    if run := model_run(study, entry):
        title, result = find_model(entry.model).title, run.result()
        simulations = run.simulations(result)
    else:
        title = "Replicated simulations"
        result = simulations = _replica(Replica(**entry.options), earlier)  # type: ignore[arg-type]
    if simulations.sims != study.settings.sims:
        raise InputError(
            f"There are {simulations.sims:,} simulations, and the study asks for "
            f"{study.settings.sims:,}. Set 'sims' to {simulations.sims:,}, or supply that many."
        )
    check_basis(study, simulations)
    outcome = ModelOutcome(
        model=entry.model,
        title=title,
        data=entry.data.name if entry.data else "",
        options=entry.written_options,
        simulations=simulations,
        exhibit=result.columns(),
        age_labels=result.age_labels,
        by_age=result.by_age,
    )
    return outcome, Subject(result, _to_refit(run))


def model_data(study: Study, entry: ModelEntry) -> ModelData:
    def content(kind: str) -> Any:
        found = study.first(kind)
        return found.content if found else None

    triangle = entry.data.content if entry.data else None
    return ModelData(
        triangle=triangle if isinstance(triangle, Triangle) else None,
        paid=content("paid"),
        incurred=content("incurred"),
        paid_to_date=content(PAID_TO_DATE),
        premium=content("premium"),
        origins=study.origins,
        **{key: content(kind) for kind, key in COUNT_KEYWORDS.items()},
    )


def _replica(replica: Replica, earlier: Mapping[str, ModelOutcome]) -> Simulations:
    around = replica.around
    return replicate(
        earlier[replica.source].simulations,
        earlier[around].simulations if isinstance(around, str) else around,
        scaling=replica.scaling,
    )
