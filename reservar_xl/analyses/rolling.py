"""Rolling a study forward: the job behind ``rx.roll``, its command and its button."""

import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from reservar_xl.analyses.results import results_path
from reservar_xl.analyses.rolled_study import add_rolled
from reservar_xl.analyses.selecting import ExtendedCopy, copied, has_selections, of_line, of_study
from reservar_xl.core.errors import InputError
from reservar_xl.core.options import options_of, shown
from reservar_xl.core.triangle import KINDS, Triangle
from reservar_xl.reading.book import Book
from reservar_xl.reading.files import open_book
from reservar_xl.report.document import styles
from reservar_xl.report.document.sheets import Area, Block, Reference, Sheet
from reservar_xl.report.input_sheets.portfolio import portfolio_sheet
from reservar_xl.report.selection.review import Review
from reservar_xl.study.change.carrying import Carrier
from reservar_xl.study.change.previous import has_record, record_in
from reservar_xl.study.change.record import CALENDAR, HEADINGS, RECORD_NAME
from reservar_xl.study.change.rolling import Roll
from reservar_xl.study.definition import Study
from reservar_xl.study.discovery.adoption import AdoptedLine, Adoption
from reservar_xl.study.portfolio.definition import Portfolio, portfolio_options
from reservar_xl.study.portfolio.load import load_portfolio
from reservar_xl.study.settings import Settings
from reservar_xl.study.sheet.layout import (
    PORTFOLIO_HEADINGS,
    PORTFOLIO_SHEET,
    ROLLED_PORTFOLIO,
    ROLLED_SHEET,
    STUDY_SHEET,
    find_portfolio,
    find_study,
    study_sheets,
    study_tables,
)
from reservar_xl.study.sheet.load import load_study, written_settings

# Two triangles are of one book if the amounts that they share differ by less than this.
_SAME_BOOK = 0.1
_PREVIOUS = "Previous Record"


def roll(
    old: str | Path,
    new: str | Path | None = None,
    output: str | Path | None = None,
    *,
    sheet: str | None = None,
    paid: str | None = None,
    incurred: str | None = None,
    premium: str | None = None,
    reading: Mapping[str, object] | None = None,
) -> ExtendedCopy:
    """Carry last time's study to a workbook whose triangles have gained a diagonal.

    Weights stay with their maturity, and exclusions with their cell. The result's ``warnings``
    list all that was changed.

    Parameters:
        old: Last time's workbook, with its study and its data as they were.
        new: The workbook or CSV file with the later data. Neither file is changed. Leave it
            out if the new diagonal and origin have been added to the first workbook.
        output: A copy of that, with the study. By default it is NEW-rolled.xlsx.
        sheet: The one sheet to search for the later data.
        paid: The range or sheet of the later paid triangle.
        incurred: The range or sheet of the later incurred triangle.
        premium: The range or sheet of the later premiums.
        reading: Options of ``read_triangle`` for the later data.
    """
    earlier, results = None if new is None else open_book(old), results_path(Path(old))

    def added(book: Book, adopted: Callable[[], Adoption], folder: Path) -> Review:
        previous = None
        if results.is_file():
            with suppress(ValueError):  # Windows has no path from one drive to another
                previous = Path(os.path.relpath(results, folder)).as_posix()
        return rolled(earlier or book, book, adopted, previous)

    pointed = {"paid": paid, "incurred": incurred, "premium": premium}
    return copied(Path(new or old), output, "rolled", sheet, pointed, reading, added)


def rolled(
    earlier: Book, book: Book, adopted: Callable[[], Adoption], previous: str | None = None
) -> Review:
    """The sheets that carry the study of ``earlier`` to the data of ``book``, which may be it."""
    if earlier is book and has_selections(book):
        raise InputError(
            "Selection sheets stop calculating when their data gain a diagonal, so they roll "
            "forward from last time's workbook. Give that and this one to `reservar roll`."
        )
    company = find_portfolio(earlier)
    portfolio = company and load_portfolio(earlier, company)
    if portfolio:
        studies = [
            (each.name, each.study, earlier.sheet(each.sheet)) for each in portfolio.segments
        ]
    elif cells := find_study(earlier):
        studies = [("", load_study(earlier, cells), cells)]
    else:
        raise InputError(
            f"{earlier.title} has no study to roll forward. Give last time's workbook."
        )
    review, adoption = Review(book), adopted()
    title = ROLLED_SHEET if study_sheets(book) else STUDY_SHEET
    previous = previous or _kept_record(review, earlier)
    pointer, made, taken = {"previous": previous} if previous else {}, {}, list[AdoptedLine]()
    for name, study, cells in studies:
        line = _same_book(study, adoption, taken)
        old = _as_they_were(study, line, earlier is book)
        carrier = Carrier(earlier, book, cells.sheet, [])
        written = of_study(earlier, study, cells, name).settings
        settings = carrier.settings(written, options_of(Settings)) | ({} if name else pointer)
        data = replace(of_line(line, name), settings=settings)
        made[name] = add_rolled(review, carrier, study, old, data, title)
        review.warnings += [
            f"{name}: " * bool(name) + each for each in dict.fromkeys(carrier.changes)
        ]
        taken.append(line)
    if company and portfolio:
        _add_portfolio(
            review, Carrier(earlier, book, company.sheet, review.warnings), portfolio, made, pointer
        )
    review.warnings.append(
        f"A run is compared with last time's results, at {previous}."
        if previous
        else "Last time's results were not found. To compare with them, fill in 'previous'."
    )
    return review


