"""Two cases in which Mack's stated error is too small: ``python -m benchmarks.stated_errors``.

The triangles follow Mack's model, with factors that lie on an exponential tail curve.
"""

from typing import Any

import numpy as np
import typer

import reservar_xl as rx
from benchmarks.common import print_table
from reservar_xl.core.arrays import Floats

SIZE = 10
FACTORS = 1 + 2 * np.exp(-0.5 * np.arange(1, SIZE))
FIRST_AMOUNT, SCALE = 1000.0, 4.0
AVERAGES: dict[str, dict[str, Any]] = {
    "All": {},
    "Without the highest and lowest": {"exclude_high": 1, "exclude_low": 1},
    "The middle three of the latest five": {"latest_n": 5, "exclude_high": 1, "exclude_low": 1},
}


def book(generator: np.random.Generator) -> tuple[rx.Triangle, float]:
    """A triangle, and what is still to be paid up to its last age."""
    square = np.full((SIZE, SIZE), FIRST_AMOUNT)
    for age, factor in enumerate(FACTORS):
        mean = square[:, age] * (factor - 1)
        square[:, age + 1] = square[:, age] + generator.gamma(mean / SCALE, SCALE)
    future = np.add.outer(range(SIZE), range(SIZE)) >= SIZE
    triangle = rx.Triangle(np.where(future, np.nan, square))
    return triangle, float(square[:, -1].sum() - triangle.latest.sum())


def interval(triangle: rx.Triangle, options: dict[str, Any], seed: int) -> Floats:
    total = rx.mack(triangle, **options).simulate(2000, seed).total
    return np.asarray(np.percentile(total, [5, 95]))


def main(books: int = 600, seed: int = 1) -> None:
    generator = np.random.default_rng(seed)
    drawn = [book(generator) for _ in range(books)]
    outcomes = np.array([outcome for _, outcome in drawn])
    rows = []
    for name, options in AVERAGES.items():
        low, high = np.array([interval(each[0], options, at) for at, each in enumerate(drawn)]).T
        rows.append([name, f"{np.mean((low <= outcomes) & (outcomes <= high)):.0%}"])
    print_table(["Link ratios", "Outcomes inside the 90% interval"], rows)

    tails = [rx.mack(triangle, tail="exponential").tail for triangle, _ in drawn]
    spread, stated = np.std([each.factor for each in tails]), np.mean([each.se for each in tails])
    print_table(
        ["Standard deviation of the fitted tails", "Mean stated error", "Ratio"],
        [[f"{spread:.4f}", f"{stated:.4f}", f"{stated / spread:.2f}"]],
    )


if __name__ == "__main__":
    typer.run(main)
