"""The command ``calibrate``."""

import json
from pathlib import Path
from typing import Annotated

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
from reservar_xl.core.errors import InputError
from reservar_xl.core.options import split_options
from reservar_xl.core.shipped import shipped
from reservar_xl.core.streams import DEFAULT_SEED, DEFAULT_SIMS
from reservar_xl.validation.calibration import experiment as calibration
from reservar_xl.validation.calibration.result import LEVELS, Calibration


def calibrate(
    file: Annotated[
        Path | None,
        typer.Argument(help="The triangle that odp or mack is fitted to [default: Taylor-Ashe]"),
    ] = None,
    generator: Annotated[str, typer.Option(help="odp, mack, algorithm_a or algorithm_b.")] = "odp",
    parameters: Annotated[
        list[str] | None,
        typer.Option("--param", metavar="NAME=VALUE", help="A parameter of the generator."),
    ] = None,
    model: Annotated[
        str | None, typer.Option(help="The model to test [default: the generator's own]")
    ] = None,
    options: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="OPTION=VALUE", help="An option of the model or the reader."),
    ] = None,
    datasets: Annotated[
        int, typer.Option(help="How many data sets.")
    ] = calibration.DEFAULT_DATASETS,
    sims: Annotated[int, typer.Option(help="Simulations for each.")] = DEFAULT_SIMS,
    seed: Annotated[int, typer.Option(help="The same seed gives the same result.")] = DEFAULT_SEED,
    sheet: Annotated[str | None, typer.Option(help="The sheet with the triangle.")] = None,
    range: Annotated[str | None, typer.Option(help="Its address or defined name.")] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write a workbook with the P-P chart.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    checkpoint: CheckpointPlace = HERE,
) -> None:
    """Test a model's percentiles on generated data whose future is known."""
    from reservar_xl.core.options import sorted_options
    from reservar_xl.models.registry import find_model
    from reservar_xl.reading.detect.located import READING_OPTIONS
    from reservar_xl.reading.triangles import read_triangle
    from reservar_xl.report.exhibits.validation.calibration import calibration_report
    from reservar_xl.report.writers.xlsx import write_xlsx

    _, source = calibration.find_generator(generator)
    if source.fitted:
        file = file or shipped("workbooks") / "taylor_ashe.xlsx"
    elif sheet or range:
        raise InputError(f"The generator '{generator}' reads no triangle. Omit its sheet or range.")
    own, reading = sorted_options(
        split_options("\n".join(options or ())),
        find_model(model or source.model).options,
        READING_OPTIONS if file else {},
    )
    triangle = read_triangle(file, sheet, range, **reading) if file else None
    if output:
        check_output(output, file)
    with long_run("data sets") as progress:
        result = calibration.calibrate(
            triangle,
            generator,
            model,
            parameters=split_options("\n".join(parameters or ())),
            options=own,
            datasets=datasets,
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
        print_lines("Note", triangle.notes if triangle else ())
    if output:
        write_xlsx(calibration_report(result), output)
        typer.echo(f"Results: {output}", err=as_json)


def _print(result: Calibration) -> None:
    from reservar_xl.report.exhibits.validation.calibration import HEADINGS

    headings = [Column(heading, justify="right") for heading in HEADINGS]
    table = Table(*headings, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for level, *shares in zip(LEVELS, *result.columns().values(), strict=True):
        table.add_row(f"{level:g}", *(f"{share:.2%}" for share in shares))
    console().print(table)
    print("", *result.findings(), sep="\n")
    for name, value in result.written_settings().items():
        print(f"  {name}: {value}")
    print_lines("Warning", result.warnings, "yellow")


def _as_json(result: Calibration) -> dict[str, object]:
    return {
        "above_99": result.above(),
        "above_99_error": result.sampling_error(),
        "ks_distance": result.ks_distance,
        "levels": list(LEVELS),
        **{name: values.tolist() for name, values in result.columns().items()},
        "answered": result.answered,
        "refused": len(result.refusals),
        "refusals": dict(result.refusals),
        "settings": result.written_settings(),
        "warnings": list(result.warnings),
    }
