"""How the models and their warnings fare on real triangles, as they are and with mistakes made.

    python -m benchmarks.awkward_data schedule_p_1988_all_upper.csv

docs/reference/schedule-p.md says how to make the file.
"""

import argparse
from collections.abc import Callable, Iterable
from functools import partial

import numpy as np
import pandas as pd

import reservar_xl as rx
from reservar_xl.core.triangle import Kind, Triangle
from reservar_xl.estimation.triangle_checks import doubts

KINDS: tuple[Kind, ...] = ("paid", "incurred")


def incremental(triangle: Triangle) -> Triangle:
    return Triangle(triangle.increments, kind=triangle.kind)


def transposed(triangle: Triangle) -> Triangle:
    return Triangle(triangle.values.T, kind=triangle.kind)


def halved(triangle: Triangle) -> Triangle:
    """With only half of the latest diagonal's development."""
    values, rows = triangle.values.copy(), np.arange(len(triangle.origins))
    values[rows, triangle.latest_index] -= triangle.increments[rows, triangle.latest_index] / 2
    return Triangle(values, kind=triangle.kind)


# Each warning, by words of its message, and the mistake that it is meant to catch.
WARNINGS = {
    "look incremental": incremental,
    "often fall": incremental,
    "looks transposed": transposed,
    "only part of a period": halved,
}


def answers(model: Callable[[Triangle], object], triangle: Triangle) -> bool:
    try:
        model(triangle)
    except rx.ModelError:
        return False
    return True


def warned(words: str, triangles: Iterable[Triangle]) -> int:
    return sum(any(words in warning for warning in doubts(each)) for each in triangles)


def main(path: str) -> None:
    books = [rows for _, rows in pd.read_csv(path).groupby(["line", "company"])]
    triangles = {
        kind: [
            Triangle(rows.pivot(index="origin", columns="lag", values=kind).to_numpy(), kind=kind)
            for rows in books
        ]
        for kind in KINDS
    }
    counted: dict[str, Callable[[Triangle], bool]] = {
        "Mack answers": partial(answers, rx.mack),
        "The bootstrap answers": partial(answers, partial(rx.odp_bootstrap, sims=100)),
        "All zeros": lambda triangle: not np.nan_to_num(triangle.values).any(),
    }
    print(f"| Of {len(books)} triangles | Paid | Incurred |\n|---|--:|--:|")
    for name, holds in counted.items():
        print(f"| {name} |", *(f"{sum(map(holds, triangles[kind]))} |" for kind in KINDS))
    every = [each for kind in KINDS for each in triangles[kind]]
    print("\n| Warning | As they are | With the mistake |\n|---|--:|--:|")
    for words, mistake in WARNINGS.items():
        print(f"| {words} | {warned(words, every)} | {warned(words, map(mistake, every))} |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file")
    main(parser.parse_args().file)
