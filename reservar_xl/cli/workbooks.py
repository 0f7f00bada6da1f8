"""The commands that take a workbook: ``example`` and ``run``."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from reservar_xl.cli.long_runs import check_output
from reservar_xl.cli.terminal import console, print_lines, progress_bar
from reservar_xl.core.errors import InputError, ReservarError

if TYPE_CHECKING:
    from reservar_xl.reading.book import Book
    from reservar_xl.report.sheets import Sheet
    from reservar_xl.study.definition import Study
    from reservar_xl.study.portfolio import Portfolio
    from reservar_xl.study.record import Record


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
    paid: Annotated[str | None, typer.Option(help="With no study: its range or sheet.")] = None,
    incurred: Annotated[str | None, typer.Option(help="Likewise, or none.")] = None,
    premium: Annotated[str | None, typer.Option(help="Likewise, or none.")] = None,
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
    from reservar_xl.report.console import headline_table
    from reservar_xl.report.exhibits.change import with_change
    from reservar_xl.report.results import results_report
    from reservar_xl.report.xlsx import write_xlsx
    from reservar_xl.study.layout import find_portfolio
    from reservar_xl.study.portfolio_loading import load_portfolio
    from reservar_xl.study.previous import previous_record
    from reservar_xl.study.running import run_study

    ranges = {"paid": paid, "incurred": incurred, "premium": premium}
    pointed = {kind: at for kind, at in ranges.items() if at}
    given, cells = given_options(options or []), open_book(book)
    output = output or book.with_name(f"{book.stem}-results.xlsx")

    def earlier(job: "Study | Portfolio") -> "Record | None":
        place = job.cells.get("previous")
        return previous_record(job.settings.previous, cells, book.absolute().parent, place, output)

    if not (sheet or pointed) and (portfolio := find_portfolio(cells)):
        check_output(output, book)
        loaded = load_portfolio(cells, portfolio, given)
        _run_portfolio(loaded, earlier(loaded), output)
        return
    study, made = study_of(cells, sheet, pointed, given)
    check_output(output, book)
    with _unseen(made):
        previous = earlier(study)
    with progress_bar() as progress, _unseen(made):
        result = run_study(study, lambda step, share: progress(step, 0.8 * share))
        progress("Writing the results", 0.8)
        report, doubts = with_change(results_report(result), previous)
        write_xlsx(replace(report, sheets=(*report.sheets, made)) if made else report, output)
    console().print("", headline_table(result), "", sep="\n")
    print_lines("Warning", (*result.warnings, *doubts), "yellow")
    print(f"Results: {output}")
    if made:
        print(f"To change the models or weights, copy its sheet '{made.name}' into your workbook.")


def _run_portfolio(portfolio: "Portfolio", previous: "Record | None", output: Path) -> None:
    from reservar_xl.report.exhibits.change import with_change
    from reservar_xl.report.portfolio import portfolio_report
    from reservar_xl.report.portfolio_company import company_table
    from reservar_xl.report.xlsx import write_xlsx
    from reservar_xl.study.portfolio_running import run_portfolio

    with progress_bar() as progress:
        result = run_portfolio(portfolio, lambda step, share: progress(step, 0.9 * share))
        progress("Writing the results", 0.9)
        report, doubts = with_change(portfolio_report(result), previous)
        write_xlsx(report, output)
    console().print("", company_table(result), "", sep="\n")
    print_lines("Warning", (*result.warnings, *doubts), "yellow")
    print(f"Results: {output}")


def given_options(options: list[str]) -> dict[str, str]:
    """Each --set is one option, whose value may hold semicolons."""
    pairs = [each.partition("=") for each in options]
    given = {name.strip(): value.strip() for name, _, value in pairs}
    if len(given) < len(pairs) or not all(equals for _, equals, _ in pairs):
        raise InputError("Give each option once, with its own --set, as in --set sims=1000.")
    return given


def study_of(
    source: "Path | Book", sheet: str | None, pointed: Mapping[str, str], options: Mapping[str, str]
) -> tuple["Study", "Sheet | None"]:
    """The workbook's study, or else the default one for its triangles and the sheet made for it."""
    from reservar_xl.core.options import options_of
    from reservar_xl.reading.files import open_book
    from reservar_xl.reading.found import READING_OPTIONS
    from reservar_xl.report.study_sheet import as_cells, study_sheet
    from reservar_xl.study.adopting import adopt
    from reservar_xl.study.layout import find_portfolio, find_study
    from reservar_xl.study.loading import load_study
    from reservar_xl.study.portfolio_loading import load_portfolio
    from reservar_xl.study.searching import search_book
    from reservar_xl.study.settings import Settings
    from reservar_xl.study.single import sorted_options

    book = open_book(source) if isinstance(source, Path) else source
    if portfolio := find_portfolio(book):
        if pointed or not sheet:
            raise InputError(
                "This workbook is a portfolio. Name one segment with --sheet, and give no ranges.",
                portfolio.cell(),
            )
        return load_portfolio(book, portfolio, options).segment(sheet).study, None
    reader = {name: each for name, each in READING_OPTIONS.items() if name != "kind"}
    settings, reading = (
        {name: str(value) for name, value in group.items()}
        for group in sorted_options(options, options_of(Settings), reader)
    )
    if existing := find_study(book):
        if sheet or pointed or reading:
            raise InputError(
                "This workbook has a study, whose Data table says what to read and how. Edit "
                "that, and give only settings on the command line.",
                existing.cell(),
            )
        return load_study(book, existing, settings), None
    adoption = adopt(search_book(book, sheet, pointed, reading))
    print(f"{book.title} has no study, so the default one is run on what was found.")
    for note in adoption.notes:
        print(f"  {note}")
    plan = adoption.plan(adoption.cells)
    weights = {} if "weights" in settings else plan.weights
    made = study_sheet(replace(plan, weights=weights, settings=settings))
    with _unseen(made):
        study = load_study(book, as_cells(made))
    notes = (*(("Found", note) for note in adoption.notes), *study.notes)
    return replace(study, notes=notes, warnings=(*adoption.warnings, *study.warnings)), made


@contextmanager
def _unseen(made: "Sheet | None") -> Iterator[None]:
    """Keep errors from naming a cell of a study sheet that the user does not have yet."""
    try:
        yield
    except ReservarError as error:
        if made and error.cell and error.cell.sheet == made.name:
            raise type(error)(error.message) from None
        raise
