"""The default's choices, leaving one line out: ``python -m benchmarks.default_study FILE``.

The candidates differ in the settlement-rate model's weight and in the incurred model. On all
lines but one, the choice is the candidate with the least CRPS among those that pass the KS test.
It is then scored on the line left out.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
import typer

from benchmarks.common import print_table
from reservar_xl.blending.blend import blend
from reservar_xl.cli.long_runs import Workers, long_run
from reservar_xl.core.runner import Runner
from reservar_xl.study.backtest_squares import Square, read_squares
from reservar_xl.study.defaults import default_runs, supported
from reservar_xl.validation.scores import Scores, crps, outcome_percentile, scores

CANDIDATES = list(
    product((0.3, 0.4, 0.5, 0.56, 0.58, 0.6, 0.7), ("Incurred Mack", "Incurred Cape Cod", ""))
)


def _book(squares: Sequence[Square], number: int) -> list[tuple[float, float, float]]:
    square = squares[number]
    past, outcome = square.past, square.outcome
    runs = default_runs(past.paid, past.incurred) | default_runs(
        past.paid, past.incurred, past.premium
    )
    models = supported(
        {name: (replace(run, seed=number), 1) for name, (run, _) in runs.items()}
    ).models
    marks = []
    for share, incurred in CANDIDATES:
        if incurred and incurred not in runs:
            incurred = "Incurred Mack"
        others = ["Paid Mack", *[incurred] * bool(incurred)]
        wanted = {"Settlement rate": share} | dict.fromkeys(others, (1 - share) / len(others))
        weights = np.array([wanted.get(name, 0.0) for name in models])
        total = blend(models, weights / weights.sum(), seed=number).total
        errors = (total.mean() - outcome) / square.size, crps(total, outcome) / square.size
        marks.append((outcome_percentile(total, outcome), *errors))
    return marks


def _cells(found: Scores) -> list[str]:
    shares = found.ks_distance, found.inside_90, found.above_99
    return [*(f"{share:.1%}" for share in shares), f"{found.crps:.2%}"]


def _named(at: int) -> str:
    return f"{CANDIDATES[at][0]:.0%}, {CANDIDATES[at][1] or 'paid only'}"


def main(file: Path, workers: Workers = None) -> None:
    squares = read_squares(file).complete
    lines = np.array([name.split(",")[0] for name in squares])
    with long_run("books") as progress:
        task = partial(_book, list(squares.values()))
        marks = np.array(Runner(workers, None, None, progress).run(task, len(squares), {}))
    measures = ["KS", "Inside 90%", "Above the 99th", "CRPS"]
    rows = [[_named(at), *_cells(scores(*marks[:, at].T))] for at in range(len(CANDIDATES))]
    print_table(["Settlement weight, incurred model", *measures], rows)

    rows, unseen = [], np.empty((len(squares), 3))
    for line in dict.fromkeys(lines):
        seen = [scores(*marks[lines != line, at].T) for at in range(len(CANDIDATES))]
        best = min(
            range(len(seen)),
            key=lambda at: (seen[at].ks_distance > seen[at].ks_limit, seen[at].crps),
        )
        unseen[lines == line] = marks[lines == line, best]
        rows.append([line, _named(best), *_cells(scores(*unseen[lines == line].T))])
    rows.append(["All", "", *_cells(scores(*unseen.T))])
    print_table(["Line left out", "Chosen on the others", *measures], rows)


if __name__ == "__main__":
    typer.run(main)
