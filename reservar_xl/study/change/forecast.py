"""What a run expects to be paid and reported in the coming periods, for its record.

Each figure is keyed by its heading in the record, such as "Paid in 12 months: expected".
"""

from collections.abc import Mapping
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from reservar_xl.core.arrays import TOTAL, Bools, Floats, Label, ratio
from reservar_xl.core.cell_model import CellModel
from reservar_xl.core.simulations import Simulations
from reservar_xl.core.triangle import Triangle
from reservar_xl.estimation.development.factors import to_ultimate
from reservar_xl.measures.valuation.tail_timing import tail_shares
from reservar_xl.study.result import StudyResult
from reservar_xl.validation.forecasts import carry_over

WORDS = {"paid": "Paid", "incurred": "Reported"}
CLOCK, REPORTED = "Months on the calendar", "Reported to date"
# "response" is the change in the ultimate for each unit above the "neutral" amount.
PARTS = ("expected", "error", "response", "neutral")
# How many times a method counts the claims to date. A chain ladder does so without end.
_ITERATIONS = {
    "expected_claims": 0,
    **dict.fromkeys(("bornhuetter_ferguson", "cape_cod", "clark_cape_cod", "additive"), 1),
}
# Above this many origins, each takes the total's ratio of parameter to process variance.
_MOST_ORIGINS = 12
_MOST_SCALING = 4

Forecast = Mapping[Label, Mapping[str, float]]

# The comparison with earlier results and RV Record both ask. A result is frozen, and its entry
# goes when it does.
_MADE: WeakKeyDictionary[StudyResult, Forecast] = WeakKeyDictionary()


class _Ahead(NamedTuple):
    """One model's forecast by origin, and the variance of its total."""

    mean: Floats
    variance: Floats
    response: Floats
    reserve: Floats
    total_variance: float


def heading(kind: str, months: float, part: str) -> str:
    return f"{WORDS[kind]} in {months:g} month{'s' * (months != 1)}: {part}"


def is_forecast(text: object) -> bool:
    """Whether a heading is one of these, and not that of the user's own column beside them."""
    return text in (CLOCK, REPORTED) or str(text).rpartition(": ")[2] in PARTS


def forecast_of(result: StudyResult) -> Forecast:
    """The figures of each origin and of the total. A part-earned origin has no forecast."""
    if result not in _MADE:
        _MADE[result] = _forecast(result)
    return _MADE[result]


def _forecast(result: StudyResult) -> Forecast:
    columns: dict[str, Floats] = {}
    models = [each.simulations for each in result.models.values()]
    for kind in WORDS if result.basis == "unpaid" else ():
        own = {at: m for at, m in enumerate(models) if _forecasts(m, kind, result.origins)}
        if not own:
            continue
        data = next(iter(own.values())).triangle
        assert data is not None
        columns[CLOCK] = np.full(len(result.origins) + 1, data.calendar.valuation)
        if kind == "incurred":
            columns[REPORTED] = np.append(data.latest, data.latest.sum())
        weights, whole = result.weights[:, list(own)], data.calendar.earned == 1
        shares = np.where(weights.sum(axis=1, keepdims=True) > 0, weights, 1.0)
        shares = shares / shares.sum(axis=1, keepdims=True)
        used = {at: model for at, model in enumerate(own.values()) if shares[:, at].any()}
        period = data.calendar.period_months
        for months in (each for each in _horizons(period) if each % period == 0):
            each = [_ahead(model, round(months / period), whole) for model in used.values()]
            selected = result.selected if kind == "paid" else None
            mixed = _mixed(each, shares[:, list(used)].T, weights[:, list(used)].T, selected, whole)
            columns |= {heading(kind, months, part): mixed[part] for part in PARTS}
    return {
        origin: {key: float(values[at]) for key, values in columns.items()}
        for at, origin in enumerate((*result.origins, TOTAL))
    }


def _horizons(period: float) -> list[float]:
    return sorted({period, 3, 6, 9, 12, *[24] * (period >= 6)})


def _forecasts(model: Simulations, kind: str, origins: tuple[Label, ...]) -> bool:
    data = model.triangle
    return (
        data is not None
        and model.cells is not None
        and model.latest is not None
        and (data.kind, len(data.origins)) == (kind, len(origins))
        and model.cells.mean.shape == data.from_valuation.shape
    )


