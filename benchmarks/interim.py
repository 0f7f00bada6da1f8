"""Interim reserves against the truth, on simulated books that are cut after 3, 6 and 9 months.

    python -m benchmarks.interim [BOOKS]

A book is ten accident years of claims and a part year. Each claim has its own accident date,
report and payment, so nothing in it follows the models' curve or their variances.
"""

import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any

import numpy as np

import reservar_xl as rx
from reservar_xl.core.arrays import Floats
from reservar_xl.core.triangle import Kind, Triangle
from reservar_xl.estimation.interim.shift import shift_for
from reservar_xl.models.registry import ModelData, ModelRun

YEARS, FIRST_YEAR, LOSS_RATIO = 10, 2015, 0.7
CLAIMS_A_YEAR, GROWTH = 1500, 1.04
LONGEST_DELAY = 96
SIMS = 500
MONTHS = (3, 6, 9)
RUNS: tuple[tuple[str, Kind, tuple[int, ...]], ...] = (
    ("mack", "paid", (*MONTHS, 12)),
    ("odp_bootstrap", "paid", MONTHS),
    ("mack", "incurred", MONTHS),
    ("bornhuetter_ferguson", "paid", MONTHS),
    ("mack_bootstrap", "paid", (6,)),
    ("cape_cod", "incurred", (6,)),
    ("recommended", "paid", (6,)),
)


