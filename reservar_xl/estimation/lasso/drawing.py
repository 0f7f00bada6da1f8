"""Simulating from the bootstrap matrix: a replication, one of its models, then gamma cells."""

import numpy as np

from reservar_xl.core.arrays import Floats, Ints
from reservar_xl.estimation.lasso.bootstrap import Matrix
from reservar_xl.estimation.lasso.posterior import LassoProblem

_CHUNK_VALUES = 500_000
_NEGLIGIBLE = 1e-12


def draw(
    problem: LassoProblem,
    matrix: Matrix,
    rows: Ints,
    origins: int,
    sims: int,
    generator: np.random.Generator,
) -> tuple[Floats, Floats, Floats]:
    """Reserves by origin; each row's mean of every future cell; and the cells' process variance.

    ``rows`` are the triangle's, for each future cell.
    """
    starts = np.flatnonzero(np.diff(rows, prepend=-1))
    opened = rows[starts]
    cells, power = problem.future.periods.shape[1], problem.power
    phi = problem.dispersion * matrix.factor ** (2 - power)  # scaling leaves each CV as it was
    row_of = generator.permutation(np.resize(generator.permutation(len(matrix.rows)), sims))
    values = np.zeros((sims, origins))
    means, powers = np.empty((len(matrix.rows), cells)), np.zeros(cells)
    size = max(1, _CHUNK_VALUES // cells)
    for at, (row, weights) in enumerate(matrix.pairs()):
        models = np.flatnonzero(weights > _NEGLIGIBLE)
        chances = weights[models] / weights[models].sum()
        forecasts = matrix.factor * row.path.means(problem.future, models)
        means[at] = chances @ forecasts
        powers += chances @ forecasts**power
        mine = np.flatnonzero(row_of == at)
        for first in range(0, len(mine), size):
            chunk = mine[first : first + size]
            amounts = forecasts[generator.choice(len(models), len(chunk), p=chances)]
            cv_squared = phi * amounts ** (power - 2)
            amounts *= generator.gamma(1 / cv_squared, cv_squared)
            values[np.ix_(chunk, opened)] = np.add.reduceat(amounts, starts, axis=1)
    return values, means, phi * powers / len(matrix.rows)
