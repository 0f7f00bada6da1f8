"""Last time's settings and cell references, carried into the later workbook."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from reservar_xl.core.errors import ReservarError
from reservar_xl.core.options import Option
from reservar_xl.reading.book import Book
from reservar_xl.reading.inputs import option_value
from reservar_xl.reading.region import Region
from reservar_xl.study.sheet.digits import brief

# Amounts that were true at the last valuation alone.
_STALE = (
    "booked", "ulae_paid", "ulae_claims_paid", "ulae_claims_incurred", "ulae_case_reserves",
    "ulae_pure_ibnr",
)  # fmt: skip
_DATED = ("discount",)


@dataclass(frozen=True, eq=False)
class Carrier:
    """The two workbooks, the sheet that is carried from the first, and the list of changes."""

    earlier: Book
    later: Book
    sheet: str
    changes: list[str]

    def settings(self, written: Mapping[str, Any], known: Mapping[str, Option]) -> dict[str, Any]:
        """The settings that still hold. ``previous`` is not among them."""
        kept = {}
        for name, value in written.items():
            if name in _STALE:
                self.changes.append(f"'{name}' was for last time's reserves, and is now blank.")
            elif name != "previous":
                kept[name] = self.entry(value, known[name], f"'{name}'") if name in known else value
                if name in _DATED:
                    self.changes.append(f"'{name}' is as it was. Bring it up to date.")
        return kept

    def entry(self, written: Any, option: Option, subject: str) -> Any:
        """A reference that the later workbook lacks gives way to the values that it held."""
        is_text = isinstance(written, str) and option.accepts != "text"
        if not (is_text and self.earlier.is_reference(written)):
            return written
        was, now = self.earlier.region(written, self.sheet), None
        if "!" in written or written.lower() in map(str.lower, self.later.names):
            with suppress(ReservarError):
                now = self.later.region(written)
        if now is not None and _contents(now):
            if _contents(now) != _contents(was):
                self.changes.append(f"{subject} still points at {written}, which has changed.")
            return written
        if option.form in ("value", "list"):
            self.changes.append(
                f"{subject} now holds the values that were in {written}, because this workbook "
                "lacks those cells."
            )
            return brief(option_value(was, option, None))
        self.changes.append(f"{subject} points at {written}. Copy those cells into this workbook.")
        return written


def _contents(cells: Region) -> list[object]:
    return list(cells.filled())
