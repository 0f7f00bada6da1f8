"""The commands that add sheets to a copy of a workbook: ``select`` and ``roll``."""

from pathlib import Path
from typing import Annotated

import typer

from reservar_xl.cli.flags import given_options
from reservar_xl.cli.progress import shown
from reservar_xl.cli.run import IncurredCells, PaidCells, PremiumCells
from reservar_xl.cli.terminal import print_lines
from reservar_xl.core.progress.stages import stage


def select(
    book: Annotated[Path, typer.Argument(help="A workbook or CSV file. It is not changed.")],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="The new workbook [default: BOOK-selections.xlsx]"),
    ] = None,
    sheet: Annotated[
        str | None, typer.Option(help="The sheet to search, if there is no study.")
    ] = None,
    paid: PaidCells = None,
    incurred: IncurredCells = None,
    premium: PremiumCells = None,
    options: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="OPTION=VALUE",
            help="Options for reading the triangles, if there is no study.",
        ),
    ] = None,
) -> None:
    """Copy a workbook, and add live sheets for selecting factors, with their study."""
    from reservar_xl.analyses import selecting
    from reservar_xl.estimation.reuse import reusing

    with shown(), stage("Making the selection sheets"), reusing():
        made = selecting.select(
            book, output, sheet=sheet, paid=paid, incurred=incurred, premium=premium,
            reading=given_options(options),
        )  # fmt: skip
    print_lines("Added", made.sheets)
    print_lines("Warning", made.warnings, "yellow")
    print(f"Make your selections in {made.path}, save it, and give it to `reservar run`.")


def roll(
    old: Annotated[Path, typer.Argument(help="Last time's workbook, with its study and data.")],
    new: Annotated[
        Path | None,
        typer.Argument(help="The later data, unless they were added to OLD. No file is changed."),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="The new workbook [default: NEW-rolled.xlsx]"),
    ] = None,
    sheet: Annotated[str | None, typer.Option(help="The sheet of the later data.")] = None,
    paid: PaidCells = None,
    incurred: IncurredCells = None,
    premium: PremiumCells = None,
    options: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="OPTION=VALUE", help="Options for reading the later data."),
    ] = None,
) -> None:
    """Carry a study forward to triangles that have gained a diagonal."""
    from reservar_xl.analyses import rolling
    from reservar_xl.estimation.reuse import reusing

    with shown(), stage("Rolling forward"), reusing():
        made = rolling.roll(
            old, new, output, sheet=sheet, paid=paid, incurred=incurred, premium=premium,
            reading=given_options(options),
        )  # fmt: skip
    print_lines("Added", made.sheets)
    print_lines("Check", made.warnings, "yellow")
    print(f"Review the study in {made.path}, and give it to `reservar run`.")
