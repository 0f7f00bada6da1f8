"""The columns of a large CSV file, gathered compactly from one part of it after another."""

from __future__ import annotations

from itertools import filterfalse
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from reservar_xl.reading.formats.by_columns import no_codes
from reservar_xl.reading.formats.delimited import field_value
from reservar_xl.reading.listings.rows import CodedColumn, says_total
from reservar_xl.reading.region import Value

if TYPE_CHECKING:
    import pandas as pd

CLOCK = r"[ T:]\s*\d\d?:\d\d.*$"
_MIXER = np.uint64(0x9E3779B97F4A7C15)
_MOST_TOTALS = 50


class LongName(Exception):
    """A name is not as short, or as plain a number, as the first rows suggested."""


class Gatherer:
    """Keeps nothing. ``dtype`` and ``blanks`` tell pandas how to read the column."""

    dtype: Any = None
    blanks: tuple[str, ...] = ("",)

    def take(self, entries: pd.Series[Any]) -> None:
        pass

    def column(self, heading: str) -> CodedColumn:
        raise NotImplementedError


class Entries(Gatherer):
    """A column with few distinct entries. Dates lose their times of day."""

    def __init__(self, has_clock: bool = False, as_text: bool = False) -> None:
        self.has_clock, self.dtype = has_clock, "category" if as_text else None
        self.places: dict[Value, int] = {None: -1}
        self.known: dict[object, int] = {}
        self.codes: list[NDArray[np.int32]] = []

    def take(self, entries: pd.Series[Any]) -> None:
        if self.has_clock and entries.dtype.kind not in "iufb":
            entries = entries.str.replace(CLOCK, "", regex=True)
        self.codes.append(self._coded(entries))

    def _coded(self, entries: pd.Series[Any]) -> NDArray[np.int32]:
        codes, distinct = entries.factorize()
        raws = np.asarray(distinct, dtype=object).tolist()
        for raw in filterfalse(self.known.__contains__, raws):
            value = float(raw) if type(raw) in (int, float) else field_value(str(raw))
            self.known[raw] = self.places.setdefault(value, len(self.places) - 1)
        return np.array([*map(self.known.__getitem__, raws), -1], dtype=np.int32)[codes]

    def column(self, heading: str) -> CodedColumn:
        return CodedColumn(heading, _whole(self.codes), list(self.places)[1:])


class Numbers(Entries):
    """Amounts. Those that are not plainly written stay as text."""

    blanks = ("", "NA", "N/A", "NULL", "null", "NaN")

    def __init__(self, decimal: str) -> None:
        super().__init__()
        self.point, self.group = (",", ".") if decimal == "comma" else (".", ",")
        self.numbers: list[NDArray[Any]] = []

    def take(self, entries: pd.Series[Any]) -> None:
        if entries.dtype.kind in "iuf" and not np.isinf(entries.to_numpy()).any():
            self.numbers.append(entries.to_numpy(dtype=float, copy=True))
            self.codes.append(no_codes(len(entries)))
            return
        texts = entries.astype("string").str.strip()
        pattern = rf"-?[$£€]?(\d+|[1-9]\d{{0,2}}([{self.group}]\d{{3}})+)([{self.point}]\d+)?"
        is_plain = texts.str.fullmatch(pattern).fillna(False).to_numpy(dtype=bool)
        digits = texts.where(is_plain).str.replace(f"[$£€{self.group}]", "", regex=True)
        numbers = digits.str.replace(self.point, ".", regex=False).astype("Float64")
        self.numbers.append(numbers.to_numpy(dtype=float, na_value=np.nan))
        self.codes.append(self._coded(texts.where(~is_plain)))

    def column(self, heading: str) -> CodedColumn:
        numbers, values = _whole(self.numbers), list(self.places)[1:]
        codes = _whole(self.codes) if values else no_codes(len(numbers))
        return CodedColumn(heading, codes, values, numbers)


