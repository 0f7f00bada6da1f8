"""The commands that take a workbook: ``example`` and ``run``."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from reservar_xl.cli.long_runs import check_output
from reservar_xl.cli.terminal import console, print_lines, progress_bar
from reservar_xl.core.errors import Answer, InputError, Question, ReservarError, suggestion

if TYPE_CHECKING:
    from reservar_xl.reading.book import Book
    from reservar_xl.reading.weighing.survey import Request
    from reservar_xl.report.document.sheets import Report, Sheet
    from reservar_xl.study.definition import Study
    from reservar_xl.study.portfolio.definition import Portfolio

_ONE_SEGMENT = "This workbook is a portfolio. Name one segment with --sheet, and give no ranges."
PaidCells = Annotated[
    str | None,
    typer.Option(help="With no study: the paid triangle or paid to date, as a range or sheet."),
]
Declinable = Annotated[str | None, typer.Option(help="Likewise, or none.")]


def example(folder: Annotated[Path, typer.Argument(help="Where to put them.")]) -> None:
    """Copy the example workbooks to a folder; study.xlsx is the main one."""
    from reservar_xl.study.examples import copy_examples

    for path, copied in copy_examples(folder).items():
        print(f"Wrote {path}" if copied else f"Kept {path}, which was already there")
    print(f'Next: reservar run "{folder / "study.xlsx"}"')


def run(
    book: Annotated[Path, typer.Argument(help="A workbook or CSV file. It is not changed.")],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="The results workbook [default: BOOK-results.xlsx]"),
    ] = None,
    sheet: Annotated[
        str | None,
        typer.Option(help="With no study: the sheet to search. In a portfolio: one segment."),
    ] = None,
    paid: PaidCells = None,
    incurred: Declinable = None,
    premium: Declinable = None,
    options: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="OPTION=VALUE",
            help="A setting such as sims; with no study, also an option of the reader.",
        ),
    ] = None,
) -> None:
    """Run a workbook's study or portfolio, or the default study on its triangles."""
    from reservar_xl.reading.files import open_book
    from reservar_xl.report.exhibits.change import with_change
    from reservar_xl.report.writers.xlsx import write_xlsx
    from reservar_xl.study.change.previous import previous_record

    ranges = {"paid": paid, "incurred": incurred, "premium": premium}
    pointed = {kind: at for kind, at in ranges.items() if at}
    given, cells = given_options(options or []), open_book(book)
    output = output or book.with_name(f"{book.stem}-results.xlsx")
    job, made = _job_of(cells, sheet, pointed, given)
    check_output(output, book)
    with _unseen(made):
        place, folder = job.cells.get("previous"), book.absolute().parent
        previous = previous_record(job.settings.previous, cells, folder, place, output)
    with progress_bar() as progress, _unseen(made):
        report, headline, warnings = _results(job, lambda step, share: progress(step, 0.8 * share))
        progress("Writing the results", 0.8)
        report, doubts = with_change(report, previous)
        write_xlsx(replace(report, sheets=(*report.sheets, *made)), output)
    console().print("", *headline, "", sep="\n")
    print_lines("Data", _readings(job))
    print_lines("Warning", (*warnings, *doubts), "yellow")
    print(f"Results: {output}")
    if made:
        which = f"sheet '{made[0].name}'" + " and the lines' study sheets" * (len(made) > 1)
        print(f"To change the models or weights, copy its {which} into your workbook.")


def _results(
    job: "Study | Portfolio", progress: Callable[[str, float], None]
) -> tuple["Report", list[object], Sequence[str]]:
    """A job's result sheets, its tables for the terminal, and its warnings."""
    from reservar_xl.report.portfolio.company import company_table
    from reservar_xl.report.portfolio.workbook import portfolio_report
    from reservar_xl.report.results import results_report
    from reservar_xl.report.writers.terminal import (
        estimates_table,
        headline_table,
        segment_estimates,
    )
    from reservar_xl.study.definition import Study
    from reservar_xl.study.portfolio.run import run_portfolio
    from reservar_xl.study.run import run_study

    if isinstance(job, Study):
        result = run_study(job, progress)
        return (
            results_report(result),
            [estimates_table(result), "", headline_table(result)],
            result.warnings,
        )
    company = run_portfolio(job, progress)
    return (
        portfolio_report(company),
        [segment_estimates(company), "", company_table(company)],
        company.warnings,
    )


def _readings(job: "Study | Portfolio") -> list[str]:
    """The line in which each triangle says how it was read, and their calendars."""
    from reservar_xl.core.triangle import Triangle
    from reservar_xl.study.definition import Study

    studies = [job] if isinstance(job, Study) else [each.study for each in job.segments]
    contents = (entry.content for study in studies for entry in study.data)
    triangles = [each for each in contents if isinstance(each, Triangle)]
    lines = [
        *(note for each in triangles for note in each.notes[:1]),
        *(t.calendar for t in triangles),
    ]
    return list(dict.fromkeys(map(str, lines)))


