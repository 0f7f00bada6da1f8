"""The count models and the verdicts on simulated claims: ``python -m benchmarks.counts``."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import typer

import reservar_xl as rx
from benchmarks.claim_books import BookDesign, claim_book
from benchmarks.common import print_table
from reservar_xl.core.simulations import Simulations
from reservar_xl.core.triangle import Triangle

CHANGES = {
    "No change": BookDesign(),
    "30% faster, a step": BookDesign(speed=1.3),
    "25% slower, a drift": BookDesign(speed=0.75, gradual=True),
    "30% stronger, a step": BookDesign(strength=1.3),
    "Faster and stronger, a drift": BookDesign(speed=1.3, strength=1.3, gradual=True),
}
# Few claims, a heavier tail, and more of each claim paid before it closes.
SMALL: dict[str, Any] = {"claims_a_year": 100, "spread": 1.4, "paid_early": 0.6}


def models(
    paid: Triangle, incurred: Triangle, sims: int, seed: int, **counts: Any
) -> Iterator[tuple[str, Callable[[], Simulations]]]:
    restated = partial(rx.berquist_sherman, paid, incurred, sims, seed, **counts)
    sized = partial(rx.frequency_severity, sims=sims, seed=seed, **counts)
    yield "Paid chain ladder", lambda: rx.mack(paid).simulate(sims, seed)
    yield "Incurred chain ladder", lambda: rx.mack(incurred).simulate(sims, seed)
    yield "Restated settlement", partial(restated, restate="settlement")
    yield "Restated case reserves", partial(restated, restate="case reserves")
    yield "Both restated", partial(restated, restate="both")
    yield "Disposal rates", partial(sized, paid)
    yield "Trended sizes, paid", partial(sized, paid, form="trended")
    yield "Developed sizes, incurred", partial(sized, incurred, paid=paid, form="developed")
    yield "Case outstanding", partial(rx.case_outstanding, paid, incurred, sims, seed, **counts)


def cell(marks: list[tuple[float, float, bool]], books: int) -> str:
    """The bias of the mean, the mean absolute error and the share inside the 90% interval."""
    mean, truth, inside = np.array(marks).T
    error = np.abs(mean - truth).sum() / truth.sum()
    refused = f" ({books - len(marks)} refused)" * (len(marks) < books)
    return f"{mean.sum() / truth.sum() - 1:+.0%}, {error:.0%}, {inside.mean():.0%}{refused}"


def main(books: int = 200, sims: int = 500, first: int = 1000, small: bool = False) -> None:
    marks: dict[str, dict[str, list[tuple[float, float, bool]]]] = {}
    alarms = []
    for change, design in CHANGES.items():
        found = []
        for seed in range(first, first + books):
            book = claim_book(seed, replace(design, **SMALL) if small else design)
            paid, incurred, reported, closed = book.triangles()
            counts: dict[str, Any] = {"reported_counts": reported, "closed_counts": closed}
            verdicts = rx.handling(paid, incurred, **counts).verdicts.values()
            found.append([each.has_changed for each in verdicts])
            for name, run in models(paid, incurred, sims, seed, **counts):
                try:
                    total = rx.to_unpaid(run(), paid).total
                except rx.ModelError:
                    continue
                low, high = np.percentile(total, [5, 95])
                mark = total.mean(), book.unpaid, bool(low <= book.unpaid <= high)
                marks.setdefault(name, {}).setdefault(change, []).append(mark)
        alarms.append(np.mean(found, axis=0))
    rows = [[name, *(cell(e, books) for e in each.values())] for name, each in marks.items()]
    print_table(["", *CHANGES], rows)
    said = zip(("Speed has changed", "Strength has changed"), np.transpose(alarms), strict=True)
    print_table(["Verdict", *CHANGES], [[n, *(f"{e:.0%}" for e in each)] for n, each in said])


if __name__ == "__main__":
    typer.run(main)
