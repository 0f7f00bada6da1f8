"""Tables and text for the terminal."""

from itertools import zip_longest
from typing import Any

from rich import box
from rich.table import Table as RichTable
from rich.text import Text

from reservar_xl.core.arrays import TOTAL, Label
from reservar_xl.core.table import TEXT, Table
from reservar_xl.report.document import styles
from reservar_xl.report.document.layout import shortened
from reservar_xl.report.document.styles import Style

WIDTH = 80


def to_terminal(
    table: Table,
    amount: Style | None = None,
    *,
    keys: bool = False,
    stacked: bool = False,
    bold: Label | None = TOTAL,
    **look: Any,
) -> RichTable:
    """A table for Rich to print, with the row labelled ``bold`` set off.

    Its headings are the columns' ``keys`` if asked, and ``stacked`` ones have a word to a line.
    ``look`` holds further arguments of Rich's table.
    """
    amount = amount or styles.table_amounts(table)
    look = {"box": box.SIMPLE_HEAD, "show_edge": False, "pad_edge": False, **look}
    drawn = RichTable(**look)
    drawn.add_column(Text(table.corner.lower() if keys else table.corner), overflow="fold")
    for column in table.fields:
        heading = column.key if keys else str(column.heading)
        heading, is_text = heading.replace(" ", "\n" if stacked else " "), column.unit == TEXT
        drawn.add_column(Text(heading), justify="left" if is_text else "right", no_wrap=not is_text)
    texts = (styles.texts(column, amount) for column in table.fields)
    for label, *row in zip_longest(table.labels, *texts, fillvalue=""):
        name = printable(f"{label:g}" if isinstance(label, float) else str(label))
        drawn.add_row(*map(Text, (name, *row)), style="bold" if label == bold else None)
    return drawn


def printable(text: str, longest: int = 2 * WIDTH) -> str:
    """Text without the control characters that a terminal would obey."""
    return shortened("".join(each if each.isprintable() else " " for each in text), longest)
