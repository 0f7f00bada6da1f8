"""The LASSO's speed and errors: ``python -m benchmarks.lasso [path] [errors] [long]``.

``python -m benchmarks.lasso against CHECKOUT [REPLICATIONS]`` runs data set 3 here and in another
checkout, and compares their times and figures. ``path`` needs glum. Times are CPU seconds on one
thread.
"""

import json
import os
import pathlib
import subprocess
import sys
import time
from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy.linalg  # noqa: F401 (loaded here, so that no timing includes it)
from threadpoolctl import threadpool_limits

from benchmarks.common import print_machine, print_table
from reservar_xl.core.errors import ModelError
from reservar_xl.estimation.lasso.basis import periods_of, terms_for
from reservar_xl.estimation.lasso.solver import Path, largest_penalty, solve
from reservar_xl.estimation.lasso.synthetic import (
    FUTURE,
    synthetic_triangle,
    true_reserve,
)
from reservar_xl.models.regression.lasso import lasso

TABLE_REPLICATIONS = 30
GLUM_TOLERANCE = 1e-7
BILLION = 1e9
# Run in each checkout, by names that every release has. It waits for its turn after each batch.
TURNS = """
import json, os, time
import reservar_xl as rx
from reservar_xl.core.runner import Runner
from reservar_xl.models.shrinkage.synthetic import synthetic_triangle

def wait(done, total):
    print(done, flush=True)
    input()

assert os.path.samefile(os.path.dirname(rx.__path__[0]), "."), "This is not a checkout."
triangle, replications = synthetic_triangle(3), int(input())
started = time.process_time()
found = rx.lasso(triangle, replications=replications, workers=Runner(1, progress=wait))
print(json.dumps({
    "seconds": time.process_time() - started,
    "splits": [list(vars(each).values()) for each in found.analysis.splits.values()],
    "totals": found.total.tolist(),
}))
"""


def path() -> None:
    """100 penalties over five decades on data set 3, by both solvers."""
    from glum import GeneralizedLinearRegressor

    triangle = synthetic_triangle(3)
    amounts = triangle.increments[~FUTURE]
    amounts = amounts / amounts.mean()
    terms = terms_for(periods_of(~FUTURE, triangle.calendar))
    future, every = terms.on(periods_of(FUTURE, triangle.calendar)), np.arange(len(terms))
    design = terms.rows(every).T
    penalties = largest_penalty(terms, amounts) * np.logspace(0, -5, 100)
    peer = GeneralizedLinearRegressor(
        family="poisson",
        l1_ratio=1,
        alpha=penalties.tolist(),
        alpha_search=True,
        gradient_tol=GLUM_TOLERANCE,
    )
    started = time.process_time()
    ours = Path.of(solve(terms, amounts, penalties))
    between = time.process_time()
    peer.fit(design, amounts)
    seconds = between - started, time.process_time() - between

    table = np.zeros((len(penalties), len(terms)))
    table[ours.models, ours.terms] = ours.coefficients
    solutions = (ours.intercepts, table), (np.array(peer.intercept_path_), peer.coef_path_)
    rows, reserves = [], []
    for name, taken, (intercepts, b) in zip(("ReserVar", "glum"), seconds, solutions, strict=True):
        gradient = (np.exp(intercepts[:, None] + b @ design.T) - amounts) @ design / len(amounts)
        gradient /= penalties[:, None]
        miss = np.where(b != 0, np.abs(gradient + np.sign(b)), np.abs(gradient) - 1).max()
        reserves.append(np.exp(intercepts[:, None] + b @ future.rows(every)).sum(axis=1))
        rows.append([name, f"{taken:.2f}", f"{miss:.0e}"])
    print_table(["Solver", "CPU seconds", "Worst optimality gap / penalty"], rows)
    gap = np.abs(reserves[1] / reserves[0] - 1).max()
    print(f"{seconds[1] / seconds[0]:.0f} times faster; reserves differ by {gap:.4%} at most.\n")


def errors(data_sets: Sequence[int] = (1, 2, 4), replications: int = TABLE_REPLICATIONS) -> None:
    """The table of the slides. Data set 1 has no calendar terms, as in the authors' code."""
    rows = []
    for data_set in data_sets:
        triangle, true = synthetic_triangle(data_set), f"{true_reserve(data_set) / BILLION:.0f}"
        try:
            found = lasso(triangle, replications=replications, calendar=data_set > 1).analysis
        except ModelError as refusal:
            print(f"Data set {data_set}: {refusal}")
            continue
        for prior in ("1se", "lambda.min"):
            split, wide = found.splits[prior], found.widened[1.1][prior]
            cvs = split.model_cv, split.parameter_cv, split.process_cv, split.total_cv
            rows.append(
                [data_set, prior, true, f"{split.reserve / BILLION:.0f}"]
                + [f"{cv:.2%}" for cv in (*cvs, wide.total_cv)]
                + [split.survivors, wide.survivors, f"{found.glm.reserve / BILLION:.0f}"]
                + [f"{found.glm.cv:.2%}"]
            )
    headings = ["Set", "Prior", "True", "Mean", "Model", "Parameter", "Process", "Total"]
    headings += ["Total, gates x 1.1", "Survivors", "Survivors, gates x 1.1", "GLM", "GLM error"]
    print_table(headings, rows)


def long() -> None:
    """The default 500 replications on data set 3, of which the fewest pass the gates."""
    started = time.process_time()
    errors([3], 500)
    print(f"500 replications: {time.process_time() - started:.0f} CPU seconds")


def against(checkout: str, replications: str = "500") -> None:
    """Whole runs in two checkouts. They take turns, so that both meet the same machine."""
    folders = checkout, str(pathlib.Path(__file__).parents[1])
    runs = [
        subprocess.Popen(
            [sys.executable, "-c", TURNS],
            cwd=folder,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        for folder in folders
    ]
    done = dict.fromkeys(runs, 0)
    results: dict[Any, Any] = {}
    while done:
        behind = min(done, key=done.__getitem__)
        assert behind.stdin and behind.stdout
        print(replications, file=behind.stdin, flush=True)
        said = json.loads(behind.stdout.readline() or sys.exit("A run failed."))
        if isinstance(said, int):
            done[behind] = said
        else:
            results[behind] = said
            del done[behind]
    other, own = (results[each] for each in runs)
    rows = []
    for name, each in (("The other", other), ("This", own)):
        seconds, survivors = each["seconds"], ", ".join(str(split[0]) for split in each["splits"])
        rows.append([name, f"{seconds:.0f}", f"{seconds / other['seconds']:.3f}", survivors])
    print_table(["Checkout", "CPU seconds", "Over the other's", "Survivors, by prior"], rows)
    for name, key in (("Means and errors", "splits"), ("Simulated totals", "totals")):
        mine, theirs = (np.array(each[key], dtype=float) for each in (own, other))
        gap = np.nanmax(np.abs(mine - theirs) / np.where(theirs == 0, 1, theirs))
        print(f"{name} differ by {gap:.0e} of themselves at most.")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (path, errors, long)}
    print_machine()
    if sys.argv[1:2] == ["against"]:
        against(*sys.argv[2:])
        sys.exit()
    with threadpool_limits(1):
        for name in sys.argv[1:] or parts:
            parts[name]()
