"""Markov chains for log C[w, d] ~ normal(level[w] + beta[d] (1 - gamma)^w, variance[d]).

Given gamma and the variances, this is a linear Gaussian model. Each sweep steps gamma with the
levels and betas integrated out, draws those exactly, and then steps each increment of the
variances. Arrays have the chains on their first axis.
"""

from dataclasses import dataclass

import numpy as np

from reservar_xl.core.arrays import Bools, Floats, Ints
from reservar_xl.core.progress.stages import stage

WIDE_VARIANCE = 10.0
_ACCEPTANCE = 0.44
_VARIANCE_SWEEPS = 2
_TAILS = 5
_MEMORY = 40
# Data that the model fits exactly would drive the variances to zero.
_LEAST_INCREMENT = 1e-10


@dataclass(frozen=True, eq=False)
class SettlementData:
    """``logs`` are 0 where not ``used``. Levels are measured from the log of premium.

    ``times`` is each origin's distance from the first, and ``groups`` gives each age the number
    of its variance.
    """

    logs: Floats
    used: Bools
    times: Floats
    groups: Ints
    level_mean: float
    gamma_sd: float


@dataclass(frozen=True, eq=False)
class Draws:
    """Chains x steps, then origins or ages. The last age's beta is 0."""

    gamma: Floats
    levels: Floats
    betas: Floats
    variances: Floats


class _Linear:
    """The Gaussian posterior of the levels and betas, with the betas' diagonal block eliminated."""

    def __init__(self, problem: SettlementData, gamma: Floats, precisions: Floats) -> None:
        origins = len(problem.times)
        self.speeds = (1 - gamma[:, None]) ** problem.times
        weights = problem.used * precisions[:, None, :]
        self.cross = weights[:, :, :-1] * self.speeds[:, :, None]
        self.beta_precision = np.einsum("cwd,cw->cd", self.cross, self.speeds) + 1 / WIDE_VARIANCE
        self.beta_score = np.einsum("cwd,wd->cd", self.cross, problem.logs[:, :-1])

        # The first level is logelr, and each other one is logelr plus its own alpha.
        prior = np.eye(origins)
        prior[0, 1:] = prior[1:, 0] = -1
        prior[0, 0] = origins
        scaled = self.cross / self.beta_precision[:, None, :]
        precision = prior / WIDE_VARIANCE - scaled @ self.cross.transpose(0, 2, 1)
        precision[:, range(origins), range(origins)] += weights.sum(axis=2)
        score = np.einsum("cwd,wd->cw", weights, problem.logs)
        score -= np.einsum("cwd,cd->cw", scaled, self.beta_score)
        score[:, 0] += problem.level_mean / WIDE_VARIANCE

        self.root = np.linalg.cholesky(precision)
        self.whitened = np.linalg.solve(self.root, score[:, :, None])[:, :, 0]
        fit = (self.whitened**2).sum(axis=1) + (self.beta_score**2 / self.beta_precision).sum(
            axis=1
        )
        volume = 2 * np.log(np.diagonal(self.root, axis1=1, axis2=2)).sum(axis=1)
        volume += np.log(self.beta_precision).sum(axis=1)
        self.log_density = (fit - volume - (gamma / problem.gamma_sd) ** 2) / 2

    def adopt(self, other: "_Linear", chains: Bools) -> None:
        for name, values in vars(self).items():
            values[chains] = vars(other)[name][chains]

    def draw(self, generator: np.random.Generator) -> tuple[Floats, Floats]:
        noisy = self.whitened + generator.standard_normal(self.whitened.shape)
        levels = np.linalg.solve(self.root.transpose(0, 2, 1), noisy[:, :, None])[:, :, 0]
        betas = (
            self.beta_score - np.einsum("cwd,cw->cd", self.cross, levels)
        ) / self.beta_precision
        betas += generator.standard_normal(betas.shape) / np.sqrt(self.beta_precision)
        return levels.astype(float), np.pad(betas, ((0, 0), (0, 1)))


