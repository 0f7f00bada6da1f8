"""Simulated outcomes by origin: what every model gives and every blend takes."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from reservar_xl.core.arrays import (
    TOTAL,
    Floats,
    Label,
    floats,
    frame_labels,
    origin_labels,
    per_origin,
    ratio,
    sealed,
)
from reservar_xl.core.cell_model import CellModel
from reservar_xl.core.errors import InputError, suggestion
from reservar_xl.core.options import words
from reservar_xl.core.table import Plot, Table, Tabulated, origin_table
from reservar_xl.core.triangle import Triangle

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

Basis = Literal["unpaid", "ibnr", "ultimate"]
BASES = words(Basis)
SUBJECTS = {"unpaid": "Unpaid claims", "ibnr": "IBNR", "ultimate": "Ultimate claims"}

_CHUNK_VALUES = 16_000


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Simulations(Tabulated):
    """One row per simulation and one column per origin.

    ``latest`` is the amount to date that the values add to and ``triangle`` the data, if known.
    ``estimate`` is the point estimate (the mean, unless the model has its own). ``labelled``
    is false when the origins were merely numbered, so that they match any others by position.
    ``increments``, if a model was asked for cash flows, are the triangle's future amounts:
    simulations x origins x periods ahead. ``by_age`` and ``cells`` are as in a Fit.
    ``unexpired`` are the claims expected on exposure not yet earned, which the values leave out.

    Parameters:
        values: The array, or a DataFrame whose columns are the origins.
        estimate: The point estimate: the mean, unless the model has its own.

    >>> Simulations([[1, 10], [3, 30]]).total
    array([11., 33.])
    """

    values: Floats
    origins: tuple[Label, ...]
    labelled: bool
    basis: Basis
    latest: Floats | None
    triangle: Triangle | None
    increments: Floats | None
    unexpired: Floats | None
    cells: CellModel | None
    age_labels: tuple[str, ...]
    by_age: Mapping[str, Floats]
    estimate: Floats
    settings: Mapping[str, object]
    seed: int | None
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    def __init__(
        self,
        values: ArrayLike,
        origins: Iterable[object] | None = None,
        *,
        basis: Basis = "unpaid",
        latest: ArrayLike | None = None,
        estimate: ArrayLike | None = None,
        settings: Mapping[str, object] | None = None,
        seed: int | None = None,
        notes: Iterable[str] = (),
        warnings: Iterable[str] = (),
    ) -> None:
        array = _checked(values)
        if basis not in BASES:
            raise InputError(f"Unknown basis '{basis}'. {suggestion(basis, BASES)}")
        if origins is None and hasattr(values, "columns"):
            origins = frame_labels(values.columns)
        labels = origin_labels(origins, array.shape[1])
        point = np.einsum("ij->j", array) / len(array) if estimate is None else estimate
        vars(self).update(
            values=array,
            origins=labels,
            labelled=labels != origin_labels(None, len(labels)),
            basis=basis,
            latest=None if latest is None else per_origin(latest, labels, "the latest amounts"),
            triangle=None,
            increments=None,
            unexpired=None,
            cells=None,
            age_labels=(),
            by_age={},
            estimate=per_origin(point, labels, "the point estimate"),
            settings=dict(settings or {}),
            seed=seed,
            notes=tuple(notes),
            warnings=tuple(warnings),
        )

    def but(self, **changes: Any) -> Self:
        """A copy with some fields replaced. New arrays must be the caller's to give away."""
        twin = copy.copy(self)
        if "values" in changes:
            changes["values"] = _checked(sealed(changes["values"]))
            changes.setdefault("increments", None)  # they would no longer add up
            for cached in ("total", "mean", "se"):
                vars(twin).pop(cached, None)
        vars(twin).update(changes)
        return twin

    def restated(self, shift: Floats, basis: Basis, latest: Floats) -> Self:
        """The same outcomes, measured from other amounts to date."""
        moved: dict[str, Any] = {
            "values": self.values + shift,
            "estimate": sealed(self.estimate + shift),
        }
        changes = moved | {"increments": self.increments} if shift.any() else {}
        return self.but(basis=basis, latest=latest, **changes)

    @property
    def sims(self) -> int:
        return self.values.shape[0]

    @cached_property
    def total(self) -> Floats:
        """Each simulation's sum over the origins."""
        return sealed(np.einsum("ij->i", self.values))

    @cached_property
    def mean(self) -> Floats:
        return sealed(np.einsum("ij->j", self.values) / self.sims)

    @cached_property
    def se(self) -> Floats:
        """The prediction error by origin: the sample standard deviation."""
        return sealed(_spreads(self.values))

    def percentile_of(self, amounts: Floats) -> Floats:
        """Where an amount for each origin, and then one for the total, falls from 0 to 100.

        Values equal to the amount count half. A constant origin has no percentiles: NaN.
        """
        found = np.full(len(amounts), np.nan)
        for at, column in enumerate([*self.values.T, self.total]):
            if column.min() < column.max():
                found[at] = 50 * ((column < amounts[at]).mean() + (column <= amounts[at]).mean())
        return found

    def columns(self) -> dict[str, Floats]:
        """The columns of ``summary``, each with the total last."""
        reserve = with_total(self.mean)
        se = np.append(self.se, _spreads(self.total[:, None]))
        known = {}
        if self.latest is not None:
            known["latest"] = with_total(self.latest)
            known["ultimate"] = known["latest"] + reserve
        return (
            known
            | {
                "reserve": reserve,
                "se": se,
                "cv": ratio(se, np.abs(reserve)),
                "estimate": with_total(self.estimate),
            }
            | ({} if self.unexpired is None else {"unexpired": with_total(self.unexpired)})
        )

    def table(self) -> Table:
        """A row per origin, then "Total". ``reserve`` is the mean of the simulations."""
        return origin_table(self.columns(), self.origins)

    def to_frame(self) -> pd.DataFrame:
        """A row for each simulation, numbered from 1: a column for each origin, then "Total"."""
        import pandas as pd

        index = pd.RangeIndex(1, self.sims + 1, name="simulation")
        values = np.column_stack([self.values, self.total])
        return pd.DataFrame(values, index, pd.Index([*self.origins, TOTAL], dtype=object))

    def _plots(self) -> dict[str, Plot]:
        from reservar_xl.core.display import plots

        models: Mapping[str, Simulations] = getattr(self, "models", {})
        estimates, subject = {name: m.estimate for name, m in models.items()}, SUBJECTS[self.basis]
        totals = {name: float(each.sum()) for name, each in estimates.items()}

        def origins(ax: Axes | None) -> Axes:
            bands = plots.central_bands(np.percentile(self.values, (5, 25, 75, 95), axis=0))
            return plots.ranges(ax, self.origins, self.mean, bands, estimates, subject)

        return {
            "total": lambda ax: plots.distribution(ax, self.total, totals, subject),
            "origins": origins,
        }

    def _caption(self) -> str:
        return f"{SUBJECTS[self.basis]}, from {self.sims:,} simulations"

    def __repr__(self) -> str:
        return (
            f"<{type(self).__name__}: {self.sims:,} x {len(self.origins)} origins, "
            f"{self.basis}, mean {self.total.mean():,.0f}{warning_lines(self.warnings)}>"
        )


