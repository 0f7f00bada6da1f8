"""Mack's model as a statement about each cell's increment."""

import numpy as np

from reservar_xl.core.arrays import Bools, Floats, ratio
from reservar_xl.core.cell_model import CellModel
from reservar_xl.estimation.development.factors import Development
from reservar_xl.estimation.development.sigma import Variability


def link_cells(
    development: Development, spread: Variability, completed: Floats | None = None
) -> CellModel:
    """Each increment has mean (f - 1) C and variance sigma^2 C^(2 - alpha), given the last C.

    ``completed`` is the development's own, if it is at hand.
    """
    triangle, factors = development.triangle, development.factors
    before = (development.completed() if completed is None else completed)[:, :-1]
    future = triangle.future[:, 1:]
    # The amount before each cell. The model is silent on the first age, which has none.
    start = np.full(triangle.shape, np.nan)
    np.copyto(start[:, 1:], before, where=future | development.usable)
    growth, sigma = np.zeros((2, triangle.shape[1]))
    growth[1:], sigma[1:], power = factors - 1, spread.sigma, 2 - development.alpha
    mean = start * growth
    variance = sigma**2 * (np.abs(start) ** power if power else np.abs(np.sign(start)))

    def parameter_variance(cells: Bools) -> float:
        # A factor scales every later increment of an origin that has yet to pass it.
        chosen = cells[:, 1:] & future
        own = np.where(chosen, mean[:, 1:], 0.0)
        later = own[:, ::-1].cumsum(axis=1)[:, ::-1] - own
        slopes = np.where(chosen, before, 0.0) + future * ratio(later, factors, 0.0)
        return float(np.sum((slopes.sum(axis=0) * spread.factor_se) ** 2))

    return CellModel(
        mean,
        variance,
        parameters=int(np.count_nonzero(development.usable.any(axis=0))),
        conditional=True,
        parameter_variance=parameter_variance,
    )
