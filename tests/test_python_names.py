"""The Python door, and the slips that are easy to make there."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import reservar_xl as rx
from tests.support.books import EXAMPLES
from tests.support.triangles import TAYLOR_ASHE

PAID = rx.read_triangle(EXAMPLES / "study.xlsx", range="Motor_paid")
INCURRED = rx.read_triangle(EXAMPLES / "study.xlsx", range="Motor_incurred", kind="incurred")


def test_recommended_is_a_blend_of_unpaid_claims():
    mix = rx.recommended(PAID, incurred=INCURRED.values, sims=500, seed=3)
    assert (mix.basis, mix.origins) == ("unpaid", PAID.origins)
    assert_array_equal(mix.latest, PAID.latest)
    assert len(mix.names) > len(rx.recommended(PAID, sims=500).names) > 1


def test_paid_and_incurred_models_have_their_own_streams():
    totals = [rx.mack(each).simulate().total for each in (PAID, INCURRED)]
    assert abs(np.corrcoef(totals)[0, 1]) < 0.04


def test_shared_random_numbers_are_noticed_where_they_matter():
    a, b = (rx.practical(mean=[each, each], cv=0.2) for each in (100, 105))
    own = rx.practical(mean=[105, 105], cv=0.2, name="B")
    apart = [[1, 0], [0, 1]]
    assert "move together" in rx.blend({"A": a, "B": b}, apart, join="row").warnings[0]
    assert not rx.blend({"A": a, "B": own}, apart, join="row").warnings
    assert not rx.blend({"A": a, "B": b}, [0.5, 0.5], join="row").warnings
    # Joined by rank, the pieces take no dependence from their rows.
    errors = [rx.blend({"A": a, "B": each}, apart).total.std() for each in (b, own)]
    assert errors[0] == pytest.approx(errors[1], rel=0.03)


def test_a_frames_headings_are_its_origins():
    drawn = rx.odp_bootstrap(PAID, sims=50)
    frame = pd.DataFrame(drawn.values, columns=drawn.origins).iloc[:, ::-1]
    assert_array_equal(rx.pasted(PAID, values=frame).values, drawn.values)
    assert rx.Simulations(frame).origins == drawn.origins[::-1]


def test_a_blend_of_ibnr_can_be_restated_as_a_whole():
    ibnr = rx.blend({"A": rx.mack(INCURRED).simulate()}, [1])
    unpaid = rx.to_unpaid(ibnr, PAID)
    assert_allclose(unpaid.estimate_percentiles()["A"][1:], ibnr.estimate_percentiles()["A"][1:])


def test_case_reserves_need_both_triangles_at_one_date():
    earlier = PAID.values.copy()
    earlier[range(9), PAID.latest_index[:9]] = np.nan
    with pytest.raises(rx.InputError, match="same valuation date"):
        rx.to_unpaid(rx.odp_bootstrap(INCURRED, sims=10), earlier)


def test_reserves_given_as_ultimates_are_questioned():
    drawn = rx.practical(PAID, mean=[5000] * 10, cv=0.1, basis="ultimate")
    assert "below the amounts to date" in drawn.warnings[0]


def test_a_missing_cell_on_the_latest_diagonal_is_questioned():
    values = TAYLOR_ASHE.copy()
    values[8, 1] = np.nan
    for result in (rx.mack(values), rx.odp_bootstrap(values, sims=10)):
        assert "origin 9 at age 1, which is short of" in result.warnings[0]


def test_a_fit_is_not_simulations():
    with pytest.raises(rx.InputError, match=r"\.simulate\(\)"):
        rx.percentiles(rx.mack(PAID))
