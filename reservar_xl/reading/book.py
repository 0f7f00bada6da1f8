"""A workbook as the readers see it: sheets of values, and references to parts of them."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from reservar_xl.core.errors import InputError, suggestion
from reservar_xl.reading.region import Region, Value

LAST_ROW, LAST_COLUMN = 1_048_576, 16_384

_CORNER = r"\$?([A-Za-z]{1,3})?\$?([1-9][0-9]{0,6})?"
_REFERENCE = re.compile(rf"(?:('(?:[^']|'')+'|[^'!]+)!)?{_CORNER}(:{_CORNER})?")
_HEADING = r"((?:'.|[^\[\]'])*)"
_TABLE_PART = re.compile(rf"([^\[\]!]+)\[(?:{_HEADING}|\[{_HEADING}\](?::\[{_HEADING}\])?)\]")


@dataclass(frozen=True)
class Address:
    """A rectangle, by its zero-based corner and size, on a sheet if one is named."""

    sheet: str | None
    top: int
    left: int
    height: int
    width: int


def parse_address(text: str) -> Address | None:
    """An A1 reference, or None if the text is not one.

    >>> parse_address("'Motor TPL'!$B$4:L14")
    Address(sheet='Motor TPL', top=3, left=1, height=11, width=11)
    """
    match = _REFERENCE.fullmatch(text.strip().removeprefix("="))
    if not match:
        return None
    sheet, letters, digits, colon, end_letters, end_digits = match.groups()
    if not colon and letters and digits:
        end_letters, end_digits = letters, digits
    if not (letters or digits) or (not letters, not digits) != (not end_letters, not end_digits):
        return None
    top, bottom = sorted((int(digits), int(end_digits))) if digits else (1, LAST_ROW)
    left, right = (
        sorted(map(column_number, (letters, end_letters))) if letters else (1, LAST_COLUMN)
    )
    if bottom > LAST_ROW or right > LAST_COLUMN:
        return None
    if sheet and sheet.startswith("'"):
        sheet = sheet[1:-1].replace("''", "'")
    return Address(sheet, top - 1, left - 1, bottom - top + 1, right - left + 1)


def column_number(letters: str) -> int:
    """The number of a column, counting A as 1."""
    return sum((ord(each) - 64) * 26**place for place, each in enumerate(letters.upper()[::-1]))


class Book(ABC):
    """Sheets are read once, when first asked for.

    ``names`` maps defined names and tables to references; ``hidden`` names the hidden sheets.
    """

    def __init__(
        self,
        title: str,
        sheets: Sequence[str],
        names: Mapping[str, str],
        hidden: Iterable[str] = (),
    ) -> None:
        self.hidden = frozenset(hidden)
        self.title = title
        self.sheets = tuple(sheets)
        self.names = dict(names)
        self._read: dict[str, Region] = {}
        self._titles: dict[str, list[str]] = {}
        for each in self.sheets:
            self._titles.setdefault(each.strip().lower(), []).append(each)

    @abstractmethod
    def _read_sheet(self, name: str) -> Region:
        """Every value of a sheet."""

    def sheet(self, name: str) -> Region:
        """A whole sheet, from A1 to its last value."""
        found = self._titles.get(name.strip().lower())
        if not found:
            raise InputError(f"{self.title} has no sheet '{name}'. {suggestion(name, self.sheets)}")
        name = name if name in found else found[0]
        if name not in self._read:
            cells = self._read_sheet(name)
            height = max(cells.grid, default=-1) + 1
            width = max(map(len, cells.grid.values()), default=0)
            self._read[name] = replace(cells, top=0, left=0, height=height, width=width)
        return self._read[name]

    def first_value(self, name: str) -> Value:
        """A sheet's first value in reading order. A subclass may find it without reading all."""
        return next((value for *_, value in self.sheet(name).filled()), None)

    def is_reference(self, text: str) -> bool:
        """Whether text in an option points at cells: ``2019:12`` and ``Q1`` are values."""
        text = text.strip()
        if "!" in text or text.startswith("=") or self._defined(text, None) is not None:
            return True
        if self._table_part(text):
            return True
        return bool(re.fullmatch(r"\$?[A-Za-z]{1,3}\$?\d+:\$?[A-Za-z]{1,3}\$?\d+", text))

    def region(self, reference: str, sheet: str | None = None) -> Region:
        """The cells of an address, a defined name or a sheet; ``sheet`` is for a bare address."""
        reference = reference.strip().removeprefix("=")
        target = self._defined(reference, sheet)
        if target is None and reference.lower() in map(
            str.lower, self._titles.get(reference.lower(), ())
        ):
            return self.sheet(reference)
        if part := self._table_part(target or reference):
            return self._table_columns(*part)
        if target is not None:  # a name may stand for another name
            target = self._defined(target, sheet) or target
        address = parse_address(reference if target is None else target)
        if address and "[" in (address.sheet or ""):
            raise InputError(
                f"'{reference}' points into another workbook. Copy the cells into {self.title}."
            )
        if address is None and target is None and "!" in reference:
            # A leading apostrophe, typed into a cell, is taken by Excel as the mark of text.
            address = parse_address("'" + reference)
        if address is None:
            raise InputError(self._unknown(reference, target))
        name = address.sheet or sheet
        if name is None and len(self.sheets) > 1:
            raise InputError(f"Say which sheet {reference} is on. {suggestion('', self.sheets)}")
        whole = self.sheet(self.sheets[0] if name is None else name)
        place = (
            address.top,
            address.left,
            whole.height if address.height == LAST_ROW else address.height,
            whole.width if address.width == LAST_COLUMN else address.width,
        )
        return whole.once(place, lambda: whole.part(*place))  # with what is known of it

    def _table_part(self, text: str) -> tuple[str, list[str]] | None:
        """The table and the headings in ``Table[Column]`` or ``Table[[First]:[Last]]``."""
        match = _TABLE_PART.fullmatch(text)
        if not match or not parse_address(self._defined(match[1], None) or ""):
            return None
        headings = [re.sub("'(.)", r"\1", each) for each in match.groups()[1:] if each]
        return match[1], [each for each in headings if each.lower() not in ("#all", "#data")]

    def _table_columns(self, name: str, wanted: list[str]) -> Region:
        """Columns of a table without their headings, or with none named the whole table."""
        table = self.region(name)
        if not wanted:
            return table
        headings = [
            f"{each:.15g}" if isinstance(each, float) else str(each or "") for each in table.row(0)
        ]
        keys = [each.lower() for each in headings]
        columns = []
        for each in wanted:
            if each.strip().lower() not in keys:
                raise InputError(
                    f"The table {name} has no column '{each}'. {suggestion(each, headings)}"
                )
            columns.append(keys.index(each.strip().lower()))
        left, width = min(columns), max(columns) - min(columns) + 1
        return table.once((left, width), lambda: table.part(1, left, width=width))

    def _defined(self, name: str, sheet: str | None) -> str | None:
        """What a name refers to. One that belongs to a sheet is listed as ``Sheet!name``."""
        (by_key, by_name), key = self._names_by_key, name.replace("'", "").lower()
        local = by_name.get(key, [])
        own = by_key.get(f"{sheet}!{key}".replace("'", "").lower())
        return own or by_key.get(key) or (local[0] if len(local) == 1 else None)

    @cached_property
    def _names_by_key(self) -> tuple[dict[str, str], dict[str, list[str]]]:
        """The targets by each name in full, and those of sheets' own names by the name alone."""
        by_key = {key.replace("'", "").lower(): target for key, target in self.names.items()}
        by_name: dict[str, list[str]] = {}
        for key, target in by_key.items():
            if "!" in key:
                by_name.setdefault(key.rpartition("!")[2], []).append(target)
        return by_key, by_name

    def _unknown(self, reference: str, target: str | None) -> str:
        if target is not None:
            return (
                f"The name '{reference}' refers to {target}, which is not one range of this "
                "workbook. Give the range itself, such as Motor!B4:L14, or point the name at "
                "fixed cells, under Formulas, Name Manager."
            )
        names = f" {suggestion(reference, self.names)}" if self.names else ""
        return f"'{reference}' is neither a range such as Motor!B4:L14 nor a defined name.{names}"


class MemoryBook(Book):
    """A workbook whose cells are already at hand."""

    def __init__(
        self, title: str, sheets: Sequence[Region], names: Mapping[str, str] | None = None
    ) -> None:
        super().__init__(title, [each.sheet for each in sheets], names or {})
        self._cells = {each.sheet: each for each in sheets}

    def _read_sheet(self, name: str) -> Region:
        return self._cells[name]


class ExtendedBook(Book):
    """A workbook as it would be with some further sheets."""

    def __init__(self, book: Book, sheets: Sequence[Region]) -> None:
        self._book, self._more = book, {each.sheet: each for each in sheets}
        own = [name for name in book.sheets if name not in self._more]
        super().__init__(book.title, [*own, *self._more], book.names, book.hidden)

    def sheet(self, name: str) -> Region:
        return super().sheet(name) if name in self._more else self._book.sheet(name)

    def _read_sheet(self, name: str) -> Region:
        return self._more[name]
