"""Cash flows, discounting and margins, against figures worked by hand and closed forms."""

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import reservar_xl as rx
from reservar_xl.excel.formulas.evaluate import evaluate
from reservar_xl.measures.valuation.discounting import Discounting
from reservar_xl.measures.valuation.margins import total_margins
from reservar_xl.reading.region import Region
from reservar_xl.study.run import run_study
from reservar_xl.study.sheet.load import load_study
from tests.support.books import EXAMPLES, Edited, reservar
from workbooks.synthetic import MOTOR_SEED, synthetic_book

# Factors 2, 1.5 and 1.1: the origins have 30; 100 and 30; and 100, 100 and 30 still to pay.
EXACT = [[100, 200, 300, 330], [100, 200, 300, None], [100, 200, None, None], [100] + [None] * 3]
YEARS = [2022, 2023, 2024, 2025]
BOOK = synthetic_book(MOTOR_SEED)
PAID = rx.Triangle(BOOK.paid, BOOK.origins, BOOK.ages)
INCURRED = rx.Triangle(BOOK.incurred, BOOK.origins, BOOK.ages, kind="incurred")
MODELS = {
    "ODP": rx.odp_bootstrap(PAID, sims=200, cash_flows=True, tail=1.02),
    "Mack": rx.mack(PAID).simulate(200),
    "Incurred": rx.to_unpaid(rx.odp_bootstrap(INCURRED, sims=200, cash_flows=True), PAID),
}
WEIGHTS = {"ODP": 0.3, "Mack": 0.4, "Incurred": 0.3}


def exact(origins=YEARS, ages=None, **options):
    return rx.mack(rx.Triangle(EXACT, origins, ages), **options).simulate(2)


def test_payments_and_present_value_by_hand():
    valued = rx.value(exact(), discount="10%", timing="end")
    assert valued.periods == (2026, 2027, 2028)
    assert valued.flows[0] == pytest.approx([230, 130, 30])
    assert valued.discounted.total[0] == pytest.approx(230 / 1.1 + 130 / 1.21 + 30 / 1.331)
    assert not valued.warnings


def test_a_tail_with_no_decay_is_paid_after_the_last_age():
    valued = rx.value(
        rx.mack([[100, 110, 132], [100, 110, None], [100, None, None]], tail=1.5).simulate(2),
        period_months=12,
    )
    assert valued.mean_flows[0] == pytest.approx([66, 0, 0])
    assert "tail" in valued.warnings[0]


def test_case_reserves_of_a_closed_origin_are_paid_at_once():
    valued = rx.value([[7, 0, 0, 0]] * 2, pattern=exact())
    assert valued.flows[0] == pytest.approx([7, 0, 0])
    assert "expects none" in valued.notes[-1]


def test_an_origin_with_nothing_paid_follows_the_others():
    fit = rx.mack([*EXACT[:2], [0, 0, None, None], EXACT[3]])
    assert rx.value([[0, 0, 13, 0]] * 2, pattern=fit).flows[0] == pytest.approx([10, 3, 0])


@pytest.mark.parametrize(
    ("origins", "ages", "months"),
    [
        (["2025Q1", "2025Q2", "2025Q3", "2025Q4"], None, 3),
        (["2025-09", "2025-10", "2025-11", "2025-12"], None, 1),
        (["2008/09", "2009/10", "2010/11", "2011/12"], None, 12),
        (None, [6, 12, 18, 24], 6),
        ([2018, 2020, 2022, 2024], [24, 48, 72, 96], 24),
        (["2025-01", "2025-05", "2025-09", "2026-01"], [4, 8, 12, 16], 4),
    ],
)
def test_rates_are_annual_whatever_the_period(origins, ages, months):
    valued = rx.value(exact(origins, ages), discount=0.1)
    factors = 1.1 ** -(np.array([0.5, 1.5, 2.5]) * months / 12)
    assert valued.discounted.total[0] == pytest.approx(factors @ [230, 130, 30])


