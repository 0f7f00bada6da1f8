"""Actual against expected, the split of the change in ultimate, and rolling a study forward."""

import numpy as np
import pytest
from scipy import stats

import reservar_xl as rx
from reservar_xl.report.document.sheets import Block, Report, Sheet
from reservar_xl.report.input_sheets.study import study_sheet
from reservar_xl.report.writers.xlsx import write_xlsx
from reservar_xl.study.change.compare import compare_records
from reservar_xl.study.change.record import record_of
from reservar_xl.study.run import run_study
from reservar_xl.study.sheet.load import load_study
from reservar_xl.study.sheet.plan import StudyPlan
from tests.support.selections import QUICK, column, line, values
from tests.support.studies import study

FACTORS = np.array([2.0, 1.4, 1.2, 1.1, 1.05, 1.02, 1.01])


def square(seed, size=8):
    """Mack's model, with a variance of 2 (f - 1) times the amount."""
    generator, amounts = np.random.default_rng(seed), np.full((size + 1, size), 1000.0)
    amounts[:, 0] += generator.normal(0, 50, size + 1)
    for age, factor in enumerate(FACTORS[: size - 1]):
        amounts[:, age + 1] = amounts[:, age] + generator.gamma(
            amounts[:, age] * (factor - 1) / 2, 2
        )
    return amounts


def seen(amounts, size, kind="paid"):
    known = np.add.outer(range(size), range(min(size, amounts.shape[1]))) < size
    cut = np.where(known, amounts[:size, : known.shape[1]], np.nan)
    return rx.Triangle(cut, range(2015, 2015 + size), kind=kind)


def record(triangle, model="mack", **options):
    data = {"paid": triangle} | (
        {"premium": np.full(len(triangle.origins), 5e3)} if "loss_ratio" in options else {}
    )
    built = study(data, {"Model": (model, "paid", options)}, sims=50, diagnostics=False)
    return record_of({"Book": run_study(built)})


def test_expected_its_percentile_and_the_experience_are_the_chain_ladders():
    old, new = seen(square(1), 8), seen(square(1), 9)
    fit = rx.mack(old)
    rows = compare_records(record(old), record(new, factors=fit.factors)).summary().loc["Book"]
    actual, expected = new.latest[7] - old.latest[7], old.latest[7] * (fit.factors[0] - 1)
    variance = fit.sigma[0] ** 2 * old.latest[7] + (old.latest[7] * fit.factor_se[0]) ** 2
    share = stats.gamma(expected**2 / variance, scale=variance / expected).cdf(actual)
    found = rows.loc[2022, ["paid_actual", "paid_expected", "paid_percentile", "experience"]]
    gain = (actual - expected) * fit.factors[1:].prod()
    assert list(found) == pytest.approx([actual, expected, 100 * share, gain])
    assert rows["changed_selections"].dropna().to_numpy(float) == pytest.approx(0, abs=1e-8)
    assert rows.loc["Total", "paid_actual"] == pytest.approx((new.latest[:8] - old.latest).sum())


def test_under_bornhuetter_ferguson_a_surprise_counts_once():
    old, new = seen(square(2), 8), seen(square(2), 9)
    options = {"model": "bornhuetter_ferguson", "loss_ratio": 0.8, "factors": FACTORS}
    total = compare_records(record(old, **options), record(new, **options)).total.experience
    shares = 1 / np.append(np.cumprod(FACTORS[::-1])[::-1], 1)
    expected = 4000 * np.diff(shares).sum()
    assert total["experience"] == pytest.approx((new.latest[:8] - old.latest).sum() - expected)
    assert total["changed_selections"] == pytest.approx(0, abs=1e-8)


def test_a_changed_factor_on_the_same_data_is_all_selection():
    old = seen(square(3), 8)
    total = compare_records(record(old), record(old, tail=1.1)).total.experience
    assert total["experience"] == 0
    assert total["changed_selections"] == pytest.approx(0.1 * rx.mack(old).ultimate.sum())


