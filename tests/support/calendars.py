"""Small books of claims, the ways of labelling their periods, and every model run on them."""

from datetime import datetime, timedelta

import numpy as np

from reservar_xl.models.registry import ModelData, ModelRun, find_model
from reservar_xl.reading.region import Region
from reservar_xl.reading.triangles import triangle_from
from tests.support.counts import counts_for

QUICK = {
    "settlement_rate": {"chains": 4, "steps": 20, "warmup": 30},
    "lasso": {"replications": 2, "folds": 3, "density": 10, "widen": 3},
}
# Options that make a model count time between origins or along the diagonals.
TRENDS = {
    "cape_cod": {"trend": 0.05},
    "glm": {"origin_curve": "trend", "age_curve": "hoerl"},
    "separation": {"inflation": 0.05},
    "murphy": {"origin_trend": True},
    "log_linear": {"level_drift": 0.5, "inflation": 0.03},
}


def month_end(months):
    """The last day before so many months have passed since the start of year 0."""
    return datetime(months // 12, months % 12 + 1, 1) - timedelta(1)


def squares(origins=9, steps=1, noise=0.05, seed=3):
    """Paid, incurred and premium, with ``steps`` ages to an origin period and nothing hidden.

    Accidents are even over the period, and a Weibull curve runs from their average date.
    """
    rng = np.random.default_rng(seed)
    time = np.arange(1, origins * steps + 1) / steps
    age = np.maximum(time - 0.5, time / 2)
    premium = 1000 * 1.06 ** np.arange(origins)
    amounts = []
    for scale in (2.5, 1.2):
        shares = np.diff(np.minimum(time, 1) * (1 - np.exp(-((age / scale) ** 1.2))), prepend=0)
        wobble = rng.lognormal(0, noise, (origins, len(time)))
        amounts.append((0.7 * np.outer(premium, shares) * wobble).cumsum(axis=1))
    return amounts[0], np.maximum(amounts[1], 1.01 * amounts[0]), premium


def upper(square, steps=1):
    rows, columns = np.indices(square.shape)
    return np.where(rows * steps + columns < square.shape[1], square, np.nan)


def read(rows, **options):
    cells = [[None if each != each else each for each in row] for row in rows]
    return triangle_from(Region.of(cells, "S"), **options)


def by_age(values, origins, ages, **options):
    body = ([origin, *row] for origin, row in zip(origins, values.tolist(), strict=True))
    return read([["Origin", *ages], *body], **options)


def by_date(values, origins, dates, **options):
    moved = np.array([np.roll(row, at) for at, row in enumerate(values)])
    return by_age(moved, origins, dates, **options)


def run(model, paid, incurred, premium, sims=200, **options):
    spec = find_model(model)
    pasted = np.outer([0.9, 1.1] * (sims // 2), 0.7 * premium - paid.latest)
    needed = {"cv": 0.2, "loss_ratio": 0.7, "values": pasted}
    options |= {name: value for name, value in needed.items() if spec.needs(name)}
    data = ModelData(
        paid, paid=paid, incurred=incurred, premium=premium, **counts_for(paid, incurred)
    )
    return ModelRun(model, data, QUICK.get(model, {}) | options, sims=sims)
