"""Each declared analysis gives the same figures at every door, and takes the same flags."""

import json
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import openpyxl
import pytest
import typer

import reservar_xl as rx
from reservar_xl.analyses import sources
from reservar_xl.analyses.registry import ANALYSES, Analysis
from reservar_xl.cli import app
from reservar_xl.cli.driver import command_of
from reservar_xl.reading.files import open_book
from reservar_xl.validation.calibration.experiment import DEFAULT_DATASETS
from reservar_xl.validation.diagnostics.subject import REFIT_SIMS
from tests.support.books import EXAMPLES, reservar
from tests.support.formulas import call
from tests.support.reading.claims import balances, simulated, write_csv

PAID = rx.read_triangle(EXAMPLES / "taylor_ashe.xlsx").values
CELLS = np.where(np.isnan(PAID), None, PAID).tolist()
COUNTS = {"reported_counts": (PAID**0.2 * 100).round(), "closed_counts": (PAID**0.45).round()}
COUNT_CELLS = [np.where(np.isnan(each), None, each).tolist() for each in COUNTS.values()]
LISTING = balances(simulated(5, 60))
LOSSES = [["Loss"], *([loss] for loss in np.random.default_rng(1).lognormal(8, 1, 60).tolist())]
SQUARE = [[100, 150, 165, 170], [200, 320, 340, 350], [300, 420, 480, 490], [90, 160, 170, 180]]
PREMIUMS = [[2021, 900], [2022, 1000], [2023, 1200]]
CHANGES = [["2021-07-01", 0.05], ["2023-01-01", -0.02]]
DRAWS = {"sims": 200, "seed": 2}
WRITTEN = "sims=200; seed=2"
LASSO = {"replications": 6, "folds": 4, "density": 15, "widen": 1.5}
LASSO_SET = "; ".join(f"{name}={value}" for name, value in LASSO.items())
MIXING = {"family": "lognormal", "mixing": "simulation", "amounts": 5000}
BOOTSTRAP = "paid.csv", "--model", "odp_bootstrap"


def column(table, heading):
    return [row[table[0].index(heading)] for row in table[1:]]


def record(path):
    return open_book(path).region("RV_Record")


class Case(NamedTuple):
    """A command's arguments, and the same figures from Python, its JSON and its formula."""

    arguments: tuple
    python: Callable
    printed: Callable
    formula: Callable | None = None


