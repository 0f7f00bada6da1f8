"""The bootstrap matrix: a row for each replication, and a column for each model of its path."""

import base64
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from reservar_xl.core.arrays import Floats
from reservar_xl.core.parallel.runner import Runner
from reservar_xl.core.progress.stages import stage
from reservar_xl.core.streams import stream
from reservar_xl.estimation.lasso.posterior import Candidates, LassoProblem, candidates
from reservar_xl.estimation.lasso.solver import Path, solve

FIRST_PASS = 1.4
FEWEST_MODELS = 5
LEAST_WEIGHT = 1e-4


@dataclass(frozen=True, eq=False)
class Replication:
    """The runner's task: resample the primary model's residuals, and follow the path again."""

    problem: LassoProblem
    fitted: Floats
    residuals: Floats
    seed: int
    name: str

    def __call__(self, number: int) -> list[Any]:
        generator = stream(self.seed, "replication", self.name, number)
        drawn = generator.choice(self.residuals, len(self.fitted))
        amounts = np.maximum(self.fitted + drawn * self.fitted ** (self.problem.power / 2), 0)
        path = Path.of(solve(self.problem.past, amounts, self.problem.penalties))
        found = candidates(self.problem, path, amounts)
        scores = found.log_likelihood, found.ratios, found.reserves, found.process
        # As bytes, a large triangle's matrix takes a fifth of the memory that JSON's lists would.
        return [
            [
                (each.dtype.str, each.shape, base64.b64encode(each.tobytes()).decode())
                for each in part
            ]
            for part in (vars(path).values(), scores)
        ]


@dataclass(frozen=True, eq=False)
class Matrix:
    """The surviving rows and their weights. ``factor`` scales all their amounts."""

    rows: tuple[Candidates, ...]
    weights: tuple[Floats, ...]
    factor: float

    def row_means(self) -> Floats:
        return self.factor * np.array([w @ row.reserves for row, w in self.pairs()])

    def pairs(self) -> list[tuple[Candidates, Floats]]:
        return list(zip(self.rows, self.weights, strict=True))

    def variances(self) -> Floats:
        """Model, parameter and process variance, which add up to that of the forecast."""
        within = [w @ (row.reserves - w @ row.reserves) ** 2 for row, w in self.pairs()]
        process = [w @ row.process for row, w in self.pairs()]
        square = self.factor**2
        return np.array(
            [square * np.mean(within), self.row_means().var(), square * np.mean(process)]
        )


def replicate(task: Replication, count: int, runner: Runner) -> list[Candidates]:
    # A runner that has a progress of its own is being counted by the caller.
    with stage(things="" if runner.progress else "replications") as at:
        counted = replace(runner, progress=runner.progress or at.reach)
        results = counted.run(task, count, {"lasso": task})
    rows = []
    for packed in results:
        path, scores = (
            [
                np.frombuffer(base64.b64decode(text), kind).reshape(shape)
                for kind, shape, text in part
            ]
            for part in packed
        )
        fit, ratios, reserves, process = scores
        level = task.problem.intercept_scale
        rows.append(Candidates(Path(*path), fit, ratios, reserves, process, level))
    return rows


def pruned(rows: Sequence[Candidates], scale: float, limits: Floats, target: float) -> Matrix:
    """Centre the rows on the ``target`` reserve through wide gates, then apply the real ones."""
    wide = _survivors(rows, scale, FIRST_PASS * limits, 1.0)
    if not wide.rows:
        return wide
    return _survivors(wide.rows, scale, limits, target / float(wide.row_means().mean()))


def _survivors(rows: Sequence[Candidates], scale: float, limits: Floats, factor: float) -> Matrix:
    weighted = [(row, row.weights(scale, limits, factor)) for row in rows]
    kept = [(row, w) for row, w in weighted if (w > LEAST_WEIGHT).sum() >= FEWEST_MODELS]
    return Matrix(tuple(row for row, _ in kept), tuple(w for _, w in kept), factor)
