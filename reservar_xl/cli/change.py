"""The command ``change``: two results workbooks compared."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from reservar_xl.cli.fit import AsJson
from reservar_xl.cli.long_runs import check_output
from reservar_xl.cli.terminal import console, print_lines

if TYPE_CHECKING:
    from reservar_xl.study.change.compare import Change


def change(
    old: Annotated[Path, typer.Argument(help="The earlier results workbook.")],
    new: Annotated[Path, typer.Argument(help="The later one. Neither is changed.")],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="Also write RV Change, by origin, to this workbook."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Compare two results workbooks by segment and origin."""
    from reservar_xl.report.exhibits.change import change_report
    from reservar_xl.report.writers.xlsx import write_xlsx
    from reservar_xl.study.change.compare import change as compared

    found = compared(old, new)
    if output:
        check_output(output, old)
        check_output(output, new)
        write_xlsx(change_report(found), output)
    if as_json:
        rows = found.rows()
        whole = {"old": found.old, "new": found.new, "total": rows[-1], "rows": rows}
        print(json.dumps(whole | {"warnings": found.warnings}, indent=2, allow_nan=False))
        return
    _print_totals(found)
    print(f"Results: {output}" if output else "For each segment and origin, add -o or --json.")


def _print_totals(found: "Change") -> None:
    from rich import box
    from rich.table import Column, Table

    from reservar_xl.report.document import styles
    from reservar_xl.report.exhibits.change import SIGNS, WITHIN, change_style
    from reservar_xl.study.change.compare import WALK, Entry, steps_of, worded
    from reservar_xl.study.change.record import RANGE

    total, amount = found.total.figures(), change_style(found)

    def text(entry: Entry) -> str:
        return styles.shown(entry, amount) if isinstance(entry, float) else str(worded(entry) or "")

    def table(corner: str, *headings: str) -> Table:
        columns = (Column(each, justify="right", no_wrap=True) for each in (*headings, WITHIN))
        return Table(corner, *columns, box=box.SIMPLE_HEAD, pad_edge=False)

    walk, spread = table("Total", "Mean", "Selected"), table("Total", "Old", "New", "Change")
    for key in steps_of(found.total.mean):
        verdict = total["ultimate_within_mc"] if key == "change_in_ultimate" else None
        walk.add_row(WALK[key], *map(text, (total[key], total[f"selected_{key}"], verdict)))
    for key, heading in RANGE.items():
        keys = f"old_{key}", f"new_{key}", f"change_in_{key}", f"{key}_within_mc"
        spread.add_row(heading, *(text(total[each]) for each in keys))
    console().print(walk, SIGNS, spread, sep="\n")
    warnings = ("".join(filter(str.isprintable, each)) for each in found.warnings)
    print_lines("Warning", warnings, "yellow")
