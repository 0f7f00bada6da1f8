"""A cumulative claims triangle that knows which of its cells are observed."""

from __future__ import annotations

import copy
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from reservar_xl.core.arrays import (
    Bools,
    Floats,
    Ints,
    Label,
    floats,
    frame_labels,
    origin_labels,
    sealed,
)
from reservar_xl.core.cell import Cell
from reservar_xl.core.errors import InputError, suggestion

if TYPE_CHECKING:
    import pandas as pd

Kind = Literal["paid", "incurred"]
KINDS = ("paid", "incurred")
MAX_PERIODS = 600
MAX_AMOUNT = 1e30
SHARP_FALL = 0.85


@dataclass(frozen=True, eq=False)
class Source:
    """The sheet row and column that each cell of a triangle was read from (-1 for none)."""

    sheet: str
    rows: Ints
    columns: Ints

    def __str__(self) -> str:
        rows, columns = self.rows[self.rows >= 0], self.columns[self.rows >= 0]
        first = Cell(self.sheet, int(rows.min()), int(columns.min()))
        return f"{first}:{Cell('', int(rows.max()), int(columns.max()))}"


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Triangle:
    """Cumulative amounts, oldest origin first, with NaN where nothing is observed.

    ``kind`` says whether they are paid or incurred, and so whether a projection is unpaid
    claims or IBNR. ``notes`` and ``warnings`` tell what a reader inferred or doubted.

    >>> paid = Triangle([[100, 150], [120, None]], origins=[2020, 2021])
    >>> paid.latest
    array([150., 120.])
    """

    values: Floats
    origins: tuple[Label, ...]
    ages: tuple[float, ...]
    kind: Kind
    source: Source | None
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    def __init__(
        self,
        values: ArrayLike,
        origins: Iterable[object] | None = None,
        ages: Iterable[float] | None = None,
        *,
        kind: Kind = "paid",
        source: Source | None = None,
        notes: Iterable[str] = (),
        warnings: Iterable[str] = (),
    ) -> None:
        array = floats(values, "A triangle")
        if array.ndim != 2 or array.size == 0:
            raise InputError("A triangle needs one row per origin and one column per age.")
        if max(array.shape) > MAX_PERIODS:
            raise InputError(
                f"The triangle has {array.shape[0]:,} origins and {array.shape[1]:,} ages, and "
                f"the limit is {MAX_PERIODS} of each. Group it into longer periods."
            )
        if kind not in KINDS:
            raise InputError(f"Unknown kind of triangle '{kind}'. {suggestion(kind, KINDS)}")
        if origins is None and hasattr(values, "columns"):
            origins = frame_labels(getattr(values, "index", ()))
        vars(self).update(
            values=array,
            origins=origin_labels(origins, array.shape[0]),
            ages=_checked_ages(ages, array.shape[1]),
            kind=kind,
            source=source,
            notes=tuple(notes),
            warnings=tuple(warnings),
        )
        self._check_cells()

    def _check_cells(self) -> None:
        size = np.abs(self.values)
        unreal = (size > MAX_AMOUNT) | ((size > 0) & (size < 1 / MAX_AMOUNT))
        for row, column in np.argwhere(unreal)[:1]:
            raise InputError(
                f"The amount for {self.describe(row, column, cell=False)} is "
                f"{self.values[row, column]:g}. Enter a real amount, or leave it blank.",
                self.cell(row, column),
            )
        if self.empty.all():
            raise InputError("The triangle has no amounts. Check the range.", self.cell(0, 0))

    @property
    def shape(self) -> tuple[int, int]:
        return self.values.shape[0], self.values.shape[1]

    @cached_property
    def observed(self) -> Bools:
        return ~np.isnan(self.values)

    @cached_property
    def empty(self) -> Bools:
        """The origins with no amounts at all."""
        return np.asarray(~self.observed.any(axis=1))

    @cached_property
    def latest_index(self) -> Ints:
        """The column of each origin's last observed cell; an empty one's is between its peers'."""
        last, known = self.shape[1] - 1, np.flatnonzero(~self.empty)
        index = last - np.argmax(self.observed[known, ::-1], axis=1)
        between = np.interp(np.arange(self.shape[0]), known, index, left=last, right=0)
        return np.ceil(between.round(6)).astype(int)

    @cached_property
    def latest(self) -> Floats:
        """Each origin's last observed amount, or 0 if it has none."""
        return sealed(np.nan_to_num(self.values[np.arange(self.shape[0]), self.latest_index]))

    @cached_property
    def ages_per_origin(self) -> int:
        """By how many columns an origin usually leads the next: 4 for years by quarters."""
        leads = -np.diff(self.latest_index)[self.future[:-1, -1]]
        return max(int(np.percentile(leads, 50, method="lower")), 1) if len(leads) else 1

    @cached_property
    def future(self) -> Bools:
        """The cells after each origin's latest age."""
        return np.arange(self.shape[1]) > self.latest_index[:, None]

    @cached_property
    def increments(self) -> Floats:
        """The amount of each period; NaN unless the cell and the one before it are observed."""
        return sealed(np.diff(self.values, axis=1, prepend=0.0))

    @cached_property
    def looks_incremental(self) -> bool:
        """Whether there is strong evidence that these are each period's amounts, not totals.

        Cumulative amounts settle with age, whereas increments keep falling away.

        >>> Triangle([[90, 50, 20], [80, 60, None], [70, None, None]]).looks_incremental
        True
        """
        before, after = positive_steps(self.values)
        sharp_falls = int(np.sum(after < SHARP_FALL * before))
        settled = int(np.sum(after <= 1.1 * before)) - sharp_falls
        if sharp_falls >= max(2 * settled + 3, 0.3 * len(before)):
            return True
        # Increments may instead fall gently, and end far below their peak.
        faded = self.latest < 0.5 * np.fmax.reduce(self.values, axis=1)
        many = faded.sum() >= max(5, len(faded) / 3)
        falls, level = np.sum(after < before), np.sum(after == before)
        return bool(many and falls >= 0.4 * len(before) and level <= 0.05 * len(before))

    def but(self, **changes: Any) -> Triangle:
        """The same amounts with another ``kind``, ``notes`` or spelling of the ``origins``."""
        twin = copy.copy(self)
        vars(twin).update(changes)
        return twin

    def cell(self, row: int, column: int) -> Cell | None:
        """The spreadsheet cell that a value was read from, if it was read from one."""
        if self.source is None or self.source.rows[row, column] < 0:
            return None
        at = row, column
        return Cell(self.source.sheet, int(self.source.rows[at]), int(self.source.columns[at]))

    def describe(self, row: int, column: int, *, cell: bool = True) -> str:
        """A cell in words, for a message: ``origin 2020 at age 12 (Motor!C5)``."""
        place = self.cell(row, column) if cell else None
        words = f"origin {self.origins[row]} at age {self.ages[column]:g}"
        return f"{words} ({place})" if place else words

    def to_frame(self) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame(self.values, index=list(self.origins), columns=list(self.ages))

    def __repr__(self) -> str:
        return (
            f"<Triangle: {self.kind}, origins {self.origins[0]} to {self.origins[-1]}, "
            f"ages {self.ages[0]:g} to {self.ages[-1]:g}>"
        )


def as_triangle(data: Triangle | ArrayLike) -> Triangle:
    """``data`` itself if it is a Triangle, or else a Triangle of its values."""
    return data if isinstance(data, Triangle) else Triangle(data)


def positive_steps(values: Floats) -> tuple[Floats, Floats]:
    """The amounts before and after each step along a row that starts above zero."""
    before, after = values[:, :-1], values[:, 1:]
    steps = (before > 0) & ~np.isnan(after)
    return before[steps], after[steps]


def _checked_ages(ages: Iterable[float] | None, count: int) -> tuple[float, ...]:
    if ages is None:
        return tuple(range(1, count + 1))
    array = floats(list(ages), "The ages")
    if array.shape != (count,):
        raise InputError(f"There are {array.size} ages for {count} columns. Give one each.")
    if not np.isfinite(array).all() or (np.diff(array) <= 0).any():
        raise InputError("The ages must rise from left to right. Put the earliest age first.")
    return tuple(int(age) if age.is_integer() else age for age in array.tolist())