def with_total(values: Floats) -> Floats:
    return np.append(values, values.sum())


def warning_lines(warnings: Iterable[str]) -> str:
    return "".join(f"\n  Warning: {warning}" for warning in warnings)


def _spreads(values: Floats) -> Floats:
    """Each column's sample standard deviation, from a few rows at a time."""
    rows = max(_CHUNK_VALUES // values.shape[1], 1)
    chunks = [values[first : first + rows] for first in range(0, len(values), rows)]
    # Measured from the first row, so that a constant has no spread at all.
    mean = values[0] + sum(np.einsum("ij->j", each - values[0]) for each in chunks) / len(values)
    apart = (each - mean for each in chunks)
    return np.sqrt(sum(np.einsum("ij,ij->j", each, each) for each in apart) / (len(values) - 1))


def _checked(values: ArrayLike) -> Floats:
    if hasattr(values, "simulate"):
        raise InputError("This is a fit, and simulations are needed. Call its .simulate() first.")
    array = floats(values, "Simulations")
    if array.ndim == 1:
        array = array[:, None]
    if array.ndim != 2 or array.shape[0] < 2 or array.shape[1] < 1:
        raise InputError("Simulations need at least two rows, and one column per origin.")
    if not np.isfinite(array).all():
        row, column = np.argwhere(~np.isfinite(array))[0] + 1
        raise InputError(
            f"Simulation {row} has no finite number in column {column}. Fill it in, "
            "or leave that simulation out."
        )
    return array
