"""The command ``severity``: size-of-loss fits to a list of claims."""

import json
from pathlib import Path
from typing import Annotated

import typer
from rich import box
from rich.table import Table

from reservar_xl.cli.fit import AsJson
from reservar_xl.cli.long_runs import check_output
from reservar_xl.cli.terminal import console, print_lines
from reservar_xl.core.options import split_options


def severity(
    file: Annotated[Path, typer.Argument(help="A workbook or CSV file with a list of claims.")],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Also write RV Severity to this workbook.")
    ] = None,
    options: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="OPTION=VALUE", help="Such as family, amounts or mixing."),
    ] = None,
    sheet: Annotated[str | None, typer.Option(help="The sheet with the claims.")] = None,
    range: Annotated[str | None, typer.Option(help="Their address or defined name.")] = None,
    as_json: AsJson = False,
) -> None:
    """Fit size-of-loss distributions, and price layers with parameter uncertainty."""
    from reservar_xl.core.options import checked_options, options_of
    from reservar_xl.reading.claims import read_claims
    from reservar_xl.report.document import styles
    from reservar_xl.report.exhibits.severity import CAPTIONS, figure_style, severity_report
    from reservar_xl.report.writers.xlsx import write_xlsx
    from reservar_xl.severity.analysis import SeverityOptions, fit_severity

    given = checked_options(options_of(SeverityOptions), split_options("\n".join(options or ())))
    claims = read_claims(file, sheet, range)
    if output:
        check_output(output, file)
    found = fit_severity(claims, **given)
    exhibits = {
        "families": found.families(),
        "tests": found.tests(),
        "parameters": found.parameters(),
        **found.prices(),
    }
    if output:
        write_xlsx(severity_report(found), output)
    if as_json:
        printed = {
            "family": found.chosen.family.name,
            **{key: exhibit.cells() for key, exhibit in exhibits.items()},
            "notes": found.notes,
            "warnings": found.warnings,
        }
        print(json.dumps(printed, indent=2, allow_nan=False))
        return
    screen = console()
    screen.width = max(screen.width, 110)
    for key, exhibit in exhibits.items():
        table = Table(exhibit.corner, box=box.SIMPLE_HEAD, pad_edge=False)
        for heading in exhibit.headings:
            table.add_column(heading, justify="right", no_wrap=True)
        for label, row in exhibit.cells().items():
            texts = (
                styles.shown(each, figure_style(heading, each)) if isinstance(each, float) else each
                for heading, each in row.items()
            )
            table.add_row(label, *texts)
        screen.print(CAPTIONS.get(key, key.capitalize()), table)
    print_lines("Note", found.notes)
    print_lines("Warning", found.warnings, "yellow")
    if output:
        print(f"Results: {output}")
