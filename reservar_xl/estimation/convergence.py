"""Whether Markov chains have converged, and the options that set their length.

Vehtari, Gelman, Simpson, Carpenter and Buerkner (2021), Rank-normalization, folding, and
localization: an improved R-hat for assessing convergence of MCMC, Bayesian Analysis 16.

Draws are shaped chains x steps x quantities, with four steps or more.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from reservar_xl.core.arrays import Floats, ratio
from reservar_xl.core.options import whole
from reservar_xl.estimation.ranks import normal_scores

Chains = Annotated[int, whole("The number of Markov chains.", 2, 1000)]
Steps = Annotated[
    int | None,
    whole(
        "The number of draws kept from each chain. By default it follows from 'sims'.", 4, 1_000_000
    ),
]
Warmup = Annotated[int, whole("The draws discarded at the start of each chain.", 0, 1_000_000)]

MOST_R_HAT = 1.01
LEAST_EFFECTIVE_SIZE = 400


@dataclass(frozen=True, eq=False)
class Convergence:
    """R-hat and the effective sample size of each quantity, and what to tell the user."""

    r_hat: Floats
    effective_size: Floats
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def convergence(draws: Floats, names: Sequence[str], cure: str = "Raise 'steps'.") -> Convergence:
    """Judge the chains by their worst quantity. ``names`` has one phrase for each.

    R-hat is the larger of those for the centre and for the spread, and the effective size is
    that of the centre. A quantity that never varies has an R-hat of 1 and every draw effective.

    >>> draws = np.random.default_rng(1).normal(size=(4, 1000, 1))
    >>> convergence(draws, ["the mean"]).warnings
    ()
    """
    chains, steps, count = draws.shape
    half = steps // 2
    r_hat, size = np.ones(count), np.full(count, 2.0 * chains * half)
    for at in np.flatnonzero(np.ptp(draws, axis=(0, 1)) > 0):
        halves = np.vstack([draws[:, :half, at], draws[:, -half:, at]])
        centre, spread = normal_scores(halves), normal_scores(np.abs(halves - np.median(halves)))
        r_hat[at], size[at] = max(_r_hat(centre), _r_hat(spread)), _effective_size(centre)
    if not count:
        return Convergence(r_hat, size, (), ())
    note = (
        f"{chains:,} chains of {steps:,} draws: R-hat is at most {r_hat.max():.3f}, and the "
        f"effective sample size at least {size.min():,.0f}."
    )
    faults = []
    if r_hat.max() > MOST_R_HAT:
        worst = names[int(r_hat.argmax())]
        faults.append(f"R-hat is {r_hat.max():.3f} for {worst}, over {MOST_R_HAT}")
    if size.min() < LEAST_EFFECTIVE_SIZE:
        worst = names[int(size.argmin())]
        faults.append(
            f"the effective sample size is {size.min():,.0f} for {worst}, under "
            f"{LEAST_EFFECTIVE_SIZE}"
        )
    warning = f"The chains have not converged: {'; '.join(faults)}. {cure}"
    return Convergence(r_hat, size, (note,), (warning,) if faults else ())


def _variances(draws: Floats) -> tuple[float, float]:
    """The variance within a chain, and the estimate that adds the variance between them."""
    within = float(draws.var(axis=1, ddof=1).mean())
    return within, within * (1 - 1 / draws.shape[1]) + float(draws.mean(axis=1).var(ddof=1))


def _r_hat(draws: Floats) -> float:
    if not np.ptp(draws):
        return 1.0
    within, pooled = _variances(draws)
    return float(np.sqrt(pooled / within)) if within else np.inf


def _effective_size(draws: Floats) -> float:
    """The draws over their autocorrelation time, summed by Geyer's initial monotone sequence."""
    steps = draws.shape[1]
    spectrum = np.fft.rfft(draws - draws.mean(axis=1, keepdims=True), 2 * steps)
    covariance = np.fft.irfft((np.abs(spectrum) ** 2).mean(axis=0))[:steps] / (steps - 1)
    within, pooled = _variances(draws)
    correlation = 1 - ratio(within - covariance, np.array(pooled), otherwise=0.0)
    pairs = correlation[: steps - steps % 2].reshape(-1, 2).sum(axis=1)
    time = 2 * np.minimum.accumulate(np.maximum(pairs, 0.0)).sum() - 1
    return float(draws.size / max(time, 1 / np.log10(draws.size)))
