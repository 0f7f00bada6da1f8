"""The command ``diagnose``: the checks of one model on one triangle."""

import json
import textwrap

from reservar_xl.cli import fit
from reservar_xl.cli.terminal import console, print_lines
from reservar_xl.core.options import split_options

_LOOKS = {"pass": None, "review": "yellow", "not made": "dim"}
_INDENT = " " * 10


def diagnose(
    file: fit.File,
    model: fit.Model = "mack",
    options: fit.Options = None,
    sheet: fit.Sheet = None,
    range: fit.Range = None,
    paid: fit.Paid = None,
    premium: fit.Premium = None,
    as_json: fit.AsJson = False,
) -> None:
    """Check one model against one triangle, and print each verdict with what to try next."""
    from reservar_xl.analyses.inputs import run_on_file
    from reservar_xl.validation.diagnostics.api import diagnose_run
    from reservar_xl.validation.diagnostics.diagnosis import HEADINGS

    given = split_options("\n".join(options or ()))
    run = run_on_file(file, model, given, sheet=sheet, range=range, paid=paid, premium=premium)
    found = diagnose_run(run)
    if as_json:
        checks = [dict(zip(HEADINGS, row, strict=True)) for row in found.rows()]
        print(json.dumps({"checks": checks, "warnings": found.warnings}, indent=2, allow_nan=False))
        return
    screen = console()
    for check in found.checks:
        p_value = "" if check.p_value is None else f", p = {check.p_value:.3f}"
        heading = f"{check.verdict:<10}{check.name} (criterion {check.criteria}{p_value})"
        screen.print(heading, style=_LOOKS[check.verdict])
        words = textwrap.fill(f"{check.finding} {check.advice}", max(screen.width - 11, 30))
        print(textwrap.indent(words, _INDENT))
    print_lines("Warning", found.warnings, "yellow")