def test_an_unknown_period_is_a_warning_until_it_is_given():
    assert "period_months" in rx.value(exact(None)).warnings[0]
    assert not rx.value(exact(None), period_months=3).warnings


def test_a_period_that_contradicts_the_headings_is_a_warning():
    assert "12-month periods" in rx.value(exact(), period_months=3).warnings[0]
    assert not rx.value(exact(), period_months=12).warnings


def test_a_curve_with_a_negative_rate_that_ends_too_soon():
    valued = rx.value(exact(), discount=[-0.01, 0.02], timing="end")
    assert valued.discounted.total[0] == pytest.approx(230 / 0.99 + 130 / 1.02**2 + 30 / 1.02**3)
    assert "ends at 2 years" in valued.warnings[0]
    assert Discounting((0.01, 0.02)).factors(2)[1] == pytest.approx((1.01 * 1.02**2) ** -0.5)


@pytest.mark.slow
@settings(max_examples=25, derandomize=True, deadline=None)
@given(
    st.sampled_from(["model", "rank"]),
    st.sampled_from([None, "multiplicative", "additive"]),
    st.sampled_from([None, "origin", "total"]),
    st.integers(0, 99),
)
def test_flows_add_up_and_a_zero_rate_changes_nothing(tie, scaling, level, seed):
    mix = rx.blend(MODELS, WEIGHTS, tie=tie, seed=seed)
    mix = rx.scale(mix, 0.8 * mix.total.mean(), scaling=scaling) if scaling else mix
    mix = rx.smooth(mix, level=level) if level else mix
    assert np.array_equal(rx.value(mix, discount=0).discounted.values, mix.values)
    valued = rx.value(mix, discount=0.04)
    assert valued.flows.sum(axis=1) == pytest.approx(mix.total, rel=1e-12)
    factors = 1.04 ** -(np.arange(len(valued.periods)) + 0.5)
    assert valued.discounted.total == pytest.approx(valued.flows @ factors, rel=1e-12)


def test_simulated_payments_follow_rank_tying_and_scaling():
    mix = rx.blend(MODELS, {"ODP": 1, "Mack": 0, "Incurred": 0}, tie="rank", rank_by="Mack")
    expected = mix.follow({"ODP": MODELS["ODP"].increments}).sum(axis=1)
    tail = mix.follow({"ODP": MODELS["ODP"].increments})[:, range(10), range(10)]
    decay = np.exp(np.polyfit(range(9), np.log(MODELS["ODP"].by_age["factor"][:-1] - 1), 1)[0])
    ahead = np.arange(10) - np.arange(10)[:, None]
    expected += tail @ np.triu((1 - decay) * decay ** ahead.astype(float)) - tail
    flows = rx.value(rx.scale(mix, 2 * mix.mean)).flows
    assert flows[:, :10] == pytest.approx(2 * expected, abs=1e-6)


def test_an_incurred_model_borrows_and_says_so():
    mix = rx.blend(MODELS, WEIGHTS)
    borrows = "'Incurred' has no payment pattern of its own, so that of '{}' is used."
    assert borrows.format("Mack") in rx.value(mix).notes
    assert borrows.format("ODP") in rx.value(mix, pattern="odp").notes


@pytest.mark.parametrize(
    ("simulations", "options", "cure"),
    [
        (exact(), {"discount": 3}, "such as 3%"),
        (exact(), {"discount": "2%, , 3%"}, "no blanks"),
        (exact(ages=[3, 6, 12, 24]), {}, "evenly spaced"),
        (MODELS["Incurred"], {}, "Add a model of the paid"),
        (rx.mack(INCURRED).simulate(2), {}, "to_unpaid"),
        (rx.blend(MODELS, WEIGHTS), {"pattern": "Incurred"}, "Choose from: ODP, Mack"),
    ],
)
def test_bad_input_names_the_cure(simulations, options, cure):
    with pytest.raises(rx.InputError, match=cure):
        rx.value(simulations, **options)


