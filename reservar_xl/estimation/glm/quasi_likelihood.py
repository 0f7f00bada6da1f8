"""Quasi-likelihood (Wedderburn 1974) for a log mean and a variance of scale x mean^power.

It needs only those two moments, so an amount may be zero or negative where its mean may not.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from reservar_xl.core.arrays import Floats, Ints
from reservar_xl.core.errors import ModelError
from reservar_xl.core.triangle import Triangle

_STEPS = 100
_HALVINGS = 30
_SETTLED = 1e-9


@dataclass(frozen=True, eq=False)
class Predictor:
    """Log means and their gradient. ``bend`` sums their second derivatives with given weights."""

    log_mean: Floats
    gradient: Floats
    bend: Callable[[Floats], Floats | float] = lambda _: 0.0


@dataclass(frozen=True, eq=False)
class Solution:
    """The estimates, each amount's squared Pearson residual, and the information at scale 1."""

    estimates: Floats
    squares: Floats
    expected_information: Floats
    observed_information: Floats

    @property
    def scale(self) -> float:
        return float(self.squares.sum()) / (len(self.squares) - len(self.estimates))

    def warnings(self, triangle: Triangle, rows: Ints, columns: Ints) -> list[str]:
        """What is doubtful about the scale, given the cell of each amount."""
        worst = int(self.squares.argmax())
        if self.scale < 1e-18:
            return ["The model fits every cell exactly, so it shows no error. Check the amounts."]
        if len(rows) < 20 or self.squares[worst] < 0.75 * self.squares.sum():
            return []
        return [
            f"The increment of {triangle.describe(rows[worst], columns[worst])} makes up "
            f"{self.squares[worst] / self.squares.sum():.0%} of the scale, and so drives every "
            "error. Check it, or compare another model."
        ]


def check_freedom(triangle: Triangle, cells: int, parameters: int) -> None:
    if cells <= parameters:
        raise ModelError(
            f"There are too few cells: {cells} usable increments for {parameters} parameters "
            "leave nothing to measure the error by. Use the model 'practical' with a CV.",
            triangle.cell(0, 0),
        )


def maximise(
    predict: Callable[[Floats], Predictor],
    start: Floats,
    amounts: Floats,
    power: float = 1.0,
    weights: Floats | float = 1.0,
) -> Solution | None:
    """Newton's method with step halving, on amounts of about 1. None if it finds no maximum."""
    estimates = start
    with np.errstate(all="ignore"):
        now = predict(estimates)
        for _ in range(_STEPS):
            mean, slope = np.exp(now.log_mean), now.gradient
            precision = weights * mean ** (2 - power)
            score = weights * (amounts - mean) * mean ** (1 - power)
            expected = slope.T * precision @ slope
            observed = slope.T * (precision + (power - 1) * score) @ slope - now.bend(score)
            concave = _is_positive_definite(observed)
            if not (concave or _is_positive_definite(expected)):
                return None
            try:
                step = np.linalg.solve(observed if concave else expected, score @ slope)
            except np.linalg.LinAlgError:
                return None
            if np.abs(step).max() < _SETTLED:
                squares = weights * (amounts - mean) ** 2 / mean**power
                sound = concave and np.isfinite(squares).all()
                return Solution(estimates, squares, expected, observed) if sound else None
            step /= max(np.abs(step).max() / 2, 1.0)
            for _ in range(_HALVINGS):
                trial = predict(estimates + step)
                change = trial.log_mean - now.log_mean
                gain = weights * amounts * mean ** (1 - power) * _integral(change, 1 - power)
                gain -= precision * _integral(change, 2 - power)
                # A gain from so short a step is lost in rounding.
                if np.isfinite(gain).all() and (gain.sum() > 0 or np.abs(step).max() < 1e-5):
                    break
                step /= 2
            else:
                return None
            estimates, now = estimates + step, trial
    return None


def _integral(upper: Floats, rate: float) -> Floats:
    """Of exp(rate x), from 0."""
    return np.expm1(rate * upper) / rate if rate else upper


def _is_positive_definite(matrix: Floats) -> bool:
    """Whether it is so by a margin that leaves its inverse accurate."""
    try:
        pivots = np.diag(np.linalg.cholesky(matrix)) ** 2
    except np.linalg.LinAlgError:
        return False
    return bool((pivots > 1e-12 * np.diag(matrix)).all())
