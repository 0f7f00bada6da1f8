"""A formula that would hold Excel for over a minute is refused before any of its work is done."""

import time
from dataclasses import replace

import pytest

from benchmarks.common import square_triangle
from reservar_xl.core.errors import InputError
from reservar_xl.excel import udfs
from reservar_xl.excel.formulas import evaluate as evaluating
from reservar_xl.excel.formulas import patience
from reservar_xl.excel.formulas.catalogue import FORMULAS
from reservar_xl.excel.formulas.functions import severity
from reservar_xl.models.registry import ModelRun
from reservar_xl.reading.region import Region


class BegunError(Exception):
    pass


def square(size):
    return [[None if v != v else v for v in row] for row in square_triangle(size).tolist()]


SMALL, LARGE = square(10), square(40)
MIXED = "parameters=8, 1.5; se=0.1, 0.1; mixing=simulation; sims=1000000"
AMOUNTS = [[1000.0 * at] for at in range(1, 2001)]


@pytest.fixture
def call(monkeypatch):
    """Calls a formula whose slow work, if it is reached, raises BegunError."""

    def begin(*_, **__):
        raise BegunError

    monkeypatch.setattr(ModelRun, "result", begin)
    monkeypatch.setattr(severity, "fit_severity", begin)
    monkeypatch.setattr(severity.exhibits, "by_amount", begin)
    monkeypatch.setattr(severity.exhibits, "layers", begin)

    def calling(name, **given):
        formula = FORMULAS[f"RESERVAR_{name}"]
        values = [given.get(each.name) for each in formula.arguments]
        cells = [v and Region.of(v if isinstance(v, list) else [[v]]) for v in values]
        return evaluating.evaluate(formula.name, cells)

    return calling


@pytest.mark.slow_after(5)
@pytest.mark.parametrize(
    ("name", "quick", "slow", "cure"),
    [
        ("LASSO", {"triangle": SMALL}, {"triangle": LARGE}, "reservar lasso"),
        ("SUMMARY", {"model": "lasso", "triangle": SMALL}, {"triangle": LARGE}, "press Run"),
        ("SUMMARY", {"model": "odp_mcmc", "triangle": SMALL}, {"options": "warmup=1e6"}, "steps"),
        ("WARNINGS", {"model": "mack_mcmc", "triangle": LARGE}, {"options": "steps=1e6"}, "steps"),
        (
            "SIMULATE",
            {"model": "settlement_rate", "triangle": SMALL},
            {"options": "steps=1e5"},
            "Run",
        ),
        ("BOOTSTRAP", {"triangle": square(100)}, {"sims": 1e6, "options": "cash_flows=yes"}, "Run"),
        (
            "CASH_FLOWS",
            {"model": "odp_bootstrap", "triangle": LARGE},
            {"options": "sims=1e6"},
            "Run",
        ),
        ("ONE_YEAR", {"model": "odp_bootstrap", "triangle": LARGE}, {"options": "sims=1e6"}, "Run"),
        ("DIAGNOSTICS", {"triangle": SMALL}, {"model": "lasso"}, "Press Diagnostics"),
        ("CORRELATIONS", {"triangle1": SMALL, "triangle2": SMALL}, {"model": "lasso"}, "Run"),
        (
            "WEIGHTS",
            {"paid": square(120), "incurred": square(120)},
            {"paid": square(240), "incurred": square(240)},
            "Suggest weights",
        ),
        ("SEVERITY_FIT", {"claims": AMOUNTS}, {"claims": AMOUNTS * 200}, "Fit claims"),
        (
            "SEVERITY_LAS",
            {"distribution": "lognormal", "limits": 1e6, "options": MIXED},
            {"limits": AMOUNTS},
            "fewer amounts",
        ),
        (
            "SEVERITY_LAYER",
            {"distribution": "lognormal", "attachments": 1e6, "options": MIXED},
            {"attachments": AMOUNTS},
            "fewer amounts",
        ),
    ],
)
def test_slow_work_is_refused_with_a_cure_and_usual_work_begins(call, name, quick, slow, cure):
    with pytest.raises(InputError, match=f"would hold Excel for .*minute.*{cure}"):
        call(name, **quick | slow)
    with pytest.raises(BegunError):
        call(name, **quick)


def test_millions_of_cells_are_refused_unread():
    cells = ((1.0,) * 42,) * 1_000_000
    assert "fewer cells" in udfs._reply("RESERVAR_DESCRIBE", ("Sims", 1, 1, cells))


def test_work_that_outruns_its_estimate_is_stopped_and_not_tried_again(monkeypatch):
    tried = []

    def endless(*_):
        tried.append(1)
        for _ in range(3000):
            try:  # noqa: SIM105 - a model's own handlers must not swallow the stop
                time.sleep(0.01)
            except Exception:
                pass
        return [["finished"]]

    formula = replace(FORMULAS["RESERVAR_MACK"], arguments=(), function=endless)
    monkeypatch.setattr(evaluating, "FORMULAS", {"ENDLESS": formula})
    monkeypatch.setattr(patience, "LONGEST", 0.5)
    monkeypatch.setattr(patience, "_stopped_until", {})
    for _ in range(2):
        assert "was stopped" in udfs._reply("ENDLESS", ())
    assert len(tried) == 1


def test_the_clock_of_work_that_has_ended_stops_nothing_later():
    with patience.at_most(0.3, b"quick"):
        pass
    time.sleep(0.5)
    assert b"quick" not in patience._stopped_until
