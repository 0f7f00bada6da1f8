"""The buttons that write a study sheet or add to one."""

import numpy as np
import pytest

from reservar_xl.excel.live.book import LiveBook
from reservar_xl.report.input_sheets.study import model_options
from reservar_xl.study.run import run_study
from reservar_xl.study.sheet.load import load_study
from tests.support.books import EXAMPLES, Edited
from tests.support.excel.engine_language import excel_formula
from tests.support.excel.pressed import AT_REST
from tests.support.labels import assert_labels_are_text, formula_like_labels


@pytest.fixture
def triangles(excel, study):
    """The example's data without its study, and the address of each part."""
    places = [
        study.book.defined_names.pop(f"Motor_{kind}").attr_text.partition("!")[2]
        for kind in ("paid", "incurred", "premium")
    ]
    del study.book["RV Study"], study.book["RV Options"]
    study.book.active = 0
    return excel.open(study.save()), places


def test_new_study_follows_inserted_rows_and_is_never_replaced(excel, triangles):
    book, places = triangles
    book.names.add("Motor_paid", "=Motor!$A$1")
    book.sheets["Motor"].range(",".join(places)).select()
    assert f"Incurred: Motor!{places[1].replace('$', '')}" in excel.press("new_study")
    assert (book.sheets.active.name, excel.state()) == ("RV Study", AT_REST)
    assert book.names["Motor_paid"].refers_to == "=Motor!$A$1"
    book.sheets["Motor"].range("2:3").insert("down")
    made, example = load_study(LiveBook(book)), load_study(EXAMPLES / "study.xlsx")
    for kind in ("paid", "incurred"):
        np.testing.assert_array_equal(
            made.first(kind).content.values, example.first(kind).content.values
        )
    np.testing.assert_array_equal(made.first("premium").content, example.first("premium").content)
    assert "already has a study" in excel.press("new_study")


def test_new_study_from_one_cell(excel):
    book = excel.open()
    sheet = book.sheets[0]
    assert "has no study. Select a triangle" in excel.press("run")
    sheet["B2"].value = [
        ["Year", 1, 2, 3],
        [2023, 5, 8, 9],
        [2024, 6, 9, None],
        [2025, 7, None, None],
    ]
    sheet["B12"].value = [["Year", 1, 2], [2024, 60, 90], [2025, 70, None]]
    sheet["B22"].value = [["Year", 1, 2, 3], [2013, 1, 2, 4], [2014, 2, 3, None], [2015, 3, "", ""]]
    for nothing in (sheet["H9"], sheet.cells):
        nothing.select()
        excel.reply(None)
        assert excel.press("new_study") == ""
        assert "Sheet1!B2:E5" in excel.prompts[-1]
    sheet["C3"].select()
    message = excel.press("new_study")
    assert "Paid: Sheet1!B2:E5" in message
    assert "taken as paid" in message
    assert load_study(LiveBook(book)).origins == (2023, 2024, 2025)


def test_new_study_finds_a_template_and_follows_inserted_rows(excel, tmp_path):
    template = Edited(tmp_path, "template.xlsx")
    del template.book["RV Study"]
    book = excel.open(template.save())
    book.sheets["Cover"]["F20"].select()
    assert "Premium: Data!M6:M15" in excel.press("new_study")
    for rows in ("17:18", "2:4"):
        book.sheets["Data"].range(rows).insert("down")
    made, example = load_study(LiveBook(book)), load_study(EXAMPLES / "template.xlsx")
    assert [each.address for each in made.data] == ["Data!A8:K18", "Data!A25:K35", "Data!M9:M18"]
    for ours, theirs in zip(made.data, example.data, strict=True):
        np.testing.assert_array_equal(
            *(getattr(each.content, "values", each.content) for each in (ours, theirs))
        )


def test_the_template_as_calculated_agrees_with_its_study(excel, tmp_path):
    book = excel.open(Edited(tmp_path, "template.xlsx").settings(sims=200).save())
    book.sheets["Paid factors"]["C17"].value = 1.4
    book.sheets["Selection"].range("1:2").insert("down")
    result = run_study(load_study(LiveBook(book)))
    sheet = book.sheets["Selection"]
    weighted, reserves = (sheet[cells].value[::-1] for cells in ("H8:H17", "J8:J17"))
    assert result.weighted_estimate + result.paid_to_date == pytest.approx(weighted)
    assert result.final.values.mean(axis=0) == pytest.approx(reserves)
    assert "add Model 3=none to the setting" in excel.press("add_model")


def test_labels_like_formulas_are_painted_as_text(excel, tmp_path):
    book = excel.open(formula_like_labels(tmp_path))
    assert excel.press("compare") == ""
    book.api.SaveCopyAs(tmp_path / "live.xlsx")
    assert_labels_are_text(tmp_path / "live.xlsx")


def test_add_model_uses_spare_rows_then_inserts(excel, study):
    book = excel.open(study.save())
    before = load_study(LiveBook(book))
    count = len(before.models)
    for _ in range(4):
        assert excel.press("add_model") == ""
    name = excel.app.selection[0, 0]
    assert name.value == f"Model {count + 4}"
    listed = excel_formula(name.offset(0, 1).api.uno.Validation.Formula1)
    assert LiveBook(book).region(listed, "RV Study").row(0) == list(model_options())
    name.value = "Renamed"
    after = load_study(LiveBook(book))
    assert [each.name for each in after.models[-2:]] == [f"Model {count + 3}", "Renamed"]
    np.testing.assert_array_equal(after.weights, np.pad(before.weights, ((0, 0), (0, 4))))
    assert excel.state() == AT_REST
