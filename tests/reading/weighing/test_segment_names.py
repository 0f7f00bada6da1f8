"""The segments of a long table keep their own names and their own triangles."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import reservar_xl as rx
from reservar_xl.reading.weighing.survey import Request
from reservar_xl.study.discovery.adoption import adopt
from tests.support.reading.captioned import HOME, MOTOR, YEARS, book

CELLS = np.argwhere(~np.isnan(MOTOR.paid)).tolist()
# Two segments so alike that only their names can pair their paid and incurred claims.
GROWTH = 1.02 + 0.01 * np.sin(np.arange(MOTOR.paid.size)).reshape(MOTOR.paid.shape)
ALIKE = [(MOTOR.paid, MOTOR.incurred), (MOTOR.paid * GROWTH, MOTOR.incurred * GROWTH)]


def long_table(names, amounts):
    rows = [
        [name, YEARS[i], j + 1, paid[i, j], incurred[i, j]]
        for name, (paid, incurred) in zip(names, amounts, strict=True)
        for i, j in CELLS
    ]
    return book(Data=[["Segment", "Year", "Age", "Paid", "Incurred"], *rows])


def lines_of(cells, **options):
    return adopt(cells, Request.of(cells, None, {}, options)).lines


@pytest.mark.parametrize(
    "names",
    [
        ["Motor DE", "Motor AT"],
        ["IN", "LA"],
        ["A+", "A-"],
        ["<1m", ">1m"],
        ["Class D", "Accident"],
        ["Loss of profits", "Run-off"],
    ],
    ids=str,
)
def test_a_segment_keeps_its_whole_name_and_its_own_incurred_claims(names):
    cells = long_table(names, ALIKE)
    lines = lines_of(cells, segment="all")
    assert [each.line.name for each in lines] == names
    for line, (paid, incurred) in zip(lines, ALIKE, strict=True):
        assert_array_equal(line.triangles["paid"].values, paid)
        assert_array_equal(line.triangles["incurred"].values, incurred)
    (chosen,) = lines_of(cells, segment=names[1])
    assert_array_equal(chosen.triangles["paid"].values, ALIKE[1][0])


def test_entries_that_give_the_kind_too_are_one_line():
    rows = [
        [f"{name} {kind} claims", YEARS[i], j + 1, getattr(line, kind)[i, j]]
        for name, line in (("Motor", MOTOR), ("Home", HOME))
        for kind in ("paid", "incurred")
        for i, j in CELLS
    ]
    lines = lines_of(book(Data=[["Segment", "Year", "Age", "Amount"], *rows]))
    assert [each.line.name for each in lines] == ["Motor", "Home"]
    assert_array_equal(lines[1].triangles["incurred"].values, HOME.incurred)


def test_names_that_may_mean_the_same_are_not_added_up_unasked():
    amounts = [(each.paid, each.incurred) for each in (MOTOR, HOME)]
    with pytest.raises(rx.Question):
        lines_of(long_table(["Large claims", "Large losses"], amounts))
