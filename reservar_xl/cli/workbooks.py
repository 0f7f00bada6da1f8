"""The commands that take a workbook: ``example`` and ``run``."""

from pathlib import Path
from typing import Annotated

import typer

from reservar_xl.cli.terminal import console, print_lines, progress_bar
from reservar_xl.core.errors import FileError


def example(folder: Annotated[Path, typer.Argument(help="Where to put them.")]) -> None:
    """Copy the example workbooks to a folder; study.xlsx is the main one."""
    from reservar_xl.study.examples import copy_examples

    for path, copied in copy_examples(folder).items():
        print(f"Wrote {path}" if copied else f"Kept {path}, which was already there")
    print(f'Next: reservar run "{folder / "study.xlsx"}"')


def run(
    book: Annotated[Path, typer.Argument(help="The workbook with the study. It is not changed.")],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="The results workbook [default: BOOK-results.xlsx]"),
    ] = None,
) -> None:
    """Run a workbook's study and write the results workbook."""
    from reservar_xl.report.console import headline_table
    from reservar_xl.report.files import check_writable
    from reservar_xl.report.results import results_report
    from reservar_xl.report.xlsx import write_xlsx
    from reservar_xl.study.loading import load_study
    from reservar_xl.study.running import run_study

    study = load_study(book)
    output = output or book.with_name(f"{book.stem}-results.xlsx")
    if output.exists() and output.samefile(book):
        raise FileError(f"The results would replace {book} itself. Give -o another name.")
    if output.suffix.lower() != ".xlsx":
        raise FileError(f"The results are an .xlsx workbook, not {output}. Give -o such a name.")
    check_writable(output)
    with progress_bar() as progress:
        result = run_study(study, lambda step, share: progress(step, 0.8 * share))
        progress("Writing the results", 0.8)
        write_xlsx(results_report(result), output)
    console().print("", headline_table(result), "", sep="\n")
    print_lines("Warning", result.warnings, "yellow")
    print(f"Results: {output}")