CASES = {
    "inspect": Case(
        ("paid.csv",),
        lambda: [each.chain_ladder for each in rx.inspect("paid.csv").triangles],
        lambda out: [each["chain_ladder"] for each in out["triangles"]],
    ),
    "triangles": Case(
        ("listing.csv",),
        lambda: rx.triangles("listing.csv").segments["Motor"].paid.values[0],
        lambda out: out["segments"]["Motor"]["paid"][0],
        lambda: call("TRIANGLES", LISTING, None, None, None, None, "segment=Motor")[1][1:],
    ),
    "change": Case(
        ("old.xlsx", "new.xlsx"),
        lambda: rx.change("old.xlsx", "new.xlsx").summary()["change_in_ultimate"].iloc[-1:],
        lambda out: [out["total"]["change_in_ultimate"]],
        lambda: call("CHANGE", record("old.xlsx"), record("new.xlsx"), "change_in_ultimate")[-1],
    ),
    "fit": Case(
        BOOTSTRAP,
        lambda: rx.odp_bootstrap(PAID, **DRAWS).summary()["se"],
        lambda out: [*out["se"], out["total_se"]],
        lambda: column(call("SUMMARY", "odp_bootstrap", CELLS, *[None] * 4, WRITTEN), "se"),
    ),
    "diagnose": Case(
        BOOTSTRAP,
        lambda: rx.diagnose(PAID, "odp_bootstrap", **DRAWS).summary()["p_value"],
        lambda out: [each["p_value"] for each in out["checks"]],
        lambda: column(
            call("DIAGNOSTICS", CELLS, "odp_bootstrap", None, None, None, WRITTEN), "p_value"
        ),
    ),
    "tails": Case(
        ("paid.csv",),
        lambda: rx.tails(PAID).summary()["tail"],
        lambda out: out["tail"],
        lambda: column(call("TAILS", CELLS), "tail"),
    ),
    "handling": Case(
        ("counted.csv",),
        lambda: rx.handling(PAID, **COUNTS).tables()["closure_rates"].columns["1"],
        lambda out: out["closure_rates"]["1"],
        lambda: column(call("HANDLING", CELLS, None, *COUNT_CELLS, None, "closure_rates"), "1"),
    ),
    # Neither Python nor the formula takes sims, so the command is given their number.
    "weights": Case(
        ("paid.csv",),
        lambda: rx.suggest_weights(PAID, seed=2).summary()["score"],
        lambda out: out["score"],
        lambda: column(call("WEIGHTS", CELLS, None, None, None, 2), "score"),
    ),
    "one-year": Case(
        BOOTSTRAP,
        lambda: rx.one_year(rx.odp_bootstrap(PAID, **DRAWS)).summary()["one_year_se"],
        lambda out: [*out["one_year_se"], out["total_one_year_se"]],
        lambda: column(
            call("ONE_YEAR", CELLS, "odp_bootstrap", None, None, None, WRITTEN), "one_year_se"
        ),
    ),
    "on-level": Case(
        ("premium.csv", "--changes", "changes.csv"),
        lambda: rx.on_level(dict(PREMIUMS), CHANGES).factors,
        lambda out: out["factor"],
        lambda: column(call("ON_LEVEL", PREMIUMS, CHANGES), "factor")[:-1],
    ),
    "ulae": Case(
        ("--set", "case_reserves=600; ibnr=300; paid_ulae=4, 6; paid=90, 110"),
        lambda: [rx.ulae(600, 300, paid_ulae=[4, 6], paid=[90, 110]).unpaid],
        lambda out: out["unpaid_ulae"],
        lambda: column(call("ULAE", 600, 300, None, "paid_ulae=4, 6; paid=90, 110"), "unpaid_ulae"),
    ),
    "lasso": Case(
        ("paid.csv", "--set", LASSO_SET, "--workers", 1),
        lambda: rx.lasso(PAID, **LASSO, **DRAWS).analysis.summary()["total_cv"],
        lambda out: out["total_cv"],
        lambda: column(call("LASSO", CELLS, None, f"{LASSO_SET}; {WRITTEN}"), "total_cv"),
    ),
    "severity": Case(
        ("losses.csv", "--set", "family=lognormal; mixing=simulation; amounts=5000"),
        lambda: [
            rx.fit_severity(np.ravel(LOSSES[1:]), **MIXING, **DRAWS).mixed.limited_average(5000)
        ],
        lambda out: [out["limited_average"]["5000"]["mixed"]],
        lambda: call(
            "SEVERITY_LAS",
            call("SEVERITY_FIT", LOSSES, "lognormal"),
            5000,
            "mixed",
            f"mixing=simulation; {WRITTEN}",
        )[0],
    ),
    "backtest": Case(
        ("square.csv", "--model", "mack", "--workers", 1),
        lambda: rx.backtest("square.csv", models="mack", workers=1, **DRAWS).summary()["crps"],
        lambda out: [each["crps"] for each in out["overall"].values()],
    ),
    "calibrate": Case(
        ("paid.csv", "--datasets", 20, "--workers", 1),
        lambda: rx.calibrate(PAID, datasets=20, workers=1, **DRAWS).summary()["above"],
        lambda out: out["above"],
    ),
}
SLOW = ("change", "diagnose", "weights", "lasso", "severity", "backtest", "calibrate")
EACH = [pytest.param(name, marks=[pytest.mark.slow] * (name in SLOW)) for name in ANALYSES]
SIMULATING = [name for name, each in ANALYSES.items() if each.simulates]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = [[2001 + at, *row] for at, row in enumerate(CELLS)]
    write_csv(tmp_path / "paid.csv", [["Paid", *range(12, 121, 12)], *rows])
    write_csv(tmp_path / "listing.csv", LISTING)
    counted = [
        [2001 + at[0], at[1] + 1, *(each[tuple(at)] for each in (PAID, *COUNTS.values()))]
        for at in np.argwhere(np.isfinite(PAID))
    ]
    write_csv(tmp_path / "counted.csv", [["origin", "lag", "paid", *COUNTS], *counted])
    write_csv(tmp_path / "premium.csv", [["Year", "Premium"], *PREMIUMS])
    write_csv(tmp_path / "changes.csv", [["Date", "Change"], *CHANGES])
    write_csv(tmp_path / "losses.csv", LOSSES)
    long = [[2001 + at, age + 1, paid] for (at, age), paid in np.ndenumerate(SQUARE)]
    write_csv(tmp_path / "square.csv", [["origin", "lag", "paid"], *long])


def figures(values):
    return np.array(list(values), dtype=float)


def succeeded(capsys, *arguments):
    status, out, error = reservar(capsys, *arguments)
    assert not status, error
    return out