def sample(
    problem: SettlementData, chains: int, warmup: int, steps: int, generator: np.random.Generator
) -> Draws:
    """The step sizes adapt during the warm-up, and are fixed after it."""
    membership = np.eye(problem.groups.max() + 1)[problem.groups]
    counts = problem.used.sum(axis=0) @ membership
    gamma = problem.gamma_sd * generator.standard_normal(chains) / 2
    increments = np.exp(generator.uniform(-8, -4, (chains, len(counts))))
    gamma_step, increment_steps = problem.gamma_sd / 2, np.full(len(counts), 1.5)
    kept = []
    recent: list[Floats] = []
    centre = width = 0.0
    with stage(total=warmup + steps) as sweeps:
        for sweep in range(warmup + steps):
            tuning = 2 / np.sqrt(sweep + 4) * (sweep < warmup)
            precisions = 1 / _variances(increments)[:, problem.groups]
            linear = _Linear(problem, gamma, precisions)
            # Mostly a fresh draw near where the chains have been, which forgets the last.
            walks = sweep < warmup / 2 or sweep % 4 == 0 or not recent
            asymmetry = np.zeros(chains)
            if walks:
                proposed = gamma + gamma_step * generator.standard_normal(chains)
            else:
                proposed = centre + width * generator.standard_t(_TAILS, chains)
                asymmetry = _t_density((gamma - centre) / width) - _t_density(
                    (proposed - centre) / width
                )
            possible = np.abs(proposed) < 10 * problem.gamma_sd
            other = _Linear(problem, np.where(possible, proposed, gamma), precisions)
            gain = other.log_density - linear.log_density + asymmetry
            accepted = possible & (gain > -generator.standard_exponential(chains))
            linear.adopt(other, accepted)
            gamma = np.where(accepted, proposed, gamma)
            gamma_step *= np.exp(walks * tuning * (accepted.mean() - _ACCEPTANCE))
            if sweep < warmup:
                recent = [*recent[-_MEMORY:], gamma]
                centre, width = (
                    float(np.mean(recent)),
                    1.1 * float(np.std(recent)) + 1e-6 * problem.gamma_sd,
                )

            levels, betas = linear.draw(generator)
            misses = (
                problem.logs - levels[:, :, None] - linear.speeds[:, :, None] * betas[:, None, :]
            )
            squares = (misses**2 * problem.used).sum(axis=1) @ membership
            for _ in range(_VARIANCE_SWEEPS):
                rates = _step_increments(increments, increment_steps, counts, squares, generator)
                increment_steps *= np.exp(tuning * (rates - _ACCEPTANCE))
            if sweep >= warmup:
                kept.append((gamma, levels, betas, _variances(increments)[:, problem.groups]))
            sweeps.advance()
    return Draws(*(np.stack(each, axis=1) for each in zip(*kept, strict=True)))


def _t_density(value: Floats) -> Floats:
    """The log density of the proposal, up to a constant."""
    return -(_TAILS + 1) / 2 * np.log1p(value**2 / _TAILS)


def _variances(increments: Floats) -> Floats:
    """Each variance is its own increment plus all the later ones, so they fall with age."""
    return increments[:, ::-1].cumsum(axis=1)[:, ::-1]


def _step_increments(
    increments: Floats,
    step_sizes: Floats,
    counts: Floats,
    squares: Floats,
    generator: np.random.Generator,
) -> Floats:
    """A Metropolis step on each log increment, in place. Its prior is uniform from 0 to 1."""
    moves = step_sizes * generator.standard_normal(increments.shape)
    proposed = increments * np.exp(moves)
    allowed = 2 * (moves + generator.standard_exponential(increments.shape))
    allowed[(proposed > 1) | (proposed < _LEAST_INCREMENT)] = -np.inf
    changes, variances = proposed - increments, _variances(increments)
    accepted = np.empty(increments.shape, dtype=bool)
    for group in range(len(counts)):
        now = variances[:, : group + 1]
        after = now + changes[:, group, None]
        loss = np.log(after / now) @ counts[: group + 1]
        loss += np.einsum("cg,cg->c", squares[:, : group + 1], 1 / after - 1 / now)
        accepted[:, group] = loss < allowed[:, group]
        np.copyto(now, after, where=accepted[:, group, None])
    np.copyto(increments, proposed, where=accepted)
    return accepted.mean(axis=0)
