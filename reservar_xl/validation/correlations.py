"""Correlations between segments, estimated from their residuals in the same cells."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import TYPE_CHECKING

import numpy as np

from reservar_xl.core.arrays import Floats, Label
from reservar_xl.core.errors import InputError, ModelError, located
from reservar_xl.core.simulations import Simulations
from reservar_xl.estimation.fit import Fit
from reservar_xl.validation.diagnostics.residuals import FEWEST, standardised
from reservar_xl.validation.diagnostics.statistics import correlation_p_value

if TYPE_CHECKING:
    import pandas as pd

# A residual for each origin and age that has one.
CellResiduals = Mapping[tuple[Label, float], float]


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
    members = list(residuals.values())
    matrix = np.where(np.eye(len(members)), 1.0, np.nan)
    cells, p_values = np.diag([float(len(each)) for each in members]), matrix * np.nan
    for (row, one), (column, other) in combinations(enumerate(members), 2):
        pairs = np.array([(value, other[cell]) for cell, value in one.items() if cell in other])
        both = [row, column], [column, row]
        cells[both] = len(pairs)
        if len(pairs) >= FEWEST and np.ptp(pairs, axis=0).all():
            matrix[both] = r = np.corrcoef(pairs.T)[0, 1]
            p_values[both] = correlation_p_value(r, len(pairs))
    return ResidualCorrelations(tuple(residuals), matrix, cells, p_values)
