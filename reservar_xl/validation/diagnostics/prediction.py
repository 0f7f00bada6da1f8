"""Criteria 16 and 20: the forecasts that the model would have made at earlier dates."""

import numpy as np

from reservar_xl.core.arrays import TOTAL
from reservar_xl.core.errors import ModelError
from reservar_xl.core.table import Table
from reservar_xl.validation.diagnostics.check import Check, evidence_table, judged, tested
from reservar_xl.validation.diagnostics.subject import Subject
from reservar_xl.validation.forecasts import prediction_variance
from reservar_xl.validation.holdout import Score

STABLE = 2.0


def next_diagonal(subject: Subject) -> Check:
    """Each of the latest diagonals in total, forecast from the data before it."""
    scores = {
        _diagonal(count): holdout.score(holdout.ahead == 1)
        for count, holdout in subject.holdouts.items()
    }
    tails = {
        name: min(score.percentile, 100 - score.percentile) / 50
        for name, score in scores.items()
        if np.isfinite(score.percentile)
    }
    if not tails:
        raise ModelError("Nothing was forecast for the latest diagonals, and nothing came.")
    worst = min(tails, key=tails.__getitem__)
    places = ", ".join(f"{scores[name].percentile:.1f}" for name in tails)
    figure = f"Percentiles of the actual totals, latest first: {places}."
    side = "above" if scores[worst].percentile > 50 else "below"
    return tested(
        len(tails) * tails[worst],
        f"The held-out diagonals fall within the model's range. {figure}",
        f"A held-out diagonal is far {side} what the model expected. {figure}",
        "The range may be too narrow, or development may have changed. Find the cause, and give "
        "weight to the models that forecast it better.",
        _scores("Diagonal held out", scores),
    )


def latest_cells(subject: Subject) -> Check:
    """The latest diagonal cell by cell, since errors that cancel in total still count."""
    from scipy.special import bdtrc

    holdout = subject.holdouts[1]
    triangle = holdout.triangle
    scores = {
        f"{triangle.origins[row]}, age {triangle.ages[column]:g}": score
        for (row, column), score in holdout.by_cell().items()
    }
    percentiles = np.array([score.percentile for score in scores.values()])
    count, outside = int(np.isfinite(percentiles).sum()), int(np.sum(abs(percentiles - 50) > 47.5))
    figure = f"Of {count} cells on the latest diagonal, the model's 95% range missed {outside}"
    return tested(
        float(bdtrc(outside - 1, count, 0.05)) if count else np.nan,
        f"{figure}.",
        f"{figure}: more than chance allows.",
        "Look at those cells. If the data are right, the model's errors by origin are too small.",
        _scores("Cell held out", scores | {TOTAL: holdout.score()}),
    )


def stability(subject: Subject) -> Check:
    """How far the projection has moved since, for the origins and ages that a refit reaches."""
    triangle, cells, rows = subject.triangle, subject.cells, {}
    now = np.where(triangle.future, cells.mean, triangle.increments)
    for count, holdout in subject.holdouts.items():
        then, (origins, ages) = holdout.cells, holdout.triangle.shape
        since = now[:origins, :ages]
        chosen = holdout.triangle.future & np.isfinite(since + then.mean + then.variance)
        se = np.sqrt(prediction_variance(holdout.triangle, then, chosen, holdout.slopes))
        if se > 0:
            before, after = then.mean[chosen].sum(), since[chosen].sum()
            rows[count] = before, after, se, (after - before) / se
    if not rows:
        raise ModelError("The earlier projections have no error to measure a change by.")
    names = ("reserve_then", "re-estimated", "se", "in_errors")
    columns = dict(zip(names, np.array(list(rows.values())).T, strict=True))
    move = max(columns["in_errors"], key=abs)
    figure = f"{'risen' if move > 0 else 'fallen'} by {abs(move):.1f} times its prediction error"
    return judged(
        abs(move) <= STABLE,
        f"The projection is stable: at most, an earlier reserve has since {figure}.",
        f"The projection is not stable: an earlier reserve has since {figure}.",
        "The future may be less sure than the model says. Try fewer parameters, and blend it with "
        "models of another kind.",
        evidence_table("Diagonals removed", rows, columns),
    )


def _diagonal(count: int) -> str:
    return "Latest" if count == 1 else f"{count - 1} before the latest"


def _scores(corner: str, scores: dict[str, Score]) -> Table:
    columns = dict(zip(Score._fields, np.array(list(scores.values())).T, strict=True))
    return evidence_table(corner, scores, columns)
