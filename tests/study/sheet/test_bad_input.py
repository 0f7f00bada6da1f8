"""Each fault gives one message, with the sheet, the cell and the cure."""

import pytest

from tests.support.books import Edited, reservar


def refusal(capsys, book):
    status, _, message = reservar(capsys, "run", book.save())
    assert status == 2
    assert message.count("\n") == 1
    assert [path.name for path in book.path.parent.iterdir()] == [book.path.name]
    return message


@pytest.mark.slow_after(2)
@pytest.mark.parametrize(
    ("table", "key", "column", "value", "words"),
    [
        ("Weights", 2020, 3, -0.25, "negative weight"),
        ("Weights", 2020, 2, 0.3, "sum to 1.05"),
        ("Weights", 2020, 3, "half", "'half' is not a number"),
        ("Weights", 2020, 3, "#REF!", "the error #REF!"),
        ("Weights", 2020, 1, 2031, "no origin 2031"),
        ("Weights", 2020, 1, 2019, "listed twice"),
        ("Weights", "Origin", 2, "Payd Mack", "Did you mean 'Paid Mack'"),
        ("Models", "Paid Mack", 2, "mak", "Did you mean 'mack'"),
        ("Models", "Paid Mack", 3, "Payd", "Did you mean 'Paid'"),
        ("Models", "Paid Mack", 3, None, "Name the triangle"),
        ("Models", "Paid Mack", 4, "tial=1.05", "Did you mean 'tail'"),
        ("Models", "Paid Mack", 4, "tail 1.05", "Write name=value"),
        ("Models", "Paid Mack", 4, "last_sigma=loglin", "Did you mean 'log-linear'"),
        ("Models", "Paid Mack", 4, "exclude=1999:12", "no origin '1999'"),
        ("Models", "Paid Mack", 4, "factors=Nowhere!A1:A9", "no sheet 'Nowhere'"),
        ("Models", "Paid ODP", 1, "paid mack", "Two models are named"),
        ("Models", "Name", 2, "Method", "needs the heading 'Model'"),
        ("Data", "Paid", 2, "payd", "Did you mean 'paid'"),
        ("Data", "Paid", 3, "Motor_payd", "Did you mean 'Motor_paid'"),
        ("Settings", "sims", 2, 10.5, "whole number"),
        ("Settings", "sims", 1, "simz", "Did you mean 'sims'"),
        ("Settings", "tie", 2, "both", "Choose from: model, rank"),
        ("Settings", "rank_by", 2, "Paid", "Did you mean"),
        ("Settings", "percentiles", 2, "75, 100", "between 0 and 100"),
        ("Settings", "selected", 2, "1, 2, 3", "one value per origin"),
    ],
)
def test_a_fault_in_the_study(tmp_path, capsys, table, key, column, value, words):
    book = Edited(tmp_path)
    cell = book.set(table, key, column, value)
    message = refusal(capsys, book)
    assert message.startswith(f"Error: {cell}: ")
    assert words in message


@pytest.mark.parametrize(("value", "words"), [("see note", "not a number"), ("#DIV/0!", "error")])
def test_a_fault_in_a_triangle(tmp_path, capsys, value, words):
    book = Edited(tmp_path)
    book.book["Motor"]["D8"] = value
    message = refusal(capsys, book)
    assert message.startswith("Error: Motor!D8: ")
    assert words in message


def test_triangles_with_different_origins(tmp_path, capsys):
    book = Edited(tmp_path)
    for row in range(19, 29):
        book.book["Motor"].cell(row, 1).value -= 1
    message = refusal(capsys, book)
    assert "Motor!B19: The origins of 'Incurred' do not match: 2025 missing" in message


def test_an_origin_with_no_weights(tmp_path, capsys):
    book = Edited(tmp_path)
    book.study.delete_rows(book.cell("Weights", 2020, 1).row)
    assert "no weights for origin 2020" in refusal(capsys, book)


def test_a_study_from_a_later_release(tmp_path, capsys):
    book = Edited(tmp_path)
    book.study["B2"] = 99
    assert "'RV Study'!B2: The study has format version 99" in refusal(capsys, book)
