"""The default study, against chain ladders, case reserves and run-off that is known."""

from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import reservar_xl as rx
from reservar_xl.reading.files import open_book
from reservar_xl.report.writers.xlsx import write_xlsx
from reservar_xl.study.backtest.squares import read_squares
from reservar_xl.study.defaults import default_plan, default_runs
from reservar_xl.study.run import run_study
from reservar_xl.study.sheet.load import load_study
from tests.support.published.triangles import published
from tests.support.shared import shared_file, shared_triangle
from tests.support.triangles import TAYLOR_ASHE, padded
from workbooks.build import default_study
from workbooks.synthetic import MOTOR_SEED, synthetic_book

NAMES = ("Paid trend", "Incurred trend", "Joint trend", "Paid Mack", "Incurred Mack")


def exact(pattern):
    """Six origins of 1,000 to 6,000 that follow a pattern without error."""
    return padded([np.multiply(pattern[: 6 - row], 1000 * (row + 1)) for row in range(6)])


PAID, INCURRED = exact([0.3, 0.5, 0.65, 0.73, 0.78, 0.8]), exact([0.7, 0.9, 1, 1, 1, 1])
TO_DATE = np.fliplr(PAID).diagonal()


@cache
def squares():
    return read_squares(shared_file("data/schedule_p_1988.csv")).complete


def on_book(name, **keywords):
    past = squares()[name].past
    return rx.recommended(past.paid, past.incurred, past.premium, 2000, **keywords)


@pytest.mark.slow
def test_the_study_sheet_shows_the_tail_and_gives_the_same_simulations(tmp_path):
    write_xlsx(default_study(), tmp_path / "default.xlsx")
    study = load_study(open_book(tmp_path / "default.xlsx"))
    mix = rx.recommended(*(entry.content for entry in study.data))
    assert mix.names == NAMES
    assert_array_equal(run_study(study).final.values, mix.values)
    assert f"a tail of {study.models[0].written_options.removeprefix('tail=')} " in mix.notes[-1]


def test_open_case_reserves_become_the_paid_tail():
    plan, _ = default_plan(
        [("P", "paid", "", ""), ("I", "incurred", "", "")], default_runs(PAID, INCURRED)
    )
    assert [row[3] for row in plan.models] == ["tail=1.25", "", "tail=1.25", "", ""]
    mix = rx.recommended(PAID, INCURRED, sims=200)
    for name in NAMES[:3]:
        assert_allclose(mix.models[name].estimate, 1000 * np.arange(1, 7) - TO_DATE)
        assert mix.models[name].se.all()


def test_the_horizon_stops_every_model_at_the_last_age():
    mix = rx.recommended(PAID, INCURRED, sims=200, horizon="last_age")
    for name in NAMES[:4]:
        assert_allclose(mix.models[name].estimate, 800 * np.arange(1, 7) - TO_DATE, atol=1e-6)
    assert not mix.values[:, 0].any()


def test_paid_claims_that_go_on_get_the_tail_of_their_decay():
    logs = 0.4 * 0.5 ** np.arange(5)
    mix = rx.recommended(exact(np.exp(np.append(0, logs.cumsum()))), sims=200)
    # The halves that follow add up to the last step. The curve is continuous, and within 3% of it.
    assert np.log(mix.models["Paid trend"].settings["tail"]) == pytest.approx(logs[-1], rel=0.03)
    assert "no tail" in rx.recommended(exact([0.5, 0.9, 1, 1, 1, 1]), sims=200).notes[-1]


def test_the_users_tail_and_exclusions_reach_every_model():
    paid = PAID.copy()
    paid[4, 0] = 15
    mix = rx.recommended(paid, INCURRED, sims=200, tail=1.5, exclude="5:1")
    for name in NAMES[:3]:
        assert_allclose(mix.models[name].estimate, 1200 * np.arange(1, 7) - TO_DATE)


def test_incurred_alone_gives_ibnr_and_with_paid_to_date_unpaid_claims():
    ibnr = rx.recommended(None, INCURRED, sims=200)
    unpaid = rx.recommended(None, INCURRED, sims=200, paid_to_date=TO_DATE)
    assert (ibnr.basis, unpaid.basis, ibnr.names) == ("ibnr", "unpaid", NAMES[1::3])
    assert_allclose(ibnr.estimate, [0, 0, 0, 0, 500, 1800], atol=1e-6)
    assert_allclose(unpaid.estimate, 1000 * np.arange(1, 7) - TO_DATE)


