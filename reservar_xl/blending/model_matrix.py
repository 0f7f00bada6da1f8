"""The Model Matrix: which model each simulation of each origin is sampled from.

"Incorporating Model Error into the Actuary's Estimate of Uncertainty", CAS E-Forum,
Summer 2015, sections 5.1 and 6.1.
"""

from collections.abc import Sequence
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from reservar_xl.blending.weights import check_origin_weights
from reservar_xl.core.arrays import Floats, Ints, floats
from reservar_xl.core.errors import InputError
from reservar_xl.core.options import chosen, words
from reservar_xl.core.streams import DEFAULT_SEED, check_sims, stream

MatrixName = Literal["exact", "random"]
MATRICES = words(MatrixName)

_MOST_MODELS = 2**15


def model_matrix(
    weights_grid: ArrayLike, sims: int, *, matrix: MatrixName = "exact", seed: int = DEFAULT_SEED
) -> Ints:
    """Model indices from 0, simulations by origins, drawn for each origin independently.

    Parameters:
        weights_grid: The weights, origins by models.
        matrix: "exact" holds each model's share in random order; "random" draws every cell.

    >>> model_matrix([[0.7, 0.3], [0.5, 0.5]], 10).sum(axis=0).tolist()
    [3, 5]
    """
    matrix = chosen(matrix, MATRICES, "kind of Model Matrix")
    grid = np.atleast_2d(floats(weights_grid, "The weights"))
    if grid.ndim != 2 or not grid.size:
        raise InputError("Give the weights as a grid of origins (rows) by models (columns).")
    sims = check_sims(sims, len(grid))
    models = np.arange(grid.shape[1], dtype=np.min_scalar_type(-grid.shape[1]))
    drawn = np.empty((sims, len(grid)), dtype=models.dtype)
    for origin, row in enumerate(grid):
        check_origin_weights(row, origin + 1)
        weights = row / row.sum()
        generator = stream(seed, "model matrix", origin)
        if matrix == "exact":
            drawn[:, origin] = generator.permutation(np.repeat(models, _shares(weights, sims)))
        else:
            drawn[:, origin] = generator.choice(models, sims, p=weights)
    return drawn


def given_matrix(matrix: ArrayLike, names: Sequence[str] | None = None) -> Ints:
    """A caller's Model Matrix as indices. It holds indices from 0, or else the models' names.

    >>> given_matrix([["B", "A"], ["A", "A"]], ["A", "B"]).tolist()
    [[1, 0], [0, 0]]
    """
    try:
        cells = np.asarray(matrix)
    except ValueError:
        raise InputError("The rows of the Model Matrix must be of equal length.") from None
    if cells.ndim not in (1, 2) or not cells.size:
        raise InputError("Give the Model Matrix a row per simulation and a column per origin.")
    cells = cells.reshape(len(cells), -1)
    if names is not None and isinstance(cells[0, 0], str):
        words, where = np.unique(cells.astype(str), return_inverse=True)
        for word in words:
            chosen(word, names, "model", exactly=True)
        cells = np.array([names.index(word) for word in words])[where].reshape(cells.shape)
    if cells.dtype.kind not in "iu":
        cells = floats(cells, "The Model Matrix")
    count = _MOST_MODELS if names is None else len(names)
    usable = (cells >= 0) & (cells < count) & (cells == cells.round())
    if not usable.all():
        row, column = np.argwhere(~usable)[0]
        raise InputError(
            f"Row {row + 1}, column {column + 1} of the Model Matrix holds {cells[row, column]:g}. "
            f"Number the models from 0{'' if names is None else f' to {count - 1}'}."
        )
    return cells.astype(np.min_scalar_type(-1 - int(cells.max())))


def model_counts(matrix: Ints, models: int) -> Ints:
    """How often each model appears, origins by models."""
    return np.array([np.bincount(column, minlength=models) for column in matrix.T])


def exact_counts(grid: Floats, sims: int) -> Ints:
    """The ``model_counts`` of an exact Model Matrix, without drawing it."""
    return np.array([_shares(row / row.sum(), sims) for row in grid])


def _shares(weights: Floats, sims: int) -> Ints:
    """Whole shares by largest remainder; the earlier model wins an equal remainder."""
    quotas = weights * sims
    shares = np.floor(quotas).astype(int)
    largest_first = np.argsort(np.round(shares - quotas, 8), kind="stable")
    shares[largest_first[: sims - shares.sum()]] += 1
    return shares
