"""The evidence for the default study: ``python -m benchmarks.default_study COMMAND``."""

from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import typer
from numpy.typing import NDArray

from benchmarks.common import print_table
from benchmarks.meyers_joint import meyers_joint
from benchmarks.simulated_books import by_cell, by_claim
from reservar_xl.blending.blend import blend
from reservar_xl.core.arrays import Floats
from reservar_xl.core.simulations import Simulations
from reservar_xl.core.streams import stream
from reservar_xl.estimation.evolving.default_tails import chosen_tails
from reservar_xl.study.backtest.origins import origin_marks
from reservar_xl.study.backtest.squares import Square, read_squares
from reservar_xl.study.defaults import WEIGHTS, default_runs, supported
from reservar_xl.validation.scores import coverage, outcome_percentile, scores

app = typer.Typer()

MEASURES = ["KS", "Inside 90%", "Above the 99th", "CRPS", "Ultimate error"]
ORIGINS = ["Origins inside 90%", "Negative means", "Chance negative"]
DRIFTS = (0.5, 1.0, 1.5)
MIXES = ((0.2, 0.6, 0.2), (0.3, 0.5, 0.2), (0.4, 0.4, 0.2), (0.2, 0.4, 0.4), (0.4, 0.6, 0.0))


def _marks(forecast: Simulations, square: Square) -> Floats:
    """The origins and then the total x the fields of an OriginMark."""
    return np.array(origin_marks(forecast, square), dtype=float)


def _row(marks: Floats) -> list[str]:
    """``marks`` are seeds x books x those of ``_marks``. The measures are averaged over seeds."""
    _, mean, _, percentile, error, relative, crps, negative = np.moveaxis(marks, -1, 0)
    by_seed = zip(percentile[..., -1], error[..., -1], crps[..., -1], strict=True)
    found = [scores(*each) for each in by_seed]
    shares = np.mean([(each.ks_distance, each.inside_90, each.above_99) for each in found], axis=0)
    inside = [coverage(each, 90) for each in percentile[..., :-1].T]
    return [
        *(f"{share:.1%}" for share in shares),
        f"{crps[..., -1].mean():.2%}",
        f"{np.abs(relative[..., -1]).mean():.1%}",
        f"{min(inside):.0%} to {max(inside):.0%}",
        f"{(mean[..., :-1] < 0).mean():.1%}",
        f"{negative[..., :-1].mean():.1%}",
    ]


def _books(file: Path) -> tuple[list[Square], NDArray[np.str_]]:
    found = read_squares(file)
    return list(found.complete.values()), np.array([found.lines[name] for name in found.complete])


def _print(rows: dict[str, Floats], lines: NDArray[np.str_], by_line: str) -> None:
    rows |= {line: rows[by_line][:, lines == line] for line in dict.fromkeys(lines)}
    print_table(["", *MEASURES, *ORIGINS], [[name, *_row(each)] for name, each in rows.items()])


@app.command()
def record(file: Path, sims: int = 4000, seeds: int = 3, paid_only: bool = False) -> None:
    """The default on completed squares, as `reservar backtest` has it, averaged over seeds."""
    squares, lines = _books(file)
    marks = []
    for number, square in enumerate(squares):
        past = square.past
        others = (None, None) if paid_only else (past.incurred, past.premium)
        runs = default_runs(past.paid, *others, horizon="last_age")
        fitted = supported({name: each for name, each in runs.items() if each[1]})
        for seed in range(number * seeds, (number + 1) * seeds):
            models = {
                name: replace(runs[name][0], sims=sims, seed=seed).simulations(result)
                for name, result in fitted.results.items()
            }
            marks.append(_marks(blend(models, fitted.weights, seed=seed), square))
    table = np.reshape(marks, (len(squares), seeds, *marks[0].shape)).swapaxes(0, 1)
    worst = table[:, :, -1, 6].mean(axis=0).argmax()
    _print({"All": table, "Without the worst book": np.delete(table, worst, 1)}, lines, "All")


