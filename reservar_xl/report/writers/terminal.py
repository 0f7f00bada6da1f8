"""The headline of a study, for the terminal."""

from collections.abc import Mapping, Sequence
from itertools import zip_longest
from typing import Any

import numpy as np
from rich import box
from rich.table import Table
from rich.text import Text

from reservar_xl.core import table as core
from reservar_xl.core.arrays import TOTAL, Label
from reservar_xl.core.simulations import with_total
from reservar_xl.measures.percentiles import percentile_columns
from reservar_xl.report.approaches import (
    HEADLINE_PERCENTILES,
    amounts,
    approaches,
    basis,
    percent_label,
    unsmoothed,
)
from reservar_xl.report.document import styles
from reservar_xl.report.document.layout import shortened
from reservar_xl.report.document.styles import Style
from reservar_xl.report.wording import measure
from reservar_xl.study.model_totals import ModelTotal, model_totals
from reservar_xl.study.portfolio.run import PortfolioResult
from reservar_xl.study.result import StudyResult

WIDTH = 80
GAP = 2
SHORTEST_NAME = 16


def to_terminal(
    table: core.Table,
    amount: Style | None = None,
    *,
    keys: bool = False,
    stacked: bool = False,
    bold: Label | None = TOTAL,
    **look: Any,
) -> Table:
    """A table for Rich to print, with the row labelled ``bold`` set off.

    Its headings are the columns' ``keys`` if asked, and ``stacked`` ones have a word to a line.
    ``look`` holds further arguments of Rich's table.
    """
    amount = amount or styles.table_amounts(table)
    look = {"box": box.SIMPLE_HEAD, "show_edge": False, "pad_edge": False, **look}
    drawn = Table(**look)
    drawn.add_column(table.corner.lower() if keys else table.corner, overflow="fold")
    for column in table.fields:
        heading = column.key if keys else str(column.heading)
        heading, is_text = heading.replace(" ", "\n" if stacked else " "), column.unit == core.TEXT
        drawn.add_column(Text(heading), justify="left" if is_text else "right", no_wrap=not is_text)
    texts = (styles.texts(column, amount) for column in table.fields)
    for label, *row in zip_longest(table.labels, *texts, fillvalue=""):
        name = printable(f"{label:g}" if isinstance(label, float) else str(label))
        drawn.add_row(*map(Text, (name, *row)), style="bold" if label == bold else None)
    return drawn


def headline_table(result: StudyResult) -> Table:
    """The total under each approach, in 80 columns. Long amounts crowd out percentiles."""
    amount, compared = amounts(result), approaches(result)
    rows = [["Mean", "Error", "CV", *map(percent_label, HEADLINE_PERCENTILES)]]
    for each in compared:
        figures = each.simulations.columns()
        totals = percentile_columns(each.simulations, HEADLINE_PERCENTILES)[-1]
        rows.append(
            [
                styles.shown(figures["reserve"][-1], amount),
                styles.shown(figures["se"][-1], amount),
                styles.shown(figures["cv"][-1], styles.PERCENT),
                *(styles.shown(total, amount) for total in totals),
            ]
        )
    columns = list(zip(*rows, strict=True))
    while _room(columns) < SHORTEST_NAME and len(columns) > 3:
        del columns[3]

    selected = styles.shown(with_total(result.selected)[-1], amount)
    if (unexpired := result.final.unexpired) is not None:
        total = styles.shown(unexpired.sum(), amount)
        selected += f"\nNot included: {total} expected on exposure that is not yet earned."
    table = Table(
        title=Text(f"{printable(result.title)}: total {measure(result.basis)}", style="bold"),
        caption=Text(f"* {printable(basis(result))}.\nSelected estimate: {selected}"),
        title_justify="left",
        caption_justify="left",
        box=box.SIMPLE_HEAD,
        show_edge=False,
        pad_edge=False,
        collapse_padding=True,
    )
    table.add_column("Approach", overflow="fold")
    for column in columns:
        table.add_column(column[0], justify="right", no_wrap=True)
    final = result.final if compared[-1].simulations is result.final else unsmoothed(result)
    for at, each in enumerate(compared, 1):
        is_final = each.simulations is final
        name = Text(printable(each.heading) + " *" * is_final)
        table.add_row(
            name,
            *(column[at] for column in columns),
            style="bold" if is_final else None,
            end_section=at == len(result.models),
        )
    return table


def estimates_table(result: StudyResult) -> Table:
    """Each model's point estimate beside its simulated mean, to tie to the user's own figures."""
    return _estimates({"": model_totals(result)}, amounts(result))


def segment_estimates(result: PortfolioResult) -> Table:
    totals = result.totals
    means = np.array([total.mean for each in totals.values() for total in each])
    return _estimates(totals, styles.amount_style(means))


def _estimates(totals: Mapping[str, Sequence[ModelTotal]], amount: Style) -> Table:
    table = Table("Model", box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    table.columns[0].overflow = "fold"
    for heading in ("Weight", "Point estimate", "Simulated mean"):
        table.add_column(heading, justify="right", no_wrap=True)
    for segment, models in totals.items():
        for each in models:
            table.add_row(
                Text(printable(f"{segment}: {each.name}" if segment else each.name)),
                styles.shown(each.weight, styles.PERCENT),
                styles.shown(each.point_estimate, amount),
                styles.shown(each.mean, amount),
            )
    return table


def _room(columns: list[tuple[str, ...]]) -> int:
    """The width left for the names."""
    return WIDTH - sum(max(map(len, column)) + GAP for column in columns)


def printable(text: str, longest: int = 2 * WIDTH) -> str:
    """Text without the control characters that a terminal would obey."""
    return shortened("".join(each if each.isprintable() else " " for each in text), longest)
