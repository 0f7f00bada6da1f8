"""The back-test: what a fit may see, how books are scored, and the command."""

import json
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest

import reservar_xl as rx
from reservar_xl.core.remarks import LeftOut
from reservar_xl.study.backtest import studies as backtest_studies
from reservar_xl.study.backtest.squares import read_squares
from reservar_xl.study.backtest.studies import BLENDS, study_to_test
from tests.support.books import EXAMPLES, reservar
from tests.support.shared import shared_file

SIZE = 6


@pytest.fixture
def table():
    random, rows = np.random.default_rng(3), []
    for line, company in [("motor", "A"), ("motor", "B"), ("fire, other", "A")]:
        paid = random.gamma(40, 10 * 0.6 ** np.arange(SIZE), (SIZE, SIZE)).cumsum(axis=1).round()
        for (i, j), amount in np.ndenumerate(paid):
            incurred = amount + round(random.uniform(300, 400) * 0.5**j)
            rows.append((line, company, 2001 + i, j + 1, amount, incurred, 1500.0))
    headings = ["line", "company", "origin", "lag", "paid", "incurred", "premium"]
    return pd.DataFrame(rows, columns=headings)


@pytest.fixture
def saved(tmp_path):
    def save(frame):
        frame.to_csv(tmp_path / "squares.csv", index=False)
        return tmp_path / "squares.csv"

    return save


def run(path, **keywords):
    return rx.backtest(path, **{"sims": 200, "workers": 1} | keywords)


def test_outcome_and_bias_are_the_chain_ladders_by_hand(table, saved):
    paid = table.paid.to_numpy()[: SIZE**2].reshape(SIZE, SIZE)
    factors = [paid[: -j - 1, j + 1].sum() / paid[: -j - 1, j].sum() for j in range(SIZE - 1)]
    latest = np.fliplr(paid).diagonal()
    reserve = sum(latest[i] * (np.prod(factors[SIZE - 1 - i :]) - 1) for i in range(SIZE))
    outcome = paid[:, -1].sum() - latest.sum()
    for frame, size, unit in [
        (table, 1500 * SIZE, "premium"),
        (table.drop(columns=["premium", "incurred"]), latest.sum(), "paid to date"),
    ]:
        result = run(saved(frame), models="mack", sims=20_000)
        book, mark = result.books[0], result.books[0].marks["mack"]
        assert (book.outcome, result.share_of, result.names) == (outcome, unit, ("mack",))
        assert mark.mean == pytest.approx(reserve, rel=0.005)
        assert mark.error == pytest.approx((mark.mean - outcome) / size)


@pytest.mark.parametrize("models", [(), ("cape_cod", "munich")])
def test_nothing_of_the_future_reaches_a_fit(table, saved, models):
    table = table[: SIZE**2].copy()
    before = run(saved(table), models=models).books[0]
    table.loc[table.origin + table.lag > 2001 + SIZE, ["paid", "incurred", "premium"]] *= 3
    after = run(saved(table), models=models).books[0]
    assert set(BLENDS.values()) < set(before.marks)
    assert after.outcome > before.outcome
    for name, mark in before.marks.items():
        assert (after.marks[name].mean, after.warnings) == (mark.mean, before.warnings)


def test_each_book_has_its_own_stream_whatever_the_others(table, saved):
    first = table[: SIZE**2]
    twins = run(saved(pd.concat([first.assign(company="Z"), first])), models="mack").books
    alone = run(saved(first), models="mack").books
    assert twins[0].marks != twins[1].marks == alone[0].marks


def test_lines_and_increments(table, saved):
    whole = read_squares(saved(table))
    assert list(whole.lines.values()) == ["motor", "motor", "fire, other"]
    assert list(read_squares(saved(table), "company").lines.values()) == ["A", "B", "A"]
    steps = table.groupby(["line", "company", "origin"]).paid.diff().fillna(table.paid)
    with pytest.raises(rx.InputError, match="look incremental"):
        read_squares(saved(table.assign(paid=steps)))
    summed = read_squares(saved(table.drop(columns="paid").assign(incremental_paid=steps)))
    assert summed.complete["motor, B"].outcome == whole.complete["motor, B"].outcome


