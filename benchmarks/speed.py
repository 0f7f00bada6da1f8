"""Speed and memory, beside prospicio and chainladder-python.

``python -m benchmarks.speed`` runs every section, and ``python -m benchmarks.speed prospicio`` one.
"""

import argparse
import tempfile
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any, get_type_hints

import numpy as np

import reservar_xl as rx
from benchmarks.books import claims
from benchmarks.common import (
    in_turns,
    peak_megabytes,
    print_machine,
    print_table,
    python,
    square_triangle,
)
from reservar_xl.core.arrays import Floats
from reservar_xl.estimation.bootstrap.engine import resample
from reservar_xl.models.registry import MODELS, ModelData, ModelRun, find_model
from workbooks.published import TAYLOR_ASHE

SIMS = 10_000
SIDES = "ReserVar XL", "prospicio"

Job = Callable[[], Any]


def milliseconds(seconds: float) -> str:
    return f"{seconds * 1000:,.{2 if seconds < 0.002 else 1 if seconds < 0.1 else 0}f} ms"


def cpu_seconds(jobs: dict[str, Job], rounds: int) -> dict[str, float]:
    return {name: each.cpu for name, each in in_turns(jobs, rounds).items()}


def long_form(values: Floats) -> tuple[list[int], list[int], list[float]]:
    """Each cell's origin, age and amount, which is what prospicio makes a triangle from."""
    rows, columns = np.nonzero(~np.isnan(values))
    origins, ages = 2025 - len(values) + rows, 12 * (columns + 1)
    return origins.tolist(), ages.tolist(), values[rows, columns].tolist()


def bootstraps_beside_prospicio() -> None:
    """Each side goes from its own triangle to the simulations by origin, with gamma errors."""
    import prospicio.reserving as peer

    models = {
        "ODP": (rx.odp_bootstrap, peer.OdpBootstrap(SIMS, 1)),
        "Mack": (rx.mack_bootstrap, peer.MackBootstrap(SIMS, 1, sigma_interpolation="mack")),
    }
    rows = []
    for title, values, rounds in (
        ("Taylor-Ashe", TAYLOR_ASHE, 15),
        ("40 x 40", square_triangle(40), 3),
    ):
        own, theirs = rx.Triangle(values), peer.Triangle.from_long(*long_form(values))
        for name, (model, rival) in models.items():
            jobs = partial(model, own, SIMS), partial(rival.fit, theirs, "values")
            errors = jobs[0]().total.std() / jobs[1]().totals_frame()["std_dev"].item()
            rows.append([f"{name}, {title}", *compared(*jobs, rounds, lead=True), f"{errors:.2f}"])
    ratios = ["Theirs over ours", "The same, elapsed", "Our error over theirs"]
    print_table(["Bootstrap", *SIDES, *ratios], rows)


def fits_beside_prospicio() -> None:
    import prospicio.reserving as peer

    values, rival = square_triangle(40), peer.Mack(sigma_interpolation="mack")
    own, cells = rx.Triangle(values), long_form(values)
    theirs = peer.Triangle.from_long(*cells)

    def our_errors(triangle: Any) -> list[float]:
        fit = rx.mack(triangle)
        return [*fit.se.tolist(), fit.total_se]

    def their_errors(triangle: Any) -> list[float]:
        fit = rival.fit(triangle, "values")
        return [*fit.standard_error, fit.total_standard_error]

    np.testing.assert_allclose(our_errors(own), their_errors(theirs), rtol=1e-9)
    book = claims(10)
    paid = peer.Triangle.from_long(*long_form(book[0]))
    pairs: dict[str, tuple[Job, Job]] = {
        "Mack, from a triangle to the errors": (
            partial(our_errors, own),
            partial(their_errors, theirs),
        ),
        "Mack, from bare numbers to the errors": (
            partial(our_errors, values),
            lambda: their_errors(peer.Triangle.from_long(*cells)),
        ),
        "Mack, from bare numbers to a DataFrame": (
            lambda: rx.mack(values).summary(),
            lambda: rival.fit(peer.Triangle.from_long(*cells), "values").to_frame(),
        ),
        "The default study, beside one ODP bootstrap": (
            partial(rx.recommended, *book, SIMS),
            partial(peer.OdpBootstrap(SIMS, 1).fit, paid, "values"),
        ),
    }
    rows = [[title, *compared(*jobs, 15, lead=False)] for title, jobs in pairs.items()]
    print_table(["Job", *SIDES, "Ours over theirs", "The same, elapsed"], rows)


