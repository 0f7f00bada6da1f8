"""The one path of the log-link GLMs: terms, estimates, then the delta method."""

from functools import partial

import numpy as np

from reservar_xl.core.arrays import ROUNDING, Bools, Floats, Ints, ratio
from reservar_xl.core.errors import ModelError
from reservar_xl.core.triangle import Triangle
from reservar_xl.estimation.delta_method import delta_fit
from reservar_xl.estimation.fit import Fit
from reservar_xl.estimation.glm import data
from reservar_xl.estimation.glm.calendar import CalendarEffects
from reservar_xl.estimation.glm.quasi_likelihood import Predictor, check_freedom, maximise
from reservar_xl.estimation.glm.terms import age_terms, origin_terms, term_names
from reservar_xl.estimation.regression_results import (
    Observations,
    cells_of,
    glm_family,
    glm_results,
    whole_triangle,
)


def log_link_fit(
    triangle: Triangle,
    power: float,
    origin_curve: str | int,
    age_curve: str | int,
    calendar: CalendarEffects,
    exposure: Floats | None = None,
    *,
    as_ratios: bool = False,
) -> Fit:
    """Fit log mean = log exposure + origin terms + age terms + calendar terms.

    ``as_ratios`` gives the variance function to the increments over their exposure instead.
    """
    origins, ages = triangle.shape
    by_origin = origin_terms(triangle, origin_curve)
    by_age, age_offset = age_terms(triangle, age_curve)
    periods = int(np.ptp(triangle.calendar.periods) + 1) * (calendar.terms == "free")
    data.check_triangle(triangle, by_origin.shape[1] + by_age.shape[1] + periods)
    free_origins, free_ages = by_origin.shape[1] == origins, by_age.shape[1] == ages - 1

    # A free level with only zeros to fit is zero. Its cells say nothing of the scale.
    increments, known = np.nan_to_num(triangle.increments), ~np.isnan(triangle.increments)
    idle_origins = ~data.has_claims(triangle) & free_origins
    idle_ages = known.any(axis=0) & ~increments.any(axis=0) & free_ages
    size = np.ones(origins) if exposure is None else exposure / exposure.max()
    live = np.outer(~idle_origins & (size > 0), ~idle_ages)
    fitted = live & known
    size = np.where(size > 0, size, 1.0)[:, None]
    weights = np.broadcast_to(size ** ((power - 2) * as_ratios), triangle.shape)

    index = calendar.design(triangle, fitted, by_origin.shape[1] == 1, free_ages)
    rows, columns = np.indices(triangle.shape)
    design = np.dstack([by_origin[rows], by_age[columns], index.terms])
    kept, estimable = _independent_terms(design, fitted)
    for row, column in np.argwhere(live & triangle.future & ~estimable)[:1]:
        raise ModelError(
            "There are no increments from which to estimate the mean of "
            f"{triangle.describe(row, column, cell=False)}. Fill in the missing amounts, or use "
            "fewer parameters, as 'glm' does with age_curve=hoerl.",
            triangle.cell(row, column),
        )
    trend_kept = index.trended and design.shape[2] - 1 in kept
    design, offset = design[..., kept], np.log(size) + age_offset + index.offset
    check_freedom(triangle, int(fitted.sum()), len(kept))

    unit = np.abs(increments[fitted]).mean() or 1.0
    amounts, terms, base = increments[fitted] / unit, design[fitted], offset[fitted]
    guess = np.maximum(amounts, 0.01)
    start = np.linalg.lstsq(terms, np.log(guess) - base)[0]
    solution = maximise(
        lambda beta: Predictor(terms @ beta + base, terms), start, amounts, power, weights[fitted]
    )
    if solution is None:
        raise _no_convergence(triangle, fitted, free_origins, free_ages)

    with np.errstate(over="ignore", invalid="ignore"):
        relative = np.where(live, np.exp(design @ solution.estimates + offset), 0.0)
        relative[live & ~estimable] = np.nan
        mean = unit * relative
        variance = solution.scale * unit**2 * relative**power / weights * live
        # The last parameter is the error in future inflation, which the data say nothing of.
        gradient = mean[..., None] * np.dstack([design, index.ahead])
    covariance = np.pad(solution.scale * np.linalg.inv(solution.expected_information), (0, 1))
    covariance[-1, -1] = (calendar.inflation_se / (1 + (calendar.inflation or 0))) ** 2
    density = None
    if (fitted == known).all() and solution.scale > ROUNDING:
        spread = variance[fitted] * (1 - len(kept) / len(amounts))
        density = _log_likelihood(increments[fitted], mean[fitted], spread, power)
    fit = delta_fit(
        triangle, mean, variance, gradient, covariance, parameters=len(kept), log_likelihood=density
    )

    scale = solution.scale * unit ** (2 - power)
    notes = [f"The scale is {scale:,.6g}, on {len(amounts) - len(kept)} degrees of freedom."]
    warnings = [
        *data.gap_warnings(triangle),
        *data.idle_origin_warnings(triangle, idle_origins),
        *data.idle_age_warnings(triangle, idle_ages),
        *solution.warnings(triangle, *np.nonzero(fitted)),
    ]
    if trend_kept:
        ahead = "the same" if calendar.inflation is None else f"{calendar.inflation:.2%}"
        notes.append(
            f"The calendar trend is {np.expm1(solution.estimates[-1]):.2%} per origin period in "
            f"the past, net of any inflation in the premium, and {ahead} in the future."
        )
    if exposure is None and not free_origins:
        warnings.append(
            "The origins are smoothed with no premium, so a change in volume is smoothed away "
            "too. Supply the premium."
        )
    for row, column in np.argwhere(fitted & (increments <= 0) & (power >= 2))[:1]:
        warnings.append(
            f"The increment of {triangle.describe(row, column)} is not positive, which no "
            "distribution with this variance allows. It is fitted by its mean and variance alone; "
            "compare variance_power=1."
        )
    names = term_names(triangle, by_origin.shape[1], by_age.shape[1]) + index.names
    observations = Observations(
        "increment", cells_of(triangle, fitted), increments[fitted], weights[fitted],
        [names[at] for at in kept], terms,
    )  # fmt: skip
    whole_offset = base if exposure is None else base + np.log(exposure.max())
    results = partial(glm_results, observations, power, whole_offset, mean[fitted])
    pattern = np.nansum(mean, axis=0)
    return fit.but(
        age_labels=tuple(f"{age:g}" for age in triangle.ages),
        by_age={"share": ratio(pattern, pattern.sum())},
        regression=partial(whole_triangle, results),
        settings={"pearson_scale": scale},
        notes=tuple(notes),
        warnings=(*warnings, *fit.warnings),
    )


