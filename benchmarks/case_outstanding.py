"""Whether ``case_outstanding`` helps the default study on completed squares.

    python -m benchmarks.case_outstanding FILE

Its weight is chosen on all lines but one, by the least geometric mean of CRPS, and scored on that.
"""

from pathlib import Path

import numpy as np
import typer

import reservar_xl as rx
from benchmarks.common import print_table
from reservar_xl.core.arrays import Floats
from reservar_xl.study.backtest.origins import origin_marks
from reservar_xl.study.backtest.squares import Square, read_squares
from reservar_xl.study.defaults import default_runs, supported
from reservar_xl.validation.scores import scores

WEIGHTS = (0.0, 0.1, 0.2, 0.3, 1.0)


def _marks(square: Square, sims: int, seed: int) -> tuple[Floats, bool]:
    """The total's percentile, error and CRPS at each weight, and whether the model answered."""
    past = square.past
    runs = default_runs(past.paid, past.incurred, past.premium, sims, seed, horizon="last_age")
    fitted = supported({name: each for name, each in runs.items() if each[1]})
    try:
        own = rx.case_outstanding(past.paid, past.incurred, sims, seed, horizon="last_age")
    except rx.ModelError:
        own = None
    found = []
    for weight in WEIGHTS if own else (0.0,) * len(WEIGHTS):
        models = fitted.models | ({"Case outstanding": own} if own else {})
        weights = [*(1 - weight) * np.array(fitted.weights), weight][: len(models)]
        total = origin_marks(rx.blend(models, weights, seed=seed), square)[-1]
        found.append((total.percentile, total.error, total.crps))
    return np.array(found), own is not None


def _row(name: str, marks: Floats, default: Floats) -> list[str]:
    found, logs = scores(*marks.T), np.log(marks[:, 2] / default[:, 2])
    return [
        name,
        *(f"{each:.1%}" for each in (found.ks_distance, found.inside_90, found.above_99)),
        f"{marks[:, 2].mean():.2%}",
        f"{np.expm1(logs.mean()):+.1%} ± {logs.std(ddof=1) / len(logs) ** 0.5:.1%}",
    ]


def main(file: Path, sims: int = 2000) -> None:
    squares = read_squares(file)
    lines = np.array([squares.lines[name] for name in squares.complete])
    found = [_marks(each, sims, seed) for seed, each in enumerate(squares.complete.values())]
    marks = np.array([each for each, _ in found])
    print(f"It answers on {sum(answered for _, answered in found)} of {len(found)} books.")
    unseen = np.empty_like(marks[:, 0])
    for line in dict.fromkeys(lines):
        best = int(np.log(marks[lines != line, :, 2]).mean(axis=0).argmin())
        unseen[lines == line] = marks[lines == line, best]
        gain = np.log(marks[lines == line, best, 2] / marks[lines == line, 0, 2]).mean()
        print(f"Without {line}: weight {WEIGHTS[best]:.0%}, and its CRPS moves by {gain:+.1%}")
    rows = [_row(f"{w:.0%}", marks[:, at], marks[:, 0]) for at, w in enumerate(WEIGHTS)]
    rows.append(_row("Chosen on the other lines", unseen, marks[:, 0]))
    headings = ["Its weight", "KS", "Inside 90%", "Above the 99th", "CRPS", "A typical book's CRPS"]
    print_table(headings, rows)


if __name__ == "__main__":
    typer.run(main)
