import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import reservar_xl as rx
from tests.support.shared import reference_cases, shared_triangle
from tests.support.triangles import TAYLOR_ASHE, triangles


@pytest.mark.parametrize(("name", "case"), reference_cases("bootstrap"))
def test_agrees_with_r_chainladder_within_monte_carlo_error(name, case):
    drawn = rx.odp_bootstrap(shared_triangle(case["triangle"]), sims=100_000)
    assert drawn.by_age["root_scale"][0] ** 2 == pytest.approx(case["scale"], rel=1e-9)
    ours = {"mean": drawn.total.mean(), "sd": drawn.total.std()}
    ours |= {f"p{level:g}": np.percentile(drawn.total, level) for level in (50, 75, 95, 99, 99.5)}
    for figure, theirs in case["total"].items():
        combined_error = np.sqrt(2) * case["total_monte_carlo_se"][figure]
        assert abs(ours[figure] - theirs) < 4 * combined_error, figure

    error = np.sqrt(2 / drawn.sims) * np.array(case["by_origin"]["sd"])
    assert (np.abs(drawn.mean - case["by_origin"]["mean"]) <= 4 * error).all()
    fourth = ((drawn.values[:, 1:] - drawn.mean[1:]) ** 4).mean(axis=0) / drawn.se[1:] ** 4
    sd_error = error[1:] * np.sqrt(fourth - 1) / 2
    assert (np.abs(drawn.se[1:] - case["by_origin"]["sd"][1:]) <= 4 * sd_error).all()


def test_the_point_estimate_is_the_chain_ladder_reserve():
    table = rx.odp_bootstrap(TAYLOR_ASHE, sims=100).summary()
    assert round(table.loc["Total", "estimate"]) == 18_680_856
    assert_allclose(table["ultimate"], table["latest"] + table["reserve"])


@pytest.mark.slow
@given(triangles(), st.integers(0, 3))
def test_one_seed_gives_one_answer(triangle, seed):
    first = rx.odp_bootstrap(triangle, sims=200, seed=seed)
    assert_array_equal(first.values, rx.odp_bootstrap(triangle, sims=200, seed=float(seed)).values)
    assert first.total[0] != rx.odp_bootstrap(triangle, sims=200, seed=seed + 1).total[0]
    assert first.total[0] != rx.odp_bootstrap(triangle, 200, seed, name="Other").total[0]


@pytest.mark.slow
@given(triangles(), st.sampled_from([1e-6, 0.37, 1e3, 1e9]))
def test_results_scale_with_the_currency_unit(triangle, unit):
    expected = rx.odp_bootstrap(triangle, sims=200).total * unit
    assert_allclose(rx.odp_bootstrap(triangle.values * unit, sims=200).total, expected, rtol=1e-7)


@pytest.mark.parametrize("bad", [{"sims": 1}, {"sims": 10.5}, {"sims": 1e12}, {"seed": -1}])
def test_impossible_counts_and_seeds_are_refused(bad):
    with pytest.raises(rx.InputError, match="must be a whole number"):
        rx.odp_bootstrap(TAYLOR_ASHE, **bad)
