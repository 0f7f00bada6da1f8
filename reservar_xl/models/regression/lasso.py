"""Internal model error, estimated from the data.

Taylor and McGuire (2022), Model error and its estimation, with particular application to loss
reserving, ASTIN Colloquium. A lasso path is a set of candidate models, and a Laplace prior gives
a posterior over them. A bootstrap repeats both, and gates prune incredible forecasts:

    model error     = the mean over replications of the posterior variance of the reserve
    parameter error = the variance over replications of its posterior mean
    process error   = the variance of gamma future cells
"""

from dataclasses import replace
from typing import Annotated, Literal

import numpy as np
from numpy.typing import ArrayLike

from reservar_xl.core.arrays import ROUNDING, Bools, Floats, sealed
from reservar_xl.core.cell_model import CellModel
from reservar_xl.core.errors import ModelError
from reservar_xl.core.options import choice, flag, number, numbers, whole
from reservar_xl.core.parallel.runner import Runner
from reservar_xl.core.streams import DEFAULT_SEED, DEFAULT_SIMS, check_seed, check_sims, stream
from reservar_xl.core.triangle import Triangle, TriangleLike, as_triangle
from reservar_xl.estimation.declare import basis_of, model
from reservar_xl.estimation.lasso.basis import in_order, periods_of, terms_for
from reservar_xl.estimation.lasso.bootstrap import Matrix, Replication, pruned, replicate
from reservar_xl.estimation.lasso.chosen_runner import chosen_runner
from reservar_xl.estimation.lasso.drawing import draw
from reservar_xl.estimation.lasso.gates import calendar_gates_of, origin_gates_of
from reservar_xl.estimation.lasso.posterior import LassoProblem, PriorName, candidates, prior_scales
from reservar_xl.estimation.lasso.remarks import notes_on, warnings_on
from reservar_xl.estimation.lasso.residuals import (
    GAMMA,
    POISSON,
    check_residuals,
    dispersion_of,
    standardised,
)
from reservar_xl.estimation.lasso.result import WHOLE, ErrorAnalysis, LassoSimulations, Split
from reservar_xl.estimation.lasso.selection import cross_validate, gamma_glm
from reservar_xl.estimation.lasso.solver import Path

WIDENINGS = (1.1, 1.25)
_FEWEST_CELLS = 21
_MOST_CELLS = 5000
_MOST_ZEROS = 0.25

Prior = Annotated[PriorName, choice("The prior on the models, from simplest to most complex.")]
Likelihood = Annotated[
    Literal["poisson", "gamma"],
    choice(
        "The likelihood by which the models are weighted: poisson, with which they are fitted, or "
        "gamma."
    ),
]
Power = Annotated[
    float | None,
    number(
        "The power of the mean to which a cell's variance is proportional. If blank, it is chosen "
        "from the residuals.",
        1,
        2,
    ),
]
Replications = Annotated[int, whole("The number of bootstrap replications.", 2, 5000)]
Folds = Annotated[int, whole("The number of cross-validation folds.", 3, 20)]
Density = Annotated[
    int, whole("The number of models that are fitted for each tenfold fall in the penalty.", 5, 100)
]
Calendar = Annotated[bool, flag("Whether the models may have terms in the calendar period.")]
Widen = Annotated[
    float,
    number(
        "A factor that widens every gate. A gate is a limit on how far a replication's forecast "
        "may stray from the main one.",
        1,
        100,
    ),
]
OriginPeriods = Annotated[
    ArrayLike | None,
    numbers(
        "How many of the latest origins each gate adds up. For 40 origins the default is 2, 5, 10."
    ),
]
OriginGates = Annotated[
    ArrayLike | None,
    numbers(
        "The factor by which each gate on origins lets a forecast stray. The default is 1.33, "
        "1.25, 1.2."
    ),
]
CalendarPeriods = Annotated[
    ArrayLike | None,
    numbers(
        "How many of the next calendar periods each gate adds up. For 40 origins the default is "
        "2, 5, 10."
    ),
]
CalendarGates = Annotated[
    ArrayLike | None,
    numbers(
        "The factor by which each gate on calendar periods lets a forecast stray. The default is "
        "1.1, 1.15, 1.2."
    ),
]


