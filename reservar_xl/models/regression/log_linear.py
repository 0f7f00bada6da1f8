"""The log-linear trend family.

Barnett and Zehnwirth (2000), Best estimates for reserves, PCAS 87; equation 4.37 of the CAS
Working Party (2005). The increment of origin w at age d has a level G, development trends f and
calendar trends h, each of which changes only at a break:

    log q(w, d) = G(w) + f(1) + ... + f(d) + h(1) + ... + h(w + d) + e        e ~ normal(0, s^2)

With a break at every origin and age it is the model of Kremer (1982).
"""

from functools import partial
from typing import Annotated, Literal

import numpy as np

from reservar_xl.core.arrays import Bools, ByOrigin, Floats
from reservar_xl.core.errors import InputError, ModelError
from reservar_xl.core.options import choice, flag, number
from reservar_xl.core.triangle import Triangle, TriangleLike, as_triangle
from reservar_xl.estimation.declare import Distribution, model
from reservar_xl.estimation.delta_method import delta_fit
from reservar_xl.estimation.fit import Fit
from reservar_xl.estimation.glm.calendar import CalendarEffects, Inflation
from reservar_xl.estimation.glm.data import exposure_of
from reservar_xl.estimation.log_linear import terms as by
from reservar_xl.estimation.log_linear.logs import LogCells, log_cells
from reservar_xl.estimation.log_linear.regression import (
    Regression,
    eliminate_backward,
    estimable,
    named_results,
    regress,
)
from reservar_xl.estimation.regression_results import cells_of, whole_triangle

Eliminate = Annotated[
    Literal["none", "t_value", "adjusted_sse"],
    choice(
        "The rule by which changes of level or trend are removed, starting with the least "
        "significant."
    ),
]
LevelDrift = Annotated[
    float | None,
    number(
        "Smooths the origins' levels. It is the variance of a change in level, divided by the "
        "variance of one cell.",
        0.000001,
        1000,
    ),
]
PerPremium = Annotated[bool, flag("Fit the increments as shares of premium.")]
NonPositive = Annotated[
    Literal["refuse", "skip"], choice("What to do with increments of zero or less.")
]

_MOST_PERIODS = 120
_WIDE = 1.0  # a log-variance above this puts a lognormal's mean far into its tail


@model
def log_linear(
    triangle: TriangleLike,
    premium: ByOrigin | None = None,
    *,
    origin_breaks: by.OriginBreaks = by.ALL,
    age_breaks: by.AgeBreaks = by.ALL,
    calendar_breaks: by.CalendarBreaks = by.NONE,
    inflation: Inflation = None,
    eliminate: Eliminate = "none",
    level_drift: LevelDrift = None,
    per_premium: PerPremium = False,
    non_positive: NonPositive = "refuse",
    distribution: Distribution = "lognormal",
) -> Fit:
    """Log-linear trends.

    Regresses the logarithms of the increments on origin, age and calendar period.

    >>> log_linear([[400, 600, 700], [800, 1200, None], [200, None, None]]).reserve.round()
    array([  0., 200., 150.])
    """
    triangle = as_triangle(triangle)
    if max(triangle.shape) > _MOST_PERIODS:
        raise ModelError(
            f"A trend model takes up to {_MOST_PERIODS} origins and ages. Group the triangle "
            "into longer periods, or use 'mack'."
        )
    cells = log_cells(triangle, non_positive == "skip")
    offset = _log_premium(triangle, premium, cells) if per_premium else np.zeros(triangle.shape)
    terms = by.trend_terms(triangle, origin_breaks, age_breaks, calendar_breaks)
    if inflation is not None:  # it replaces the past trend, which must therefore be measured
        terms = [term for term in terms if term.name != "calendar trend"]
        first = sum(term.direction != "calendar" for term in terms)
        terms.insert(first, by.Term("past", "calendar trend", by.calendar_periods(triangle), True))
    design = np.stack([term.values for term in terms], axis=-1)
    directions = np.array([term.direction for term in terms])
    penalties = (directions == "origin") / (level_drift or np.inf) / [term.span for term in terms]

    logs = np.log(triangle.increments[cells.used])
    x, y = design[cells.used], logs - offset[cells.used]
    chosen = _estimable_terms(triangle, terms, x, penalties)
    if eliminate != "none":
        removable = ~np.isin(directions, ("base", "past")) & (penalties == 0)
        chosen = eliminate_backward(x, y, penalties, chosen, removable, eliminate)
    regression = regress(x, y, penalties, chosen)

    calendar = np.isin(directions, ("calendar", "past"))
    if (calendar & regression.kept).any():
        assumed = CalendarEffects(inflation=inflation, past_inflation=0.0)
        future = assumed.design(triangle, cells.used, one_level=False)
        if inflation is not None:  # the fitted index stops at the latest diagonal
            design[..., calendar] -= future.ahead[..., None]
            offset = offset + future.offset

    fit = _lognormal_fit(triangle, cells, design[..., regression.kept], offset, regression)
    kept = [term for term, is_kept in zip(terms, regression.kept, strict=True) if is_kept]
    names, rows = [term.name for term in kept], cells_of(triangle, cells.used)
    results = partial(named_results, x[:, chosen], y, penalties[chosen], names, rows)
    warnings = [*cells.warnings, *fit.warnings]
    if eliminate != "none":
        warnings.append(
            "The error treats the changes of level and trend that were kept as known in advance, "
            "which understates it."
        )
    return fit.but(
        age_labels=tuple(f"{age:g}" for age in triangle.ages[1:]),
        by_age=_development_trends(kept, regression),
        regression=partial(whole_triangle, results),
        notes=_notes(kept, regression),
        warnings=tuple(warnings),
    )


