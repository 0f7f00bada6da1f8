"""Reading cells from Excel for macOS, with their errors."""

from collections.abc import Sequence
from dataclasses import replace
from importlib import import_module
from itertools import product

from reservar_xl.core.errors import FileError
from reservar_xl.excel.bridge import xw
from reservar_xl.excel.live.areas import halves
from reservar_xl.reading.region import CellError
from reservar_xl.report.document.sheets import Area, Reference


def values(cells: xw.Range) -> Sequence[Sequence[object]]:
    """Excel drops errors from a list of values, or crashes, so no such list is asked for.

    What a cell shows is safe to read. One that shows a leading # is read alone, and is an error,
    in whatever language, if it then has no value.
    """
    sheet, top, left, (height, width) = cells.sheet, cells.row - 1, cells.column - 1, cells.shape
    missing = import_module("appscript").k.missing_value
    texts = _flat(cells.api.string_value.get())
    if len(texts) != height * width:
        raise FileError(f"Excel did not give every cell of '{sheet.name}'. Try again.")
    found: list[list[object]] = [[None] * width for _ in range(height)]
    errors: set[str] = set()

    def ask(area: Area) -> list[object]:
        at = Reference("", replace(area, row=top + area.row, column=left + area.column))
        return _flat(sheet.range(str(at)).api.value.get())

    def read(area: Area) -> None:
        first, start, last, end = area.corners
        places = list(product(range(first, last + 1), range(start, end + 1)))
        shown = [str(texts[row * width + column]) for row, column in places]
        if all(text in errors for text in shown):
            raws: list[object] = list(map(CellError, shown))
        elif len(places) == 1:
            raws = ask(area) or [missing]
            if raws[0] in ("", missing) and shown[0].startswith("#"):
                raws = [CellError(shown[0])]
                # A narrow column shows only hashes, for a number too.
                errors.update(shown * bool(shown[0].strip("#")))
        else:
            raws = [] if any(text.startswith("#") for text in shown) else ask(area)
        if len(raws) != len(places):
            for half in halves(area):
                read(half)
            return
        for (row, column), raw in zip(places, raws, strict=True):
            found[row][column] = None if raw in ("", missing) else raw

    read(Area(0, 0, height, width))
    return found


def _flat(value: object) -> list[object]:
    return [each for part in value for each in _flat(part)] if isinstance(value, list) else [value]
