"""The Rank Matrix, and Rank Tying: borrowing one model's dependence between origins.

"Incorporating Model Error into the Actuary's Estimate of Uncertainty", CAS E-Forum,
Summer 2015, section 6.3.
"""

import numpy as np

from reservar_xl.blending.matching import (
    Simulated,
    as_simulations,
    check_equal_sims,
    on_common_origins,
)
from reservar_xl.core.arrays import Floats, Ints, sealed
from reservar_xl.core.errors import listing
from reservar_xl.core.simulations import Simulations
from reservar_xl.core.streams import DEFAULT_SEED, check_seed, stream


def rank_matrix(simulations: Simulated, *, seed: int = DEFAULT_SEED) -> Ints:
    """Each value's rank in its origin, 1 for the largest. Equal values are ranked at random.

    >>> rank_matrix([[3.4, 5.8], [2.5, 12.5], [3.8, 6.5]]).tolist()
    [[2, 3], [3, 1], [1, 2]]
    """
    values = as_simulations(simulations).values
    ranks = np.empty(values.shape, dtype=np.int32)
    for origin, column in enumerate(values.T):
        ranks[ascending_rows(column, seed, "ranks", origin), origin] = np.arange(len(values), 0, -1)
    return ranks


def rank_tie(simulations: Simulated, by: Simulated, *, seed: int = DEFAULT_SEED) -> Simulations:
    """Reorder each origin's values so that they have the Rank Matrix of the simulations ``by``.

    Parameters:
        by: The simulations whose ranks are taken.

    >>> rank_tie([[1, 30], [2, 20], [3, 10]], by=[[5, 5], [7, 7], [6, 6]]).total
    array([11., 33., 22.])
    """
    pair = on_common_origins({"simulations": simulations, "by": by})
    check_equal_sims(pair)
    sample, guide = pair.values()
    rows = rank_tied_rows(sample.values, guide.values, seed)
    return Simulations(
        sealed(np.take_along_axis(sample.values, rows, axis=0)),
        sample.origins,
        basis=sample.basis,
        latest=sample.latest,
        estimate=sample.estimate,
        settings={**sample.settings, "tie": "rank"},
        seed=check_seed(seed),
        notes=sample.notes,
        warnings=[*sample.warnings, *unranked_warnings(sample, guide, "by")],
    ).but(unexpired=sample.unexpired)


def rank_tied_rows(values: Floats, by: Floats, seed: int) -> Ints:
    """For each cell, the row of ``values`` that has the rank which ``by`` has in that cell."""
    rows = np.empty(values.shape, dtype=np.int32, order="F")
    for origin in range(values.shape[1]):
        wanted = ascending_rows(by[:, origin], seed, "ranks", origin)
        rows[:, origin][wanted] = ascending_rows(values[:, origin], seed, "ranks", origin)
    return rows


def ascending_rows(column: Floats, seed: int, *names: str | int) -> Ints:
    """The rows from the smallest value to the largest, with equal values in random order.

    Were equal values left in row order, two origins full of them would move together.
    """
    column = np.ascontiguousarray(column)
    if np.diff(np.sort(column)).all():
        return np.argsort(column)
    shuffled = stream(seed, *names).permutation(len(column))
    return shuffled[np.argsort(column[shuffled], kind="stable")]


def unranked_warnings(sample: Simulations, by: Simulations, name: str) -> list[str]:
    """A warning if some origins vary but have no ranks to follow."""
    unranked = np.flatnonzero((by.se == 0) & (sample.se > 0))
    if not unranked.size or len(sample.origins) == 1:
        return []
    return [
        f"'{name}' does not vary in origin {listing(sample.origins[at] for at in unranked)}, so "
        "Rank Tying leaves that independent of the other origins. To tie it, rank by another model."
    ]
