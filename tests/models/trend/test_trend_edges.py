"""The default's tail and its use of premium and neighbours, on books whose run-off is known."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import reservar_xl as rx
from reservar_xl.report.exhibits.study.summary_inputs import tails_given
from reservar_xl.study.run import run_study
from tests.support.studies import study
from tests.support.triangles import padded
from workbooks.synthetic import MOTOR_SEED, synthetic_book

BOOK = synthetic_book(MOTOR_SEED)


def following(pattern, ultimates):
    count = len(ultimates)
    return padded([np.multiply(pattern[: count - row], ultimates[row]) for row in range(count)])


def test_the_tail_follows_a_decay_that_slows_with_age():
    # Most claims settle fast, and a fifth at 25% a year, as in workers' compensation.
    ages = np.arange(1, 11)
    pattern = 1 - 0.8 * 0.35**ages - 0.2 * 0.75**ages
    mix = rx.recommended(following(pattern, np.full(10, 1e6)), sims=200)
    assert mix.estimate[0] == pytest.approx(1e6 * (1 - pattern[-1]), rel=0.3)


def test_one_large_early_claim_does_not_carry_its_origin_away():
    random = np.random.default_rng(1)
    shares = np.diff(-np.expm1(-((np.arange(25) / 5) ** 2.5)))
    square = random.gamma(1e5 * shares / 700, 700, (24, 24))
    square[-1, 0] = 20_000
    past = np.add.outer(np.arange(24), np.arange(24)) < 24
    paid = rx.Triangle(np.where(past, square.cumsum(axis=1), np.nan), origin_months=3)
    # Payments are independent, so the claim says nothing of those to come.
    assert rx.mack(paid).reserve[-1] > 8e5
    assert rx.paid_trend(paid).reserve[-1] == pytest.approx(1e5 * shares[1:].sum(), rel=0.2)


def test_a_tail_of_one_reaches_the_joint_model_and_the_notes_say_what_it_leaves():
    sizes = 1000 * np.arange(1, 7)
    paid = following([0.3, 0.5, 0.65, 0.73, 0.78, 0.8], sizes)
    incurred = following([0.7, 0.9, 1, 1, 1, 1], sizes)
    mix = rx.recommended(paid, incurred, sims=200, tail=1)
    assert mix.models["Joint trend"].settings["tail"] == 1
    assert_allclose(mix.models["Paid trend"].estimate[0], 0, atol=1e-6)
    assert_allclose(mix.models["Incurred trend"].estimate[0], 200)
    assert "1.2500 times paid" in mix.notes[0]
    assert "keep the open case reserves" in mix.notes[0]
    assert "a tail of 1.2." in rx.recommended(paid, incurred, sims=200, tail=1.5).notes[0]


@pytest.mark.parametrize(
    ("premium_times", "claims_times", "doubted"),
    [(0.5, 1, True), (10, 1, True), (1, 1, False), (0.5, 0.5, False), (3, 3, False)],
)
def test_a_premium_that_jumps_without_its_claims_is_doubted(premium_times, claims_times, doubted):
    premium, paid, incurred = (
        np.array(each, dtype=float) for each in (BOOK.premium, BOOK.paid, BOOK.incurred)
    )
    premium[-1] *= premium_times
    paid[-1] *= claims_times
    incurred[-1] *= claims_times
    warnings = rx.recommended(paid, incurred, premium, sims=200).warnings
    assert any("The premium of origin 10 " in each for each in warnings) == doubted


def test_the_summary_names_each_tail():
    models = {"Long": ("paid_trend", "paid", {"tail": 1.05}), "Plain": ("mack", "paid")}
    result = run_study(study({"paid": rx.Triangle(BOOK.paid)}, models, sims=200))
    assert tails_given(result) == ["Tail factors after the last age: Long 1.05."]
