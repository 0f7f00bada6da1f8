"""RV Handling: the verdicts on speed and strength, and the exhibits behind them."""

from collections.abc import Mapping

from reservar_xl.report.document import styles
from reservar_xl.report.document.layout import Layout
from reservar_xl.report.document.sheets import ChartAxis, Report
from reservar_xl.validation.handling import EXHIBITS, Handling

_CHARTED = ("closure_rates", "average_case_reserves")


def handling_report(found: Handling, source: str = "") -> Report:
    return handling_by_segment({"": found}, source)


def handling_by_segment(segments: Mapping[str, Handling | None], source: str = "") -> Report:
    """No sheet, if no segment has the exhibits."""
    known = {name: each for name, each in segments.items() if each}
    if not known:
        return Report(())
    subtitle = f"{source}. " * bool(source) + "Read down each age's column for a change."
    layout = Layout("RV Handling", "Claims handling", subtitle, width=10)
    for name, found in known.items():
        _exhibits(layout, found, f"{name}: " * bool(name))
    return layout.report(frozen=(2, 1))


def _exhibits(layout: Layout, found: Handling, prefix: str) -> None:
    layout.section(f"{prefix}Has anything changed?")
    for measure, each in found.verdicts.items():
        colour = styles.RED if each.has_changed else None
        layout.line(f"{measure}: {each.heading}", styles.Style(bold=True, colour=colour))
        layout.paragraphs([each.finding])
    layout.paragraphs(found.notes, styles.NOTE)
    warned = styles.Style(colour=styles.WARNING.colour)
    layout.paragraphs((f"Warning: {text}" for text in found.warnings), warned)
    for key, table in found.exhibits.items():
        layout.section(prefix + table.title, EXHIBITS[key][2])
        placed = layout.add(table)
        if key in _CHARTED:
            first = dict(zip(table.keys[:3], styles.MODEL_COLOURS, strict=False))
            unit = "0%" if key == "closure_rates" else "#,##0"
            axes = ChartAxis("Origin"), ChartAxis(number_format=unit)
            title = f"{table.title} at the first ages"
            layout.chart(placed, first, "column", title, axes, layout.frame(13, gap=1))
