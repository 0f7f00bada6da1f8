"""Suggested against fixed weights on completed squares: ``python -m benchmarks.weights FILE``."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from benchmarks.common import print_table
from reservar_xl.blending.blend import blend
from reservar_xl.cli.long_runs import Scheduler, Workers, long_run
from reservar_xl.core.errors import ReservarError
from reservar_xl.core.parallel.runner import Runner
from reservar_xl.core.streams import DEFAULT_SEED, DEFAULT_SIMS
from reservar_xl.study.backtest.squares import Square, read_squares
from reservar_xl.study.defaults import default_runs, supported
from reservar_xl.validation.scores import crps, outcome_percentile, scores
from reservar_xl.validation.suggestion import suggestion_for


def _book(squares: Sequence[Square], sims: int, seed: int, number: int) -> object:
    """The measures of both blends and the share of the weight that moved, or why there are none."""
    square = squares[number]
    past, outcome = square.past, square.outcome
    try:
        chosen = default_runs(
            past.paid, past.incurred, past.premium, sims, seed, horizon="last_age"
        )
        fitted = supported(chosen)
        runs = {name: chosen[name][0] for name in fitted.results}
        found = suggestion_for(runs, fitted.weights, past.paid.origins)
        totals = [blend(fitted.models, w, seed=seed).total for w in (found.present, found.weights)]
    except ReservarError as error:
        return str(error)
    measures = [
        (
            outcome_percentile(total, outcome),
            (total.mean() - outcome) / square.size,
            crps(total, outcome) / square.size,
        )
        for total in totals
    ]
    return measures, np.abs(found.weights - found.present).sum(axis=1).mean() / 2


def main(
    file: Path,
    books: Annotated[int | None, typer.Option(min=2, help="Only so many, evenly spaced.")] = None,
    paid_only: bool = False,
    sims: int = DEFAULT_SIMS,
    seed: int = DEFAULT_SEED,
    workers: Workers = None,
    scheduler: Scheduler = None,
    checkpoint: Path | None = None,
) -> None:
    table = read_squares(file, paid_only=paid_only)
    names = list(table.complete)
    names = names[:: max(1, len(names) // (books or len(names)))][:books]
    squares = [table.complete[name] for name in names]
    identity = {"job": "weights", "squares": squares, "sims": sims, "seed": seed}
    with long_run("books") as progress:
        runner = Runner(workers, scheduler, checkpoint, progress)
        results = runner.run(partial(_book, squares, sims, seed), len(squares), identity)
    failed = {name: why for name, why in zip(names, results, strict=True) if isinstance(why, str)}
    for name, why in (table.faults | failed).items():
        print(f"Left out {name}: {why}")
    measures, moved = map(
        np.array, zip(*(r for r in results if not isinstance(r, str)), strict=True)
    )

    rows = []
    for at, label in enumerate(("Fixed", "Suggested")):
        found = scores(*measures[:, at].T)
        shares = found.ks_distance, found.inside_90, found.above_99
        rows.append([label, *(f"{share:.1%}" for share in shares), f"{found.crps:.3%}"])
    print_table(["Weights", "KS", "Inside 90%", "Above the 99th", "CRPS over premium"], rows)
    change = 100 * (measures[:, 1, 2] - measures[:, 0, 2])
    print(
        f"On {len(change)} books, suggested less fixed CRPS is {change.mean():+.3f}% of premium "
        f"(standard error {change.std(ddof=1) / np.sqrt(len(change)):.3f}). Suggested weights "
        f"did better on {(change < 0).sum()}, and moved {moved.mean():.1%} of the weight."
    )


if __name__ == "__main__":
    typer.run(main)