@dataclass(frozen=True)
class Book:
    """Each claim's dates, in months from the start, its first estimate and its cost."""

    happened: Floats
    reported: Floats
    paid: Floats
    estimate: Floats
    cost: Floats

    def triangle(self, kind: Kind, months: int) -> Triangle:
        """Year-end diagonals, and a last one so many months into the newest year."""
        now = 12 * YEARS + months
        moves = [(self.paid, self.cost)]
        if kind == "incurred":
            moves = [(self.reported, self.estimate), (self.paid, self.cost - self.estimate)]
        steps = np.zeros((YEARS + 1, YEARS + 1))
        for when, amount in moves:
            origin, year = (each[when <= now].astype(int) // 12 for each in (self.happened, when))
            np.add.at(steps, (origin, year - origin), amount[when <= now])
        index = np.arange(YEARS + 1)
        values = np.where(np.add.outer(index, index) > YEARS, np.nan, steps.cumsum(axis=1))
        day = f"{FIRST_YEAR + YEARS}-{months:02}-{30 if months in (6, 9) else 31}"
        return Triangle(values, FIRST_YEAR + index, 12 * index + 12, kind=kind, valuation_date=day)

    def ultimate(self, months: int) -> Floats:
        """The true cost of each year's accidents that have happened."""
        happened = self.happened <= 12 * YEARS + months
        years = self.happened[happened].astype(int) // 12
        return np.bincount(years, self.cost[happened])


def premium(months: int) -> Floats:
    """Earned to date. A claim costs 1 on average."""
    whole = CLAIMS_A_YEAR * GROWTH ** np.arange(YEARS + 1) / LOSS_RATIO
    return np.append(whole[:-1], whole[-1] * months / 12)


def book(generator: np.random.Generator) -> Book:
    """Its delay to payment is gamma, Weibull or lognormal, with a shape and a scale of its own."""
    counts = generator.poisson(np.repeat(premium(12) * LOSS_RATIO / 12, 12))
    happened = np.repeat(np.arange(len(counts)), counts) + generator.random(counts.sum())
    size, scale = len(happened), generator.uniform(6, 24)
    shape = generator.uniform(0.7, 2)
    families: Sequence[Callable[[], Floats]] = (
        partial(generator.gamma, shape, 1 / shape, size),
        lambda: generator.weibull(np.sqrt(shape), size),
        partial(generator.lognormal, -0.4, 1.2 / np.sqrt(shape), size),
    )
    delay = scale * families[generator.integers(len(families))]() % LONGEST_DELAY
    cost = generator.gamma(0.5, 2, size)
    estimate = cost * generator.gamma(4, generator.uniform(0.8, 1.2) / 4, size)
    reported = happened + delay * generator.beta(1, 2, size)
    return Book(happened, reported, happened + delay, estimate, cost)


def forecasts(model: str, kind: Kind, months: int, books: Sequence[Book]) -> Floats:
    """Truth, reserve and error, by book, for the newest year and for the total."""
    options: dict[str, Any] = {}
    if model in ("bornhuetter_ferguson", "benktander"):
        options["loss_ratio"] = LOSS_RATIO
    found = []
    for seed, each in enumerate(books):
        triangle = each.triangle(kind, months)
        data = ModelData(triangle, premium=premium(months))
        if model == "recommended":
            incurred = each.triangle("incurred", months)
            columns = rx.recommended(triangle, incurred, data.premium, SIMS, seed).columns()
        else:
            columns = ModelRun(model, data, options, SIMS, seed).result().columns()
        truth = each.ultimate(months) - triangle.latest
        found.append([[truth[-1], truth.sum()], columns["reserve"][-2:], columns["se"][-2:]])
    return np.moveaxis(np.array(found), 1, 0)


def scores(truth: Floats, reserve: Floats, se: Floats) -> dict[str, Floats]:
    """The bias as a share of the truth, and how the misses compare with the stated errors."""
    miss = reserve - truth
    return {
        "bias": miss.sum(axis=0) / np.abs(truth).sum(axis=0),
        "bias_se": miss.std(axis=0) / np.abs(truth).mean(axis=0) / np.sqrt(len(miss)),
        "miss_over_error": np.sqrt((miss**2).sum(axis=0) / (se**2).sum(axis=0)),
        "inside": (np.abs(miss) <= 1.645 * se).mean(axis=0),
    }


def curve_misses(months: int) -> tuple[float, float, float]:
    """The curve's misses on the exact patterns of 30 delays, as root mean squares.

    They are that of log w in the first step, that over its error, and that of the next w.
    """
    from scipy import stats

    accidents, ages = np.linspace(0.005, 11.995, 1200), 12.0 * np.arange(1, YEARS + 2)
    shapes = (
        *(stats.gamma(0.6), stats.gamma(2), stats.weibull_min(0.7), stats.weibull_min(1.4)),
        *(stats.lognorm(1.1), stats.fisk(1.4)),
    )
    layout = book(np.random.default_rng(0)).triangle("paid", months)
    first, allowed, second = [], [], []
    for shape, median in product(shapes, (2, 4, 8, 16, 32)):
        since = np.append(ages, ages[:2] - 12 + months)[:, None] - accidents
        *pattern, early, later = shape.cdf(since * shape.median() / median).mean(axis=1)
        shift = shift_for(layout, np.array(pattern[1:]) / pattern[:-1])
        assert shift is not None
        first.append(np.log(shift.shares[0] * pattern[0] / early))
        allowed.append(shift.share_errors[0] / shift.shares[0])
        second.append(shift.shares[1] - (later - pattern[0]) / (pattern[1] - pattern[0]))
    miss, error, after = np.sqrt(np.mean(np.square([first, allowed, second]), axis=1))
    return miss, miss / error, after


def main(count: int = 200) -> None:
    generator = np.random.default_rng(1)
    books = [book(generator) for _ in range(count)]
    print(f"ReserVar XL {rx.__version__}, {count} books\n")
    for months in MONTHS:
        miss, relative, after = curve_misses(months)
        print(
            f"After {months} months the curve misses the first share by {miss:.1%} ({relative:.2f} "
            f"of the error allowed), and the next by {after:.3f}."
        )
    print(
        "\n| Model | Data | Months | Bias | Miss/error | Inside 90% | Newest: bias | Miss/error |"
    )
    print("|---" * 8 + "|")
    for model, kind, cuts in RUNS:
        for months in cuts:
            found = scores(*forecasts(model, kind, months, books))
            bias, unsure, ratios, inside = found.values()
            print(
                f"| `{model}` | {kind} | {months} | {bias[1]:+.1%} ± {unsure[1]:.1%} | "
                f"{ratios[1]:.2f} | {inside[1]:.0%} | {bias[0]:+.1%} | {ratios[0]:.2f} |",
                flush=True,
            )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
