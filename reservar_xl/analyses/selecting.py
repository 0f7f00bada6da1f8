"""Selection sheets for a workbook: the job behind ``rx.select``, its command and its button."""

import tempfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from reservar_xl.core.errors import FileError, InputError
from reservar_xl.core.options import shown
from reservar_xl.reading.book import Book
from reservar_xl.reading.files import open_book
from reservar_xl.reading.region import Region
from reservar_xl.reading.weighing.survey import Request
from reservar_xl.report.input_sheets.default import assumed_portfolio
from reservar_xl.report.selection.review import PREFIX, LineData, Review
from reservar_xl.study.definition import Study
from reservar_xl.study.discovery.adoption import AdoptedLine, Adoption, adopt
from reservar_xl.study.portfolio.load import load_portfolio
from reservar_xl.study.sheet.layout import (
    SELECTED_SHEET,
    STUDY_SHEET,
    find_portfolio,
    find_study,
    study_sheets,
    study_tables,
)
from reservar_xl.study.sheet.load import load_study

PACKAGES = (".xlsx", ".xlsm")
# The settings that speak of a study's own models or selections.
_NOT_CARRIED = (
    "rank_by", "scale_from", "selected", "selected_ultimates", "weights", "weight_headings",
    "pattern", "emergence", "order",
)  # fmt: skip


@dataclass(frozen=True)
class ExtendedCopy:
    """A copy of a workbook, to which sheets have been added.

    Parameters:
        path: The new file.
        sheets: The names of the sheets that were added.
        warnings: What was assumed, or could not be done.
    """

    path: Path
    sheets: tuple[str, ...]
    warnings: tuple[str, ...]


def select(
    book: str | Path,
    output: str | Path | None = None,
    *,
    sheet: str | None = None,
    paid: str | None = None,
    incurred: str | None = None,
    premium: str | None = None,
    reading: Mapping[str, object] | None = None,
) -> ExtendedCopy:
    """Copy a workbook, and add sheets on which to select factors and ultimates, with their study.

    Parameters:
        book: The path of a workbook or CSV file. It is not changed.
        output: The copy. By default it is BOOK-selections.xlsx, beside the workbook.
        sheet: If there is no study, the only sheet to search.
        paid: With no study, the range or sheet of the paid triangle or the paid to date.
        incurred: With no study, the range or sheet of the incurred triangle, or "none".
        premium: With no study, the range or sheet of the premiums, or "none".
        reading: With no study, options of ``read_triangle``.
    """
    pointed = {"paid": paid, "incurred": incurred, "premium": premium}

    def added(cells: Book, adopted: Callable[[], Adoption], folder: Path) -> Review:
        existing = find_portfolio(cells) or find_study(cells)
        if existing and (sheet or reading or any(pointed.values())):
            raise InputError(
                "This workbook has a study, whose Data table says what to read.", existing.cell()
            )
        review = review_of(cells, adopted)
        assert review is not None
        return review

    return copied(Path(book), output, "selections", sheet, pointed, reading, added)


def copied(
    book: Path,
    output: str | Path | None,
    word: str,
    sheet: str | None,
    pointed: Mapping[str, str | None],
    reading: Mapping[str, object] | None,
    added: Callable[[Book, Callable[[], Adoption], Path], Review],
) -> ExtendedCopy:
    """Write a copy of ``book`` with what is ``added``, given its cells, its data and its folder."""
    from reservar_xl.report.writers.xlsx_merge import add_to_copy
    from reservar_xl.report.writers.xlsx_values import write_values

    source, cells, is_package = book, open_book(book), book.suffix.lower() in PACKAGES
    target = copy_path(book, output, word)
    ranges = {kind: at for kind, at in pointed.items() if at}
    options = {name: shown(value) for name, value in (reading or {}).items()}

    def adopted(within: Book) -> Adoption:
        return adopt(within, Request.of(within, sheet, ranges, options))

    with tempfile.TemporaryDirectory() as folder:
        if not is_package:
            source = Path(folder) / f"{book.stem}.xlsx"
            write_values(cells, source)
            original, cells = cells, open_book(source)
            if study_sheets(original) or not _same(adopted(original), adopted(cells)):
                raise FileError(f"Save {book} as an .xlsx workbook, and try again.")
        review = added(cells, lambda: adopted(cells), target.absolute().parent)
        add_to_copy(source, review.report, target)
    plain = [f"The copy has the values of {book.name}, with no formulas or formats."]
    warnings = (*plain * (not is_package), *review.warnings)
    return ExtendedCopy(target, tuple(each.name for each in review.sheets), warnings)


