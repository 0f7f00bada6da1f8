"""England and Cairns' experiments, as a Markdown table: ``python -m benchmarks.calibration``."""

import math
import os
import time
from pathlib import Path
from typing import Annotated, NamedTuple

import typer

import reservar_xl as rx
from reservar_xl.cli.long_runs import HERE, Scheduler, Workers, long_run
from reservar_xl.validation.calibration.experiment import find_generator
from reservar_xl.validation.uniformity import sampling_error
from workbooks.published import TAYLOR_ASHE

SLIDES_DATASETS = 30_000
SLIDES_SIMS = 10_000


class Experiment(NamedTuple):
    """``slides`` is their share above the 99th percentile, where the experiment is the same."""

    generator: str
    parameters: dict[str, str]
    options: dict[str, str]
    slides: float | None = None


def _pair(generator: str, shared: dict[str, str], *slides: float) -> dict[str, Experiment]:
    """A generator and its own bootstrap, with each kind of pseudo-data."""
    return {
        "-".join([generator, *shared.values(), kind]): Experiment(
            generator, shared, shared | {"pseudo_data": kind}, share
        )
        for kind, share in zip(("residuals", "parametric"), slides, strict=True)
    }


EXPERIMENTS = {
    **_pair("odp", {"scale": "constant"}, 0.0154, 0.0125),
    **_pair("odp", {"scale": "age"}, 0.0137, 0.0106),
    **_pair("mack", {"distribution": "normal"}, 0.0146, 0.0150),
    **_pair("mack", {"distribution": "gamma"}, 0.0157, 0.0165),
    "algorithm-a": Experiment("algorithm_a", {}, {}),
    "algorithm-b": Experiment("algorithm_b", {}, {}),
}


def run(experiment: Experiment, **settings):
    fitted = find_generator(experiment.generator)[1].fitted
    return rx.calibrate(
        TAYLOR_ASHE if fitted else None,
        experiment.generator,
        parameters=experiment.parameters,
        options=experiment.options,
        **settings,
    )


def difference(result, slides: float) -> float:
    """Ours less the slides', in the standard error that it has if both share one true rate."""
    counts = result.answered, SLIDES_DATASETS
    pooled = (result.above() * counts[0] + slides * counts[1]) / sum(counts)
    return (result.above() - slides) / math.hypot(*(sampling_error(pooled, n) for n in counts))


def row(name: str, **settings) -> list[str]:
    experiment, seen = EXPERIMENTS[name], []
    wall, cpu = time.perf_counter(), sum(os.times()[:4])
    with long_run(f"data sets of {name}") as show:
        result = run(experiment, progress=lambda *at: (seen.append(at[0]), show(*at)), **settings)
    wall, cpu = time.perf_counter() - wall, sum(os.times()[:4]) - cpu
    theirs = ["", ""]
    if slides := experiment.slides:
        error = sampling_error(slides, SLIDES_DATASETS)
        theirs = [f"{slides:.2%} ± {error:.2%}", f"{difference(result, slides):+.1f}"]
    # Only this computer's finished child processes are timed, and not on Windows.
    timed = os.name != "nt" and not settings["scheduler"]
    return [
        name,
        f"{result.above():.2%} ± {result.sampling_error():.2%}",
        *theirs,
        f"{result.ks_distance:.1%}",
        f"{len(result.refusals):,}",
        f"{wall:,.0f}" + (f" (resumed at {seen[0]:,})" if seen[0] else ""),
        f"{cpu:,.0f}" if timed else "",
    ]


def main(
    names: Annotated[list[str] | None, typer.Argument(help=", ".join(EXPERIMENTS))] = None,
    datasets: int = SLIDES_DATASETS,
    sims: int = SLIDES_SIMS,
    seed: int = 1,
    workers: Workers = None,
    scheduler: Scheduler = None,
    folder: Annotated[Path, typer.Option(help="Where checkpoints are kept.")] = HERE,
) -> None:
    """Run the experiments, all by default. Delete their checkpoints to start afresh."""
    if unknown := set(names or ()) - set(EXPERIMENTS):
        raise typer.BadParameter(f"{', '.join(unknown)}. Choose from: {', '.join(EXPERIMENTS)}.")
    folder.mkdir(parents=True, exist_ok=True)
    settings = {"datasets": datasets, "sims": sims, "seed": seed}
    suffix = "-".join(map(str, settings.values())) + ".checkpoint"
    settings |= {"workers": workers, "scheduler": scheduler}
    print("| Experiment | Ours | Slides | Difference, in errors | KS | Refused | Wall s | CPU s |")
    print("| --- |" + " ---: |" * 7)
    for name in names or EXPERIMENTS:
        cells = row(name, checkpoint=folder / f"{name}-{suffix}", **settings)
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    typer.run(main)
