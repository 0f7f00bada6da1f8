"""A back-test origin by origin: a total can be well calibrated while its parts are not."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reservar_xl.core.arrays import Floats
from reservar_xl.core.simulations import Simulations
from reservar_xl.study.backtest.squares import Square
from reservar_xl.validation.scores import coverage, crps, outcome_percentile


class OriginMark(NamedTuple):
    """An origin, or the total, against its outcome.

    ``age`` counts the periods seen: 1 for the newest origin, and 0 for the total. ``error`` and
    ``crps`` are shares of the book's size, or for an origin of its average origin's.
    ``ultimate_error`` is the error of the mean over the amount paid by the last age, if any was.
    """

    age: int
    mean: float
    outcome: float
    percentile: float
    error: float
    ultimate_error: float | None
    crps: float
    chance_negative: float


class OriginScores(NamedTuple):
    """All but the number ``scored`` are shares. The last two should be alike."""

    scored: int
    inside_90: float
    bias: float
    absolute_error: float
    ultimate_error: float | None
    crps: float
    negative_means: float
    chance_negative: float
    negative_outcomes: float


def origin_marks(forecast: Simulations, square: Square) -> list[OriginMark]:
    """The origins with payments still to come, newest first, and then the total."""
    paid, count = square.past.paid.latest, len(square.outcomes)

    def mark(age: int, values: Floats, outcome: float, to_date: float) -> OriginMark:
        mean, size = float(values.mean()), square.size / (count if age else 1)
        miss, whole = mean - outcome, to_date + outcome
        return OriginMark(
            age,
            mean,
            outcome,
            outcome_percentile(values, outcome),
            miss / size,
            miss / whole if whole > 0 else None,
            crps(values, outcome) / size,
            float((values < 0).mean()),
        )

    origins = [
        mark(age, forecast.values[:, -age], float(square.outcomes[-age]), float(paid[-age]))
        for age in range(1, count)
    ]
    return [*origins, mark(0, forecast.total, square.outcome, float(paid.sum()))]


def origin_scores(marks: Sequence[OriginMark]) -> OriginScores:
    _, mean, outcome, percentile, error, relative, score, negative = np.array(marks, float).T
    relative = np.abs(relative[np.isfinite(relative)])
    return OriginScores(
        len(marks),
        coverage(percentile, 90),
        float(error.mean()),
        float(np.abs(error).mean()),
        float(relative.mean()) if relative.size else None,
        float(score.mean()),
        float((mean < 0).mean()),
        float(negative.mean()),
        float((outcome < 0).mean()),
    )
