"""Premiums at the latest rates. Figures are Friedland's (2010) and chainladder-python's."""

import csv
from datetime import date

import numpy as np
import pytest

import reservar_xl as rx
from reservar_xl.reading.region import Region
from tests.support.books import Edited
from tests.support.formulas import call
from tests.support.shared import reference_cases, shared_file

CHANGES = {"2010-07-01": 0.05, "2011-01-01": 0.1, "2012-04-01": -0.01}
PREMIUM = dict.fromkeys(range(2010, 2015), 100.0)
PAID = rx.Triangle([[40, 60, 66], [50, 80, None], [45, None, None]], [2010, 2011, 2012])


@pytest.mark.parametrize(
    ("months", "factors"),
    [(12, [1.136348, 1.043056, 0.992792, 0.999684, 1]), (6, [1.129333, 1.013023, 0.994975, 1, 1])],
)
def test_the_parallelogram(months, factors):
    found = rx.on_level(PREMIUM, CHANGES, policy_months=months)
    assert found.factors == pytest.approx(factors, abs=1e-6)


def test_quarters_against_policies_written_one_by_one():
    written = np.arange(-24, 24, 0.001) + 0.0005  # months from the start of 2010
    rate = 1.05 ** (written > 6) * 1.1 ** (written > 12)
    expected = []
    for start in range(0, 24, 3):
        earned = np.clip(np.minimum(written + 18, start + 3) - np.maximum(written, start), 0, None)
        expected.append(1.155 / np.average(rate, weights=earned))
    quarters = [f"{year}Q{at}" for year in (2010, 2011) for at in range(1, 5)]
    changes = [(date(2010, 7, 1), "5%"), ("Jan 2011", 0.1)]
    found = rx.on_level(100, changes, origins=quarters, policy_months=18)
    assert found.factors == pytest.approx(expected, rel=1e-6)


def test_a_typed_loss_ratio_is_at_the_latest_rates():
    now = rx.on_level(100, CHANGES, origins=PAID.origins).on_level_premium
    fit = rx.bornhuetter_ferguson(PAID, 100, loss_ratio=0.7, rate_changes=CHANGES)
    assert fit.reserve == pytest.approx(rx.bornhuetter_ferguson(PAID, now, loss_ratio=0.7).reserve)
    assert "On-level factors: 1.1363, 1.0431, 0.9928" in " ".join(fit.notes)
    drawn = rx.odp_bootstrap(PAID, 100, premium=100, projection="cape_cod", rate_changes=CHANGES)
    assert drawn.estimate == pytest.approx(rx.cape_cod(PAID, now).reserve)
    with pytest.raises(rx.InputError, match="not used with projection=chain_ladder"):
        rx.odp_bootstrap(PAID, rate_changes=CHANGES)


@pytest.mark.parametrize(
    ("row", "said"),
    [
        (["2012-01-01", 5], r"B3.*Write 5%"),
        (["2009-01-01", 0.05], r"A3.*oldest to the newest"),
        (["01/07/2012", 0.05], r"A3.*either of two dates"),
        (["2012-01-01", None], r"B3.*no size"),
    ],
)
def test_a_bad_change_names_its_cell(row, said):
    from reservar_xl.reading.changes import changes_in

    with pytest.raises(rx.InputError, match=said):
        changes_in(Region.of([["Date", "Change"], [date(2010, 7, 1), 0.05], row], "Rates"))


def test_a_typed_change_gets_its_cure():
    with pytest.raises(rx.InputError, match="'rate_changes': The change of 2011-01-01 is 500%"):
        rx.on_level(PREMIUM, "2011:5")


def test_a_running_origin_has_the_factor_of_the_premium_that_was_given():
    def fit(premium, **reading):
        values = [[20, 50, 60, 62], [25, 60, 70, None], [22, 58, None, None], [20] + [None] * 3]
        june = rx.Triangle(values, range(2010, 2014), valuation_date="2013-06-30", **reading)
        return rx.expected_claims(june, premium, loss_ratio=0.8, rate_changes="2013:10%")

    # By June a quarter of the premium earned is at the new rates, and by December a half.
    for premium, kind in ((50 * 1.025, "earned"), (100 * 1.05, "whole")):
        found = fit([100, 100, 100, premium], newest_premium=kind)
        assert found.ultimate == pytest.approx([88, 88, 88, 44])
    with pytest.raises(rx.InputError, match="newest_premium=earned"):
        fit([100, 100, 100, 50])


