"""Choosing the penalties by cross-validation, and refitting the primary model as a gamma GLM."""

from dataclasses import dataclass

import numpy as np

from reservar_xl.core.arrays import Floats, Ints
from reservar_xl.core.progress.stages import pulse
from reservar_xl.estimation.glm.quasi_likelihood import Predictor, maximise
from reservar_xl.estimation.lasso.basis import LassoTerms
from reservar_xl.estimation.lasso.solver import Point, largest_penalty, solve

DECADES = 5.25
MOST_DECADES = 7
_EXACT = 1e-9


@dataclass(frozen=True, eq=False)
class Selection:
    """The path on all the data, with each model's cross-validated deviance and its error."""

    penalties: Floats
    points: tuple[Point, ...]
    deviance: Floats
    error: Floats

    @property
    def best(self) -> int:
        """The model "lambda.min"."""
        return int(self.deviance.argmin())

    @property
    def primary(self) -> int:
        """The model "1se": the simplest within one standard error of the best."""
        return int(np.argmax(self.deviance <= (self.deviance + self.error)[self.best]))

    @property
    def settled(self) -> bool:
        """Whether the deviance had stopped falling when the path ended."""
        return self.best < len(self.points) - 1


@dataclass(frozen=True)
class GammaGlm:
    """The unpenalised refit. ``dispersion`` is 1 / shape, and ``cv`` its parameter error."""

    dispersion: float
    reserve: float
    cv: float


def cross_validate(terms: LassoTerms, amounts: Floats, fold: Ints, density: int) -> Selection:
    """Follow the path on all cells and without each fold, until the best model is behind."""
    from scipy.special import kl_div

    steps = np.arange(MOST_DECADES * density + 1)
    penalties = largest_penalty(terms, amounts) * 10.0 ** (-steps / density)
    outs = [fold == each for each in np.unique(fold)]
    held = [(terms.on(terms.periods[:, out]), amounts[out]) for out in outs]
    paths = [solve(terms.on(terms.periods[:, ~out]), amounts[~out], penalties) for out in outs]
    points, deviance, error = [], [], []
    for point, *fits in zip(solve(terms, amounts, penalties), *paths, strict=False):
        scores = [
            2 * kl_div(actual, fit.means(cells)).mean()
            for fit, (cells, actual) in zip(fits, held, strict=True)
        ]
        pulse()
        points.append(point)
        deviance.append(np.mean(scores))
        error.append(np.std(scores, ddof=1) / np.sqrt(len(scores)))
        last, best = len(points) - 1, int(np.argmin(deviance))
        overfitted = last - best >= density and deviance[last] > deviance[best] + error[best]
        if overfitted or (last >= DECADES * density and best < last):
            break
    return Selection(penalties[: len(points)], tuple(points), np.array(deviance), np.array(error))


def gamma_glm(
    past: LassoTerms, future: LassoTerms, amounts: Floats, primary: Point
) -> GammaGlm | None:
    """The primary model's terms on the positive amounts. None if no spread can be measured."""
    from scipy.optimize import brentq
    from scipy.special import digamma

    cells, amounts = past.on(past.periods[:, amounts > 0]), amounts[amounts > 0]
    design, ahead = (
        np.vstack([np.ones(each.periods.shape[1]), each.rows(primary.terms)]).T
        for each in (cells, future)
    )
    _, lengths, directions = np.linalg.svd(design, full_matrices=False)
    known = lengths > _EXACT * lengths[0]
    rotation = directions[known].T * np.sqrt(len(amounts)) / lengths[known]
    design, ahead = design @ rotation, ahead @ rotation
    start = np.log(primary.means(cells)) @ design / len(amounts)
    found = maximise(lambda b: Predictor(design @ b, design), start, amounts, power=2)
    if found is None:
        return None
    ratios = amounts / np.exp(design @ found.estimates)
    misfit = np.mean(ratios - np.log(ratios) - 1)
    if misfit < _EXACT:
        return None
    shape = brentq(lambda a: np.log(a) - digamma(a) - misfit, 0.25 / misfit, 2 / misfit)
    with np.errstate(all="ignore"):
        means = np.exp(ahead @ found.estimates)
        slope = means @ ahead / means.sum()
    variance = slope @ np.linalg.solve(found.expected_information, slope) / shape
    return GammaGlm(1 / shape, float(means.sum()), float(np.sqrt(variance)))
