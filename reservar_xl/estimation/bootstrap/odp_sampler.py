"""Pseudo-data and process error for the over-dispersed Poisson chain ladder."""

from itertools import pairwise

import numpy as np

from reservar_xl.core.arrays import Floats, ratio
from reservar_xl.estimation.bootstrap.engine import Touched, hit, pool_by_cell, resample, rows_of
from reservar_xl.estimation.bootstrap.odp_residuals import OdpFit
from reservar_xl.estimation.bootstrap.reliability import FLOORED, NEGATIVE_FLOORED, NEGATIVE_KEPT
from reservar_xl.estimation.development.factors import Development


class OdpSampler:
    def __init__(
        self,
        development: Development,
        fit: OdpFit,
        *,
        parametric: bool = False,
        centre: bool = False,
        floor_negatives: bool = False,
        floor: float = 0.0,
        synchronous: bool = False,
    ) -> None:
        self.development, self.fit = development, fit
        self.parametric, self.floor_negatives, self.floor = parametric, floor_negatives, floor
        self.pool = fit.pool - fit.pool.mean() * centre
        if synchronous:
            self.pool = pool_by_cell(
                self.pool, fit.pooled, ~development.triangle.future, parametric
            )
        self.errors = np.sqrt(fit.scales * np.abs(fit.fitted))
        self.past = [rows_of(column) for column in ~development.triangle.future.T]
        # Only these cells can turn negative, so only they are looked at.
        self.at_risk = (fit.fitted > 0) & (fit.fitted + self.errors * self.pool.min() < 0)
        self.counted = development.counted.astype(float)
        self.volumes = (fit.fitted.cumsum(axis=1)[:, :-1] * self.counted).sum(axis=0)
        self.growth = ratio((fit.fitted[:, 1:] * self.counted).sum(axis=0), self.volumes, 0.0)
        # The scale of each step to the next age; the tail has that of the last age.
        self.scales = np.append(fit.scales[1:], fit.scales[-1])

    def parameters(
        self, sims: int, generator: np.random.Generator, touched: Touched
    ) -> tuple[Floats, Floats]:
        """Build the pseudo-triangles an age at a time, keeping only their running sums."""
        latest = np.zeros((len(self.errors), sims))
        factors = np.tile(self.development.factors[:, None], sims)
        for age, rows in enumerate(self.past):
            step = self._increments(age, sims, generator, touched)
            if age and self.volumes[age - 1] > 0:
                weights = self.counted[rows, age - 1]
                volume = weights @ latest[rows]
                if self.floor:
                    least = self.floor * self.volumes[age - 1]
                    hit(touched, FLOORED, volume < least)
                    volume = np.maximum(volume, least)
                # A selected factor moves as far as the average does.
                factors[age - 1] += ratio(weights @ step, volume, 0.0) - self.growth[age - 1]
            latest[rows] += step
        return latest, factors

    def _increments(
        self, age: int, sims: int, generator: np.random.Generator, touched: Touched
    ) -> Floats:
        rows, scale = self.past[age], self.fit.scales[age]
        mean = self.fit.fitted[rows, age, None]
        if self.parametric and scale > 0:
            drawn = generator.standard_gamma(np.abs(mean) / scale, (len(mean), sims))
            return drawn * (scale * np.sign(mean))
        step = resample(self.pool, (len(mean), sims), generator)
        step *= self.errors[rows, age, None]
        step += mean
        at_risk = self.at_risk[rows, age]
        if at_risk.any():
            risky = rows_of(at_risk)
            what = NEGATIVE_FLOORED if self.floor_negatives else NEGATIVE_KEPT
            hit(touched, what, step[risky].min(axis=0) < 0)
            if self.floor_negatives:
                step[risky] = np.maximum(step[risky], 0.0)
        return step

    def outcomes(
        self,
        level: Floats,
        factors: Floats,
        generator: np.random.Generator,
        touched: Touched,
        steps: Floats | None,
    ) -> Floats:
        """Each future cell is sign(m) times a gamma with mean |m| and its age's scale.

        Gammas with one scale add up to one gamma, so over each run of ages with the same scale
        an origin needs only two draws: for its positive cells, and for its negative ones.
        """
        ages = self.development.triangle.latest_index
        last = len(factors) - bool((factors[-1] == 1).all())  # without a tail of 1
        edges = [0, *np.flatnonzero(np.diff(self.scales[:last])) + 1, last]
        expected, reserves, drawn = level.copy(), np.zeros_like(level), []
        for first, end in pairwise(edges):
            if not (ages < end).any():
                continue
            rows, scale = rows_of(ages < end), self.scales[first]
            net, gross = np.zeros((2, end - first + 1, level.shape[1]))
            for at in reversed(range(end - first)):
                factor = factors[first + at]
                net[at] = factor * (1 + net[at + 1]) - 1
                gross[at] = np.abs(factor - 1) + np.abs(factor) * gross[at + 1]
            start = np.maximum(ages[rows], first) - first
            mean, size = expected[rows] * net[start], np.abs(expected[rows]) * gross[start]
            down = (size - mean) / 2
            falls = down > 1e-9 * size
            down *= falls
            up = np.maximum(mean + down, 0.0)
            expected[rows] += mean
            if scale > 0:
                up = generator.standard_gamma(up / scale) * scale
                down[falls] = generator.standard_gamma(down[falls] / scale) * scale
            reserves[rows] += up - down
            drawn.append((rows, first, end, up, down))
        if steps is not None:
            expected = level.copy()
            for age in range(last):
                ahead = rows_of(ages <= age)
                steps[ahead, age] = expected[ahead] * (factors[age] - 1)
                expected[ahead] += steps[ahead, age]
            for rows, first, end, up, down in drawn:
                means = steps[rows, first:end]
                steps[rows, first:end] = _shared(means, up, down, self.scales[first], generator)
        return reserves


def _shared(
    means: Floats, up: Floats, down: Floats, scale: float, generator: np.random.Generator
) -> Floats:
    """Sums of gammas shared out among their cells, which given the sum are Dirichlet."""
    size = np.abs(means)
    weights = generator.standard_gamma(size / scale) if scale > 0 and means.shape[1] > 1 else size
    cells = np.zeros_like(means)
    for total, among in ((up, means > 0), (-down, means < 0)):
        shares = weights * among
        # Tiny gammas can all underflow to zero.
        shares = np.where(shares.sum(axis=1, keepdims=True) > 1e-200, shares, size * among)
        cells += total[:, None] * ratio(shares, shares.sum(axis=1, keepdims=True), 0.0)
    return cells
