"""Where to look for a study's data: in a whole workbook, or where the user points."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from reservar_xl.core.errors import InputError
from reservar_xl.reading.book import Book
from reservar_xl.reading.finding import data_sheets, find_in_book, find_triangles
from reservar_xl.reading.region import Region
from reservar_xl.study.adopting import Search, only
from reservar_xl.study.candidates import Candidate, distinct
from reservar_xl.study.premiums import premium_tables

NONE = "none"
_BY_OPTION = (
    "give --sheet NAME, or --paid, --incurred or --premium with a range, or for a long table "
    "--set segment=NAME"
)
_BY_SELECTING = (
    "select the paid triangle before New study, and hold Ctrl (Command on a Mac) to add the "
    "incurred triangle and the premiums"
)


def search_book(
    book: Book,
    sheet: str | None = None,
    pointed: Mapping[str, str] | None = None,
    options: Mapping[str, str] | None = None,
) -> Search:
    """A workbook, or one sheet. ``pointed`` has a range, or "none", for any kind of data."""
    pointed, options = pointed or {}, options or {}
    declined = [kind for kind in ("incurred", "premium") if pointed.get(kind, "").lower() == NONE]
    cells = {kind: book.region(at, sheet) for kind, at in pointed.items() if kind not in declined}
    found = find_triangles(book.sheet(sheet)) if sheet else find_in_book(book)
    sheets = map(book.sheet, [sheet] if sheet else data_sheets(book))
    paid, incurred = (
        _pointed_at(cells[kind], kind, options) if kind in cells else None
        for kind in ("paid", "incurred")
    )
    return Search(
        f"The sheet '{sheet}'" if sheet else book.title,
        _BY_OPTION,
        [Candidate(each, options) for each in found],
        [table for each in sheets for table in premium_tables(each)],
        paid,
        incurred,
        cells.get("premium"),
        declined,
    )


def search_selection(book: Book, areas: Sequence[Region]) -> Search:
    """The selected areas, or the whole workbook if they hold no triangle of claims.

    Of two areas whose captions do not say, the first is paid and the second incurred.
    """
    lines = [cells for cells in areas if min(cells.height, cells.width) <= 2]
    groups = [
        [Candidate(each, {}) for each in find_triangles(cells)]
        for cells in areas
        if cells not in lines
    ]
    candidates = [each for group in groups for each in group]
    if all(each.found.kind == "other" for each in candidates):
        return replace(search_book(book), how=_BY_SELECTING)
    if len(lines) > 1:
        raise InputError("Select one line of premiums at most, with the triangles.")
    tables = [table for cells in areas for table in premium_tables(cells)]
    search = Search("The selection", _BY_SELECTING, candidates, tables, premium=[*lines, None][0])
    if [len(group) for group in groups] != [1, 1]:
        return search
    first, second = candidates
    if first.found.kind == "incurred" or second.found.kind == "paid":
        first, second = second, first
    if first.found.kind in ("paid", None) and second.found.kind in ("incurred", None):
        return replace(search, paid=first, incurred=second)
    return search


def _pointed_at(cells: Region, kind: str, options: Mapping[str, str]) -> Candidate:
    """The triangle in a range. Captions only settle which, if it holds several."""
    found = [Candidate(each, options) for each in find_triangles(cells)]
    found = [each for each in found if each.is_wanted]
    if not found:
        raise InputError(
            f"No triangle was found in {cells}. Point --{kind} at one, with its origins and ages.",
            cells.cell(),
        )
    captioned = [each for each in found if each.found.kind == kind]
    unsaid = [each for each in found if each.found.kind is None]
    return only(distinct(captioned or unsaid or found), kind, _BY_OPTION)
