"""RV Log: the inputs, options, seed and version behind the results, then the warnings."""

from reservar_xl.report.document import styles
from reservar_xl.report.document.layout import wrapped_height
from reservar_xl.report.document.sheets import Block, Page, Report, Sheet, Value
from reservar_xl.report.document.styles import Style
from reservar_xl.study.portfolio.run import PortfolioResult
from reservar_xl.study.result import StudyResult

WIDTHS = (16.0, 32.0, 90.0)
TOP = 3
# Excel's General format shows longer whole numbers, such as a large seed, rounded.
LONGEST_NUMBER = 10**11


def log(result: StudyResult | PortfolioResult) -> Report:
    entries: list[list[Value]] = [
        [entry.section, entry.item, _exact(entry.detail)] for entry in result.log
    ]
    warnings: list[list[Value]] = [
        ["Warnings", number, text] for number, text in enumerate(result.warnings, 1)
    ]
    prose = styles.PROSE | Style(bottom=styles.RULE)
    blocks = (
        Block(0, 0, [["Log of the run"]], styles.TITLE),
        Block(1, 0, [[result.title]], styles.NOTE),
        Block(TOP - 1, 0, [["Section", "Item", "Detail"]], styles.HEADING | styles.LABEL),
        Block(TOP, 0, entries, prose),
        Block(TOP + len(entries), 0, warnings, prose | styles.WARNING),
    )
    heights = {
        row: wrapped_height(texts, WIDTHS) for row, texts in enumerate(entries + warnings, TOP)
    }
    page = Page(landscape=False, repeat_rows=range(TOP))
    sheet = Sheet(
        "RV Log", blocks, WIDTHS, {0: 24} | heights, (TOP, 0), page=page, tab_colour=styles.NAVY
    )
    return Report((sheet.unprinted(),))


def _exact(detail: str | int | float) -> Value:
    return str(detail) if isinstance(detail, int) and abs(detail) >= LONGEST_NUMBER else detail
