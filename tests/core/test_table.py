"""The table of results, and each door's rendering of it."""

import io
import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rich.console import Console

import reservar_xl as rx
from reservar_xl.core.errors import ModelError
from reservar_xl.core.table import SIZED, TEXT, Column, Table, keyed, to_frame, to_json
from reservar_xl.report.document.layout import Layout
from reservar_xl.report.document.sheets import ChartAxis, Report
from reservar_xl.report.writers.terminal import to_terminal
from reservar_xl.validation.diagnostics.diagnosis import EVIDENCE
from tests.support.books import EXAMPLES

FIGURES = {"reserve": np.array([0, 1234.56, 1234.56]), "cv": np.array([np.nan, 0.25, 0.25])}
TABLE = Table("Origin", [2023, 2024, "Total"], keyed(FIGURES))


def printed(table, **how):
    console = Console(file=io.StringIO(), width=100)
    console.print(to_terminal(table, **how))
    headings, _, *rows = console.file.getvalue().splitlines()
    return [line.split() for line in (headings, *rows)]


def page(name="Sheet"):
    """Its first table's headings fall on row 3."""
    return Layout(name, "Title", "Subtitle")


def test_a_frame_is_headed_by_the_keys():
    frame = to_frame(TABLE)
    assert (frame.index.name, list(frame.index)) == ("origin", [2023, 2024, "Total"])
    assert frame.loc[2024].to_dict() == {"reserve": 1234.56, "cv": 0.25}


def test_json_gives_the_total_apart_and_null_for_a_blank():
    assert to_json(TABLE) == {
        "origins": [2023, 2024],
        "reserve": [0, 1234.56],
        "cv": [None, 0.25],
        "total_reserve": 1234.56,
        "total_cv": 0.25,
    }


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.lists(st.floats(), min_size=1, max_size=5))
def test_json_keeps_every_finite_figure_exactly(values):
    table = Table("Prior", range(len(values)), [Column("x", np.array(values))])
    read = json.loads(json.dumps(to_json(table, "levels"), allow_nan=False))
    finite = [each if math.isfinite(each) else None for each in values]
    assert read == {"levels": list(range(len(values))), "x": finite}


def test_the_terminal_shows_each_unit_and_either_heading():
    assert printed(TABLE) == [
        ["Origin", "Reserve", "CV"],
        ["2023", "0.0"],
        ["2024", "1,234.6", "25.0%"],
        ["Total", "1,234.6", "25.0%"],
    ]
    assert printed(TABLE, keys=True)[0] == ["origin", "reserve", "cv"]


def test_the_scale_decides_the_decimals_of_amounts_but_not_of_sized_figures():
    columns = [Column("a", [1.5, 20.25]), Column("b", [1.5, 20.25], SIZED)]
    rows = printed(Table("", ["x", "y"], columns, scale=[1000]))[1:]
    assert rows == [["x", "1.5", "1.5000"], ["y", "20.3", "20.250"]]  # as Excel rounds a half


def test_users_text_is_no_markup_in_the_terminal():
    table = Table("[red]Line", ["[bold]A\x1b"], [Column("[b]", ["[i]x"], TEXT)])
    assert printed(table) == [["[red]Line", "[b]"], ["[bold]A", "[i]x"]]


def test_infinity_is_in_words_only_where_it_is_shown():
    table = Table("Moment", ["mean"], [Column("fixed", [math.inf], infinite="does not exist")])
    assert table.cells() == {"mean": {"fixed": "does not exist"}}
    assert table.rows == {"mean": {"fixed": math.inf}}


def test_a_sheet_has_the_headings_cells_and_formats():
    layout = page()
    layout.add(TABLE.plus(Column("Why", ["=1+1", None], TEXT)))
    *_, headings, body = layout.sheet().blocks
    assert [*headings.cells(), *body.cells()] == [
        ["Origin", "Reserve", "CV", "Why"],
        [2023, 0, None, "=1+1"],
        [2024, 1234.56, 0.25, None],
        ["Total", 1234.56, 0.25, None],
    ]
    formats = [body.column_styles[at].number_format for at in (1, 2, 3)]
    assert formats == ["#,##0.0", "0.0%", None]
    assert body.row_styles[-1].bold


def test_a_placed_table_knows_its_cells():
    placed = page().add(TABLE)
    found = placed.whole(), placed.labels, placed.column("cv"), placed.cell("reserve")
    addresses = [str(each).partition("!")[2].replace("$", "") for each in found]
    assert addresses == ["A3:C6", "A4:A5", "C4:C5", "B6"]


@pytest.mark.parametrize(("kind", "x"), [("column", "$A$4:$A$5"), ("scatter", "$B$4:$B$5")])
def test_a_chart_leaves_out_the_total_and_stands_below_the_table(kind, x):
    layout = page()
    layout.chart(layout.add(TABLE), {"cv": "#000000"}, kind, "CV", (ChartAxis(), ChartAxis()))
    [chart] = layout.sheet().charts
    [series] = chart.series
    cells = [str(each).partition("!")[2] for each in (series.name, series.x, series.y)]
    assert cells == ["$C$3", x, "$C$4:$C$5"]
    assert (chart.area.row, layout.row) == (7, 7 + chart.area.rows)


def test_joined_reports_keep_the_first_sheet_and_name_of_two():
    def report(sheet, *names):
        layout = page(sheet)
        layout.names |= dict.fromkeys(names, layout.add(TABLE).whole())
        return layout.report()

    first = report("A", "both")
    joined = Report.join(first, report("B", "both", "own"), report("A", "dropped"))
    assert [sheet.name for sheet in joined.sheets] == ["A", "B"]
    assert joined.sheets[0] is first.sheets[0]
    assert {name: at.sheet for name, at in joined.names.items()} == {"both": "A", "own": "B"}


def test_every_table_of_a_result_goes_through_every_renderer():
    paid = rx.read_triangle(EXAMPLES / "taylor_ashe.xlsx")
    drawn = rx.odp_bootstrap(paid, sims=200, cash_flows=True)
    results = [rx.mack(paid), drawn, rx.value(drawn), rx.margins(drawn), rx.merz_wuthrich(paid)]
    for table in (table for each in results for table in each.tables().values()):
        shape = len(table.labels), len(table.keys)
        area = page().add(table).area
        assert to_frame(table).shape == (area.rows, area.columns) == shape
        assert to_terminal(table).row_count == shape[0]
        assert set(table.keys) < set(json.loads(json.dumps(to_json(table), allow_nan=False)))


def test_evidence_is_found_by_key_and_a_check_not_made_says_why():
    found = rx.diagnose(rx.Triangle([[10, 16, 18], [11, 17, np.nan], [12, np.nan, np.nan]]))
    assert {check.key for check in found.checks} == {"", *EVIDENCE}
    with pytest.raises(ModelError, match="No age has four link ratios"):
        found.figures("regressions")
