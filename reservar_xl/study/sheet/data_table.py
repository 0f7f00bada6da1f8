"""A study's Data table: its triangles, and its figures by origin."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

from reservar_xl.core.arrays import Label, per_origin
from reservar_xl.core.errors import InputError, Question, located
from reservar_xl.core.options import choice, option_name, split_options
from reservar_xl.core.triangle import COUNT_KINDS, KINDS, Triangle
from reservar_xl.estimation.counts.claim_counts import COUNT_KEYWORDS, alongside, claim_counts
from reservar_xl.estimation.interim.exposure import on_one_exposure
from reservar_xl.reading.book import Book
from reservar_xl.reading.convert.case_reserves import with_case_reserves
from reservar_xl.reading.convert.origin_labels import match_origins
from reservar_xl.reading.detect.located import READING_OPTIONS
from reservar_xl.reading.figures import by_origin
from reservar_xl.reading.region import Region
from reservar_xl.reading.triangles import case_reserves_in, triangle_in
from reservar_xl.reading.vocabulary import plain
from reservar_xl.reading.weighing.survey import EVERY_LINE
from reservar_xl.study.definition import CASE_RESERVES, DATA_KINDS, PAID_TO_DATE, DataEntry
from reservar_xl.study.sheet.layout import CaptionedTable, Row

_KIND = choice("What the range holds.", *DATA_KINDS)
# The options that say which of a listing's claims count, and for how much.
_WHICH_CLAIMS = ("segment", "where")
_HOW_MUCH = ("cap", "recoveries")


def named_rows(rows: Sequence[Row], what: str) -> dict[str, Row]:
    named: dict[str, Row] = {}
    seen: set[str] = set()
    for row in rows:
        name = row.needed("Name")
        if name.lower() in seen:
            raise InputError(f"Two {what} are named '{name}'. Rename one.", row.cell("Name"))
        named[name] = row
        seen.add(name.lower())
    return named


def data_triangles(book: Book, table: CaptionedTable) -> dict[str, Triangle]:
    """The triangles by name. One of case reserves gives whichever kind of claims is missing."""
    rows = named_rows(table.rows, "rows of data")
    premium = next((_cells(book, row) for row in rows.values() if _kind(row) == "premium"), None)
    triangles: dict[str, Triangle] = {}
    for name, row in rows.items():
        if _kind(row) not in KINDS:
            continue
        options = _options(row) | {"kind": _kind(row)}
        with _reading(row):
            triangle = triangle_in(book, row.cells.sheet, row.needed("Range"), premium, **options)
        first = next(iter(triangles.values()), triangle)
        with located(triangle.cell(0, 0)):
            order = match_origins(first.origins, triangle.origins, f"'{name}'")
            if order != sorted(order):
                raise InputError(f"'{name}' lists its origins in another order. Sort them alike.")
        triangles[name] = triangle.but(origins=first.origins)
    for name, row in rows.items():
        if _kind(row) != CASE_RESERVES:
            continue
        if len({each.kind for each in triangles.values()}) != 1:
            raise InputError(
                "Case reserves are added to paid claims or taken from incurred claims, so the "
                "Data need one of those and not both. Remove this row, or change the others.",
                row.cell("Kind"),
            )
        if min((cells := _cells(book, row)).height, cells.width) > 2:
            with _reading(row):
                reserves = case_reserves_in(book, cells, **_options(row))
            triangles[name] = with_case_reserves(next(iter(triangles.values())), reserves)
    amounts = dict(zip(triangles, on_one_exposure(list(triangles.values())), strict=True))
    counts = _counts(book, rows, next(iter(amounts.values()), None))
    for name, triangle in triangles.items():
        if triangle.histories is not None and _kind(rows[name]) == "paid":
            _check_same_claims(book, rows, name)
    return amounts | counts


def _check_same_claims(book: Book, rows: Mapping[str, Row], paid: str) -> None:
    """Refuse a row that takes other claims from a listing than the row ``paid`` takes."""
    ours, cells = _choices(rows[paid]), str(_cells(book, rows[paid]))
    for name, row in rows.items():
        if _kind(row) not in ("incurred", *COUNT_KINDS) or str(_cells(book, row)) != cells:
            continue
        theirs = _choices(row)
        for option in _WHICH_CLAIMS + _HOW_MUCH * (_kind(row) == "incurred"):
            if ours.get(option) != theirs.get(option):
                raise InputError(
                    f"'{paid}' and '{name}' read one listing and differ in '{option}', so they do "
                    f"not describe the same claims. Give both rows the same '{option}'.",
                    (row if option in ours else rows[paid]).cell("Options"),
                )


def _choices(row: Row) -> dict[str, object]:
    """A row's choice of claims and amounts, however it is spelt, without the defaults."""
    chosen: dict[str, object] = {}
    for written, entry in _options(row).items():
        name = option_name(written, READING_OPTIONS)
        if name in _WHICH_CLAIMS + _HOW_MUCH and entry:
            value = READING_OPTIONS[name].read(name, entry)
            if name == "cap":
                chosen[name] = value
            elif plain(value) not in (EVERY_LINE, "deduct"):
                chosen[name] = sorted(plain(value).split())
    return chosen


