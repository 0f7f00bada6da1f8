"""Excel for Windows, through its COM object model. ``system.System`` describes each function."""

from collections.abc import Callable, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

from reservar_xl.core.cell import sheet_prefix
from reservar_xl.excel.bridge import xw
from reservar_xl.excel.live import page_style
from reservar_xl.excel.live.windows_values import values as values
from reservar_xl.report.document.sheets import ChartAxis, Page, Series, Sheet
from reservar_xl.report.document.styles import GREY, NAVY, RULE

xl = xw.constants

CSIDL_PERSONAL = 5
VK_ESCAPE, DOWN_OR_TAPPED = 0x1B, 0x8001
INPUT_TEXT, INPUT_CELLS = 2, 8
MSO_LINE_DASH = 4


def separators(app: xw.App) -> tuple[str, str, str]:
    # pywin32 gives the whole array as a tuple, which counts from 0 where Excel counts from 1.
    settings, index = app.api.International, xl.ApplicationInternational
    return (
        settings[index.xlDecimalSeparator - 1],
        settings[index.xlThousandsSeparator - 1],
        settings[index.xlListSeparator - 1],
    )


def documents() -> Path:
    shell = import_module("win32com.shell.shell")
    return Path(shell.SHGetFolderPath(0, CSIDL_PERSONAL, None, 0))


def location(book: xw.Book) -> str:
    return str(book.api.FullName)


def escape_key(app: xw.App) -> Callable[[], bool]:
    keys, screen, processes = map(import_module, ("win32api", "win32gui", "win32process"))
    excel = app.pid
    keys.GetAsyncKeyState(VK_ESCAPE)  # forget a tap from before the press

    def is_pressed() -> bool:
        if not keys.GetAsyncKeyState(VK_ESCAPE) & DOWN_OR_TAPPED:
            return False
        return bool(processes.GetWindowThreadProcessId(screen.GetForegroundWindow())[1] == excel)

    return is_pressed


def calculate(app: xw.App) -> None:
    app.calculate()


def alert(app: xw.App, title: str, text: str, kind: page_style.Alert) -> bool:
    if kind == "question":
        return app.alert(text, title, "ok_cancel", "info") == "ok"
    app.alert(text, title, mode=kind)
    return True


def input_text(app: xw.App, title: str, prompt: str, default: str) -> str | None:
    reply = _input(app, title, prompt, default, INPUT_TEXT)
    return None if reply is False else str(reply)


def input_cells(app: xw.App, title: str, question: str) -> str | None:
    prompt = f"Select the cells; one cell of a table is enough. {question}"
    reply = _input(app, title, prompt, "", INPUT_CELLS)
    if reply is False or reply is None:
        return None
    sheet = reply.Worksheet
    return sheet_prefix(f"[{sheet.Parent.Name}]{sheet.Name}") + reply.Address


def _input(app: xw.App, title: str, prompt: str, default: str, kind: int) -> Any:
    return app.api.InputBox(prompt, title, default, *[_left_out()] * 4, kind)


def _left_out() -> object:
    """An optional argument. pywin32 may drop a named one that follows a gap, so none is named."""
    return import_module("pythoncom").Empty


def addresses(cells: xw.Range) -> list[str]:
    # The address of the whole is cut short at 255 characters.
    return [area.Address for area in cells.api.Areas]


def several(sheet: xw.Sheet, address: str) -> xw.Range:
    return sheet.range(address)


def is_empty(cells: xw.Range) -> bool:
    return not cells.api.Application.WorksheetFunction.CountA(cells.api)


def tabs(book: xw.Book) -> list[str]:
    return [sheet.Name for sheet in book.api.Sheets]


def structure_is_protected(book: xw.Book) -> bool:
    return bool(book.api.ProtectStructure)


def is_protected(sheet: xw.Sheet) -> bool:
    return bool(sheet.api.ProtectContents or sheet.api.ProtectDrawingObjects)


def add_sheet(book: xw.Book) -> xw.Sheet:
    # xlwings would add it before the user's last sheet and then move that, which can fail.
    tabs = book.api.Sheets
    added = book.api.Worksheets.Add(_left_out(), tabs(tabs.Count))
    return book.sheets[added.Name]


def hide_name(name: xw.Name) -> None:
    name.api.Visible = False


def mark_saved(book: xw.Book) -> None:
    book.api.Saved = True


def show(sheet: xw.Sheet) -> None:
    sheet.api.Parent.Activate()
    sheet.api.Select()


def unfilter(sheet: xw.Sheet) -> None:
    if sheet.api.FilterMode:
        sheet.api.ShowAllData()


def set_number_format(cells: xw.Range, local: str) -> None:
    cells.api.NumberFormatLocal = local


def set_list(cells: xw.Range, source: str, strict: bool) -> None:
    rule = cells.api.Validation
    rule.Delete()
    stop, between = xl.DVAlertStyle.xlValidAlertStop, xl.FormatConditionOperator.xlBetween
    rule.Add(xl.DVType.xlValidateList, stop, between, source)
    rule.ShowError = strict


def set_view(sheet: xw.Sheet, plan: Sheet) -> None:
    if plan.tab_colour:
        sheet.api.Tab.Color = _colour(plan.tab_colour)
    window = sheet.api.Application.ActiveWindow
    window.DisplayGridlines = plan.gridlines
    window.FreezePanes = False
    window.ScrollRow = window.ScrollColumn = 1
    window.SplitRow, window.SplitColumn = plan.frozen
    if any(plan.frozen):
        window.FreezePanes = True


