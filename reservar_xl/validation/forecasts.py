"""What follows from a model's view of each cell: its fitted cells, and the error of a forecast."""

import numpy as np

from reservar_xl.core.arrays import Bools, Floats, ratio
from reservar_xl.core.cell_model import CellModel
from reservar_xl.core.errors import ModelError
from reservar_xl.core.simulations import Simulations
from reservar_xl.core.triangle import Triangle
from reservar_xl.estimation.fit import Fit


def cells_of(result: Fit | Simulations) -> CellModel:
    if result.cells is None:
        raise ModelError("The model gives reserves by origin only, and says nothing of each cell.")
    return result.cells


def fitted_cells(triangle: Triangle, cells: CellModel) -> Bools:
    """The observed increments to which the model gives a mean and some variance."""
    return np.isfinite(triangle.increments + cells.mean + cells.variance) & (cells.variance > 0)


def carry_over(triangle: Triangle, cells: CellModel) -> Floats:
    """By how much the mean of each age's increment moves with the cumulative amount before it.

    It is read off the model's own means: the factor less 1 for a chain ladder, and 0 for a model
    that is not conditional.
    """
    slopes = np.zeros(triangle.shape[1])
    if not cells.conditional:
        return slopes
    before, mean = triangle.values[:, :-1], cells.mean[:, 1:]
    known = np.isfinite(before + mean) & (before != 0)
    before, mean = np.where(known, before, 0.0), np.where(known, mean, 0.0)
    highest = before.max(axis=0, where=known, initial=-np.inf)
    lowest = before.min(axis=0, where=known, initial=np.inf)
    varies = highest - lowest > 1e-6 * np.abs(before).max(axis=0)
    before = (before - varies * ratio(before.sum(axis=0), known.sum(axis=0), 0.0)) * known
    slopes[1:] = ratio((before * mean).sum(axis=0), (before**2).sum(axis=0), 0.0)
    return slopes


def prediction_variance(
    triangle: Triangle, cells: CellModel, chosen: Bools, slopes: Floats | None = None
) -> float:
    """The process and parameter variance of the sum of some future increments.

    ``slopes`` are the model's ``carry_over``, if that is at hand.
    """
    if cells.parameter_variance is None:
        raise ModelError("The model does not give the parameter error of its forecast by cell.")
    # A surprise in one cell counts itself, and what it carries into the chosen cells after it.
    slopes = carry_over(triangle, cells) if slopes is None else slopes
    carried, process = np.zeros(len(chosen)), 0.0
    first = int(triangle.future[chosen.any(axis=1)].any(axis=0).argmax())
    for age in range(np.flatnonzero(chosen.any(axis=0)).max(initial=-1), first - 1, -1):
        effect = chosen[:, age] + carried
        counts = triangle.future[:, age] & (effect != 0)
        process += float(effect[counts] ** 2 @ cells.variance[counts, age])
        carried += slopes[age] * effect
    return process + cells.parameter_variance(chosen)
