"""The workbook of a calibration experiment: RV Calibration, its charts' points, and refusals."""

from dataclasses import replace

from reservar_xl.core.parallel.checkpoint import software
from reservar_xl.report.document import styles
from reservar_xl.report.document.layout import Layout, SheetColumn
from reservar_xl.report.document.sheets import Area, Page, Report
from reservar_xl.report.exhibits.validation.pp_chart import SHARE, pp_chart
from reservar_xl.validation.calibration.result import LEVELS, Calibration

HEADINGS = ("Percentile", "Expected above", "Found above", "Sampling error")
CHART_ROWS = 20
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
    columns = zip(HEADINGS[1:], result.columns().values(), strict=True)
    labels = [f"{level:g}" for level in LEVELS]
    layout.table(
        HEADINGS[0], labels, [SheetColumn(name, values, SHARE) for name, values in columns]
    )

    layout.section("P-P charts", "Below the diagonal on the right, the upper tail is too thin.")
    data = Layout("RV Calibration Data", "Chart data", "The points that the P-P charts plot.")
    left = Area(layout.row, 0, CHART_ROWS, CHART_COLUMNS)
    right = replace(left, column=CHART_COLUMNS)
    charts = [
        pp_chart(data, "All percentiles", {model: result.answers}, left),
        pp_chart(data, "The upper tail", {model: result.answers}, right, UPPER_TAIL),
    ]
    layout.skip_past(right)

    layout.section("Settings")
    for name, value in (result.written_settings() | {"software": software()}).items():
        layout.paragraphs([f"{name}: {value}"], styles.PLAIN)
    unprinted = replace(data.sheet(), page=Page(area=Area(0, 0, 2, CHART_COLUMNS)))
    sheets = [layout.sheet(charts=charts), unprinted]
    if result.refusals:
        refused = Layout("RV Refusals", "Refused data sets", "They are in none of the shares.")
        for number, reason in result.refusals.items():
            refused.paragraphs([f"{number}: {reason}"])
        sheets.append(refused.sheet())
    return Report(tuple(sheets))
