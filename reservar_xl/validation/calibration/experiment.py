"""The calibration experiment of England and Cairns (2009).

Generate data sets whose future is known, run a model on the past of each, and record the
percentile of its distribution at which the true total falls. Those should be uniform.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

import numpy as np

from reservar_xl.core.arrays import Floats, sealed
from reservar_xl.core.errors import InputError, ModelError, ReservarError
from reservar_xl.core.options import checked_options, choice, shown, whole, words
from reservar_xl.core.parallel.runner import Progress, Runner
from reservar_xl.core.streams import DEFAULT_SEED, DEFAULT_SIMS, check_seed, check_sims, stream
from reservar_xl.core.triangle import TriangleLike, as_triangle
from reservar_xl.models.registry import ModelData, ModelRun, find_model
from reservar_xl.validation.calibration.generators import GENERATORS, Draw, GeneratorSpec
from reservar_xl.validation.calibration.result import Calibration
from reservar_xl.validation.scores import outcome_percentile

DEFAULT_DATASETS = 2000
_DATASETS = replace(
    whole("The number of data sets to generate.", 2, 1_000_000), default=DEFAULT_DATASETS
)
GeneratorName = Literal["odp", "mack", "algorithm_a", "algorithm_b"]
_GENERATOR = replace(
    choice("The process that generates the data sets.", *words(GeneratorName)), default="odp"
)


def calibrate(
    triangle: TriangleLike | None = None,
    generator: GeneratorName = "odp",
    model: str | None = None,
    *,
    parameters: Mapping[str, object] | None = None,
    options: Mapping[str, object] | None = None,
    datasets: int = DEFAULT_DATASETS,
    sims: int = DEFAULT_SIMS,
    seed: int = DEFAULT_SEED,
    workers: int | None = None,
    scheduler: str | None = None,
    checkpoint: str | Path | None = None,
    progress: Progress | None = None,
) -> Calibration:
    """Where the truth falls in a model's distribution, over many generated data sets.

    Parameters:
        generator: What makes the data sets. "odp" and "mack" are fitted to ``triangle``.
        model: The name of the model to test; by default the generator's own.
        parameters: The generator's parameters.
        options: The model's options.
        datasets: How many data sets to generate.

    >>> result = calibrate(generator="algorithm_b", datasets=20, sims=100, workers=1)
    >>> result.answered
    20
    """
    runner = Runner(workers, scheduler, checkpoint, progress)
    generator, source = find_generator(generator)
    spec = find_model(model or source.model)
    data = [] if triangle is None else [as_triangle(triangle)]
    if source.fitted != bool(data):
        need = (
            "is fitted to a triangle. Give one" if source.fitted else "takes no triangle. Omit it"
        )
        raise InputError(f"The generator '{generator}' {need}.")
    if source.gives_ratios and "link_ratios" not in spec.arguments:
        raise InputError(
            f"The generator '{generator}' gives link ratios apart from their weights, which the "
            f"model {spec.name} cannot take. Use {source.model}, or another generator."
        )
    parameters = checked_options(source.options, parameters or {})
    options = checked_options(spec.options, options or {})
    datasets = _DATASETS.read("datasets", datasets)
    run = ModelRun(spec.name, ModelData(), options, check_sims(sims), check_seed(seed))
    settings = {
        "generator": generator,
        "parameters": parameters,
        "model": spec.name,
        "options": options,
        "datasets": datasets,
        "sims": run.sims,
        "seed": run.seed,
    }
    trial = _DataSetTrial(source.function(*data, **parameters), run)
    records = runner.run(trial, datasets, {"calibration": settings, "triangle": data})
    return _collected(records, settings, [line for each in data for line in each.warnings])


def find_generator(name: object) -> tuple[GeneratorName, GeneratorSpec]:
    """A generator's declared name, and the generator."""
    key = _GENERATOR.read("generator", name)
    return key, GENERATORS[key]


@dataclass(frozen=True, eq=False)
class _Past(ModelData):
    link_ratios: Floats | None = None


@dataclass(frozen=True, eq=False)
class _DataSetTrial:
    """One data set: its percentile and the model's first warning, or NaN and the refusal."""

    draw: Draw
    run: ModelRun

    def __call__(self, number: int) -> tuple[float, str]:
        try:
            data = self.draw(stream(self.run.seed, "calibration data", number))
            past = _Past(data.triangle, link_ratios=data.link_ratios)
            result = replace(self.run, data=past, name=f"calibration {number}").simulations()
        except ReservarError as error:
            return np.nan, str(error)
        outcome = data.outcome.sum()
        if result.basis == "ultimate":
            outcome += data.triangle.latest.sum()
        return outcome_percentile(result.total, outcome), next(iter(result.warnings), "")


def _collected(records: list[Any], settings: dict[str, Any], warnings: list[str]) -> Calibration:
    percentiles = sealed(np.array([percentile for percentile, _ in records]))
    said = {number: text for number, (_, text) in enumerate(records, 1) if text}
    refusals = {number: text for number, text in said.items() if np.isnan(percentiles[number - 1])}
    doubted = {number: text for number, text in said.items() if number not in refusals}
    if len(refusals) == len(records):
        raise ModelError(f"The model {settings['model']} refused every data set. {refusals[1]}")
    for messages, verb, effect in (
        (refusals, "refused", "The results are for the other data sets only, and may flatter it."),
        (doubted, "warned of", "They are counted like the rest."),
    ):
        if messages:
            number, text = next(iter(messages.items()))
            warnings.append(
                f"The model {verb} {len(messages):,} of the {len(records):,} data sets. {effect} "
                f"The first, number {number:,}: {text}"
            )
    if shown(settings["options"].get("tail")) not in ("", "1"):
        warnings.append("The model has a tail, and the true outcomes stop at the last age.")
    return Calibration(percentiles, refusals, settings, tuple(warnings))
