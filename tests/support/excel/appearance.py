"""All that can be seen of a painted sheet, to compare one painting with another."""

import openpyxl

from tests.support.excel.calc import properties


def appearance(book, titles, path):
    """Each sheet's cells and set-up, as Calc saves them to ``path``, and its charts."""
    book.api.document.storeToURL(path.as_uri(), properties(FilterName="Calc MS Excel 2007 XML"))
    saved = openpyxl.load_workbook(path)
    found = {"names": {k: v.attr_text for k, v in saved.defined_names.items() if k[:3] == "RV_"}}
    for title in titles:
        sheet, looks = saved[title], {}
        for cell in (cell for row in sheet.iter_rows() for cell in row):
            if cell.style_id not in looks:
                looks[cell.style_id] = _look(cell)
            if cell.value is not None or any(looks[cell.style_id][:2]):
                found[title, cell.coordinate] = cell.value, looks[cell.style_id]
        found |= {(title, what): value for what, value in _set_up(sheet).items()}
        book.sheets[title].api.Activate()
        view = book.api.document.CurrentController
        found[title, "frozen"] = view.hasFrozenPanes() and (view.SplitColumn, view.SplitRow)
        charts = sorted(book.sheets[title].api.charts, key=lambda holder: holder.Name)
        found |= {(title, holder.Name): _chart(holder) for holder in charts}
    return found


def assert_same(found, expected):
    keys = {*found, *expected}
    different = sorted((key for key in keys if found.get(key) != expected.get(key)), key=str)
    assert not different, [(key, found.get(key), expected.get(key)) for key in different[:3]]


def _look(cell):
    font, align = cell.font, cell.alignment
    sides = (getattr(cell.border, side) for side in ("top", "bottom", "left", "right"))
    return (
        cell.fill.fgColor.rgb if cell.fill.patternType else None,
        [(at, side.color.rgb) for at, side in enumerate(sides) if side and side.style],
        cell.number_format,
        (font.b, font.i, font.sz, font.color and font.color.value),
        (align.horizontal, align.vertical, align.wrap_text),
    )


def _set_up(sheet):
    return {
        "widths": [(each.min, each.width) for each in sheet.column_dimensions.values()],
        "heights": {row: each.ht for row, each in sheet.row_dimensions.items() if _is_set(each)},
        "merged": str(sheet.merged_cells),
        "printed": (sheet.print_area, sheet.print_title_rows, sheet.page_setup.orientation),
        "breaks": [each.id for each in sheet.row_breaks.brk],
        "colourings": sorted(
            (str(area), rule.formula, rule.dxf.fill.bgColor.rgb)
            for each in sheet.conditional_formatting
            for area in each.sqref.ranges
            for rule in each.rules
        ),
    }


def _is_set(row):
    return row.ht is not None and row.ht > 15


def _chart(holder):
    chart = holder.Chart
    axes = [
        (
            each.MinimumScale,
            each.MaximumScale,
            each.MajorUnit,
            each.title.Text,
            each.TickLabels.NumberFormatLocal,
        )
        for each in chart.axes.values()
    ]
    series = [
        (each.Name, each.x.AbsoluteName, each.y.AbsoluteName, each.Format.Line.ForeColor.RGB)
        for each in chart.series
    ]
    return [round(edge, 1) for edge in holder.frame], chart.ChartTitle.Text, axes, series
