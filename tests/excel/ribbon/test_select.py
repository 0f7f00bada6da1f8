"""Selection sheets recalculated by Calc, against the engine; and the button that makes them."""

import numpy as np
import pytest

import reservar_xl as rx
from tests.support.excel.calc import properties
from tests.support.reading.captioned import MOTOR, YEARS, saved, table
from tests.support.selections import PREMIUM, QUICK, column, line, motor, row_of, values

DATA = "O'Neil data"
AVERAGES = {
    "Volume, all": {},
    "Volume, latest 5": {"latest_n": 5},
    "Volume, latest 3": {"latest_n": 3},
    "Volume, no high or low": {"exclude_high": 1, "exclude_low": 1},
    "Simple, all": {"alpha": 0},
    "Simple, latest 5": {"alpha": 0, "latest_n": 5},
    "Simple, latest 3": {"alpha": 0, "latest_n": 3},
    "Simple, no high or low": {"alpha": 0, "exclude_high": 1, "exclude_low": 1},
    "Simple, middle 3 of 5": {"alpha": 0, "latest_n": 5, "exclude_high": 1, "exclude_low": 1},
    "Geometric, all": {"average": "geometric"},
}


def edited(calc, path, edits=()):
    """A copy that Calc has recalculated, after entries of (sheet, row, column, value)."""
    document, copy = calc.open(path), path.with_name("edited.xlsx")
    try:
        for sheet, row, at, value in edits:
            cell = document.Sheets.getByName(sheet).getCellByPosition(at, row)
            setattr(cell, "String" if isinstance(value, str) else "Value", value)
        document.calculateAll()
        document.storeToURL(copy.as_uri(), properties(FilterName="Calc MS Excel 2007 XML"))
    finally:
        document.close(True)
    return copy


def assert_same(stored, recalculated):
    for name in (name for name in stored if name.startswith("Select")):
        for ours, theirs in zip(stored[name], recalculated[name], strict=False):
            for one, other in zip(ours, theirs, strict=False):
                if isinstance(other, float | int):
                    other = pytest.approx(other, rel=1e-9, abs=1e-9)
                assert one == other or (one, other) == ("", None), (name, ours)


def test_after_a_switch_a_typed_factor_and_a_changed_amount_calc_equals_the_engine(calc, tmp_path):
    made = rx.select(motor(tmp_path)).path
    sheets = values(made)
    assert_same(sheets, values(edited(calc, made)))
    rows, last = sheets["Select Paid"], sheets["Select Ultimates"]
    choice, weights = row_of(rows, "Your choice"), row_of(last, 2024, "Weights")
    entries = [
        (row_of(rows, 2021, "Switches"), 1, 0),
        (row_of(rows, 2018, "Switches"), 3, 0),
        (choice, 1, "Simple, latest 5"),
        (choice, 2, 1.4),
        (choice, 8, 1.03),
        (choice + 2, 4, 1.2),
        (choice + 3, 4, 0.25),
    ]
    edits = [("Select Paid", *each) for each in entries] + [(DATA, 3, 2, MOTOR.paid[1, 1] * 1.07)]
    edits += [("Select Ultimates", weights, at, w) for at, w in ((1, 0.1), (3, 0.2), (7, 0.2))]
    edits += [("Select Ultimates", row_of(last, 2024, "Data"), 6, 0.9), (DATA, 32, 1, 9999)]
    copy, amounts = edited(calc, made, edits), MOTOR.paid.copy()
    amounts[1, 1] *= 1.07
    paid, out = rx.Triangle(amounts, origins=YEARS), "2021:1, 2018:3"
    rows, last = (values(copy)[name] for name in ("Select Paid", "Select Ultimates"))
    for name, options in AVERAGES.items():
        expected = rx.mack(paid, exclude=out, **options).factors
        assert line(rows, name) == pytest.approx(expected, rel=1e-9), name
    factors = rx.mack(paid, exclude=out).factors.copy()
    factors[:2] = rx.mack(paid, exclude=out, alpha=0, latest_n=5).factors[0], 1.4
    factors[3] = 0.25 * 1.2 + 0.75 * factors[3]
    assert line(rows, "Selected factor") == pytest.approx([*factors, 1.03], rel=1e-9)
    assert line(rows, 2021, "Link ratios")[0] == f"({amounts[4, 1] / amounts[4, 0]:.3f})"

    results, own = rx.run(copy, **QUICK), {"exclude": out, "factors": factors, "tail": 1.03}
    assert results.outcome.models["Paid chain ladder"].exhibit["se"][:-1] == pytest.approx(
        rx.mack(paid, **own).se
    )
    ratios = column(last, "Data", "Expected loss ratio")
    bf = rx.bornhuetter_ferguson(paid, [*PREMIUM[:-1], 9999], loss_ratio=ratios, **own)
    assert column(last, "Ultimates by method", "Paid BF") == pytest.approx(bf.ultimate, rel=1e-9)
    for name, model in results.models.items():
        expected = column(last, "Ultimates by method", name)
        assert model.estimate + paid.latest == pytest.approx(expected, rel=1e-9)
    unpaid = column(last, "Selected", "Unpaid claims")
    assert results.values.mean(axis=0) == pytest.approx(unpaid, rel=1e-9)
    assert results.final.weights[-1] == pytest.approx([0.1, 0.5, 0.2, 0, 0, 0, 0.2])