@app.command()
def left_out(file: Path, sims: int = 1000) -> None:
    """Choose the drift and the weights on all lines but one, and score that one.

    The choice has the least geometric mean of CRPS among those whose 90% interval holds 88% to 92%.
    """
    squares, lines = _books(file)
    candidates, marks = list(product(DRIFTS, MIXES)), []
    for (seed, square), drift in product(enumerate(squares), DRIFTS):
        past = square.past
        runs = default_runs(past.paid, past.incurred, past.premium, sims, seed, horizon="last_age")
        fitted = supported(
            {
                name: (replace(run, options={**run.options, "drift": drift}), weight)
                for name, (run, weight) in runs.items()
                if weight
            }
        )
        for mix in MIXES:
            shares = dict(zip(WEIGHTS, mix, strict=True))
            weights = np.sign(fitted.weights) * [shares[name] + 1e-9 for name in fitted.models]
            marks.append(_marks(blend(fitted.models, weights / weights.sum(), seed=seed), square))
    table = np.reshape(marks, (len(squares), len(candidates), *marks[0].shape))
    unseen = np.empty_like(table[:, 0])
    for line in dict.fromkeys(lines):
        seen = table[lines != line, :, -1].swapaxes(0, 1)
        ranks = [
            (max(abs(coverage(each[:, 3], 90) - 0.9), 0.02), np.log(each[:, 6]).mean())
            for each in seen
        ]
        best = ranks.index(min(ranks))
        unseen[lines == line] = table[lines == line, best]
        print(f"Without {line}: drift {candidates[best][0]}, weights {candidates[best][1]}")
    _print({"All": unseen[None]}, lines, "All")


@app.command()
def rival(file: Path, steps: int = 400) -> None:
    """Meyers' joint paid and incurred model on the same books."""
    squares, lines = _books(file)
    drawn = meyers_joint([each.past for each in squares], stream(1, "rival"), steps)
    marks = [_marks(Simulations(each), book) for each, book in zip(drawn, squares, strict=True)]
    table = np.array(marks)[None]
    worst = table[0, :, -1, 6].argmax()
    _print({"All": table, "Without the worst book": np.delete(table, worst, 1)}, lines, "All")


@app.command()
def tail(file: Path, age: int = 7) -> None:
    """The paid tail chosen from the first ``age`` diagonals, and the development that followed."""
    squares, lines = _books(file)
    found = []
    for square in squares:
        past, outcome = square.past.paid, square.past.paid.latest + square.outcomes
        early = past.keeping(past.observed & (np.add.outer(*map(np.arange, past.shape)) < age))
        later = outcome[: len(outcome) - age + 1].sum() / np.nansum(past.values[:, age - 1])
        found.append((chosen_tails(early, None, None).paid, later))
    rows = [
        [line, *(f"{each:.3f}" for each in np.mean(np.array(found)[lines == line], axis=0))]
        for line in dict.fromkeys(lines)
    ]
    print_table(["", "Chosen tail", "Actual, to the last age"], rows)


@app.command()
def simulated(months: int = 3, years: int = 6, books: int = 100, sims: int = 500) -> None:
    """How often the 90% interval holds the run-off of simulated books, half of each make."""
    rows = []
    for speed_up, shocks in product((0.0, 0.04), (0.0, 0.05)):
        generator, found = stream(1, "books", months), []
        for seed in range(books):
            book = (by_claim, by_cell)[seed % 2](generator, months, years, speed_up, shocks)
            for incurred, premium in ((book.incurred, book.premium), (None, None)):
                runs = default_runs(book.paid, incurred, premium, sims, seed)
                fitted = supported({name: each for name, each in runs.items() if each[1]})
                total, truth = blend(fitted.models, fitted.weights).total, book.to_ultimate.sum()
                found.append((outcome_percentile(total, truth), total.mean() / truth - 1))
        cells = [
            text
            for percentiles, errors in np.reshape(found, (books, 2, 2)).transpose(1, 2, 0)
            for text in (f"{coverage(percentiles, 90):.0%}", f"{errors.mean():+.1%}")
        ]
        rows.append([f"{speed_up:.0%}", f"{shocks:.0%}", *cells])
    print_table(["Speed-up", "Shocks", "Inside 90%", "Bias", "Paid alone", "Its bias"], rows)


if __name__ == "__main__":
    app()
