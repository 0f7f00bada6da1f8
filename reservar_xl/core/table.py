"""A table of results, stated once and rendered wherever it is shown.

``to_frame`` and ``to_json`` are here. The others are ``report.writers.terminal.to_terminal``,
``excel.formulas.spill.to_spill`` and, for a sheet, ``Layout.add``.

>>> table = Table("Origin", [2023, "Total"], keyed({"reserve": [5.0, 5.0], "cv": [0.2, 0.2]}))
>>> [(column.heading, column.unit) for column in table.fields]
[('Reserve', 'amount'), ('CV', '0.0%')]
>>> to_json(table.pick("reserve"))
{'origins': [2023], 'reserve': [5.0], 'total_reserve': 5.0}
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from reservar_xl.core.arrays import TOTAL, Label
from reservar_xl.core.options import chosen

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

# A unit is one of these, or any other of Excel's number formats.
AMOUNT = "amount"  # The amounts of a table share their decimals.
SIZED = "sized"  # Each figure has the decimals that suit its own size.
TEXT = "text"
COUNT = "#,##0"
SHARE = "0.0%"
FINE_SHARE = "0.00%"

Plot = Callable[["Axes | None"], "Axes"]
Values = Sequence[Any] | NDArray[Any]
# The heading and unit of a column, by its key.
Described = Mapping[str, tuple[str, str]]
_USUAL: Described = {
    "se": ("Prediction error", AMOUNT),
    "cv": ("CV", SHARE),
    "estimate": ("Point estimate", AMOUNT),
}


@dataclass(frozen=True, eq=False)
class Column:
    """People read the ``heading``, and programs the ``key``, which is the heading unless given.

    NaN and None are blanks, and ``infinite`` may give words to show for infinity.
    """

    heading: Label
    values: Values
    unit: str = AMOUNT
    key: str = ""
    infinite: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "key", self.key or str(self.heading))

    def cells(self) -> list[Any]:
        """The values as plain Python, with None for a blank."""
        values = self.values
        if (
            isinstance(values, np.ndarray)
            and values.dtype.kind in "iuf"
            and np.isfinite(values).all()
        ):
            return list(values.tolist())
        return [self._cell(e.item() if isinstance(e, np.generic) else e) for e in self.values]

    def _cell(self, value: object) -> object:
        if not isinstance(value, float) or math.isfinite(value):
            return value
        return None if math.isnan(value) else self.infinite or value


@dataclass(frozen=True, eq=False)
class Table:
    """Labelled rows. A last row labelled "Total" is set off.

    Parameters:
        corner: The heading of the labels.
        labels: The rows' labels.
        fields: The columns.
        title: The table's title.
        scale: The figures whose size decides the amounts' decimals: by default, all of them.
        key: The name by which a formula asks for the table, if one does.
        plotted: The keys of the columns that a bar chart shows: by default, the first few.
    """

    corner: str
    labels: Sequence[Any]
    fields: Sequence[Column]
    title: str = ""
    scale: Values | None = None
    key: str = ""
    plotted: Sequence[str] = ()

    @property
    def keys(self) -> list[str]:
        return [column.key for column in self.fields]

    headings = keys  # as formulas and frames head the columns

    @property
    def columns(self) -> dict[str, Any]:
        """Each column's values, by its key."""
        return {column.key: column.values for column in self.fields}

    @property
    def rows(self) -> dict[Any, dict[str, Any]]:
        """The values by the label of their row, then by the key of their column."""
        return self._by_label(zip_longest(*self.columns.values()))

    @property
    def has_total(self) -> bool:
        return len(self.labels) > 0 and self.labels[-1] == TOTAL

    def __getitem__(self, key: str) -> Column:
        return {column.key: column for column in self.fields}[key]

    def pick(self, *keys: str) -> Table:
        """The columns with these keys, in this order. Any that the table lacks is passed over."""
        return replace(self, fields=[self[key] for key in keys if key in self.keys])

    def plus(self, *columns: Column) -> Table:
        return replace(self, fields=[*self.fields, *columns])

    def body(self) -> list[list[Any]]:
        """The cells row by row, without labels or headings."""
        return [list(row) for row in zip_longest(*(each.cells() for each in self.fields))]

    def cells(self) -> dict[Any, dict[str, Any]]:
        """``rows`` as they are shown."""
        return self._by_label(self.body())

    def _repr_html_(self) -> str:
        from reservar_xl.core.display.html import to_html

        return to_html(self, self.title)

    def _by_label(self, rows: Iterable[Sequence[Any]]) -> dict[Any, dict[str, Any]]:
        pairs = zip(self.labels, rows, strict=True)
        return {label: dict(zip(self.keys, row, strict=True)) for label, row in pairs}


