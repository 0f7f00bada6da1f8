"""Correlations between segments, estimated from their residuals in the same cells."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from reservar_xl.core.arrays import Floats, Label
from reservar_xl.core.errors import InputError, ModelError, located
from reservar_xl.core.simulations import Simulations
from reservar_xl.estimation.fit import Fit
from reservar_xl.estimation.least_squares import t_p_value
from reservar_xl.validation.diagnostics.residuals import FEWEST, standardised

if TYPE_CHECKING:
    import pandas as pd

# A residual for each origin and age that has one.
CellResiduals = Mapping[tuple[Label, float], float]
# Residuals whose variance is this small a share of their mean square are constant.
_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class ResidualCorrelations:
    """The correlation of each pair of segments' residuals.

    Parameters:
        names: The segments.
        matrix: Pearson's correlations. A pair with too few cells in common has NaN.
        cells: The number of cells that each pair has in common.
        p_values: Each correlation's p-value against zero.
    """

    names: tuple[str, ...]
    matrix: Floats
    cells: Floats
    p_values: Floats

    def complete(self) -> Floats:
        """The matrix, which must have an estimate for every pair."""
        for row, column in np.argwhere(np.isnan(self.matrix)):
            raise ModelError(
                f"'{self.names[row]}' and '{self.names[column]}' have {self.cells[row, column]:g} "
                f"residuals at the same origins and ages, and an estimate needs {FEWEST} that "
                "vary. Enter the correlations yourself."
            )
        return self.matrix

    def summary(self) -> pd.DataFrame:
        """The matrix, headed by the segments' names."""
        import pandas as pd

        return pd.DataFrame(self.matrix, index=list(self.names), columns=list(self.names))


def residual_correlations(segments: Mapping[str, Fit | Simulations]) -> ResidualCorrelations:
    """Estimate the correlations from one fitted model for each segment.

    Parameters:
        segments: Each segment's fitted model, by name.
    """
    if not isinstance(segments, Mapping) or len(segments) < 2:
        raise InputError("Give two fits or more by name, as in {'Motor': rx.mack(motor), ...}.")
    residuals = {}
    for name, model in segments.items():
        with located(None, f"Segment '{name}'"):
            residuals[name] = cell_residuals(model)
    estimated = correlate(residuals)
    estimated.complete()
    return estimated


def cell_residuals(model: Fit | Simulations) -> CellResiduals:
    if not isinstance(model, Fit | Simulations) or model.cells is None or model.triangle is None:
        raise ModelError("This has no residuals. Give a model of a triangle, such as mack.")
    triangle = model.triangle
    triangle.refuse_interim("A correlation of residuals")
    found = standardised(triangle, model.cells)
    calendar = triangle.calendar
    origins = [int(each) for each in calendar.starts] if calendar.dated else triangle.origins
    return {
        (origins[row], float(calendar.ages[column])): float(value)
        for row, column, value in zip(found.rows, found.columns, found.values, strict=True)
    }


def correlate(residuals: Mapping[str, CellResiduals]) -> ResidualCorrelations:
    """Each pair's sums over the cells that it has in common are products of matrices."""
    members = list(residuals.values())
    every = dict.fromkeys(cell for each in members for cell in each)
    places = {cell: at for at, cell in enumerate(every)}
    values, held = np.zeros((2, len(members), len(places)))
    for row, each in enumerate(members):
        columns = [places[cell] for cell in each]
        values[row, columns], held[row, columns] = list(each.values()), 1
    cells, squares = held @ held.T, values**2
    matrix, p_values = np.full(cells.shape, np.nan), np.full(cells.shape, np.nan)
    for row in range(len(members) - 1):
        later = slice(row + 1, None)
        count = cells[row, later]
        sums = np.array([held[later] @ values[row], values[later] @ held[row]])
        sizes = count * np.array([held[later] @ squares[row], squares[later] @ held[row]])
        spreads, products = sizes - sums**2, count * (values[later] @ values[row]) - sums.prod(0)
        at = np.flatnonzero((count >= FEWEST) & (spreads > _ROUNDING * sizes).all(axis=0))
        r, freedom = (products[at] / np.sqrt(spreads[:, at].prod(0))).clip(-1, 1), count[at] - 2
        p = t_p_value(r * np.sqrt(freedom / np.maximum(1 - r**2, 1e-300)), freedom)
        matrix[row, row + 1 + at] = matrix[row + 1 + at, row] = r
        p_values[row, row + 1 + at] = p_values[row + 1 + at, row] = p
    np.fill_diagonal(matrix, 1)
    return ResidualCorrelations(tuple(residuals), matrix, cells, p_values)
