"""A file, a data frame or some cells to the triangles of the listing in it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from reservar_xl.core.errors import InputError, listing
from reservar_xl.core.options import checked_options, option_name
from reservar_xl.reading.book import Book
from reservar_xl.reading.detect.located import READING_OPTIONS, Reading
from reservar_xl.reading.detect.search import data_sheets
from reservar_xl.reading.files import open_book
from reservar_xl.reading.keywords import ListingKeywords
from reservar_xl.reading.listings.columns.roles import pairs, roles_of
from reservar_xl.reading.listings.detect.headings import captions_above
from reservar_xl.reading.listings.detect.split import in_parts, split_listings
from reservar_xl.reading.listings.detect.tables import RowTable, rows_in, tables_in
from reservar_xl.reading.listings.making import made_from
from reservar_xl.reading.listings.result import ListingTriangles
from reservar_xl.reading.region import Region
from reservar_xl.reading.triangles import triangle_in

if TYPE_CHECKING:
    import pandas as pd

_OF_TRIANGLES = (
    "transposed",
    "amount",
    "table",
    "loss_ratios",
    "origin_months",
    "period_months",
    "last_period_months",
)
LISTING_OPTIONS = {
    name: each for name, each in READING_OPTIONS.items() if name not in _OF_TRIANGLES
}


class NoListing(InputError):
    """The cells hold no listing, though they may hold triangles."""


class SeveralListings(InputError):
    """The cells hold a listing at each of these ``places``."""

    def __init__(self, places: Sequence[Region]) -> None:
        super().__init__(
            f"There are listings at {listing(places)}. Give the sheet or the range of one, or put "
            "them in one table."
        )
        self.places = places


def triangles(
    source: str | Path | pd.DataFrame,
    sheet: str | None = None,
    range: str | None = None,
    **options: Unpack[ListingKeywords],
) -> ListingTriangles:
    """Paid, incurred and count triangles from a listing of claims or transactions.

    Parameters:
        source: A workbook, a CSV or Parquet file, or a DataFrame.

    >>> import pandas as pd
    >>> payments = pd.DataFrame({
    ...     "Accident date": ["2023-03-14", "2023-03-14", "2023-08-02", "2024-05-20"],
    ...     "Payment date": ["2023-06-07", "2024-02-15", "2023-11-23", "2024-12-18"],
    ...     "Paid": [100, 40, 25, 70],
    ... })
    >>> if paid := triangles(payments, period="year").paid:
    ...     print(paid.values.tolist())
    [[125.0, 165.0], [70.0, nan]]
    """
    if isinstance(source, str | Path):
        return triangles_in(open_book(source), sheet, range, options)
    if not hasattr(source, "columns"):
        raise InputError("Give the listing as the name of a file, or as a pandas DataFrame.")
    from reservar_xl.reading.formats.by_columns import frame_book

    return triangles_in(frame_book(source, "DataFrame"), None, None, options)


def triangles_in(
    book: Book, sheet: str | None, range: str | None, options: Mapping[str, Any]
) -> ListingTriangles:
    if range:
        return triangles_from([book.region(range, sheet)], options)
    sheets = [sheet] if sheet else data_sheets(book) or book.sheets
    return triangles_from([book.sheet(each) for each in sheets], options)


def triangles_from(regions: Sequence[Region], options: Mapping[str, Any]) -> ListingTriangles:
    """The triangles of the one listing in these regions."""
    given = dict(options)
    if isinstance(given.get("columns"), Mapping):
        given["columns"] = ", ".join(f"{role}:{name}" for role, name in given["columns"].items())
    how = Reading(**checked_options(READING_OPTIONS, given))
    found = [each for region in regions for each in _listings(region, how)]
    if not found:
        raise NoListing(
            f"No listing was found in {listing(regions)}. A listing has a row of headings, and "
            "columns for the accident date, the payment date and the amount. If it is there, name "
            "its columns, as in columns=accident:HEADING, transaction:HEADING, paid:HEADING."
        )
    for parts in split_listings(found):
        raise in_parts(parts)
    if len(found) > 1:
        raise SeveralListings([each.roles.rows.cells for each in found])
    for name in (each for each in _OF_TRIANGLES if getattr(how, each, None) is not None):
        cure = "Give period or age_period." if "months" in name else "Leave it out."
        raise InputError(f"'{name}' is for a triangle, and this is a listing. {cure}")
    return made_from(found[0], how)


def made_or_regrouped(
    book: Book, sheet: str | None, range: str | None, options: Mapping[str, Any]
) -> ListingTriangles:
    """A listing's triangles or, if there is none and a period is given, a triangle regrouped."""
    given = {option_name(name, READING_OPTIONS): value for name, value in options.items()}
    try:
        return triangles_in(book, sheet, range, given)
    except NoListing:
        if not {"period", "age_period"} & set(given):
            raise
    triangle = triangle_in(book, sheet, range, **given)
    one: dict[str, Any] = {triangle.kind.split()[0]: triangle}
    valuation = triangle.calendar.valuation_date
    return ListingTriangles(book.title, valuation, (), triangle.notes, triangle.warnings, **one)


def _listings(region: Region, how: Reading) -> Iterator[RowTable]:
    """A table of payments is a listing even if it happens to have one row for each cell."""
    found = [
        each
        for each in tables_in(region)
        if each.keys is None or how.columns or each.roles.all("transaction")
    ]
    yield from found
    if found or not how.columns:
        return
    named = [name for _, name in pairs(how.columns, "columns", "accident:Date of loss")]
    for rows in rows_in(region, []):
        if any(rows.find(name) is not None for name in named):
            yield RowTable(roles_of(rows), None, captions_above(region, rows.cells), region)
            return
