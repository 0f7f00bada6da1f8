import json

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from numpy.testing import assert_allclose, assert_array_equal

import reservar_xl as rx
from reservar_xl.reading.region import Region
from tests.support.books import EXAMPLES, reservar
from tests.support.formulas import call
from tests.support.results import named
from tests.support.shared import reference_cases, shared_triangle
from tests.support.triangles import triangles

BOOK = EXAMPLES / "taylor_ashe.xlsx"
PAID = rx.read_triangle(BOOK, range="Paid")
PREMIUM = np.linspace(8e6, 1e7, 10)
ASSUMED = "Its ratio of one-year to ultimate error, origin by origin, is that of"


def quarterly(origins=16, lead=1):
    generator = np.random.default_rng(3)
    values = generator.gamma(30, 10 * 0.85 ** np.arange(16), (origins, 16)).cumsum(axis=1)
    values[np.add.outer(lead * np.arange(origins), np.arange(16)) >= 16] = np.nan
    return rx.Triangle(values, ages=range(3, 49, 3))


@pytest.mark.parametrize(("key", "case"), reference_cases("cdr"))
def test_the_formula_agrees_with_r(key, case):
    found = rx.merz_wuthrich(shared_triangle(case["triangle"]))
    assert_allclose(found.se, case["cdr_se"], rtol=1e-9)
    assert_allclose(np.append(found.by_year[:, -1], 0), case["total_cdr_se_by_future_year"], 1e-9)


@pytest.mark.slow
@settings(max_examples=15)
@given(triangles())
def test_the_years_add_up_to_macks_error(paid):
    for alpha in (0, 1, 2):
        found = rx.merz_wuthrich(paid, alpha=alpha)
        assert_allclose(np.hypot.reduce(found.by_year), found.fit.columns()["se"], rtol=1e-9)


@pytest.mark.slow_after(2)
@pytest.mark.parametrize("paid", [quarterly(), quarterly(4, 4)])
@pytest.mark.parametrize("alpha", [0, 1, 2])
def test_a_year_is_four_quarters(paid, alpha):
    found, quarters = (rx.merz_wuthrich(paid, alpha=alpha, period_months=m) for m in (None, 12))
    assert found.total_se == pytest.approx(np.hypot.reduce(quarters.by_year[:4, -1]))
    view = rx.one_year(rx.mack_bootstrap(paid, alpha=alpha))
    assert view.total_se == pytest.approx(found.total_se, rel=0.03)


@pytest.mark.parametrize("model", [rx.odp_bootstrap, rx.mack_bootstrap])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"latest_n": 3},
        {"exclude": f"{PAID.origins[2]}:{PAID.ages[1]}, {PAID.origins[4]}"},
        {"tail": 1.05},
        {"tail": "fitted"},
        {"projection": "cape_cod", "decay": 0.8, "trend": 0.02},
        {"projection": "bornhuetter_ferguson", "loss_ratio": 0.6},
        {"projection": "benktander", "loss_ratio": 0.6},
    ],
)
def test_re_reserving_is_the_model_run_on_next_years_triangle(model, options):
    drawn = model(PAID, 4, premium=PREMIUM, cash_flows=True, **options)
    again, seen = drawn.rereserved(1)
    assert_array_equal(again, model(PAID, 4, premium=PREMIUM, **options).values)
    for row, paid in enumerate(drawn.increments[:, :, 0]):
        values = PAID.values.copy()
        values[np.arange(1, 10), PAID.latest_index[1:] + 1] = (PAID.latest + paid)[1:]
        later = model(rx.Triangle(values, PAID.origins, PAID.ages), 2, premium=PREMIUM, **options)
        assert_allclose(seen[row, 1:], (paid + later.estimate)[1:], rtol=1e-9)
        assert seen[row, 0] == pytest.approx(drawn.values[row, 0])


@pytest.mark.slow
def test_a_selected_factor_moves_as_far_as_its_average():
    picked = rx.mack_bootstrap(PAID, 20_000, factors=rx.mack(PAID).factors + 1e-9)
    plain = rx.mack_bootstrap(PAID, 20_000)
    assert rx.one_year(picked).total_se == pytest.approx(rx.one_year(plain).total_se, rel=1e-3)


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"tail": 1.05}, "a tail"),
        ({"latest_n": 4}, "latest_n"),
        ({"factors": [3.0] + [None] * 8}, "factors"),
        ({"exclude": str(PAID.origins[3])}, "whole row"),
    ],
)
def test_the_formula_refuses_what_it_does_not_cover(options, named):
    with pytest.raises(rx.ModelError, match=named):
        rx.merz_wuthrich(PAID, **options)


