"""The change since last time, against figures worked by hand, and at every door."""

import json

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import reservar_xl as rx
from reservar_xl.excel.formulas.evaluate import evaluate
from reservar_xl.reading.book import MemoryBook
from reservar_xl.reading.region import Region
from reservar_xl.report.exhibits.study.record import record
from reservar_xl.report.writers.xlsx import write_xlsx
from reservar_xl.study.change.compare import MOVEMENTS, compare_records
from reservar_xl.study.change.previous import previous_record, record_in
from reservar_xl.study.change.record import HEADINGS, record_of
from tests.support.books import EXAMPLES, Edited, reservar

OLD = {2021: (900, 20), 2022: (800, 200), 2023: (400, 500)}
NEW = {2022: (950, 40), 2023: (700, 230), 2024: (350, 600)}


def run(figures, unit=1):
    """Simulations with these amounts paid and, exactly, these mean reserves."""
    paid, mean = np.array(list(figures.values()), dtype=float).T * unit
    values = mean * np.linspace(0.9, 1.1, 101)[:, None]
    return rx.Simulations(values, list(figures), latest=paid)


def compared(old, new):
    return compare_records(record_of({"Last year": old}), record_of({"This year": new}))


def cells(**segments):
    return Region.of([HEADINGS, *record_of(segments).rows()], "Copy")


@pytest.fixture
def files(tmp_path):
    for name, figures in (("old", OLD), ("new", NEW)):
        write_xlsx(record({"=Motor": run(figures)}), tmp_path / f"{name}.xlsx")
    return tmp_path / "old.xlsx", tmp_path / "new.xlsx"


def test_movements_worked_by_hand(files):
    found = rx.change(*files)
    table = found.summary().loc["=Motor"]
    assert table["status"].tolist() == ["gone", "both", "both", "new", "both"]
    assert table["change_in_ultimate"].tolist() == pytest.approx([0, -10, 30, 0, 20])
    keys = ["old_reserve", "payments", "new_origins", "gone", "new_reserve"]
    assert table.loc["Total", keys].tolist() == pytest.approx([720, -450, 600, -20, 870])
    assert table.loc[2022, "change_in_p75"] == pytest.approx(1.05 * (40 - 200))
    assert found.warnings == ()


amounts = st.tuples(st.integers(0, 10**6), st.integers(-100, 10**6))
books = st.dictionaries(
    st.sampled_from("ABC"),
    st.dictionaries(st.integers(2020, 2024), amounts, min_size=1),
    min_size=1,
)


@pytest.mark.slow
@settings(max_examples=40, derandomize=True, deadline=None)
@given(books, books)
def test_movements_add_up_and_nothing_is_dropped(old, new):
    records = (
        record_in(cells(**{name: run(each) for name, each in book.items()}), "")
        for book in (old, new)
    )
    rows = compare_records(*records).rows()
    for row in rows:
        moved = sum(row[key] for key in MOVEMENTS)
        assert row["old_reserve"] + moved == pytest.approx(row["new_reserve"], abs=1e-6)
    for key, book in (("old_reserve", old), ("new_reserve", new)):
        total = sum(mean for each in book.values() for _, mean in each.values())
        assert rows[-1][key] == pytest.approx(total, abs=1e-6)


@pytest.mark.slow
def test_another_seed_is_within_monte_carlo_error_19_times_in_20():
    def drawn(seed, origins):
        generator = np.random.default_rng(seed)
        noise = generator.normal(size=(1000, origins)) + generator.normal(size=(1000, 1))
        return rx.Simulations(100 + noise, range(2020, 2020 + origins), latest=0)

    rows = [compared(drawn(seed, 3), drawn(seed + 999, 4)).rows() for seed in range(200)]
    for row, key in ((-1, "ultimate"), (0, "ultimate"), (0, "error"), (0, "p75")):
        assert 0.91 < np.mean([each[row][f"{key}_within_mc"] for each in rows]) < 0.99


def test_a_small_change_of_selection_is_not_noise():
    old, new = (rx.scale(run(OLD), [20, 200, each]) for each in (500, 501))
    assert compared(old, new).total.figures()["ultimate_within_mc"] is False