@pytest.mark.parametrize("gone", ["origin == 2006 and lag == 6", "lag == 6", "origin == 2003"])
def test_an_incomplete_square_is_listed_and_counted(table, saved, gone):
    result = run(saved(table.query(f"not (company == 'B' and {gone})")), models="mack")
    [(book, _, cause)] = result.failures()
    assert (book, "incomplete" in cause) == ("motor, B", True)
    assert result.summary().loc["mack", ["answered", "failed"]].tolist() == [2, 1]
    assert result.rows("fire, other")["mack"]["failed"] == 0


def test_a_model_fails_alone_with_its_blends(table, saved):
    result = run(saved(table), models=["mack", "cape_cod"], paid_only=True)
    assert result.summary().failed.tolist() == [0, 3, 3, 3]
    assert result.share_of == "premium"
    with pytest.raises(rx.ModelError, match="failed on every book"):
        run(saved(table), models="munich", paid_only=True)


def test_a_model_that_the_default_leaves_out_is_counted(table, saved, monkeypatch):
    def recommended(paid, incurred, premium, sims, seed, horizon):
        models = {"A": rx.mack(paid).simulate(sims, seed)}
        if incurred is None:
            return rx.blend(models, [1]).but(warnings=(LeftOut.of("B", "'B' is left out."),))
        return rx.blend(models | {"B": rx.odp_bootstrap(paid, sims=sims)}, [0.5, 0.5])

    monkeypatch.setattr(backtest_studies, "recommended", recommended)
    table.loc[: SIZE**2 - 1, "incurred"] = np.nan
    result = run(saved(table))
    assert result.names == ("A", "B", *BLENDS.values())
    assert result.failures() == [("motor, A", "B", "'B' is left out.")]


def test_a_studys_weights_count_from_the_newest_origin(table, saved):
    past = read_squares(saved(table)).complete["motor, A"].past
    study = study_to_test(None, ["mack", "odp_bootstrap"], {})
    for given, expected in [
        ([0, 1], [0] * 5 + [1]),
        ([1, 1, 0, 0, 0, 1, 0, 1], [0, 0, 0, 1, 0, 1]),
    ]:
        weights = np.column_stack([given, np.subtract(1.0, given)])
        found = replace(study, weights=weights).forecasts(past, 50, 1)
        assert found[BLENDS["rank"]].weights[:, 0].tolist() == expected


@pytest.mark.slow
def test_the_command_on_a_workbooks_study(table, saved, tmp_path, capsys):
    path, output = saved(table[:-1]), tmp_path / "out.xlsx"
    shared = "backtest", path, "--sims", 100, "--workers", 1, "--checkpoint", tmp_path
    study = "--study", EXAMPLES / "study.xlsx"
    status, out, _ = reservar(capsys, *shared, *study, "--json", "-o", output)
    found = json.loads(out)["overall"][BLENDS["model"]]
    assert (status, found["answered"], found["failed"]) == (0, 2, 1)
    book = openpyxl.load_workbook(output)
    row = next(row for row in book["RV Backtest"].values if row[0] == BLENDS["model"])
    assert row[1:13] == pytest.approx(list(found.values()))
    assert "RV Backtest Failures" in book.sheetnames
    assert "Failed: fire, other, A" in reservar(capsys, *shared, "--model", "mack")[1]
    for wrong in [(*study, "--model", "mack"), ("--set", "tail=2"), ("--by", "region")]:
        assert reservar(capsys, *shared, *wrong)[0] == 2


@pytest.mark.data
def test_mack_on_schedule_p_is_near_chainladder_python():
    result = run(shared_file("data/schedule_p_1988.csv"), models="mack", sims=1000)
    found = result.scores("mack")
    assert len(result.books) == 200
    assert found.ks_distance == pytest.approx(0.232, abs=0.03)
    assert found.inside_90 == pytest.approx(0.65, abs=0.03)
    assert found.crps == pytest.approx(0.0348, abs=0.002)
