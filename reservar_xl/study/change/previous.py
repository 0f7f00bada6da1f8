"""Reading a record back: from a results workbook, a range, or the setting ``previous``."""

import math
from pathlib import Path

from reservar_xl.core.arrays import TOTAL, Label, label
from reservar_xl.core.cell import Cell
from reservar_xl.core.errors import InputError, located
from reservar_xl.core.options import shown
from reservar_xl.reading.book import Book
from reservar_xl.reading.files import open_book
from reservar_xl.reading.inputs import checked_value, number_grid
from reservar_xl.reading.region import Region
from reservar_xl.study.change.forecast import is_forecast
from reservar_xl.study.change.record import (
    ALL_SEGMENTS,
    CALENDAR,
    FIGURES,
    FORMAT,
    HEADINGS,
    INCURRED_TO_DATE,
    RECORD_NAME,
    Line,
    Record,
)

_WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_COPY = f"copy its {RECORD_NAME} into this workbook and give that range"
# How far, as a share of their sizes, copied figures may miss their total.
_SLACK = 1e-9


def previous_record(
    previous: str | None,
    book: Book,
    folder: Path | None,
    cell: Cell | None = None,
    output: Path | None = None,
) -> Record | None:
    """What the setting ``previous``, in ``cell``, points at. Read it before the run starts.

    ``folder`` holds the workbook, if it is saved, and ``output`` is the file that the run will
    write. Only a relative path is followed, so a workbook cannot choose a server or a drive.
    """
    if not previous:
        return None
    with located(cell, "'previous'"):
        is_file = previous.lower().endswith(_WORKBOOKS)
        if not is_file and book.is_reference(previous):
            cells = book.region(previous, cell.sheet if cell else None)
            return record_in(cells, str(cells))
        relative = previous.replace("\\", "/")
        if not is_file or relative.startswith("/") or ":" in relative:
            raise InputError(
                f"'{previous}' is neither a range nor a workbook's path from this one's folder, "
                "such as ../2024/results.xlsx. Drives, network paths and URLs are not followed. "
                f"Give such a path, or {_COPY}."
            )
        if folder is None or not folder.is_absolute():
            raise InputError(
                f"{book.title} is not in a folder on this computer, so '{previous}' cannot be "
                f"found. Save the workbook in one, or {_COPY}."
            )
        found = read_record(folder / relative)
        if output and output.exists() and output.samefile(folder / relative):
            raise InputError(f"The results would replace {previous}. Give -o another name.")
        return found


def has_record(book: Book) -> bool:
    return any(name.lower().split("!")[-1] == RECORD_NAME.lower() for name in book.names)


def read_record(path: str | Path) -> Record:
    """The record of a results workbook."""
    book = open_book(path)
    with located(None, str(path)):
        if not has_record(book):
            raise InputError(
                f"This is not a results workbook: it has no name {RECORD_NAME}. Give one that "
                "`reservar run` wrote, or that was saved after Run on the ribbon."
            )
        return record_in(book.region(RECORD_NAME), book.title)


def record_in(cells: Region, source: str) -> Record:
    """The record in a range, which may have the sheet's title above its headings."""
    cells = _table(cells)
    segments: dict[str, dict[Label, Line]] = {}
    numbers = number_grid(cells.part(1, 2, width=len(FIGURES)))
    later = number_grid(cells.part(1, len(HEADINGS))) if cells.width > len(HEADINGS) else None
    keys = [*CALENDAR, *map(str, cells.row(0)[len(HEADINGS) + len(CALENDAR) :])]
    for row in cells.filled_rows()[1:]:
        name, origin = (shown(checked_value(cells, row, at)) for at in (0, 1))
        line = dict(zip(FIGURES, numbers[row - 1].tolist(), strict=True))
        if later is not None:
            line |= zip(keys, later[row - 1].tolist(), strict=True)
        if not (name and origin) or math.isnan(line["mean"] + line["selected"]):
            raise _damaged("This row lacks its segment, origin, selected or mean", cells, row)
        lines, key = segments.setdefault(name, {}), _origin(origin)
        if key in lines:
            raise _damaged(f"{name} has origin {origin} twice", cells, row)
        lines[key] = line
    whole = segments.pop(ALL_SEGMENTS, {}) if len(segments) > 1 else None
    for name, lines in segments.items():
        total = lines.pop(TOTAL, None)
        lines[TOTAL] = _checked_total(total, list(lines.values()), name, cells)
    totals = [lines[TOTAL] for lines in segments.values()]
    total = totals[0] if whole is None else whole.get(TOTAL)
    return Record(source, segments, _checked_total(total, totals, ALL_SEGMENTS, cells))


def _table(cells: Region) -> Region:
    """The table from its headings down, once they and its format are known to be ours."""
    start = next(((r, c) for r, c, value in cells.filled() if value == HEADINGS[0]), None)
    if start:
        cells = cells.part(*start)
        headings = cells.row(0)
        version = cells[1, headings.index(HEADINGS[-1])] if HEADINGS[-1] in headings else None
        if isinstance(version, float) and version > FORMAT:
            raise InputError(
                f"This record has format {version:g}, and this ReserVar reads format {FORMAT}. "
                "Upgrade ReserVar.",
                cells.cell(1, headings.index(HEADINGS[-1])),
            )
        if INCURRED_TO_DATE in headings:
            raise InputError(
                "These results are of IBNR alone, and a comparison needs unpaid claims. Add the "
                "paid amounts to their study, and run it again.",
                cells.cell(),
            )
        if tuple(headings[: len(HEADINGS)]) == HEADINGS and version == FORMAT:
            whole = (*HEADINGS, *CALENDAR.values())
            width = len(whole if tuple(headings[: len(whole)]) == whole else HEADINGS)
            while width >= len(whole) and width < len(headings) and is_forecast(headings[width]):
                width += 1
            return cells.part(height=cells.filled_rows()[-1] + 1, width=width)
    raise InputError(
        f"This is not an {RECORD_NAME}. Give that whole table, with its headings from "
        f"{HEADINGS[0]} to {HEADINGS[-1]}.",
        cells.cell(),
    )


def _origin(text: str) -> Label:
    return label(int(text) if text.isdecimal() and not text.startswith("0") else text)


def _checked_total(total: Line | None, parts: list[Line], name: str, cells: Region) -> Line:
    if total is None or not parts:
        raise _damaged(f"The origins or the total of {name} are missing", cells)
    for key in ("paid", "selected", "mean"):
        figures = [line[key] for line in parts]
        if abs(sum(figures) - total[key]) > _SLACK * sum(map(abs, figures)):
            raise _damaged(f"'{FIGURES[key]}' of {name} does not add up to its total", cells)
    return total


def _damaged(fault: str, cells: Region, row: int = 0) -> InputError:
    return InputError(
        f"{fault}. Use the whole of {RECORD_NAME}, unedited and unrounded.", cells.cell(row)
    )