def compared(ours: Job, theirs: Job, rounds: int, *, lead: bool) -> list[str]:
    """Both processor times, and the ratio by each clock: with ``lead``, theirs over ours."""
    own, other = in_turns({"ours": ours, "theirs": theirs}, rounds).values()
    above, below = (other, own) if lead else (own, other)
    ratios = above.cpu / below.cpu, above.elapsed / below.elapsed
    return [milliseconds(own.cpu), milliseconds(other.cpu), *(f"{each:.1f}" for each in ratios)]


def beside_prospicio() -> None:
    print(f"prospicio {version('prospicio')}\n")
    bootstraps_beside_prospicio()
    fits_beside_prospicio()


def chainladder_triangle(values: Floats) -> Any:
    import chainladder as cl
    import pandas as pd

    frame = pd.DataFrame(dict(zip(("origin", "age", "paid"), long_form(values), strict=True)))
    frame["year"] = frame["origin"] + frame["age"] // 12 - 1
    return cl.Triangle(frame, origin="origin", development="year", columns="paid", cumulative=True)


def chainladder_bootstrap(triangle: Any) -> tuple[Floats, Floats]:
    import chainladder as cl

    pseudo = cl.BootstrapODPSample(n_sims=SIMS, random_state=1).fit_transform(triangle)
    reserves = np.nan_to_num(cl.Chainladder().fit(pseudo).ibnr_.values[:, 0, :, 0])
    return reserves.mean(axis=0), reserves.sum(axis=1).std()


def chainladder_mack(triangle: Any) -> object:
    import chainladder as cl

    fit = cl.MackChainladder().fit(
        cl.Development(sigma_interpolation="mack").fit_transform(triangle)
    )
    return fit.summary_, fit.total_mack_std_err_


def summary(model: Callable[[Floats], Any], values: Floats) -> object:
    return model(values).summary()


def beside_chainladder() -> None:
    rows = []
    for title, values, rounds in (
        ("Taylor-Ashe", TAYLOR_ASHE, 5),
        ("40 x 40", square_triangle(40), 1),
    ):
        peer = chainladder_triangle(values)
        for name, model, rival, turns in (
            ("ODP bootstrap", partial(rx.odp_bootstrap, sims=SIMS), chainladder_bootstrap, rounds),
            ("Mack", rx.mack, chainladder_mack, 11),
        ):
            jobs = {"ours": partial(summary, model, values), "theirs": partial(rival, peer)}
            ours, theirs = cpu_seconds(jobs, turns).values()
            times = milliseconds(ours), milliseconds(theirs), f"{theirs / ours:.0f}"
            rows.append([f"{name}, {title}", *times])
    headings = ["Job", "ReserVar XL", f"chainladder {version('chainladder')}", "Theirs over ours"]
    print_table(headings, rows)


