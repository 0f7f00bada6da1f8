"""The evidence for the default study: ``python -m benchmarks.default_study COMMAND``."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import product
from pathlib import Path
from unittest.mock import patch

import numpy as np
import typer
from numpy.typing import NDArray
from scipy.special import ndtri

from benchmarks.common import print_table
from benchmarks.meyers_joint import meyers_joint
from benchmarks.simulated_books import MAKES
from reservar_xl.blending.blend import blend
from reservar_xl.core.arrays import Floats
from reservar_xl.core.simulations import Simulations
from reservar_xl.core.streams import stream
from reservar_xl.estimation.evolving import factors, levels, strength
from reservar_xl.estimation.evolving.default_tails import chosen_tails
from reservar_xl.estimation.evolving.outcomes import margin
from reservar_xl.estimation.reuse import reusing
from reservar_xl.study.backtest.origins import origin_marks
from reservar_xl.study.backtest.squares import Square, read_squares
from reservar_xl.study.defaults import WEIGHTS, Supported, default_runs, supported
from reservar_xl.validation.scores import coverage, crps, outcome_percentile, scores

app = typer.Typer()

MEASURES = ["KS", "Inside 90%", "Above the 99th", "CRPS", "Ultimate error"]
ORIGINS = ["Origins inside 90%", "Negative means", "Chance negative"]
# The constants that are tuned: the drift's spread, the case reserves' and the loss ratio's walks.
CONSTANTS = list(product((0.15, 0.2, 0.25), (0.025, 0.05, 0.1), (0.05, 0.075, 0.1)))
# The weights in tenths: paid, incurred and joint.
MIXES = ((2, 6, 2), (3, 5, 2), (4, 4, 2), (2, 4, 4))
_SLICES = 50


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


@contextmanager
def _constants(spread: float, case: float, walk: float) -> Iterator[None]:
    with (
        patch.object(factors, "SPREAD", spread),
        patch.object(strength, "STRENGTH", case),
        patch.object(levels, "WALK", walk),
    ):
        yield


def _fitted(square: Square, sims: int = 1000, seed: int = 1) -> Supported:
    past = square.past
    runs = default_runs(past.paid, past.incurred, past.premium, sims, seed, horizon="last_age")
    return supported({name: each for name, each in runs.items() if each[1]})


def _mixed(fitted: Supported, mix: tuple[int, ...]) -> NDArray[np.int_]:
    shares = dict(zip(WEIGHTS, mix, strict=True))
    return np.array([shares[name] for name in fitted.results]) * (np.array(fitted.weights) > 0)


def _trial(square: Square) -> Iterator[tuple[float, float]]:
    """Each candidate's percentile and CRPS, from the moments of the totals, with no simulation."""
    for constants in CONSTANTS:
        with _constants(*constants), reusing():
            fitted = _fitted(square)
        moments = [
            [each.columns()[name][-1] for name in ("reserve", "se")]
            for each in fitted.results.values()
        ]
        for mix in MIXES:
            total = np.concatenate(
                [
                    margin(mean, se, floored=False)(ndtri(np.arange(0.5, count) / count))
                    for (mean, se), count in zip(
                        moments, _SLICES * _mixed(fitted, mix), strict=True
                    )
                ]
            )
            yield outcome_percentile(total, square.outcome), crps(total, square.outcome)


def _best(trials: Floats, lines: NDArray[np.str_]) -> int:
    """Of the candidates that come nearest the targets for coverage, that with the least CRPS."""

    def rank(each: Floats) -> tuple[float, float]:
        worst = min(coverage(each[lines == line, 0], 90) for line in set(lines))
        miss = max(abs(coverage(each[:, 0], 90) - 0.9) - 0.02, 0) + max(0.82 - worst, 0)
        return round(miss, 6), np.log(each[:, 1]).mean()

    ranks = [rank(each) for each in trials.swapaxes(0, 1)]
    return ranks.index(min(ranks))


@app.command()
def left_out(file: Path, sims: int = 4000) -> None:
    """Choose the tuned constants and the weights on all lines but one, and score that one."""
    squares, lines = _books(file)
    candidates, marks = list(product(CONSTANTS, MIXES)), {}
    trials = np.array([list(_trial(square)) for square in squares])
    print("On all lines:", *candidates[_best(trials, lines)])
    for line in dict.fromkeys(lines):
        constants, mix = candidates[_best(trials[lines != line], lines[lines != line])]
        print(f"Without {line}:", constants, mix)
        for at in np.flatnonzero(lines == line).tolist():
            with _constants(*constants), reusing():
                fitted = _fitted(squares[at], sims, at)
            weights = _mixed(fitted, mix)
            marks[at] = _marks(blend(fitted.models, weights / weights.sum(), seed=at), squares[at])
    _print({"All": np.array([[marks[at] for at in sorted(marks)]])}, lines, "All")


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
def simulated(
    months: int = 3, years: int = 6, books: int = 200, sims: int = 1000, seed: int = 2
) -> None:
    """How often the 90% interval holds the run-off of simulated books, as many of each make."""
    rows = []
    for at, (speed_up, shocks) in enumerate(product((0.0, 0.04), (0.0, 0.05))):
        generator, found = stream(seed, "books", months, years, at), []
        for number in range(books):
            book = MAKES[number % len(MAKES)](generator, months, years, speed_up, shocks)
            for incurred, premium in ((book.incurred, book.premium), (None, None)):
                runs = default_runs(book.paid, incurred, premium, sims, number)
                fitted = supported({name: each for name, each in runs.items() if each[1]})
                total, truth = blend(fitted.models, fitted.weights).total, book.to_ultimate.sum()
                figures = total.mean() - truth, total.std(), crps(total, truth)
                found.append((outcome_percentile(total, truth), *np.divide(figures, truth)))
        for data, each in zip(
            ("Both", "Paid"), np.reshape(found, (books, 2, 4)).transpose(1, 2, 0), strict=True
        ):
            percentiles, misses, errors, score = each
            makes = (coverage(percentiles[make :: len(MAKES)], 90) for make in range(len(MAKES)))
            rows.append(
                [
                    *(data, f"{speed_up:.0%}", f"{shocks:.0%}", f"{coverage(percentiles, 90):.1%}"),
                    ", ".join(f"{share:.0%}" for share in makes),
                    f"{misses.mean():+.1%}",
                    f"{np.sqrt(np.mean((misses / errors) ** 2)):.2f}",
                    f"{score.mean():.2%}",
                ]
            )
    measures = ["Inside 90%", "By make", "Bias", "Miss over error", "CRPS"]
    print_table(["Data", "Speed-up", "Shocks", *measures], sorted(rows))


if __name__ == "__main__":
    app()