def given_options(options: list[str]) -> dict[str, str]:
    """Each --set is one option, whose value may hold semicolons."""
    pairs = [each.partition("=") for each in options]
    given = {name.strip(): value.strip() for name, _, value in pairs}
    if len(given) < len(pairs) or not all(equals for _, equals, _ in pairs):
        raise InputError("Give each option once, with its own --set, as in --set sims=1000.")
    return given


def study_of(
    source: Path, sheet: str | None, pointed: Mapping[str, str], options: Mapping[str, str]
) -> tuple["Study", Sequence["Sheet"]]:
    """The workbook's study, or else the default one for its triangles and the sheet made for it."""
    from reservar_xl.reading.files import open_book
    from reservar_xl.study.definition import Study

    job, made = _job_of(open_book(source), sheet, pointed, options)
    if isinstance(job, Study):
        return job, made
    names = [each.name for each in job.segments]
    if made:
        raise Question(
            f"There are {len(names)} lines of business. Choose one with segment=NAME.",
            None,
            [Answer(f"Only {name}", {"segment": name}) for name in names[:4]],
        )
    raise InputError(f"{_ONE_SEGMENT} {suggestion('', names)}", job.segments[0].cell)


def _job_of(
    book: "Book", sheet: str | None, pointed: Mapping[str, str], options: Mapping[str, str]
) -> tuple["Study | Portfolio", Sequence["Sheet"]]:
    """What a workbook asks for, or else the default and the sheets that were made for it."""
    from reservar_xl.core.options import options_of, sorted_options
    from reservar_xl.reading.detect.located import READING_OPTIONS
    from reservar_xl.reading.weighing.survey import Request
    from reservar_xl.study.portfolio.definition import portfolio_options
    from reservar_xl.study.portfolio.load import load_portfolio
    from reservar_xl.study.settings import Settings
    from reservar_xl.study.sheet.layout import find_portfolio, find_study
    from reservar_xl.study.sheet.load import load_study

    if portfolio := find_portfolio(book):
        if pointed:
            raise InputError(_ONE_SEGMENT, portfolio.cell())
        loaded = load_portfolio(book, portfolio, options)
        return loaded.segment(sheet).study if sheet else loaded, ()
    existing = find_study(book)
    known = options_of(Settings) | ({} if existing else portfolio_options())
    reader = {name: each for name, each in READING_OPTIONS.items() if name != "kind"}
    settings, reading = (
        {name: str(value) for name, value in group.items()}
        for group in sorted_options(options, known, reader)
    )
    if not existing:
        return _default_job(book, Request.of(book, sheet, pointed, reading), settings)
    if sheet or pointed or {*reading} - {*settings}:
        raise InputError(
            "This workbook has a study, whose Data table says what to read and how. Edit "
            "that, and give only settings on the command line.",
            existing.cell(),
        )
    return load_study(book, existing, settings), ()


def _default_job(
    book: "Book", request: "Request", settings: Mapping[str, str]
) -> tuple["Study | Portfolio", Sequence["Sheet"]]:
    from reservar_xl.core.options import options_of
    from reservar_xl.reading.book import ExtendedBook
    from reservar_xl.report.input_sheets.default import default_sheets
    from reservar_xl.report.input_sheets.study import as_cells
    from reservar_xl.report.writers.terminal import printable
    from reservar_xl.study.discovery.adoption import adopt
    from reservar_xl.study.portfolio.load import load_portfolio
    from reservar_xl.study.settings import Settings
    from reservar_xl.study.sheet.load import load_study

    adoption = adopt(book, request)
    for name in sorted({*settings} - {*options_of(Settings)}) if len(adoption.lines) == 1 else ():
        raise InputError(f"'{name}' is for several lines, and there is one. Leave it out.")
    made, warnings = default_sheets(adoption, lambda _, row: str(row.cells), settings, book.sheets)
    print(f"{book.title} has no study, so the default one is run on what was found.")
    for note in adoption.notes:
        print(f"  {printable(note, 1000)}")
    first, *others = map(as_cells, made)
    with _unseen(made):
        if others:
            company = load_portfolio(ExtendedBook(book, [first, *others]), first)
            return replace(company, warnings=(*warnings, *company.warnings)), made
        study = load_study(book, first)
    notes = (*(("Found", note) for note in adoption.notes), *study.notes)
    return replace(study, notes=notes, warnings=(*warnings, *study.warnings)), made


@contextmanager
def _unseen(made: Sequence["Sheet"]) -> Iterator[None]:
    """Keep errors from naming a cell of a study sheet that the user does not have yet."""
    try:
        yield
    except ReservarError as error:
        if error.cell and error.cell.sheet in [sheet.name for sheet in made]:
            raise type(error)(error.message) from None
        raise
