"""A table held by columns, in arrays, so that millions of rows cost little."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reservar_xl.core.arrays import Bools, Floats, Ints
from reservar_xl.core.cell import Cell
from reservar_xl.core.errors import InputError, suggestion
from reservar_xl.core.options import shown
from reservar_xl.reading.convert.amounts import as_label, is_number
from reservar_xl.reading.region import CellError, Region, Value
from reservar_xl.reading.vocabulary import plain, words

NOT_AVAILABLE = frozenset(["n/a", "na", "n.a.", "nan", "nat", "null", "none", ".", "-", "\\n"])
_SAMPLE = 120


@dataclass(frozen=True, eq=False)
class CodedColumn:
    """Each row's place among the distinct ``values``, or -1 for a blank.

    A large file's amounts are in ``numbers``, and only its other entries in ``values``. Its claim
    numbers are not kept: their codes run on past the end of ``values``.
    """

    heading: str
    codes: NDArray[np.int32]
    values: Sequence[Value]
    numbers: Floats | None = None

    @classmethod
    def of(cls, heading: str, cells: Iterable[Value]) -> "CodedColumn":
        places: dict[Value, int] = {None: -1}
        codes = [places.setdefault(each, len(places) - 1) for each in cells]
        return cls(heading, np.array(codes, dtype=np.int32), list(places)[1:])

    def __getitem__(self, row: int) -> Value:
        code = self.codes[row]
        if code >= 0:
            return self.values[code] if code < len(self.values) else f"#{code}"
        if self.numbers is None or np.isnan(self.numbers[row]):
            return None
        return float(self.numbers[row])

    @cached_property
    def filled(self) -> Bools:
        known = self.codes >= 0
        return known if self.numbers is None else known | ~np.isnan(self.numbers)

    @cached_property
    def sample(self) -> list[Value]:
        """Entries from all along the column, without those that stand for a blank."""
        rows = np.flatnonzero(self.filled)
        spread = np.arange(_SAMPLE) * 0.6180339887 % 1 * len(rows)
        taken = rows if len(rows) <= _SAMPLE else rows[np.sort(spread.astype(int))]
        return [each for each in map(self.__getitem__, taken.tolist()) if not is_blank(each)]

    def share(self, test: Callable[[Value], object]) -> float:
        """The share of the sample that passes a test."""
        return sum(bool(test(each)) for each in self.sample) / max(len(self.sample), 1)

    @cached_property
    def is_numeric(self) -> bool:
        return self.share(lambda v: is_number(v) or isinstance(v, CellError)) >= 0.5

    def coded(self) -> "CodedColumn":
        """The same column, with its numbers among the values."""
        return self if self.numbers is None else self._coded

    @cached_property
    def _coded(self) -> "CodedColumn":
        import pandas as pd

        assert self.numbers is not None
        codes, distinct = pd.factorize(self.numbers)
        both = np.where(codes >= 0, codes + len(self.values), self.codes).astype(np.int32)
        return CodedColumn(self.heading, both, [*self.values, *distinct.tolist()])

    def mapped(self, results: Sequence[Any], blank: Any, dtype: Any) -> NDArray[Any]:
        """Each row's result, given one for each distinct value."""
        table = np.array([*results, blank], dtype=dtype)
        if self.codes.max(initial=-1) >= len(results):
            return table[np.minimum(self.codes, len(results))]
        return table[self.codes]

    @cached_property
    def labels(self) -> tuple[NDArray[np.int32], list[str]]:
        """Each row's place among the names, or -1. Case, accents and spacing tell none apart."""
        column = self.coded()
        if column.codes.max(initial=-1) >= len(column.values):
            return column.codes, []
        first: dict[str, tuple[int, str]] = {}
        places = [
            first.setdefault(folded(value), (len(first), str(as_label(value))))[0]
            for value in column.values
        ]
        return column.mapped(places, -1, np.int32), [name for _, name in first.values()]

    @property
    def distinct(self) -> int:
        return int(self.labels[0].max(initial=-1)) + 1


