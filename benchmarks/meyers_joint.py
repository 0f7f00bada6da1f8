"""Meyers' integrated paid and incurred model, as a rival to the default study.

Meyers (2019), Stochastic loss reserving using Bayesian MCMC models, CAS Monograph 8, section 9.
Log paid and log incurred share a level for each origin. Paid has a changing settlement rate
gamma, and each incurred error carries the share rho of the previous origin's. Given these two and
the variances, the levels and patterns are normal, so the sampler is Metropolis within Gibbs.
"""

from collections.abc import Sequence

import numpy as np

from reservar_xl.core.arrays import Floats
from reservar_xl.study.backtest.squares import Past

_WIDE_VARIANCE = 10.0
_GAMMA_SD = 0.05
_LOG_LOSS_RATIO = -0.4
_VARIANCE_SWEEPS = 3
# Where late amounts repeat exactly, a variance with no floor would fall to nothing.
_LEAST_PART = 1e-6


class _Chains:
    """A chain for each book, on the first axis. All are square, and of one size.

    The coefficients are logelr, the alphas, the paid betas and all but the last incurred beta.
    """

    def __init__(self, books: Sequence[Past]) -> None:
        known = books[0].paid.observed
        self.size = size = len(known)
        self.rows, self.ages = np.nonzero(known)
        amounts = [[b.paid.values, b.incurred.values] for b in books if b.incurred is not None]
        self.premium = np.array([book.premium for book in books])
        self.logs = np.log(np.maximum(amounts, 1) / self.premium[:, None, :, None])[:, :, known]
        self.patterns, levels = np.eye(size)[self.ages], np.eye(size)[self.rows]
        levels[:, 0] = 1
        nothing = 0 * self.patterns
        paid, incurred = [levels, self.patterns, nothing], [levels, nothing, self.patterns]
        self.design = np.array([np.hstack(each)[:, :-1] for each in (paid, incurred)])
        self.gamma, self.rho = np.zeros((2, len(books)))
        self.parts = np.full((len(books), 2, size), 1e-3)

    def _linear(self, gamma: Floats, rho: Floats) -> Floats:
        """Books x cells x (the design, then the response), such that the errors are independent."""
        data = np.empty((*self.logs.shape, 3 * self.size))
        data[..., :-1], data[..., -1] = self.design, self.logs
        data[:, 0, :, self.size : 2 * self.size] *= ((1 - gamma[:, None]) ** self.rows)[..., None]
        for row in range(1, self.size):
            own = np.flatnonzero(self.rows == row)
            data[:, 1, own] -= rho[:, None, None] * data[:, 1, own - len(own) - 1]
        return data.reshape(len(data), -1, 3 * self.size)

    def step(self, generator: np.random.Generator) -> Floats:
        """One sweep, and the coefficients drawn in it."""
        count, prior = len(self.gamma), np.eye(3 * self.size - 1) / _WIDE_VARIANCE
        weights = 1 / _variances(self.parts)[:, :, self.ages].reshape(count, -1, 1)
        data = self._linear(self.gamma, self.rho)
        products = (data * weights).mT @ data
        precision, score = products[:, :-1, :-1] + prior, products[:, :-1, -1:]
        score[:, 0] += _LOG_LOSS_RATIO / _WIDE_VARIANCE

        moves = generator.normal(0, [0.03, 0.4], (count, 2)) * generator.random((count, 1))
        gamma, rho = self.gamma + moves[:, 0], self.rho + moves[:, 1]
        inside = np.abs(rho) < 1
        other = self._linear(gamma, rho := np.where(inside, rho, 0.0))
        proposed = (other * weights).mT @ other
        proposed[:, 0, -1] += _LOG_LOSS_RATIO / _WIDE_VARIANCE
        odds = _marginal(proposed, gamma, rho) - _marginal(products, self.gamma, self.rho)
        taken = inside & (odds > -generator.exponential(size=count))
        self.gamma[taken], self.rho[taken], data[taken] = gamma[taken], rho[taken], other[taken]
        precision[taken], score[taken] = (
            proposed[taken, :-1, :-1] + prior,
            proposed[taken, :-1, -1:],
        )

        noise = np.linalg.cholesky(precision) @ generator.standard_normal(score.shape)
        drawn = np.linalg.solve(precision, score + noise)
        errors = (data[..., -1:] - data[..., :-1] @ drawn).reshape(count, 2, -1)
        self._draw_variances(errors**2 @ self.patterns, generator)
        return drawn[..., 0]

    def _draw_variances(self, squares: Floats, generator: np.random.Generator) -> None:
        counts = self.patterns.sum(axis=0)

        def density(parts: Floats) -> Floats:
            variances = _variances(parts)
            fit = np.log(parts) - (squares / variances + counts * np.log(variances)) / 2
            return np.where(
                ((parts > _LEAST_PART) & (parts < 1)).all(axis=2), fit.sum(axis=2), -np.inf
            )

        now = density(self.parts)
        for age in np.tile(np.arange(self.size), _VARIANCE_SWEEPS):
            parts = self.parts.copy()
            parts[..., age] *= generator.lognormal(0, 1.5, now.shape)
            then = density(parts)
            taken = then - now > -generator.exponential(size=now.shape)
            self.parts[taken], now[taken] = parts[taken], then[taken]


def _variances(parts: Floats) -> Floats:
    return parts[..., ::-1].cumsum(axis=-1)[..., ::-1]


def _marginal(products: Floats, gamma: Floats, rho: Floats) -> Floats:
    """The log density of gamma and rho, with the coefficients integrated out."""
    precision = products[:, :-1, :-1] + np.eye(products.shape[1] - 1) / _WIDE_VARIANCE
    score = products[:, :-1, -1:]
    fit = (score * np.linalg.solve(precision, score)).sum(axis=(1, 2)) - products[:, -1, -1]
    fit -= np.linalg.slogdet(precision)[1] + (gamma / _GAMMA_SD) ** 2
    return fit / 2 + np.log1p(-(rho**2))


def meyers_joint(
    books: Sequence[Past], generator: np.random.Generator, steps: int, warmup: int = 100
) -> Floats:
    """Books x simulations x origins: the payments up to the last age."""
    chains = _Chains(books)
    size, drawn = chains.size, []
    for _ in range(warmup + steps):
        found = chains.step(generator)
        logs = found[:, :1] + np.pad(found[:, 1:size], ((0, 0), (1, 0)))
        logs += found[:, [2 * size - 1]] * (1 - chains.gamma[:, None]) ** np.arange(size)
        drawn.append(chains.premium * generator.lognormal(logs, np.sqrt(chains.parts[:, 0, -1:])))
    reserves = np.array(drawn[warmup:]) - [book.paid.latest for book in books]
    return (reserves * books[0].paid.future[:, -1]).swapaxes(0, 1)