def test_the_formula_takes_ranges():
    table = call("ON_LEVEL", [*map(list, PREMIUM.items())], [*map(list, CHANGES.items())])
    assert table[1][1:] == pytest.approx([100, 1.136348, 113.6348], abs=1e-4)


@pytest.mark.slow
def test_a_study_points_at_rate_changes_and_an_index(tmp_path):
    book = Edited(tmp_path).settings(sims=200, diagnostics="no")
    before = rx.run(book.save())
    name = next(n for n, each in before.models.items() if each.settings["model"] == "odp_bootstrap")
    paid = before.models[name].triangle
    index = {year: 1.04**at for at, year in enumerate(paid.origins)}
    book.add_sheet("Prices", [("Year", "Index"), *index.items()])
    book.set("Models", name, 4, "inflation_index=Prices!A1:B40; future_inflation=9%")
    expected = rx.mack(paid, past_inflation=0.04, future_inflation=0.09).reserve
    assert rx.run(book.save()).models[name].estimate == pytest.approx(expected)

    book.add_sheet("Rates", [("Date", "Change"), (date(paid.origins[-2], 1, 1), 0.25)])
    options = "projection=bornhuetter_ferguson; loss_ratio=0.7"
    book.set("Models", name, 4, options)
    plain = rx.run(book.save()).models[name].estimate
    book.set("Models", name, 4, f"{options}; rate_changes=Rates!A1:B9")
    found = rx.run(book.save()).models[name].estimate
    assert found[-3:] / plain[-3:] == pytest.approx([1.25, 1.25 / 1.125, 1])


def table(name):
    with shared_file(f"reference/review/{name}").open() as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize(("key", "case"), reference_cases("review/on_level"))
def test_the_reference_file(key, case):
    given, peer = case["settings"], case["peer"]
    if key.startswith("parallelogram"):
        terms = {"origins": given["years"], "policy_months": given["policy_months"]}
        found = rx.on_level(1, given["rate_changes"], **terms)
        assert found.factors == pytest.approx(peer["on_level_factors"], rel=1e-4)
        return
    is_xyz = key.startswith("xyz")
    rows = table(case["data"][0] if is_xyz else case["data"])
    years = sorted({int(row["origin"]) for row in rows})
    values = np.full((len(years),) * 2, np.nan)
    amount = next(name for name in ("incurred", "reported", "loss") if name in rows[0])
    for row in rows:
        values[years.index(int(row["origin"])), int(row["age"]) // 12 - 1] = row[amount] or np.nan
    triangle = rx.Triangle(values, years, kind="incurred")
    if not is_xyz:
        premium = {int(row["origin"]): float(row["exposure"]) for row in rows}
        fit = rx.cape_cod(triangle, premium, **given)
        assert fit.ultimate == pytest.approx(peer["ultimate"], rel=1e-9)
        return
    premium = {int(row["origin"]): float(row["premium"]) for row in table(case["data"][1])}
    growth = np.array(given["factors_to_ultimate_by_origin"][::-1])
    terms = {name: given[name] for name in ("rate_changes", "benefit_changes", "trend")}
    terms |= {"premium_basis": "written", "factors": growth[:-1] / growth[1:]}
    fit = rx.cape_cod(triangle, premium, **terms)
    assert fit.ultimate == pytest.approx(case["own"]["ultimate"], rel=1e-9)
    assert fit.ultimate.sum() == pytest.approx(case["printed"]["total_ultimate"], rel=1e-3)
    assert fit.total_reserve == pytest.approx(case["printed"]["total_ibnr"], rel=1e-3)
    found = rx.on_level(premium, given["rate_changes"], premium_basis="written")
    assert found.factors == pytest.approx(peer["on_level_factors"], rel=1e-9)
