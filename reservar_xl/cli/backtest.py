"""The command ``backtest``."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from rich import box
from rich.table import Column, Table

from reservar_xl.cli.long_runs import (
    HERE,
    CheckpointPlace,
    Scheduler,
    Workers,
    check_output,
    long_run,
)
from reservar_xl.cli.terminal import console, print_lines
from reservar_xl.core.options import shown, split_options
from reservar_xl.core.streams import DEFAULT_SEED, DEFAULT_SIMS

if TYPE_CHECKING:
    from reservar_xl.report.document.styles import Style
    from reservar_xl.report.exhibits.validation.backtest import Rows
    from reservar_xl.study.backtest.result import Backtest

_PRINTED = ("answered", "failed", "ks_distance", "inside_90", "below_1", "above_99", "bias", "crps")


def backtest(
    file: Annotated[Path, typer.Argument(help="A long table of completed squares.")],
    study: Annotated[
        Path | None, typer.Option(metavar="BOOK", help="Test this workbook's study.")
    ] = None,
    models: Annotated[
        list[str] | None,
        typer.Option("--model", metavar="NAME", help="Test this model; several weigh equally."),
    ] = None,
    options: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="OPTION=VALUE", help="An option of the named models."),
    ] = None,
    by: Annotated[
        str | None, typer.Option(metavar="HEADING", help="The column with the line of business.")
    ] = None,
    paid_only: Annotated[
        bool, typer.Option("--paid-only", help="Hide incurred and premium from the models.")
    ] = False,
    sims: Annotated[int, typer.Option(help="Simulations for each book.")] = DEFAULT_SIMS,
    seed: Annotated[int, typer.Option(help="The same seed gives the same result.")] = DEFAULT_SEED,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write a workbook with P-P charts.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    checkpoint: CheckpointPlace = HERE,
) -> None:
    """Test a study's percentiles on real books whose run-off is known."""
    from reservar_xl.report.exhibits.validation.backtest import backtest_report
    from reservar_xl.report.writers.xlsx import write_xlsx
    from reservar_xl.study.backtest import run as backtesting

    if output:
        for source in (file, study):
            check_output(output, source if source and source.exists() else None)
    with long_run("books") as progress:
        result = backtesting.backtest(
            file,
            study=study,
            models=models or (),
            options=split_options("\n".join(options or ())),
            by=by,
            paid_only=paid_only,
            sims=sims,
            seed=seed,
            workers=workers,
            scheduler=scheduler,
            checkpoint=checkpoint,
            progress=progress,
        )
    if as_json:
        print(json.dumps(_as_json(result), indent=2, allow_nan=False))
    else:
        _print(result)
    if output:
        write_xlsx(backtest_report(result), output)
        typer.echo(f"Results: {output}", err=as_json)


def _print_table(caption: str, rows: "Rows", columns: Mapping[str, tuple[str, "Style"]]) -> None:
    from reservar_xl.report.document import styles

    table = Table(
        Column(caption, overflow="fold"),
        *(
            Column(heading.replace(" ", "\n"), justify="right", no_wrap=True)
            for heading, _ in columns.values()
        ),
        box=box.SIMPLE_HEAD,
        show_edge=False,
        padding=(0, 0, 0, 1),
        pad_edge=False,
    )
    for name, row in rows.items():
        figures = ((row[key], style) for key, (_, style) in columns.items())
        table.add_row(name, *("" if v is None else styles.shown(v, s) for v, s in figures))
    console().print(table)
    print()


def _print(result: "Backtest") -> None:
    from reservar_xl.report.exhibits.validation.backtest import (
        COLUMNS,
        ORIGIN_COLUMNS,
        ORIGIN_UNITS,
        groups,
        units,
    )

    for caption, line in groups(result):
        _print_table(caption, result.rows(line), {key: COLUMNS[key] for key in _PRINTED})
    print(f"By origin: {result.main}")
    printed = {key: each for key, each in ORIGIN_COLUMNS.items() if key not in ("scored", "bias")}
    _print_table("Origin", result.origin_rows(result.main), printed)
    print(units(result), ORIGIN_UNITS)
    for name, value in result.settings.items():
        print(f"  {name}: {shown(value)}")
    print_lines("Failed", (f"{book}. {names}: {why}" for book, names, why in result.failures()))
    print_lines("Warning", result.warnings, "yellow")


def _as_json(result: "Backtest") -> dict[str, object]:
    books = [
        vars(book)
        | {
            "marks": {name: mark._asdict() for name, mark in book.marks.items()},
            "origins": {
                name: [mark._asdict() for mark in own] for name, own in book.origins.items()
            },
        }
        for book in result.books
    ]
    return {
        "overall": result.rows(),
        "by_line": {line: result.rows(line) for line in result.lines},
        "by_origin": {name: result.origin_rows(name) for name in result.names},
        "share_of": result.share_of,
        "books": books,
        "settings": dict(result.settings),
        "warnings": list(result.warnings),
    }
