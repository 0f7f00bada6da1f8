"""Average amounts by age, at the newest origin's level, and the error of applying them.

With n the claims behind a cell, and g(i) = (1 + trend)^years its origin's level:

    E[amount(i, j)] = n(i, j) size(j) g(i)        Var = n(i, j) v(j) g(i)^2

Each origin also has a level of its own, whose spread is read from its cells' common residual.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from reservar_xl.core.arrays import Bools, Floats, ratio
from reservar_xl.core.errors import ModelError
from reservar_xl.core.triangle import Triangle
from reservar_xl.estimation.counts.outcomes import skewed
from reservar_xl.estimation.counts.selecting import latest_cells, selected, shrunk_variances
from reservar_xl.estimation.counts.size_trend import SizeTrend


@dataclass(frozen=True, eq=False)
class CellSizes:
    """By age, and then for what follows the last age. ``groups`` are equal for pooled ages.

    ``centre`` is the mean year of the cells behind each size, about which the trend turns it.
    """

    sizes: Floats
    variances: Floats
    se: Floats
    groups: Any
    centre: Floats
    years: Floats
    trend: SizeTrend
    origin_spread: float

    @property
    def levels(self) -> Floats:
        return np.asarray((1 + self.trend.rate) ** self.years[:, None])

    def expected(self, claims: Floats) -> Floats:
        return claims * self.sizes * self.levels

    def variance(self, claims: Floats) -> Floats:
        return np.abs(claims) * self.variances * self.levels**2

    def draw(self, generator: np.random.Generator, scale: Floats, claims: Floats) -> Floats:
        """Each cell's claims times an average size that is drawn for so many of them."""
        sims, wider = len(scale), scale[:, None, None]
        noise = generator.standard_normal((sims, 1, len(self.sizes)))[:, :, self.groups]
        sizes = skewed(self.sizes, wider * self.se, noise)
        drift = (1 + self.trend.draw(generator, scale)[:, None, None]) / (1 + self.trend.rate)
        sizes = sizes * drift ** (self.years[:, None] - self.centre) * self.levels
        own = generator.standard_normal((sims, len(self.years), 1))
        sizes *= skewed(np.ones(1), wider * self.origin_spread, own)
        spread = wider * np.sqrt(self.variance(claims))
        return skewed(claims * sizes, spread, generator.standard_normal(claims.shape))


def cell_sizes(
    amounts: Triangle,
    claims: Floats,
    years: Floats,
    trend: SizeTrend,
    *,
    pooled: int | None = None,
    alpha: int = 1,
    latest_n: int | None = None,
    picks: Any = None,
) -> CellSizes:
    """The increments of ``amounts`` over ``claims``. Ages from the column ``pooled`` on share one
    size, which also serves after the last age; otherwise nothing comes after it."""
    ages = amounts.shape[1]
    paid = amounts.increments / (1 + trend.rate) ** years[:, None]
    known = np.isfinite(paid + claims)
    groups = np.minimum(np.arange(ages + 1), ages if pooled is None else pooled)
    in_pool = groups[:-1] == groups[-1]
    chosen = np.where(in_pool, known, latest_cells(amounts, known, latest_n))

    def total(values: Any, cells: Bools) -> Floats:
        by_age = np.broadcast_to(values, cells.shape).sum(axis=0, where=cells)
        return np.bincount(groups[:-1], by_age, ages + 1)[groups].astype(float)

    volume = total(claims, chosen)
    weighted = ratio(total(paid, chosen), np.maximum(volume, 0.0))
    each, some = ratio(paid, claims), known & (claims > 0)
    simple = ratio(total(each, chosen & some), total(1.0, chosen & some))
    averages = np.where(np.append(in_pool, True) | (alpha == 1), weighted, simple)
    averages[-1] = 0.0 if pooled is None else averages[-1]
    sizes = selected(averages, picks, "sizes")
    for age in np.flatnonzero(np.isnan(sizes) & np.append(amounts.future.any(axis=0), True))[:1]:
        raise ModelError(
            f"No claims are counted at age {amounts.ages[min(age, ages - 1)]:g}, so there is no "
            "average size. Give 'sizes', or in the disposal form an earlier 'pool_from'.",
            amounts.cell(0, min(int(age), ages - 1)),
        )
    sizes = np.nan_to_num(sizes)

    # The spread is that of every cell about the average of all, whatever is selected.
    usual = ratio(total(paid, known), total(claims, known), otherwise=0.0)
    residuals = np.where(known, paid - claims * usual[:-1], 0.0)
    squares = total(residuals**2 / np.maximum(np.nan_to_num(claims), 1.0), known)
    freedom = np.maximum(total(1.0, known) - 1, 0.0)
    if not freedom.any():
        raise ModelError(
            "No age has two average sizes, so their spread cannot be estimated. Add origins, or "
            "use the model 'practical' with a CV.",
            amounts.cell(0, 0),
        )
    typical = ratio(total(np.abs(paid), known), total(np.abs(claims), known), otherwise=0.0)
    variances = shrunk_variances(squares, freedom, typical ** (1 if pooled is None else 2))
    spread = _origin_spread(residuals, np.where(some, claims, 0.0), usual[:-1], variances[:-1])
    se = np.sqrt(ratio(variances, np.maximum(volume, 1.0)))
    centre = ratio(total(claims * years[:, None], chosen), volume, otherwise=0.0)
    centre = np.clip(centre, years.min(), 0.0)
    return CellSizes(sizes, variances, se, groups, centre, years, trend, spread)


def _origin_spread(residuals: Floats, claims: Floats, sizes: Floats, variances: Floats) -> float:
    """The CV of an origin's level, from the products of its residuals at different ages."""
    loadings = ratio(sizes, variances, otherwise=0.0)
    scores, weights = residuals * loadings, claims * sizes * loadings
    products, pairs = (((e.sum(axis=1) ** 2).sum() - (e**2).sum()) for e in (scores, weights))
    return float(np.sqrt(np.clip(products / pairs, 0.0, 1.0))) if pairs > 0 else 0.0
