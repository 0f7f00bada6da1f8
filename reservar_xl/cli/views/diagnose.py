"""What ``diagnose`` prints."""

import textwrap

from reservar_xl.cli.terminal import console, print_notes
from reservar_xl.validation.diagnostics.diagnosis import HEADINGS, Diagnosis

_LOOKS = {"pass": None, "review": "yellow", "not made": "dim"}
_INDENT = " " * 10


def show(found: Diagnosis) -> None:
    screen = console()
    for check in found.checks:
        p_value = "" if check.p_value is None else f" (p = {check.p_value:.3f})"
        heading = f"{check.verdict:<10}{check.name}{p_value}"
        screen.print(heading, style=_LOOKS[check.verdict])
        words = textwrap.fill(f"{check.finding} {check.advice}", max(screen.width - 11, 30))
        print(textwrap.indent(words, _INDENT))
    print_notes(found)


def as_json(found: Diagnosis) -> dict[str, object]:
    checks = [dict(zip(HEADINGS, row, strict=True)) for row in found.rows()]
    return {"checks": checks, "warnings": found.warnings}