def copy_path(source: Path, output: str | Path | None, word: str) -> Path:
    """Where a changed copy of a workbook goes. One that has macros keeps its extension."""
    suffix = source.suffix.lower() if source.suffix.lower() in PACKAGES else ".xlsx"
    target = Path(output) if output else source.with_name(f"{source.stem}-{word}{suffix}")
    if target.suffix.lower() != suffix:
        raise FileError(f"The copy is an {suffix} workbook, not {target}. Give it such a name.")
    if target.exists():
        raise FileError(f"{target} exists, and may hold your selections. Give another name.")
    return target


def has_selections(book: Book) -> bool:
    return any(name.startswith(f"{PREFIX}_") and name.endswith("_switches") for name in book.names)


def review_of(book: Book, adopted: Callable[[], Adoption | None]) -> Review | None:
    """Sheets for the data of the workbook's study or portfolio, or else for those ``adopted``."""
    if has_selections(book):
        raise InputError(
            "This workbook has selection sheets, which are yours and are never replaced. To "
            f"start again, delete them, their study, and the names that begin with {PREFIX}_."
        )
    review = Review(book)
    if portfolio := find_portfolio(book):
        for each in load_portfolio(book, portfolio).segments:
            made = review.add(
                of_study(book, each.study, book.sheet(each.sheet), each.name), SELECTED_SHEET
            )
            review.warnings.append(
                f"To use the selections of {each.name}, enter '{made}' as its Sheet on "
                f"'{portfolio.sheet}'."
            )
    elif study := find_study(book):
        review.add(of_study(book, load_study(book, study), study, ""), SELECTED_SHEET)
        review.warnings.append(
            f"A run now uses the study on '{SELECTED_SHEET}' in place of '{study.sheet}', which "
            "is unchanged. Delete the new study's sheet to go back."
        )
    elif adoption := adopted():
        several = len(adoption.lines) > 1
        studies = {
            each.line.name: review.add(of_line(each, each.line.name * several), STUDY_SHEET)
            for each in adoption.lines
        }
        review.warnings += adoption.warnings
        if several:
            company, doubts = assumed_portfolio(studies, {})
            review.sheets.append(company)
            review.warnings += doubts
    else:
        return None
    return review


def of_study(book: Book, study: Study, cells: Region, name: str) -> LineData:
    tables = study_tables(cells)
    rows = [
        (row.text("Name"), row.text("Kind"), row.text("Range"), row.text("Options"))
        for row in tables["Data"].rows
    ]
    held = {e.kind: (e.name, book.region(e.address), e.content) for e in reversed(study.data)}
    given = {row.text("Setting").lower(): row.value("Value") for row in tables["Settings"].rows}
    settings = {
        setting: value if isinstance(value, float) else shown(value)
        for setting, value in given.items()
        if setting not in _NOT_CARRIED and value is not None
    }
    return LineData(name, rows, held, settings)


def of_line(line: AdoptedLine, name: str) -> LineData:
    contents: dict[str, Any] = {**line.triangles, **line.figures}
    return LineData(
        name,
        [(row.name, row.kind, str(row.cells), row.options) for row in line.rows],
        {r.gives: (r.name, r.cells, contents[r.gives]) for r in line.rows if r.gives in contents},
    )


def _same(first: Adoption, second: Adoption) -> bool:
    """Whether two readings gave the same triangles."""
    one, other = ([t for each in a.lines for t in each.triangles.values()] for a in (first, second))
    return len(one) == len(other) and all(
        a.origins == b.origins and np.array_equal(a.values, b.values, equal_nan=True)
        for a, b in zip(one, other, strict=True)
    )