class Serials(Gatherer):
    """Claim numbers that are whole numbers, and so are their own codes."""

    def __init__(self) -> None:
        self.codes: list[NDArray[np.int32]] = []

    def take(self, entries: pd.Series[Any]) -> None:
        if entries.dtype.kind not in "if":
            raise LongName
        numbers = np.nan_to_num(entries.to_numpy(), nan=-1, posinf=-2)
        if numbers.min() < -1 or numbers.max() >= 2**30:
            raise LongName
        self.codes.append(numbers.astype(np.int32))
        if (self.codes[-1] != numbers).any():
            raise LongName

    def column(self, heading: str) -> CodedColumn:
        return CodedColumn(heading, _whole(self.codes), [])


class Names(Gatherer):
    """Claim numbers and the like, of which only the equalities matter.

    Each is kept as a 64-bit hash: two of a million share one in about 1 file of 40 million.
    With a ``width`` they are read as bytes, which is several times quicker than as strings.
    """

    blanks = ()

    def __init__(self, width: int | None) -> None:
        self.dtype = f"S{-(-width // 8) * 8}" if width else object
        self.keys: list[NDArray[np.uint64]] = []
        self.totals: list[int] = []
        self.count = 0

    def take(self, entries: pd.Series[Any]) -> None:
        import pandas as pd

        if self.dtype is object:
            texts = entries.fillna("").astype(str).str.strip().to_numpy(dtype=object)
            keys = np.where(texts == "", 0, pd.util.hash_array(texts, categorize=False))
            worded = np.flatnonzero([each[-1:].isalpha() for each in texts])
        else:
            texts = np.ascontiguousarray(entries.to_numpy(), dtype=self.dtype)
            if texts.view(np.uint8)[texts.itemsize - 1 :: texts.itemsize].any():
                raise LongName
            letters = texts.view(np.uint8).reshape(len(texts), -1)
            if (letters == ord(" ")).any():
                texts = np.strings.rstrip(texts)
                letters = texts.view(np.uint8).reshape(len(texts), -1)
            keys = np.zeros(len(texts), dtype=np.uint64)
            for word in letters.view(np.uint64).T:
                keys = (keys ^ word) * _MIXER
                keys ^= keys >> np.uint64(29)
            worded = np.flatnonzero((letters[:, 2] > ord("9")) & (letters[:, 4] > ord("9")))
        for at in worded[-_MOST_TOTALS:].tolist():
            text = texts[at] if isinstance(texts[at], str) else texts[at].decode(errors="replace")
            self.totals += [self.count + at] * says_total(text)
        self.keys.append(keys)
        self.count += len(keys)

    def column(self, heading: str) -> CodedColumn:
        keys = _whole(self.keys)
        codes = _numbered(keys)
        codes[keys == 0] = -1
        codes[self.totals] = 0
        return CodedColumn(heading, codes, ["Total"])


def _numbered(keys: NDArray[np.uint64]) -> NDArray[np.int32]:
    """A number from 1 for each distinct hash.

    Sorting the hashes' leading bits with the rows' numbers takes half as long as a hash table.
    """
    bits = np.uint64(len(keys).bit_length())
    packed = keys >> bits
    packed <<= bits
    packed |= np.arange(len(keys), dtype=np.uint32)
    packed.sort()
    order = packed.astype(np.uint32) & np.uint32((1 << int(bits)) - 1)
    packed >>= bits
    ordered = keys.take(order)
    changes = ordered[1:] != ordered[:-1]
    for at in np.flatnonzero(changes & (packed[1:] == packed[:-1])).tolist():  # the rest differs
        alike = slice(packed.searchsorted(packed[at]), packed.searchsorted(packed[at], "right"))
        order[alike] = order[alike][np.argsort(keys[order[alike]])]
        changes[alike.start : alike.stop - 1] = np.diff(keys[order[alike]]) != 0
    codes = np.empty(len(keys), dtype=np.int32)
    codes[order] = np.cumsum(np.append(True, changes), dtype=np.int32)
    return codes


def _whole(parts: list[NDArray[Any]]) -> NDArray[Any]:
    """The parts joined, and let go."""
    joined = np.concatenate(parts)
    parts.clear()
    return joined
