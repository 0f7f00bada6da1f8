"""Correlation matrices between segments: their checks, and the nearest valid one.

Higham (2002), "Computing the nearest correlation matrix - a problem from finance",
IMA Journal of Numerical Analysis 22, algorithm 3.3.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from reservar_xl.core.arrays import Floats, floats, ratio
from reservar_xl.core.cell import Cell
from reservar_xl.core.errors import InputError, listing

_ROUNDING = 1e-10
_MOST_STEPS = 10_000
_MOST_QUOTED = 8


def nearest_correlation(matrix: ArrayLike) -> Floats:
    """The valid correlation matrix with the least sum of squared differences from ``matrix``.

    Parameters:
        matrix: A square matrix of correlations, which need not be consistent.

    >>> nearest_correlation([[1, 1, 0], [1, 1, 1], [0, 1, 1]])[0].round(4)
    array([1.    , 0.7607, 0.1573])
    """
    given = floats(matrix, "The correlations")
    if given.ndim != 2 or not 0 < len(given) == given.shape[1] or not np.isfinite(given).all():
        raise InputError("Give the correlations as a square matrix with no blanks.")
    unit, correction = (given + given.T) / 2, np.zeros_like(given)
    for _ in range(_MOST_STEPS):
        root = matrix_root(unit - correction)
        definite = root @ root
        correction = definite - (unit - correction)
        previous, unit = unit, definite.copy()
        np.fill_diagonal(unit, 1)
        if max(np.abs(unit - previous).max(), np.abs(unit - definite).max()) < _ROUNDING / 1000:
            break
    return np.clip((unit + unit.T) / 2, -1, 1)


def pearson(values: Floats) -> Floats:
    """The correlation of each pair of columns, with NaN for one that is constant."""
    covariance = np.atleast_2d(np.cov((values - values[0]).T))
    spread = np.sqrt(covariance.diagonal())
    return ratio(covariance, np.outer(spread, spread))


def matrix_root(matrix: Floats) -> Floats:
    """The symmetric square root. Unlike Cholesky's, it allows a correlation of 1."""
    values, vectors = np.linalg.eigh(matrix)
    root: Floats = (vectors * np.sqrt(np.where(values > 1e-14, values, 0))) @ vectors.T
    return root


def is_valid(matrix: Floats) -> bool:
    """Whether a symmetric matrix with a unit diagonal is positive semidefinite."""
    return bool(np.linalg.eigvalsh(matrix)[0] > -_ROUNDING)


def correlation_matrix(
    given: Any,
    names: Sequence[str],
    cell: Callable[[int, int], Cell | None] = lambda row, column: None,
) -> Floats:
    """A checked matrix, from one figure for every pair or from a square.

    A blank takes the figure across the diagonal. ``cell`` says where an entry stands.

    >>> correlation_matrix([[None, None], [0.3, None]], ["Motor", "Home"]).tolist()
    [[1.0, 0.3], [0.3, 1.0]]
    """
    if hasattr(given, "columns") and any(isinstance(each, str) for each in given.columns):
        if not sorted(map(str, given.index)) == sorted(map(str, given.columns)) == sorted(names):
            raise InputError(f"Head the correlations' rows and columns with: {listing(names)}.")
        given = given.loc[list(names), list(names)]
    square, size = floats(given, "The correlations"), len(names)
    if square.size == 1:
        square = np.where(np.eye(size), 1.0, square.item())
    if square.shape != (size, size):
        raise InputError(
            f"Give one correlation for all pairs, or {size} rows by {size} columns.", cell(0, 0)
        )
    matrix = np.where(np.isnan(square), square.T, square)
    np.fill_diagonal(matrix, np.nan_to_num(square.diagonal(), nan=1))
    faults = {
        "must be 1.": np.eye(size, dtype=bool) & (np.abs(matrix - 1) > _ROUNDING),
        "is blank. Enter it: 0 if they are unrelated.": np.tril(np.isnan(matrix)),
        "must lie from -1 to 1.": np.abs(square) > 1 + _ROUNDING,
        "differs across the diagonal. Clear one.": np.tril(np.abs(matrix - matrix.T) > _ROUNDING),
    }
    for fault, found in faults.items():
        for row, column in np.argwhere(found).tolist():
            pair = f"'{names[row]}' with '{names[column]}'"
            raise InputError(f"The correlation of {pair} {fault}", cell(row, column))
    if not is_valid(matrix):
        offered = _typeable(nearest_correlation(matrix))
        row, column = divmod(int(np.tril(np.abs(offered - matrix)).argmax()), size)
        raise InputError(
            "These correlations cannot all hold at once: the matrix is not positive semidefinite. "
            f"The nearest valid one has {offered[row, column]:g} for '{names[row]}' with "
            f"'{names[column]}', its largest change. {_quoted(offered)}",
            cell(column, row) if np.isnan(square[row, column]) else cell(row, column),
        )
    return matrix


def _typeable(matrix: Floats) -> Floats:
    """Four decimals, drawn towards zero just enough that the rounded matrix is still valid."""
    shrunk = (
        (matrix + (np.eye(len(matrix)) - matrix) * step * 5e-5).round(4) + 0.0
        for step in range(len(matrix) + 2)
    )
    return next(filter(is_valid, shrunk))


def _quoted(matrix: Floats) -> str:
    if len(matrix) > _MOST_QUOTED:
        return "RESERVAR_NEAREST_CORRELATION and rx.nearest_correlation give it in full."
    rows = "; ".join(", ".join(f"{value:g}" for value in row) for row in matrix)
    return f"Row by row it is: {rows}."
