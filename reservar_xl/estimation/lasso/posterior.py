"""The posterior over a path's models, and the four priors.

    log weight = log-likelihood - sum |b| / scale

With the over-dispersed Poisson likelihood, to which the path is fitted, the model at a penalty is
the mode when scale = dispersion / (cells x penalty). That is the slides' prior.

The authors' code weighs by a gamma likelihood instead, and takes |b0| / 2 off too; the amounts are
in units of their mean, so that this prior on the intercept is centred on 0. The scale must then be
searched for, and there may be none that makes a given model the mode.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from reservar_xl.core.arrays import Bools, Floats
from reservar_xl.core.options import words
from reservar_xl.estimation.lasso.basis import LassoTerms
from reservar_xl.estimation.lasso.gates import passing
from reservar_xl.estimation.lasso.solver import Path

PriorName = Literal["simple", "1se", "lambda.min", "complex"]
PRIORS = words(PriorName)
DELTA = 0.0005
_INTERCEPT_SCALE = 2.0
_SCALES = np.exp(np.linspace(-10, 6, 801))
_MULTIPLES = np.exp(np.linspace(-12, 12, 1201))


@dataclass(frozen=True, eq=False)
class LassoProblem:
    """What stays the same in every replication. ``shares`` turn future cells into gate ratios.

    A cell's variance is ``dispersion`` x mean^``power``. ``likelihood`` weighs the models, with a
    dispersion of its own.
    """

    past: LassoTerms
    future: LassoTerms
    penalties: Floats
    dispersion: float
    shares: Floats
    power: float
    likelihood: str
    likelihood_dispersion: float

    @property
    def intercept_scale(self) -> float:
        return _INTERCEPT_SCALE if self.likelihood == "gamma" else np.inf


@dataclass(frozen=True, eq=False)
class Candidates:
    """A path's models: their fit, gate ratios, reserves and process variances."""

    path: Path
    log_likelihood: Floats
    ratios: Floats
    reserves: Floats
    process: Floats
    intercept_scale: float = np.inf

    def weights(self, scale: Floats | float, limits: Floats, factor: float = 1.0) -> Floats:
        """The posterior after the data are multiplied by ``factor``; all 0 if no model passes.

        A column of scales gives a row of weights for each.
        """
        allowed = passing(self.ratios * factor, limits)
        if not allowed.any():
            return np.zeros(len(allowed))
        level = np.abs(self.path.intercepts + np.log(factor)) / self.intercept_scale
        logs = np.where(allowed, self.log_likelihood - self.path.sizes / scale - level, -np.inf)
        weights = np.exp(logs - logs.max(axis=-1, keepdims=True))
        return weights / weights.sum(axis=-1, keepdims=True)


def candidates(problem: LassoProblem, path: Path, amounts: Floats) -> Candidates:
    """Score each model of a path fitted to ``amounts``. A zero has no gamma density to count."""

    def forecast(logs: Floats) -> tuple[Floats, Floats, Floats]:
        ahead = np.exp(logs)
        powers = ahead**2 if problem.power == 2 else np.exp(problem.power * logs)
        return ahead @ problem.shares, ahead.sum(axis=1), problem.dispersion * powers.sum(axis=1)

    if problem.likelihood == "gamma":
        logs = np.concatenate(list(path.log_means(problem.past)))
        fits = -(amounts * np.exp(-logs) + logs) @ (amounts > 0)
    else:  # sum(y log mu - mu), whose first part is linear in the coefficients
        parts = path.coefficients * problem.past.products(amounts)[path.terms]
        by_terms = np.bincount(path.models, parts, len(path.intercepts))
        fits = by_terms + path.intercepts * amounts.sum() - path.totals
    blocks = zip(*map(forecast, path.log_means(problem.future)), strict=True)
    ratios, reserves, process = map(np.concatenate, blocks)
    scaled = fits / problem.likelihood_dispersion
    return Candidates(path, scaled, ratios, reserves, process, problem.intercept_scale)


def prior_scales(
    problem: LassoProblem, models: Candidates, limits: Floats, primary: int, best: int
) -> dict[str, float]:
    """Each prior's scale, or the nearest to it that the gates allow.

    "1se" and "lambda.min" make those models the mode. "simple" leaves DELTA on 1se and more
    complex models, and "complex" leaves it on lambda.min and simpler ones.
    """
    exact = problem.likelihood_dispersion / (problem.past.periods.shape[1] * problem.penalties)
    grid = _SCALES if problem.likelihood == "gamma" else exact[primary] * _MULTIPLES
    weights = models.weights(grid[:, None], limits)
    modes = weights.argmax(axis=1)

    def centred_on(model: int) -> float:
        if problem.likelihood != "gamma":
            return float(exact[model])
        nearest = modes[np.abs(modes - model).argmin()]
        return float(np.exp(np.log(grid[modes == nearest]).mean()))

    def first(reached: Bools, scales: Floats) -> float:
        return float(scales[reached.argmax() if reached.any() else -1])

    scales = (
        first(weights[::-1, primary:].sum(axis=1) <= DELTA, grid[::-1]),
        centred_on(primary),
        centred_on(best),
        first(weights[:, : best + 1].sum(axis=1) <= DELTA, grid),
    )
    return dict(zip(PRIORS, scales, strict=True))
