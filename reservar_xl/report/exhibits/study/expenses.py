"""The line for unallocated expenses, on the summary of a study or a portfolio."""

from collections.abc import Mapping

from reservar_xl.measures.ulae import OUTSIDE, Ulae, ulae_table
from reservar_xl.report.document.layout import Layout


def unallocated_expenses(layout: Layout, lines: Mapping[str, Ulae]) -> None:
    if lines:
        layout.section("Unallocated expenses (ULAE)", OUTSIDE)
        table = layout.add(ulae_table(lines))
        layout.names["RV_ULAE"] = table.cell(2)
