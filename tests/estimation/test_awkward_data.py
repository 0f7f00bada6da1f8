"""Each rule of docs/reference/awkward-data.md, against an independent calculation."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose

import reservar_xl as rx
from tests.support.awkward import FALLING, FLAT, NAN, changed, decaying
from tests.support.published.triangles import published
from tests.support.shared import shared_triangle
from tests.support.soundness import assert_sound
from tests.support.triangles import TAYLOR_ASHE, padded


def textbook(values):
    """The volume-weighted chain ladder's reserves, cell by cell."""
    factors = []
    for age in range(values.shape[1] - 1):
        pairs = [row[age : age + 2] for row in values if not np.isnan(row[age : age + 2]).any()]
        start, end = np.sum(pairs, axis=0)
        factors.append(end / start if start else 1.0)
    reserves = []
    for row in values:
        seen = np.flatnonzero(~np.isnan(row))
        reserves.append(row[seen[-1]] * (np.prod(factors[seen[-1] :]) - 1) if len(seen) else 0.0)
    return np.array(reserves)


# Each case, and the words that its first warning must have; None if it must have no warning.
CASES = {
    "zero first period": (changed(((2, 0), 0)), "Claims follow a zero at origin 3 at age 1"),
    "all first periods zero": (changed((np.s_[:, 0], 0)), "Claims follow a zero"),
    "loss-free years": (changed((3, 0), (8, 0)), "latest amount is zero for origin 4"),
    "zero inside": (changed(((2, 3), 0)), "Claims follow a zero at origin 3 at age 4"),
    "gap inside": (changed(((2, 3), NAN)), "no amount for origin 3 at age 4"),
    "negative amount": (changed(((2, 0), -50_000)), "negative at origin 3 at age 1"),
    "blank origin": (changed((4, NAN)), "no amounts for origin 5"),
    "blank newest origin": (changed((9, NAN)), "no amounts for origin 10"),
    "origin left out": (np.delete(TAYLOR_ASHE, 4, axis=0), None),
    "late ratios of one": (FLAT, None),
    "factors below one": (FALLING, None),
    "more origins": (TAYLOR_ASHE[:, :6], None),
    "fewer origins": (TAYLOR_ASHE[:5], None),
    "newest absent": (TAYLOR_ASHE[:9], None),
    "equal ages": (changed(((5, 4), NAN)), "origin 6 at age 4, which is short of"),
    "three by three": (TAYLOR_ASHE[7:, :3], "fewer than two link ratios at ages 2-3"),
    "newest first": (TAYLOR_ASHE[::-1], "newest origin seems to come first"),
    "filled square": (TAYLOR_ASHE[:5, :5], "no future cells"),
}


@pytest.mark.slow_after(4)
@pytest.mark.parametrize(("values", "words"), CASES.values(), ids=CASES)
def test_every_model_gives_the_textbook_reserve_and_says_what_it_did(values, words):
    fit, expected = rx.mack(values), textbook(values)
    assert_allclose(fit.reserve, expected, rtol=1e-10, atol=1e-6)
    assert_sound(fit)
    assert words in fit.warnings[0] if words else not fit.warnings
    for drawn in (
        fit.simulate(500),
        rx.odp_bootstrap(values, 500),
        rx.practical(values, 500, cv=0.1),
    ):
        assert_sound(drawn)
        assert_allclose(drawn.estimate, expected, rtol=1e-10, atol=1e-6)
        if words and "link ratios" not in words:
            assert words in " ".join(drawn.warnings)
    assert_sound(rx.recommended(values, sims=500))


@pytest.mark.parametrize(
    "case", ["zero first period", "origin left out", "more origins", "fewer origins", "equal ages"]
)
def test_the_bootstrap_has_the_reserve_scale_and_error_of_a_quasi_poisson_glm(case):
    values = CASES[case][0]
    amounts = np.diff(values, axis=1, prepend=0).ravel()
    origin, age = np.indices(values.shape).reshape(2, -1)
    design = np.hstack([np.eye(len(values))[origin], np.eye(values.shape[1])[age, 1:]])
    past = ~np.isnan(amounts)
    x, y = design[past], amounts[past]
    mean = y + y.mean()
    for _ in range(50):
        information = x.T @ (x * mean[:, None])
        beta = np.linalg.solve(information, x.T @ (mean * np.log(mean) + y - mean))
        mean = np.exp(x @ beta)
    scale = np.sum((y - mean) ** 2 / mean) / (len(y) - len(beta))
    future = np.exp(design[~past] @ beta)
    slope = future @ design[~past]
    error = np.sqrt(scale * (future.sum() + slope @ np.linalg.solve(information, slope)))

    drawn = rx.odp_bootstrap(values)
    assert drawn.estimate.sum() == pytest.approx(future.sum(), rel=1e-9)
    assert drawn.by_age["root_scale"][0] ** 2 == pytest.approx(scale, rel=1e-9)
    assert drawn.total.std() == pytest.approx(error, rel=0.06)  # the GLM's is first-order only


