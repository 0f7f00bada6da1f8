"""Results that no actuary would sign draw a warning that names the fault, and sound ones none."""

import numpy as np
import pytest

import reservar_xl as rx
from reservar_xl.measures.peaks import two_peaks
from reservar_xl.study.portfolio.run import run_portfolio
from reservar_xl.study.run import run_study
from reservar_xl.validation.reasonableness import unreasonable
from tests.support.published.triangles import published
from tests.support.schedule_p import schedule_p
from tests.support.shared import shared_file
from tests.support.studies import portfolio, settlement_study, study
from tests.support.triangles import TAYLOR_ASHE

PAID = rx.Triangle(TAYLOR_ASHE)
CLASSICAL = {name: (name, "paid") for name in ("mack", "odp_bootstrap", "mack_bootstrap")}


def quarterly():
    return {
        kind: rx.read_triangle(shared_file(f"data/triangles/q{kind}.csv"), kind=kind)
        for kind in ("paid", "incurred")
    }


@pytest.mark.data
@pytest.mark.parametrize(
    ("data", "texts"),
    [
        (lambda: {"paid": PAID}, ["of the simulations of origin 2,"]),
        (lambda: {"paid": published("raa")}, ["times the highest conventional one"]),
        (lambda: schedule_p("ppauto", 388), ["mean is negative in origin 1989, 1990, 1991"]),
        (lambda: schedule_p("wkcomp", 7080), ["1988 has case reserves of 18,972", "two peaks"]),
        (
            lambda: schedule_p("comauto", 2623),
            ["'Incurred Cape Cod' gives unpaid claims of -2", "The total is negative in"],
        ),
        (quarterly, ["far from every conventional estimate", "(incurred chain ladder)"]),
    ],
)
def test_a_study_led_by_the_settlement_rate_model(data, texts):
    warnings = " ".join(run_study(settlement_study(data())).warnings)
    assert [text for text in texts if text not in warnings] == []


@pytest.mark.parametrize("name", ["taylor_ashe", "abc", "mcl_paid", "mw2008", "uk_motor"])
def test_sound_studies_draw_none(name):
    paid = published(name)
    final = run_study(study({"paid": paid}, CLASSICAL)).final
    for result in (final, *final.models.values()):
        assert unreasonable(result, paid) == []


def test_the_users_own_tail_is_conventional():
    assert run_study(study({"paid": PAID}, {"A": ("mack", "paid", {"tail": 1.5})})).warnings == ()


def test_a_selection_in_other_units_is_far_from_the_chain_ladder_in_a_portfolio_too():
    slip = study({"paid": PAID}, {"A": ("mack", "paid")}, selected=18_681.0)
    sound = study({"paid": PAID}, {"A": ("mack", "paid")}, seed=2)
    (warning,) = run_portfolio(portfolio({"Motor": slip, "Home": sound})).warnings
    assert warning.startswith("Motor: The mean of 18,681 is far from every")


def test_recoveries_are_judged_in_a_mirror():
    drawn = rx.mack(PAID).simulate(2000)
    assert unreasonable(rx.Simulations(-drawn.values), paid_to_date=-PAID.latest) == []
    assert "is positive" in unreasonable(drawn, paid_to_date=-PAID.latest)[0]


def test_case_reserves_need_no_cover_at_the_last_age():
    incurred = PAID.but(values=PAID.values + 500_000, kind="incurred")
    drawn = rx.mack(PAID).simulate(2000)
    assert "Origin 1, 2 has case reserves of 1,000,000" in unreasonable(drawn, PAID, incurred)[0]
    assert unreasonable(drawn, PAID, incurred, to_ultimate=False) == []


@pytest.mark.parametrize("sims", [50, 1000, 100_000])
def test_one_peak_is_never_taken_for_two(sims):
    generator = np.random.default_rng(sims)
    for _ in range(5):
        shapes = generator.lognormal(0, 1.5, sims), generator.uniform(size=sims), np.ones(sims)
        # Two normals less than two deviations apart make a single peak.
        near = generator.normal(size=sims) + np.tile([0, 1.9], sims // 2)
        assert [two_peaks(each) for each in (*shapes, near)] == [None] * 4


@pytest.mark.parametrize(("share", "spread"), [(0.5, 1), (0.1, 1), (0.25, 2.5)])
def test_two_peaks_are_found_where_they_are(share, spread):
    generator = np.random.default_rng(1)
    upper = generator.uniform(size=10_000) < share
    found = two_peaks(generator.normal(100 + 12 * upper, np.where(upper, spread, 1)))
    assert (found.lower, found.upper) == pytest.approx((100, 112), abs=1)
    assert found.percentile == pytest.approx(100 * (1 - share), abs=2)


@pytest.mark.parametrize(("newest", "warned"), [(0, True), (60_000, True), (200_000, False)])
def test_a_young_origin_with_next_to_nothing_paid_is_named(newest, warned):
    """The five origins before it had paid at least 359,480 at the first age."""
    values = np.array(TAYLOR_ASHE)
    values[9, 0] = newest
    found = rx.recommended(values, premium=[8e6] * 10, sims=200).warnings
    assert any("origin 10 are under a quarter" in each for each in found) == warned
