"""Write a report to an .xlsx file with XlsxWriter."""

import heapq
import io
import traceback
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from operator import itemgetter
from pathlib import Path
from typing import Any

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from reservar_xl.core.cell import sheet_prefix
from reservar_xl.core.progress.stages import stage
from reservar_xl.report.document.sheets import (
    Block,
    DropDown,
    Formula,
    Link,
    Page,
    Reference,
    Report,
    Sheet,
    Value,
)
from reservar_xl.report.document.styles import Style
from reservar_xl.report.writers.files import check_writable, replacing
from reservar_xl.report.writers.xlsx_addin import as_stored, with_link
from reservar_xl.report.writers.xlsx_charts import PlottedCells, add_chart
from reservar_xl.report.writers.xlsx_rows import LargeSheet, cell_count, with_rows

__all__ = ["check_writable", "write_xlsx"]

# Above this many cells, rows go to disk as they are written instead of being held in memory.
STREAMING_CELLS = 500_000
LARGE_CELLS = 5_000
# For the progress: what XlsxWriter's cells and charts cost, in cells of a large sheet. They cost
# as much again when it closes the workbook.
_SLOWER, _CELLS_LIKE_A_CHART = 3, 1_500
LONGEST_TYPED_LIST = 255
# Excel recalculates a file that an older engine saved. This is the number of Microsoft 365's.
CURRENT_CALCULATION_ENGINE = 191029

Formats = Callable[[Style], Any]
Stretch = tuple[int, int, list[Value], Any]


def write_xlsx(report: Report, path: str | Path) -> None:
    """Write ``report`` to ``path``. After a failure, an earlier file there is as it was."""
    streaming = sum(map(cell_count, report.sheets)) > STREAMING_CELLS
    large, plotted = _large_sheets(report), PlottedCells(report)
    spills = [block.spilled_by or "" for sheet in report.sheets for block in sheet.blocks]
    quick = sum(cell_count(each.sheet) for each in large.values())
    slow = [
        _CELLS_LIKE_A_CHART * (1 + len(sheet.charts))
        + _SLOWER * cell_count(sheet) * (at not in large)
        for at, sheet in enumerate(report.sheets, 1)
    ]
    package = io.BytesIO()
    with replacing(path) as draft, stage(total=2 * sum(slow) + quick):
        options = {"constant_memory": streaming, "tmpdir": draft.parent, "use_zip64": streaming}
        book = xlsxwriter.Workbook(package, options)
        with _letting_go(book):
            formats = cache(lambda style: book.add_format(_properties(style)))
            for number, sheet in enumerate(report.sheets, 1):
                with stage(weight=slow[number - 1]):
                    _add_sheet(book, sheet, formats, large.get(number))
                    for chart in sheet.charts:
                        add_chart(book, sheet, chart, plotted)
            for name, reference in report.names.items():
                book.define_name(name, f"={reference}")
            with stage(weight=sum(slow)):
                book.close()
        with stage(weight=quick):
            package = with_rows(package, large)
        draft.write_bytes(with_link(package, spills).getbuffer())


def _large_sheets(report: Report) -> dict[int, LargeSheet]:
    """Those to write by rows."""
    large = {
        number: LargeSheet(sheet)
        for number, sheet in enumerate(report.sheets, 1)
        if cell_count(sheet) >= LARGE_CELLS and not any(block.spilled_by for block in sheet.blocks)
    }
    return {
        number: each
        for number, each in large.items()
        if not any(isinstance(value, Link) for value, _ in each.samples)
    }


@contextmanager
def _letting_go(book: Any) -> Iterator[None]:
    """Close what XlsxWriter leaves open when it fails, since Windows deletes no open file."""
    try:
        yield
    except FileCreateError as error:
        traceback.clear_frames(error.args[0].__traceback__)
        raise error.args[0] from None
    finally:
        for worksheet in book.worksheets():
            for file in filter(None, (worksheet.fh, worksheet.row_data_fh)):
                with suppress(OSError):
                    file.close()


def _add_sheet(book: Any, sheet: Sheet, formats: Formats, large: LargeSheet | None) -> None:
    worksheet = book.add_worksheet(sheet.name)
    for column, width in enumerate(sheet.widths):
        worksheet.set_column(column, column, width)
    for row, height in sheet.heights.items():
        worksheet.set_row(row, height)
    if large:
        samples = (
            (row, 0, [value], formats(style)) for row, (value, style) in enumerate(large.samples)
        )
        _write_stretches(worksheet, samples)
    else:
        _write_cells(worksheet, sheet, formats)
    for block in sheet.blocks:
        if block.spilled_by:
            _write_spill(book, worksheet, block, formats)
    for colouring in sheet.colourings:
        rule = {
            "type": "cell",
            "criteria": "between",
            "format": formats(Style(fill=colouring.fill)),
        }
        limits = {"minimum": colouring.low, "maximum": colouring.high}
        worksheet.conditional_format(*colouring.area.corners, rule | limits)
    for drop_down in sheet.drop_downs:
        worksheet.data_validation(*drop_down.area.corners, _validation(drop_down))
    if any(sheet.frozen):
        worksheet.freeze_panes(*sheet.frozen)
    if sheet.tab_colour:
        worksheet.set_tab_color(sheet.tab_colour)
    worksheet.hide_gridlines(1 if sheet.gridlines else 2)
    _set_up_page(worksheet, sheet.page)
    if book.constant_memory:  # it keeps a file open for each sheet, and macOS allows 256
        worksheet._opt_close()


