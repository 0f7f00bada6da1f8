"""Doubts about a workbook's triangles, and the answers and options that settle them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import reservar_xl as rx
from reservar_xl.reading.triangles import triangle_in
from reservar_xl.reading.weighing.survey import Request
from reservar_xl.study.discovery.adoption import adopt
from tests.support.reading.captioned import HOME, MOTOR, book, paid_of, table


@pytest.mark.parametrize(
    "sheets",
    [
        {"Data": table("Paid net", 0.7 * MOTOR.paid + 9) + table("Paid gross", MOTOR.paid)},
        {"Motor": table("Paid", MOTOR.paid), "Retro": table("Paid", HOME.paid)},
        {"Base": table("Paid", MOTOR.paid), "Scenario 2": table("Paid", HOME.paid)},
        {"Motor": table("Paid, EUR", MOTOR.paid), "Home": table("Paid, GBP", HOME.paid)},
        {"Motor": table("Paid", MOTOR.paid), "Home": table("Paid", MOTOR.paid)},
        {"Data": table("Paid", MOTOR.incurred) + table("Incurred", MOTOR.paid)},
    ],
)
def test_a_real_doubt_is_one_question_and_an_answer_settles_it(sheets):
    cells = book(**sheets)
    with pytest.raises(rx.Question) as asked:
        adopt(cells, Request())
    answers = [adopt(cells, Request().answered(cells, e.options)) for e in asked.value.answers]
    assert 2 <= len(answers) <= 4
    used = [each.lines[0].triangles.get("paid") for each in answers if len(each.lines) == 1]
    assert any(each and np.allclose(each.values, MOTOR.paid, equal_nan=True) for each in used)


@pytest.mark.slow
def test_gross_and_net_of_several_lines_are_offered_as_portfolios():
    cells = book(
        **{
            name: table("Paid gross", line.paid) + table("Paid net", 0.7 * line.paid + 9)
            for name, line in (("Motor", MOTOR), ("Home", HOME))
        }
    )
    with pytest.raises(rx.Question) as asked:
        adopt(cells, Request())
    gross = Request().answered(cells, asked.value.answers[0].options)
    assert_allclose(paid_of(adopt(cells, gross)), [MOTOR.paid, HOME.paid])


def test_an_answer_that_would_fail_is_not_offered():
    faulty = table("Paid, version 2", HOME.paid)
    faulty[3][2] = "#REF!"
    with pytest.raises(rx.Question) as asked:
        adopt(book(Data=table("Paid", MOTOR.paid) + faulty), Request())
    assert [each.options["range"] for each in asked.value.answers] == ["Data!A2:I10"]


def test_a_line_with_a_fault_is_never_left_out_of_the_total():
    faulty = table("Paid", HOME.paid)
    faulty[3][2] = "#REF!"
    with pytest.raises(rx.InputError, match="Home!C4: Home: The cell holds the error #REF!"):
        adopt(book(Motor=table("Paid", MOTOR.paid), Home=faulty), Request())


def test_an_exact_range_takes_the_caption_and_the_premiums_around_it():
    ratios = MOTOR.incurred / MOTOR.premium[:, None]
    cells = book(Data=table("Incurred loss ratio", ratios, Premium=MOTOR.premium))
    cells_only = triangle_in(cells, "Data", "A2:J10")
    assert cells_only.kind == "incurred"
    assert_allclose(cells_only.values, MOTOR.incurred)


def test_loss_ratios_with_no_premiums_are_never_added_up():
    rows = table("Paid loss ratios", MOTOR.paid / MOTOR.premium[:, None])
    with pytest.raises(rx.InputError, match="no premiums were found"):
        adopt(book(Data=rows), Request())


def test_an_option_that_contradicts_the_figures_is_obeyed_with_a_warning():
    triangle = triangle_in(book(Data=table(None, MOTOR.paid)), None, None, cumulative=False)
    assert_allclose(triangle.values, MOTOR.paid.cumsum(axis=1))
    assert "only rise along the rows" in triangle.warnings[0]


@pytest.mark.parametrize("blank", [(3, None), (None, 4), (2, 2)])
def test_part_of_an_unlabelled_triangle_is_never_taken_for_the_whole(blank):
    row, column = blank
    values = MOTOR.paid.copy()
    if row and column:
        values[row, column] = np.nan
    rows = values.tolist()
    rows = [[*each[:column], None, *each[column:]] for each in rows] if not row else rows
    rows = [*rows[:row], [], *rows[row:]] if not column else rows
    assert_allclose(triangle_in(book(Data=rows), None, None).values, values)
