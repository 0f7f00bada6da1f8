"""The study sheet's layout: four captioned tables, found by their captions and headings."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from reservar_xl.core.cell import Cell
from reservar_xl.core.errors import InputError
from reservar_xl.core.options import shown
from reservar_xl.core.version import __version__
from reservar_xl.reading.amounts import as_number
from reservar_xl.reading.book import Book
from reservar_xl.reading.region import Region, Value
from reservar_xl.reading.tables import checked_value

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
class Table:
    """A table from its row of headings down to the next caption."""

    caption: str
    cells: Region

    @property
    def rows(self) -> list[Row]:
        """The rows in use: not those that are blank or start with #."""
        headings = HEADINGS[self.caption]
        body = self.cells.part(width=len(headings))
        return [
            Row(self.cells.part(row, height=1), headings)
            for row in body.filled_rows()[1:]
            if not is_comment(body[row, 0])
        ]


def is_comment(value: Value) -> bool:
    return isinstance(value, str) and value.startswith("#")


def find_study(book: Book) -> Region | None:
    """The study sheet: the one with its name, or else the first that starts with the banner."""
    if STUDY_SHEET.lower() in map(str.lower, book.sheets):
        return book.sheet(STUDY_SHEET)
    for name in book.sheets:
        cells = book.sheet(name)
        if _is(next((value for _, _, value in cells.filled()), None), BANNER):
            return cells
    return None


def study_tables(sheet: Region) -> dict[str, Table]:
    """The tables of a study sheet, once its format version is known to be readable."""
    cells = _from_version(sheet)
    starts: dict[str, int] = {}
    rows = cells.filled_rows()
    for row, following in zip(rows, [*rows[1:], rows[-1]], strict=True):
        for caption, headings in HEADINGS.items():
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
    for caption in HEADINGS.keys() - starts.keys():
        raise InputError(
            f"The study has no {caption} table. Put the caption '{caption}' in this column, with "
            f"the headings {', '.join(HEADINGS[caption])} in the row beneath.",
            cells.cell(),
        )
    tables = {}
    for caption, start in starts.items():
        first = rows[rows.index(start) + 1]
        end = min((row for row in starts.values() if row > start), default=cells.height)
        tables[caption] = Table(caption, cells.part(first, height=end - first))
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
