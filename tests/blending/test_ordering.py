"""The order in which models, origins or segments are listed changes no figure."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import reservar_xl as rx
from reservar_xl.blending.model_matrix import model_matrix
from reservar_xl.blending.model_tying import tie_models
from reservar_xl.models.registry import ModelData, ModelRun, find_model
from reservar_xl.study.portfolio.run import run_portfolio
from reservar_xl.study.portfolio.synchronous import synchronised
from reservar_xl.study.run import run_study
from tests.support.blends import options, studies
from tests.support.counts import counts_for
from tests.support.formulas import body, call
from tests.support.models import FITTED
from tests.support.studies import portfolio, study
from tests.support.triangles import TAYLOR_ASHE

YEARS = list(range(2016, 2026))
PAID = rx.Triangle(TAYLOR_ASHE, YEARS)


@pytest.mark.slow
@given(studies(), options, st.randoms())
def test_the_order_of_models_and_origins_in_a_blend(drawn, chosen, random):
    arrays, weights = drawn
    years = np.arange(2001, 2001 + len(weights))
    sequence, turn = (random.sample(range(count), count) for count in weights.shape[::-1])
    models = {name: rx.Simulations(values, years) for name, values in arrays.items()}
    names = [list(models)[at] for at in sequence]
    others = {name: rx.Simulations(arrays[name][:, turn], years[turn]) for name in names}
    mix = rx.blend(models, weights, **chosen)
    other = rx.blend(others, weights[turn][:, sequence], **chosen)
    assert (other.values == mix.values[:, turn]).all()
    assert rx.smooth(other).values == pytest.approx(rx.smooth(mix).values[:, turn])


@given(studies(), options)
def test_a_model_with_no_weight_changes_nothing(drawn, chosen):
    arrays, weights = drawn
    models = {
        name: values + np.arange(len(values))[:, None] / 100 for name, values in arrays.items()
    }
    idle = rx.Simulations(models["M0"][::-1], warnings=["Thin data."])
    mix = rx.blend(models, weights, **chosen)
    other = rx.blend({"A": idle} | models, np.insert(weights, 0, 0, axis=1), **chosen)
    assert (other.values == mix.values).all()
    assert not any("Thin data" in text for text in other.warnings)


def test_as_listed_the_first_model_is_the_first_of_the_model_matrix():
    mix = rx.blend({"Z": np.zeros((50, 3)), "A": np.ones((50, 3))}, [0.3, 0.7], order="listed")
    assert (mix.values == tie_models(model_matrix([[0.3, 0.7]] * 3, 50))).all()


def test_a_newest_first_pasted_model_may_come_first():
    own = rx.odp_bootstrap(PAID, sims=2000)
    pasted = rx.Simulations(rx.mack(PAID).simulate(2000).values[:, ::-1], YEARS[::-1])
    halves = {"Own": 0.5, "Pasted": 0.5}
    first = rx.blend({"Pasted": pasted, "Own": own}, halves)
    second = rx.blend({"Own": own, "Pasted": pasted}, halves)
    assert first.origins == tuple(YEARS)
    assert first.warnings == second.warnings
    assert (rx.value(first).flows == rx.value(second).flows).all()
    assert (rx.one_year(first).cdr.values == rx.one_year(second).cdr.values).all()
    rising = np.linspace(0, 1, 10)
    unsure = rx.blend({"Pasted": pasted, "Own": own}, {"Pasted": rising, "Own": 1 - rising})
    assert "are read from 2016 to 2025" in unsure.warnings[-1]


def full_study(names, seed=1):
    known = {
        "Mack": ("mack", "paid"),
        "ODP": ("odp_bootstrap", "paid"),
        "Recent": ("odp_bootstrap", "paid", {"latest_n": 5, "synchronous": None}),
        "Boot": ("odp_bootstrap", "paid", {"synchronous": None}),
        "Murphy": ("murphy", "paid"),
    }
    views = {"one_year": True, "discount": (0.04,), "sims": 400, "seed": seed}
    return study({"paid": PAID}, {name: known[name] for name in names}, **views)


def test_the_order_of_a_studys_models():
    names = ["Murphy", "ODP", "Mack"]
    one, other = (run_study(full_study(each)) for each in (names, names[::-1]))
    assert other.final.values == pytest.approx(one.final.values)
    assert other.scaled.values == pytest.approx(one.scaled.values)
    assert other.valuation.flows == pytest.approx(one.valuation.flows)
    assert other.one_year.cdr.values == pytest.approx(one.one_year.cdr.values, abs=1e-3)
    assert other.margins["Discounted"].provisions == pytest.approx(
        one.margins["Discounted"].provisions
    )


@pytest.mark.slow
@pytest.mark.parametrize("method", ["iman_conover", "t", "synchronous", "model", "independent"])
def test_the_order_of_segments_and_of_their_models(method):
    def run(step):
        names = ["Boot", "Recent"]
        segments = [("A", full_study(names[::step])), ("B", full_study(names, seed=2))][::step]
        correlation = 0.5 if method in ("iman_conover", "t") else None
        company = portfolio(dict(segments), correlation, method=method)
        if method == "synchronous":
            company = replace(company, segments=tuple(synchronised(company.segments, 1)))
        return run_portfolio(company)

    one, other = run(1), run(-1)
    assert other.company.total == pytest.approx(one.company.total)
    assert other.cdr.total == pytest.approx(one.cdr.total, abs=1e-3)
    assert other.valuation.flows == pytest.approx(one.valuation.flows)


NEEDED = {"loss_ratio": 0.5, "cv": 0.2}


@pytest.mark.slow_after(16)
@pytest.mark.parametrize("name", FITTED)
def test_every_model_reads_time_from_the_labels_and_not_the_rows(name):
    """The draws follow the rows, so a simulated figure agrees within its sampling error."""
    spec = find_model(name)
    chosen = {key: value for key, value in NEEDED.items() if spec.needs(key)}
    chosen |= {"replications": 4} if name == "lasso" else {}

    def run(rows):
        years = np.array(YEARS)[rows]
        paid = rx.Triangle(PAID.values[rows], years)
        case = (0.25 * 0.7 ** np.arange(10)) * (1 + 0.3 * np.sin(np.arange(100).reshape(10, 10)))
        incurred = rx.Triangle((PAID.values + 4e6 * case)[rows], years, kind="incurred")
        premium = np.linspace(1e7, 1.2e7, 10)[rows]
        data = ModelData(paid, paid, incurred, premium=premium, **counts_for(paid, incurred))
        return ModelRun(name, data, chosen, sims=1000).result()

    one, other = run(slice(None)), run(slice(None, None, -1))
    first, second = one.columns(), other.columns()
    is_drawn = isinstance(one, rx.Simulations)
    key = "estimate" if is_drawn else "reserve"
    noise = 0.25 * first["se"][:-1] * is_drawn + 1e-5 * np.abs(first["reserve"][-1])
    assert (np.abs(second[key][-2::-1] - first[key][:-1]) <= noise).all()
    assert second["se"][-1] == pytest.approx(first["se"][-1], rel=0.15 if is_drawn else 0.01)


@pytest.mark.parametrize("option", [{}, {"order": "name"}, {"order": "name", "join": "row"}])
def test_the_formulas_draw_as_listed_unless_told(option):
    drawn = {name: rx.mack(PAID).simulate(200, name=name).values for name in ("Z", "A")}
    grid = np.eye(2)[[0] * 7 + [1] * 3] * 0.8 + 0.1
    weights = [["Origin", *drawn], *([at, *row] for at, row in enumerate(grid.tolist(), 1))]
    written = "; ".join(f"{key}={value}" for key, value in option.items()) or None
    arrays = [each.tolist() for each in drawn.values()]
    tied = call("MODEL_TYING", weights, *arrays, None, None, None, written)
    assert (body(tied) == rx.blend(drawn, grid, **{"order": "listed"} | option).values).all()
