"""RV Weights: the present weights, each model's score, and the suggestion with its reasons."""

import textwrap

from reservar_xl.core.table import SHARE, Table, across
from reservar_xl.report.document import styles
from reservar_xl.report.document.layout import LINE, Layout
from reservar_xl.report.document.sheets import Report
from reservar_xl.report.document.styles import Style
from reservar_xl.validation.suggestion import Suggestion

WEIGHTS_SHEET = "RV Weights"
SCORE_NOTE = "The score is the mean error (CRPS) of a held-out cell: lower is better."


def weights_report(found: Suggestion) -> Report:
    layout = Layout(
        WEIGHTS_SHEET,
        "Suggested weights",
        "A suggestion only: your weights have not been changed. Run does not update this sheet.",
    )
    layout.section(
        "The models",
        SCORE_NOTE,
        "Compare scores only among models of one triangle. Weights are means over the origins.",
    )
    layout.add(found.table().pick(*found.columns()))
    layout.section(
        "Why", "A few diagonals say little, and nothing of the tail or of changes to come."
    )
    warnings = [("Warning", each) for each in found.warnings]
    for name, reason in (*zip(found.names, found.reasons, strict=True), *warnings):
        layout.line(name, Style(bold=True))
        for line in textwrap.wrap(reason, LINE - 10):
            layout.line(line, styles.PLAIN)
    copying = (
        "To use them, copy this table with its headings, and paste its values over your weights."
    )
    for caption, notes, grid in (
        ("Suggested weights by origin", [copying], found.weights),
        ("Present weights by origin", [], found.present),
    ):
        layout.section(caption, *notes)
        layout.add(Table("Origin", found.origins, across(found.names, grid.T, SHARE)))
    return layout.report()
