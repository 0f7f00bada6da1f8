"""The command ``weights``: what the latest diagonals suggest for a workbook's weights."""

from pathlib import Path
from typing import Annotated

import typer

from reservar_xl.cli.long_runs import check_output
from reservar_xl.cli.run import given_options, study_of
from reservar_xl.cli.terminal import console, print_lines, progress_bar


def weights(
    book: Annotated[Path, typer.Argument(help="A workbook or CSV file. It is not changed.")],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="Also write RV Weights, by origin, to this workbook."),
    ] = None,
    sheet: Annotated[str | None, typer.Option(help="With no study: the sheet to search.")] = None,
    paid: Annotated[str | None, typer.Option(help="With no study: its range or sheet.")] = None,
    incurred: Annotated[str | None, typer.Option(help="Likewise, or none.")] = None,
    premium: Annotated[str | None, typer.Option(help="Likewise, or none.")] = None,
    options: Annotated[
        list[str] | None, typer.Option("--set", metavar="OPTION=VALUE", help="As for run.")
    ] = None,
) -> None:
    """Suggest weights for a workbook's study, or the default one, from held-out diagonals."""
    import numpy as np
    from rich import box
    from rich.table import Table

    from reservar_xl.report.document import styles
    from reservar_xl.report.exhibits.validation.weights import (
        SCORE_NOTE,
        model_columns,
        weights_report,
    )
    from reservar_xl.report.writers.terminal import printable
    from reservar_xl.report.writers.xlsx import write_xlsx
    from reservar_xl.study.suggest import suggest_for_study

    ranges = {"paid": paid, "incurred": incurred, "premium": premium}
    pointed = {kind: at for kind, at in ranges.items() if at}
    study, _ = study_of(book, sheet, pointed, given_options(options or []))
    if output:
        check_output(output, book)
    with progress_bar() as progress:
        found = suggest_for_study(study, progress)

    table, columns = Table("Model", box=box.SIMPLE_HEAD, pad_edge=False), model_columns(found)
    for column in columns:
        table.add_column(str(column.heading), justify="right", no_wrap=True)
    for at, name in enumerate(found.names):
        figures = [(np.asarray(column.values)[at], column.style) for column in columns]
        table.add_row(
            printable(name), *("" if np.isnan(v) else styles.shown(v, s) for v, s in figures)
        )
    console().print(table, SCORE_NOTE, "Weights are means over the origins.", "", sep="\n")
    for name, reason in zip(found.names, found.reasons, strict=True):
        print_lines(printable(name), ["".join(filter(str.isprintable, reason))])
    print_lines("Warning", found.warnings, "yellow")
    if output:
        write_xlsx(weights_report(found), output)
        print(f"Results: {output}")