@pytest.mark.slow
@pytest.mark.parametrize("model", ["mack", "odp_bootstrap"])
def test_the_percentiles_are_near_those_of_the_true_model(model):
    found, true = [], []
    for seed in range(60):
        old, new = (seen(square(seed), size) for size in (8, 9))
        total = compare_records(record(old, model), record(new, model)).total.experience
        found.append(total["paid_percentile"])
        # Gammas of one scale add up to a gamma.
        mean = old.latest[:0:-1] @ (FACTORS - 1)
        true.append(100 * stats.gamma(mean / 2, scale=2).cdf(total["paid_actual"]))
    assert 0.8 <= np.mean((np.array(found) > 5) & (np.array(found) < 95)) <= 0.97
    assert np.mean(found) == pytest.approx(np.mean(true), abs=5)


def workbook(path, size, plan=None):
    paid = seen(square(4), size)
    rows = [[origin, *row] for origin, row in zip(paid.origins, paid.values.tolist(), strict=True)]
    block = Block(0, 0, [["Paid claims"], ["Year", *range(12, 12 * size + 1, 12)], *rows])
    write_xlsx(Report((Sheet("Data", (block,)), *([study_sheet(plan)] if plan else []))), path)
    return path


@pytest.mark.parametrize("keeps_the_old_sheet", [True, pytest.param(False, marks=pytest.mark.slow)])
def test_a_study_keeps_its_weights_by_maturity_and_its_exclusions_by_cell(
    tmp_path, keeps_the_old_sheet
):
    plan = StudyPlan(
        [("Gross", "paid", "Data!A2:H9", "")],
        [
            ("A", "mack", "Gross", "exclude=2019:12; tail=1.05; factors=2.1,,,,,"),
            ("B", "mack", "Gross", "alpha=0"),
        ],
        {2021: [0.1, 0.9], 2020: [0.4, 0.6], "All": [1, 0]},
        {"selected": 9000, **QUICK, "diagnostics": "no"},
    )
    old = workbook(tmp_path / "old.xlsx", 7, plan)
    rx.run(old).save()
    made = rx.roll(old, workbook(tmp_path / "new.xlsx", 8, plan if keeps_the_old_sheet else None))
    rolled, later = load_study(made.path), seen(square(4), 8)
    assert rolled.weights[:, 0] == pytest.approx([1, 1, 1, 1, 1, 1, 0.4, 0.1])
    options = rolled.models[0].options
    assert options["exclude"] == (("2019", 12),)
    assert options["tail"] * later.values[0, 7] / later.values[0, 6] == pytest.approx(1.05)
    np.testing.assert_array_equal(options["factors"], [2.1, *[np.nan] * 6])
    assert rolled.settings.selected is None
    assert any("'selected' was for last time" in each for each in made.warnings)
    results = rx.run(made.path)
    payments = (later.latest[:7] - seen(square(4), 7).latest).sum()
    assert results.change.total.experience["paid_actual"] == pytest.approx(payments)
    again = rx.change(tmp_path / "old-results.xlsx", results.save())
    assert again.total.experience == pytest.approx(results.change.total.experience, nan_ok=True)


@pytest.mark.slow
def test_selection_sheets_roll_forward_too(tmp_path):
    old = rx.select(workbook(tmp_path / "old.xlsx", 7)).path
    made = rx.roll(old, workbook(tmp_path / "new.xlsx", 8))
    sheets = values(made.path)
    assert line(sheets["Select Paid"], "Your choice") == [*["Volume, all"] * 7, 1]
    unpaid = column(sheets["Select Ultimates"], "Selected", "Unpaid claims")
    assert unpaid == pytest.approx(rx.mack(seen(square(4), 8)).reserve)
    assert rx.run(made.path, **QUICK).values.mean(axis=0) == pytest.approx(unpaid)
    with pytest.raises(rx.InputError, match="no later than"):
        rx.roll(made.path, tmp_path / "old.xlsx")
