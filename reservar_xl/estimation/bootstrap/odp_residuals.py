"""The over-dispersed Poisson chain ladder's fitted values, scales and residuals.

England and Verrall (2006), Predictive distributions of outstanding liabilities in general
insurance, Annals of Actuarial Science 1, for scales that vary by age; Pinheiro, Andrade e Silva
and Centeno (2003), Journal of Risk and Insurance 70, for the hat matrix.
"""

from dataclasses import dataclass

import numpy as np

from reservar_xl.core.arrays import ROUNDING, Bools, Floats, Ints, ratio
from reservar_xl.core.cell_model import CellModel
from reservar_xl.core.errors import InputError, suggestion
from reservar_xl.estimation.development.factors import Development


@dataclass(frozen=True, eq=False)
class OdpFit:
    """``fitted`` increments are zero in the future, and ``scales`` are by age.

    ``scaled_residuals`` are Pearson's over the root of the scale, NaN where there is none.
    ``pool`` holds those of the ``pooled`` cells, adjusted for the parameters that were fitted.
    """

    fitted: Floats
    scales: Floats
    scaled_residuals: Floats
    pool: Floats
    pooled: Bools
    parameters: int
    warnings: tuple[str, ...]

    @property
    def cells(self) -> CellModel:
        mean = np.where(np.isnan(self.scaled_residuals), np.nan, self.fitted)
        return CellModel(mean, self.scales * np.abs(mean), self.parameters)


def odp_fit(
    development: Development,
    scale: str | tuple[float, ...] = "constant",
    adjustment: str = "freedom",
) -> OdpFit:
    triangle = development.triangle
    fitted = _fitted_increments(development)
    measured = ~np.isnan(triangle.increments) & (fitted != 0)
    pearson = np.where(measured, triangle.increments - fitted, 0.0)
    pearson[measured] /= np.sqrt(np.abs(fitted[measured]))

    # Each link that counts is an observation, and each factor a parameter: N - p in a full
    # triangle. A cell before its origin's first such link shares that link's place in the pool.
    links = development.counted & measured[:, 1:]
    freedom = int(links.sum() - links.any(axis=0).sum())
    if freedom < 1:
        raise development.without_error(
            "The triangle has no more cells with claims than the model has parameters, so there "
            "are no residuals to resample.",
            "Add origins",
        )
    starts = measured & (np.cumsum(fitted != 0, axis=1) == 1)
    first_link_counts = np.pad(
        development.counted | triangle.future[:, 1:], ((0, 0), (0, 1)), constant_values=True
    )
    pooled = np.pad(links, ((0, 0), (1, 0))) | (starts & first_link_counts)
    constant = float(np.sum(pearson**2) / freedom)

    # With links left out, the fit is no longer the GLM whose hat matrix this is, and the
    # residuals that remain no longer balance.
    partial = bool((~development.counted & (development.link_ratios > 0)).any())
    if adjustment == "hat" and not partial:
        spare = 1 - _leverages(np.where(pooled, np.abs(fitted), 0.0))
        pooled &= spare > 1e-8
        adjusted = pearson / np.sqrt(np.where(pooled, spare, 1.0))
    else:
        mean_square = np.mean(pearson[pooled] ** 2)
        adjusted = pearson * np.sqrt(constant / mean_square if mean_square else 0.0)
    groups = _groups(development, scale)
    scales = np.full(len(groups), constant)
    if groups.any():
        scales = _group_scales(adjusted, pooled, groups, constant)
    roots = np.broadcast_to(np.sqrt(scales), fitted.shape)
    pool = ratio(adjusted, roots, otherwise=0.0)[pooled & (roots > 0)]
    if partial and len(pool) and pool.std() > 0:
        pool = (pool - pool.mean()) * np.sqrt(np.mean(pool**2)) / pool.std()

    unseen = (fitted == 0) & (np.abs(triangle.increments) > ROUNDING * np.abs(triangle.values))
    warnings = [
        f"Movements that cancel out, as for {triangle.describe(row, column)}, have a fitted "
        "value of zero and no residual, so the error leaves them out."
        for row, column in np.argwhere(unseen)[:1]
    ]
    if partial and adjustment == "hat":
        warnings.append(
            "Link ratios are left out, so the residuals are adjusted by degrees of freedom and "
            "not by the hat matrix."
        )
    scaled = np.where(measured, ratio(pearson, roots, otherwise=0.0), np.nan)
    parameters = int(measured.any(axis=0).sum() + measured.any(axis=1).sum()) - 1
    pool = pool if len(pool) else np.zeros(1)
    return OdpFit(fitted, scales, scaled, pool, pooled & (roots > 0), parameters, tuple(warnings))


def _fitted_increments(development: Development) -> Floats:
    """Run each latest amount backwards through the average factors.

    A link ratio that was left out is undone as it happened, so that it leaves no residual.
    """
    triangle = development.triangle
    before = np.nan_to_num(triangle.values[:, :-1])
    factors = np.where(development.averages > 0, development.averages, development.factors)
    reverse = ratio(np.ones(1), factors, otherwise=0.0)
    reverse[~(before * ~triangle.future[:, 1:]).any(axis=0)] = 0.0  # nothing yet at that age
    left_out = ~development.counted & (development.link_ratios > 0)
    back = np.where(left_out, ratio(np.ones(1), development.link_ratios), reverse)
    back[triangle.future[:, 1:]] = 1.0
    shares = np.cumprod(np.pad(back, ((0, 0), (0, 1)), constant_values=1)[:, ::-1], axis=1)[:, ::-1]
    cumulative = triangle.latest[:, None] * shares
    fitted = np.diff(cumulative, axis=1, prepend=0.0)
    return np.where(np.abs(fitted) > ROUNDING * np.abs(cumulative), fitted, 0.0)


def _leverages(weights: Floats) -> Floats:
    """The hat matrix's diagonal for a parameter per origin and per age."""
    origins = len(weights)
    information = np.block(
        [[np.diag(weights.sum(axis=1)), weights], [weights.T, np.diag(weights.sum(axis=0))]]
    )
    unit = ratio(np.ones(1), np.sqrt(np.diag(information)), otherwise=0.0)
    scaling = np.outer(unit, unit)
    inverse = np.linalg.pinv(information * scaling, rcond=1e-11, hermitian=True) * scaling
    own = np.diag(inverse)
    return weights * (own[:origins, None] + own[origins:] + 2 * inverse[:origins, origins:])


def _groups(development: Development, scale: str | tuple[float, ...]) -> Ints:
    """The number of the group that each age belongs to."""
    ages = development.triangle.ages
    if isinstance(scale, str):
        return np.arange(len(ages)) * (scale == "age")
    for age in scale:
        if age not in ages:
            raise InputError(f"'scale' starts a group at no age {age:g}. {suggestion(age, ages)}")
    return np.cumsum([age in scale for age in ages]) - (ages[0] in scale)


def _group_scales(adjusted: Floats, pooled: Bools, groups: Ints, constant: float) -> Floats:
    """Each group's mean squared residual. One with a single cell takes the lesser of two before."""
    cells = np.bincount(groups, pooled.sum(axis=0)).astype(float)
    scales = ratio(
        np.bincount(groups, (adjusted**2).sum(axis=0, where=pooled)).astype(float), cells
    )
    known: list[float] = []
    for group, count in enumerate(cells):
        if count > 1:
            known.append(scales[group])
        else:
            scales[group] = min(known[-2:], default=constant)
    return scales[groups]