def set_page(sheet: xw.Sheet, page: Page) -> None:
    setup, app = sheet.api.PageSetup, sheet.api.Application
    # Each setting otherwise waits for the printer. Footers are garbled if set in such a batch.
    app.PrintCommunication = False
    try:
        turn = xl.PageOrientation
        setup.Orientation = turn.xlLandscape if page.landscape else turn.xlPortrait
        setup.Zoom = False
        setup.FitToPagesWide, setup.FitToPagesTall = page.pages_wide, False
        setup.LeftMargin = setup.RightMargin = setup.TopMargin = page_style.SIDE_MARGIN
        setup.BottomMargin = page_style.FOOT_MARGIN
    finally:
        app.PrintCommunication = True
    setup.PrintTitleRows, setup.PrintTitleColumns = page_style.print_titles(page)
    if not setup.LeftFooter:
        setup.LeftFooter, setup.RightFooter = page_style.LEFT_FOOTER, page_style.RIGHT_FOOTER


def set_breaks(sheet: xw.Sheet, rows: Sequence[int]) -> None:
    sheet.api.ResetAllPageBreaks()
    breaks = sheet.api.HPageBreaks
    for row in rows:
        breaks.Add(sheet.range(f"A{row + 1}").api)


def add_series(chart: xw.Chart, sources: Sequence[page_style.Source]) -> list[Any]:
    collection, added = chart.api[1].SeriesCollection(), []
    for name, x, y in sources:
        added.append(series := collection.NewSeries())
        series.Values, series.XValues, series.Name = y.api, x.api, name
    return added


def point_series(chart: xw.Chart, formulas: Sequence[str]) -> None:
    for series, formula in zip(chart.api[1].SeriesCollection(), formulas, strict=True):
        series.Formula = formula


def style_series(added: Any, series: Series, columns: bool) -> None:
    colour = _colour(series.colour)
    if columns:
        fill = added.Format.Fill
        fill.Visible = True
        fill.Solid()
        fill.ForeColor.RGB = colour
        return
    line = added.Format.Line
    line.Visible = series.line != "none"
    if series.line != "none":
        line.ForeColor.RGB, line.Weight = colour, series.weight
    if series.line == "dashed":
        line.DashStyle = MSO_LINE_DASH
    # The markers come last, since Excel gives them the line's colour too.
    styles = xl.MarkerStyle
    added.MarkerStyle = styles.xlMarkerStyleCircle if series.markers else styles.xlMarkerStyleNone
    if series.markers:
        added.MarkerSize = series.marker_size
        added.MarkerForegroundColor = added.MarkerBackgroundColor = colour
    if series.labelled:
        added.HasDataLabels = True
        labels = added.DataLabels()
        labels.ShowSeriesName = True  # first, since labels that show nothing are removed
        labels.ShowValue = False
        labels.Position = xl.DataLabelPosition.xlLabelPositionRight
        _small(labels.Font)


def _axis(chart: xw.Chart, upright: bool) -> Any:
    kind = xl.AxisType.xlValue if upright else xl.AxisType.xlCategory
    return chart.api[1].Axes(kind, xl.AxisGroup.xlPrimary)


def scale_axis(chart: xw.Chart, upright: bool, axis: ChartAxis) -> None:
    native = _axis(chart, upright)
    if axis.high is not None:
        native.MaximumScaleIsAuto = True  # the old maximum may lie below the new minimum
    limits = {"MajorUnit": axis.step, "MinimumScale": axis.low, "MaximumScale": axis.high}
    for name, limit in limits.items():
        if limit is not None:
            setattr(native, name, limit)
    if axis.title:
        native.HasTitle = True
        native.AxisTitle.Text = axis.title
    if axis.number_format:
        native.TickLabels.NumberFormatLocal = axis.number_format


def style_axis(chart: xw.Chart, upright: bool, axis: ChartAxis) -> None:
    native, grid = _axis(chart, upright), upright and axis.labels
    native.HasMajorGridlines = grid
    if grid:
        native.MajorGridlines.Border.Color = _colour(RULE)
    native.Border.Color = _colour(RULE)
    if axis.title:
        _small(native.AxisTitle.Font)
    if axis.labels:
        _small(native.TickLabels.Font)
        native.TickLabelPosition = xl.Constants.xlLow
    else:
        native.TickLabelPosition = xl.Constants.xlNone
        native.MajorTickMark = xl.TickMark.xlTickMarkNone


def style_chart(chart: xw.Chart, unlisted: Sequence[int], columns: bool) -> None:
    native = chart.api[1]
    font = native.ChartTitle.Font
    font.Size, font.Color = page_style.TITLE_SIZE, _colour(NAVY)
    native.ChartArea.Border.Color = _colour(RULE)
    if columns:
        native.ChartGroups(1).GapWidth = page_style.COLUMN_GAP
    if native.HasLegend:
        legend = native.Legend
        _small(legend.Font)
        for at in reversed(unlisted):
            legend.LegendEntries(at + 1).Delete()


def _small(font: Any) -> None:
    font.Size, font.Color, font.Bold = page_style.SMALL_SIZE, _colour(GREY), False


def _colour(colour: str) -> int:
    """Excel keeps red in the lowest byte.

    >>> hex(_colour("#1F3864"))
    '0x64381f'
    """
    return int.from_bytes(bytes.fromhex(colour[1:]), "little")
