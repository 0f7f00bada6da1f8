"""Speed and memory beside chainladder-python: ``python -m benchmarks.speed``."""

import tempfile
import warnings
from functools import partial
from pathlib import Path
from typing import get_type_hints

import chainladder as cl
import numpy as np
import pandas as pd

import reservar_xl as rx
from benchmarks.common import (
    peak_megabytes,
    print_machine,
    print_table,
    python,
    side_by_side,
    square_triangle,
)
from reservar_xl.core.arrays import Floats
from reservar_xl.models.registry import MODELS, ModelData, ModelRun, find_model
from workbooks.published import TAYLOR_ASHE

SIMS = 10_000


def peer_triangle(values: Floats) -> cl.Triangle:
    rows, columns = np.nonzero(~np.isnan(values))
    first = 2025 - len(values)
    frame = pd.DataFrame(
        {"origin": first + rows, "year": first + rows + columns, "paid": values[rows, columns]}
    )
    return cl.Triangle(frame, origin="origin", development="year", columns="paid", cumulative=True)


def peer_bootstrap(triangle: cl.Triangle, sims: int = SIMS) -> tuple[Floats, Floats]:
    pseudo = cl.BootstrapODPSample(n_sims=sims, random_state=1).fit_transform(triangle)
    reserves = np.nan_to_num(cl.Chainladder().fit(pseudo).ibnr_.values[:, 0, :, 0])
    return reserves.mean(axis=0), reserves.sum(axis=1).std()


def peer_mack(triangle: cl.Triangle) -> object:
    fit = cl.MackChainladder().fit(
        cl.Development(sigma_interpolation="mack").fit_transform(triangle)
    )
    return fit.summary_, fit.total_mack_std_err_


def random_numbers(size: int) -> None:
    """What the plain algorithm draws: a residual per past cell and a gamma per future cell."""
    generator, past = np.random.default_rng(1), size * (size + 1) // 2
    for _ in range(10):
        generator.integers(past, size=(past, SIMS // 10))
        generator.standard_gamma(8.0, size=(past - size, SIMS // 10))


def milliseconds(seconds: float) -> str:
    return f"{seconds * 1000:,.{2 if seconds < 0.002 else 1 if seconds < 0.1 else 0}f} ms"


def against_the_peer() -> None:
    rows = []
    for title, values, rounds in (
        ("Taylor-Ashe", TAYLOR_ASHE, 11),
        ("40 x 40", square_triangle(40), 3),
    ):
        peer = peer_triangle(values)
        seconds = side_by_side(
            {
                "peer": partial(peer_bootstrap, peer),
                "noise": partial(random_numbers, len(values)),
                "odp": lambda values=values: rx.odp_bootstrap(values, SIMS).summary(),
            },
            rounds,
        )
        mack = side_by_side(
            {
                "peer": partial(peer_mack, peer),
                "ours": lambda values=values: rx.mack(values).summary(),
            },
            31,
        )
        for model, ours, theirs, noise in (
            (
                "ODP bootstrap",
                seconds["odp"],
                seconds["peer"],
                f"{seconds['odp'] / seconds['noise']:.2f}",
            ),
            ("Mack", mack["ours"], mack["peer"], ""),
        ):
            rows.append(
                [
                    f"{model}, {title}",
                    milliseconds(ours),
                    milliseconds(theirs),
                    f"{theirs / ours:.0f}",
                    noise,
                ]
            )
    headings = ["Job", "ReserVar XL", f"chainladder {cl.__version__}", "Times faster"]
    print_table([*headings, "Time over random numbers alone"], rows)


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
    for (size, sims), seconds in zip(cases, side_by_side(jobs, 3).values(), strict=True):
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
        "from benchmarks.speed import *; peer_bootstrap(peer_triangle(square_triangle(10)))"
    )
    rows.append(["10 x 10, chainladder", f"{SIMS:,}", "", "", f"{peer:.0f} MB"])
    print_table(["Triangle", "Simulations", "Time", "Per simulation and cell", "Peak memory"], rows)


def analytic_models() -> None:
    """Every model that gives a Fit, as a ratio to the peer's Mack too."""
    triangle = rx.Triangle(square_triangle(40))
    data = ModelData(triangle, premium=np.full(40, 1.4 * triangle.latest[0]))
    jobs = {"chainladder's Mack": partial(peer_mack, peer_triangle(triangle.values))}
    for spec in (find_model(name) for name in MODELS if MODELS[name] != "claims"):
        if issubclass(get_type_hints(spec.function)["return"], rx.Fit):
            options = {"loss_ratio": 0.7} if spec.needs("loss_ratio") else {}
            jobs[f"`{spec.name}`"] = ModelRun(spec.name, data, options).result
    jobs["`settlement_rate`, 10 x 10"] = partial(rx.settlement_rate, TAYLOR_ASHE)
    seconds = side_by_side(jobs, 3)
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
        seconds = side_by_side(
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


if __name__ == "__main__":
    warnings.simplefilter("ignore")  # the peer's
    print_machine()
    against_the_peer()
    growth()
    analytic_models()
    start_up()
