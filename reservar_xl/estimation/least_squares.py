"""Weighted least squares with standard errors, for the regressions that every run needs.

It gives the figures of statsmodels' WLS without the second or two that statsmodels takes to import.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from reservar_xl.core.arrays import Floats


@dataclass(frozen=True, eq=False)
class LeastSquares:
    """A regression's estimates. ``unit_covariance`` is their covariance at a variance of 1.

    The ``residuals`` are times the root of their weights. Unless ``is_full_rank``, the coefficients
    are one of many sets that fit equally well.
    """

    coefficients: Floats
    unit_covariance: Floats
    residuals: Floats
    freedom: int
    is_full_rank: bool

    @property
    def variance(self) -> float:
        """The variance of an observation of weight 1; NaN with no degrees of freedom."""
        return float(self.residuals @ self.residuals) / self.freedom if self.freedom else np.nan

    @property
    def se(self) -> Floats:
        return np.sqrt(self.variance * np.diag(self.unit_covariance))

    @property
    def p_values(self) -> Floats:
        """The two-sided t test of each coefficient against zero."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return t_p_value(self.coefficients / self.se, self.freedom)


def least_squares(
    design: Floats, response: Floats, weights: Floats | None = None, tolerance: float = 1e-7
) -> LeastSquares:
    """Minimise the weighted sum of squared errors.

    The columns are brought to a length of 1, so that their units do not matter. A combination of
    them that is shorter than ``tolerance`` counts as zero.

    >>> line = least_squares(np.array([[1.0, 0], [1, 1], [1, 2]]), np.array([1.0, 4, 5]))
    >>> line.coefficients.round(2), line.se.round(2)
    (array([1.33, 2.  ]), array([0.75, 0.58]))
    """
    if weights is not None:
        design, response = design * np.sqrt(weights)[:, None], response * np.sqrt(weights)
    lengths = np.linalg.norm(design, axis=0)
    lengths[lengths == 0] = 1.0
    left, sizes, right = np.linalg.svd(design / lengths, full_matrices=False)
    rank = int(np.sum(sizes > tolerance))
    root = right[:rank].T / sizes[:rank] / lengths[:, None]
    coefficients = root @ (response @ left[:, :rank])
    residuals = response - design @ coefficients
    return LeastSquares(
        coefficients, root @ root.T, residuals, len(response) - rank, rank == len(lengths)
    )


def t_p_value(t: ArrayLike, freedom: ArrayLike) -> Floats:
    """The two-sided p-value on Student's t."""
    from scipy.special import stdtr

    return np.asarray(2 * stdtr(np.asarray(freedom, float), -np.abs(np.asarray(t, float))))
