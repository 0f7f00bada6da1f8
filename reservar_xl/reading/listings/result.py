"""The triangles made from a listing, and how they tie to its total."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

from reservar_xl.core.table import AMOUNT, COUNT, Table, Tabulated, across, keyed
from reservar_xl.core.triangle import Triangle
from reservar_xl.reading.listings.dating.grid import PERIOD_NAMES

MONEY = "#,##0.00"
TITLES = {
    "paid": "Paid claims",
    "incurred": "Incurred claims",
    "reported": "Reported claim counts",
    "closed": "Closed claim counts",
    "open": "Open claim counts",
}


@dataclass(frozen=True)
class Item:
    """A line of the reconciliation. ``named`` are the first of its rows, numbered as in Excel."""

    item: str
    rows: int | None
    paid: float | None
    incurred: float | None
    named: tuple[int, ...] = ()


@dataclass(frozen=True, eq=False)
class ListingTriangles(Tabulated):
    """The cumulative triangles that a listing supports; the others are None.

    Parameters:
        source: Where the listing was read.
        valuation: The date of the latest diagonal.
        reconciliation: It starts from the listing's total. The items after that add to it, down to
            the last three: their sum, the triangles' latest diagonal, and the difference.
        reported: The count of claims reported.
        closed: The count of those closed.
        open: The count of those open.
        segments: The same for each line of business, if the listing has several.
        cap: The most that one claim counts for.
    """

    source: str
    valuation: date | None
    reconciliation: tuple[Item, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    paid: Triangle | None = None
    incurred: Triangle | None = None
    reported: Triangle | None = None
    closed: Triangle | None = None
    open: Triangle | None = None
    segments: Mapping[str, ListingTriangles] = field(default_factory=dict)
    cap: float | None = None

    @property
    def triangles(self) -> dict[str, Triangle]:
        """Those that there are, by name."""
        return {name: each for name in TITLES if (each := getattr(self, name)) is not None}

    def table(self) -> Table:
        """The reconciliation."""
        items, keys = self.reconciliation, ("rows", "paid", "incurred")
        figures = {key: [getattr(each, key) for each in items] for key in keys}
        given = {key: values for key, values in figures.items() if set(values) - {None}}
        columns = keyed(given, {"rows": ("Rows", COUNT)}, MONEY)
        return Table("Item", [each.item for each in items], columns, "Reconciliation")

    def tables(self) -> dict[str, Table]:
        """The reconciliation, and each triangle by its name."""
        laid_out = {name: _by_age(name, each) for name, each in self.triangles.items()}
        return {"summary": self.table(), **laid_out}

    def __repr__(self) -> str:
        return f"<ListingTriangles: {', '.join(self.triangles)} from {self.source}>"


def _by_age(name: str, triangle: Triangle) -> Table:
    (values, ages), calendar = triangle.by_age(), triangle.calendar
    period = PERIOD_NAMES.get(round(calendar.origin_months)) if calendar.dated else None
    corner = f"{calendar.basis.capitalize()} {(period or 'period').replace('_', '-')}"
    columns = across(map(int, ages), values.T, AMOUNT if name in ("paid", "incurred") else COUNT)
    return Table(corner, triangle.origins, columns, TITLES[name], triangle.values)
