"""The "practical stochastic" method: draws from the analyst's own means and CVs.

Appendix A of Incorporating Model Error into the Actuary's Estimate of Uncertainty, CAS E-Forum,
Summer 2015.
"""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any

import numpy as np

from reservar_xl.core.arrays import Floats, Label, origin_labels, per_origin
from reservar_xl.core.errors import InputError
from reservar_xl.core.options import numbers
from reservar_xl.core.simulations import Simulations
from reservar_xl.core.streams import DEFAULT_SEED, DEFAULT_SIMS, check_seed, check_sims, stream
from reservar_xl.core.triangle import TriangleLike, optional_triangle
from reservar_xl.estimation.basis import StatedBasis, stated
from reservar_xl.estimation.copula import correlated_draws
from reservar_xl.estimation.declare import Distribution, model
from reservar_xl.estimation.development.factors import develop
from reservar_xl.estimation.development.tail import Tail
from reservar_xl.estimation.interim.chain_ladder import moved_development
from reservar_xl.estimation.interim.earning import unpaid
from reservar_xl.estimation.interim.shift import shift_for

Mean = Annotated[
    Any, numbers("The mean of each origin; by default the chain ladder's.", "by origin")
]
Cv = Annotated[
    Any, numbers("The coefficient of variation: one figure, or one for each origin.", "by origin")
]
Correlation = Annotated[
    Any, numbers("Correlation between origins: one figure for all pairs, or a matrix.", "table")
]


@model(interim=True)
def practical(
    triangle: TriangleLike | None = None,
    sims: int = DEFAULT_SIMS,
    seed: int = DEFAULT_SEED,
    *,
    name: str = "",
    origins: Sequence[Label] | None = None,
    mean: Mean = None,
    cv: Cv,
    distribution: Distribution = "lognormal",
    correlation: Correlation = 0.0,
    basis: StatedBasis = None,
) -> Simulations:
    """Practical stochastic.

    Draws each origin from a distribution with your ``mean`` and ``cv``.

    >>> practical(mean=[100, 400], cv=0.1, correlation=0.5).mean.round(-1)
    array([100., 400.])
    """
    triangle = optional_triangle(triangle)
    warnings: list[str] = []
    notes: tuple[str, ...] = ()
    unexpired = None
    if mean is None:
        if triangle is None or basis is not None:
            raise InputError(
                "Give 'mean'. Without it the chain ladder's reserves are used, which takes a "
                "triangle and no 'basis'."
            )
        development = develop(triangle)
        if shift := shift_for(triangle, np.append(development.factors, 1.0)):
            development, _ = moved_development(development, Tail(), shift)
        earned, whole = triangle.calendar.earned, development.reserve
        mean = unpaid(whole, triangle.latest, earned)
        unexpired = whole - mean if (earned < 1).any() else None
        notes, warnings = development.notes, [*development.warnings]
    if triangle is not None:
        origins = triangle.origins
    elif origins is None and hasattr(mean, "keys"):
        origins = list(mean.keys()) if 0 not in mean else None
    labels = origin_labels(origins, np.size(mean) if origins is None else len(origins))
    if np.isscalar(mean) and len(labels) > 1:
        raise InputError(
            f"'mean' is one figure, and there are {len(labels)} origins. Give each a mean."
        )
    means, cvs = per_origin(mean, labels, "'mean'"), per_origin(cv, labels, "'cv'")
    if (cvs < 0).any():
        raise InputError(f"Origin {labels[int(cvs.argmin())]} has a negative CV. Give 0 or more.")
    if (cvs > 3).any():
        warnings.append(
            f"A CV of {cvs.max():g} means {cvs.max():.0%}. For {cvs.max():g}%, write the % sign."
        )
    se = cvs * np.abs(means)
    values, missed = correlated_draws(
        means,
        _correlation_matrix(correlation, len(labels)) * np.outer(se, se),
        [distribution] * len(labels),
        check_sims(sims, len(labels)),
        stream(seed, "model", name),
    )
    drawn = Simulations(
        values, labels, estimate=means, seed=check_seed(seed), warnings=warnings + missed
    )
    return stated(drawn.but(notes=notes, unexpired=unexpired), basis, triangle)


def _correlation_matrix(correlation: Any, size: int) -> Floats:
    if isinstance(correlation, Mapping):
        raise InputError("'correlation' is one figure, or a matrix with a row for each origin.")
    matrix = np.array(correlation, dtype=float)
    if matrix.size == 1:
        least = -1 / max(size - 1, 1)
        if not least <= matrix.item() <= 1:
            raise InputError(
                f"{size} origins cannot all have a correlation of {matrix.item():g}. "
                f"Give a figure from {least:.3g} to 1."
            )
        return np.where(np.eye(size, dtype=bool), 1.0, matrix.item())
    if matrix.shape != (size, size):
        raise InputError(f"'correlation' must be one figure, or a matrix of {size} x {size}.")
    matrix = np.where(np.isnan(matrix), matrix.T, matrix)  # one half is enough
    if not (np.allclose(matrix, matrix.T) and np.allclose(np.diag(matrix), 1)):
        raise InputError("The correlation matrix must be symmetric, with 1 on its diagonal.")
    if np.linalg.eigvalsh(matrix)[0] < -1e-8:
        raise InputError(
            "The correlations contradict one another (the matrix has a negative eigenvalue). "
            "Move the strongest ones towards zero."
        )
    return matrix
