"""`reservar run` on workbooks that have no study."""

import re

import numpy as np
import openpyxl
import pytest

from reservar_xl.study.defaults import recommended
from reservar_xl.study.sheet.load import load_study
from tests.support.books import EXAMPLES, reservar
from tests.support.labels import assert_labels_are_text, formula_like_labels
from tests.support.reading.messy import chain_ladder
from workbooks.synthetic import synthetic_book

MOTOR, HOME = synthetic_book(1, years=6), synthetic_book(2, years=6)


def table(caption, values, origins=MOTOR.origins):
    rows = np.where(np.isnan(values), None, values).tolist()
    body = [[origin, *row] for origin, row in zip(origins, rows, strict=True)]
    return [[caption], ["Year", *MOTOR.ages], *body, [], []]


def premiums(origins=MOTOR.origins):
    return [["Year", "Earned premium"], *zip(origins, MOTOR.premium, strict=True)]


PAID, INCURRED = table("Paid claims", MOTOR.paid), table("Incurred claims", MOTOR.incurred)


@pytest.fixture
def run(tmp_path, capsys):
    """Run sheets of rows, or a file: the status and all that was printed."""

    def run(source, *arguments):
        path = source
        if isinstance(source, dict):
            book, path = openpyxl.Workbook(), tmp_path / "book.xlsx"
            book.remove(book.active)
            for name, rows in source.items():
                sheet = book.create_sheet(name)
                for row in rows:
                    sheet.append(row)
            book.save(path)
        before = path.read_bytes()
        quick = "--set", "sims=200", "--set", "rows_shown=2", "--set", "diagnostics=no"
        quick += "-o", tmp_path / "out.xlsx"
        status, out, error = reservar(capsys, "run", path, *quick, *arguments)
        assert path.read_bytes() == before
        return status, out + error

    return run


def result(folder, name):
    book = openpyxl.load_workbook(folder / "out.xlsx")
    ((sheet, cell),) = book.defined_names[name].destinations
    return book[sheet][cell].value


def expected_mean(paid, incurred=None, premium=None):
    return pytest.approx(recommended(paid, incurred, premium, sims=200).total.mean())


@pytest.mark.slow
def test_the_template_is_adopted_and_its_study_can_be_copied_back(run, tmp_path):
    book = openpyxl.load_workbook(EXAMPLES / "template.xlsx", data_only=True)
    del book["RV Study"], book["RV Options"]
    book.defined_names.clear()
    book.save(tmp_path / "bare.xlsx")
    status, said = run(tmp_path / "bare.xlsx")
    assert status == 0
    assert "Warning: No" not in said
    results = openpyxl.load_workbook(tmp_path / "out.xlsx")
    log = " ".join(str(row) for row in results["RV Log"].values)
    assert "Paid: Data!A5:K15" in log
    copy = book.create_sheet("RV Study")
    for row in results["RV Study"].values:
        copy.append(row)
    book.save(tmp_path / "copied.xlsx")
    made, shipped = load_study(tmp_path / "copied.xlsx"), load_study(EXAMPLES / "template.xlsx")
    assert made.settings.sims == 200
    for ours, theirs in zip(made.data, shipped.data, strict=True):
        assert (ours.kind, ours.address) == (theirs.kind, theirs.address)


@pytest.mark.slow
def test_captions_decide_and_repeats_count_once(run, tmp_path):
    steps = table("Incremental paid", np.diff(MOTOR.paid, prepend=0))
    square = table("Paid claims", np.nan_to_num(MOTOR.paid, nan=50_000))
    status, said = run({"=1+1": INCURRED + steps + square + PAID, "Rates": premiums()})
    assert status == 0
    assert "Paid: '=1+1'!A32:G38" in said
    assert "Premium: Rates!A2:B7" in said
    assert said.count("as it repeats") == 2
    assert result(tmp_path, "RV_Mean") == expected_mean(MOTOR.paid, MOTOR.incurred, MOTOR.premium)


@pytest.mark.slow
def test_a_csv_with_no_caption_is_paid_with_a_warning(run, tmp_path):
    path = tmp_path / "my claims.csv"
    path.write_text("\n".join(",".join(str(v or "") for v in row) for row in PAID[1:]))
    status, said = run(path)
    assert (status, "taken as paid" in said) == (0, True)
    assert result(tmp_path, "RV_Mean") == expected_mean(MOTOR.paid)


@pytest.mark.slow
def test_lines_of_business_are_added_up_and_never_mixed(run, tmp_path):
    book = {"Motor": PAID + INCURRED, "Home": table("Paid claims", HOME.paid * 0.5)}
    status, said = run(book)
    assert status == 0, said
    assert "assumed correlation of 0.25" in said
    assert ("Motor: Incurred: Motor!A12:G18" in said, "Home: Incurred" in said) == (True, False)
    for line, paid in (("Motor", MOTOR.paid), ("Home", HOME.paid * 0.5)):
        assert re.search(rf"{line}: Paid Mack +0.0% +{chain_ladder(paid):,.0f} ", said)
    sheets = openpyxl.load_workbook(tmp_path / "out.xlsx").sheetnames
    assert sheets[-3:] == ["RV Portfolio", "RV Study Motor", "RV Study Home"]
    for choice in (("--sheet", "Motor"), ("--paid", "Motor!A2:G8")):
        assert run(book, *choice)[0] == 0
        assert result(tmp_path, "RV_Mean") == expected_mean(MOTOR.paid, MOTOR.incurred)
    assert "  Incurred:" not in run(book, "--paid", "Home")[1]
    assert result(tmp_path, "RV_Mean") == expected_mean(HOME.paid * 0.5)


