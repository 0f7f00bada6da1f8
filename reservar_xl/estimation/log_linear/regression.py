"""Least squares with smoothing and backward elimination.

Gerber and Jones (1975), Credibility formulas of the updating type, TSA 27, let a level change by
a random amount of variance J sigma^2 each period. Their update, run in both directions, is least
squares with each squared change penalised by 1 / J. A penalty is the weight of one more
observation, which says that the change is zero.

statsmodels fits the model. The search among its terms uses the quicker ``least_squares``.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from reservar_xl.core.arrays import Bools, Floats, Label, ratio
from reservar_xl.estimation.least_squares import least_squares
from reservar_xl.estimation.regression_results import Observations, wls_results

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
    from statsmodels.regression.linear_model import WLS

    design, response, weights = _with_penalties(x[:, kept], y, penalties[kept])
    fit = WLS(response, design, weights, hasconst=True).fit(method="qr")
    parameters = _effective_number(fit.normalized_cov_params, penalties[kept])
    freedom = int(fit.df_resid)
    return Regression(kept, fit.params, fit.cov_params(), float(fit.scale), freedom, parameters)


def named_results(
    x: Floats, y: Floats, penalties: Floats, names: Sequence[str],
    cells: Sequence[tuple[Label, float]],
) -> Any:  # fmt: skip
    """The same regression for a reader, with its terms and its rows named."""
    design, response, weights = _with_penalties(x, y, penalties)
    rows = [*cells, *((names[at], np.nan) for at in np.flatnonzero(penalties).tolist())]
    return wls_results(Observations("log increment", rows, response, weights, names, design))


def eliminate_backward(
    x: Floats, y: Floats, penalties: Floats, kept: Bools, removable: Bools, rule: str
) -> Bools:
    """Drop the term with the smallest t-value, one at a time (CAS Working Party 2005, 5.3.6).

    The rule "t_value" stops when all are significant; "adjusted_sse" takes the best on the way.
    """
    count = len(y)
    # The triangular factor has the same sums of squares as the cells, in far fewer rows.
    short = np.asarray(np.linalg.qr(np.column_stack([x, y]), mode="r"))
    x, y = short[:, :-1], short[:, -1]
    path = []
    while True:
        fit = least_squares(*_with_penalties(x[:, kept], y, penalties[kept]), tolerance=0.0)
        sse = np.sum(fit.residuals[: len(y)] ** 2)
        parameters = _effective_number(fit.unit_covariance, penalties[kept])
        path.append((sse / (count - parameters) ** 2, kept))
        variance = fit.residuals @ fit.residuals / (fit.freedom + count - len(y))
        se = np.sqrt(variance * np.diag(fit.unit_covariance))
        t = np.where(removable[kept], ratio(np.abs(fit.coefficients), se, 1e300), np.inf)
        if not removable[kept].any() or (rule == "t_value" and t.min() >= _SIGNIFICANT_T):
            return kept if rule == "t_value" else min(path, key=lambda each: each[0])[1]
        kept = kept & (np.arange(len(kept)) != np.flatnonzero(kept)[t.argmin()])


def _with_penalties(x: Floats, y: Floats, penalties: Floats) -> tuple[Floats, Floats, Floats]:
    """The design, response and weights, with a further row for each penalty."""
    penalised = penalties > 0
    return (
        np.vstack([x, np.eye(len(penalties))[penalised]]),
        np.pad(y, (0, penalised.sum())),
        np.append(np.ones(len(y)), penalties[penalised]),
    )


def _effective_number(unit_covariance: Floats, penalties: Floats) -> float:
    return len(penalties) - float(np.diag(unit_covariance) @ penalties)
