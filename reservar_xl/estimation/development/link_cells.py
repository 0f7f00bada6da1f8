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
    start = np.where(future | development.usable, before, np.nan)
    mean = start * (factors - 1)
    power = 2 - development.alpha
    variance = spread.sigma**2 * (np.abs(start) ** power if power else np.abs(np.sign(start)))

    def parameter_variance(cells: Bools) -> float:
        # A factor scales every later increment of an origin that has yet to pass it.
        chosen = cells[:, 1:] & future
        own = np.where(chosen, mean, 0.0)
        later = own[:, ::-1].cumsum(axis=1)[:, ::-1] - own
        slopes = np.where(chosen, before, 0.0) + future * ratio(later, factors, 0.0)
        return float(np.sum((slopes.sum(axis=0) * spread.factor_se) ** 2))

    def from_first_age(values: Floats) -> Floats:
        return np.concatenate([np.full((len(values), 1), np.nan), values], axis=1)

    return CellModel(
        from_first_age(mean),
        from_first_age(variance),
        parameters=int(np.count_nonzero(development.usable.any(axis=0))),
        conditional=True,
        parameter_variance=parameter_variance,
    )