@pytest.mark.slow
def test_a_segment_of_a_long_table(run, tmp_path):
    rows = [["Line", "Accident year", "Age", "Paid", "Incurred", "Premium"]]
    for name, line in {"Motor": MOTOR, "Home": HOME}.items():
        for i, j in np.argwhere(~np.isnan(line.paid)):
            amounts = line.paid[i, j], line.incurred[i, j], line.premium[i]
            rows.append([name, line.origins[i], line.ages[j], *amounts])
    status, said = run({"Data": rows}, "--set", "correlation=0.5")
    assert (status, "assumed correlation" in said, "Home: Premium" in said) == (0, False, True)
    status, said = run({"Data": rows}, "--set", "segment=Home")
    assert status == 0, said
    assert result(tmp_path, "RV_Mean") == expected_mean(HOME.paid, HOME.incurred, HOME.premium)
    log = str(list(openpyxl.load_workbook(tmp_path / "out.xlsx")["RV Log"].values))
    assert f"totalling {HOME.premium.sum():,.2f}" in log


@pytest.mark.slow
@pytest.mark.parametrize(
    ("other", "words"),
    [
        (table("Incurred", MOTOR.incurred, range(2019, 2025)), "2025 missing"),
        (table("Incurred", MOTOR.incurred * 1000), "same business, date and units"),
        (premiums(range(2019, 2025)), "The premiums at Other!A2:B7 are not used"),
    ],
)
def test_a_table_that_does_not_match_is_reported(run, tmp_path, other, words):
    status, said = run({"Motor": PAID, "Other": other})
    assert (status, words in said) == (0, True)
    assert result(tmp_path, "RV_Mean") == expected_mean(MOTOR.paid)


@pytest.mark.parametrize(
    ("rows", "arguments", "words"),
    [
        (PAID, ("--set", "correlation=0.5"), "applies to several lines"),
        ([["Nothing here"]], (), "no triangle of claims was found"),
        (PAID, ("--set", "seed=x"), "Error: 'seed' cannot be 'x'"),
        (PAID, ("--set", "sed=2"), "Did you mean 'seed'"),
        (PAID, ("--set", "sims=3"), "'sims' is given twice"),
        (PAID, ("--incurred", "Z1:AB9"), "No triangle was found"),
    ],
)
def test_refusals(run, rows, arguments, words):
    status, said = run({"Motor": rows}, *arguments)
    assert (status, words in said) == (2, True), said


def test_incurred_claims_alone_give_ibnr_and_say_so(run):
    status, said = run({"Motor": INCURRED})
    assert (status, "total IBNR" in said, "unpaid claims  " in said) == (0, True, False)
    assert re.search(rf"Incurred Mack +0.0% +{chain_ladder(MOTOR.incurred):,.0f} ", said)


@pytest.mark.slow
@pytest.mark.parametrize("heading", ["Paid to date", "Case reserves"])
def test_incurred_claims_with_a_latest_column_give_unpaid_claims(run, heading):
    paid, incurred = (np.fliplr(each).diagonal() for each in (MOTOR.paid, MOTOR.incurred))
    figures = paid if heading == "Paid to date" else incurred - paid
    status, said = run(
        {"Motor": [*INCURRED, ["Year", heading], *zip(MOTOR.origins, figures, strict=True)]}
    )
    unpaid = chain_ladder(MOTOR.incurred) + (incurred - paid).sum()
    assert (status, "total unpaid claims" in said) == (0, True)
    assert re.search(rf"Incurred Mack +0.0% +{unpaid:,.0f} ", said)


@pytest.mark.slow
@pytest.mark.parametrize("given", [PAID, INCURRED])
def test_case_reserves_give_the_triangle_that_is_missing(run, tmp_path, given):
    status, said = run({"Motor": given + table("Outstanding", MOTOR.incurred - MOTOR.paid)})
    assert status == 0, said
    assert result(tmp_path, "RV_Mean") == expected_mean(MOTOR.paid, MOTOR.incurred)


def test_a_study_takes_settings_but_no_other_choice(run):
    assert "This workbook has a study" in run(EXAMPLES / "study.xlsx", "--sheet", "Motor")[1]


@pytest.mark.slow
def test_labels_like_formulas_stay_text(run, tmp_path):
    status, said = run(formula_like_labels(tmp_path))
    assert status == 0, said
    assert_labels_are_text(tmp_path / "out.xlsx")
