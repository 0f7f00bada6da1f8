"""The changing settlement rate model.

Meyers (2019), Stochastic loss reserving using Bayesian MCMC models, CAS Monograph 8, section 7.
For origin w and age d of n, the cumulative amount is lognormal:

    log-mean     = log premium[w] + logelr + alpha[w] + beta[d] (1 - gamma)^(w - 1)
    log-variance = a[d] + ... + a[n]

A positive gamma means that claims settle faster from one origin to the next.
"""

from typing import Annotated

import numpy as np

from reservar_xl.core.arrays import Bools, ByOrigin, Floats, Ints, per_origin, sealed
from reservar_xl.core.cell_model import CellModel
from reservar_xl.core.errors import ModelError, listing
from reservar_xl.core.options import number, whole
from reservar_xl.core.remarks import failure
from reservar_xl.core.simulations import Simulations
from reservar_xl.core.streams import DEFAULT_SEED, DEFAULT_SIMS, check_seed, check_sims, stream
from reservar_xl.core.triangle import Triangle, TriangleLike, as_triangle
from reservar_xl.estimation.convergence import Warmup, convergence
from reservar_xl.estimation.declare import basis_of, model
from reservar_xl.models.bayesian._settlement_sampler import Draws, SettlementData, sample
from reservar_xl.models.chain_ladder.mack import mack

LOG_LOSS_RATIO = -0.4
GAMMA_SD = 0.05
_MEYERS_ORIGINS = 10
_MOST_VARIANCES = 12
_FREEDOM_KEPT = 9
_CHUNK_VALUES = 500_000
_CELL_DRAWS = 400
_WILDEST_CV = 2.0
_OFTEN = 0.25

GammaSd = Annotated[
    float | None,
    number(
        "The prior standard deviation of the speed-up in settlement from one origin to the next. "
        "The default is 0.05, or less with over ten origins.",
        1e-6,
        0.09,
    ),
]
GivenTail = Annotated[float, number("The factor from the last age to ultimate.", 0.5, 2)]
Chains = Annotated[
    int | None,
    whole("The number of Markov chains. By default a large triangle gets fewer.", 2, 1000),
]
Steps = Annotated[int | None, whole("The draws kept from each chain.", 4, 1_000_000)]