@dataclass(frozen=True, eq=False)
class Rows:
    """``cells`` starts at the headings, and ``places`` counts each row's distance from them.

    ``kept`` holds what has been worked out from the rows, since each triangle asks for it again.
    For a column made of several, ``sources`` has the one that each entry came from.
    """

    cells: Region
    columns: Sequence[CodedColumn]
    places: Ints | range
    kept: dict[object, Any] = field(default_factory=dict)
    sources: Mapping[int, Ints] = field(default_factory=dict)

    @classmethod
    def of(cls, cells: Region) -> "Rows":
        """The rows under a region's first, without blank ones and repeats of the headings."""
        headings = cells.row(0)
        lines = {at: cells.row(at) for at in cells.filled_rows()[1:]}
        lines = {at: line for at, line in lines.items() if line != headings}
        entries = zip(*lines.values(), strict=True) if lines else [()] * cells.width
        columns = [
            CodedColumn.of(shown(h), each) for h, each in zip(headings, entries, strict=True)
        ]
        return cls(cells, columns, np.array(list(lines), dtype=int))

    def __len__(self) -> int:
        return len(self.places)

    def __getitem__(self, column: int) -> CodedColumn:
        return self.columns[column]

    def within(self, region: Region) -> "Rows":
        """These rows, if a range takes them all in."""
        cells, end = self.cells, region.top + region.height
        across = region.left <= cells.left <= region.left + region.width - cells.width
        if not (across and region.top <= cells.top and end >= cells.top + cells.height):
            raise InputError(
                f"A listing of this size is read whole, and {region} is only part of {cells}. "
                "Give no range, and choose rows with 'where' or 'valuation'."
            )
        return self

    def cell(self, row: int | None, column: int = 0) -> Cell:
        """The cell of an entry, or with None that of the heading."""
        if row is not None and column in self.sources:
            column = int(self.sources[column][row])
        return self.cells.cell(0 if row is None else int(self.places[row]), column)

    def numbered(self, rows: Iterable[int]) -> tuple[int, ...]:
        """The rows' numbers on the sheet."""
        return tuple(self.cell(each).row + 1 for each in rows)

    def find(self, heading: str) -> int | None:
        same = (
            at for at, each in enumerate(self.columns) if folded(each.heading) == folded(heading)
        )
        return next(same, None)

    def needed(self, heading: str) -> int:
        found = self.find(heading)
        if found is None:
            known = [each.heading for each in self.columns]
            raise InputError(
                f"There is no column '{heading}'. {suggestion(heading, known)}", self.cell(None)
            )
        return found


def folded(value: Value) -> str:
    """What is the same for every spelling of a name.

    >>> folded("Santé ") == folded("SANTE") == folded("SantÃ©"), folded("A+") == folded("A-")
    (True, False)
    """
    text = str(as_label(value))
    signs = "".join(re.findall(r"[<>+=%]|-$|(?<=\d)[.-](?=\d)", text))
    return plain(text).replace(" ", "") + signs or text


def is_blank(value: Value) -> bool:
    return value is None or (isinstance(value, str) and value.lower() in NOT_AVAILABLE)


def says_total(value: Value) -> bool:
    """Whether an entry is such as "Total", "Grand total" or "2019 Total"."""
    if not isinstance(value, str):
        return False
    text = plain(value)
    return bool(words("tables", "total").search(text) or words("tables", "sum").fullmatch(text))


def joined(*codes: NDArray[Any]) -> NDArray[np.int64]:
    """One whole number for each combination of codes."""
    key = np.zeros(len(codes[0]), dtype=np.int64)
    for each in codes:
        size = int(each.max(initial=0)) + 3
        if int(key.max(initial=0)) * size >= 2**62:
            key = np.unique(key, return_inverse=True)[1]
        key *= size
        key += each
        key += 2
    return key


def count_distinct(*codes: NDArray[Any]) -> int:
    key = np.sort(joined(*codes))
    return int(np.count_nonzero(key[1:] != key[:-1])) + bool(len(key))