def test_without_paid_amounts_nothing_is_called_a_gain():
    found = compared(run(OLD).but(latest=None), run(NEW))
    assert found.total.mean["not_split"] == pytest.approx(270 - 700)
    assert found.total.mean["change_in_ultimate"] == 0
    assert "has no paid to date" in found.warnings[0]


@pytest.mark.parametrize(
    ("old", "new", "question"),
    [
        (run(NEW), run(OLD), "swapped"),
        (run(OLD), run(NEW, 1000), "other units"),
        (run(OLD), run(NEW, 2), "different books"),
        (run(OLD), run({1990: (1, 1)}), "No origin"),
        (run(OLD), run({"Prior": (910, 10)} | NEW), "moved into"),
    ],
)
def test_doubtful_pairs_are_questioned(old, new, question):
    assert question in " ".join(compared(old, new).warnings)


def test_command(files, tmp_path, capsys):
    status, out, _ = reservar(capsys, "change", *files, "--json", "-o", tmp_path / "c.xlsx")
    assert (status, json.loads(out)["total"]["change_in_ultimate"]) == (0, pytest.approx(20))
    sheet = openpyxl.load_workbook(tmp_path / "c.xlsx")["RV Change"]
    assert len(sheet._charts) == 1
    assert {c.data_type for row in sheet.iter_rows() for c in row if c.value == "=Motor"} == {"s"}
    assert "-450.00" in reservar(capsys, "change", *files)[1]
    assert "would replace" in reservar(capsys, "change", *files, "-o", files[0])[2]
    status, _, error = reservar(capsys, "change", EXAMPLES / "study.xlsx", files[1])
    assert status == 2
    assert "not a results workbook" in error


def test_formula_on_portfolios():
    old, new = cells(A=run(OLD), B=run(OLD)), cells(a=run(NEW), C=run(NEW))

    def pick(*texts):
        return evaluate("RESERVAR_CHANGE", [old, new, *(Region.of([[each]]) for each in texts)])

    assert pick("gone", "Total") == [[pytest.approx(-740)]]
    assert pick("new_segments", "Total") == [[pytest.approx(870)]]
    assert pick("change_in_ultimate", 2023, "A") == [[pytest.approx(30)]]
    with pytest.raises(rx.InputError, match="which segment"):
        pick("gone", 2023)


@pytest.mark.parametrize(
    ("row", "column", "value", "fault"),
    [
        (1, 4, 99, "does not add up"),
        (1, 4, None, "Copy!A2: This row lacks"),
        (2, 1, 2021, "twice"),
        (1, len(HEADINGS) - 1, 2, "Upgrade"),
        (0, 3, "Booked", "not an RV_Record"),
    ],
)
def test_an_edited_record_is_refused(row, column, value, fault):
    rows = [list(HEADINGS), *record_of({"A": run(OLD)}).rows()]
    rows[row][column] = value
    with pytest.raises(rx.InputError, match=fault):
        record_in(Region.of(rows, "Copy"), "")


@pytest.mark.parametrize(
    "path", [r"\\localhost\a\b.xlsx", "//localhost/b.xlsx", "file:///b.xlsx", r"Z:\b.xlsx"]
)
def test_the_setting_follows_only_relative_paths(path, tmp_path):
    with pytest.raises(rx.InputError, match="not followed"):
        previous_record(path, MemoryBook("study", []), tmp_path)


@pytest.mark.slow
def test_run_with_a_previous_file(tmp_path, capsys):
    study = Edited(tmp_path).settings(sims=200, rows_shown=1, diagnostics="no")
    assert reservar(capsys, "run", study.save())[0] == 0
    again = "run", study.path, "--set", "previous=study-results.xlsx"
    assert "would replace" in reservar(capsys, *again)[2]
    assert reservar(capsys, *again, "-o", tmp_path / "new.xlsx")[0] == 0
    book = openpyxl.load_workbook(tmp_path / "new.xlsx")
    [(sheet, address)] = book.defined_names["RV_Change_In_Ultimate"].destinations
    assert book[sheet][address].value == pytest.approx(0, abs=1e-6)


def test_anything_but_paths_is_refused():
    with pytest.raises(rx.InputError, match="paths of two results workbooks"):
        rx.change(rx.Simulations([[1], [2]]), "new.xlsx")