def _add_portfolio(
    review: Review,
    carrier: Carrier,
    portfolio: Portfolio,
    made: Mapping[str, str],
    pointer: Mapping[str, str],
) -> None:
    table = study_tables(carrier.earlier.sheet(carrier.sheet), PORTFOLIO_HEADINGS)["Settings"]
    known = portfolio_options()
    written = {
        name: value if isinstance(value, float) else shown(value)
        for name, value in written_settings(table, known, {})[0].items()
        if value is not None
    }
    sheet = portfolio_sheet(
        made,
        [] if portfolio.correlation is None else portfolio.correlation.tolist(),
        {**carrier.settings(written, known), **pointer},
        {each.name: each.residuals for each in portfolio.segments},
    )
    title = ROLLED_PORTFOLIO if find_portfolio(review.book) else PORTFOLIO_SHEET
    review.sheets.append(replace(sheet, name=review.title(title)))


def _kept_record(review: Review, earlier: Book) -> str | None:
    """The name of a copy of the record that Run left in the workbook, and will write over."""
    with suppress(InputError):
        if has_record(earlier):
            record = record_in(earlier.region(RECORD_NAME), earlier.title)
            rows = record.rows()
            rows.insert(0, [*HEADINGS, *CALENDAR.values(), *record.forecast])
            block = Block(0, 0, rows, row_styles={0: styles.HEADING})
            sheet = Sheet(review.title("RV", _PREVIOUS), (block,), widths=(18,) * len(rows[0]))
            review.sheets.append(sheet)
            return review.define(
                Reference(sheet.name, Area(0, 0, len(rows), len(rows[0]))), _PREVIOUS
            )
    return None


def _triangles(study: Study) -> dict[str, Triangle]:
    entries = [each for each in study.data if each.kind in KINDS]
    found = {each.kind: each.content for each in entries if isinstance(each.content, Triangle)}
    if not found or len(found) < len(entries):
        raise InputError(
            "A study can be rolled forward only if it has one paid triangle, one incurred "
            "triangle, or one of each."
        )
    return found


def _same_book(study: Study, adoption: Adoption, taken: list[AdoptedLine]) -> AdoptedLine:
    """The line whose history is that of the study's triangles."""
    old = _triangles(study)

    def gap(line: AdoptedLine) -> float:
        later = {} if any(line is each for each in taken) else line.triangles
        return max(Roll(t, later[k]).gap if k in later else float("inf") for k, t in old.items())

    line = min(adoption.lines, key=gap)
    if gap(line) > _SAME_BOOK:
        raise InputError(
            f"{adoption.survey.place} has no {' and '.join(old)} triangles that repeat the history "
            f"in {study.source}, by origin and age. Point at them with 'paid' and 'incurred'."
        )
    return line


def _as_they_were(study: Study, line: AdoptedLine, in_place: bool) -> dict[str, Triangle]:
    """The study's triangles. Extended in place, they lose a diagonal for each origin gained."""
    found = {}
    for kind, triangle in _triangles(study).items():
        was, now = triangle.calendar, line.triangles[kind].calendar
        gained = now.starts.max() - was.starts.max()
        if in_place and (gained <= 0 or now.is_interim or now.period_months != now.origin_months):
            raise InputError(
                "To roll forward within one workbook, its triangles must have gained a full "
                "diagonal and an origin, and its study's ranges must still end at last time's "
                "origin. Otherwise, give last time's workbook and this one to `reservar roll`."
            )
        found[kind] = (
            triangle.keeping(was.times <= now.valuation - gained) if in_place else triangle
        )
        if now.valuation <= found[kind].calendar.valuation:
            raise InputError(
                f"The later triangles are no later than those of {study.source}. Give last "
                "time's workbook first, and then the one with the new diagonal."
            )
    return found
