"""Excel for macOS, through its AppleScript terms. ``system.System`` describes each function."""

import ctypes
import re
from collections.abc import Callable, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

from reservar_xl.excel.bridge import xw
from reservar_xl.excel.live import page_style
from reservar_xl.excel.live.macos_values import values as values
from reservar_xl.report.document.sheets import ChartAxis, Page, Series, Sheet
from reservar_xl.report.document.styles import GREY, NAVY, RULE

# appscript otherwise gives up on Excel, or on the user, after a minute.
NO_TIMEOUT = 0
CORE_GRAPHICS = "/System/Library/Frameworks/CoreGraphics.framework/CoreGraphics"
WHOLE_SESSION, ESCAPE_KEY = 0, 53


def _keywords() -> Any:
    return import_module("appscript").k


def separators(app: xw.App) -> tuple[str, str, str]:
    k, setting = _keywords(), app.api.get_international
    return (
        setting(data_type=k.decimal_separator),
        setting(data_type=k.thousands_separator),
        setting(data_type=k.list_separator),
    )


def documents() -> Path:
    return Path.home() / "Documents"


def location(book: xw.Book) -> str:
    return str(book.api.properties()[_keywords().full_name])


def escape_key(app: xw.App) -> Callable[[], bool]:
    is_down = ctypes.CDLL(CORE_GRAPHICS).CGEventSourceKeyState
    is_down.argtypes, is_down.restype = (ctypes.c_int32, ctypes.c_uint16), ctypes.c_bool
    return lambda: is_down(WHOLE_SESSION, ESCAPE_KEY) and app.api.frontmost.get() is True


def calculate(app: xw.App) -> None:
    app.api.calculate(timeout=NO_TIMEOUT)


def alert(app: xw.App, title: str, text: str, kind: page_style.Alert) -> bool:
    k, additions = _keywords(), import_module("osax").OSAX(pid=app.pid)
    additions.activate()
    reply = additions.display_alert(
        title,
        message=text,
        buttons=["Cancel", "OK"] if kind == "question" else ["OK"],
        as_=k.critical if kind == "critical" else k.informational,
        timeout=NO_TIMEOUT,
    )
    return bool(reply[k.button_returned] == "OK")


def input_text(app: xw.App, title: str, prompt: str, default: str) -> str | None:
    app.api.activate()
    kind = _keywords().input_type_as_string
    reply = app.api.input_box(
        prompt=prompt, title=title, default=default, type=kind, timeout=NO_TIMEOUT
    )
    return reply if isinstance(reply, str) else None


def input_cells(app: xw.App, title: str, question: str) -> str | None:
    """The AppleScript terms have no input box that takes a selection."""
    return input_text(app, title, f"Type the cells' address, such as Motor!B4:L14. {question}", "")


def addresses(cells: xw.Range) -> list[str]:
    return re.split("[,;]", cells.address)


def several(sheet: xw.Sheet, address: str) -> xw.Range:
    # xlwings cuts a lone address at its colons, but joins two with a colon as they are.
    return sheet.range(*address.split(":", 1))


def is_empty(cells: xw.Range) -> bool:
    formula = f"COUNTA({cells.get_address(external=True)})"
    return bool(cells.sheet.book.app.api.evaluate(name=formula) == 0)


def tabs(book: xw.Book) -> list[str]:
    return list(book.api.sheets.name.get())


def structure_is_protected(book: xw.Book) -> bool:
    return book.api.protect_structure.get() is True


def is_protected(sheet: xw.Sheet) -> bool:
    return True in (sheet.api.protect_contents.get(), sheet.api.protect_drawing_objects.get())


def add_sheet(book: xw.Book) -> xw.Sheet:
    return book.sheets.add(after=book.sheets[-1])


def hide_name(name: xw.Name) -> None:
    name.api.visible.set(False)


def mark_saved(book: xw.Book) -> None:
    book.api.saved.set(True)


def show(sheet: xw.Sheet) -> None:
    sheet.book.api.activate_object()
    sheet.api.activate_object()


def unfilter(sheet: xw.Sheet) -> None:
    if sheet.api.filter_mode.get() is True:
        sheet.api.show_all_data()


def set_number_format(cells: xw.Range, local: str) -> None:
    cells.api.number_format_local.set(local)


def set_list(cells: xw.Range, source: str, strict: bool) -> None:
    rule = cells.api.validation
    rule.delete()
    rule.add_data_validation(type=_keywords().validate_list, formula1=source)
    rule.show_error.set(strict)


def set_view(sheet: xw.Sheet, plan: Sheet) -> None:
    window = sheet.book.app.api.active_window
    window.display_gridlines.set(plan.gridlines)
    window.freeze_panes.set(False)
    window.scroll_row.set(1)
    window.scroll_column.set(1)
    window.split_row.set(plan.frozen[0])
    window.split_column.set(plan.frozen[1])
    if any(plan.frozen):
        window.freeze_panes.set(True)
    if plan.tab_colour:
        sheet.api.sheet_tab.color.set(_colour(plan.tab_colour))