def _counts(book: Book, rows: Mapping[str, Row], claims: Triangle | None) -> dict[str, Triangle]:
    """The triangles of counts by name, checked against the claims and each other."""
    counts: dict[str, Triangle] = {}
    for name, row in rows.items():
        if (kind := _kind(row)) not in COUNT_KINDS:
            continue
        if claims is None:
            raise InputError(
                "Claim counts can be used only beside paid or incurred claims. Add a row for "
                "those.",
                row.cell("Kind"),
            )
        if any(each.kind == kind for each in counts.values()):
            raise InputError(
                f"A study can have only one row of {kind}. Keep one.", row.cell("Kind")
            )
        options = _options(row) | {"kind": kind}
        with _reading(row):
            read = triangle_in(book, row.cells.sheet, row.needed("Range"), None, **options)
            counts[name] = alongside(claims, read, read.kind)
            claim_counts(claims, **{COUNT_KEYWORDS[each.kind]: each for each in counts.values()})
    return counts


def data_entries(
    book: Book, table: CaptionedTable, triangles: Mapping[str, Triangle], origins: Sequence[Label]
) -> list[DataEntry]:
    entries: list[DataEntry] = []
    for name, row in named_rows(table.rows, "rows of data").items():
        kind, cells = _kind(row), _cells(book, row)
        if name in triangles:
            entries.append(DataEntry(name, triangles[name].kind, str(cells), triangles[name]))
            continue
        with located(row.cell("Range")):
            segment = _options(row).get("segment")
            figures = per_origin(by_origin(cells, origins, segment=segment), origins, name)
        if kind == CASE_RESERVES:
            claims = next(iter(triangles.values()))
            if claims.kind != "incurred":
                raise InputError(
                    "Case reserves by origin can be used only with an incurred triangle, to give "
                    "the paid to date. With paid claims, give a whole triangle of case reserves.",
                    row.cell("Range"),
                )
            kind, figures = PAID_TO_DATE, claims.latest - figures
        if any(entry.kind == kind for entry in entries):
            raise InputError(
                f"A study can have only one row of {kind}. Keep one.", row.cell("Kind")
            )
        entries.append(DataEntry(name, kind, str(cells), figures))
    return entries


@contextmanager
def _reading(row: Row) -> Iterator[None]:
    """A question about a row's range is settled in its Options cell, and not by a flag."""
    try:
        with located(row.cell("Range")):
            yield
    except Question as question:
        where = f" Options go in {row.cell('Options')}."
        raise InputError(question.message + where, question.cell) from None


def _kind(row: Row) -> str:
    with located(row.cell("Kind")):
        return _KIND.read("Kind", row.needed("Kind"))


def _options(row: Row) -> dict[str, str]:
    with located(row.cell("Options")):
        return split_options(row.text("Options"))


def _cells(book: Book, row: Row) -> Region:
    with located(row.cell("Range")):
        return book.region(row.needed("Range"), row.cells.sheet)
