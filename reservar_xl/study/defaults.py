"""The default study: the one set of models and weights behind ``recommended`` and New study.

Three views that err in different ways: of the payments, of the incurred amounts, and of both
together. Mack's chain ladders stand beside them as benchmarks. The evidence is in
docs/evidence/default-study.md.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated, Any, Literal, get_args

import numpy as np

from reservar_xl.blending.blend import blend
from reservar_xl.blending.result import Blend
from reservar_xl.core.arrays import ByOrigin, per_origin
from reservar_xl.core.errors import InputError, ModelError, located
from reservar_xl.core.options import checked_options, options_of, shown
from reservar_xl.core.remarks import FailedCheck, LeftOut, of_kind
from reservar_xl.core.simulations import Simulations
from reservar_xl.core.streams import DEFAULT_SEED, DEFAULT_SIMS, check_sims
from reservar_xl.core.triangle import Triangle, TriangleLike, as_triangle, optional_triangle
from reservar_xl.estimation.development.options import Exclude, TailFactor
from reservar_xl.estimation.development.tail_curves import CurveName
from reservar_xl.estimation.evolving.default_tails import Tails, chosen_tails
from reservar_xl.estimation.evolving.pairing import on_one_calendar
from reservar_xl.estimation.evolving.reserves import Horizon, check_horizon
from reservar_xl.estimation.evolving.scales import own_say
from reservar_xl.estimation.fit import Fit
from reservar_xl.estimation.reuse import reusing
from reservar_xl.models.registry import ModelData, ModelRun
from reservar_xl.study.sheet.plan import StudyPlan
from reservar_xl.validation.reasonableness import unreasonable

WEIGHTS = {"Paid trend": 0.3, "Incurred trend": 0.5, "Joint trend": 0.2}
_LEANING = (
    "The triangles are long enough to measure each model's error, so the default's weights lean "
    "toward the more precise models."
)
_LEAST_CV = 0.01

ChosenTail = Annotated[
    float | Literal["fitted"] | CurveName | None,
    replace(
        get_args(TailFactor)[1],
        help="The tail factor or curve. If blank, one is chosen from the data.",
    ),
]


class Weighted(dict[str, tuple[ModelRun, float]]):
    """Each model with its weight. The ``notes`` say what was chosen, and why."""

    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class DefaultChoices:
    horizon: Horizon = "ultimate"
    tail: ChosenTail = None
    exclude: Exclude = None


def default_runs(
    paid: TriangleLike | None,
    incurred: TriangleLike | None = None,
    premium: ByOrigin | None = None,
    sims: int = DEFAULT_SIMS,
    seed: int = DEFAULT_SEED,
    *,
    paid_to_date: ByOrigin | None = None,
    **choices: Any,
) -> Weighted:
    """The default models for these data. The ``choices`` are as in ``recommended``."""
    asked = _asked(choices)
    check_horizon(asked.horizon, asked.tail)
    data = _data(paid, incurred, premium, paid_to_date)
    check_sims(sims, len(data.origins or ()))
    tails, stop = Tails(), {}
    if asked.horizon == "ultimate":
        tails = chosen_tails(data.paid, data.incurred, data.premium, asked.exclude, asked.tail)
    else:
        stop = {"horizon": asked.horizon}

    rows: dict[str, tuple[str, Triangle | None, dict[str, object]]] = {
        "Paid trend": ("paid_trend", data.paid, {"tail": tails.paid}),
        "Incurred trend": ("incurred_trend", data.incurred, {"tail": tails.incurred, **stop}),
        "Joint trend": (
            "joint_trend",
            data.incurred and data.paid,
            {"tail": None if stop else tails.paid, "incurred_tail": tails.incurred, **stop},
        ),
        "Paid Mack": ("mack", data.paid, {}),
        "Incurred Mack": ("mack", data.incurred, {}),
    }
    total = sum(weight for name, weight in WEIGHTS.items() if rows[name][1] is not None)
    runs = Weighted()
    for name, (model, triangle, options) in rows.items():
        if triangle is not None:
            given = options | {"exclude": asked.exclude}
            given = {key: value for key, value in given.items() if value not in (None, 1)}
            if model == "joint_trend" and asked.tail == 1:  # left blank, it would choose its own
                given["tail"] = asked.tail
            run = ModelRun(model, replace(data, triangle=triangle), given, sims, seed, name)
            runs[name] = run, WEIGHTS.get(name, 0.0) / total
    runs.notes = (_LEANING,) * bool(_lean(data)) + tails.notes
    return runs


def _asked(choices: Mapping[str, object]) -> DefaultChoices:
    return DefaultChoices(**checked_options(options_of(DefaultChoices), choices))


def _data(
    paid: TriangleLike | None,
    incurred: TriangleLike | None,
    premium: ByOrigin | None,
    paid_to_date: ByOrigin | None,
) -> ModelData:
    for given in (paid, incurred):
        if isinstance(given, Triangle) and given.is_counts:
            raise InputError(
                f"The triangle holds {given.kind}. Give paid or incurred claims.", given.cell(0, 0)
            )
    payments = optional_triangle(paid)
    reports = None if incurred is None else as_triangle(incurred).but(kind="incurred")
    if payments is not None and payments.kind == "incurred":
        if reports is not None:
            raise InputError("The triangle given as paid is incurred. Swap the two.")
        payments, reports = None, payments
    if payments is not None and paid_to_date is not None:
        raise InputError("A paid triangle has its own paid to date. Give one or the other.")
    if (first := payments or reports) is None:
        raise InputError("The default study needs a triangle. Give paid, incurred or both.")
    if payments is not None and reports is not None:
        payments, reports = on_one_calendar(payments, reports)
    premiums, to_date = (
        None if figures is None else per_origin(figures, first.origins, what)
        for figures, what in ((premium, "the premium"), (paid_to_date, "the paid to date"))
    )
    return ModelData(None, payments, reports, to_date, premiums, (payments or first).origins)


@dataclass(frozen=True, eq=False)
class Supported:
    """The models that the data can support, their weights, and why any has lost its own."""

    results: dict[str, Fit | Simulations]
    weights: list[float]
    warnings: list[str]
    runs: Mapping[str, tuple[ModelRun, float]]

    @cached_property
    def models(self) -> dict[str, Simulations]:
        return {name: self.runs[name][0].simulations(each) for name, each in self.results.items()}


def supported(runs: Mapping[str, tuple[ModelRun, float]]) -> Supported:
    """A model that is refused, or that fails its own check, gives its weight to the others."""
    results, refusals = {}, {}
    for name, (run, _) in runs.items():
        try:
            with located(None, f"Model '{name}'"):
                results[name] = run.result()
        except ModelError as refusal:
            refusals[name] = refusal
    if not results:  # a benchmark's refusal gives the chain ladder's reserve, and the cure
        raise min(refusals.items(), key=lambda each: runs[each[0]][1])[1]
    answered = [name for name in results if runs[name][1] > 0]
    failed = [name for name in answered if of_kind(FailedCheck, results[name].warnings)]
    kept = [name for name in answered if name not in failed] or answered
    if tainted := "Incurred trend" in failed and kept == ["Paid trend", "Joint trend"]:
        kept = ["Paid trend"]
    weights = np.array([runs[name][1] * (name in kept) if kept else 1.0 for name in results])
    if len(kept) > 1 and (lean := _lean(runs[kept[0]][0].data)):
        weights *= np.array([_precision(each) for each in results.values()]) ** lean
        weights = (weights / weights.sum()).round(2)
        weights[weights.argmax()] += 1 - weights.sum()

    heirs = "the other models share its weight" if kept else "the chain ladder takes its place"
    warnings: list[str] = [
        LeftOut.of(
            name, f"'{name}' is left out, and {heirs}, so the range has less model error. {refusal}"
        )
        for name, refusal in refusals.items()
        if runs[name][1] > 0
    ]
    for name in failed:
        cause = of_kind(FailedCheck, results[name].warnings)[0]
        fate = "keeps its weight, as no other model passes" if name in kept else "has no weight"
        warnings.append(FailedCheck(f"'{name}' {fate}. {cause}"))
    if tainted:
        warnings.append("'Joint trend' has no weight, as it rests on the same incurred factors.")
    warnings += [
        LeftOut.of(name, f"'{name}' is left out. It is a benchmark, so no figure moves. {refusal}")
        for name, refusal in refusals.items()
        if kept and not runs[name][1]
    ]
    return Supported(results, (weights / weights.sum()).round(12).tolist(), warnings, runs)


def _lean(data: ModelData) -> float:
    """How far the weights follow the models' errors. A short triangle's rest on priors."""
    return min(0.0 if each is None else own_say(each) for each in (data.paid, data.incurred))


def _precision(result: Fit | Simulations) -> float:
    """By the CV, so that a low estimate gains nothing by being low."""
    reserve, se = (float(result.columns()[name][-1]) for name in ("reserve", "se"))
    return max(reserve**2 / (se**2 + (_LEAST_CV * reserve) ** 2 or 1), _LEAST_CV)


def recommended(
    paid: TriangleLike | None = None,
    incurred: TriangleLike | None = None,
    premium: ByOrigin | None = None,
    sims: int = DEFAULT_SIMS,
    seed: int = DEFAULT_SEED,
    *,
    paid_to_date: ByOrigin | None = None,
    horizon: Horizon = "ultimate",
    tail: ChosenTail = None,
    exclude: Exclude = None,
) -> Blend:
    """The default study's distribution of unpaid claims, as New study would set it up.

    With ``horizon="last_age"`` it is that of the payments up to the last age. ``tail`` replaces
    the chosen paid tail, and ``exclude`` applies to both triangles. Incurred amounts with neither
    ``paid`` nor ``paid_to_date`` give IBNR.
    """
    choices = {"horizon": horizon, "tail": tail, "exclude": exclude}
    with reusing():
        runs = default_runs(
            paid, incurred, premium, sims, seed, paid_to_date=paid_to_date, **choices
        )
        fitted = supported(runs)
        mix = blend(fitted.models, fitted.weights, seed=seed)
        data = next(iter(runs.values()))[0].data
        to_ultimate = _asked(choices).horizon == "ultimate"
        doubts = unreasonable(
            mix, data.paid, data.incurred, paid_to_date=data.paid_to_date, to_ultimate=to_ultimate
        )
    return mix.but(
        notes=(*runs.notes, *mix.notes), warnings=(*fitted.warnings, *doubts, *mix.warnings)
    )


def default_plan(
    data: Sequence[tuple[str, str, str, str]], runs: Weighted
) -> tuple[StudyPlan, list[str]]:
    """The study sheet for a Data table and its ``default_runs``, and what was left out of it."""
    fitted = supported(runs)
    names = {kind: name for name, kind, _, _ in reversed(data)}
    models = []
    for name in fitted.results:
        run = runs[name][0]
        assert run.data.triangle is not None
        options = "; ".join(f"{key}={shown(value)}" for key, value in run.options.items())
        models.append((name, run.model, names[run.data.triangle.kind], options))
    origins = next(iter(fitted.results.values())).origins
    return StudyPlan(data, models, dict.fromkeys(origins, fitted.weights)), fitted.warnings