def random_numbers() -> None:
    """Mack's bootstrap beside its own draws: a residual a link ratio, and a gamma a future cell."""
    generator, triangle = np.random.Generator(np.random.SFC64(1)), rx.Triangle(TAYLOR_ASHE)
    shapes = generator.uniform(50, 5000, (5, SIMS // 2))
    turns = range(int(triangle.future.sum()) * SIMS // shapes.size)
    seconds = cpu_seconds(
        {
            "The whole bootstrap": partial(rx.mack_bootstrap, triangle, SIMS),
            "Its gammas alone": lambda: [generator.standard_gamma(shapes).size for _ in turns],
            "Its picks of residuals alone": lambda: [
                resample(shapes[0, :44], shapes.shape, generator).size for _ in turns
            ],
        },
        15,
    )
    whole = next(iter(seconds.values()))
    rows = [[name, milliseconds(each), f"{each / whole:.0%}"] for name, each in seconds.items()]
    print_table(["Mack's bootstrap, Taylor-Ashe", "Time", "Share"], rows)


def growth() -> None:
    cases = [
        (10, 10_000),
        (10, 100_000),
        (10, 1_000_000),
        (40, 10_000),
        (40, 100_000),
        (120, 10_000),
    ]
    jobs = {
        f"{case}": partial(rx.odp_bootstrap, square_triangle(case[0]), case[1]) for case in cases
    }
    rows = []
    for (size, sims), seconds in zip(cases, cpu_seconds(jobs, 3).values(), strict=True):
        memory = peak_megabytes(
            "import reservar_xl as rx; from benchmarks.common import square_triangle; "
            f"rx.odp_bootstrap(square_triangle({size}), {sims}).summary()"
        )
        each = seconds / (sims * size**2) * 1e9
        rows.append(
            [
                f"{size} x {size}",
                f"{sims:,}",
                milliseconds(seconds),
                f"{each:.1f} ns",
                f"{memory:.0f} MB",
            ]
        )
    peer = peak_megabytes(
        "from benchmarks.speed import *; "
        "chainladder_bootstrap(chainladder_triangle(square_triangle(10)))"
    )
    rows.append(["10 x 10, chainladder", f"{SIMS:,}", "", "", f"{peer:.0f} MB"])
    print_table(["Triangle", "Simulations", "Time", "Per simulation and cell", "Peak memory"], rows)


def default_growth() -> None:
    """The default study on books of each size, which are monthly from 60 origins."""
    sizes = 10, 40, 120, 240
    seconds = cpu_seconds({f"{n}": partial(rx.recommended, *book_of(n), SIMS) for n in sizes}, 3)
    rows = []
    for size, each in zip(sizes, seconds.values(), strict=True):
        memory = peak_megabytes(f"from benchmarks.speed import *; rx.recommended(*book_of({size}))")
        per_value = f"{each / (SIMS * size) * 1e9:,.0f} ns"
        rows.append([f"{size} x {size}", milliseconds(each), per_value, f"{memory:.0f} MB"])
    print_table(["Triangles", "Time", "Per simulation and origin", "Peak memory"], rows)


def book_of(size: int) -> tuple[rx.Triangle, rx.Triangle, Floats]:
    paid, incurred, premium = claims(size)
    months = 1 if size >= 60 else 12
    return (
        rx.Triangle(paid, origin_months=months),
        rx.Triangle(incurred, kind="incurred", origin_months=months),
        premium,
    )


def analytic_models() -> None:
    """Every model that gives a Fit, as a ratio to the peer's Mack too."""
    paid, incurred, premium = book_of(40)
    data = ModelData(paid, paid, incurred, premium=premium)
    jobs = {"chainladder's Mack": partial(chainladder_mack, chainladder_triangle(paid.values))}
    for spec in (find_model(name) for name in MODELS if MODELS[name] not in ("claims", "counts")):
        if issubclass(get_type_hints(spec.function)["return"], rx.Fit):
            options = {"loss_ratio": 0.7} if spec.needs("loss_ratio") else {}
            own = replace(data, triangle=incurred) if spec.name == "incurred_trend" else data
            jobs[f"`{spec.name}`"] = ModelRun(spec.name, own, options).result
    jobs["`settlement_rate`, 10 x 10"] = partial(rx.settlement_rate, TAYLOR_ASHE)
    seconds = cpu_seconds(jobs, 3)
    peer = next(iter(seconds.values()))
    rows = [[name, milliseconds(each), f"{each / peer:.2f}"] for name, each in seconds.items()]
    print_table(["40 x 40", "Time", "Ratio"], rows)


def start_up() -> None:
    with tempfile.TemporaryDirectory() as folder:
        results = str(Path(folder) / "results.xlsx")
        first_call = (
            "import reservar_xl.excel.udfs as u; "
            "u.answer('RESERVAR_MACK', '', 0, 0, ((1., 2., 3.), (2., 5., None), (4., None, None)))"
        )
        seconds = cpu_seconds(
            {
                "Importing pandas and xlwings": partial(python, "-c", "import pandas, xlwings"),
                "`reservar run study.xlsx`": partial(
                    python, "-m", "reservar_xl", "run", "workbooks/study.xlsx", "-o", results
                ),
                "The first formula call": partial(python, "-c", first_call),
            },
            5,
        )
    imports = next(iter(seconds.values()))
    rows = [[name, f"{each:.2f} s", f"{each / imports:.1f}"] for name, each in seconds.items()]
    print_table(["In a new process", "Time", "Ratio"], rows)


SECTIONS = {
    "prospicio": beside_prospicio,
    "draws": random_numbers,
    "chainladder": beside_chainladder,
    "growth": growth,
    "default": default_growth,
    "models": analytic_models,
    "start-up": start_up,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("section", nargs="?", choices=list(SECTIONS), help="by default, all")
    asked = parser.parse_args().section
    warnings.simplefilter("ignore")  # chainladder's
    print_machine()
    for section in [asked] if asked else SECTIONS:
        SECTIONS[section]()