def _ahead(model: Simulations, periods: int, whole: Bools) -> _Ahead:
    data, cells = model.triangle, model.cells
    assert data is not None
    assert cells is not None
    assert model.latest is not None
    triangle, ultimate = data.from_valuation, model.latest + model.estimate
    reached = triangle.latest_index + periods
    chosen = triangle.future & (np.arange(triangle.shape[1]) <= reached[:, None]) & whole[:, None]
    means = np.where(triangle.future, np.nan_to_num(cells.mean), 0.0)
    mean, process = means.sum(axis=1, where=chosen), _process(triangle, cells, chosen)

    parameter, total = np.zeros(len(mean)), 0.0
    if cells.parameter_variance is None or "pseudo_data" in model.settings:
        parameter, total = _of_factors(triangle, cells, chosen)  # a bootstrap would draw again
    elif chosen.any():
        total = cells.parameter_variance(chosen)
        parameter = process * total / (process.sum() or 1)
        for row in np.flatnonzero(chosen.any(axis=1)) if len(mean) <= _MOST_ORIGINS else ():
            parameter[row] = cells.parameter_variance(
                chosen & (np.arange(len(mean)) == row)[:, None]
            )

    beyond = np.maximum(reached - (triangle.shape[1] - 1), 0)
    if model.settings.get("tail") not in (None, 1) or cells.beyond is not None:
        paid = np.append(0, tail_shares(model, data)[0].cumsum())
        tail = (ultimate - data.latest - means.sum(axis=1)) * paid[
            np.minimum(beyond, len(paid) - 1)
        ]
        last = (
            np.nan_to_num(cells.variance[:, -1]).sum(),
            np.abs(np.nan_to_num(cells.mean[:, -1])).sum(),
        )
        mean, process = mean + tail, process + np.abs(tail) * last[0] / (last[1] or np.inf)

    growth = ratio(ultimate, data.latest + mean, otherwise=1.0)
    factors = model.by_age.get("factor", np.empty(0))
    if len(factors) == triangle.shape[1]:  # the last is the tail
        growth = np.where(beyond, growth, to_ultimate(factors)[np.minimum(reached, len(factors))])
    method = str(model.settings.get("projection", model.settings.get("model")))
    count = model.settings["iterations"] if method == "benktander" else _ITERATIONS.get(method)
    if isinstance(count, int):
        growth = growth * (1 - (1 - ratio(np.ones(1), growth, otherwise=1.0)) ** count)
    variance = process.sum(where=whole) + total
    return _Ahead(mean, process + parameter, growth, model.estimate, float(variance))


def _process(triangle: Triangle, cells: CellModel, chosen: Bools) -> Floats:
    """By origin. A surprise in one cell counts itself, and what it carries into those after it."""
    slopes, variances = carry_over(triangle, cells), np.nan_to_num(cells.variance)
    carried, process = np.zeros((2, len(chosen)))
    for age in reversed(range(triangle.shape[1])):
        effect = chosen[:, age] + carried
        process += effect**2 * variances[:, age] * triangle.future[:, age]
        carried += slopes[age] * effect
    return process


def _of_factors(triangle: Triangle, cells: CellModel, chosen: Bools) -> tuple[Floats, float]:
    """The chain ladder's parameter variance by origin and in total, from the process variance.

    A factor errs as the cell does, over the volume behind it. In a model that is not conditional,
    so does the amount to date.
    """
    means, variances = (np.nan_to_num(each) * chosen for each in (cells.mean, cells.variance))
    latest = np.abs(triangle.latest)[:, None]
    ends = np.abs(latest + means.cumsum(axis=1)) * chosen
    known = np.abs(np.nan_to_num(triangle.values))
    shared = np.sqrt(variances * ratio(ends, known.sum(axis=0), otherwise=0.0))
    level = variances.sum(axis=1) * ratio(np.abs(means).sum(axis=1), latest[:, 0], otherwise=0.0)
    level *= not cells.conditional
    return (shared**2).sum(axis=1) + level, float((shared.sum(axis=0) ** 2).sum() + level.sum())


def _mixed(
    each: list[_Ahead], shares: Floats, weights: Floats, selected: Floats | None, whole: Bools
) -> dict[str, Floats]:
    """The forecasts as one, whose error holds their disagreement. Arrays are models x origins.

    ``shares`` are the ``weights`` among these models alone. Payments are scaled to the
    ``selected`` reserves, as cash flows are.
    """
    means, variances, responses, reserves, totals = map(np.array, zip(*each, strict=True))
    mean, scale = (shares * means).sum(axis=0), np.ones(len(whole))
    if selected is not None:
        scale = ratio(selected, (shares * reserves).sum(axis=0), otherwise=1.0)
        scale = np.where((scale > 0) & (scale <= _MOST_SCALING), scale, 1.0)
    variance = (shares * (variances + (means - mean) ** 2)).sum(axis=0)
    sizes = np.abs(mean) * whole
    overall = shares @ sizes / sizes.sum() if sizes.any() else shares.mean(axis=1)
    total = overall @ (totals + ((means - mean) @ whole) ** 2)
    total *= (scale @ sizes / sizes.sum()) ** 2 if sizes.any() else 1
    response = (weights * responses).sum(axis=0)
    neutral = ratio((weights * responses * means).sum(axis=0), response, otherwise=0.0)
    parts = {
        "expected": (scale * mean, (scale * mean) @ whole),
        "error": (scale * np.sqrt(variance), np.sqrt(total)),
        "response": (response, np.nan),
        "neutral": (neutral, np.nan),
    }
    return {
        key: np.append(np.where(whole, own, np.nan), all_) for key, (own, all_) in parts.items()
    }
