"""Pseudo-data and process error for Mack's model (England and Verrall 2006, section 5.3)."""

import numpy as np

from reservar_xl.core.arrays import Floats, ratio
from reservar_xl.estimation.bootstrap.engine import (
    LARGEST_SHAPE,
    Touched,
    gamma_like,
    hit,
    pool_by_cell,
    resample,
    rows_of,
)
from reservar_xl.estimation.bootstrap.reliability import NEGATIVE_FLOORED, NEGATIVE_KEPT
from reservar_xl.estimation.development.factors import Development
from reservar_xl.estimation.development.sigma import Variability
from reservar_xl.estimation.development.tail import Tail


def link_weights(development: Development) -> Floats:
    """C^alpha for each usable link ratio, and 0 elsewhere."""
    start = np.where(development.usable, development.triangle.values[:, :-1], 1.0)
    return np.where(development.usable, start**development.alpha, 0.0)


def scaled_residuals(development: Development, spread: Variability) -> Floats:
    """sqrt(weight) (link ratio - average) / sigma, or NaN where there is no link ratio."""
    deviations = np.where(
        development.usable, development.link_ratios - development.averages, np.nan
    )
    scaled = ratio(np.sqrt(link_weights(development)) * deviations, spread.sigma, otherwise=0.0)
    return np.where(development.usable, scaled, np.nan)


class MackSampler:
    def __init__(
        self,
        development: Development,
        spread: Variability,
        tail: Tail,
        *,
        parametric: bool,
        distribution: str,
        centre: bool,
        floor_negatives: bool,
        synchronous: bool = False,
    ) -> None:
        self.development, self.spread = development, spread
        self.distribution, self.floor_negatives = distribution, floor_negatives
        self.sigma = np.append(spread.sigma, tail.sigma)
        self.roots = np.sqrt(link_weights(development))

        # Each age's residuals are brought to a mean square of 1, which with Mack's sigma is the
        # factor sqrt(n / (n - 1)). An age with one link ratio, or no spread, has none to give.
        residuals = np.nan_to_num(scaled_residuals(development, spread))
        counts, squares = development.usable.sum(axis=0), (residuals**2).sum(axis=0)
        telling = development.usable & (counts > 1) & (squares > 1e-18)
        pool = (residuals * np.sqrt(ratio(counts.astype(float), squares, 0.0)))[telling]
        if centre and len(pool):
            pool = (pool - pool.mean()) / pool.std()
        self.past = ~development.triangle.future[:, 1:]
        if synchronous and (parametric or len(pool)):
            pool = pool_by_cell(pool, telling, self.past, parametric)
        self.pool = None if parametric or not len(pool) else pool

    def parameters(
        self, sims: int, generator: np.random.Generator, touched: Touched
    ) -> tuple[Floats, Floats]:
        """The weights are fixed, so each pseudo-factor is the factor plus an average of noise."""
        factors = self.development.factors[:, None].repeat(sims, axis=1)
        for age, se in enumerate(self.spread.factor_se):
            if self.pool is None:
                factors[age] = self._draw(factors[age], np.full(sims, se**2), generator)
                continue
            roots = self.roots[self.past[:, age], age]
            roots = roots if roots.any() else np.ones(max(len(roots), 1))
            weights = se * roots / np.sqrt(roots @ roots)
            factors[age] += weights @ resample(self.pool, (len(roots), sims), generator)
        latest = self.development.triangle.latest
        return np.broadcast_to(latest[:, None], (len(latest), sims)), factors

    def outcomes(
        self,
        level: Floats,
        factors: Floats,
        generator: np.random.Generator,
        touched: Touched,
        steps: Floats | None,
    ) -> Floats:
        """Each next amount has mean f C and variance sigma^2 |C|^(2 - alpha)."""
        ages = self.development.triangle.latest_index
        amounts = level.copy()
        for age, sigma in enumerate(self.sigma):
            rows = rows_of(ages <= age)
            if steps is not None:
                steps[rows, age] = -amounts[rows]
            amounts[rows] = self._next(amounts[rows], factors[age], sigma, generator)
            if sigma and self.distribution == "normal" and (ages <= age).any():
                turned = (amounts[rows] < 0) & (level[rows] > 0)
                what = NEGATIVE_FLOORED if self.floor_negatives else NEGATIVE_KEPT
                hit(touched, what, turned.any(axis=0))
                if self.floor_negatives:
                    amounts[rows] = np.where(turned, 0.0, amounts[rows])
            if steps is not None:
                steps[rows, age] += amounts[rows]
        amounts -= level
        return amounts

    def _next(
        self, before: Floats, factor: Floats, sigma: float, generator: np.random.Generator
    ) -> Floats:
        """The amounts one age on. They may be written over those ``before``."""
        power = 2 - self.development.alpha
        if not sigma or not len(before):
            return np.multiply(before, factor, out=before)
        if self.distribution == "gamma" and power == 1:
            # The usual case: positive amounts have shape C (f / sigma)^2 and scale sigma^2 / f.
            per_amount = (factor / sigma) ** 2
            usual = before.min() > 0 and per_amount.min() > 0
            if usual and before.max() * per_amount.max() < LARGEST_SHAPE:
                before *= per_amount
                generator.standard_gamma(before, out=before)
                return np.multiply(before, sigma**2 / factor, out=before)
        exposure = np.abs(before) ** power if power else (before != 0) * 1.0
        return self._draw(before * factor, sigma**2 * exposure, generator)

    def _draw(self, mean: Floats, variance: Floats, generator: np.random.Generator) -> Floats:
        if self.distribution == "gamma":
            return gamma_like(mean, variance, generator)
        return mean + np.sqrt(variance) * generator.standard_normal(mean.shape)