class Tabulated:
    """A result that states its main ``table``, from which it is shown everywhere."""

    def table(self) -> Table:
        raise NotImplementedError

    def tables(self) -> dict[str, Table]:
        """Every table of the result by name, the main one first."""
        return {"summary": self.table()}

    def summary(self) -> pd.DataFrame:
        """The main table as a DataFrame. One by origin ends in the row "Total"."""
        return to_frame(self.table())

    def plot(self, kind: str | None = None, *, ax: Axes | None = None) -> Axes:
        """A picture of the result, on new axes or on ``ax``. This needs matplotlib.

        Simulations show their "total", and can show their "origins". A fit shows its "origins",
        and a study's results can also show their "payments". The name of any of ``tables()``
        gives a bar chart of that table's main columns.
        """
        from reservar_xl.core.display.plots import bars

        own = self._plots()
        if own and (kind is None or kind in own):
            return own[kind or next(iter(own))](ax)
        tables = self.tables()
        name = chosen(kind or next(iter(tables)), [*own, *tables], "kind of plot", exactly=True)
        table, is_main = tables[name], name == next(iter(tables))
        untitled = self._caption() if is_main else name.replace("_", " ").capitalize()
        return bars(ax, replace(table, title=table.title or untitled))

    def _plots(self) -> dict[str, Plot]:
        """The pictures that are the result's own, the usual one first."""
        return {}

    def _caption(self) -> str:
        about = (type(self).__doc__ or "").partition("\n")[0].partition(". ")[0]
        return self.table().title or about.rstrip(".")

    def _repr_html_(self) -> str:
        from reservar_xl.core.display.html import to_html

        said = (getattr(self, name, ()) for name in ("warnings", "notes"))
        return to_html(self.table(), self._caption(), *said)


def keyed(
    figures: Mapping[str, Values], described: Described | None = None, unit: str = AMOUNT
) -> list[Column]:
    """A column for each key. One that is not ``described`` has this unit, and its key in words."""
    known, columns = {**_USUAL, **(described or {})}, []
    for key, values in figures.items():
        words = key.replace("_se", " error") if key.endswith("_se") else key
        heading, own = known.get(key, (words.replace("_", " ").capitalize(), unit))
        columns.append(Column(heading, values, own, key))
    return columns


def across(headings: Iterable[Label], columns: Iterable[Any], unit: str = AMOUNT) -> list[Column]:
    """Columns of one unit."""
    return [Column(*pair, unit) for pair in zip(headings, columns, strict=True)]


def by_key(rows: Iterable[Mapping[str, Any]]) -> dict[str, list[Any]]:
    """Rows with the same keys, as columns."""
    rows = list(rows)
    return {key: [row[key] for row in rows] for key in rows[0]} if rows else {}


def origin_table(
    figures: Mapping[str, Values], origins: Sequence[Label], described: Described | None = None
) -> Table:
    """The uniform table of results: a row per origin, then "Total". Reserves set its decimals."""
    columns = keyed(figures, described)
    return Table("Origin", [*origins, TOTAL], columns, scale=figures.get("reserve"))


def amount_unit(values: ArrayLike, digits: int = 5) -> str:
    """Thousands separators, and the decimals that show the largest value to ``digits`` digits.

    >>> amount_unit([18_680_856, 0]), amount_unit([18.68])
    ('#,##0', '#,##0.000')
    """
    sizes = np.abs(np.asarray(values, dtype=float))
    largest = sizes[np.isfinite(sizes)].max(initial=0)
    decimals = max(0, digits - 1 - math.floor(math.log10(largest))) if largest else 0
    if decimals > 10 or largest >= 1e18:
        return "0.000E+00"
    return "#,##0" + ("." + "0" * decimals if decimals else "")


def to_frame(table: Table) -> pd.DataFrame:
    """The columns under their keys. The index is named after the corner."""
    import pandas as pd

    kind = object if table.has_total else None
    index = pd.Index(list(table.labels), dtype=kind, name=table.corner.lower())
    return pd.DataFrame(table.columns, index=index)


def to_json(table: Table, labels: str = "") -> dict[str, Any]:
    """The labels, under ``labels`` or the corner's plural, and then a list for each column.

    A total row is given apart, as ``total_`` and each key. JSON has no infinity, which is null.
    """
    end = -1 if table.has_total else None
    cells = {
        column.key: [None if each in (math.inf, -math.inf) else each for each in column.cells()]
        for column in table.fields
    }
    return {
        labels or f"{table.corner.lower()}s": list(table.labels[:end]),
        **{key: values[:end] for key, values in cells.items()},
        **{f"total_{key}": values[-1] for key, values in cells.items() if end},
    }
