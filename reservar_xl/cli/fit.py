"""The commands about one model: ``fit``, and ``models`` for the list of them."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated

import typer
from rich import box
from rich.table import Table

from reservar_xl.cli.terminal import console, print_lines
from reservar_xl.core.arrays import TOTAL, Floats, Label
from reservar_xl.core.options import shown, split_options
from reservar_xl.core.simulations import Simulations
from reservar_xl.estimation.fit import Fit
from reservar_xl.measures.valuation.cash_flows import CashFlows, by_period

_BASES = {"unpaid": "unpaid claims", "ibnr": "IBNR, without case reserves", "ultimate": "ultimates"}
_FIGURES = (
    "latest",
    "ultimate",
    "reserve",
    "se",
    "process_se",
    "parameter_se",
    "estimate",
    "unexpired",
)

File = Annotated[Path, typer.Argument(help="A workbook or CSV file with a triangle.")]
Model = Annotated[str, typer.Option(help="One of those that `reservar models` lists.")]
Options = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="OPTION=VALUE", help="An option of the model, sims or seed."),
]
Sheet = Annotated[str | None, typer.Option(help="The sheet with the triangle.")]
Range = Annotated[str | None, typer.Option(help="Its address or defined name.")]
Paid = Annotated[
    str | None, typer.Option(help="For incurred data, the paid triangle: a file or a range.")
]
Premium = Annotated[str | None, typer.Option(help="The premiums: a file or a range.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]


def fit(
    file: File,
    model: Model = "mack",
    options: Options = None,
    sheet: Sheet = None,
    range: Range = None,
    paid: Paid = None,
    premium: Premium = None,
    as_json: AsJson = False,
) -> None:
    """Fit one model to one triangle and print its reserves and errors."""
    from reservar_xl.analyses.inputs import run_on_file
    from reservar_xl.validation.diagnostics.workings import workings

    given = split_options("\n".join(options or ()))
    run = run_on_file(file, model, given, sheet=sheet, range=range, paid=paid, premium=premium)
    result = run.result()
    settings = {key: shown(value) for key, value in result.settings.items() if shown(value)}
    if isinstance(result, Simulations) and result.seed is not None:
        settings |= {"sims": str(result.sims), "seed": str(result.seed)}
    beside = workings(run, result)
    if as_json:
        figures = _as_json(result) | beside.as_json() | {"settings": settings}
        print(json.dumps(figures, indent=2, allow_nan=False))
        return
    print_figures("origin", result.origins, result.columns())
    if beside.checks:
        print_figures("origin", result.origins, beside.checks, like=result.columns()["reserve"])
        print(beside.key, end="\n\n")
    if result.by_age:
        _print_table("age", list(result.by_age), beside.age_rows())
    if flows := _flows(result):
        print_figures("period", flows.periods, flows.columns)
    if flows and result.triangle and result.triangle.kind == "incurred":
        print("The amounts by period are changes in incurred claims, not payments.")
    print(f"Reserves are {_BASES[result.basis]}.")
    print_lines("Settings", ["; ".join(f"{key}={value}" for key, value in settings.items())])
    print_lines("Note", result.notes)
    print_lines("Warning", result.warnings, "yellow")


def models(
    name: Annotated[str | None, typer.Argument(help="A model whose options to list.")] = None,
) -> None:
    """List the models, or the options of one."""
    from reservar_xl.models.registry import find_model, model_key
    from reservar_xl.report.input_sheets.study import model_options, option_rows

    listed = model_options()
    if name is None:
        headings, rows = (
            ["Model", "What it is"],
            [[key, title] for key, (title, _) in listed.items()],
        )
    else:
        headings = ["Option", "Default", "Values", "Meaning"]
        rows = option_rows(
            listed[key][1] if (key := model_key(name)) in listed else find_model(key).options
        )
    table = Table(*headings, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    table.columns[0].no_wrap = True
    for row in rows:
        table.add_row(*row)
    console().print(table)


def _as_json(result: Fit | Simulations) -> dict[str, object]:
    columns = result.columns()
    figures = [name for name in _FIGURES if name in columns]
    flows: dict[str, object] = {}
    if found := _flows(result):
        flows = {"periods": found.periods} | {k: v[:-1].tolist() for k, v in found.columns.items()}
    return {
        "origins": list(result.origins),
        **{name: columns[name][:-1].tolist() for name in figures},
        **{f"total_{name}": float(columns[name][-1]) for name in figures},
        **({"cash_flows": flows} if flows else {}),
        "basis": result.basis,
        "notes": list(result.notes),
        "warnings": list(result.warnings),
    }


def _flows(result: Fit | Simulations) -> CashFlows | None:
    if isinstance(result, Simulations) and result.increments is not None:
        return by_period(result)
    return None


def print_figures(
    corner: str, labels: Sequence[Label], columns: Mapping[str, Floats], like: Floats | None = None
) -> None:
    """A table with a total row. Its amounts are rounded as those that they are ``like``."""
    from reservar_xl.report.document import styles

    amount = styles.amount_style(
        columns.get("reserve", columns.get("mean", 0)) if like is None else like
    )
    rows = [
        [
            str(label),
            *(
                styles.shown(values[row], styles.PERCENT if name == "cv" else amount)
                for name, values in columns.items()
            ),
        ]
        for row, label in enumerate((*labels, TOTAL))
    ]
    _print_table(corner, list(columns), rows)


def _print_table(corner: str, headings: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """As wide as its figures need."""
    table = Table(corner, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for name in headings:
        table.add_column(name, justify="right", no_wrap=True)
    for row in rows:
        table.add_row(*row, style="bold" if row[0] == TOTAL else None)
    screen = console()
    unbounded = screen.options.update_width(500)
    screen.width = max(screen.width, screen.measure(table, options=unbounded).maximum)
    screen.print(table, "")
