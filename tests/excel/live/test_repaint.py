"""Painting over the last run: few calls to Excel, and the same sheets as a fresh painting."""

import shutil
from dataclasses import replace
from unittest import mock

import pytest

from reservar_xl.excel.live.book import defined_names
from reservar_xl.excel.live.canvas import Canvas
from reservar_xl.excel.live.writer import paint
from reservar_xl.excel.ribbon import click
from reservar_xl.report.document import styles
from reservar_xl.report.document.sheets import (
    Area,
    Block,
    Chart,
    ChartAxis,
    Colouring,
    Page,
    Reference,
    Report,
    Series,
    Sheet,
)
from tests.support.books import Edited
from tests.support.excel.appearance import appearance, assert_same
from tests.support.excel.engine_base import ComError

MOST_CALLS = 1500


def test_every_get_set_call_and_step_is_counted(excel):
    sheet = excel.open().sheets[0].api
    with excel.counting() as calls:
        sheet.Range("A1:B2").Font.Bold = True
        assert [each.Name for each in sheet.Parent.Worksheets] == ["Sheet1"]
        sheet.Parent.Worksheets("Sheet1")
    once = ("Range", "Font", "Bold=", "_NewEnum", "Name", "Item")
    assert calls == dict.fromkeys(once, 1) | dict.fromkeys(("Parent", "Worksheets", "Next"), 2)


def test_a_repeat_run_of_the_example(excel, tmp_path, monkeypatch):
    def calls_of_a_run():
        with excel.counting() as calls:
            assert excel.press("run") == ""
        return calls.total()

    def painting(book, report, *others):
        reports.append(report)
        return paint(book, report, *others)

    reports, study = [], Edited(tmp_path).settings(sims=500, rows_shown=20)
    monkeypatch.setattr(click, "paint", painting)
    book = excel.open(study.save())
    calls_of_a_run()
    error = book.names["RV_Error"].refers_to_range
    errors, counts = [error.value], []

    book.sheets["RV Study"][study.cell("Settings", "seed", 2).coordinate].value = 7
    book.sheets["RV Percentiles"]["C8"].value = "5%"
    book.sheets["RV Percentiles"]["C8"].api.NumberFormatLocal = "0%"
    book.sheets["RV Residuals"].range("9:9").insert("down")
    counts.append(calls_of_a_run())
    errors.append(error.value)

    paid = book.names["Motor_paid"].refers_to_range[1:, 1:]
    paid.value = [
        [value and value * (1.05 + 0.01 * (row * column % 3)) for column, value in enumerate(line)]
        for row, line in enumerate(paid.value)
    ]
    counts.append(calls_of_a_run())
    assert len({*errors, book.names["RV_Error"].refers_to_range.value}) == 3
    assert max(counts) <= MOST_CALLS

    fresh = excel.open(shutil.copy(study.path, tmp_path / "fresh.xlsx"))
    titles = paint(fresh, reports[-1], "results").titles
    assert_same(*(appearance(each, titles, tmp_path / "seen.xlsx") for each in (book, fresh)))


def report(scale=1, top=2, rows=3, curves=1, width=12.0):
    """A sheet of figures, and one whose chart draws them."""
    figures = [[float(row), scale * (row + 1.5), "=text"] for row in range(rows)]
    table = Block(top, 0, figures, styles.amount_style([scale]), row_styles={-1: styles.TOTAL_ROW})
    x, y = (Reference("RV Data", table.area.column_at(at)) for at in (0, 1))
    series = [Series(Reference("RV Data", Area(0, 0)), x, y, styles.model_colour(0))] * curves
    axis = ChartAxis(f"Times {scale}", "0.0" if scale < 10 else "#,##0", scale, 9 * scale, scale)
    chart = Chart(f"Scale {scale}", Area(top, 0, 9, 3), tuple(series), y_axis=axis)
    page = Page(area=Area(0, 0, top + rows, 3), breaks=(top,))
    data = Sheet(
        "RV Data",
        (Block(0, 0, [["Data"]], styles.TITLE), table),
        widths=(width, 9.0, width),
        heights={top: 30.0},
        frozen=(top, 0),
        colourings=(Colouring(y.area, 0.5, 2.5 * scale, styles.RED),),
        page=page,
    )
    notes = Block(0, 0, [["Chart"], [None], ["Note"]][:top], styles.NOTE)
    charts = (chart,) * bool(curves)
    view = Sheet("RV View", (notes,), (width,), {0: 10.0 * top + 5}, charts=charts)
    return Report((data, view), {"RV_Last": Reference("RV Data", y.area.row_at(-1))})


