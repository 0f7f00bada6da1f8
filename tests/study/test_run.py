import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import reservar_xl as rx
from reservar_xl.study.run import run_study
from reservar_xl.study.sheet.load import load_study
from tests.support.books import EXAMPLES, Edited


def run(edited):
    return run_study(load_study(edited.save()))


@pytest.fixture
def book(tmp_path):
    return Edited(tmp_path, "taylor_ashe.xlsx").settings(sims=500)


def test_a_study_gives_what_the_same_steps_give_in_python(book):
    result = run(book.settings(seed=0, tie="rank", rank_by="mack"))
    paid = rx.read_triangle(book.path, range="Paid")
    models = {
        "Mack": rx.mack(paid).simulate(500, 0, name="Mack"),
        "ODP bootstrap": rx.odp_bootstrap(paid, 500, 0, name="ODP bootstrap"),
        "Mack with tail": rx.mack(paid, tail="fitted", latest_n=5).simulate(
            500, 0, name="Mack with tail"
        ),
    }
    order = result.final.settings["order"]
    mix = rx.blend(models, [0.4, 0.4, 0.2], tie="rank", rank_by="Mack", order=order, seed=0)
    assert_array_equal(result.final.values, mix.values)
    assert round(result.models["Mack"].exhibit["se"][-1]) == 2_447_095


def test_the_case_study_gives_the_papers_figures():
    result = run_study(load_study(EXAMPLES / "case_study.xlsx"))
    assert_allclose(result.final.mean, [5783, 3306, 10573, 21324], atol=0.51)
    # The paper's figures and ours are each from 10,000 simulations: about 1% sampling error.
    assert_allclose(result.final.se[1:], [785, 2664, 4187], rtol=0.03)
    assert_allclose(result.scaled.se[1:], [364, 1203, 3620], rtol=0.03)
    totals = [each.total.std() for each in (result.scaled, result.rank_tied, result.model_tied)]
    assert totals == sorted(totals)
    assert totals[-1] == pytest.approx(8973, rel=0.03)


@pytest.mark.slow
def test_incurred_models_include_the_case_reserves():
    result = run_study(load_study(EXAMPLES / "study.xlsx"))
    paid = rx.read_triangle(EXAMPLES / "study.xlsx", range="Motor_paid")
    incurred = rx.read_triangle(EXAMPLES / "study.xlsx", range="Motor_incurred")
    outcome = result.models["Incurred Mack"]
    assert outcome.simulations.estimate[0] == incurred.latest[0] - paid.latest[0] > 0
    assert_array_equal(result.paid_to_date, paid.latest)


@pytest.mark.slow
def test_a_change_to_one_model_leaves_the_others_draws_alone(book):
    before = run(book).models
    book.set("Models", "Mack", 2, "odp_bootstrap")
    after = run(book).models
    for name in ("ODP bootstrap", "Mack with tail"):
        assert_array_equal(before[name].simulations.values, after[name].simulations.values)
    twins = (after[name].simulations.total for name in ("Mack", "ODP bootstrap"))
    assert abs(np.corrcoef(*twins)[0, 1]) < 0.2


@pytest.mark.slow
def test_selected_reserves_become_the_mean_and_a_blank_takes_the_estimate(book):
    picks = [(origin, None if origin == 3 else origin * 4e5) for origin in range(10, 0, -1)]
    book.add_sheet("My picks", [("Year", "Reserve"), *picks, ("Total", 1)])
    result = run(book.settings(selected="'My picks'!A1:B12", smoothing="gamma"))
    expected = np.arange(1, 11) * 4e5
    expected[2] = result.weighted_estimate[2]
    for distribution in (result.final, result.rank_tied, result.scaled):
        assert_allclose(distribution.mean, expected)


@pytest.mark.slow
def test_options_can_point_at_cells(book):
    book.add_sheet("Picks", [("Selected", 3.5, *[None] * 7, 1.02), ("Tail", 1.03), (), (4, 1)])
    book.set("Models", "Mack", 4, "factors=Picks!A1:J1; tail=Picks!B2; exclude=Picks!A4:B4")
    paid = rx.read_triangle(book.save(), range="Paid")
    expected = rx.mack(paid, factors={1: 3.5, 9: 1.02}, tail=1.03, exclude="4:1")
    assert_allclose(run(book).models["Mack"].exhibit["se"], expected.summary()["se"])


def test_one_models_simulations_can_be_replicated_around_anothers_mean(book):
    book.set("Models", "Mack with tail", 2, "replicate")
    book.set("Models", "Mack with tail", 4, "source=ODP bootstrap; around=Mack; scaling=additive")
    mack, odp, replica = (each.simulations for each in run(book).models.values())
    assert_allclose(replica.mean, mack.estimate)
    assert_allclose(replica.se, odp.se)


def pasted_into(book, heading, rows):
    book.add_sheet("Other", [heading, *rows])
    book.set("Models", "Mack", 2, "pasted")
    return book.set("Models", "Mack", 4, "values=Other!A:L")


@pytest.mark.slow
def test_pasted_simulations_are_matched_by_their_headings(book):
    values = np.random.default_rng(0).gamma(5, 1e5, (500, 10))
    rows = [(at, *row[::-1], row.sum()) for at, row in enumerate(values, 1)]
    pasted_into(book, ("Sim", *range(10, 0, -1), "Total"), rows)
    assert_allclose(run(book).models["Mack"].simulations.values, values)


@pytest.mark.slow
def test_pasted_simulations_must_be_as_many_as_the_studys(book):
    cell = pasted_into(book, range(1, 11), np.random.default_rng(0).random((300, 10)))
    with pytest.raises(rx.InputError, match=f"{cell}: Model 'Mack': There are 300 .* Set 'sims'"):
        run(book)


@pytest.mark.slow
def test_a_row_for_all_origins_serves_those_not_listed(book):
    for origin in range(2, 10):
        book.set("Weights", origin, 1, "# off")
    book.set("Weights", 10, 2, 0.6)
    book.set("Weights", 10, 4, None)
    book.set("Weights", 1, 1, "All")
    assert run(book).weights.tolist() == [[0.4, 0.4, 0.2]] * 9 + [[0.6, 0.4, 0]]


def test_percentiles_may_be_written_with_or_without_the_sign(book):
    assert load_study(book.settings(percentiles="0.5%, 75, 99.5%").save()).settings.percentiles == (
        0.5,
        75,
        99.5,
    )


@pytest.mark.slow
def test_the_tables_may_be_moved_about(book):
    before = run(book).final.values
    book.study.insert_rows(book.cell("Models", "Mack", 1).row, 3)
    book.study.insert_rows(1, 2)
    book.study.insert_cols(1)
    book.study.title = "My set-up"
    assert_array_equal(run(book).final.values, before)
