"""A table of results, stated once and rendered by each door.

``to_frame`` and ``to_json`` are here. The others are ``report.writers.terminal.to_terminal``,
``excel.formulas.spill.to_spill`` and, for a sheet, ``Layout.add``.

>>> table = Table("Origin", [2023, "Total"], keyed({"reserve": [5.0, 5.0], "cv": [0.2, 0.2]}))
>>> [(column.heading, column.unit) for column in table.columns]
[('Reserve', 'amount'), ('CV', '0.0%')]
>>> to_json(table.pick("reserve"))
{'origins': [2023], 'reserve': [5.0], 'total_reserve': 5.0}
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from reservar_xl.core.arrays import TOTAL, Label

if TYPE_CHECKING:
    import pandas as pd

# A unit is one of these, or any other of Excel's number formats.
AMOUNT = "amount"  # The amounts of a table share their decimals.
SIZED = "sized"  # Each figure has the decimals that suit its own size.
TEXT = "text"
COUNT = "#,##0"
SHARE = "0.0%"
FINE_SHARE = "0.00%"

Values = Sequence[Any] | NDArray[Any]
# The heading and unit of a column, by its key.
Described = Mapping[str, tuple[str, str]]
_USUAL: Described = {"se": ("Prediction error", AMOUNT), "cv": ("CV", SHARE)}


@dataclass(frozen=True, eq=False)
class Column:
    """People read the ``heading``, and programs the ``key``, which is the heading unless given.

    NaN and None are blanks, and a word may stand in for a figure.
    """

    heading: Label
    values: Values
    unit: str = AMOUNT
    key: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "key", self.key or str(self.heading))

    def cells(self) -> list[Any]:
        """The values as plain Python, with None for a blank."""
        plain = (each.item() if isinstance(each, np.generic) else each for each in self.values)
        return [None if isinstance(each, float) and math.isnan(each) else each for each in plain]


@dataclass(frozen=True, eq=False)
class Table:
    """Labelled rows. ``corner`` heads the labels, and a last row labelled "Total" is set off.

    ``scale`` holds the figures whose size decides the amounts' decimals: by default, all of them.
    """

    corner: str
    labels: Sequence[Any]
    columns: Sequence[Column]
    title: str = ""
    scale: Values | None = None

    @property
    def keys(self) -> list[str]:
        return [column.key for column in self.columns]

    @property
    def has_total(self) -> bool:
        return len(self.labels) > 0 and self.labels[-1] == TOTAL

    def __getitem__(self, key: str) -> Column:
        return {column.key: column for column in self.columns}[key]

    def pick(self, *keys: str) -> Table:
        """The columns with these keys, in this order. Any that the table lacks is passed over."""
        return replace(self, columns=[self[key] for key in keys if key in self.keys])

    def plus(self, *columns: Column) -> Table:
        return replace(self, columns=[*self.columns, *columns])

    def body(self) -> list[list[Any]]:
        """The cells row by row, without labels or headings."""
        return [list(row) for row in zip(*(each.cells() for each in self.columns), strict=True)]

    def cells(self) -> dict[Any, dict[str, Any]]:
        """The cells by the label of their row, then by the key of their column."""
        rows = zip(self.labels, self.body(), strict=True)
        return {label: dict(zip(self.keys, row, strict=True)) for label, row in rows}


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


def to_frame(table: Table) -> pd.DataFrame:
    """The columns under their keys. The index is named after the corner."""
    import pandas as pd

    kind = object if table.has_total else None
    index = pd.Index(list(table.labels), dtype=kind, name=table.corner.lower())
    return pd.DataFrame({column.key: column.values for column in table.columns}, index=index)


def to_json(table: Table, labels: str = "") -> dict[str, Any]:
    """The labels, under ``labels`` or the corner's plural, and then a list for each column.

    A total row is given apart, as ``total_`` and each key.
    """
    end = len(table.labels) - table.has_total
    cells = {column.key: column.cells() for column in table.columns}
    return {
        labels or f"{table.corner.lower()}s": list(table.labels[:end]),
        **{key: values[:end] for key, values in cells.items()},
        **{f"total_{key}": values[-1] for key, values in cells.items() if table.has_total},
    }
