"""Standardised residuals, from any model's mean and variance of each cell."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reservar_xl.core.arrays import Bools, Floats, Ints
from reservar_xl.core.cell_model import CellModel
from reservar_xl.core.errors import ModelError
from reservar_xl.core.triangle import Triangle
from reservar_xl.estimation.least_squares import t_p_value
from reservar_xl.validation.diagnostics.check import LEVEL
from reservar_xl.validation.forecasts import fitted_cells
from reservar_xl.validation.periods import calendar_periods

FEWEST = 8
_EXACT = 1e-6


@dataclass(frozen=True, eq=False)
class Residuals:
    """One entry for each cell that has a residual, in the triangle's ``rows`` and ``columns``."""

    triangle: Triangle
    rows: Ints
    columns: Ints
    fitted: Floats
    values: Floats

    @property
    def calendar(self) -> Ints:
        return calendar_periods(self.triangle)[self.rows, self.columns]

    @property
    def grid(self) -> Floats:
        """Origins x ages, with NaN where there is no residual."""
        grid = np.full(self.triangle.shape, np.nan)
        grid[self.rows, self.columns] = self.values
        return grid

    @cached_property
    def outlier_p_values(self) -> Floats:
        """The chance that any cell would stand as far from the others as each one does.

        A cell is set against all the others, and against those of its age: where each age has its
        own variance, an outlier inflates that variance and so hides among the rest.
        """
        overall = _against_the_rest(self.values)
        by_age = np.ones_like(overall)
        for column in np.unique(self.columns):
            by_age[self.columns == column] = _against_the_rest(self.values[self.columns == column])
        return np.minimum(2 * len(overall) * np.minimum(overall, by_age), 1.0)

    @property
    def outliers(self) -> Bools:
        return self.outlier_p_values < LEVEL


def standardised(triangle: Triangle, cells: CellModel) -> Residuals:
    """(actual - fitted) / standard deviation, scaled up for the parameters that were fitted.

    A cell that is alone in its row or column, and is fitted exactly, has no residual.
    """
    fitted = fitted_cells(triangle, cells)
    raw = (triangle.increments - cells.mean) / np.sqrt(np.where(fitted, cells.variance, np.nan))
    alone = (fitted.sum(axis=0) == 1) | (fitted.sum(axis=1) == 1)[:, None]
    kept = fitted & ~(alone & (np.abs(raw) < _EXACT))
    freedom = fitted.sum() - cells.parameters
    if kept.sum() < FEWEST or freedom < 3:
        raise ModelError(
            f"There are too few residuals to judge: {fitted.sum()} cells that vary, for "
            f"{cells.parameters:.3g} parameters."
        )
    noise = np.abs(triangle.increments - cells.mean)[kept]
    if np.ptp(raw[kept]) < _EXACT or noise.max() < 1e-10 * np.abs(cells.mean[kept]).max():
        raise ModelError("The model fits every cell exactly, so there are no residuals to judge.")
    values = raw[kept] * np.sqrt(max(kept.sum() / freedom, 1.0))
    rows, columns = np.nonzero(kept)
    return Residuals(triangle, rows, columns, cells.mean[kept], values)


def _against_the_rest(values: Floats) -> Floats:
    """The p-value of each value as one more draw from the others' normal distribution."""
    count = len(values)
    if count < 5:
        return np.ones(count)
    squares = (values - values.mean()) ** 2
    own = squares * count / (count - 1)
    rest = squares.sum() - own
    # Where the rest are all alike, as in a run of zeros, there is no spread to measure it by.
    rest = np.where(rest > _EXACT**2 * count, rest, np.inf)
    return t_p_value(np.sqrt(own * (count - 2) / rest), count - 2)
