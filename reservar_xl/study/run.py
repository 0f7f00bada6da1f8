"""Running a study: each model, then scaling and both kinds of tying, then smoothing."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from reservar_xl.blending.blend import blend
from reservar_xl.blending.result import Blend
from reservar_xl.blending.scaling import replicate, scale
from reservar_xl.blending.smoothing import smooth
from reservar_xl.core.errors import InputError, located
from reservar_xl.core.parallel.runner import Runner
from reservar_xl.core.remarks import FailedCheck, of_kind
from reservar_xl.core.simulations import Simulations
from reservar_xl.core.streams import MAX_VALUES
from reservar_xl.core.triangle import Triangle
from reservar_xl.estimation.counts.claim_counts import COUNT_KEYWORDS
from reservar_xl.estimation.fit import Fit
from reservar_xl.estimation.lasso.result import LassoSimulations
from reservar_xl.models.registry import ModelData, ModelRun, find_model
from reservar_xl.study.bases import IBNR_ONLY, check_basis, check_settings
from reservar_xl.study.claims_handling import handling_of_study
from reservar_xl.study.definition import PAID_TO_DATE, ModelEntry, Study
from reservar_xl.study.log import log_entries, readings
from reservar_xl.study.result import ModelOutcome, StudyResult
from reservar_xl.study.selected_reserves import selected_reserves, selection_setting
from reservar_xl.study.settings import REPLICATE, STAGES, Replica
from reservar_xl.study.stages import expenses
from reservar_xl.validation.diagnostics.api import diagnose_all
from reservar_xl.validation.diagnostics.subject import Subject
from reservar_xl.validation.reasonableness import unreasonable

# Told what is about to be done, and what share of the run is finished.
Progress = Callable[[str, float], None]

# The diagnostics refit a model up to three times, which a long bootstrap cannot afford.
_REFIT_REPLICATIONS = 50
_TIE_TITLES = {
    "model": "Weighted sampling with Model Tying",
    "rank": "Weighted sampling with Rank Tying",
}


def run_study(study: Study, progress: Progress = lambda step, share: None) -> StudyResult:
    """Run every model and blend them. A model that fails stops the run, by name."""
    check_settings(study)
    settings, steps = study.settings, len(study.models) + 1
    outcomes: dict[str, ModelOutcome] = {}
    subjects: dict[str, Subject] = {}
    for done, entry in enumerate(study.models):
        progress(f"Simulating {entry.name}", done / steps)
        runner = _runner(progress, entry.name, done, steps)
        with located(entry.cell, f"Model '{entry.name}'"):
            outcomes[entry.name], subjects[entry.name] = _outcome(study, entry, outcomes, runner)

    progress("Sampling across the models", 1 - 1 / steps)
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
    checked = subjects if settings.diagnostics else {}
    diagnoses = diagnose_all(checked, lambda name: progress(f"Checking {name}", 1 - 0.5 / steps))
    doubts += [IBNR_ONLY] * (final.basis == "ibnr")
    handled, changes = handling_of_study(study)
    doubts += changes
    result = StudyResult(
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
        diagnoses=diagnoses,
        readings=readings(study),
        handling=handled,
    )
    for stage in STAGES:
        result = stage.of_study(result, study.cells)
    return expenses.of_study(result, study.cells, model_data(study, study.models[0]))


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


def _runner(progress: Progress, name: str, done: int, steps: int) -> Runner:
    """Runs a model's replications in this process, and reports each twentieth of them."""
    shown = 0

    def report(finished: int, total: int) -> None:
        nonlocal shown
        if 20 * finished // total > shown:
            shown = 20 * finished // total
            step = f"Simulating {name}: {finished:,} of {total:,} replications"
            progress(step, (done + finished / total) / steps)

    return Runner(workers=1, progress=report)


def _options(study: Study, entry: ModelEntry) -> Mapping[str, object]:
    """A model's options, with its increments kept if they are needed.

    Cash flows can do with the mean pattern where the increments would not fit in memory.
    """
    settings = study.settings
    if "cash_flows" not in find_model(entry.model).options or entry.data is None:
        return entry.options
    fits = settings.sims * np.prod(entry.data.content.shape) <= MAX_VALUES
    return {**entry.options, "cash_flows": True} if settings.valued and fits else entry.options


def _outcome(
    study: Study, entry: ModelEntry, earlier: Mapping[str, ModelOutcome], runner: Runner
) -> tuple[ModelOutcome, Subject]:
    result: Fit | Simulations
    run = None
    if entry.model == REPLICATE:
        title = "Replicated simulations"
        result = simulations = _replica(Replica(**entry.options), earlier)  # type: ignore[arg-type]
    else:
        title = find_model(entry.model).title
        sims, seed = study.settings.sims, study.settings.seed
        options = _options(study, entry)
        run = ModelRun(entry.model, model_data(study, entry), options, sims, seed, entry.name)
        result = replace(run, runner=runner).result()
        simulations = run.simulations(result)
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
    if run and isinstance(result, LassoSimulations):
        fewer = min(result.analysis.replications, _REFIT_REPLICATIONS)
        run = replace(run, options={**run.options, "replications": fewer})
    return outcome, Subject(result, run)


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