def increments():
    return table("Incremental paid claims", np.diff(MOTOR.paid, prepend=0))


def transposed():
    ages = [[12 * age, *row] for age, row in enumerate(MOTOR.paid.T.tolist(), 1)]
    return [["Paid claims"], ["Months", *YEARS], *ages]


def newest_first():
    rows = table("Paid claims", MOTOR.paid)
    return [*rows[:2], *rows[9:1:-1]]


def case_reserves():
    return table("Paid claims", MOTOR.paid) + table("Case reserves", MOTOR.incurred - MOTOR.paid)


@pytest.mark.parametrize("layout", [increments, transposed, newest_first, case_reserves])
def test_the_formulas_follow_the_users_own_layout(calc, tmp_path, layout):
    made = rx.select(saved(tmp_path, layout()))
    assert not [each for each in made.warnings if "cannot be formulas" in each]
    assert_same(values(made.path), values(edited(calc, made.path)))
    rows = layout()
    edits = [(DATA, row, 1, rows[row][1] * 1.1) for row in (3, 15) if row < len(rows)]
    copy = edited(calc, made.path, edits)
    results, last = rx.run(copy, **QUICK), values(copy)["Select Ultimates"]
    for name, model in results.models.items():
        expected = column(last, "Ultimates by method", name)
        assert model.estimate + results.final.latest == pytest.approx(expected, rel=1e-9)
    assert last != values(made.path)["Select Ultimates"]


@pytest.mark.parametrize(
    ("label", "under", "at", "entry", "message"),
    [
        ("Your choice", None, 2, "high", "Pick or type a factor in C58"),
        ("Your choice", None, 2, -1, "Pick or type a factor in C58"),
        ("Your choice", None, 8, "long", "Type a tail factor in I58"),
        (2017, "Switches", 7, 0, "No ratio is left: type a factor in H58"),
        (2018, "Switches", 2, "x", "C33: A switch is 'x'"),
        (2018, "Switches", 2, "", "Enter 1 or 0 in each switch above C58"),
        ("Benchmark's weight", None, 1, 0.5, "Check the benchmark and weight B61"),
    ],
)
def test_a_selection_that_cannot_be_used_names_its_cell(
    calc, tmp_path, label, under, at, entry, message
):
    made = rx.select(saved(tmp_path, table("Paid claims", MOTOR.paid))).path
    row = row_of(values(made)["Select Paid"], label, under)
    with pytest.raises(rx.InputError, match=f"'Select Paid'!.*{message}"):
        rx.run(edited(calc, made, [("Select Paid", row, at, entry)]), **QUICK)


def test_a_new_diagonal_stops_the_old_selections(calc, tmp_path):
    made = rx.select(saved(tmp_path, table("Paid claims", MOTOR.paid))).path
    later = [(DATA, 2 + row, 9 - row, MOTOR.paid[row, 7 - row] * 1.01) for row in range(1, 8)]
    with pytest.raises(rx.InputError, match="The data have changed"):
        rx.run(edited(calc, made, later), **QUICK)


def test_the_button_makes_live_sheets_that_a_run_leaves_alone(excel, tmp_path):
    book = excel.open(saved(tmp_path, table("Paid claims", MOTOR.paid)))
    book.sheets[0]["N1"].select()
    assert "choose Run" in excel.press("select_factors")
    sheet = book.sheets["Select Paid"]
    sheet["B58"].value = 2.5
    before = sheet.used_range.value
    excel.press("run")
    expected = rx.mack(MOTOR.paid, factors=[2.5, *[None] * 6]).total_reserve
    assert book.names["RV_Mean"].refers_to_range.value == pytest.approx(expected, rel=1e-9)
    assert "never replaced" in excel.press("select_factors")
    assert sheet.used_range.value == before