@model
def settlement_rate(
    triangle: TriangleLike,
    sims: int = DEFAULT_SIMS,
    seed: int = DEFAULT_SEED,
    *,
    name: str = "",
    premium: ByOrigin | None = None,
    gamma_sd: GammaSd = None,
    tail: GivenTail = 1.0,
    chains: Chains = None,
    steps: Steps = None,
    warmup: Warmup = 150,
) -> Simulations:
    """Changing settlement rate.

    ``settings`` gives the posterior mean of the speed-up as ``gamma``.
    """
    triangle = as_triangle(triangle)
    sims = check_sims(sims, triangle.shape[0])
    used, warnings = _usable(triangle)
    rows, columns = np.flatnonzero(used.any(axis=1)), np.flatnonzero(used.any(axis=0))
    amounts, used = triangle.values[np.ix_(rows, columns)], used[np.ix_(rows, columns)]
    exposure = _exposure(triangle, premium, rows)
    positions = triangle.calendar.positions[rows]
    problem = SettlementData(
        logs=np.log(np.where(used, amounts / exposure[:, None], 1.0)),
        used=used,
        times=positions - positions.min(),
        groups=_groups(used),
        level_mean=LOG_LOSS_RATIO,
        gamma_sd=gamma_sd or GAMMA_SD * min(1, _MEYERS_ORIGINS / triangle.shape[0]),
    )
    large = len(rows) > 20
    generator = stream(seed, "model", name)
    draws = sample(problem, chains or (4 if large else 16), warmup, steps or 500, generator)

    # Ultimates are drawn at the last age; an origin that has reached it keeps its amount.
    is_open = triangle.latest_index[rows] < columns[-1]
    levels = draws.levels.reshape(-1, len(rows)) + np.log(exposure)
    last_variance = draws.variances[:, :, -1].ravel()
    ultimates = np.tile(triangle.latest, (sims, 1))
    picks = np.resize(generator.permutation(len(levels)), sims)
    size = max(1, _CHUNK_VALUES // len(rows))
    for first in range(0, sims, size):
        chunk = picks[first : first + size]
        noise = generator.standard_normal((len(chunk), len(rows))) * np.sqrt(
            last_variance[chunk, None]
        )
        ultimates[first : first + size, rows[is_open]] = np.exp(levels[chunk] + noise)[:, is_open]
    expected = triangle.latest.copy()
    expected[rows[is_open]] = np.exp(levels + last_variance[:, None] / 2).mean(axis=0)[is_open]

    total = np.exp(levels[:, is_open]).sum(axis=1).reshape(draws.gamma.shape)
    watched = np.dstack([draws.gamma, total, draws.levels[:, :, -1]])
    verdict = convergence(watched, ["the speed-up", "the total", "the newest origin"])
    ultimates *= tail
    spread = ultimates.sum(axis=1)
    if spread.std() > _WILDEST_CV * np.median(spread):
        raise ModelError(
            "The amounts are so few or so scattered that the model's wide priors would drive the "
            "mean and the error. Use a model that leans on premium, or Mack's.",
            triangle.cell(0, 0),
        )
    ultimates -= triangle.latest
    return Simulations(
        sealed(ultimates),
        triangle.origins,
        basis=basis_of(triangle),
        latest=triangle.latest,
        estimate=expected * tail - triangle.latest,
        settings={"gamma": float(draws.gamma.mean()), "gamma_se": float(draws.gamma.std())},
        seed=check_seed(seed),
        notes=verdict.notes,
        warnings=(
            *warnings,
            *_doubts(triangle, (expected - triangle.latest).sum()),
            *verdict.warnings,
            *_origin_doubts(triangle, ultimates),
        ),
    ).but(
        age_labels=tuple(f"{triangle.ages[at]:g}" for at in columns),
        by_age={
            "beta": draws.betas.mean(axis=(0, 1)),
            "sigma": np.sqrt(draws.variances).mean(axis=(0, 1)),
        },
        cells=_cells(triangle, problem, draws, exposure, rows, columns),
    )


def _usable(triangle: Triangle) -> tuple[Bools, list[str]]:
    """The cells that have a logarithm, and what leaving the others out means."""
    used = triangle.values > 0
    if _spare(used) < _FREEDOM_KEPT:
        raise ModelError(
            "The triangle has too few positive amounts to tell their spread from the model's "
            "parameters; it takes about six origins and ages. Add origins, or use Mack's model.",
            triangle.cell(0, 0),
        )
    warnings = []
    left_out = triangle.observed & ~used & used.any(axis=1, keepdims=True)
    for row, column in np.argwhere(left_out)[:1].tolist():
        warnings.append(
            f"{left_out.sum()} amounts of zero or less have no logarithm and are left out, the "
            f"first for {triangle.describe(row, column)}."
        )
    nothing = ~used.any(axis=1) & triangle.future[:, -1]
    if nothing.any():
        warnings.append(
            f"Origin {listing(np.array(triangle.origins, dtype=object)[nothing])} has no positive "
            "amount, so nothing is projected for it."
        )
    if not used[:, -1].any():
        last = triangle.ages[np.flatnonzero(used.any(axis=0))[-1]]
        warnings.append(f"No origin has claims after age {last:g}, so none are projected later.")
    return used, warnings


def _exposure(triangle: Triangle, premium: ByOrigin | None, rows: Ints) -> Floats:
    """Premium only centres priors that are very wide, so the size of the claims can stand in."""
    stand_in = np.nanmax(triangle.values[rows], axis=1).mean() / np.exp(LOG_LOSS_RATIO)
    if premium is None:
        return np.full(len(rows), stand_in)
    given = per_origin(premium, triangle.origins, "the premium")[rows]
    return np.where(given > 0, given, stand_in)


def _spare(used: Bools) -> int:
    """The cells beyond one for each level and beta."""
    return int(used.sum() - used.any(axis=0).sum() - used.any(axis=1).sum() + 1)


def _groups(used: Bools) -> Ints:
    """A variance for each age, or for runs of ages that lengthen if that would be too many.

    The flat prior of each variance costs two degrees of freedom. Unless some are left over, the
    priors and not the data would set the error.
    """
    ages = used.shape[1]
    most = min(_MOST_VARIANCES, max(1, (_spare(used) - _FREEDOM_KEPT) // 2))
    if ages <= most:
        return np.arange(ages)
    position = np.sqrt(np.arange(ages) / ages) * most
    return np.unique(position.astype(int), return_inverse=True)[1]


def _doubts(triangle: Triangle, reserve: float) -> list[str]:
    """A warning if the speed-up, carried to the young origins, swamps their development."""
    try:
        plain = mack(triangle)
    except ModelError:
        return []
    # Both are for whole origins, with any unexpired part.
    whole = plain.total_reserve + (0 if plain.unexpired is None else plain.unexpired.sum())
    if abs(reserve - whole) <= max(abs(whole) / 2, 4 * plain.total_se):
        return []
    return [
        failure(
            f"the reserve is {reserve:,.0f}, against the chain ladder's "
            f"{whole:,.0f}. Check that settlement has really changed so much: a smaller "
            "'gamma_sd' allows less."
        )
    ]


def _origin_doubts(triangle: Triangle, reserves: Floats) -> list[str]:
    """An old origin's reserve is the gap between two large amounts: its level, and its own."""
    if triangle.kind != "paid":
        return []
    seen = triangle.observed & (np.arange(triangle.shape[1]) < triangle.latest_index[:, None])
    fallen = seen & (triangle.latest[:, None] < triangle.values)
    falls = (fallen.sum(axis=0) / np.maximum(seen.sum(axis=0), 1))[triangle.latest_index]
    negative = (reserves.mean(axis=0) < 0) & (falls < 0.5)
    doubtful = negative | ((reserves < 0).mean(axis=0) > falls + _OFTEN)
    if not doubtful.any():
        return []
    return [
        f"The figures of origin {listing(np.array(triangle.origins, dtype=object)[doubtful])} are "
        "not credible: they are negative on average, or far more often than paid claims have "
        "fallen. Use this model for the total only, or use 'paid_trend'."
    ]


def _cells(
    triangle: Triangle,
    problem: SettlementData,
    draws: Draws,
    exposure: Floats,
    rows: Ints,
    columns: Ints,
) -> CellModel:
    """Each cumulative amount is its own draw; an increment is that less the amount before."""
    count = max(8, min(_CELL_DRAWS, 4 * _CHUNK_VALUES // problem.used.size))
    some = np.linspace(0, draws.gamma.size - 1, count).astype(int)
    gamma, levels, betas, variances = (
        each.reshape(draws.gamma.size, -1)[some] for each in vars(draws).values()
    )
    logs = levels[:, :, None] + ((1 - gamma) ** problem.times)[:, :, None] * betas[:, None, :]
    means = np.full((count, *triangle.shape), np.nan)
    at = np.ix_(np.arange(count), rows, columns)
    means[at] = exposure[:, None] * np.exp(logs + variances[:, None, :] / 2)
    variance = np.full(triangle.shape, np.nan)
    variance[np.ix_(rows, columns)] = (means[at] ** 2 * np.expm1(variances)[:, None, :]).mean(
        axis=0
    )

    known = np.where(triangle.future, means, triangle.values)
    steps = means - np.pad(known, ((0, 0), (0, 0), (1, 0)))[:, :, :-1]
    steps[:, triangle.future] = np.nan_to_num(steps[:, triangle.future])
    steps[:, ~triangle.future & ~(triangle.values > 0)] = np.nan
    # The error of a later cumulative amount replaces that of the next one; it does not add to it.
    is_next = np.arange(triangle.shape[1]) == triangle.latest_index[:, None] + 1
    variance = np.where(triangle.future, np.nan_to_num(variance) * is_next, variance)
    return CellModel(
        steps.mean(axis=0),
        variance,
        parameters=len(rows) + len(columns),
        parameter_variance=lambda cells: float(steps[:, cells & triangle.future].sum(axis=1).var()),
    )
