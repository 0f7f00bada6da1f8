"""Projecting two triangles together. Each takes the step

    next = factor x own + slope x (other - usual x own) + sigma x sqrt(|own|) x noise

where ``usual`` is the usual ratio of the other triangle's amount to its own. Arrays have the two
sides, paid and incurred, on the first axis and simulations on the last.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from reservar_xl.core.arrays import ROUNDING, Floats, sealed
from reservar_xl.core.cell_model import CellModel
from reservar_xl.core.errors import ModelError, listing
from reservar_xl.core.simulations import Simulations
from reservar_xl.core.streams import check_seed, check_sims, stream
from reservar_xl.core.triangle import KINDS, Kind, Triangle
from reservar_xl.models.paired._pair import Side

_CHUNK_VALUES = 500_000
# Multiples of the larger of the two triangles' Mack errors.
_DOUBTFUL, _UNSTABLE = 3, 30
_WIDE_GAP = 0.1


@dataclass(frozen=True, eq=False)
class Coefficients:
    """Each is sides x steps x simulations."""

    factor: Floats
    slope: Floats
    usual: Floats

    def expected(self, age: int, amounts: Floats) -> Floats:
        factor, slope, usual = (x[:, age, None] for x in (self.factor, self.slope, self.usual))
        return factor * amounts + slope * (amounts[::-1] - usual * amounts)


@dataclass(frozen=True, eq=False)
class Recursion:
    """A fitted model. ``pool`` has a column for each cell, and the two sides' residuals first.

    ``refit`` takes the pool drawn for every cell, as rows x origins x steps x simulations.
    ``parameters`` counts each side's.
    """

    sides: tuple[Side, Side]
    fitted: Coefficients
    sigma: Floats
    pool: Floats
    refit: Callable[[Floats], Coefficients]
    parameters: tuple[int, ...]
    workings: Mapping[str, Floats]

    def run(
        self, sims: int, seed: int, name: str, triangle: Triangle | None, project: Kind | None
    ) -> Simulations:
        """Unpaid claims by the side to ``project``; the cells are those of ``triangle``."""
        paid = self.sides[0].triangle
        project = project or ("incurred" if triangle and triangle.kind == "incurred" else "paid")
        sims, seed = check_sims(sims, len(paid.origins)), check_seed(seed)
        size = max(_CHUNK_VALUES // paid.values.size, 10)
        values = np.empty((sims, len(paid.origins)))
        with np.errstate(over="ignore", invalid="ignore"):
            for first in range(0, sims, size):
                generator = stream(seed, "model", name, first // size)
                drawn = self._ultimates(min(size, sims - first), generator)
                values[first : first + size] = drawn[KINDS.index(project)].T - paid.latest
            completed = self._completed()
            reserves = completed[:, :, -1] - paid.latest
            estimate = reserves[KINDS.index(project)]
            doubts = self._doubts(reserves, estimate.sum(), values.sum(axis=1).std())
        by_age = {"factor": self.fitted.factor[..., 0], "sigma": self.sigma}
        by_age["slope"] = self.fitted.slope[..., 0]
        return Simulations(
            sealed(values),
            paid.origins,
            latest=paid.latest,
            estimate=estimate,
            settings={"project": project},
            seed=seed,
            notes=[
                f"Unpaid claims are {reserves[0].sum():,.0f} by the paid projection and "
                f"{reserves[1].sum():,.0f} by the incurred one."
            ],
            warnings=doubts,
        ).but(
            triangle=triangle or self.sides[KINDS.index(project)].triangle,
            cells=self._cells(KINDS.index(triangle.kind if triangle else project), completed),
            age_labels=self.sides[0].development.age_labels,
            by_age={
                f"{what}_{kind}": rows[at]
                for what, rows in (by_age | dict(self.workings)).items()
                for at, kind in enumerate(KINDS)
            },
        )

    def _ultimates(self, sims: int, generator: np.random.Generator) -> Floats:
        paid = self.sides[0].triangle
        origins, ages = paid.shape
        picks = generator.integers(self.pool.shape[1], size=(origins, ages - 1, sims))
        drawn = self.refit(self.pool[:, picks])
        together = np.clip(np.mean(self.pool[0] * self.pool[1]), -1, 1)
        amounts = np.array([np.tile(side.triangle.latest[:, None], sims) for side in self.sides])
        for age in range(ages - 1):
            rows = paid.latest_index <= age
            before = amounts[:, rows]
            noise = generator.standard_normal(before.shape)
            noise[1] = together * noise[0] + np.sqrt(1 - together**2) * noise[1]
            noise *= self.sigma[:, age, None, None] * np.sqrt(np.abs(before))
            amounts[:, rows] = drawn.expected(age, before) + noise
        return amounts

    def _completed(self) -> Floats:
        """Both triangles with their future cells projected."""
        ages = self.sides[0].triangle.latest_index
        square = np.array([side.triangle.values for side in self.sides])
        square[:, np.arange(len(ages)), ages] = [side.triangle.latest for side in self.sides]
        for age in range(square.shape[2] - 1):
            rows = ages <= age
            square[:, rows, age + 1] = self.fitted.expected(age, square[:, rows, age, None])[..., 0]
        return square

    def _cells(self, at: int, completed: Floats) -> CellModel:
        mean, variance = np.full((2, *completed.shape[1:]), np.nan)
        for age, sigma in enumerate(self.sigma[at]):
            before = completed[:, :, age, None]
            mean[:, age + 1] = (self.fitted.expected(age, before) - before)[at, :, 0]
            variance[:, age + 1] = sigma**2 * np.abs(before[at, :, 0])
        variance[np.isnan(mean)] = np.nan
        return CellModel(mean, variance, self.parameters[at], conditional=True)

    def _doubts(self, reserves: Floats, estimate: float, error: float) -> list[str]:
        """Measure the result against the two chain ladders, which it should lie near."""
        paid, incurred = (side.triangle for side in self.sides)
        alone = [side.alone.total_reserve for side in self.sides]
        yardstick = max(side.alone.total_se for side in self.sides) + ROUNDING * np.sum(
            np.abs(incurred.latest)
        )
        outside = abs(estimate - np.clip(estimate, min(alone), max(alone)))
        excess = np.maximum(error, outside) / yardstick
        ladders = (
            f"The chain ladders give {alone[0]:,.0f} on paid and {alone[1]:,.0f} on incurred, with "
            f"errors up to {yardstick:,.0f}. Use 'mack' on each triangle"
        )
        if not excess < _UNSTABLE:
            raise ModelError(
                "The joint projection is unstable: its slopes come from ratios of paid to "
                f"incurred that vary far less than those they are applied to. {ladders}.",
                paid.cell(0, 0),
            )
        warnings = [
            f"{side.triangle.kind.capitalize()}: {line}"
            for side in self.sides
            for line in (*side.development.warnings, *side.spread.warnings, *side.alone.warnings)
        ]
        if excess > _DOUBTFUL:
            warnings.append(
                f"The joint projection, {estimate:,.0f} with an error of {error:,.0f}, may be "
                f"unstable. {ladders} to compare."
            )
        if abs(np.diff(reserves.sum(axis=1))[0]) > _WIDE_GAP * abs(incurred.latest.sum()):
            warnings.append(
                f"The paid and incurred ultimates stay over {_WIDE_GAP:.0%} of the incurred claims "
                "apart. Check whether case reserves remain at the last age, which only "
                "project=incurred counts."
            )
        if (bare := (paid.latest == 0) & (incurred.latest != 0) & paid.future[:, -1]).any():
            warnings.append(
                f"Nothing is paid yet for origin {listing(np.array(paid.origins)[bare])}, so its "
                "paid projection rests on the slopes alone. Prefer project=incurred."
            )
        return warnings


def paired_pool(residuals: Floats) -> Floats:
    """The cells that have every kind of residual, each kind brought to mean 0 and variance 1."""
    pool = residuals[:, ~np.isnan(residuals).any(axis=0)]
    if pool.shape[1] < 3 or pool.std(axis=1).min() < 1e-6:
        raise ModelError(
            "Fewer than three cells vary in both triangles, so there are no pairs of residuals "
            "to resample. Check that paid and incurred differ, add origins, or use 'mack'."
        )
    return np.asarray((pool - pool.mean(axis=1, keepdims=True)) / pool.std(axis=1, keepdims=True))


def shift(se: Floats, loadings: Floats, residuals: Floats) -> Floats:
    """The change in a weighted average, with standard error ``se``, that resampling makes.

    ``loadings`` are sides x origins x steps, in proportion to each residual's effect.
    """
    length = np.linalg.norm(loadings, axis=1, keepdims=True)
    # With no cell to go by, one residual stands for them all.
    unit = np.divide(loadings, length, out=np.zeros_like(loadings), where=length > 0)
    unit[:, 0] += length[:, 0] == 0
    return np.asarray(se[..., None] * np.einsum("sok,sokn->skn", unit, residuals))