def _independent_terms(design: Floats, fitted: Bools) -> tuple[Ints, Bools]:
    """Terms that span the fitted cells, and the cells whose mean does not hang on that choice."""
    from scipy.linalg import qr

    past = design[fitted]
    gram = past.T @ past
    values, vectors = np.linalg.eigh(gram)
    null = vectors[:, values <= ROUNDING * values[-1]]
    dropped = qr(null.T, mode="r", pivoting=True)[1][: null.shape[1]] if null.size else []
    kept = np.delete(np.arange(len(gram)), dropped)
    return kept, np.asarray((np.abs(design @ null) < 1e-6).all(axis=2))


def _no_convergence(
    triangle: Triangle, fitted: Bools, free_origins: bool, free_ages: bool
) -> ModelError:
    for axis, free, name, labels, cure in (
        (0, free_ages, "age", triangle.ages, "age_curve=hoerl"),
        (1, free_origins, "origin", triangle.origins, "origin_curve=level"),
    ):
        sums = triangle.increments.sum(axis=axis, where=fitted)
        for at in np.flatnonzero(fitted.any(axis=axis) & (sums <= 0) & free).tolist():
            first = int(fitted.argmax(axis=axis)[at])
            return ModelError(
                f"The increments of {name} {labels[at]} sum to {sums[at]:,.6g}, and a log link "
                f"needs a positive mean. Use 'glm' with {cure}, 'additive' or 'mack'.",
                triangle.cell(at, first) if axis else triangle.cell(first, at),
            )
    return ModelError(
        "The fit does not converge: zero or negative increments pull some mean towards zero. "
        "Use variance_power=1 or fewer parameters, 'additive' or 'mack'.",
        triangle.cell(0, 0),
    )


def _log_likelihood(amounts: Floats, mean: Floats, variance: Floats, power: float) -> float | None:
    """For the powers that have a density: normal, compound Poisson, gamma, inverse Gaussian."""
    if not (power == 0 or ((1 < power <= 2 or power == 3) and (amounts > 0).all())):
        return None
    with np.errstate(all="ignore"):
        total = glm_family(power).loglike(amounts / mean, np.ones(len(mean)), mean**2 / variance)
    return float(total - np.log(mean).sum()) if np.isfinite(total) else None
