"""Least squares with smoothing and backward elimination.

Gerber and Jones (1975), Credibility formulas of the updating type, TSA 27, let a level change by
a random amount of variance J sigma^2 each period. Their update, run in both directions, is least
squares with each squared change penalised by 1 / J.
"""

from dataclasses import dataclass

import numpy as np

from reservar_xl.core.arrays import Bools, Floats, ratio

_SIGNIFICANT_T = 2.0


@dataclass(frozen=True, eq=False)
class Regression:
    """The coefficients of the ``kept`` columns; ``parameters`` is their effective number."""

    kept: Bools
    coefficients: Floats
    covariance: Floats
    variance: float
    freedom: int
    parameters: float
    adjusted_sse: float

    @property
    def se(self) -> Floats:
        return np.sqrt(np.diag(self.covariance))


def estimable(x: Floats, penalties: Floats) -> Bools:
    """The columns that the ones before them do not already explain."""
    columns = np.vstack([x, np.diag(1.0 * (penalties > 0))]).T
    basis, kept = np.zeros_like(columns), np.zeros(len(columns), dtype=bool)
    for at, column in enumerate(columns):
        rest = column - (basis @ column) @ basis
        rest -= (basis @ rest) @ basis  # a second pass removes the rounding of the first
        kept[at] = np.linalg.norm(rest) > 1e-8 * np.linalg.norm(column)
        if kept[at]:
            basis[at] = rest / np.linalg.norm(rest)
    return kept


def regress(x: Floats, y: Floats, penalties: Floats, kept: Bools) -> Regression:
    """Minimise the squared errors plus each penalty times its squared coefficient."""
    x, penalties = x[:, kept], penalties[kept]
    inverse = np.linalg.inv(x.T @ x + np.diag(penalties))
    b = inverse @ (x.T @ y)
    sse = float(np.sum((y - x @ b) ** 2))
    freedom = len(y) - int(np.sum(penalties == 0))
    variance = float(sse + penalties @ b**2) / freedom
    parameters = len(b) - float(np.diag(inverse) @ penalties)
    adjusted = sse / (len(y) - parameters) ** 2
    return Regression(kept, b, variance * inverse, variance, freedom, parameters, adjusted)


def eliminate_backward(
    x: Floats, y: Floats, penalties: Floats, fit: Regression, removable: Bools, rule: str
) -> Regression:
    """Drop the term with the smallest t-value, one at a time (CAS Working Party 2005, 5.3.6).

    The rule "t_value" stops when all are significant; "adjusted_sse" takes the best on the way.
    """
    path = [fit]
    while removable[fit.kept].any():
        t = np.where(removable[fit.kept], ratio(np.abs(fit.coefficients), fit.se, 1e300), np.inf)
        if rule == "t_value" and t.min() >= _SIGNIFICANT_T:
            break
        kept = fit.kept.copy()
        kept[np.flatnonzero(kept)[t.argmin()]] = False
        fit = regress(x, y, penalties, kept)
        path.append(fit)
    return fit if rule == "t_value" else min(path, key=lambda each: each.adjusted_sse)
