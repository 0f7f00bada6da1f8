"""Selection sheets as they are stored, before any program has recalculated them."""

import zipfile

import numpy as np
import openpyxl
import pytest
import xlsxwriter

import reservar_xl as rx
from tests.support.books import EXAMPLES, reservar
from tests.support.reading.captioned import HOME, MOTOR, YEARS, saved, table
from tests.support.selections import PREMIUM, QUICK, column, line, motor, values


def test_the_stored_values_are_the_methods_and_the_study_is_centred_on_them(tmp_path):
    source = motor(tmp_path)
    before, made = source.read_bytes(), rx.select(source)
    assert source.read_bytes() == before
    assert made.sheets == ("Select Paid", "Select Incurred", "Select Ultimates", "RV Study")
    sheets, paid = values(made.path), MOTOR.paid
    factors = [np.nansum(paid[:, k + 1]) / paid[: 7 - k, k].sum() for k in range(7)]
    assert line(sheets["Select Paid"], "Selected factor") == pytest.approx([*factors, 1])
    growth, latest = np.cumprod([1, *factors[::-1]]), np.fliplr(paid).diagonal()
    cape_cod = latest.sum() / (PREMIUM / growth).sum()
    ultimates = sheets["Select Ultimates"]
    assert column(ultimates, "Ultimates by method", "Paid Cape Cod") == pytest.approx(
        latest + cape_cod * np.array(PREMIUM) * (1 - 1 / growth)
    )
    results = rx.run(made.path, **QUICK)
    unpaid = column(ultimates, "Selected", "Unpaid claims")
    assert results.values.mean(axis=0) == pytest.approx(unpaid, abs=1e-6)
    assert len(results.models) == 7
    for name, model in results.models.items():
        expected = column(ultimates, "Ultimates by method", name)
        assert model.estimate + latest == pytest.approx(expected, rel=1e-9)


def test_nothing_of_the_users_is_lost(tmp_path):
    path = tmp_path / "own.xlsx"
    with xlsxwriter.Workbook(path) as book:
        sheet, red = book.add_worksheet("Data"), book.add_format({"num_format": "0.0 \\k"})
        for at, row in enumerate(table("Paid claims", MOTOR.paid)):
            sheet.write_row(at, 0, [each if each == each else None for each in row], red)
        sheet.write_formula("L1", "=B3*2", None, 77)
        sheet.conditional_format(
            "B3:B9", {"type": "no_blanks", "format": book.add_format({"bold": 1})}
        )
        chart = book.add_chart({"type": "line"})
        chart.add_series({"values": "=Data!$B$3:$B$9"})
        sheet.insert_chart("L3", chart)
        book.define_name("Mine", "=Data!$B$3")
    made = rx.select(path)
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(made.path) as new:
        changed = {name for name in old.namelist() if old.read(name) != new.read(name)}
    assert changed == {
        "[Content_Types].xml", "xl/_rels/workbook.xml.rels", "xl/workbook.xml", "xl/styles.xml",
    }  # fmt: skip
    copy = openpyxl.load_workbook(made.path)
    assert (copy["Data"]["B3"].number_format, "Mine" in copy.defined_names) == ("0.0 \\k", True)
    assert (copy["Select Paid"]["B8"].value, copy["Select Paid"]["A1"].font.b) == (
        "=Data!$B$3",
        True,
    )
    assert copy["Select Paid"]["B20"].number_format == "0.000"
    assert [len(each._charts) for each in copy] == [1, 1, 0, 0]
    assert [each.sheet_view.tabSelected for each in copy] == [True, None, None, None]


@pytest.mark.slow
def test_selections_are_never_replaced(tmp_path, capsys):
    source = motor(tmp_path)
    reservar(capsys, "select", source)
    made = tmp_path / "my book-selections.xlsx"
    with pytest.raises(rx.FileError, match="may hold your selections"):
        rx.select(source)
    with pytest.raises(rx.InputError, match="never replaced"):
        rx.select(made)
    with pytest.raises(rx.FileError, match="would replace"):
        rx.run(made, **QUICK).save(made)


@pytest.mark.slow
def test_a_workbook_keeps_its_study_and_lends_its_settings(tmp_path):
    made = rx.select(EXAMPLES / "study.xlsx", tmp_path / "made.xlsx")
    results, own = (rx.run(made.path, study=name, **QUICK) for name in (None, "RV Study"))
    assert "Paid chain ladder" in results.models
    assert any("not that on 'RV Study'" in each for each in results.warnings)
    assert results.outcome.title == own.outcome.title
    assert (own.values == rx.run(EXAMPLES / "study.xlsx", **QUICK).values).all()


@pytest.mark.slow
def test_several_lines_become_a_portfolio(tmp_path):
    made = rx.select(
        saved(tmp_path, table("Motor paid", MOTOR.paid) + table("Home paid", HOME.paid))
    )
    results = rx.run(made.path, **QUICK)
    expected = [rx.mack(each.paid).total_reserve for each in (MOTOR, HOME)]
    assert results.values.mean(axis=0) == pytest.approx(expected)


@pytest.mark.slow
def test_a_csv_file_becomes_a_workbook(tmp_path):
    rows = table("Paid claims", MOTOR.paid)
    text = "\n".join(",".join(str(v) for v in row if v == v) for row in rows)
    (tmp_path / "paid.csv").write_text(text, encoding="utf-8")
    made = rx.select(tmp_path / "paid.csv")
    assert openpyxl.load_workbook(made.path)["Select Paid"]["B8"].value.endswith("!$B$3")
    assert rx.run(made.path, **QUICK).total.mean() == pytest.approx(
        rx.mack(MOTOR.paid).total_reserve
    )


@pytest.mark.slow
def test_a_part_earned_origin_has_a_pattern_and_no_sheet_of_ultimates(tmp_path):
    rows = table("Paid claims", MOTOR.paid)
    rows[1] = ["Accident year", *range(6, 96, 12)]
    made = rx.select(saved(tmp_path, rows))
    assert made.sheets == ("Select Paid", "RV Study")
    assert "no sheet of ultimates" in made.warnings[0]
    plain = rx.mack(rx.Triangle(MOTOR.paid, origins=YEARS, ages=range(6, 96, 12)))
    assert rx.run(made.path, **QUICK).final.estimate == pytest.approx(plain.reserve)
