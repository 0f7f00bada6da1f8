"""What ``change`` prints."""

from collections.abc import Mapping

from reservar_xl.cli.terminal import console, print_lines, print_table
from reservar_xl.report.exhibits.change import SIGNS
from reservar_xl.study.change.compare import Change


def show(found: Change, asked: Mapping[str, object]) -> None:
    _, walk, *others = found.tables().values()
    print_table(walk)
    console().print(SIGNS, "", sep="\n")
    for table in others:
        print_table(table)
    print_lines("Note", found.notes)
    warnings = ("".join(filter(str.isprintable, each)) for each in found.warnings)
    print_lines("Warning", warnings, "yellow")
    if not asked["output"]:
        print("For each segment and origin, add -o or --json.")


def as_json(found: Change) -> dict[str, object]:
    rows = found.rows()
    whole = {"old": found.old, "new": found.new, "total": rows[-1], "rows": rows}
    return {**whole, "warnings": found.warnings, "notes": found.notes}
