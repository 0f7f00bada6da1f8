"""A list of claims from cells: a row each, under the headings Loss, Deductible and Limit."""

import math
import re
from dataclasses import replace
from pathlib import Path

from reservar_xl.core.errors import InputError, listing, located
from reservar_xl.reading.convert.amounts import amount, is_text
from reservar_xl.reading.files import open_book
from reservar_xl.reading.region import Region, Value
from reservar_xl.severity.claims import Claims, claim_list

_HEADINGS = {
    "loss": r"(ground ?up )?loss(es)?( amount)?",
    "payment": r"payments?|paid",
    "deductible": r"deductibles?",
    "limit": r"(policy )?limits?",
}
_CURE = "Head the columns Loss (ground-up) or Payment, and Deductible and Limit if there are any."


def read_claims(path: str | Path, sheet: str | None = None, range: str | None = None) -> Claims:
    """The claims in a workbook or CSV file: in a range, or on the one sheet that lists some."""
    book = open_book(path, every_cell=True)
    if range:
        return claims_from(book.region(range, sheet))
    sheets = [book.sheet(name) for name in ([sheet] if sheet else book.sheets)]
    lists = sheets if len(sheets) == 1 else [each for each in sheets if _headings(each)]
    if len(lists) != 1:
        raise InputError(
            f"{len(lists)} sheets of {book.title} list claims. Name a sheet or a range. {_CURE}"
        )
    return claims_from(lists[0])


def claims_from(region: Region) -> Claims:
    """The claims under the first row of headings. One column of losses needs no heading."""
    cells = region.trimmed()
    found = _headings(cells)
    if found is None and cells.width != 1:
        raise InputError(f"No list of claims was found. {_CURE}", cells.cell())
    top, columns = found or (0 if is_text(cells[0, 0]) else -1, {"loss": 0})
    if {"loss", "payment"} <= set(columns):
        raise InputError("Give a Loss or a Payment column, not both.", cells.cell(top))
    payments = "payment" in columns
    order = [columns.get(key) for key in ("payment" if payments else "loss", "deductible", "limit")]
    below = [row for row in cells.filled_rows() if row > top]
    rows = [row for row in below if any(cells[row, at] is not None for at in columns.values())]
    for row in rows:
        if any(re.fullmatch(r"(grand |sub ?)?totals?", _words(each)) for each in cells.row(row)):
            raise InputError("A total is not a claim. Leave this row out.", cells.cell(row))
    amounts, deductibles, limits = ([_figure(cells, row, at) for row in rows] for at in order)
    with located(cells.cell(max(top, 0))):
        claims = claim_list(
            amounts,
            deductibles,
            limits,
            payments=payments,
            cell=lambda claim, argument: cells.cell(rows[claim], order[argument] or 0),
        )
    unused = [each for at, each in enumerate(cells.row(top)) if each and at not in order]
    lacking = [key.title() for key in ("deductible", "limit") if key not in columns]
    if unused and lacking:
        doubt = f"No column is headed {' or '.join(lacking)}. Not used: {listing(unused)}."
        return replace(claims, warnings=(*claims.warnings, doubt))
    return claims


def _figure(cells: Region, row: int, column: int | None) -> float:
    if column is None or _words(cells[row, column]) in ("none", "unlimited"):
        return math.nan
    return amount(cells, row, column)


def _headings(cells: Region) -> tuple[int, dict[str, int]] | None:
    """The first row that heads a column of amounts, and where each known heading stands."""
    for row in cells.filled_rows():
        known = [
            (key, at)
            for at, each in enumerate(cells.row(row))
            for key, pattern in _HEADINGS.items()
            if re.fullmatch(pattern, _words(each))
        ]
        columns = dict(known)
        if "loss" in columns or "payment" in columns:
            if len(columns) < len(known):
                raise InputError("A heading appears twice. Keep one column.", cells.cell(row))
            return row, columns
    return None


def _words(value: Value) -> str:
    return " ".join(re.findall(r"[^\W_]+", value.lower())) if isinstance(value, str) else ""
