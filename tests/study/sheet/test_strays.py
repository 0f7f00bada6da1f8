"""What is typed just outside a study's tables is not lost in silence."""

import openpyxl
import pytest

from reservar_xl.core.errors import InputError
from reservar_xl.core.shipped import shipped
from reservar_xl.study.sheet.load import load_study

pytestmark = pytest.mark.slow


def edited(folder, *edits):
    """The example study, and the cell last edited. An edit is a row's label, column and value."""
    book = openpyxl.load_workbook(shipped("workbooks") / "study.xlsx")
    for label, column, value in edits:
        row = next(each.row for each in book["RV Study"]["A"] if str(each.value) == label)
        book["RV Study"][f"{column}{row}"] = value
    book.save(folder / "edited.xlsx")
    return folder / "edited.xlsx", f"'RV Study'!{column}{row}"


@pytest.mark.parametrize(
    "edit",
    [
        ("Incurred Mack", "E", "tail=1.1"),
        ("Paid", "E", "cumulative=no"),
        ("2018", "F", 0.1),
        ("discount", "C", 0.03),
    ],
)
def test_an_entry_beside_its_cell_is_named(tmp_path, edit):
    path, cell = edited(tmp_path, edit)
    (warning,) = load_study(path).warnings
    assert warning.startswith(f"{cell} holds")


def test_notes_and_sums_beside_the_tables_are_left_alone(tmp_path):
    notes = ("Paid Mack", "E", "As agreed, tail = fitted"), ("2018", "F", 1), ("2019", "H", 0.5)
    assert not load_study(edited(tmp_path, *notes)[0]).warnings


def test_a_model_that_is_switched_off_needs_its_weights_switched_off(tmp_path):
    off = ("Paid ODP", "A", "# Paid ODP")
    with pytest.raises(InputError, match="start this heading with # too"):
        load_study(edited(tmp_path, off)[0])
    moved = [(str(year), "B", 0.5 if year < 2023 else 0.4) for year in range(2016, 2026)]
    study = load_study(edited(tmp_path, off, ("Origin", "C", "# Paid ODP"), *moved)[0])
    assert [each.name for each in study.models] == ["Paid Mack", "Incurred Mack"]


def test_a_new_model_is_sent_to_a_free_column(tmp_path):
    with pytest.raises(InputError, match=r"!F\d+: The model 'Paid ODP' has no weights"):
        load_study(edited(tmp_path, ("Origin", "C", None))[0])
