"""The command ``one-year``: the one-year view of one model on one triangle."""

import json
import math
from contextlib import suppress
from typing import Any

from reservar_xl.cli import fit
from reservar_xl.cli.terminal import print_lines
from reservar_xl.core.errors import InputError
from reservar_xl.core.options import option_name, options_of, split_options


def one_year(
    file: fit.File,
    model: fit.Model = "mack",
    options: fit.Options = None,
    sheet: fit.Sheet = None,
    range: fit.Range = None,
    paid: fit.Paid = None,
    premium: fit.Premium = None,
    as_json: fit.AsJson = False,
) -> None:
    """Print how far a model's estimate may move in a year, by formula or by re-reserving."""
    from reservar_xl.analyses.inputs import run_on_file
    from reservar_xl.measures.one_year.api import YearOptions, one_year_of_run

    given = split_options("\n".join(options or ()))
    months: Any = None
    for name in list(given):
        with suppress(InputError):
            option_name(name, options_of(YearOptions))
            months = given.pop(name)
    run = run_on_file(file, model, given, sheet=sheet, range=range, paid=paid, premium=premium)
    found = one_year_of_run(run, months)
    columns = found.columns()
    if as_json:
        figures = {
            name: [None if math.isnan(value) else value for value in column.tolist()]
            for name, column in columns.items()
        }
        printed = {
            "origins": list(found.origins),
            **{name: column[:-1] for name, column in figures.items()},
            **{f"total_{name}": column[-1] for name, column in figures.items()},
            "run_off": None if found.run_off is None else found.run_off.tolist(),
            "notes": found.notes,
            "warnings": found.warnings,
        }
        print(json.dumps(printed, indent=2, allow_nan=False))
        return
    shown = {name: column for name, column in columns.items() if not name.startswith("year_")}
    shown.pop("emergence")
    fit.print_figures("origin", found.origins, shown)
    if found.run_off is not None:
        shares = ", ".join(f"{share:.1%}" for share in found.run_off)
        print_lines("Share of the variance that emerges in each year", [shares])
    print_lines("Note", found.notes)
    print_lines("Warning", found.warnings, "yellow")