@pytest.fixture
def painted(excel, tmp_path):
    """A painted workbook, and a check of what painting a report over it gives."""
    book = excel.open()
    paint(book, report(), "results")

    def check(new):
        fresh = excel.open()
        assert not paint(book, new, "results").lacking
        titles = paint(fresh, new, "results").titles
        assert_same(*(appearance(each, titles, tmp_path / "seen.xlsx") for each in (book, fresh)))

    return book, check


def test_each_kind_of_change_is_painted(painted):
    book, check = painted
    (drawn,) = book.sheets["RV View"].api.charts
    for new in (report(1000, rows=9), report(top=5, rows=2, width=30.0)):
        check(new)
        assert book.sheets["RV View"].api.charts == [drawn]
    check(report(curves=2))
    data, view = report(1e6).sheets
    check(Report((replace(data, colourings=report().sheets[0].colourings), view), report().names))
    check(report(curves=0))


def type_and_insert(book):
    sheet = book.sheets["RV Data"]
    sheet["B4"].value, sheet["H40"].value = "=B3", "mine"
    sheet["B4"].api.NumberFormatLocal = "YYYY-MM-DD"
    for each in (sheet, book.sheets["RV View"]):
        each.range("1:2").insert("down")


def format_as_text(book):
    book.sheets["RV Data"]["B3:B5"].api.NumberFormatLocal = "@"
    book.sheets["RV View"].charts[0].delete()


def merge_and_filter(book):
    book.sheets["RV View"]["A1:D1"].merge()
    book.sheets["RV Data"].api.filtered.append(Area(3, 0, 1, 3))


def delete_the_data_and_spoil_the_memo(book):
    book.sheets["RV Data"].delete()
    book.names["_RV_results_memo_1"].refers_to = '="nonsense"'


@pytest.mark.parametrize(
    "change",
    [type_and_insert, format_as_text, merge_and_filter, delete_the_data_and_spoil_the_memo],
)
def test_what_the_user_did_is_painted_over(painted, change):
    book, check = painted
    change(book)
    data, view = report().sheets
    table = replace(data.blocks[1], values=report(1.25).sheets[0].blocks[1].values)
    check(replace(report(), sheets=(replace(data, blocks=(data.blocks[0], table)), view)))


def test_a_painting_that_was_cut_short_is_not_trusted(excel, painted):
    def stop(canvas, touches=Canvas.touches):
        if canvas.plan.name == "RV View":
            raise KeyboardInterrupt
        return touches(canvas)

    book, check = painted
    data, view = report().sheets
    with pytest.raises(KeyboardInterrupt), mock.patch.object(Canvas, "touches", stop):
        paint(book, Report((replace(data, colourings=(), heights={}), view)), "results")
    check(report())


def test_a_pasted_copy_of_a_chart_is_not_taken_for_it(painted):
    """Excel gives the copy the same name, and the user may have pointed it at other figures."""
    book, check = painted
    sheet = book.sheets["RV View"]
    (ours,) = sheet.api.charts
    sheet.charts.add(400, 400, style=None).name = ours.Name
    check(report(1.25))
    assert sheet.api.charts == [ours]


def test_a_curve_takes_few_calls_and_gets_its_look(excel):
    def drawn(*looks, kind="scatter"):
        data, view = report().sheets
        (chart,) = view.charts
        series = tuple(replace(chart.series[0], colour="#102030", **look) for look in looks)
        view = replace(view, charts=(replace(chart, series=series, kind=kind),))
        book = excel.open()
        with excel.counting() as calls:
            assert not paint(book, Report((data, view)), "results").lacking
        return calls.total(), book.sheets["RV View"].api.charts[0].Chart.series

    assert drawn(*[{}] * 11)[0] - drawn({})[0] <= 10 * 12
    _, series = drawn({"weight": 2}, {"line": "dashed"}, {"line": "none", "markers": True})
    lines, colour = [each.Format.Line for each in series], 0x302010
    assert [(e.Weight, e.DashStyle, e.ForeColor.RGB) for e in lines[:2]] == [
        (2, 1, colour),
        (1.5, 4, colour),
    ]
    assert [each.Visible for each in lines] == [True, True, False]
    assert [each.MarkerStyle for each in series] == [-4142, -4142, 8]  # none, and a circle
    assert series[2].MarkerForegroundColor == series[2].MarkerBackgroundColor == colour
    assert colour == drawn({}, kind="column")[1][0].Format.Fill.ForeColor.RGB


def test_the_print_set_up_has_names_which_are_not_read(painted):
    book, name = painted[0], "'RV Data'!Print_Area"
    assert book.names[name].refers_to == "='RV Data'!$A$1:$C$5"
    assert name not in defined_names(book)


def test_a_chart_that_cannot_be_changed_is_drawn_again(painted, monkeypatch):
    def refuse(*arguments):
        raise ComError("no")

    monkeypatch.setattr("reservar_xl.excel.live.windows.point_series", refuse)
    painted[1](report(rows=5))
