"""What xlwings has no portable call for. ``windows`` and ``macos`` each supply all of it."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Protocol

from reservar_xl.core.cell import Cell
from reservar_xl.excel.bridge import xw
from reservar_xl.excel.live import macos, windows
from reservar_xl.excel.live.page_style import Alert, Source
from reservar_xl.reading.book import LAST_COLUMN, parse_address
from reservar_xl.report.document.sheets import Area, ChartAxis, Page, Series, Sheet


class System(Protocol):
    def separators(self, app: xw.App) -> tuple[str, str, str]:
        """The user's decimal, thousands and list separators."""

    def documents(self) -> Path:
        """The user's Documents folder."""

    def location(self, book: xw.Book) -> str:
        """A workbook's path or URL, as Excel gives it."""

    def escape_key(self, app: xw.App) -> Callable[[], bool]:
        """A test, for any thread, of whether Esc is being pressed with this Excel in front."""

    def calculate(self, app: xw.App) -> None:
        """Calculate, however long it takes."""

    def alert(self, app: xw.App, title: str, text: str, kind: Alert) -> bool:
        """Show a message for as long as the user likes. Only a question can be cancelled."""

    def input_text(self, app: xw.App, title: str, prompt: str, default: str) -> str | None:
        """What the user types into Excel's input box, or None for Cancel."""

    def input_cells(self, app: xw.App, title: str, question: str) -> str | None:
        """A reference to the cells that the user points at, or None for Cancel."""

    def addresses(self, cells: xw.Range) -> list[str]:
        """The address of each area of a selection."""

    def several(self, sheet: xw.Sheet, address: str) -> xw.Range:
        """A Range of one or more areas, to be formatted together."""

    def values(self, cells: xw.Range) -> Sequence[Sequence[object]]:
        """Rows of values, with a CellError for each error."""

    def is_empty(self, cells: xw.Range) -> bool:
        """True only if no cell holds a value, hidden and filtered cells included."""

    def tabs(self, book: xw.Book) -> list[str]:
        """The name of every sheet, chart sheets included."""

    def structure_is_protected(self, book: xw.Book) -> bool: ...

    def is_protected(self, sheet: xw.Sheet) -> bool: ...

    def add_sheet(self, book: xw.Book) -> xw.Sheet:
        """A new sheet after the others, which stay where they are."""

    def hide_name(self, name: xw.Name) -> None: ...

    def mark_saved(self, book: xw.Book) -> None:
        """Let a workbook close without a question."""

    def show(self, sheet: xw.Sheet) -> None:
        """Bring a sheet to the front, alone."""

    def unfilter(self, sheet: xw.Sheet) -> None:
        """Show filtered rows, which Excel would skip when it clears and writes."""

    def set_number_format(self, cells: xw.Range, local: str) -> None: ...

    def set_list(self, cells: xw.Range, source: str, strict: bool) -> None: ...

    def set_view(self, sheet: xw.Sheet, plan: Sheet) -> None:
        """The tab's colour, gridlines and frozen panes of the sheet that is in front."""

    def set_page(self, sheet: xw.Sheet, page: Page) -> None:
        """All of the print set-up but the area and the breaks."""

    def set_breaks(self, sheet: xw.Sheet, rows: Sequence[int]) -> None: ...

    def add_series(self, chart: xw.Chart, sources: Sequence[Source]) -> Sequence[object]:
        """Fill an empty chart, and give its series as ``style_series`` takes them."""

    def point_series(self, chart: xw.Chart, formulas: Sequence[str]) -> None:
        """Give each series of a chart its SERIES formula."""

    def style_series(self, added: object, series: Series, columns: bool) -> None:
        """The look of a series that has just been added."""

    def scale_axis(self, chart: xw.Chart, upright: bool, axis: ChartAxis) -> None:
        """An axis' limits, step and title, and its number format in the user's separators."""

    def style_axis(self, chart: xw.Chart, upright: bool, axis: ChartAxis) -> None: ...

    def style_chart(self, chart: xw.Chart, unlisted: Sequence[int], columns: bool) -> None:
        """Fonts and frame. ``unlisted`` are the series, from zero, that the legend leaves out."""


def system_of(holder: xw.App | xw.Book | xw.Sheet | xw.Range) -> System:
    if type(holder.impl).__module__.endswith("_xlmac"):
        return macos
    return windows


def cells_at(sheet: xw.Sheet, area: Area) -> xw.Range:
    """An area as a Range. An address costs one call to Excel, where two corners cost three."""
    return sheet.range(address_of(area))


def address_of(area: Area) -> str:
    top, left, bottom, right = area.corners
    first, last = Cell("", top, left).address, Cell("", bottom, right).address
    return first if first == last else f"{first}:{last}"


def area_of(cells: xw.Range) -> Area:
    at = parse_address(cells.address)
    if at is None or at.width == LAST_COLUMN:  # whole rows, whose width the file's format decides
        return Area(cells.row - 1, cells.column - 1, *cells.shape)
    return Area(at.top, at.left, at.height, at.width)


def is_visible(sheet: xw.Sheet) -> bool:
    """Windows gives -1 for a visible sheet and 2 for a very hidden one."""
    return int(sheet.visible) in (-1, 1)