@model
def lasso(
    triangle: TriangleLike,
    sims: int = DEFAULT_SIMS,
    seed: int = DEFAULT_SEED,
    *,
    name: str = "",
    prior: Prior = "1se",
    replications: Replications = 500,
    calendar: Calendar = True,
    widen: Widen = 1.0,
    origin_periods: OriginPeriods = None,
    origin_gates: OriginGates = None,
    calendar_periods: CalendarPeriods = None,
    calendar_gates: CalendarGates = None,
    folds: Folds = 8,
    density: Density = 40,
    likelihood: Likelihood = "poisson",
    variance_power: Power = None,
    workers: int | Runner | None = 1,
) -> LassoSimulations:
    """LASSO with internal model error.

    The result's ``analysis`` splits the forecast error under each prior.

    Parameters:
        workers: The number of processes for the replications: None is one a core. It changes no
            figure.
    """
    triangle = as_triangle(triangle)
    from threadpoolctl import threadpool_limits

    sims, seed = check_sims(sims, triangle.shape[0]), check_seed(seed)
    runner = chosen_runner(workers)
    used, increments = _usable(triangle)
    gates = [
        replace(gate, limit=gate.limit * widen)
        for gate in (
            *origin_gates_of(triangle, origin_periods, origin_gates),
            *calendar_gates_of(triangle, calendar_periods, calendar_gates),
        )
    ]
    limits = np.array([gate.limit for gate in gates])
    behind, ahead = (in_order(each, triangle.calendar) for each in (used, triangle.future))
    unit = float(increments[behind].mean())
    amounts = increments[behind] / unit
    past = terms_for(periods_of(used, triangle.calendar), calendar=calendar)
    future = past.on(periods_of(triangle.future, triangle.calendar))

    # The primary model, and the dispersion of its terms as a gamma GLM.
    fold = stream(seed, "folds", name).permutation(len(amounts)) % folds
    with threadpool_limits(1):
        selection = cross_validate(past, amounts, fold, density)
        primary = selection.points[selection.primary]
        glm = gamma_glm(past, future, amounts, primary)
    if glm is None:
        raise ModelError(
            "The terms that the lasso chose leave no spread in the positive increments by which "
            "to weigh its models. Check the amounts, or use the model 'odp_bootstrap'.",
            triangle.cell(0, 0),
        )
    fitted, forecast = primary.means(past), primary.means(future)

    # How the variance grows with the mean.
    terms = len(primary.terms)
    check = check_residuals(amounts, fitted, past.periods, variance_power)
    power = check.power
    dispersion = glm.dispersion if power == GAMMA else dispersion_of(amounts, fitted, power, terms)

    # The posterior over the path, under each prior.
    shares = np.array([gate.cells / forecast[gate.cells].sum() for gate in gates]).T
    weighing = (
        glm.dispersion if likelihood == "gamma" else dispersion_of(amounts, fitted, POISSON, terms)
    )
    problem = LassoProblem(
        past, future, selection.penalties, dispersion, shares, power, likelihood, weighing
    )
    models = candidates(problem, Path.of(selection.points), amounts)
    scales = prior_scales(problem, models, limits, selection.primary, selection.best)

    # The bootstrap matrix, pruned by the gates as given and by wider ones.
    residuals = standardised(amounts, fitted, power)
    task = Replication(problem, fitted, residuals - residuals.mean(), seed, name)
    rows = replicate(task, replications, runner)

    def matrices(factor: float) -> dict[str, Matrix]:
        wide = factor * limits
        return {
            key: pruned(rows, scale, wide, float(models.weights(scale, wide) @ models.reserves))
            for key, scale in scales.items()
        }

    given = matrices(1.0)
    if len(given[prior].rows) < 2:
        raise ModelError(
            f"Only {len(given[prior].rows)} of {replications:,} replications survived the gates "
            f"under the prior '{prior}', too few to measure an error. Raise 'replications', "
            "'widen' or 'density', or choose another 'prior'.",
            triangle.cell(0, 0),
        )
    analysis = ErrorAnalysis(
        basis=basis_of(triangle),
        prior=prior,
        replications=replications,
        splits=_splits(given, unit),
        widened={factor: _splits(matrices(factor), unit) for factor in WIDENINGS},
        gates=tuple(gates),
        reserves=sealed(unit * models.reserves),
        posteriors={key: sealed(models.weights(scale, limits)) for key, scale in scales.items()},
        primary=selection.primary,
        terms=terms,
        glm=replace(glm, reserve=unit * glm.reserve),
        residuals=check,
    )

    generator = stream(seed, "model", name)
    values, means, process = draw(
        problem, given[prior], ahead[0], triangle.shape[0], sims, generator
    )
    mean, variance = np.full((2, *triangle.shape), np.nan)
    mean[behind], mean[ahead] = fitted, means.mean(axis=0)
    variance[behind], variance[ahead] = dispersion * fitted**power, process
    cells = CellModel(
        sealed(unit * mean),
        sealed(unit**2 * variance),
        parameters=analysis.terms + 1,
        parameter_variance=lambda some: unit**2 * float((means @ some[ahead]).var()),
    )
    part_earned = bool((triangle.calendar.earned < 1).any())
    return LassoSimulations(
        sealed(unit * values),
        triangle.origins,
        basis=basis_of(triangle),
        latest=triangle.latest,
        estimate=np.where(triangle.future, cells.mean, 0).sum(axis=1),
        settings={"dispersion": dispersion * unit ** (2 - power)},
        seed=seed,
        notes=notes_on(analysis, int((amounts == 0).sum()) if likelihood == "gamma" else 0),
        warnings=(*warnings_on(analysis, selection, len(amounts)), *[WHOLE] * part_earned),
    ).but(cells=cells, analysis=analysis)


