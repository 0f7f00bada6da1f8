"""Trimmed and geometric averages and excluded diagonals, against loops that share no code."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import reservar_xl as rx
from reservar_xl.models.registry import MODELS, ModelData, ModelRun, find_model
from reservar_xl.validation.holdout import hold_out
from tests.support.counts import counts_for
from tests.support.triangles import TAYLOR_ASHE

VALUES = np.array(TAYLOR_ASHE)
YEARS = rx.Triangle(VALUES, origins=range(2011, 2021), ages=range(12, 121, 12))
# Berquist-Sherman averages the link ratios of a restated triangle.
AS_GIVEN = [name for name in MODELS if name != "berquist_sherman"]


def links(values, age, high=0, low=0):
    """The (row, before, after) of an age that are kept."""
    found = [(row, a, b) for row, (a, b) in enumerate(values[:, age : age + 2]) if b == b]
    found.sort(key=lambda link: link[2] / link[1])
    return found[low : len(found) - high] if len(found) > high + low else found


def volume(kept):
    return sum(b for _, _, b in kept) / sum(a for _, a, _ in kept)


def root(kept):
    return math.prod(b / a for _, a, b in kept) ** (1 / len(kept))


def left_out(triangle, high, low):
    return [
        (triangle.origins[row], triangle.ages[age])
        for age in range(9)
        for row, _, _ in set(links(VALUES, age)) - set(links(VALUES, age, high, low))
    ]


@given(st.integers(0, 3), st.integers(0, 3))
def test_factors_and_sigmas_follow_the_ratios_that_are_kept(high, low):
    fit = rx.mack(YEARS, exclude_high=high, exclude_low=low)
    for age in range(9):
        kept = links(VALUES, age, high, low)
        f = volume(kept)
        assert fit.factors[age] == pytest.approx(f, rel=1e-12)
        if len(kept) > 1:
            variance = sum(a * (b / a - f) ** 2 for _, a, b in kept) / (len(kept) - 1)
            assert fit.sigma[age] ** 2 == pytest.approx(variance, rel=1e-9)
    assert any("too narrow" in each for each in fit.warnings) == bool(high or low)


@pytest.mark.slow_after(2)
@pytest.mark.parametrize("name", [n for n in AS_GIVEN if "exclude_high" in find_model(n).options])
def test_trimming_is_the_exclusion_of_those_cells(name):
    spec = find_model(name)
    data = ModelData(YEARS, premium=np.full(10, 8e6) if spec.needs("premium") else None)
    own = {"loss_ratio": 0.7} if spec.needs("premium") and "loss_ratio" in spec.options else {}
    trimmed, listed = (
        ModelRun(name, data, own | options, 200).simulations().values
        for options in ({"exclude_high": 1, "exclude_low": 1}, {"exclude": left_out(YEARS, 1, 1)})
    )
    np.testing.assert_allclose(trimmed, listed, rtol=1e-9)


def test_the_highest_is_taken_from_the_window_after_the_exclusions():
    fit = rx.mack(YEARS, latest_n=5, exclude="2018:12", exclude_high=1)
    window = [link for link in links(VALUES, 0) if link[0] in (4, 5, 6, 8)]
    assert fit.factors[0] == pytest.approx(volume(window[:-1]))


def test_of_equal_ratios_the_older_goes_in_any_order_of_rows():
    rows = [[100, 200, 210], [300, 600, 620], [100, 150, None], [100, None, None]]
    for order in ([0, 1, 2, 3], [3, 2, 1, 0]):
        triangle = rx.Triangle([rows[at] for at in order], origins=[2020 + at for at in order])
        assert rx.mack(triangle, exclude_high=1).factors[0] == pytest.approx(750 / 400)


def test_a_geometric_average_has_the_error_of_an_unweighted_one():
    fit, plain = rx.mack(YEARS, average="geometric"), rx.mack(YEARS)
    assert fit.factors == pytest.approx([root(links(VALUES, age)) for age in range(9)])
    kept = links(VALUES, 0)
    variance = sum(plain.sigma[0] ** 2 / a for _, a, _ in kept) / len(kept) ** 2
    assert fit.factor_se[0] ** 2 == pytest.approx(variance)
    drawn = rx.odp_bootstrap(YEARS, sims=100, average="geometric")
    assert drawn.estimate == pytest.approx(fit.reserve)


def test_a_geometric_average_refuses_a_ratio_of_zero_by_name():
    rows = [[100, 0, 10], [100, 150, 160], [100, 140, None], [100, None, None]]
    with pytest.raises(rx.ModelError, match=r"origin 1 for ages 1-2 is 0.*'exclude'"):
        rx.mack(rows, average="geometric")


@pytest.mark.parametrize(
    ("options", "average"),
    [({"exclude_high": 1, "exclude_low": 1}, volume), ({"average": "geometric"}, root)],
)
def test_rereserving_takes_the_same_average_of_next_years_triangle(options, average):
    drawn = rx.mack_bootstrap(YEARS, sims=100, cash_flows=True, **options)
    _, seen = drawn.rereserved(1)
    for sim in range(5):
        later = VALUES.copy()
        for row in range(1, 10):
            later[row, 10 - row] = later[row, 9 - row] + drawn.increments[sim, row, 0]
        trim = options.get("exclude_high", 0)
        factors = [average(links(later, age, trim, trim)) for age in range(9)]
        ultimates = [later[row, 10 - row] * math.prod(factors[10 - row :]) for row in range(1, 10)]
        assert seen[sim, 1:] == pytest.approx(ultimates - YEARS.latest[1:], rel=1e-5)
    with pytest.raises(rx.ModelError, match="mack_bootstrap"):
        rx.merz_wuthrich(YEARS, **options)


@pytest.mark.parametrize("written", ["diagonal 2018", "Diagonal:2018", "diagonal 2018-12-31"])
def test_a_diagonal_is_the_development_during_its_period(written):
    cells = [(origin, 12 * (2018 - origin)) for origin in range(2011, 2018)]
    fit, listed = rx.mack(YEARS, exclude=written), rx.mack(YEARS, exclude=cells)
    assert fit.total_se == listed.total_se != rx.mack(YEARS).total_se
    assert fit.factors[0] == pytest.approx(volume([x for x in links(VALUES, 0) if x[0] != 6]))


@pytest.mark.parametrize(
    ("origins", "written", "gone"),
    [
        (None, "diagonal 8", {7}),
        ([f"{2019 + at // 4}Q{at % 4 + 1}" for at in range(10)], "diagonal 2020Q2", {5}),
        ([f"{2019 + at // 4}Q{at % 4 + 1}" for at in range(10)], "diagonal 2020", {4, 5, 6, 7}),
        ([f"{year}/{year - 1999}" for year in range(2011, 2021)], "diagonal 2015/16", {4}),
    ],
)
def test_a_diagonal_is_named_in_the_triangles_own_periods(origins, written, gone):
    fit = rx.mack(rx.Triangle(VALUES, origins=origins), exclude=written)
    kept = [[x for x in links(VALUES, age) if x[0] + age + 1 not in gone] for age in range(9)]
    assert fit.factors == pytest.approx([volume(each) for each in kept])


def test_a_diagonal_that_is_not_there_is_refused():
    with pytest.raises(rx.InputError, match=r"diagonal 2031.*such as 'diagonal 2016'"):
        rx.mack(YEARS, exclude="diagonal 2031")


@pytest.mark.parametrize(
    ("written", "cure"),
    [
        ("diagonal 2017-2018", "each period .* by itself"),
        ("diagonal 2017/18", "each period .* by itself"),
        ("diagonal 2017, 2018", "Write 'diagonal 2018', or put the origin before"),
    ],
)
def test_two_diagonals_under_one_word_are_refused(written, cure):
    with pytest.raises(rx.InputError, match=cure):
        rx.mack(YEARS, exclude=written)


def test_origins_and_single_ratios_go_with_diagonals():
    fit = rx.mack(YEARS, exclude="2018, diagonal 2017, 2012:12")
    kept = [link for link in links(VALUES, 0) if link[0] not in (7, 5, 1)]
    assert fit.factors[0] == pytest.approx(volume(kept))


def test_a_fiscal_diagonal_is_the_origins_year_however_it_is_spelt():
    origins = [f"{year}/{year - 1999}" for year in range(2011, 2021)]
    fit = rx.mack(rx.Triangle(VALUES, origins, year_start=7), exclude="diagonal 2015-2016")
    assert fit.factors[0] == pytest.approx(volume([x for x in links(VALUES, 0) if x[0] != 3]))


def test_a_hold_out_keeps_an_earlier_diagonal_out_and_forgets_one_that_it_cuts():
    options = {"exclude": "diagonal 2017, diagonal 2020", "factors": [None] * 8 + [1.02]}
    held = hold_out(ModelRun("mack", ModelData(YEARS), options))
    kept = [link for link in links(VALUES, 0) if link[0] not in (5, 8)]
    assert held.result.factors[0] == pytest.approx(volume(kept))


@pytest.mark.slow_after(2)
@pytest.mark.parametrize("name", [n for n in AS_GIVEN if "average" in find_model(n).options])
def test_every_model_projects_with_the_geometric_average(name):
    spec = find_model(name)
    data = ModelData(YEARS, premium=np.full(10, 8e6) if spec.needs("premium") else None)
    own = {"loss_ratio": 0.7} if spec.needs("premium") and "loss_ratio" in spec.options else {}
    roots = [root(links(VALUES, age)) for age in range(9)]
    named, typed = (
        ModelRun(name, data, own | options, 200).simulations().estimate
        for options in ({"average": "geometric"}, {"factors": roots})
    )
    assert named == pytest.approx(typed, rel=1e-9)


@pytest.mark.parametrize("options", [{"exclude_high": 1}, {"average": "geometric"}])
def test_berquist_sherman_takes_the_averages_of_its_restated_triangle(options):
    counts = counts_for(YEARS, YEARS.but(values=1.2 * VALUES + 1e6, kind="incurred"))
    restated = rx.restate_settlement(YEARS, **counts)
    drawn = rx.berquist_sherman(YEARS, sims=100, **counts, **options)
    assert drawn.estimate == pytest.approx(rx.mack(restated, **options).reserve)