def set_page(sheet: xw.Sheet, page: Page) -> None:
    k, setup = _keywords(), sheet.api.page_setup_object
    setup.page_orientation.set(k.landscape if page.landscape else k.portrait)
    setup.zoom.set(False)
    setup.fit_to_pages_wide.set(page.pages_wide)
    # The property is a number here, so "as many as it takes" is the most that Excel allows.
    setup.fit_to_pages_tall.set(32_767)
    for margin in (setup.left_margin, setup.right_margin, setup.top_margin):
        margin.set(page_style.SIDE_MARGIN)
    setup.bottom_margin.set(page_style.FOOT_MARGIN)
    rows, columns = page_style.print_titles(page)
    setup.print_title_rows.set(rows)
    setup.print_title_columns.set(columns)
    setup.left_footer.set(page_style.LEFT_FOOTER)
    setup.right_footer.set(page_style.RIGHT_FOOTER)


def set_breaks(sheet: xw.Sheet, rows: Sequence[int]) -> None:
    sheet.api.reset_all_page_breaks()
    for row in rows:
        sheet.api.rows[row + 1].page_break.set(_keywords().page_break_manual)


def add_series(chart: xw.Chart, sources: Sequence[page_style.Source]) -> list[Any]:
    k, native = _keywords(), chart.api[1]
    for name, x, y in sources:
        cells = {k.series_values: y.api, k.xvalues: x.api, k.name: name}
        native.make(new=k.series, at=native.end, with_properties=cells)
    return list(chart.series)


def point_series(chart: xw.Chart, formulas: Sequence[str]) -> None:
    for series, formula in zip(chart.series, formulas, strict=True):
        series.api.formula.set(formula)


def style_series(added: Any, series: Series, columns: bool) -> None:
    if columns:
        added.set(fill_color=series.colour)
        return
    added.set(line_color=series.colour)
    k, line = _keywords(), added.api.chart_format.line_format
    if series.line == "none":
        line.visible.set(False)
    else:
        line.weight.set(series.weight)
        dashed = series.line == "dashed"
        line.dash_style.set(k.line_dash_style_dash if dashed else k.line_dash_style_solid)
    added.set(marker_style="circle" if series.markers else "none")
    if series.markers:
        colours = {f"marker_{part}ground_color": series.colour for part in ("fore", "back")}
        added.set(marker_size=series.marker_size, **colours)
    if series.labelled:
        added.api.apply_data_labels(show_series_name=True, show_value=False)


def scale_axis(chart: xw.Chart, upright: bool, axis: ChartAxis) -> None:
    live = chart.value_axis if upright else chart.category_axis
    if axis.high is not None:
        live.set(maximum_scale=None)  # the old maximum may lie below the new minimum
    given: dict[str, Any] = {
        "title": axis.title or None,
        "minimum_scale": axis.low,
        "maximum_scale": axis.high,
        "major_unit": axis.step,
    }
    live.set(**{key: value for key, value in given.items() if value is not None})
    if axis.number_format:
        live.api.tick_labels.number_format_local.set(axis.number_format)


def style_axis(chart: xw.Chart, upright: bool, axis: ChartAxis) -> None:
    k, grid = _keywords(), upright and axis.labels
    native = (chart.value_axis if upright else chart.category_axis).api
    native.has_major_gridlines.set(grid)
    if axis.labels:
        native.tick_label_position.set(k.tick_label_position_low)
        _small(native.tick_labels.font_object)
    else:
        native.tick_label_position.set(k.tick_label_position_none)
        native.major_tick_mark.set(k.tick_mark_none)
    if axis.title:
        _small(native.axis_title.font_object)
    if grid:
        native.major_gridlines.border.color.set(_colour(RULE))
    native.border.color.set(_colour(RULE))


def style_chart(chart: xw.Chart, unlisted: Sequence[int], columns: bool) -> None:
    native = chart.api[1]
    if native.has_legend.get():
        for at in reversed(unlisted):
            native.legend_object.legend_entries[at + 1].delete()
        _small(native.legend_object.font_object)
    native.chart_title.font_object.font_size.set(page_style.TITLE_SIZE)
    native.chart_title.font_object.color.set(_colour(NAVY))
    native.chart_area_object.border.color.set(_colour(RULE))
    if columns:
        native.chart_groups[1].gap_width.set(page_style.COLUMN_GAP)


def _small(font: Any) -> None:
    font.font_size.set(page_style.SMALL_SIZE)
    font.color.set(_colour(GREY))
    font.bold.set(False)


def _colour(colour: str) -> list[int]:
    return list(bytes.fromhex(colour[1:]))