@pytest.mark.parametrize(
    "case", ["gap inside", "factors below one", "more origins", "fewer origins", "equal ages"]
)
def test_macks_error_is_that_of_his_formulas_cell_by_cell(case):
    values = CASES[case][0]
    f, variance, volume = [], [], []
    for start, end in zip(values.T[:-1], values.T[1:], strict=True):
        start, end = (each[~np.isnan(start + end)] for each in (start, end))
        volume.append(start.sum())
        f.append(end.sum() / start.sum())
        if len(start) > 1:
            variance.append(np.sum(start * (end / start - f[-1]) ** 2) / (len(start) - 1))
        else:
            variance.append(min(variance[-1] ** 2 / variance[-2], *variance[-2:]))
    total = 0.0
    ages = [np.flatnonzero(~np.isnan(row))[-1] for row in values]
    for k in range(len(f)):
        rows = zip(values, ages, strict=True)
        amount = sum(row[age] * np.prod(f[age:k]) for row, age in rows if age <= k)
        total += variance[k] * (amount + amount**2 / volume[k]) * np.prod(f[k + 1 :]) ** 2
    assert rx.mack(values).total_se == pytest.approx(np.sqrt(total), rel=1e-9)


def test_claims_after_a_zero_count_in_the_factor_but_not_in_sigma():
    values = padded([[100, 150, 160], [0, 40, 50], [100, 170], [50]])
    counted, skipped = rx.mack(values), rx.mack(values, zeros="skip")
    assert [counted.factors[0], skipped.factors[0]] == pytest.approx([360 / 200, 320 / 200])
    assert counted.sigma[0] ** 2 == pytest.approx(100 * 0.3**2 + 100 * 0.1**2)
    assert skipped.sigma[0] ** 2 == pytest.approx(2 * 100 * 0.1**2)
    assert_allclose(rx.odp_bootstrap(values, 10, zeros="skip").estimate, skipped.reserve)


@pytest.mark.parametrize("stand_in", [0, NAN])
def test_an_origin_without_claims_leaves_the_others_as_they_are(stand_in):
    values, without = changed((4, stand_in)), CASES["origin left out"][0]
    assert_allclose(rx.mack(values).se, np.insert(rx.mack(without).se, 4, 0))
    scales = [rx.odp_bootstrap(each, 10).by_age["root_scale"][0] ** 2 for each in (values, without)]
    assert scales[0] == pytest.approx(scales[1])


def test_an_origin_that_is_blank_in_one_triangle_only_has_no_case_reserves():
    blank = changed((4, NAN))
    for paid, incurred, kind in ((blank, TAYLOR_ASHE, "paid"), (TAYLOR_ASHE, blank, "incurred")):
        with pytest.raises(rx.InputError, match=f"Origin 5 has claims, but its {kind} row"):
            rx.recommended(paid, incurred, sims=10)
    assert not rx.recommended(blank, blank * 1.1, sims=10).values[:, 4].any()
    with pytest.raises(rx.InputError, match="has no amounts"):
        rx.Triangle([[None, None]])


@pytest.mark.parametrize("last_sigma", ["mack", "log-linear"])
def test_late_link_ratios_of_one_add_neither_reserve_nor_error(last_sigma):
    fit, cut = rx.mack(FLAT, last_sigma=last_sigma), rx.mack(FLAT[:, :6])
    assert_allclose(fit.reserve, cut.reserve)
    assert_allclose(fit.se, cut.se)


def test_a_reserve_with_no_error_is_questioned():
    exact = padded([[100, 200, 300, 330], [200, 400, 600], [300, 600], [400]])
    for result in (rx.mack(exact), rx.odp_bootstrap(exact, 200)):
        assert "the error is zero" in result.warnings[-1]


def test_movements_that_cancel_but_for_rounding_do_not_swell_the_scale():
    values = padded([[10, 31, 42, 42], [20, 52, 41], [11, 40], [13]])
    scales = [
        rx.odp_bootstrap(values * unit, 10).by_age["root_scale"][0] ** 2 / unit
        for unit in (1, 0.1, 0.7)
    ]
    assert_allclose(scales, scales[0])
    assert "Movements that cancel out" in " ".join(rx.odp_bootstrap(values, 10).warnings)


def test_the_residue_of_a_subtraction_is_questioned():
    assert "under a thousandth" in rx.mack(changed(((2, 0), 1e-9))).warnings[0]


