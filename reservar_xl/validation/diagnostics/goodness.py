"""Criteria 17 and 18: goodness of fit with a penalty for parameters, and parsimony.

adjusted SSE = SSE / (n - K)^2        AIC = -2 log L + 2 K        BIC = -2 log L + K log n
"""

from collections.abc import Mapping

import numpy as np

from reservar_xl.core.arrays import Bools
from reservar_xl.core.errors import ModelError, listing
from reservar_xl.validation.diagnostics.check import Check, evidence_table, judged
from reservar_xl.validation.diagnostics.subject import Subject

CELLS_PER_PARAMETER = 2
CLEAR_SSE = 1.25
CLEAR_BIC = 6.0
LIKE_SPREAD = 2.0


def measures(subject: Subject) -> dict[str, float]:
    """AIC and BIC are NaN without a likelihood, and adjusted SSE with no degrees of freedom."""
    cells, fitted = subject.cells, _with_mean(subject)
    n, k = float(fitted.sum()), float(cells.parameters)
    squares = float(np.sum((subject.triangle.increments - cells.mean)[fitted] ** 2))
    deviance = np.nan if cells.log_likelihood is None else -2 * cells.log_likelihood
    return {
        "cells": n,
        "parameters": k,
        "adjusted_sse": squares / (n - k) ** 2 if n > k else np.nan,
        "aic": deviance + 2 * k,
        "bic": deviance + k * float(np.log(n)),
    }


def goodness_of_fit(subject: Subject, others: Mapping[str, Subject]) -> Check:
    """The model against those of the ``others`` that it can fairly be compared with."""
    own = measures(subject)
    peers = {name: each for name, each in others.items() if _same_cells(subject, each)}
    table = {name: measures(each) for name, each in peers.items()}
    for name, each in peers.items():
        if not _like_variances(subject, each):
            table[name] |= {"aic": np.nan, "bic": np.nan}
    columns = {key: np.array([own[key], *(row[key] for row in table.values())]) for key in own}
    evidence = evidence_table("Model", ("This model", *table), columns)
    gaps = {name: own["bic"] - row["bic"] for name, row in table.items()}
    better, compared = [], []
    for name, row in table.items():
        measure = "BIC" if np.isfinite(gaps[name]) else "adjusted SSE"
        if measure == "BIC" or np.isfinite(own["adjusted_sse"] + row["adjusted_sse"]):
            compared.append(name)
        worse_sse = own["adjusted_sse"] > CLEAR_SSE * row["adjusted_sse"]
        if gaps[name] > CLEAR_BIC if measure == "BIC" else worse_sse:
            better.append(f"{name} (by {measure})")
    if not compared:
        reason = "No other model is fitted to the same cells in the same way, to compare it with."
        return Check("not made", reason, evidence=evidence)
    return judged(
        not better,
        f"No comparable model fits clearly better. Compared with: {listing(compared)}.",
        f"Allowing for their parameters, these fit the same cells better: {listing(better)}.",
        "Move weight to them, if their residuals and held-out diagonals pass too.",
        evidence,
    )


def parsimony(subject: Subject) -> Check:
    own = measures(subject)
    figure = f"The model has {own['parameters']:.3g} parameters for {own['cells']:,.0f} cells"
    return judged(
        own["cells"] >= CELLS_PER_PARAMETER * own["parameters"],
        f"{figure}.",
        f"{figure}, so it fits much of their noise.",
        "Try a curve for the development pattern, or a model that uses premium.",
    )


def _with_mean(subject: Subject) -> Bools:
    fitted = np.isfinite(subject.triangle.increments + subject.cells.mean)
    if not fitted.any():
        raise ModelError("The model fits none of the past cells.")
    return fitted


def _same_cells(one: Subject, other: Subject) -> bool:
    if other.data is None or other.result.cells is None:
        return False
    increments = [each.triangle.increments for each in (one, other)]
    return (
        one.cells.conditional == other.cells.conditional
        and np.array_equal(increments[0], increments[1], equal_nan=True)
        and np.array_equal(_with_mean(one), np.isfinite(increments[1] + other.cells.mean))
    )


def _like_variances(one: Subject, other: Subject) -> bool:
    """Whether the two models' standard deviations are roughly in proportion, cell by cell."""
    spread = np.sqrt(one.cells.variance / other.cells.variance)[_with_mean(one)]
    spread = spread[~np.isnan(spread)]
    return bool(len(spread) and spread.max() <= LIKE_SPREAD * spread.min())
