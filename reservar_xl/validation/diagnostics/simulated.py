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
    increments = np.where(fitted, np.concatenate([triangle.increments[None], drawn]), 0.0)
    features = _features(_left_over(increments, np.where(fitted, 1 / cells.variance, 0)), triangle)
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
    """Triangles x origins x ages. Cells that the model does not fit keep their actual amounts.

    The noise is gamma if no actual increment is negative, and otherwise normal.
    """
    fitted = fitted_cells(triangle, cells)
    mean, variance = cells.mean[fitted], cells.variance[fitted]
    noise = generator.standard_normal((TRIANGLES, len(mean))) * np.sqrt(variance)
    if not (triangle.increments < 0).any():
        up = mean > 0
        scale = variance[up] / mean[up]
        noise[:, up] = generator.gamma(mean[up] / scale, scale, (TRIANGLES, up.sum())) - mean[up]
    actual = np.nan_to_num(triangle.increments)
    drawn = np.tile(actual, (TRIANGLES, 1, 1))
    drawn[:, fitted] = mean + noise
    excess = np.zeros(drawn.shape[:2])
    for age, slope in enumerate(carry_over(triangle, cells)):
        drawn[:, :, age] += slope * excess * fitted[:, age]
        excess += drawn[:, :, age] - actual[:, age]
    return drawn


def _left_over(increments: Floats, weights: Floats) -> Floats:
    """The standardised residuals from level x share, fitted by alternating least squares."""
    weighted = increments * weights
    levels = np.ones(increments.shape[:2])
    for _ in range(_SWEEPS):
        shares = ratio(np.einsum("sij,si->sj", weighted, levels), levels**2 @ weights, 0.0)
        levels = ratio(np.einsum("sij,sj->si", weighted, shares), shares**2 @ weights.T, 0.0)
    return (increments - levels[:, :, None] * shares[:, None, :]) * np.sqrt(weights)


def _features(residuals: Floats, triangle: Triangle) -> Floats:
    used: Bools = np.asarray(residuals.any(axis=0))
    values, ages = residuals[:, used], np.nonzero(used)[1]
    squares = (values**2).sum(axis=1)
    periods = calendar_periods(triangle)[used]
    on_diagonal = periods[:, None] == np.unique(periods)
    shares = (
        (values[:, ages > np.median(ages)] ** 2).sum(axis=1),
        ((values @ on_diagonal) ** 2 / on_diagonal.sum(axis=0)).sum(axis=1),
        np.einsum("sij,sij->s", residuals[:, :, :-1], residuals[:, :, 1:]),
    )
    return np.column_stack([np.sqrt(squares / used.sum()), *(each / squares for each in shares)])
