"""The layout of study and portfolio sheets: tables, found by their captions and headings."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from reservar_xl.core.cell import Cell
from reservar_xl.core.errors import InputError, listing
from reservar_xl.core.options import shown
from reservar_xl.core.version import __version__
from reservar_xl.reading.book import Book
from reservar_xl.reading.convert.amounts import as_number
from reservar_xl.reading.inputs import checked_value
from reservar_xl.reading.region import Region, Value

STUDY_SHEET = "RV Study"
BANNER = "ReserVar study"
VERSION_LABEL = "Format version"
FORMAT_VERSION = 1
HEADINGS: Mapping[str, Sequence[str]] = {
    "Settings": ("Setting", "Value"),
    "Data": ("Name", "Kind", "Range", "Options"),
    "Models": ("Name", "Model", "Data", "Options"),
    "Weights": ("Origin",),
}
SUM_HEADING = "Total weight"
LABEL_HEADING = "What it is"
SELECTED_SHEET = "RV Selected Study"
ROLLED_SHEET = "RV Rolled Study"
PORTFOLIO_SHEET = "RV Portfolio"
ROLLED_PORTFOLIO = "RV Rolled Portfolio"
PORTFOLIO_BANNER = "ReserVar portfolio"
PORTFOLIO_HEADINGS: Mapping[str, Sequence[str]] = {
    "Settings": HEADINGS["Settings"],
    "Segments": ("Name", "Sheet", "Residuals from"),
    "Correlations": ("Segment",),
}


@dataclass(frozen=True, eq=False)
class Row:
    """A row of one of the tables, whose cells are found by their heading."""

    cells: Region
    headings: Sequence[str]

    def cell(self, heading: str) -> Cell:
        return self.cells.cell(0, self.headings.index(heading))

    def value(self, heading: str) -> Value:
        return checked_value(self.cells, 0, self.headings.index(heading))

    def text(self, heading: str) -> str:
        return shown(self.value(heading))

    def needed(self, heading: str) -> str:
        if not self.text(heading):
            raise InputError(f"The {heading} is blank. Fill it in.", self.cell(heading))
        return self.text(heading)


@dataclass(frozen=True, eq=False)
class CaptionedTable:
    """A table from its row of headings down to the next caption."""

    headings: Sequence[str]
    cells: Region

    @property
    def rows(self) -> list[Row]:
        """The rows in use: not those that are blank or start with #."""
        body = self.cells.part(width=len(self.headings))
        return [
            Row(self.cells.part(row, height=1), self.headings)
            for row in body.filled_rows()[1:]
            if not is_comment(body[row, 0])
        ]


def is_comment(value: Value) -> bool:
    return isinstance(value, str) and value.startswith("#")


def study_sheets(book: Book) -> list[Region]:
    """Every study sheet: the one with that name, and any that starts with the banner."""
    return _marked(book, STUDY_SHEET, BANNER)


def supersedes(title: str) -> bool:
    return re.sub(r" \d+$", "", title) in (SELECTED_SHEET, ROLLED_SHEET, ROLLED_PORTFOLIO)


def find_study(book: Book) -> Region | None:
    """The workbook's one study sheet, or the last that was added to be run in place of others."""
    found = study_sheets(book)
    found = [each for each in found if supersedes(each.sheet)][-1:] or found
    if len(found) > 1:
        raise InputError(
            f"There are {len(found)} study sheets: {listing(each.sheet for each in found)}. To "
            f"add them up, list them on a sheet '{PORTFOLIO_SHEET}', as the example "
            f"portfolio.xlsx does. To run just one, clear the title '{BANNER}' at the top of the "
            "others.",
            found[1].cell(),
        )
    return found[0] if found else None


def find_portfolio(book: Book) -> Region | None:
    """The portfolio sheet, if the workbook has one. A rolled one is run in place of others."""
    found = _marked(book, PORTFOLIO_SHEET, PORTFOLIO_BANNER)
    found = [each for each in found if supersedes(each.sheet)][-1:] or found
    if len(found) > 1:
        raise InputError("There are two portfolio sheets. Keep one.", found[1].cell())
    return found[0] if found else None


def _marked(book: Book, name: str, banner: str) -> list[Region]:
    return [
        book.sheet(title)
        for title in book.sheets
        if _is(title, name) or _is(book.first_value(title), banner)
    ]


def study_tables(
    sheet: Region, layout: Mapping[str, Sequence[str]] = HEADINGS
) -> dict[str, CaptionedTable]:
    """The tables of a study sheet, once its format version is known to be readable."""
    cells = _from_version(sheet)
    starts: dict[str, int] = {}
    rows = cells.filled_rows()
    for row, following in zip(rows, [*rows[1:], rows[-1]], strict=True):
        for caption, headings in layout.items():
            if not _is(cells[row, 0], caption) or cells[row, 1] is not None:
                continue
            if caption == "Weights" and _is_setting(cells, following, starts):
                continue
            if caption in starts:
                raise InputError(f"There are two {caption} tables. Keep one.", cells.cell(row))
            starts[caption] = row
            for column, heading in enumerate(headings):
                if not _is(cells[following, column], heading):
                    raise InputError(
                        f"The {caption} table needs the heading '{heading}' here. "
                        f"Its headings are: {', '.join(headings)}.",
                        cells.cell(following, column),
                    )
    for caption in layout.keys() - starts.keys():
        raise InputError(
            f"The study has no {caption} table. Put the caption '{caption}' in this column, with "
            f"the headings {', '.join(layout[caption])} in the row beneath.",
            cells.cell(),
        )
    tables = {}
    for caption, start in starts.items():
        first = rows[rows.index(start) + 1]
        end = min((row for row in starts.values() if row > start), default=cells.height)
        tables[caption] = CaptionedTable(layout[caption], cells.part(first, height=end - first))
    return tables


def _is_setting(cells: Region, following: int, starts: Mapping[str, int]) -> bool:
    """Whether a row is the setting 'weights' left blank, which looks like that table's caption."""
    in_settings = list(starts)[-1:] == ["Settings"]
    return in_settings and not _is(cells[following, 0], HEADINGS["Weights"][0])


def _from_version(sheet: Region) -> Region:
    """The sheet from its format version on: the captions stand in the same column."""
    for row, column, value in sheet.filled():
        if not _is(value, VERSION_LABEL):
            continue
        version, cell = as_number(sheet[row, column + 1]), sheet.cell(row, column + 1)
        if version is not None and version > FORMAT_VERSION:
            raise InputError(
                f"The study has format version {version:g}, which is newer than ReserVar "
                f"{__version__} reads. Upgrade ReserVar.",
                cell,
            )
        if version != FORMAT_VERSION:
            raise InputError(f"The format version is not valid. Enter {FORMAT_VERSION}.", cell)
        return sheet.part(row, column)
    raise InputError(
        f"The study has no format version. Above its tables, put '{VERSION_LABEL}' with "
        f"{FORMAT_VERSION} beside it.",
        sheet.cell(),
    )


def _is(value: Value, word: str) -> bool:
    return isinstance(value, str) and value.lower() == word.lower()
