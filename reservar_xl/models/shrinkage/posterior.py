"""The posterior over a path's models, and the four priors.

    log weight = gamma log-likelihood - sum |b| / scale - |b0| / 2

The amounts are in units of their mean, so that the intercept's Laplace prior is centred on 0.
"""

from dataclasses import dataclass

import numpy as np

from reservar_xl.core.arrays import Bools, Floats
from reservar_xl.models.shrinkage.basis import Terms
from reservar_xl.models.shrinkage.gates import passing
from reservar_xl.models.shrinkage.solver import Path

PRIORS = ("simple", "1se", "lambda.min", "complex")
DELTA = 0.0005
_SCALES = np.exp(np.linspace(-10, 6, 801))


@dataclass(frozen=True, eq=False)
class Problem:
    """What stays the same in every replication. ``shares`` turn future cells into gate ratios."""

    past: Terms
    future: Terms
    penalties: Floats
    dispersion: float
    shares: Floats


@dataclass(frozen=True, eq=False)
class Candidates:
    """A path's models: their fit, gate ratios, reserves and process variances."""

    path: Path
    log_likelihood: Floats
    ratios: Floats
    reserves: Floats
    process: Floats

    def weights(self, scale: Floats | float, limits: Floats, factor: float = 1.0) -> Floats:
        """The posterior after the data are multiplied by ``factor``; all 0 if no model passes.

        A column of scales gives a row of weights for each.
        """
        allowed = passing(self.ratios * factor, limits)
        if not allowed.any():
            return np.zeros(len(allowed))
        level = np.abs(self.path.intercepts + np.log(factor)) / 2
        logs = np.where(allowed, self.log_likelihood - self.path.sizes / scale - level, -np.inf)
        weights = np.exp(logs - logs.max(axis=-1, keepdims=True))
        return weights / weights.sum(axis=-1, keepdims=True)


def candidates(problem: Problem, path: Path, amounts: Floats) -> Candidates:
    """Score each model of a path. An amount of zero has no gamma density, and is left out."""
    positive = amounts > 0
    fitted, ahead = path.means(problem.past)[:, positive], path.means(problem.future)
    return Candidates(
        path,
        -(amounts[positive] / fitted + np.log(fitted)).sum(axis=1) / problem.dispersion,
        ahead @ problem.shares,
        ahead.sum(axis=1),
        problem.dispersion * (ahead**2).sum(axis=1),
    )


def prior_scales(models: Candidates, limits: Floats, primary: int, best: int) -> dict[str, float]:
    """Each prior's scale, or the nearest to it that the gates allow.

    "1se" and "lambda.min" make those models the mode. "simple" leaves DELTA on 1se and more
    complex models, and "complex" leaves it on lambda.min and simpler ones.
    """
    weights = models.weights(_SCALES[:, None], limits)
    modes = weights.argmax(axis=1)

    def centred_on(model: int) -> float:
        nearest = modes[np.abs(modes - model).argmin()]
        return float(np.exp(np.log(_SCALES[modes == nearest]).mean()))

    def first(reached: Bools, scales: Floats) -> float:
        return float(scales[reached.argmax() if reached.any() else -1])

    scales = (
        first(weights[::-1, primary:].sum(axis=1) <= DELTA, _SCALES[::-1]),
        centred_on(primary),
        centred_on(best),
        first(weights[:, : best + 1].sum(axis=1) <= DELTA, _SCALES),
    )
    return dict(zip(PRIORS, scales, strict=True))