@pytest.mark.slow
def test_recoveries_are_the_mirror_of_claims():
    book = synthetic_book(MOTOR_SEED)
    data = book.paid, book.incurred, book.premium
    claims, ceded = (rx.recommended(*(sign * each for each in data), 200) for sign in (1, -1))
    assert_allclose(ceded.estimate, -claims.estimate)
    mirrored = rx.recommended(None, -INCURRED, sims=200, paid_to_date=-TO_DATE)
    assert_allclose(mirrored.estimate, TO_DATE - 1000 * np.arange(1, 7))


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"paid": None}, "needs a triangle"),
        ({"paid": PAID, "horizon": "ultimat"}, "ultimate"),
        ({"paid": PAID, "horizon": "last_age", "tail": 1.1}, "Leave out the tail"),
        ({"paid": PAID, "paid_to_date": TO_DATE}, "one or the other"),
        ({"incurred": INCURRED, "paid_to_date": TO_DATE, "horizon": "last_age"}, "paid triangle"),
    ],
)
def test_requests_that_cannot_be_met(keywords, words):
    with pytest.raises(rx.InputError, match=words):
        rx.recommended(**keywords, sims=20)


def test_a_model_that_cannot_fit_is_named_and_its_weight_shared():
    diagonal = np.where(np.fliplr(np.eye(10)), TAYLOR_ASHE * 1.1, np.nan)
    mix = rx.recommended(TAYLOR_ASHE, diagonal, sims=200)
    assert mix.names == ("Paid trend", "Paid Mack")
    assert mix.weights[0].tolist() == [1, 0]
    assert "'Incurred trend' is left out" in mix.warnings[0]


def test_a_model_that_fails_its_own_check_loses_its_weight():
    # Case reserves used to be far too high, and are now nil, so incurred develops to below paid.
    incurred = np.where(np.fliplr(np.eye(6)), PAID, exact([3, 2.5, 2, 1.5, 1, 0.8]))
    mix = rx.recommended(PAID, incurred, sims=200)
    assert mix.weights[0, 1] == 0
    assert mix.warnings[0].startswith("'Incurred trend' has no weight. Fails its own check")
    assert mix.warnings[1].startswith("'Joint trend' has no weight")
    assert mix.total.mean() == pytest.approx(rx.mack(PAID).total_reserve, rel=0.1)


def test_a_benchmark_that_cannot_be_fitted_is_named():
    mix = rx.recommended(TAYLOR_ASHE, sims=200, exclude="1:9")
    assert mix.names == ("Paid trend",)
    assert mix.warnings[0].startswith("'Paid Mack' is left out. It is a benchmark")


def test_data_that_no_model_fits_is_refused():
    with pytest.raises(rx.ModelError, match="only zeros"):
        rx.recommended(np.zeros((3, 3)))


@pytest.mark.parametrize(("name", "chain_ladder"), [("taylor_ashe", 18_680_856), ("raa", 52_135)])
def test_the_mean_is_near_macks_printed_reserve(name, chain_ladder):
    assert rx.recommended(published(name)).total.mean() == pytest.approx(chain_ladder, rel=0.2)


@pytest.mark.data
def test_the_quarterly_pair_is_near_its_chain_ladders():
    paid, incurred = (shared_triangle(name, earned=1) for name in ("qpaid", "qincurred"))
    assert rx.recommended(paid, incurred, sims=2000).total.mean() == pytest.approx(3527, rel=0.2)


def test_taylor_ashes_second_origin_is_near_the_chain_ladders():
    mix = rx.recommended(TAYLOR_ASHE, horizon="last_age")
    assert mix.mean[1] == pytest.approx(94_634, rel=0.35)
    assert (mix.values[:, 1] < 0).mean() < 0.1


@pytest.mark.data
def test_real_books_whose_origins_were_hard_to_believe():
    assert (on_book("ppauto, 388").mean[1:] > 0).all()
    assert on_book("wkcomp, 7080").mean[0] == pytest.approx(18_972, rel=0.1)  # its case reserves
    drawn = on_book("comauto, 2623", horizon="last_age").total
    assert np.percentile(drawn, 1) < 82_398 < np.percentile(drawn, 99)
