"""The default study: the one set of models and weights behind ``recommended`` and New study.

Three views that err in different ways. The settlement-rate model allows for claims being paid
faster or slower than before, the paid chain ladder assumes that they are not, and the incurred
model does not depend on it. docs/default-study.md gives the evidence.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from reservar_xl.blending.blend import blend
from reservar_xl.blending.result import Blend
from reservar_xl.core.arrays import per_origin
from reservar_xl.core.errors import ModelError, located
from reservar_xl.core.options import shown
from reservar_xl.core.simulations import Simulations
from reservar_xl.core.streams import DEFAULT_SEED, DEFAULT_SIMS
from reservar_xl.core.triangle import Triangle, as_triangle
from reservar_xl.models.registry import ModelData, ModelRun
from reservar_xl.study.plan import StudyPlan

SETTLEMENT_WEIGHT = 0.56

Weighted = dict[str, tuple[ModelRun, float]]


def default_runs(
    paid: Triangle | ArrayLike,
    incurred: Triangle | ArrayLike | None = None,
    premium: ArrayLike | None = None,
    sims: int = DEFAULT_SIMS,
    seed: int = DEFAULT_SEED,
) -> Weighted:
    """The default models for these data, each with its weight."""
    paid = as_triangle(paid)
    premiums = None if premium is None else per_origin(premium, paid.origins, "the premium")
    data = ModelData(paid, paid=paid, premium=premiums)
    others = {"Paid Mack": ModelRun("mack", data)}
    if incurred is not None:
        data = replace(data, triangle=as_triangle(incurred).but(kind="incurred"))
        if premiums is None or (premiums <= 0).any():
            others["Incurred Mack"] = ModelRun("mack", data)
        else:
            others["Incurred Cape Cod"] = ModelRun(
                "mack_bootstrap", data, {"projection": "cape_cod"}
            )
    share = round((1 - SETTLEMENT_WEIGHT) / len(others), 12)
    runs = {
        "Settlement rate": (
            ModelRun("settlement_rate", others["Paid Mack"].data),
            SETTLEMENT_WEIGHT,
        )
    }
    runs |= {name: (run, share) for name, run in others.items()}
    return {
        name: (replace(run, sims=sims, seed=seed, name=name), weight)
        for name, (run, weight) in runs.items()
    }


@dataclass(frozen=True, eq=False)
class Supported:
    """The models that the data can support, their weights, and a warning for each other one."""

    models: dict[str, Simulations]
    weights: list[float]
    warnings: list[str]


def supported(runs: Weighted) -> Supported:
    models, refusals = {}, {}
    for name, (run, _) in runs.items():
        try:
            with located(None, f"Model '{name}'"):
                models[name] = run.simulations()
        except ModelError as refusal:
            refusals[name] = refusal
    if not models:
        raise refusals["Paid Mack"]
    weights = np.array([runs[name][1] for name in models])
    warnings = [
        f"'{name}' is left out, and the other models share its weight, so the range has less "
        f"model error. {refusal}"
        for name, refusal in refusals.items()
    ]
    return Supported(models, (weights / weights.sum()).tolist(), warnings)


def recommended(
    paid: Triangle | ArrayLike,
    incurred: Triangle | ArrayLike | None = None,
    premium: ArrayLike | None = None,
    sims: int = DEFAULT_SIMS,
    seed: int = DEFAULT_SEED,
) -> Blend:
    """The default study's distribution of unpaid claims, as New study would set it up."""
    fitted = supported(default_runs(paid, incurred, premium, sims, seed))
    mix = blend(fitted.models, fitted.weights, seed=seed)
    return mix.but(warnings=(*fitted.warnings, *mix.warnings))


def default_plan(
    data: Sequence[tuple[str, str, str, str]], runs: Weighted
) -> tuple[StudyPlan, list[str]]:
    """The study sheet for a Data table and its ``default_runs``, and what was left out of it."""
    fitted = supported(runs)
    names = {kind: name for name, kind, _, _ in reversed(data)}
    models = []
    for name in fitted.models:
        run = runs[name][0]
        assert run.data.triangle is not None
        options = "; ".join(f"{key}={shown(value)}" for key, value in run.options.items())
        models.append((name, run.model, names[run.data.triangle.kind], options))
    origins = next(iter(fitted.models.values())).origins
    return StudyPlan(data, models, dict.fromkeys(origins, fitted.weights)), fitted.warnings
