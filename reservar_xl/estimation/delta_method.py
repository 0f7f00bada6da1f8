"""The delta method: the prediction error of any model of a triangle's increments.

CAS Working Party (2005), The analysis and estimation of loss and ALAE variability, Appendix A.
For a sum of independent future cells whose means have the summed gradient g in the parameters,

    prediction variance = the sum of the cells' process variances + g' Cov(parameters) g
"""

import numpy as np

from reservar_xl.core.arrays import Bools, Floats
from reservar_xl.core.cell_model import CellModel
from reservar_xl.core.errors import ModelError, listing
from reservar_xl.core.triangle import MAX_AMOUNT, Triangle
from reservar_xl.estimation.declare import basis_of
from reservar_xl.estimation.fit import Fit

# An ultimate of this many times the largest amount in the triangle is far outside the data.
_FAR = 10


def delta_fit(
    triangle: Triangle,
    mean: Floats,
    variance: Floats,
    gradient: Floats,
    covariance: Floats,
    *,
    parameters: float | None = None,
    log_likelihood: float | None = None,
) -> Fit:
    """Reserves and their errors; add ``by_age``, notes and further warnings with ``Fit.but``.

    ``mean`` and ``variance`` are origins x ages. Columns after the triangle's last age are a
    tail, which is future for every origin. ``gradient`` is origins x ages x parameters, and only
    its future cells are read. ``parameters`` is their effective number, if not their count.

    >>> mean, gradient = np.full((2, 2), 5.0), np.ones((2, 2, 1))
    >>> paid = Triangle([[5, 10], [5, None]])
    >>> fit = delta_fit(paid, mean, np.full((2, 2), 9.0), gradient, np.array([[16.0]]))
    >>> fit.reserve, fit.se
    (array([0., 5.]), array([0., 5.]))
    """
    ages = triangle.shape[1]
    future = np.arange(mean.shape[1]) > triangle.latest_index[:, None]

    def summed(values: Floats, cells: Bools) -> Floats:
        return np.sum(values, axis=1, where=cells)

    def parameter_variance(cells: Bools) -> float:
        slope = summed(gradient[:, :ages], (cells & triangle.future)[..., None]).sum(axis=0)
        return max(float(slope @ covariance @ slope), 0.0)

    with np.errstate(over="ignore", invalid="ignore"):
        slopes = summed(gradient, future[..., None])
        fit = Fit(
            origins=triangle.origins,
            basis=basis_of(triangle),
            latest=triangle.latest,
            reserve=summed(mean, future),
            process_covariance=np.diag(summed(variance, future)),
            parameter_covariance=slopes @ covariance @ slopes.T,
            triangle=triangle,
            cells=CellModel(
                mean[:, :ages],
                variance[:, :ages],
                len(covariance) if parameters is None else parameters,
                log_likelihood=log_likelihood,
                parameter_variance=parameter_variance,
            ),
        )
        size = np.abs(fit.reserve) + fit.se
    for row in np.flatnonzero(~(size < 1000 * MAX_AMOUNT)).tolist():
        raise ModelError(
            f"The projection of origin {triangle.origins[row]} has no bound: the data do not fix "
            "the model's parameters. Use a model with fewer of them, or 'mack'.",
            triangle.cell(row, 0),
        )
    return fit.but(warnings=_warnings(triangle, fit))


def _warnings(triangle: Triangle, fit: Fit) -> tuple[str, ...]:
    warnings = []
    far = np.abs(fit.reserve) > _FAR * np.nanmax(np.abs(triangle.values))
    if far.any():
        warnings.append(
            f"The reserve of origin {listing(np.array(triangle.origins, dtype=object)[far])} is "
            f"over {_FAR} times the largest amount in the triangle. Compare it with another model."
        )
    if fit.parameter_covariance.sum() > max(np.abs(fit.reserve).sum(), fit.latest.sum() / 4) ** 2:
        warnings.append(
            "The parameter error exceeds the reserve, so the data barely fix this model and its "
            "error is only a rough guide. Compare it with a model that has fewer parameters."
        )
    return tuple(warnings)