def _usable(triangle: Triangle) -> tuple[Bools, Floats]:
    """The cells whose increments are known, and the increments."""
    used = ~np.isnan(triangle.increments)
    residue = np.abs(triangle.increments) <= ROUNDING * np.abs(triangle.values)
    increments = np.where(residue, 0, triangle.increments)
    for row, column in np.argwhere(increments < 0)[:1].tolist():
        raise ModelError(
            f"The increment of {triangle.describe(row, column, cell=False)} is negative, and the "
            "lasso's Poisson and gamma likelihoods allow no such amount. Net it against a "
            "neighbouring period, or use the model 'odp_bootstrap' or 'mack'.",
            triangle.cell(row, column),
        )
    count, positive = int(used.sum()), int((increments > 0).sum())
    if not triangle.future.any():
        fault = "Every origin has reached the last age, and the lasso fits no tail. Use 'mack'."
    elif count > _MOST_CELLS:
        fault = (
            f"The triangle has {count:,} increments, and the lasso takes {_MOST_CELLS:,} at "
            "most. Group it into longer periods."
        )
    elif positive < max(_FEWEST_CELLS, (1 - _MOST_ZEROS) * count):
        fault = (
            f"Only {positive} of the {count} increments are above zero. The lasso needs "
            f"{_FEWEST_CELLS}, and {1 - _MOST_ZEROS:.0%} of them all. Use 'odp_bootstrap'."
        )
    elif np.ptp(increments[used]) <= ROUNDING * increments[used].max():
        fault = "Every increment is the same, so there is no error to measure. Check the amounts."
    else:
        return used, increments
    raise ModelError(fault, triangle.cell(0, 0))


def _splits(matrices: dict[str, Matrix], unit: float) -> dict[str, Split]:
    def split(matrix: Matrix) -> Split:
        if len(matrix.rows) < 2:
            return Split(len(matrix.rows))
        mean = float(matrix.row_means().mean())
        return Split(len(matrix.rows), unit * mean, *(np.sqrt(matrix.variances()) / mean).tolist())

    return {prior: split(matrix) for prior, matrix in matrices.items()}
