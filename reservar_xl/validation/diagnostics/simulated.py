"""Criterion 11: can the actual triangle be told from triangles that the model simulates?

As in the working party's section 5.2.7, one plain model (a level for each origin times a share for
each age) is fitted to every triangle, and what it leaves over is compared.
"""

import numpy as np

from reservar_xl.core.arrays import Bools, Floats, ratio
from reservar_xl.core.cell_model import CellModel
from reservar_xl.core.errors import ModelError
from reservar_xl.core.streams import stream
from reservar_xl.core.triangle import Triangle
from reservar_xl.validation.diagnostics.check import Check, evidence_table, tested
from reservar_xl.validation.diagnostics.subject import Subject
from reservar_xl.validation.forecasts import carry_over, fitted_cells
from reservar_xl.validation.periods import calendar_periods

TRIANGLES = 399
MOST_CELLS = 15_000
_SWEEPS = 8
# Few enough for every sweep to find them in the processor's cache.
_CELLS_AT_ONCE = 120_000
FEATURES = (
    "Scatter",
    "Share of it at later ages",
    "Share of it common to a diagonal",
    "Carry-over to the next age",
)


def simulated_against_actual(subject: Subject) -> Check:
    triangle, cells = subject.residuals.triangle, subject.cells
    if triangle.values.size > MOST_CELLS:
        raise ModelError(f"Triangles of over {MOST_CELLS:,} cells are not simulated.")
    fitted = fitted_cells(triangle, cells)
    drawn = simulated_increments(triangle, cells, stream(subject.refit.seed, "diagnostics"))
    shape = _Shape(triangle, fitted, np.where(fitted, 1 / cells.variance, 0))
    size = max(1, _CELLS_AT_ONCE // fitted.size)
    batches = (triangle.increments[fitted][None], *np.split(drawn, range(size, TRIANGLES, size)))
    features = np.concatenate([shape.features(shape.left_over(each)) for each in batches])
    actual, simulated = features[0], features[1:]
    below, above = (simulated <= actual).sum(axis=0), (simulated >= actual).sum(axis=0)
    p_values = 2 * (np.minimum(below, above) + 1) / (TRIANGLES + 1)
    worst = int(p_values.argmin())
    columns = {
        "in_the_data": actual,
        "simulated_median": np.median(simulated, axis=0),
        "percentile": 50 * (below + TRIANGLES - above) / TRIANGLES,
    }
    return tested(
        len(FEATURES) * p_values[worst] if np.isfinite(features).all() else np.nan,
        f"The actual triangle looks like one of {TRIANGLES} that the model simulates.",
        f"The actual triangle differs from those that the model simulates: '{FEATURES[worst]}' is "
        f"{'higher' if below[worst] > above[worst] else 'lower'} than in nearly all of them.",
        "Read the residual charts for the cause, and give weight to a model of another kind.",
        evidence_table("Feature", FEATURES, columns),
    )


def simulated_increments(
    triangle: Triangle, cells: CellModel, generator: np.random.Generator
) -> Floats:
    """Triangles x the cells that the model fits. The other cells keep their actual amounts.

    The noise is gamma if no actual increment is negative, and otherwise normal.
    """
    fitted = fitted_cells(triangle, cells)
    mean, variance = cells.mean[fitted], cells.variance[fitted]
    drawn = generator.standard_normal((TRIANGLES, len(mean)))
    drawn *= np.sqrt(variance)
    drawn += mean
    if not (triangle.increments < 0).any():
        up = mean > 0
        scale = variance[up] / mean[up]
        gammas = generator.standard_gamma(mean[up] / scale, (TRIANGLES, up.sum()))
        drawn[:, slice(None) if up.all() else up] = np.multiply(gammas, scale, out=gammas)
    if not (slopes := carry_over(triangle, cells)).any():
        return drawn
    (rows, ages), actual = np.nonzero(fitted), triangle.increments[fitted]
    by_cell, excess = np.ascontiguousarray(drawn.T), np.zeros((len(fitted), TRIANGLES))
    for age, slope in enumerate(slopes):
        at = np.flatnonzero(ages == age)
        so_far = excess[rows[at]]
        by_cell[at] = amounts = by_cell[at] + slope * so_far
        excess[rows[at]] = so_far + amounts - actual[at, None]
    return by_cell.T


class _Shape:
    """Where the fitted cells stand. The methods' arrays have a row for each triangle."""

    def __init__(self, triangle: Triangle, fitted: Bools, weights: Floats) -> None:
        self.weights, self.places = weights, np.flatnonzero(fitted)
        self.rows, self.ages = np.nonzero(fitted)
        self.own_weights = weights[fitted]
        self.is_later = (self.ages > np.median(self.ages)) * 1.0
        self.has_next = ((np.diff(self.places) == 1) & (np.diff(self.rows) == 0)) * 1.0
        periods = calendar_periods(triangle)[fitted]
        self.by_diagonal = np.argsort(periods, kind="stable")
        _, self.starts, self.lengths = np.unique(
            periods[self.by_diagonal], return_index=True, return_counts=True
        )

    def left_over(self, increments: Floats) -> Floats:
        """The standardised residuals from level x share, fitted by alternating least squares."""
        weights, count = self.weights, len(increments)
        increments = np.ascontiguousarray(increments)
        weighted = np.zeros((count, *weights.shape))
        weighted.reshape(count, -1)[:, self.places] = increments * self.own_weights
        levels = np.ones((count, len(weights)))
        for _ in range(_SWEEPS):
            shares = ratio((levels[:, None] @ weighted)[:, 0], levels**2 @ weights, 0.0)
            levels = ratio((weighted @ shares[:, :, None])[:, :, 0], shares**2 @ weights.T, 0.0)
        fitted = levels.take(self.rows, axis=1) * shares.take(self.ages, axis=1)
        return np.asarray((increments - fitted) * np.sqrt(self.own_weights))

    def features(self, residuals: Floats) -> Floats:
        squared = residuals**2
        squares = squared.sum(axis=1)
        diagonals = np.add.reduceat(residuals.take(self.by_diagonal, axis=1), self.starts, axis=1)
        shares = (
            squared @ self.is_later,
            diagonals**2 @ (1 / self.lengths),
            (residuals[:, :-1] * residuals[:, 1:]) @ self.has_next,
        )
        scatter = np.sqrt(squares / len(self.places))
        return np.column_stack([scatter, *(each / squares for each in shares)])
