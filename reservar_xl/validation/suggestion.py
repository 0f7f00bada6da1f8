"""Weights suggested by how well each model forecast the latest diagonals.

The score is the CRPS of a normal forecast: Gneiting and Raftery (2007), Strictly proper scoring
rules, prediction, and estimation. A diagonal's cells share its calendar period, so each diagonal
counts as one observation. With errors of unknown scale, the evidence of n observations goes as
score ** -n, as a Laplace likelihood does. The suggestion lies between the present weights and
those weights times the evidence.

Paid and incurred amounts are not equally hard to forecast, so weight moves only among the models
of one triangle.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from reservar_xl.blending.weights import weight_grid
from reservar_xl.core.arrays import Floats, Label, sealed
from reservar_xl.core.errors import ModelError, ReservarError
from reservar_xl.core.options import checked_options
from reservar_xl.core.progress.stages import stage
from reservar_xl.core.table import AMOUNT, SHARE, TEXT, Table, Tabulated, keyed
from reservar_xl.core.triangle import Triangle
from reservar_xl.estimation.reuse import reusing
from reservar_xl.models.effort import fit_seconds
from reservar_xl.models.registry import ModelRun, find_model
from reservar_xl.validation.diagnostics.subject import MOST_HELD_OUT, REFIT_SIMS
from reservar_xl.validation.holdout import hold_out
from reservar_xl.validation.periods import calendar_periods

# How far the suggestion goes from the present weights toward those that the scores imply.
CREDIBILITY = 0.5
FEWEST_LEFT = 5
_HINDSIGHT = {"factors": "factors", "sigma": "sigmas", "loss_ratio": "loss ratios"}
# A score needs only a mean and a variance, which short chains give.
_QUICK = {"settlement_rate": {"chains": 8, "steps": 100, "warmup": 80}}
# Errors below this share of the amounts are rounding, and tell no model from another.
_ROUNDING = 1e-9

# The CRPS of each held-out cell, by its row and column.
_Errors = dict[tuple[int, int], float]


@dataclass(frozen=True, eq=False)
class Suggestion(Tabulated):
    """Weights suggested by how well each model forecast held-out diagonals.

    Parameters:
        names: The models.
        present: The weights as they were, origins by models.
        weights: The suggested ones, which can go to ``blend``.
        scores: The mean CRPS of a held-out cell, lower being better, or NaN if there is none.
        reasons: Why each model has its weight.
    """

    names: tuple[str, ...]
    origins: tuple[Label, ...]
    present: Floats
    weights: Floats
    scores: Floats
    reasons: tuple[str, ...]
    warnings: tuple[str, ...] = ()

    def columns(self) -> dict[str, Floats]:
        """A figure for each model. The weights are means over the origins."""
        return {
            "present": self.present.mean(axis=0),
            "score": self.scores,
            "suggested": self.weights.mean(axis=0),
        }

    def table(self) -> Table:
        described = {"score": ("Score", AMOUNT), "reason": ("Reason", TEXT)}
        columns = keyed({**self.columns(), "reason": self.reasons}, described, SHARE)
        return Table("Model", self.names, columns)


def suggestion_for(
    runs: Mapping[str, ModelRun | None],
    weights: object,
    origins: Sequence[Label],
) -> Suggestion:
    """Score the models and move the weights. None stands for a model that cannot be refitted."""
    names = tuple(runs)
    present = weight_grid(weights, names, origins)
    suggested, scores = present.copy(), np.full(len(names), np.nan)
    reasons: dict[int, str] = {}
    rivals: dict[tuple[str, bytes, int], dict[int, _Errors]] = {}
    seconds = {name: fit_seconds(run) if run else 0 for name, run in runs.items()}
    with reusing(), stage(total=sum(seconds.values())):
        for at, (name, run) in enumerate(runs.items()):
            try:
                with stage(f"Scoring {name}", weight=seconds[name]):
                    refit, triangle = _scorable(run)
                    errors = _errors(refit, triangle)
            except ReservarError as error:
                reasons[at] = f"It keeps its weight, as it cannot be scored. {error.message}"
            else:
                key = triangle.kind, np.nan_to_num(triangle.values).tobytes(), _held_out(triangle)
                rivals.setdefault(key, {})[at] = errors

    for (kind, _, diagonals), group in rivals.items():
        members = list(group)
        shared = sorted(set.intersection(*map(set, group.values())))
        if not shared:
            why = "It keeps its weight, as the models of its triangle forecast no cell in common."
            reasons |= dict.fromkeys(members, why)
            continue
        scores[members] = own = np.array([[group[at][c] for c in shared] for at in members]).mean(1)
        suggested[:, members] = shrunk_weights(present[:, members], own, diagonals)
        best = members[int(own.argmin())]
        tested = f"{len(shared)} {kind} amounts held out of the latest " + (
            f"{diagonals} diagonals" if diagonals > 1 else "diagonal"
        )
        for at in members:
            if len(members) == 1:
                reasons[at] = (
                    f"It keeps its weight, as no other model of its {kind} triangle was scored. "
                    "Scores on different triangles cannot be compared."
                )
            else:
                standing = _standing(scores[at], own, names[best])
                reasons[at] = f"{_move(present[:, at], suggested[:, at])} On {tested}, {standing}."
    ordered = tuple(reasons[at] for at in range(len(names)))
    return Suggestion(names, tuple(origins), present, sealed(suggested), sealed(scores), ordered)


def shrunk_weights(present: Floats, scores: Floats, diagonals: int) -> Floats:
    """Share out again, in each origin, the weight that these models hold between them.

    >>> shrunk_weights(np.array([[0.3, 0.3]]), np.array([10.0, 20.0]), 1).round(3).tolist()
    [[0.35, 0.25]]
    """
    implied = present * (scores.min() / scores) ** diagonals
    held, total = present.sum(axis=1, keepdims=True), implied.sum(axis=1, keepdims=True)
    implied *= held / np.where(total > 0, total, 1)
    return present + CREDIBILITY * (implied - present)


def normal_crps(miss: float, se: float) -> float:
    """The CRPS of a normal forecast whose mean missed by so much.

    >>> normal_crps(-3, 0), round(normal_crps(0, 1), 4)
    (3, 0.2337)
    """
    if se == 0:
        return abs(miss)
    z = miss / se
    spread = math.sqrt(2 / math.pi) * math.exp(-z * z / 2) - 1 / math.sqrt(math.pi)
    return miss * math.erf(z / math.sqrt(2)) + se * spread


def _scorable(run: ModelRun | None) -> tuple[ModelRun, Triangle]:
    """The run to refit. All share one random stream, so that identical models score the same."""
    if run is None or run.data.triangle is None:
        raise ModelError("It is not fitted to a triangle.")
    spec = find_model(run.model)
    options = checked_options(spec.options, run.options)
    given = {name: value for name, value in options.items() if value is not None}
    for option, what in _HINDSIGHT.items():
        if option in given and not isinstance(given[option], str):
            raise ModelError(
                f"Its selected {what} may reflect the latest diagonals, which would flatter it."
            )
    quick = {**_QUICK.get(spec.name, {}), **given}
    return replace(run, options=quick, sims=min(run.sims, REFIT_SIMS), name=None), run.data.triangle


def _held_out(triangle: Triangle) -> int:
    diagonals = len(np.unique(calendar_periods(triangle)[triangle.observed]))
    return min(MOST_HELD_OUT, diagonals - FEWEST_LEFT)


def _errors(run: ModelRun, triangle: Triangle) -> _Errors:
    """Each held-out diagonal is forecast from all the data before it."""
    if _held_out(triangle) < 1:
        raise ModelError(f"The triangle needs at least {FEWEST_LEFT + 1} diagonals.")
    least = _ROUNDING * (float(np.nanmax(np.abs(triangle.values))) or 1.0)
    errors: _Errors = {}
    for count in range(1, _held_out(triangle) + 1):
        holdout = hold_out(run, count)
        following = replace(holdout, held=holdout.held & (holdout.ahead == 1))
        for cell, score in following.by_cell().items():
            errors[cell] = max(normal_crps(score.actual - score.expected, score.se), least)
    if not np.isfinite(list(errors.values())).all():
        raise ModelError("Its forecasts of the held-out cells have no finite error.")
    return errors


def _move(before: Floats, after: Floats) -> str:
    if not before.any():
        return "It has no weight and is given none: whether to use it is your choice."
    change = float((after - before).mean())
    if np.allclose(before, after, rtol=0, atol=1e-12):
        return "It keeps its weight."
    if abs(change) < 0.0005:
        return "Its weight barely moves on average."
    return "It gains weight." if change > 0 else "It loses weight."


def _standing(score: float, scores: Floats, best: str) -> str:
    if np.isclose(scores.max() / scores.min(), 1):
        return f"the {len(scores)} models forecast equally well"
    if score == scores.min():
        return f"its error was the lowest of {len(scores)} models"
    return f"its error was {score / scores.min() - 1:.1%} above that of {best}"
