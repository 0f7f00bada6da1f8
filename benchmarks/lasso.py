"""The LASSO's speed and errors: ``python -m benchmarks.lasso [path] [errors] [long]``.

``path`` needs glum. Times are CPU seconds on one thread.
"""

import sys
import time
from collections.abc import Sequence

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


if __name__ == "__main__":
    parts = {part.__name__: part for part in (path, errors, long)}
    print_machine()
    with threadpool_limits(1):
        for name in sys.argv[1:] or parts:
            parts[name]()
