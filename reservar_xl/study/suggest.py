"""Suggesting weights for a study's models, or for the default ones."""

from dataclasses import replace

from reservar_xl.core.arrays import ByOrigin
from reservar_xl.core.streams import DEFAULT_SEED, check_seed
from reservar_xl.core.triangle import TriangleLike, as_triangle
from reservar_xl.estimation.reuse import reusing
from reservar_xl.models.registry import ModelRun
from reservar_xl.study.defaults import default_runs, supported
from reservar_xl.study.definition import ModelEntry, Study
from reservar_xl.study.run import model_data
from reservar_xl.study.settings import REPLICATE
from reservar_xl.validation.diagnostics.subject import REFIT_SIMS
from reservar_xl.validation.suggestion import Suggestion, suggestion_for


def suggest_weights(
    paid: TriangleLike,
    incurred: TriangleLike | None = None,
    premium: ByOrigin | None = None,
    seed: int = DEFAULT_SEED,
) -> Suggestion:
    """The default study's weights, moved toward the models that forecast these data best.

    >>> found = suggest_weights([[100, 150, 165], [200, 320, None], [300, None, None]])
    >>> found.reasons[0]
    'It keeps its weight, as it cannot be scored. The triangle needs at least 6 diagonals.'
    """
    triangle = as_triangle(paid)
    with reusing():
        chosen = default_runs(triangle, incurred, premium, REFIT_SIMS, check_seed(seed))
        fitted = supported(chosen)
        runs = {name: chosen[name][0] for name in fitted.results}
        found = suggestion_for(runs, fitted.weights, triangle.origins)
    return replace(found, warnings=tuple(fitted.warnings))


def suggest_for_study(study: Study) -> Suggestion:
    """The study's own weights, moved likewise. The study is left as it is."""
    runs = {entry.name: _run(study, entry) for entry in study.models}
    found = suggestion_for(runs, study.weights, study.origins)
    return replace(found, warnings=study.warnings)


def _run(study: Study, entry: ModelEntry) -> ModelRun | None:
    if entry.model == REPLICATE:
        return None
    sims, seed = study.settings.sims, study.settings.seed
    return ModelRun(entry.model, model_data(study, entry), entry.options, sims, seed, entry.name)
