"""A cumulative claims triangle that knows which of its cells are observed."""

from __future__ import annotations

import copy
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, Unpack

import numpy as np
from numpy.typing import ArrayLike

from reservar_xl.core.arrays import (
    Bools,
    Floats,
    Ints,
    Label,
    Numbers,
    floats,
    frame_labels,
    origin_labels,
    per_origin,
    sealed,
)
from reservar_xl.core.calendar.calendar import Calendar
from reservar_xl.core.calendar.dating import Dating, DatingKeywords
from reservar_xl.core.calendar.settling import settle
from reservar_xl.core.cell import Cell
from reservar_xl.core.claim_histories import LazyHistories
from reservar_xl.core.errors import InputError, ModelError
from reservar_xl.core.frames import are_years, wide
from reservar_xl.core.increments import look_incremental
from reservar_xl.core.options import chosen, words
from reservar_xl.core.reshaping import ages as ages_of
from reservar_xl.core.reshaping import chainladder
from reservar_xl.core.source import Source as Source
from reservar_xl.core.table import Table, across

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

Kind = Literal["paid", "incurred"]
KINDS = words(Kind)
CountKind = Literal["reported counts", "closed counts", "open counts"]
COUNT_KINDS: tuple[CountKind, ...] = words(CountKind)
DataKind: TypeAlias = Kind | CountKind
MAX_PERIODS = 600
MAX_AMOUNT = 1e30


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Triangle:
    """Cumulative amounts, oldest origin first, with NaN where nothing is observed.

    The ``calendar`` follows from the labels, unless options override it. At an interim close
    ``values`` hold the full periods only, and ``interim`` the amounts at the valuation date.
    ``later_ages`` are headed in the sheet, but no origin has reached them. The paid triangle of a
    listing has its claims' ``histories``.

    Parameters:
        values: An array, nested lists with None for a blank, or a DataFrame: origins by ages, or
            long with the three columns origin, age and amount.
        ages: The columns' ages: by default a DataFrame's headings, or else 1, 2, 3.
        kind: Whether a projection is unpaid claims or IBNR follows from this. Numbers of claims
            are "reported counts", "closed counts" or "open counts".
        source: The cells that the amounts were read from.
        calendar: The calendar of another triangle with these origins and ages.
        interim: The amounts at that calendar's interim close.

    >>> paid = Triangle([[100, 150], [120, None]], origins=[2020, 2021])
    >>> paid.latest, str(paid.calendar.valuation_date)
    (array([150., 120.]), '2021-12-31')
    >>> june = Triangle([[100, 150], [60, None]], [2020, 2021], valuation_date="2021-06-30")
    >>> june.values.tolist(), june.latest, june.calendar.latest_ages
    ([[100.0], [nan]], array([150.,  60.]), array([18.,  6.]))
    """

    values: Floats
    origins: tuple[Label, ...]
    ages: tuple[float, ...]
    calendar: Calendar
    interim: Floats | None
    later_ages: tuple[float, ...]
    kind: DataKind
    source: Source | None
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    histories: LazyHistories | None

    def __init__(
        self,
        values: Numbers,
        origins: Iterable[object] | None = None,
        ages: Iterable[float] | None = None,
        *,
        kind: DataKind = "paid",
        source: Source | None = None,
        notes: Iterable[str] = (),
        warnings: Iterable[str] = (),
        calendar: Calendar | None = None,
        interim: ArrayLike | None = None,
        **dating: Unpack[DatingKeywords],
    ) -> None:
        if chainladder.is_peers(values):
            raise InputError(
                "This is a triangle of chainladder's. Convert it, and say what it holds: "
                "rx.Triangle.from_chainladder(triangle, kind='paid')."
            )
        values = wide(values)
        headings = ages_of.frame_ages(values) if ages is None else None
        array = floats(values, "A triangle")
        if array.ndim != 2 or array.size == 0:
            raise InputError("A triangle needs one row per origin and one column per age.")
        if max(array.shape) > MAX_PERIODS:
            raise InputError(
                f"The triangle has {array.shape[0]:,} origins and {array.shape[1]:,} ages, and "
                f"the limit is {MAX_PERIODS} of each. Group it into longer periods."
            )
        if origins is None and not hasattr(values, "columns") and are_years(array[:, 0]):
            raise InputError(
                "The first column holds years, not amounts. Leave it out, and give the years as "
                "the origins: Triangle(amounts, origins=years)."
            )
        kind = chosen(kind, (*KINDS, *COUNT_KINDS), "kind of triangle")
        if origins is None and hasattr(values, "columns"):
            origins = frame_labels(getattr(values, "index", ()))
        vars(self).update(
            values=array,
            origins=origin_labels(origins, array.shape[0]),
            ages=ages_of.checked_ages(frame_labels(headings) if headings else ages, array.shape[1]),
            _headed=bool(headings),
            kind=kind,
            source=source,
            notes=tuple(notes),
            warnings=tuple(warnings),
            interim=None,
            later_ages=(),
            histories=None,
        )
        self._check_cells()
        if calendar is None and interim is None:
            self._settle(headings or self.ages, Dating.of(dating))
        else:
            self._carry(calendar, interim, dating)

    def _settle(self, headings: tuple[float, ...], dating: Dating) -> None:
        calendar, close = settle(self.observed, self.origins, headings, dating, self.cell)
        vars(self).update(
            calendar=calendar, interim=None, warnings=(*self.warnings, *calendar.doubts)
        )
        if close is None:
            return
        rows, kept = np.arange(self.shape[0]), close.columns
        full = np.where(close.cells, np.nan, self.values)[:, kept]
        last = self.shape[1] - 1 - np.argmax(self.observed[:, ::-1], axis=1)
        source = self.source and self.source.closed(close.cells, kept, (rows, last))
        ages = tuple(headings[column] for column in kept)
        interim = sealed(self.values[rows, last])
        vars(self).update(values=sealed(full), ages=ages, interim=interim, source=source)
        self._forget()

    def _carry(self, calendar: Calendar | None, interim: ArrayLike | None, dating: object) -> None:
        if (
            calendar is None
            or dating
            or calendar.times.shape != self.shape
            or (interim is None) == calendar.is_interim
        ):
            raise InputError(
                "'calendar' must be that of a triangle with these origins and ages, with 'interim' "
                "amounts if it has an interim close. Leave both out to follow the labels."
            )
        if interim is not None:
            interim = per_origin(interim, self.origins, "the interim amounts", blanks=True)
        vars(self).update(calendar=calendar, interim=interim)

    def _forget(self) -> None:
        for name, member in vars(Triangle).items():
            if isinstance(member, cached_property):
                vars(self).pop(name, None)

    def _check_cells(self) -> None:
        size = np.abs(self.values)
        unreal = (size > MAX_AMOUNT) | ((size > 0) & (size < 1 / MAX_AMOUNT))
        if unreal.any():
            row, column = np.argwhere(unreal)[0]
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

    @property
    def is_counts(self) -> bool:
        """Whether these are numbers of claims, and not amounts."""
        return self.kind in COUNT_KINDS

    @cached_property
    def observed(self) -> Bools:
        return ~np.isnan(self.values)

    @cached_property
    def empty(self) -> Bools:
        """The origins with no amounts at all."""
        blank = np.asarray(~self.observed.any(axis=1))
        return blank if self.interim is None else blank & np.isnan(self.interim)

    @cached_property
    def latest_index(self) -> Ints:
        """The column of each origin's last observed cell; an empty one's is the calendar's.

        An interim amount has no column, so whatever would project it from one is refused here.
        """
        self.refuse_interim("This calculation")
        index = self.shape[1] - 1 - np.argmax(self.observed[:, ::-1], axis=1)
        if not self.empty.any():
            return index
        due = np.maximum((self.calendar.periods <= 0).sum(axis=1) - 1, 0)
        return np.where(self.empty, due, index)

    @cached_property
    def latest(self) -> Floats:
        """Each origin's last observed amount, at an interim close too, or 0 if it has none."""
        amounts = self.interim
        if amounts is None:
            amounts = self.values[np.arange(self.shape[0]), self.latest_index]
        return sealed(np.where(np.isnan(amounts), 0.0, amounts))

    @property
    def ages_per_origin(self) -> int:
        """The development periods in an origin period: 4 for years by quarters."""
        return max(round(self.calendar.origin_months / self.calendar.period_months), 1)

    @property
    def age_unit(self) -> float:
        """The months in one unit of the ``ages``: 12 if they count years."""
        if len(self.ages) == 1:
            return float(self.calendar.ages[0] / (self.ages[0] or 1))
        return float(np.ptp(self.calendar.ages) / (self.ages[-1] - self.ages[0]))

    @cached_property
    def full_periods(self) -> Triangle:
        """The same origins and ages at the last full diagonal. An origin begun since is empty."""
        if self.interim is None:
            return self
        return self.but(interim=None, calendar=self.calendar.at(self.calendar.last_full))

    @cached_property
    def from_valuation(self) -> Triangle:
        """After an interim close, the latest diagonal alone, at ages that run on from it in whole
        periods: 6, 18, 30 for 12, 24. Projections and cash flows are laid out on these ages."""
        return self if self.interim is None else ages_of.from_valuation(self)

    def numbered(self) -> Triangle:
        """With the ages 1, 2, 3 in place of a DataFrame's headings. The calendar stays."""
        if not vars(self).get("_headed") or self.interim is not None:
            return self
        return self.but(ages=ages_of.checked_ages(None, self.shape[1]), _headed=False)

    def refuse_interim(self, subject: str) -> None:
        """Raise if the latest diagonal follows a short period, which ``subject`` cannot use."""
        if self.interim is not None:
            raise ModelError(
                f"{subject} needs full periods, and the last period is short: "
                f"{self.calendar.short_period}. Leave it out with "
                f"valuation={self.calendar.last_full_name}, or give every valuation at that time "
                "of year.",
                self.latest_cell(0),
            )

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
        return look_incremental(self.values, self.full_periods.latest)

    def but(self, **changes: Any) -> Triangle:
        """A copy with another ``kind``, ``notes``, spelling of the ``origins``, or ``values`` in
        the same cells. It keeps the calendar."""
        twin = copy.copy(self)
        if "values" in changes:
            changes["values"] = floats(changes["values"], "A triangle")
        vars(twin).update(changes)
        twin._forget()
        return twin

    def keeping(self, cells: Bools) -> Triangle:
        """Only these cells of the full periods, valued at the last of them.

        The newest origins and the last ages go if nothing is left of them.
        """
        return ages_of.keeping(self, cells)

    def extended(self, steps: int) -> Triangle:
        """With as many of the ``later_ages`` as it takes to have so many steps from age to age."""
        return ages_of.extended(self, steps)

    def latest_cell(self, row: int) -> Cell | None:
        """The spreadsheet cell of an origin's latest amount, if it was read from one."""
        if self.interim is None:
            return self.cell(row, int(self.latest_index[row]))
        return self.source.interim_cell(row) if self.source else None

    def cell(self, row: int, column: int) -> Cell | None:
        """The spreadsheet cell that a value was read from, if it was read from one."""
        return self.source.cell(row, column) if self.source else None

    def describe(self, row: int, column: int, *, cell: bool = True) -> str:
        """A cell in words, for a message: ``origin 2020 at age 12 (Motor!C5)``."""
        place = self.cell(row, column) if cell else None
        words = f"origin {self.origins[row]} at age {self.ages[column]:g}"
        return f"{words} ({place})" if place else words

    def to_frame(self, long: bool = False) -> pd.DataFrame:
        """Origins by ages or, if ``long``, a row of origin, age and amount for each known cell.

        ``Triangle(frame, kind=...)`` takes either back. Options of the calendar are not in it.

        >>> Triangle([[1, 2], [3, None]], [2024, 2025], [12, 24]).to_frame(long=True)
           origin  age  amount
        0    2024   12     1.0
        1    2024   24     2.0
        2    2025   12     3.0
        """
        import pandas as pd

        values, ages = self.by_age()
        if not long:
            return pd.DataFrame(values, index=list(self.origins), columns=list(ages))
        # An origin with no amounts keeps one blank row, so that it is not lost.
        listed = ~np.isnan(values) | (self.empty[:, None] & (np.arange(len(ages)) == 0))
        cells = [(self.origins[i], ages[j], values[i, j]) for i, j in np.argwhere(listed)]
        return pd.DataFrame(cells, columns=["origin", "age", "amount"])

    @classmethod
    def from_chainladder(
        cls, triangle: Any, kind: DataKind | None = None, *, zeros: bool = False
    ) -> Triangle:
        """One triangle of chainladder-python, cumulative or not, with its dates.

        It is taken as paid, unless its column's name says incurred or you give the ``kind``.
        That library stores a zero as a blank. With ``zeros``, every past blank becomes 0.
        """
        return cls(**chainladder.arguments_from(triangle, kind, zeros))

    def to_chainladder(self) -> Any:
        """A cumulative triangle of chainladder-python, which must be installed."""
        return chainladder.to_peer(self)

    def plot(self, *, ax: Axes | None = None) -> Axes:
        """Each origin's development, on new axes or on ``ax``. This needs matplotlib."""
        from reservar_xl.core.display.plots import development

        values, ages = self.by_age()
        return development(ax, values, self.origins, ages, self.kind)

    def _repr_html_(self) -> str:
        from reservar_xl.core.display.html import to_html

        values, ages = self.by_age()
        table = Table("Origin", self.origins, across((f"{age:g}" for age in ages), values.T))
        return to_html(table, f"Cumulative {self.kind}. {self.calendar}", self.warnings)

    def by_age(self) -> tuple[Floats, tuple[float, ...]]:
        """Every amount under its age. Interim amounts get columns of their own, all in months."""
        return ages_of.by_age(self)

    def __repr__(self) -> str:
        return (
            f"<Triangle: {self.kind}, origins {self.origins[0]} to {self.origins[-1]}, "
            f"ages {self.ages[0]:g} to {self.ages[-1]:g}>"
        )


TriangleLike: TypeAlias = Triangle | Numbers


def as_triangle(data: TriangleLike) -> Triangle:
    """``data`` itself if it is a Triangle, or else a Triangle of its values."""
    return data if isinstance(data, Triangle) else Triangle(data)


def optional_triangle(data: TriangleLike | None) -> Triangle | None:
    return None if data is None else as_triangle(data)