@pytest.mark.data
def test_annual_origins_with_quarterly_ages():
    paid = shared_triangle("qpaid", earned=1)  # whole years, as the peer projects them
    fit = rx.mack(paid)
    assert_allclose(fit.reserve, textbook(paid.values), atol=1e-9)
    assert_allclose(rx.odp_bootstrap(paid, 100).estimate, fit.reserve)
    assert not fit.warnings
    assert fit.total_se == pytest.approx(768.020889)  # chainladder-python 0.10.1
    assert_sound(rx.recommended(paid, shared_triangle("qincurred", earned=1), sims=500))


@pytest.mark.parametrize("name", ["taylor_ashe", "raa", "abc", "uk_motor", "mw2008", "mcl_paid"])
def test_clean_triangles_draw_no_warning(name):
    assert rx.recommended(published(name)).warnings == ()


def test_a_part_year_taken_for_a_whole_one_is_questioned():
    values = TAYLOR_ASHE.copy()
    for row in range(9):
        values[row, 9 - row] = values[row, 8 - row : 10 - row].mean()
    assert "only part of a period" in rx.mack(values).warnings[0]


@pytest.mark.parametrize(
    "name",
    [
        "taylor_ashe",
        "raa",
        "uk_motor",
        "mcl_incurred",
        pytest.param("qpaid", marks=pytest.mark.data),
    ],
)
def test_transposed_and_incremental_triangles_are_never_run_without_a_word(name):
    triangle = shared_triangle(name) if name == "qpaid" else published(name)
    assert not triangle.looks_incremental
    for values, words in ((triangle.values.T, "transposed"), (triangle.increments, "incremental")):
        try:
            said = rx.mack(values).warnings[0]
        except rx.ModelError as error:
            said = str(error)
        assert words in said


@pytest.mark.parametrize("model", [rx.mack, rx.odp_bootstrap, rx.recommended])
def test_two_by_two_is_refused_with_its_reserve_and_the_cure(model):
    with pytest.raises(rx.ModelError, match=r"reserve up to the last age is 60\..*'practical'"):
        model([[100, 150], [120, None]])


def test_the_cures_for_two_by_two_work():
    values = [[100, 150], [120, None]]
    assert rx.practical(values, cv=0.2).estimate.tolist() == [0, 60]
    assert rx.mack(values, sigma=[2]).total_se == pytest.approx(2 * np.sqrt(120 + 120**2 / 100))


def test_one_origin_develops_only_by_what_is_selected():
    assert "no future cells" in rx.mack([[100, 150, 160]]).warnings[0]
    assert rx.mack([[100, 150, 160]], tail=1.05).total_reserve == pytest.approx(8)
    with pytest.raises(rx.ModelError, match="last age is 15"):
        rx.mack([[100, 150, None]], factors=[None, 1.1])
    fit = rx.mack([[100, 150, None]], factors=[None, 1.1], sigma=[1, 1])
    assert fit.total_reserve == pytest.approx(15)


def test_the_bootstrap_says_when_a_few_simulations_drive_its_error():
    thin = changed((np.s_[:, 0], TAYLOR_ASHE[:, 0] / 200))
    drawn = rx.odp_bootstrap(thin, floor=0)
    assert_sound(drawn)
    assert "10 of the 10,000 simulations make up" in drawn.warnings[-1]


def test_sizes_past_the_limits_are_refused():
    with pytest.raises(rx.InputError, match="limit is 600"):
        rx.Triangle(np.ones((601, 2)))
    monthly = decaying(range(1, 361), 0.9, 0.05)
    for run in (rx.odp_bootstrap, rx.recommended):
        with pytest.raises(rx.InputError, match=r"for 360 origins .* to 277,777"):
            run(monthly, sims=1_000_000)


AMOUNTS = st.sampled_from([NAN, 0, 0, 1, 1, 0.1, 0.3, -0.4, -1, 7, 100, 150, 1e-25, 1e25])


@pytest.mark.slow
@given(
    arrays(
        float, st.tuples(st.integers(1, 6), st.integers(1, 6)), elements=AMOUNTS, fill=st.nothing()
    ),
    st.sampled_from([0, 1, 2]),
    st.sampled_from([None, 1.05, "fitted"]),
)
def test_any_amounts_give_finite_figures_or_a_refusal(values, alpha, tail):
    values[np.add.outer(*map(np.arange, values.shape)) >= max(values.shape)] = NAN
    for run in (
        lambda: rx.mack(values, alpha=alpha, tail=tail).simulate(20),
        lambda: rx.practical(values, 20, cv=0.3),
        lambda: rx.recommended(values, sims=20),
    ):
        try:
            result = run()
        except rx.ReservarError as error:
            assert "no finite number" not in str(error)
        else:
            assert_sound(result)
