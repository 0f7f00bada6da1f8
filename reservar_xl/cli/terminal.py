"""What the commands print: tables, JSON, notes and warnings."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

from rich.console import Console

from reservar_xl.core.table import TEXT, Table


def console(*, stderr: bool = False) -> Console:
    """A console that prints users' text as it is."""
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False)


def print_lines(prefix: str, lines: Iterable[str], style: str | None = None) -> None:
    for line in lines:
        console().print(f"{prefix}: {line}", style=style, soft_wrap=True)


def print_json(figures: Mapping[str, object]) -> None:
    print(json.dumps(figures, indent=2, allow_nan=False))


def print_notes(result: Any) -> None:
    """A result's notes, if it has any, and its warnings."""
    print_lines("Note", getattr(result, "notes", ()))
    print_lines("Warning", result.warnings, "yellow")


def print_table(table: Table, **look: Any) -> None:
    """Figures take the width that they need, since one that is cut short misleads. Prose wraps."""
    from reservar_xl.report.writers.terminal import to_terminal

    screen, drawn = console(), to_terminal(table, **look)
    drawn.columns[0].no_wrap = True
    if all(column.unit != TEXT for column in table.fields):
        unbounded = screen.options.update_width(10_000)
        screen.width = max(screen.width, screen.measure(drawn, options=unbounded).maximum)
    if table.title:
        screen.print(table.title, soft_wrap=True)
    screen.print(drawn, "")
