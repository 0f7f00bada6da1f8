"""The foot of RV Summary: what lets a reader tie the results to their own workbook."""

import textwrap
from collections.abc import Iterable

from reservar_xl.core.table import Column, Table
from reservar_xl.report.approaches import amounts
from reservar_xl.report.document import styles
from reservar_xl.report.document.layout import Layout, shortened
from reservar_xl.report.document.sheets import Block
from reservar_xl.report.document.styles import Style
from reservar_xl.study.result import StudyResult
from reservar_xl.study.sheet.digits import brief

LONG_LINE = 140


def point_estimates(layout: Layout, result: StudyResult) -> None:
    """Each model's total before and after simulation."""
    outcomes = result.models.values()
    points = [each.point_estimate.sum() for each in outcomes]
    means = [each.simulations.mean.sum() for each in outcomes]
    gaps = [mean - point for mean, point in zip(means, points, strict=True)]
    layout.section(
        "Point estimates and simulated means",
        "For Mack and the bootstraps the point estimate is the chain ladder. A model that has "
        "none shows its mean.",
    )
    # The models stand across the sheet, since their names would widen its first column.
    columns = [
        Column(shortened(name, 40), figures)
        for name, *figures in zip(result.models, points, means, gaps, strict=True)
    ]
    table = layout.add(Table("Total", ["Point estimate", "Simulated mean", "Difference"], columns))
    layout.names["RV_Point_Estimates"] = layout.reference(table.area.row_at(0))


def tails_given(result: StudyResult) -> list[str]:
    """The lines that name each model's tail, which no triangle shows."""
    tails = {name: each.simulations.settings.get("tail") for name, each in result.models.items()}
    named = [f"{name} {brief(tail)}" for name, tail in tails.items() if tail not in (None, 1)]
    text = f"Tail factors after the last age: {'; '.join(named)}."
    return textwrap.wrap(text, LONG_LINE) if named else []


def data_read(layout: Layout, result: StudyResult) -> None:
    """How each triangle was read, its calendar, and any exposure that is not yet earned."""
    lines = list(result.readings)
    unexpired = result.final.unexpired
    if unexpired is not None and unexpired.any():
        amount = styles.shown(unexpired.sum(), amounts(result))
        lines.append(
            f"A further {amount} of claims is expected on exposure that is not yet earned. It is "
            "shown as 'Unexpired', and is in no other figure."
        )
    if lines:
        layout.section("How the data were read")
        wrapped(layout, lines, styles.PLAIN)


def wrapped(layout: Layout, texts: Iterable[str], style: Style) -> None:
    """Each text in full, across the width of the summary."""
    lines = [
        [line]
        for text in texts
        for line in textwrap.wrap(text, LONG_LINE, subsequent_indent="    ")
    ]
    layout.place(Block(layout.row, 0, lines, style))
