"""No model is fitted twice to the same data in a run, and no kept fit is ever the wrong one."""

import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import reservar_xl as rx
from benchmarks.books import claims, write_book
from reservar_xl.estimation import reuse
from reservar_xl.estimation.reuse import kept_for, once, reusing
from reservar_xl.study.change import forecast
from tests.support.books import EXAMPLES, reservar
from tests.support.fits import by_name, counting, repeated

PAID, INCURRED, PREMIUM = claims(7)
QUICK = "--sims", 200, "--set", "rows_shown=5"
TRENDS = {"paid_trend": 1, "incurred_trend": 1, "joint_trend": 1, "fit_factors": 2}


@pytest.fixture
def book(tmp_path):
    return write_book(tmp_path / "book.xlsx", 7)


def test_the_count_sees_a_repeat_and_nothing_is_kept_between_runs():
    with counting() as calls:
        for _ in range(2):
            rx.recommended(PAID, sims=100)
    assert by_name(calls)["paid_trend"] == by_name(calls)["fit_factors"] == 2
    assert "paid_trend" in repeated(calls)


def test_recommended():
    with counting() as calls:
        rx.recommended(PAID, INCURRED, PREMIUM, sims=100)
    assert TRENDS.items() <= by_name(calls).items()
    assert not repeated(calls)


def test_a_workbook_with_no_study_is_fitted_once(book):
    with counting() as calls:
        rx.run(book, sims=100, diagnostics=False)
    assert TRENDS.items() <= by_name(calls).items()
    assert not repeated(calls)


@pytest.mark.slow
@pytest.mark.parametrize(
    "arguments",
    [
        ("run", "BOOK", *QUICK),
        ("run", "BOOK", *QUICK, "--set", "discount=0.03; one_year=yes; diagnostics=no"),
        ("run", EXAMPLES / "study.xlsx", "-o", "out.xlsx", "--sims", 1100),
        ("run", EXAMPLES / "portfolio.xlsx", "-o", "out.xlsx", "--sims", 200, "--workers", 1),
        ("weights", "BOOK"),
        ("diagnose", EXAMPLES / "taylor_ashe.xlsx", "--model", "odp_bootstrap", "--sims", 1100),
        ("fit", EXAMPLES / "taylor_ashe.xlsx", "--model", "mack_bootstrap", "--sims", 200),
    ],
)
def test_commands(capsys, monkeypatch, book, arguments):
    monkeypatch.chdir(book.parent)
    with counting() as calls:
        assert not reservar(capsys, *(book if each == "BOOK" else each for each in arguments))[0]
    assert calls
    assert not repeated(calls)


@pytest.mark.slow
def test_the_forecast_is_made_once_with_previous(capsys, book):
    arguments = "run", book, *QUICK, "--set", "diagnostics=no"
    assert not reservar(capsys, *arguments, "-o", book.with_name("old.xlsx"))[0]
    with counting(forecast._forecast) as calls:
        assert not reservar(capsys, *arguments, "--set", "previous=old.xlsx")[0]
    assert by_name(calls)["_forecast"] == 1


def test_a_kept_fit_takes_the_notes_of_the_triangle_that_asks():
    read = rx.Triangle(PAID, notes=["Read from the sheet."], warnings=["In doubt."])
    with reusing(), counting() as calls:
        first, second = rx.mack(read), rx.mack(PAID)
    assert by_name(calls) == {"mack": 1}
    assert "In doubt." in first.warnings
    assert (second.notes, second.warnings) == (rx.mack(PAID).notes, rx.mack(PAID).warnings)


def changed(row, column, by):
    values = PAID.copy()
    values[row, column] += by
    return rx.Triangle(values)


TRIANGLES = st.one_of(
    st.builds(changed, st.integers(0, 3), st.integers(0, 3), st.sampled_from([0, 1e-6, 1e4])),
    st.builds(lambda first: rx.Triangle(PAID, range(first, first + 7)), st.integers(2000, 2001)),
    st.just(rx.Triangle(PAID, range(2000, 2007), valuation_date="2006-06-30")),
    st.just(rx.Triangle(-PAID)),
)
OPTIONS = st.sampled_from(
    [{}, {"tail": 1.05}, {"tail": 1.0500001}, {"drift": 0}, {"premium": PREMIUM}]
)


@pytest.mark.slow
@settings(max_examples=15)
@given(st.lists(st.tuples(TRIANGLES, OPTIONS), min_size=2, max_size=3))
def test_a_run_gives_what_separate_fits_would(calls):
    with reusing():
        together = [rx.paid_trend(triangle, **options) for triangle, options in calls]
    for (triangle, options), fit in zip(calls, together, strict=True):
        alone = rx.paid_trend(triangle, **options)
        assert_array_equal(fit.reserve, alone.reserve)
        assert_array_equal(fit.covariance, alone.covariance)
        assert (fit.origins, fit.notes) == (alone.origins, alone.notes)


def test_what_cannot_be_seen_into_or_has_no_room_is_not_kept(monkeypatch):
    with reusing():
        unseen = iter([1, 2])
        assert [once(next, unseen), once(next, unseen)] == [1, 2]
        monkeypatch.setattr(reuse, "MOST_CELLS", 0)
        assert once(np.cumsum, [1, 2]) is not once(np.cumsum, [1, 2])


@pytest.mark.slow
@pytest.mark.parametrize("sign", [1, -1])
def test_fits_can_be_handed_to_another_process(sign):
    cloudpickle = pytest.importorskip("cloudpickle")
    own, other = rx.Triangle(sign * PAID), rx.Triangle(2 * PAID)
    with reusing():
        first = rx.paid_trend(own)
        rx.paid_trend(other)
        sent = cloudpickle.dumps(kept_for([own]))
    with reusing(pickle.loads(sent)), counting() as calls:
        assert_array_equal(rx.paid_trend(own).covariance, first.covariance)
        assert not calls
        rx.paid_trend(other)
    assert by_name(calls)["paid_trend"] == 1
