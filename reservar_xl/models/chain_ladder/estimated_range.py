"""The estimated range method.

CAS Working Party (2005), The analysis and estimation of loss and ALAE variability, section 4.3.
With f the simple average of an age's n link ratios, and F the factor to ultimate:

    s(d)^2 = n / (n - 1) x the sample variance of the link ratios
    S(d)^2 = f(d)^2 S(d+1)^2 + F(d+1)^2 s(d)^2 + s(d)^2 S(d+1)^2
"""

from dataclasses import replace
from typing import Unpack

import numpy as np

from reservar_xl.core.arrays import Floats
from reservar_xl.core.triangle import TriangleLike, as_triangle
from reservar_xl.estimation.declare import Distribution, basis_of, model
from reservar_xl.estimation.development.factors import develop, to_ultimate
from reservar_xl.estimation.development.link_cells import link_cells
from reservar_xl.estimation.development.options import LinkOptions
from reservar_xl.estimation.development.sigma import variability
from reservar_xl.estimation.fit import Fit

_WEAKNESS = (
    "The estimated range method takes the origins as independent although they share their "
    "factors, so it may understate the error of the total. 'mack' with alpha=0 has the same "
    "reserve and allows for this."
)


@model(before={"distribution": LinkOptions})
def estimated_range(
    triangle: TriangleLike,
    *,
    distribution: Distribution = "lognormal",
    **shared: Unpack[LinkOptions],
) -> Fit:
    """Estimated range method.

    The chain ladder of simple averages, with errors from the spread of the link ratios.

    >>> estimated_range([[100, 150, 165], [200, 320, None], [300, None, None]]).se.round(1)
    array([ 0. , 32. , 57.1])
    """
    triangle = as_triangle(triangle)
    development = develop(triangle, alpha=0, **shared)
    spread = variability(development)
    f, n = development.factors, development.usable.sum(axis=0)

    sample = spread.sigma**2
    s2 = sample * n / np.maximum(n - 1, 1)
    for age in np.flatnonzero(n[1:] == 1).tolist():  # a lone link ratio borrows from the age before
        sample[age + 1], s2[age + 1] = sample[age], s2[age]

    ages, squared = triangle.latest_index, triangle.latest**2
    total, process = _product_variance(f, s2), _product_variance(f, sample)
    used = replace(spread, sigma=np.sqrt(sample), factor_se=np.sqrt(s2 - sample))
    return Fit(
        origins=triangle.origins,
        basis=basis_of(triangle),
        latest=triangle.latest,
        reserve=development.reserve,
        process_covariance=np.diag(squared * process[ages]),
        parameter_covariance=np.diag(squared * (total - process)[ages]),
        cells=link_cells(development, used),
        age_labels=development.age_labels,
        by_age={
            "factor": f,
            "to_ultimate": to_ultimate(f)[:-1],
            "link_ratio_se": np.sqrt(s2),
            "to_ultimate_se": np.sqrt(total[:-1]),
        },
        warnings=(_WEAKNESS, *development.warnings, *spread.warnings),
    )


def _product_variance(f: Floats, s2: Floats) -> Floats:
    """The variance of the product of independent factors, from each age on."""
    growth, variance = to_ultimate(f), np.zeros(len(f) + 1)
    for d in reversed(range(len(f))):
        variance[d] = (f[d] ** 2 + s2[d]) * variance[d + 1] + growth[d + 1] ** 2 * s2[d]
    return variance
