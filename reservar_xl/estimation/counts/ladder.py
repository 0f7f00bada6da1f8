"""A chain ladder drawn path by path under Mack's model, for counts, sizes or restated amounts."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from reservar_xl.core.arrays import Floats, ratio
from reservar_xl.core.errors import ModelError, located
from reservar_xl.core.triangle import Triangle
from reservar_xl.estimation.counts.outcomes import skewed
from reservar_xl.estimation.development.factors import Development, develop
from reservar_xl.estimation.development.sigma import variability
from reservar_xl.estimation.development.tail import uncertain_tail


@dataclass(frozen=True, eq=False)
class DrawnLadder:
    """``factors``, ``sigma`` and ``se`` end with the tail's. Paths start from ``latest``."""

    development: Development
    latest: Floats
    factors: Floats
    sigma: Floats
    se: Floats
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def age_labels(self) -> tuple[str, ...]:
        return (*self.development.age_labels, "Tail")

    def averages(self, values: Floats) -> Floats:
        """The average link ratios of other versions of the triangle: versions x origins x ages."""
        counted, alpha = self.development.counted, self.development.alpha
        before, after = values[..., :-1], values[..., 1:]
        used = counted & ((before > 0) | (alpha == 1))
        weights = np.where(used, before, 1.0) ** (alpha - 1)
        sums = [(weights * each).sum(axis=-2, where=used) for each in (after, before)]
        return ratio(sums[0], sums[1], otherwise=1.0)

    def expected(self) -> Floats:
        """The cumulative figures: observed, projected, and then ultimate."""
        return self._paths(self.factors[None], lambda before, age: 0.0)[0]

    def variance(self, before: Floats, age: int | slice) -> Floats:
        return np.asarray(self.sigma[age] ** 2 * np.abs(before) ** (2 - self.development.alpha))

    def paths(
        self, generator: np.random.Generator, scale: Floats, shift: Floats | float = 0.0
    ) -> Floats:
        """Simulations x origins x (ages + 1). ``shift`` moves each simulation's factors, and
        ``scale`` multiplies its errors."""
        noise = generator.standard_normal((len(scale), len(self.se)))
        factors = self.factors + shift + scale[:, None] * self.se * noise
        factors = np.maximum(factors, 0.1 * self.factors)
        is_paid = self.development.triangle.kind == "paid"

        def surprise(before: Floats, age: int) -> Floats:
            sd = scale[:, None] * np.sqrt(self.variance(before, age))
            # Payments are skewed by their own size, and other figures by that of the whole.
            mean = before * (factors[:, age, None] - is_paid)
            return skewed(mean, sd, generator.standard_normal(before.shape)) - mean

        return self._paths(factors, surprise)

    def _paths(self, factors: Floats, surprise: Any) -> Floats:
        data = self.development.triangle
        known = np.pad(data.values, ((0, 0), (0, 1)), constant_values=np.nan)
        known[np.arange(len(known)), data.latest_index] = self.latest
        paths = np.tile(known, (len(factors), 1, 1))
        for age in range(data.shape[1]):
            rows = data.latest_index <= age
            before = paths[:, rows, age]
            paths[:, rows, age + 1] = before * factors[:, age, None] + surprise(before, age)
        return paths


def drawn_ladder(triangle: Triangle, what: str, **options: Any) -> DrawnLadder:
    """The chain ladder of a triangle, which messages call ``what``."""
    with located(None, what):
        try:
            development = develop(triangle, **options)
            spread = variability(development)
        except ModelError as refusal:
            cure = "Check the figures, add origins, or use 'mack' on the amounts."
            raise refusal.cured_by(cure) from None
        tail = uncertain_tail(development, spread)
    warnings = (*development.warnings, *spread.warnings, *tail.warnings)
    return DrawnLadder(
        development,
        triangle.latest,
        np.append(development.factors, tail.factor),
        np.append(spread.sigma, tail.sigma),
        np.append(spread.factor_se, tail.se),
        (*development.notes, *tail.notes),
        tuple(f"{what}: {text}" for text in warnings),
    )


def steps(cumulative: Floats) -> Floats:
    return np.diff(cumulative, axis=-1, prepend=0.0)


def last_age_figures(triangle: Triangle) -> tuple[Floats, Floats]:
    """Each origin's figure at the last age by the volume-weighted chain ladder, and the share of
    it that is known."""
    before, after = triangle.values[:, :-1], triangle.values[:, 1:]
    paired = np.isfinite(before + after)
    factors = ratio(after.sum(axis=0, where=paired), before.sum(axis=0, where=paired), 1.0)
    growth = np.append(np.cumprod(factors[::-1])[::-1], 1.0)[triangle.latest_index]
    return triangle.latest * growth, ratio(np.ones(1), growth, otherwise=0.0)
