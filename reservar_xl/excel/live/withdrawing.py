"""Putting an error in place of old figures: a link to a blank would show a plausible zero."""

from collections.abc import Sequence

from reservar_xl.excel.bridge import xw
from reservar_xl.excel.live.book import filled_areas
from reservar_xl.excel.live.cells import write_block
from reservar_xl.excel.live.ownership import NO_FIGURE
from reservar_xl.excel.live.system import cells_at, system_of
from reservar_xl.reading.region import CellError
from reservar_xl.report.document import styles
from reservar_xl.report.document.sheets import Area, Block

UNFINISHED = "The last run did not finish, so the figures on this sheet were removed. Run again."
LEFT_OUT = "The last run did not produce this sheet, so its old figures were removed."


class Eraser:
    """Writes "#N/A", unless this Excel takes that for text, which SUM would count as zero."""

    def __init__(self) -> None:
        self._entry: str | None = None

    def blank(self, sheet: xw.Sheet, areas: Sequence[Area], reason: str) -> None:
        """Withdraw some areas, and leave the sheet's formats as they are."""
        for area in areas:
            cells = cells_at(sheet, area)
            cells.raw_value = self._entry or "#N/A"
            if self._entry is None:
                ((found,),) = system_of(sheet).values(cells_at(sheet, Area(area.row, area.column)))
                self._entry = "#N/A" if isinstance(found, CellError) else NO_FIGURE
                if self._entry == NO_FIGURE:
                    cells.raw_value = NO_FIGURE
        write_block(sheet, Block(0, 0, [[reason]]))

    def withdraw(self, sheet: xw.Sheet, reason: str, unwritten: Sequence[Area] = ()) -> None:
        """Withdraw all of a sheet's figures, whatever the user has done to it."""
        system_of(sheet).unfilter(sheet)
        sheet.clear_formats()  # no error can be written to merged cells, or those formatted as text
        self.blank(sheet, [*filled_areas(sheet), *unwritten], reason)
        # The notice can run on across the sheet only over blanks.
        cells_at(sheet, Area(0, 1, 1, 30)).clear_contents()
        font = cells_at(sheet, Area(0, 0)).font
        font.color, font.bold = styles.RED, True