def _log_premium(triangle: Triangle, premium: ByOrigin | None, cells: LogCells) -> Floats:
    if premium is None:
        raise InputError("per_premium=yes needs the premium of each origin. Supply it.")
    return np.log(np.where(cells.live, exposure_of(triangle, premium)[:, None], 1.0))


def _estimable_terms(
    triangle: Triangle, terms: list[by.Term], x: Floats, penalties: Floats
) -> Bools:
    kept = estimable(x, penalties)
    if len(x) <= np.sum(kept & (penalties == 0)):
        raise ModelError(
            f"There are too few positive increments ({len(x)}) to fit the trends and measure "
            "their error. Give fewer 'origin_breaks' and 'age_breaks', or use 'practical'.",
            triangle.cell(0, 0),
        )
    for term, is_kept in zip(terms, kept, strict=True):
        if not is_kept and (term.required or (term.direction == "base" and term.values.any())):
            raise ModelError(
                f"The data cannot tell the {term.name} from the other terms. Give fewer breaks: "
                "a calendar trend throughout needs a list of 'origin_breaks', or 'level_drift'."
            )
    return kept


def _lognormal_fit(
    triangle: Triangle, cells: LogCells, design: Floats, offset: Floats, regression: Regression
) -> Fit:
    """Each mean is exp(x b + s^2 / 2); s^2 is one more parameter, independent of b."""
    s2, count = regression.variance, len(regression.coefficients)
    centre = design @ regression.coefficients + offset
    covariance = np.pad(regression.covariance, (0, 1))
    covariance[count, count] = 2 * s2**2 / regression.freedom
    with np.errstate(over="ignore", invalid="ignore"):  # delta_fit refuses what overflows
        mean = np.where(cells.live, np.exp(centre + s2 / 2), 0.0)
        variance = mean**2 * np.expm1(s2)
        gradient = mean[..., None] * np.dstack([design, np.full(triangle.shape, 0.5)])

    logs = np.log(triangle.increments[cells.used])
    likeliest = np.mean((logs - centre[cells.used]) ** 2)
    log_likelihood = None
    if likeliest > 0:
        log_likelihood = float(-len(logs) / 2 * (np.log(2 * np.pi * likeliest) + 1) - logs.sum())
    silent = ~triangle.future & ~cells.used
    mean[silent] = variance[silent] = np.nan
    fit = delta_fit(
        triangle, mean, variance, gradient, covariance,
        parameters=regression.parameters, log_likelihood=log_likelihood,
    )  # fmt: skip
    if s2 <= _WIDE:
        return fit
    wide = (
        f"The logarithms have a residual variance of {s2:.2f}, so the reserve rests on the "
        "lognormal's tail and may be far too high. Compare it with 'odp_bootstrap'."
    )
    return fit.but(warnings=(*fit.warnings, wide))


def _development_trends(terms: list[by.Term], regression: Regression) -> dict[str, Floats]:
    """The trend into each age from the one before, apart from any calendar trend."""
    steps = np.column_stack(
        [np.diff(term.values[0]) * (term.direction in ("base", "age")) for term in terms]
    )
    variances = np.sum(steps @ regression.covariance * steps, axis=1)
    return {"trend": steps @ regression.coefficients, "trend_se": np.sqrt(np.abs(variances))}


def _notes(terms: list[by.Term], regression: Regression) -> tuple[str, ...]:
    notes = [f"The logarithms have a standard deviation of {np.sqrt(regression.variance):.3f}."]
    for direction in ("origin", "age", "past", "calendar"):
        found = [
            f"{term.name} {b:+z.3f} ({se:.3f})"
            for term, b, se in zip(terms, regression.coefficients, regression.se, strict=True)
            if term.direction == direction
        ]
        if found:
            notes.append(f"In logs, with standard errors: {'; '.join(found)}.")
    return tuple(notes)
