"""A whole study, and the commands on one triangle, at an interim close."""

import json

import numpy as np
import openpyxl
import pytest

import reservar_xl as rx
from tests.support.books import reservar
from tests.support.interim import BOOK, JUNE, PREMIUM, june_study, named
from tests.support.shared import shared_file


@pytest.mark.slow
def test_a_study_runs_at_mid_year_and_shows_the_unexpired_part_apart(tmp_path, capsys):
    study = june_study(tmp_path)
    study.set("Models", "Paid Mack", 2, "cape_cod")
    results = tmp_path / "results.xlsx"
    status, _, error = reservar(capsys, "run", study.save(), "-o", results)
    assert status == 0, error
    book = openpyxl.load_workbook(results, data_only=True)
    truth = (BOOK.ultimate(6) - JUNE.latest)[1:].sum()
    assert named(book, "RV_Mean")[-1] == pytest.approx(truth, rel=0.15)
    assert named(book, "RV_Unexpired")[-1] == pytest.approx(0.7 * PREMIUM[-1], rel=0.3)
    assert {"RV Diagnostics", "RV Cash Flows", "RV One Year"} <= set(book.sheetnames)
    words = " ".join(str(cell) for sheet in book for row in sheet.values for cell in row)
    assert "stopped unexpectedly" not in words
    assert "gamma delay" in words


@pytest.mark.slow
def test_a_study_names_the_model_that_cannot_take_a_short_period(tmp_path, capsys):
    study = june_study(tmp_path)
    study.set("Models", "Incurred Mack", 2, "murphy")
    status, _, error = reservar(capsys, "run", study.save())
    assert status == 2
    assert "'murphy' needs full periods" in " ".join(error.split())


@pytest.mark.data
def test_a_short_period_by_age_is_projected_close_to_the_same_book_at_every_mid_year(capsys):
    by_age, mid_years = (
        json.loads(reservar(capsys, "fit", shared_file(f"cases/numbers/{name}.csv"), "--json")[1])
        for name in ("stub_by_age", "half_year_ages")
    )
    assert by_age["latest"] == mid_years["latest"]
    assert abs(by_age["total_reserve"] - mid_years["total_reserve"]) < mid_years["total_se"]


def test_a_negative_book_has_the_mirrored_one_year_view_and_cash_flows():
    ceded = JUNE.but(values=-JUNE.values, interim=-JUNE.interim)
    for model in (rx.odp_bootstrap, lambda triangle, sims: rx.mack(triangle).simulate(sims)):
        gross, net = model(JUNE, 500), model(ceded, 500)
        np.testing.assert_allclose(rx.one_year(net).cdr.values, -rx.one_year(gross).cdr.values)
        flows = [rx.value(each, discount=0.04).mean_flows for each in (gross, net)]
        np.testing.assert_allclose(flows[1], -flows[0])