def test_margins_of_a_normal_total():
    total = stats.norm(1000, 100).ppf((np.arange(100_000) + 0.5) / 100_000)
    found = total_margins(
        total, np.array([600, 400]), Discounting((0.05,), "end"), booked=1100, cdr=total / 2 - 500
    )
    z = stats.norm.ppf(0.75)
    later = (400 / 1.05) / (600 / 1.05 + 400 / 1.05**2)
    cost = 0.06 * 50 * stats.norm.ppf(0.995) * (1 / 1.05 + later / 1.05**2)
    margins = np.array([100 * z, 100 * stats.norm.pdf(z) / 0.25, cost, 100])
    assert found.columns()["margin"] == pytest.approx(margins, rel=1e-3)
    assert found.columns()["confidence"] == pytest.approx(
        100 * stats.norm.cdf(margins / 100), abs=0.01
    )
    assert "one-year view" in found.notes[0]


def test_quarterly_capital_costs_a_quarter_of_the_rate():
    found = total_margins(np.arange(201.0), np.array([100.0]), Discounting(months=3))
    assert found.provisions["Cost of capital"] == pytest.approx(100 + 0.06 * 99 / 4)


def test_formulas_discount_pasted_simulations():
    paid = Region.of(
        [["Year", 12.0, 24.0, 36.0, 48.0]]
        + [
            [float(year), *(each and float(each) for each in row)]
            for year, row in zip(YEARS, EXACT, strict=True)
        ]
    )
    drawn = Region.of([[0.0, 110.0, 0.0, 0.0], [0.0, 330.0, 0.0, 0.0]])
    rate, end = Region.of([[0.1]]), Region.of([["timing=end"]])
    assert evaluate("RESERVAR_DISCOUNT", [drawn, paid, rate, end])[-1][1:4] == pytest.approx(
        [220, 20, 200]
    )
    booked = evaluate("RESERVAR_MARGINS", [drawn, Region.of([[250.0]]), paid, rate, end])[-1]
    assert booked[1:] == pytest.approx([250, 50, 0.25, 75])


@pytest.mark.slow
def test_a_study_writes_its_sheets_and_names(tmp_path, capsys):
    book, out = Edited(tmp_path, "taylor_ashe.xlsx").save(), tmp_path / "out.xlsx"
    options = ["sims=200", "diagnostics=no", "discount=2%, 3%", "booked=19000000"]
    code, _, error = reservar(
        capsys, "run", book, "-o", out, *(f"--set={each}" for each in options)
    )
    assert code == 0, error
    results = openpyxl.load_workbook(out)

    def cells(name):
        ((sheet, address),) = results.defined_names[name].destinations
        return [cell.value for cell in np.ravel(results[sheet][address])]

    (mean,) = cells("RV_Mean")
    assert sum(cells("RV_Cash_Flows")) == pytest.approx(mean)
    assert cells("RV_Discounted_Mean")[0] + cells("RV_Discount")[0] == pytest.approx(mean)
    assert cells("RV_Margin_VaR")[0] == pytest.approx(cells("RV_P75")[0] - mean)
    assert cells("RV_Discounted_Confidence_Booked") > cells("RV_Confidence_Booked")


@pytest.mark.slow
def test_a_study_with_a_one_year_view_holds_less_capital():
    def margins(**more):
        options = {"sims": 500, "diagnostics": "no", "cash_flows": "yes", **more}
        study = load_study(EXAMPLES / "taylor_ashe.xlsx", overrides=options)
        return run_study(study).margins["Undiscounted"]

    ultimate, yearly = margins(), margins(one_year="yes")
    assert 0 < yearly.capital < ultimate.capital
    assert "risk to ultimate" in ultimate.notes[0]
    assert "one-year view" in yearly.notes[0]
