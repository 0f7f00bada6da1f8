"""RV Contents: each sheet of a results workbook, with a link to it and what it shows."""

from reservar_xl.report.document import styles
from reservar_xl.report.document.sheets import Area, Block, Link, Page, Report, Sheet, Value
from reservar_xl.report.document.styles import Style

CONTENTS_SHEET = "RV Contents"
SHOWS = {
    "RV Summary": "The estimate and its range, in total and by origin; the models and weights",
    "RV Company": "The company's estimate and range, by segment; the benefit of diversification",
    "RV Change": "What has changed since the last run, and actual against expected",
    "RV Percentiles": "Percentiles and tail value at risk, by origin and in total",
    "RV Model Error": "How much of the variance comes from disagreement among the models",
    "RV Charts": "The range by origin, the fan of payments, and the models' distributions compared",
    "RV Segments": "Each segment by origin, and its models' estimates",
    "RV Correlation": "The correlations between segments: asked for, achieved and estimated",
    "RV Cash Flows": "Future payments by calendar period",
    "RV Discounted": "Present values, and the discount factors",
    "RV One Year": "How far the estimate may move in the next year",
    "RV Company One-Year": "How far each segment's estimate may move in the next year",
    "RV LASSO": "Model, parameter and process error, as the LASSO estimates them",
    "RV Margins": "Risk margins, and the confidence level of each",
    "RV Handling": "Whether claims are settled faster, or reserved more strongly, than before",
    "RV Models": "Each model's own results and parameters",
    "RV Tails": "Tail curves side by side",
    "RV Diagnostics": "How well each model fits its data. Only the overview prints.",
    "RV Compare": "Scaling, both kinds of tying and each model, side by side",
    "RV Model Matrix": "The model that each simulated value came from",
    "RV Rank Matrix": "The ranks that Rank Tying follows",
    "RV Simulations": "The simulated outcomes, by origin",
    "RV Company Simulations": "The simulated outcomes, by segment",
    "RV Chart Data": "The points that the charts plot",
    "RV Company Chart Data": "The points that the company's chart plots",
    "RV LASSO Data": "The points that RV LASSO plots",
    "RV Residuals": "The points that RV Diagnostics plots",
    "RV Record": "The figures that a later run compares itself with",
    "RV Log": "The inputs, settings, seed and version behind this run",
}
_MADE = "What was run. Copy it into your workbook to change it."
_LINK = Style(colour="#0563C1")
_PRINTING = (
    "Print Entire Workbook prints the report alone. To print another sheet, choose Ignore "
    "Print Area."
)


def with_contents(report: Report) -> Report:
    """The report with its list of contents as the second sheet, in place of any earlier list."""
    first, *rest = (sheet for sheet in report.sheets if sheet.name != CONTENTS_SHEET)
    blocks = [
        Block(0, 0, [["Contents"]], styles.TITLE),
        Block(1, 0, [["Click a name to go to that sheet."]], styles.NOTE),
    ]
    row = 3
    for caption, printed in (("The report", True), ("Data and workings", False)):
        names = [sheet.name for sheet in (first, *rest) if sheet.page.printed == printed]
        if not names:
            continue
        rows: list[list[Value]] = [[Link(name), SHOWS.get(name, _MADE)] for name in names]
        blocks.append(Block(row, 0, [[caption, "Shows"]], styles.HEADING | styles.LABEL))
        blocks.append(Block(row + 1, 0, rows, Style(bottom=styles.RULE), {0: _LINK}))
        row += len(rows) + 2
    blocks.append(Block(row, 0, [[_PRINTING]], styles.NOTE))
    page = Page(area=Area(row + 2, 0), printed=False)
    sheet = Sheet(
        CONTENTS_SHEET, tuple(blocks), (32, 76), {0: 24}, page=page, tab_colour=styles.NAVY
    )
    return Report((first, sheet, *rest), report.names)
