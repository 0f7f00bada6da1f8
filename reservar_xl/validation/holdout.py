"""Holding out the latest diagonals: refit a model without them, and set them against its forecast.

CAS Working Party on Quantifying Variability in Reserve Estimates (2005), criteria 16 and 20.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from reservar_xl.core.arrays import Bools, Floats, Ints, per_origin
from reservar_xl.core.cell_model import CellModel
from reservar_xl.core.errors import InputError, ModelError, located
from reservar_xl.core.options import Option, checked_options
from reservar_xl.core.simulations import Simulations
from reservar_xl.core.triangle import Triangle
from reservar_xl.estimation.awkward.exclusions import is_diagonal, on_diagonal
from reservar_xl.estimation.fit import Fit
from reservar_xl.estimation.interim.premium import whole_premium
from reservar_xl.models.registry import ModelRun, find_model
from reservar_xl.validation.forecasts import carry_over, cells_of, fitted_cells, prediction_variance

# The options that hold one figure for each step from age to age.
_BY_STEP = (
    "factors", "sigma", "reported_factors", "closed_factors", "size_factors", "paid_ratios",
    "case_ratios",
)  # fmt: skip
# Those that hold one for each age.
_BY_AGE = ("sizes", "disposal_rates")


class Score(NamedTuple):
    """An amount against its forecast. The percentile is from 0 to 100."""

    actual: float
    expected: float
    se: float
    percentile: float


@dataclass(frozen=True, eq=False)
class Holdout:
    """A model refitted to an earlier ``triangle``, and the increments that came after it.

    The arrays have that triangle's shape. ``held`` marks the cells that were held out and that the
    model forecasts, and ``ahead`` counts each cell's periods after the cut.
    """

    triangle: Triangle
    result: Fit | Simulations
    cells: CellModel
    actual: Floats
    held: Bools
    ahead: Ints

    @cached_property
    def slopes(self) -> Floats:
        return carry_over(self.triangle, self.cells)

    @cached_property
    def _fitted_by_age(self) -> Ints:
        return np.asarray(fitted_cells(self.triangle, self.cells).sum(axis=0))

    def score(self, chosen: Bools | None = None) -> Score:
        """The sum of the held-out cells, or of those of them that are ``chosen``.

        The percentile is on Student's t, with the refit's degrees of freedom. It is NaN if the
        forecast has no error and came true.
        """
        from scipy.special import stdtr

        chosen = self.held if chosen is None else self.held & chosen
        actual, expected = float(self.actual[chosen].sum()), float(self.cells.mean[chosen].sum())
        se = float(np.sqrt(prediction_variance(self.triangle, self.cells, chosen, self.slopes)))
        if se > 0:
            percentile = 100 * float(stdtr(self._freedom(chosen), (actual - expected) / se))
        else:
            percentile = np.nan if np.isclose(actual, expected) else 100.0 * (actual > expected)
        return Score(actual, expected, se, percentile)

    def _freedom(self, chosen: Bools) -> float:
        """A conditional model has a variance for each age, so theirs are pooled (Satterthwaite)."""
        counts = self._fitted_by_age
        by_age = np.sum(self.cells.variance, axis=0, where=chosen)
        if self.cells.conditional and by_age.any():
            return float(1 / np.sum((by_age / by_age.sum()) ** 2 / np.maximum(counts - 1, 1)))
        return max(float(counts.sum() - self.cells.parameters), 1.0)

    def by_cell(self) -> dict[tuple[int, int], Score]:
        """The score of each held-out cell, by its row and column."""
        rows, columns = np.indices(self.held.shape)
        return {
            (row, column): self.score((rows == row) & (columns == column))
            for row, column in np.argwhere(self.held).tolist()
        }


def hold_out(run: ModelRun, diagonals: int = 1) -> Holdout:
    """Refit a model without the latest diagonals.

    >>> from reservar_xl.models.registry import ModelData
    >>> paid = np.outer([1.0, 2, 3, 4, 5], [10, 15, 18, 19, 20])
    >>> paid[np.add.outer(range(5), range(5)) > 4] = np.nan
    >>> score = hold_out(ModelRun("mack", ModelData(Triangle(paid)))).score()
    >>> score.actual, round(score.expected)
    (31.0, 31)
    """
    full, earlier = _projected(run), earlier_run(run, diagonals)
    with located(None, f"Without the latest {diagonals} diagonal{'s' * (diagonals > 1)}"):
        result = earlier.result()
    triangle, cells = _projected(earlier), cells_of(result)
    kept = np.s_[_rows(full, triangle), : triangle.shape[1]]
    actual = full.increments[kept]
    held = triangle.future & np.isfinite(actual + cells.mean + cells.variance)
    if not held.any():
        raise ModelError("The refitted model forecasts none of the cells that were held out.")
    return Holdout(triangle, result, cells, actual, held, full.calendar.periods[kept] + diagonals)


def earlier_run(run: ModelRun, diagonals: int) -> ModelRun:
    """The same model, with its data and options as they stood some full diagonals ago."""
    if diagonals < 1:
        raise InputError(f"{diagonals} diagonals cannot be held out. Give 1 or more.")
    return _run_without(run, diagonals)


def last_full_run(run: ModelRun) -> ModelRun:
    """The same model at the last full close, without the short period that followed it."""
    return _run_without(run, 0)


def _run_without(run: ModelRun, diagonals: int) -> ModelRun:
    data, full = run.data, _projected(run)
    cut = earlier_triangle(full, diagonals)
    premium = None if data.premium is None else whole_premium(full, data.premium)[0]
    counts: dict[str, Any] = {
        key: earlier_triangle(each, diagonals) for key, each in data.counts.items()
    }
    earlier = replace(
        data,
        triangle=cut,
        paid=data.paid and earlier_triangle(data.paid, diagonals),
        incurred=data.incurred and earlier_triangle(data.incurred, diagonals),
        paid_to_date=None,
        premium=None if premium is None else _of_origins(premium, full, cut),
        origins=data.origins and tuple(data.origins[row] for row in _rows(full, cut)),
        **counts,
    )
    known = find_model(run.model).options
    options: Mapping[str, object] = {
        name: _earlier_option(name, known[name], value, full, cut)
        for name, value in checked_options(known, run.options).items()
        if value is not None and not name.startswith(("tail", "interpolation"))
    }
    return replace(run, data=earlier, options=options)


def earlier_triangle(triangle: Triangle, diagonals: int) -> Triangle:
    """A triangle without its latest diagonals, nor the origins and ages that they alone reach.

    A short last period goes too, and is not counted. What came next includes accidents that had
    yet to happen, so a part-earned origin is projected whole.
    """
    known = triangle.observed & (triangle.calendar.periods <= -diagonals)
    if not known.any():
        raise ModelError(f"Nothing is left of the triangle without {diagonals} diagonals.")
    cut = triangle.full_periods.keeping(known)
    if (cut.calendar.elapsed == 1).all():
        return cut
    return cut.but(calendar=replace(cut.calendar, newest_earned=1.0, newest_premium="whole"))


def _projected(run: ModelRun) -> Triangle:
    if run.data.triangle is None:
        raise ModelError("The model has no triangle to hold diagonals out of.")
    return run.data.triangle


def _rows(full: Triangle, cut: Triangle) -> list[int]:
    return [full.origins.index(origin) for origin in cut.origins]


def _of_origins(values: Any, full: Triangle, cut: Triangle) -> Floats:
    return per_origin(values, full.origins, "a figure by origin", blanks=True)[_rows(full, cut)]


def _earlier_option(name: str, option: Option, value: Any, full: Triangle, cut: Triangle) -> object:
    """An option without what it says of origins and ages that the cut triangle lacks."""
    rows, ages = _rows(full, cut), cut.shape[1]
    if option.form == "simulations":
        raise ModelError("Simulations from outside cannot be made again for an earlier date.")
    if option.form == "pairs":
        past = np.isfinite(cut.increments[:, 1:])
        steps = {(str(cut.origins[row]), cut.ages[column]) for row, column in np.argwhere(past)}
        steps |= {(origin, None) for origin, _ in steps}
        diagonals = [name for name, _ in value if is_diagonal(name)]
        steps |= {(name, None) for name in diagonals if (past & on_diagonal(cut, name)).any()}
        return [pair for pair in value if tuple(pair) in steps] or None
    if name in _BY_STEP:
        if hasattr(value, "items"):
            return {age: each for age, each in value.items() if age in cut.ages[:-1]}
        return np.ravel(value)[: ages - 1]
    if name in _BY_AGE:
        return np.ravel(value)[:ages]
    if isinstance(value, str) or option.form == "value":
        return value
    if option.form in ("by origin", "some origins") and not np.isscalar(value):
        return _of_origins(value, full, cut)
    if option.form == "table" and np.shape(value) == (len(full.origins),) * 2:
        return np.asarray(value)[np.ix_(rows, rows)]
    if option.form == "list" and np.ndim(value) == 1:
        gone = {*full.ages[ages:], *(set(full.origins) - set(cut.origins))}
        return [each for each in value if each not in gone] or None
    return value
