"""The exhibits of claims handling, and their verdicts."""

import numpy as np
import pytest

import reservar_xl as rx
from benchmarks.claim_books import BookDesign, claim_book
from reservar_xl.excel.formulas.functions import counts as formulas
from reservar_xl.study.run import run_study
from reservar_xl.validation.handling import EXHIBITS
from tests.support.published.friedland_counts import AUTO, MALPRACTICE
from tests.support.reading.claims import write_csv
from tests.support.studies import study


def test_the_exhibits_by_hand():
    paid, incurred, reported, closed = MALPRACTICE
    found = rx.handling(paid, incurred, reported_counts=reported, closed_counts=closed)
    first = {key: table.columns["12"][0] for key, table in found.exhibits.items()}
    expected = [33 / 782, (2_897_000 - 125_000) / (782 - 33), 125_000 / 33, 125 / 2897]
    assert list(first.values()) == pytest.approx(expected)
    assert tuple(first) == tuple(EXHIBITS) == formulas._EXHIBITS


def test_it_finds_what_berquist_and_sherman_found():
    """They restate the auto book for slower closing, and the other for stronger reserves."""
    auto = rx.handling(AUTO[0], reported_counts=AUTO[1], closed_counts=AUTO[2])
    assert (auto.speed.verdict, auto.strength.verdict) == ("slower", "cannot tell")
    paid, incurred, reported, closed = MALPRACTICE
    found = rx.handling(paid, incurred, open_counts=reported.values - closed.values, trend=0.15)
    assert (found.speed.verdict, found.strength.verdict) == ("cannot tell", "stronger")


@pytest.mark.parametrize("speed", [0.7, 1.0, 1.4])
def test_a_step_in_the_rate_of_closing_is_measured_and_dated(speed):
    rows, columns = np.indices((8, 8))
    rate = 0.4 * np.where(rows + columns >= 5, speed, 1)
    rng, left = np.random.default_rng(2), np.full((8, 9), 20_000)
    for age in range(8):
        left[:, age + 1] = rng.binomial(left[:, age], np.exp(-rate[:, age]))
    past = np.where(rows + columns < 8, 1, np.nan)
    closed = (20_000 - left[:, 1:]) * past
    paid = rx.Triangle(9 * closed, range(2018, 2026))
    found = rx.handling(paid, reported_counts=20_000 * past, closed_counts=closed).speed
    assert (found.change or 0) == pytest.approx(speed - 1, abs=0.02)
    assert ("step in about 2023" in found.finding) == (speed != 1)


def test_a_study_warns_of_a_change_unless_it_restates():
    data = dict(zip(("paid", "reported counts", "closed counts"), AUTO, strict=True))
    for model, warned in (("mack", True), ("berquist_sherman", False)):
        result = run_study(study(data, {"Only": (model, "paid")}, sims=100))
        assert any("See RV Handling" in each for each in result.warnings) == warned
        assert result.handling.speed.verdict == "slower"


def simulated(seed, **design):
    book = claim_book(seed, BookDesign(**design))
    paid, incurred, reported, closed = book.triangles()
    return book, paid, incurred, {"reported_counts": reported, "closed_counts": closed}


@pytest.mark.slow
def test_the_verdicts_find_a_step_and_seldom_cry_wolf():
    def alarms(**design):
        books = (simulated(seed, **design) for seed in range(20))
        found = (rx.handling(paid, incurred, **counts) for _, paid, incurred, counts in books)
        return np.mean([(each.speed.has_changed, each.strength.has_changed) for each in found], 0)

    assert alarms().max() <= 0.15
    assert alarms(speed=1.3, strength=1.3).min() >= 0.8


@pytest.mark.slow
def test_after_a_change_restating_beats_the_chain_ladder_and_ranges_still_hold():
    misses, inside = [], []
    for seed in range(20):
        book, paid, incurred, counts = simulated(seed, speed=1.3, strength=1.3)
        drawn = [
            rx.berquist_sherman(paid, None, 200, **counts),
            rx.berquist_sherman(paid, incurred, 200, **counts),
            rx.frequency_severity(paid, 200, form="trended", **counts),
            rx.case_outstanding(paid, incurred, 200, **counts),
        ]
        ladders = [rx.to_unpaid(rx.mack(each), paid).total_reserve for each in (paid, incurred)]
        means = [each.total.mean() for each in drawn[:2]]
        misses.append(np.abs(np.array([*means, *ladders]) - book.unpaid))
        bounds = np.percentile([each.total for each in drawn], [5, 95], axis=1)
        inside.append((bounds[0] < book.unpaid) & (book.unpaid < bounds[1]))
    restated, plain = np.mean(misses, axis=0).reshape(2, 2)
    assert (restated < plain / 2).all()
    assert np.mean(inside, axis=0).min() >= 0.75


@pytest.mark.slow
def test_a_listings_counts_reach_the_exhibits(tmp_path):
    book = simulated(1, claims_a_year=40)[0]
    write_csv(tmp_path / "claims.csv", book.listing())
    made = rx.triangles(tmp_path / "claims.csv")
    for read, known in zip(made.triangles.values(), book.triangles(), strict=False):
        assert read.kind == known.kind
        assert read.values == pytest.approx(known.values, nan_ok=True, abs=0.01)
    found = rx.run(tmp_path / "claims.csv", sims=100, diagnostics=False).outcome.handling
    rates = made.closed.values[:, 0] / made.reported.values[:, 0]
    assert found.exhibits["closure_rates"].columns["12"] == pytest.approx(rates)