@pytest.mark.parametrize("name", EACH)
def test_every_door_gives_the_same_figures(name, capsys):
    analysis, case = ANALYSES[name], CASES[name]
    for seed, book in enumerate(case.arguments if name == "change" else ()):
        quick = f"sims=200; seed={seed}; diagnostics=no"
        succeeded(capsys, "run", EXAMPLES / "taylor_ashe.xlsx", "-o", book, "--set", quick)
    expected = figures(case.python())
    assert np.nansum(np.abs(expected)) > 0
    same = pytest.approx(expected, nan_ok=True)

    sims = REFIT_SIMS if name == "weights" else DRAWS["sims"]
    flags = ("--sims", sims, "--seed", 2) * analysis.simulates
    written = ("--set", f"sims={sims}; seed=2") * analysis.simulates
    output = ("-o", "out.xlsx") * bool(analysis.sheet)
    for spelling in {flags, written}:
        out = succeeded(capsys, name, *case.arguments, *spelling, "--json", *output)
        assert figures(case.printed(json.loads(out))) == same
    if case.formula:
        assert figures(case.formula()) == same
    if output:
        cells = (cell for sheet in openpyxl.load_workbook("out.xlsx") for cell in sheet.values)
        numbers = figures(v for row in cells for v in row if isinstance(v, int | float))
        assert all(np.isclose(numbers, each).any() for each in expected[~np.isnan(expected)])
    text = succeeded(capsys, name, *case.arguments, *flags, *output)
    assert text.endswith("Results: out.xlsx\n") == bool(output)


@pytest.mark.parametrize("name", ["run", *SIMULATING])
def test_every_command_that_simulates_takes_the_five_flags(name, capsys):
    command = typer.main.get_command(app).commands[name]
    assert {"--sims", "--seed", "--set", "--json", "-o"} <= {
        flag for each in command.params for flag in each.opts
    }
    for flag in ("sims", "seed"):
        status, out, error = reservar(capsys, name, "paid.csv", f"--{flag}=200", f"--set={flag}=3")
        assert (status, out) == (2, "")
        assert f"--{flag} 200 and --set {flag}=3 disagree" in error


@pytest.mark.parametrize("name", SIMULATING)
def test_the_output_never_replaces_the_input(name, tmp_path, capsys):
    source = EXAMPLES / ("severity.xlsx" if name == "severity" else "taylor_ashe.xlsx")
    (book := tmp_path / "book.xlsx").write_bytes(source.read_bytes())
    status, _, error = reservar(capsys, name, "book.xlsx", "-o", book)
    assert (status, "would replace" in error) == (2, True)
    assert book.read_bytes() == source.read_bytes()


def test_the_output_never_replaces_a_second_input(tmp_path, capsys):
    (book := tmp_path / "book.xlsx").write_bytes((EXAMPLES / "taylor_ashe.xlsx").read_bytes())
    status, _, error = reservar(capsys, "fit", "paid.csv", "--paid", book, "-o", book)
    assert (status, "would replace" in error) == (2, True)


def test_one_declaration_makes_a_whole_command(capsys):
    bare = Analysis(
        "bare", "", sources.one_model, "measures.one_year.api:one_year_of_run", sheet="RV Bare"
    )
    own = typer.Typer()
    own.command()(command_of(bare))
    own(["paid.csv", "-o", "out.xlsx"], standalone_mode=False)
    assert "18,680,856" in capsys.readouterr().out  # Mack (1993)
    rows = {row[0]: row[1] for row in openpyxl.load_workbook("out.xlsx")["RV Bare"].values}
    assert rows["Total"] == pytest.approx(18_680_856, abs=1)
    own(["paid.csv", "--json"], standalone_mode=False)
    assert json.loads(capsys.readouterr().out)["total_reserve"] == pytest.approx(rows["Total"])


@pytest.mark.slow
def test_the_corner_of_a_formula_counts_the_warnings():
    assert "warning" in call("LASSO", CELLS, None, LASSO_SET)[0][0]  # six replications are few


def test_the_names_of_formulas_serve_at_the_other_doors(capsys):
    assert (rx.diagnostics, rx.discount) == (rx.diagnose, rx.value)
    assert succeeded(capsys, "summary", "paid.csv") == succeeded(capsys, "fit", "paid.csv")


def test_the_help_gives_the_true_number_of_data_sets(capsys):
    assert f"{DEFAULT_DATASETS}]" in succeeded(capsys, "calibrate", "--help")
