"""The parts of the house style that Windows and macOS set in different words."""

from typing import Literal

from reservar_xl.core.cell import column_letters
from reservar_xl.excel.bridge import xw
from reservar_xl.report.document.sheets import Page

Alert = Literal["info", "critical", "question"]
# A series' name as a formula, then its x and y cells.
Source = tuple[str, xw.Range, xw.Range]

SIDE_MARGIN, FOOT_MARGIN = 36.0, 50.4
LEFT_FOOTER, RIGHT_FOOTER = "&8&F: &A", "&8Page &P of &N"
TITLE_SIZE, SMALL_SIZE = 11, 9
COLUMN_GAP = 60


def print_titles(page: Page) -> tuple[str, str]:
    """The rows and the columns that repeat on each page.

    >>> print_titles(Page(repeat_rows=range(2)))
    ('$1:$2', '')
    """
    rows, columns = page.repeat_rows, page.repeat_columns
    return (
        f"${rows[0] + 1}:${rows[-1] + 1}" if rows else "",
        f"${column_letters(columns[0])}:${column_letters(columns[-1])}" if columns else "",
    )