def test_odd_shapes_are_named():
    values = PAID.values.copy()
    values[4, 5] = np.nan
    assert "irregular at origin 5" in rx.merz_wuthrich(values).warnings[-1]
    with pytest.raises(rx.ModelError, match="unevenly"):
        rx.merz_wuthrich(rx.Triangle(PAID.values, ages=[*range(12, 109, 12), 144]))


def models():
    return {
        "Boot": rx.mack_bootstrap(PAID, 4000),
        "Own": rx.practical(mean=1.3 * rx.mack(PAID).reserve, cv=0.2, sims=4000),
    }


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("tie", ["model", "rank"])
def test_a_blend_follows_its_models_through_scaling_and_smoothing(tie):
    given = models()
    mix = rx.blend(given, [0.5, 0.5], tie=tie)
    view, alone = rx.one_year(mix), rx.one_year(given["Boot"])
    rates = np.minimum(alone.cdr.se[1:] / given["Boot"].se[1:], 1)
    assert_allclose(view.models["Own"].cdr.se[1:], rates * given["Own"].se[1:])
    assert_allclose(view.cdr.se[1:], rates * mix.se[1:], rtol=0.05)
    assert f"Own: {ASSUMED} 'Boot'" in " ".join(view.notes)
    assert view.run_off.sum() == pytest.approx(1)
    assert_allclose(rx.one_year(rx.scale(mix, 2 * mix.mean)).cdr.values, 2 * view.cdr.values, 1e-6)
    shifted = rx.scale(mix, 2 * mix.mean, scaling="additive")
    assert_allclose(rx.one_year(shifted).cdr.values, view.cdr.values, atol=1e-4)
    smoothed = rx.smooth(mix)
    # The oldest open origin finishes within the year, so all of its error emerges.
    settled = smoothed.values[:, 1] - smoothed.mean[1]
    assert_allclose(rx.one_year(smoothed).cdr.values[:, 1], settled, atol=1e-3)


def test_a_model_with_no_view_says_so_or_takes_a_share():
    own = models()["Own"]
    with pytest.raises(rx.ModelError, match="no one-year view"):
        rx.one_year(own)
    with pytest.raises(rx.ModelError, match="emergence of 'Own' cannot be used"):
        rx.one_year(rx.blend(models(), [0.5, 0.5]), emergence="Own")
    view = rx.one_year(own, emergence=0.5)
    assert view.total_se == pytest.approx(own.total.std(ddof=1) / 2)
    assert view.run_off is None


def test_every_door_gives_the_same_error(capsys):
    expected = pytest.approx(1_778_967.66335758)  # R's, for Taylor and Ashe's triangle
    status, out, _ = reservar(capsys, "one-year", BOOK, "--range", "Paid", "--json")
    assert (status, json.loads(out)["total_one_year_se"]) == (0, expected)
    assert "1,778,968" in reservar(capsys, "one-year", BOOK, "--range", "Paid")[1]
    assert call("ONE_YEAR", Region.of(PAID.values))[-1][2] == expected
    status, _, error = reservar(capsys, "one-year", BOOK, "--range", "Paid", "--model", "glm")
    assert (status, "no one-year view" in error) == (2, True)


@pytest.mark.slow
def test_a_study_writes_the_sheet_and_logs_whose_ratio_is_used(capsys, tmp_path):
    out = tmp_path / "out.xlsx"
    asked = "one_year=yes; emergence=odp bootstrap; sims=2000; diagnostics=no; rows_shown=5"
    assert (
        reservar(capsys, "run", BOOK, "-o", out, *(f"--set={each}" for each in asked.split("; ")))[
            0
        ]
        == 0
    )
    book = openpyxl.load_workbook(out)
    total = named(book, "RV_OneYear")[-1]
    assert 0.6 * total[3] < named(book, "RV_OneYearError") < 0.9 * total[3]
    for sheet in ("RV One Year", "RV Log"):
        text = " ".join(str(each) for row in book[sheet].values for each in row if each)
        assert f"Mack with tail: {ASSUMED} 'ODP bootstrap'" in text


SMALL = [[100, 150, 165, 170], [200, 320, 345, None], [300, 440, None, None], [250] + [None] * 3]


def test_periods_of_two_years_have_no_one_year_view():
    with pytest.raises(rx.ModelError, match="lasts 24 months"):
        rx.merz_wuthrich(rx.Triangle(SMALL, [2018, 2020, 2022, 2024], [24, 48, 72, 96]))


def test_a_period_that_contradicts_the_headings_is_a_warning():
    found = rx.merz_wuthrich(rx.Triangle(SMALL, [2022, 2023, 2024, 2025]), period_months=3)
    assert any("12-month periods" in each for each in found.warnings)
