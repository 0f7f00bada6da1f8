"""Conditional development: CAS Working Party (2005), section 4.6.3.2.

A claim's factor is its ultimate over its incurred amount at an age when it was open. For a claim
that has since closed the likelihood has the density at that factor. For one still open it has
1 - F(paid to date / that incurred amount).
"""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from reservar_xl.core.arrays import Bools, Floats, Ints, ratio
from reservar_xl.core.errors import ModelError
from reservar_xl.core.options import choice, whole
from reservar_xl.core.simulations import Simulations
from reservar_xl.core.streams import DEFAULT_SEED, DEFAULT_SIMS, check_sims, stream
from reservar_xl.core.triangle import TriangleLike, as_triangle
from reservar_xl.estimation.claims import book
from reservar_xl.estimation.declare import model
from reservar_xl.severity.claims import Claims
from reservar_xl.severity.families import FittedFamily
from reservar_xl.severity.fitting import FamilyFit, fit_family

FactorFamily = Annotated[FittedFamily, choice("The distribution of a claim's factor to ultimate.")]
Bands = Annotated[int, whole("How many bands of size have a distribution of their own.", 1, 10)]
LeastClosed = Annotated[
    int, whole("Late ages are pooled until each fit rests on at least this many closed claims.", 10)
]
_MATURE = 0.9
_TOO_NARROW = (
    "Conditional development's range is too narrow by itself, and it leans low where the claims "
    "that stay open longest grow most. Blend it with other models."
)
_CHUNK_VALUES = 200_000
# A claim that has paid more than the fit thinks possible is drawn from this far into its tail.
_FURTHEST = 1 - 1e-9


@dataclass(frozen=True, eq=False)
class _Fitted:
    """A fit of factors, the counts of nil and paying claims, and the open claims that it serves."""

    fit: FamilyFit
    nil: int
    paying: int
    served: Ints

    def ultimates(
        self, paid: Floats, base: Floats, sims: int, generator: np.random.Generator
    ) -> Floats:
        """Simulations x claims, each at least what it has paid. Parameters vary by simulation."""
        family, root = self.fit.family, np.linalg.cholesky(self.fit.free_covariance)
        free = (
            family.to_free(self.fit.estimates)
            + generator.standard_normal((sims, len(root))) @ root.T
        )
        law = family.law(*family.from_free(free).T[:, :, None])
        nil = generator.beta(self.nil, self.paying, (sims, 1)) if self.nil else 0.0
        least = np.minimum(law.at("cdf", np.maximum(paid / base, 1e-300)), _FURTHEST)
        least = np.where(paid > 0, least, -nil / (1 - nil))  # shares below zero are nil claims
        shares = least + (1 - least) * generator.random(least.shape)
        return np.maximum(law.quantile(np.maximum(shares, 1e-300)) * (shares > 0) * base, paid)


