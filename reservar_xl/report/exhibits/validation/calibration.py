"""The workbook of a calibration experiment: RV Calibration, its charts' points, and refusals."""

from dataclasses import replace

from reservar_xl.core.parallel.checkpoint import software
from reservar_xl.report.document import styles
from reservar_xl.report.document.layout import Layout
from reservar_xl.report.document.sheets import Report
from reservar_xl.report.exhibits.validation.pp_chart import pp_chart
from reservar_xl.validation.calibration.result import LEVELS, Calibration

CHART_COLUMNS = 4
UPPER_TAIL = 90


def calibration_report(result: Calibration) -> Report:
    model, generator = result.settings["model"], result.settings["generator"]
    subtitle = (
        f"Where the true total fell in the distribution of {model}, on data from {generator}."
    )
    layout = Layout("RV Calibration", "Calibration experiment", subtitle)
    layout.section("Findings")
    for finding in result.findings():
        layout.line(finding, styles.PLAIN)
    for warning in result.warnings:
        layout.paragraphs([f"Warning: {warning}"], styles.Style(colour=styles.WARNING.colour))

    layout.section("Outcomes above each percentile")
    layout.add(replace(result.table(), labels=[f"{level:g}" for level in LEVELS]))

    layout.section("P-P charts", "Below the diagonal on the right, the upper tail is too thin.")
    data = Layout("RV Calibration Data", "Chart data", "The points that the P-P charts plot.")
    left = layout.frame(20, CHART_COLUMNS)
    right = layout.frame(20, CHART_COLUMNS, beside=left)
    layout.charts += [
        pp_chart(data, "All percentiles", {model: result.answers}, left),
        pp_chart(data, "The upper tail", {model: result.answers}, right, UPPER_TAIL),
    ]

    layout.section("Settings")
    for name, value in (result.written_settings() | {"software": software()}).items():
        layout.paragraphs([f"{name}: {value}"], styles.PLAIN)
    sheets = [layout.sheet(), data.sheet().unprinted()]
    if result.refusals:
        refused = Layout("RV Refusals", "Refused data sets", "They are in none of the shares.")
        for number, reason in result.refusals.items():
            refused.paragraphs([f"{number}: {reason}"])
        sheets.append(refused.sheet())
    return Report(tuple(sheets))
