"""The command ``lasso``: internal model error on one triangle."""

import json
import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from rich import box
from rich.table import Column, Table

from reservar_xl.cli import fit
from reservar_xl.cli.long_runs import (
    HERE,
    CheckpointPlace,
    Scheduler,
    Workers,
    check_output,
    long_run,
)
from reservar_xl.cli.terminal import console, print_lines
from reservar_xl.core.options import split_options

if TYPE_CHECKING:
    from reservar_xl.estimation.lasso.result import LassoSimulations

_WIDEST = 120


def lasso(
    file: fit.File,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write a workbook with RV LASSO.")
    ] = None,
    options: fit.Options = None,
    sheet: fit.Sheet = None,
    range: fit.Range = None,
    as_json: fit.AsJson = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    checkpoint: CheckpointPlace = HERE,
) -> None:
    """Split forecast error into model, parameter and process error, by the LASSO."""
    from reservar_xl.analyses.inputs import run_on_file
    from reservar_xl.core.parallel.runner import Runner
    from reservar_xl.estimation.lasso.chosen_runner import replicating
    from reservar_xl.estimation.lasso.result import LassoSimulations
    from reservar_xl.report.exhibits.lasso import lasso_report
    from reservar_xl.report.writers.xlsx import write_xlsx

    given = split_options("\n".join(options or ()))
    run = run_on_file(file, "lasso", given, sheet=sheet, range=range)
    if output:
        check_output(output, file)
    with (
        long_run("replications") as progress,
        replicating(Runner(workers, scheduler, checkpoint, progress)),
    ):
        result = run.result()
    assert isinstance(result, LassoSimulations)
    if as_json:
        print(json.dumps(_as_json(result), indent=2, allow_nan=False))
    else:
        _print(result)
    if output:
        write_xlsx(lasso_report({file.name: result}), output)
        typer.echo(f"Results: {output}", err=as_json)


def _print(result: "LassoSimulations") -> None:
    from reservar_xl.report.document import styles
    from reservar_xl.report.exhibits.lasso import split_columns

    analysis = result.analysis
    columns = split_columns(analysis)
    headings = [Column(str(each.heading).replace(" ", "\n"), justify="right") for each in columns]
    table = Table("Prior", *headings, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for prior, *figures in zip(analysis.splits, *analysis.columns().values(), strict=True):
        cells = map(styles.shown, figures, (each.style for each in columns))
        table.add_row(prior, *cells, style="bold" if prior == analysis.prior else None)
    screen = console()
    screen.width = max(screen.width, _WIDEST)
    screen.print(table)
    print()
    reserve = styles.shown(analysis.glm.reserve, columns[0].style)
    check = f"reserve {reserve}, parameter error {analysis.glm.cv:.1%}."
    print_lines("A GLM with the terms of the 1se model", [check])
    print_lines("Note", result.notes)
    print_lines("Warning", result.warnings, "yellow")


def _as_json(result: "LassoSimulations") -> dict[str, object]:
    analysis = result.analysis
    return {
        "priors": list(analysis.splits),
        **{
            name: [None if math.isnan(value) else value for value in column.tolist()]
            for name, column in analysis.columns().items()
        },
        "replications": analysis.replications,
        "glm": vars(analysis.glm),
        "basis": analysis.basis,
        "notes": result.notes,
        "warnings": result.warnings,
    }