@model
def conditional_development(
    triangle: TriangleLike,
    sims: int = DEFAULT_SIMS,
    seed: int = DEFAULT_SEED,
    *,
    name: str = "",
    retention: book.Retention = None,
    family: FactorFamily = "lognormal",
    bands: Bands = 2,
    least_closed: LeastClosed = 50,
    trend: book.SizeTrend = None,
) -> Simulations:
    """Conditional development.

    Each open claim is drawn from the fitted distribution of its factor to ultimate. The
    ``triangle`` must be the paid one of a listing of claims, as ``triangles`` gives it.
    """
    data = book.claim_data(as_triangle(triangle), retention, trend)
    claims, origins = data.claims, len(data.triangle.origins)
    paid, base = data.now(claims.paid), data.now(claims.incurred)
    is_open = data.now(claims.open)
    fits, notes = _fits(data, is_open & (base > 0), family, bands, least_closed)
    net, level = np.minimum(paid, data.retention), data.levels[claims.rows]
    is_late = data.now(claims.reported) & ~claims.reported[:, 0]

    generator, count = stream(seed, "model", name), check_sims(sims, origins)
    values, costs = np.zeros((count, origins)), paid.copy()
    for each in fits:
        at, step = each.served, max(1, _CHUNK_VALUES // len(each.served))
        owners, firsts = np.unique(claims.rows[at], return_index=True)
        own, incurred, to_date = paid[at], base[at], net[at]
        for start in range(0, count, step):
            drawn = each.ultimates(own, incurred, min(step, count - start), generator)
            unpaid = np.minimum(drawn, data.retention) - to_date
            values[start : start + step, owners] += np.add.reduceat(unpaid, firsts, axis=1)
        costs[at] = drawn[0]
    if is_late.any():
        values += _unreported(data, (costs / level)[is_late], count, generator)
    bare = int((is_open & (base <= 0)).sum())
    warning = f"{bare:,} open claims have nothing incurred, and so get no reserve."
    return data.result(
        values, values, seed, generator, notes, [_TOO_NARROW, *[warning] * bool(bare)]
    )


def _unreported(
    data: book.ClaimData, sizes: Floats, sims: int, generator: np.random.Generator
) -> Floats:
    """Claims still to be reported have the ``sizes`` of those that were reported late."""
    kept = (np.minimum(sizes * level, data.retention) for level in data.levels)
    mean, square = np.array([(each.mean(), (each**2).mean()) for each in kept]).T
    error = np.sqrt(ratio(square - mean**2, len(sizes) * mean**2, otherwise=0.0).clip(0))
    scale = data.drawn_levels(sims, generator) / data.levels
    scale *= np.exp(error * generator.standard_normal((sims, 1)) - error**2 / 2)
    expected = data.unreported(sims, generator).sum(axis=0)
    return book.gamma_sums(expected * scale * mean, expected * scale**2 * square, generator)


def _fits(
    data: book.ClaimData, wanted: Bools, family: str, bands: int, least: int
) -> tuple[list[_Fitted], list[str]]:
    """A fit for each group of ages and band of size. A claim counts once in a fit."""
    claims, ages = data.claims, data.triangle.ages
    paid, is_open = data.now(claims.paid), data.now(claims.open)
    seen = claims.open[:, :-1] & data.stepped & (claims.incurred[:, :-1] > 0)
    groups = book.age_groups((seen & ~is_open[:, None]).sum(axis=0), least * bands)
    sizes = claims.incurred / data.levels[claims.rows, None]
    own = groups[np.minimum(data.ages, len(groups) - 1)]
    fits, notes = [], []
    for group in range(groups[-1] + 1):
        within = seen & (groups == group)
        rows = np.flatnonzero(_of_mature_origins(data, within.any(axis=1), is_open, least * bands))
        at = rows, within[rows].argmax(axis=1)
        factors, censored = paid[rows] / claims.incurred[at], is_open[rows]
        edges = np.quantile(sizes[at], 1 - 0.4 ** np.arange(1, bands)) if len(rows) else []
        for band in range(bands):
            served = np.flatnonzero(
                wanted & (own == group) & (np.searchsorted(edges, data.now(sizes)) == band)
            )
            if not len(served):
                continue
            chosen = np.searchsorted(edges, sizes[at]) == band
            used, closed = chosen & (factors > 0), chosen & ~censored
            where = f"from age {ages[int(np.argmax(groups == group))]:g}, size band {band + 1}"
            fit = _fit(factors[used], censored[used], family, where)
            served = served[np.argsort(claims.rows[served], kind="stable")]
            fits.append(_Fitted(fit, int((closed & ~used).sum()), int(used.sum()), served))
            figures = zip(fit.family.parameters, fit.estimates, strict=True)
            notes.append(
                f"Factors {where}: {family} with {', '.join(f'{k} {v:.4g}' for k, v in figures)}, "
                f"from {closed.sum():,} closed claims and {(used & censored).sum():,} open ones."
            )
    return fits, notes


def _of_mature_origins(data: book.ClaimData, chosen: Bools, is_open: Bools, least: int) -> Bools:
    """Those of origins in which most have since closed, if that leaves enough.

    The claims that close first develop least, and the likelihood takes no account of that.
    """
    closed = ratio(data.by_origin((chosen & ~is_open) * 1.0), data.by_origin(chosen * 1.0), 0.0)
    mature = chosen & (closed >= _MATURE)[data.claims.rows]
    return mature if mature.sum() >= least / 2 else chosen


def _fit(factors: Floats, censored: Bools, family: str, where: str) -> FamilyFit:
    cure = "Give fewer 'bands', a larger 'least_closed' or another 'family'."
    if len(np.unique(factors[~censored])) < 5:
        raise ModelError(f"Too few claims have closed with a payment {where}. {cure}")
    fit = fit_family(Claims(factors, np.zeros(len(factors)), censored), family, {})
    if fit.fault:
        raise ModelError(f"The factors {where} cannot be fitted. {fit.fault} {cure}")
    if not np.isfinite(fit.family.law(*fit.estimates).moment(1)):
        raise ModelError(f"The factors {where} have no finite mean under this family. {cure}")
    return fit
