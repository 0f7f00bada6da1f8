"""Rolling forward in one workbook, year after year, and for a portfolio."""

import numpy as np
import openpyxl
import pytest

import reservar_xl as rx
from reservar_xl.reading.files import open_book
from reservar_xl.report.document.sheets import Block, Report, Sheet
from reservar_xl.report.input_sheets.portfolio import portfolio_sheet
from reservar_xl.report.input_sheets.study import study_sheet
from reservar_xl.report.writers.xlsx import write_xlsx
from reservar_xl.study.portfolio.load import load_portfolio
from reservar_xl.study.sheet.layout import find_portfolio
from reservar_xl.study.sheet.load import load_study
from reservar_xl.study.sheet.plan import StudyPlan
from tests.study.change.test_next_valuation import seen, square

QUICK = {"sims": 100, "diagnostics": "no"}
AMOUNTS = {"Motor": square(4), "Home": square(5) * 3}


def data(size, name="Motor", first=0):
    paid = seen(AMOUNTS[name], size)
    rows = [[origin, *row] for origin, row in zip(paid.origins, paid.values.tolist(), strict=True)]
    ages = range(12, 12 * (size - first) + 1, 12)
    return Sheet(name, (Block(0, 0, [[f"{name} paid claims"], ["Year", *ages], *rows[first:]]),))


def plan(options="exclude=2019:12; tail=1.2", name="Motor", **settings):
    models = [("A", "mack", "Paid", options), ("B", "mack", "Paid", "alpha=0")]
    weights = {2020: [0.25, 0.75], "All": [1, 0]}
    return StudyPlan([("Paid", "paid", f"{name}!A2:G8", "")], models, weights, QUICK | settings)


def book(path, *sheets):
    write_xlsx(Report(sheets), path)
    return path


def extend(sheet, size):
    """Type in the diagonal and the origin that make a triangle of this size."""
    sheet.cell(2, size + 1).value, sheet.cell(size + 2, 1).value = 12 * size, 2014 + size
    for row, amount in enumerate(seen(AMOUNTS["Motor"], size).latest):
        sheet.cell(row + 3, size + 1 - row).value = float(amount)


def payments(size, name="Motor"):
    return seen(AMOUNTS[name], size).latest[:-1].sum() - seen(AMOUNTS[name], size - 1).latest.sum()


@pytest.mark.slow
def test_one_workbook_rolls_forward_year_after_year(tmp_path):
    path = book(tmp_path / "review.xlsx", data(6), study_sheet(plan()))
    with pytest.raises(rx.InputError, match="must have gained a full diagonal"):
        rx.roll(path)
    rx.run(path).save()
    for size in (7, 8):
        typed = openpyxl.load_workbook(path)
        extend(typed["Motor"], size)
        typed.save(path)
        before, made = path.read_bytes(), rx.roll(path)
        assert path.read_bytes() == before
        path, study = made.path, load_study(made.path)
        assert study.weights[:, 0] == pytest.approx([*[1] * (size - 1), 0.25])
        assert study.models[0].options["exclude"] == (("2019", 12),)
        results = rx.run(path)
        results.save()
        assert results.change.total.experience["paid_actual"] == pytest.approx(payments(size))
    oldest = AMOUNTS["Motor"][0]
    assert study.models[0].options["tail"] * oldest[7] / oldest[5] == pytest.approx(1.2, rel=1e-6)


def test_what_the_new_workbook_lacks_is_typed_in_and_what_is_stale_is_listed(tmp_path):
    picks = Sheet("Picks", (Block(0, 0, [[3], [0.02, 0.03]]),))
    given = plan(
        "latest_n=Picks!A1; exclude=2015:12, 2018:24",
        discount="Picks!A2:B2",
        booked=5000,
        ulae_paid="50, 60",
    )
    old = book(tmp_path / "old.xlsx", data(6), picks, study_sheet(given))
    made = rx.roll(old, book(tmp_path / "new.xlsx", data(7, first=1)))
    options, listed = load_study(made.path).models[0].options, " ".join(made.warnings)
    assert (options["latest_n"], options["exclude"]) == (3, (("2018", 24),))
    cells = {row[0]: row[1] for row in openpyxl.load_workbook(made.path)["RV Study"].values}
    assert [cells[key] for key in ("discount", "booked", "ulae_paid")] == ["0.02, 0.03", None, None]
    for words in ("'booked' was", "'ulae_paid' was", "for 2015 are no longer", "were not found"):
        assert words in listed


@pytest.mark.slow
@pytest.mark.parametrize("in_place", [False, True])
def test_a_portfolio_is_ready_to_run(tmp_path, in_place):
    studies = [study_sheet(plan(name=name), f"{name} study") for name in AMOUNTS]
    company = portfolio_sheet(
        {name: f"{name} study" for name in AMOUNTS},
        [[1, 0.4], [0.4, 1]],
        {"sims": 100, "method": "t", "booked": 1.0},
    )
    old = book(tmp_path / "old.xlsx", *(data(6, name) for name in AMOUNTS), *studies, company)
    rx.run(old).save()
    later = [data(7, name) for name in reversed(AMOUNTS)]
    if in_place:
        made = rx.roll(book(old, *later, *studies, company))
    else:
        made = rx.roll(old, book(tmp_path / "new.xlsx", *later))
    cells = open_book(made.path)
    rolled = load_portfolio(cells, find_portfolio(cells))
    assert (rolled.settings.method, rolled.settings.booked) == ("t", None)
    np.testing.assert_allclose(rolled.correlation, [[1, 0.4], [0.4, 1]])
    totals = rx.run(made.path).change.summary().xs("Total", level="origin")
    paid = [payments(7, name) for name in AMOUNTS]
    assert list(totals["paid_actual"]) == pytest.approx([*paid, sum(paid)])
    assert 0 < totals["paid_percentile"].iloc[-1] < 100


@pytest.mark.slow
def test_options_added_to_a_selection_study_are_kept_and_added_models_are_listed(tmp_path):
    source = rx.select(book(tmp_path / "old.xlsx", data(6))).path
    # openpyxl would drop the formulas' stored values, so the copy holds values alone.
    typed = openpyxl.load_workbook(source, data_only=True)
    rows = {row[0].value: row for row in typed["RV Study"].iter_rows()}
    ladder = rows["Paid chain ladder"]
    ladder[3].value += "; last_sigma=log-linear"
    for at, text in enumerate(["Mine", "odp_bootstrap", ladder[2].value], 1):
        typed["RV Study"].cell(ladder[0].row + 1, at).value = text
    rows["weight_headings"][1].value = "Mine=none"
    typed.save(source)
    with pytest.raises(rx.InputError, match="from last time's workbook"):
        rx.roll(source)
    made = rx.roll(source, book(tmp_path / "new.xlsx", data(7)))
    assert load_study(made.path).models[0].options["last_sigma"] == "log-linear"
    assert any("no column for Mine" in each for each in made.warnings)
