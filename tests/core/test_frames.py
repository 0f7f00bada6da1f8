"""The shapes in which pandas hands over a triangle: each is read rightly, or is refused."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import reservar_xl as rx
from tests.support.triangles import TAYLOR_ASHE

YEARS, AGES = tuple(range(2011, 2021)), tuple(range(12, 121, 12))
WIDE = pd.DataFrame(TAYLOR_ASHE, YEARS, AGES)
CELLS = WIDE.stack().dropna()
LONG = CELLS.rename_axis(["origin", "age"]).rename("paid").reset_index()
SAME = {
    "ages sorted as text": WIDE.rename(columns=str).sort_index(axis=1),
    "ages with a unit": WIDE.rename(columns="{}m".format).sort_index(axis=1),
    "oldest age first": WIDE.iloc[:, ::-1],
    "shuffled ages": WIDE.sample(frac=1, axis=1, random_state=1),
    "years in a column": WIDE.rename_axis("Year").reset_index(),
    "years as read_csv leaves them": WIDE.rename_axis("Unnamed: 0").reset_index(),
    "stacked": CELLS,
    "unstacked": WIDE.unstack().dropna(),
    "pivot table": LONG.pivot_table(index="origin", columns="age", aggfunc="sum"),
    "long, ages as text": LONG.astype({"age": str}),
    "long, ages as categories": LONG.astype({"age": "category"}),
}
REFUSED = {
    "premium first": (pd.concat([WIDE[12].rename("premium") * 9, WIDE], axis=1), "has premium"),
    "premium last": (WIDE.assign(premium=8e6), "has premium"),
    "margins": (LONG.pivot_table("paid", "origin", "age", "sum", margins=True), "has All"),
    "two measures": (LONG.assign(case=1).pivot(index="origin", columns="age"), "side by side"),
    "long, other names": (LONG.set_axis(["yr", "months", "paid"], axis=1), "Keep three"),
    "stacked, no years": (pd.DataFrame(TAYLOR_ASHE).stack().dropna(), "Keep three"),
    "years in an array": (WIDE.reset_index().to_numpy(), "holds years"),
}


@pytest.mark.parametrize("name", SAME)
def test_a_frame_is_read_as_the_triangle_that_it_shows(name):
    triangle = rx.Triangle(SAME[name])
    assert (triangle.origins, triangle.ages) == (YEARS, AGES)
    assert_array_equal(triangle.values, TAYLOR_ASHE)


@pytest.mark.parametrize("name", REFUSED)
def test_what_is_no_amount_of_the_triangle_is_refused(name):
    given, cure = REFUSED[name]
    with pytest.raises(rx.InputError, match=cure):
        rx.mack(given)


@pytest.mark.parametrize(
    "headings",
    [
        ["Q3", "Q4", "Q1", "Q2"],
        ["6m", "1y", "18m", "2y"],
        [12, 24, 36, "Ultimate"],
        ["Initial", 12, 24, 36],
        ["d", "c", "b", "a"],
    ],
)
def test_columns_under_mere_names_keep_their_order(headings):
    amounts = TAYLOR_ASHE[-4:, :4]
    assert_array_equal(rx.Triangle(pd.DataFrame(amounts, columns=headings)).values, amounts)


def test_a_long_frames_periods_in_text_come_oldest_first():
    quarters = [f"Q{at % 4 + 1} {2020 + at // 4}" for at in range(10)]
    named = LONG.assign(origin=LONG["origin"].map(dict(zip(YEARS, quarters, strict=True))))
    triangle = rx.Triangle(named.assign(age=named["age"] // 4).sample(frac=1, random_state=1))
    assert list(triangle.origins) == quarters
    assert_array_equal(triangle.values, TAYLOR_ASHE)


def test_a_premium_may_be_a_frame_of_one_column_or_one_row():
    premium = pd.Series(np.linspace(7e6, 9e6, 10), YEARS)
    expected = rx.additive(WIDE, premium.to_numpy()).reserve
    for frame in (premium[::-1].to_frame(), premium[::-1].to_frame().T):
        assert_array_equal(rx.additive(WIDE, frame).reserve, expected)