def _write_cells(worksheet: Any, sheet: Sheet, formats: Formats) -> None:
    """Write from the top row down, which streaming needs."""
    stretches = (_stretches(block, formats) for block in sheet.blocks)
    _write_stretches(worksheet, heapq.merge(*stretches, key=itemgetter(0)))


def _write_stretches(worksheet: Any, stretches: Iterable[Stretch]) -> None:
    for row, first, values, look in stretches:
        for column, value in enumerate(values, first):
            if isinstance(value, bool):
                worksheet.write_boolean(row, column, value, look)
            elif isinstance(value, float | int):
                worksheet.write_number(row, column, value, look)
            elif value is None:
                worksheet.write_blank(row, column, None, look)
            elif isinstance(value, Formula):
                worksheet.write_formula(row, column, value.text, look, value.value)
            elif isinstance(value, Link):
                worksheet.write_url(
                    row, column, f"internal:{sheet_prefix(value)}A1", look, str(value)
                )
            elif value.startswith("<r>") and value.endswith("</r>"):
                # XlsxWriter would pass such a string through as XML; in pieces it stays text.
                worksheet.write_rich_string(row, column, "<", "r", value[2:], look)
            else:
                worksheet.write_string(row, column, value, look)


def _write_spill(book: Any, worksheet: Any, block: Block, formats: Formats) -> None:
    """Put the formula over its stored values, and ask Excel to trust those on opening."""
    _, _, first, look = next(_stretches(block, formats))
    formula = as_stored(block.spilled_by or "")
    worksheet.write_dynamic_array_formula(*block.area.corners, formula, look, first[0])
    # XlsxWriter fills the rest of the range with zeros, so the values go in again.
    rest = (
        (row, column + 1, values[1:], look)
        if (row, column) == (block.row, block.column)
        else (row, column, values, look)
        for row, column, values, look in _stretches(block, formats)
    )
    _write_stretches(worksheet, rest)
    book.set_calc_mode("auto", calc_id=CURRENT_CALCULATION_ENGINE)
    book.calc_on_load = False


def _stretches(block: Block, formats: Formats) -> Iterator[Stretch]:
    """Each run of cells in one row and one format: its row, first column, values and format."""
    bands: dict[int, list[tuple[int, int, Any]]] = {}
    for area, style in block.styled_areas():
        start = area.column - block.column
        bands.setdefault(area.row, []).append((start, start + area.columns, formats(style)))
    band: list[tuple[int, int, Any]] = []
    for row, values in enumerate(block.cells(), block.row):
        band = bands.get(row, band)
        for start, end, look in band:
            yield row, block.column + start, values[start:end], look


def _properties(style: Style) -> dict[str, Any]:
    properties = {
        "num_format": style.number_format,
        "bold": style.bold,
        "italic": style.italic,
        "font_size": style.size,
        "font_color": style.colour,
        "bg_color": style.fill,
        "align": style.align,
        "valign": "vcenter" if style.valign == "center" else style.valign,
        "text_wrap": style.wrap,
    }
    lines = {"top": style.top, "bottom": style.bottom, "left": None, "right": None}
    for side, colour in lines.items():
        if colour or style.box:
            properties |= {side: 1, f"{side}_color": colour or style.box}
    return {key: value for key, value in properties.items() if value is not None}


def _validation(drop_down: DropDown) -> dict[str, Any]:
    choices = drop_down.choices
    source: str | list[str]
    if isinstance(choices, Reference):
        source = f"={choices}"
    elif len(",".join(choices)) > LONGEST_TYPED_LIST or set("".join(choices)) & set(',"'):
        raise ValueError(f"Excel cannot hold the list {choices}. Refer to cells that hold it.")
    else:
        source = list(choices)
    return {"validate": "list", "source": source, "show_error": drop_down.strict}


def _set_up_page(worksheet: Any, page: Page) -> None:
    if page.landscape:
        worksheet.set_landscape()
    worksheet.fit_to_pages(page.pages_wide, 0)
    worksheet.set_margins(left=0.5, right=0.5, top=0.5, bottom=0.7)
    worksheet.set_footer("&L&8&F: &A&R&8Page &P of &N")
    worksheet.set_h_pagebreaks(list(page.breaks))
    if page.area:
        worksheet.print_area(*page.area.corners)
    if page.repeat_rows:
        worksheet.repeat_rows(page.repeat_rows[0], page.repeat_rows[-1])
    if page.repeat_columns:
        worksheet.repeat_columns(page.repeat_columns[0], page.repeat_columns[-1])
