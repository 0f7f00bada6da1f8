"""One bootstrap run: redraw the factors, project, add process error; a chunk at a time.

Arrays keep simulations on the last axis. Each chunk has its own random streams, and its size
depends only on the triangle, so the number of threads changes nothing.
"""

import os
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np

from reservar_xl.core.arrays import Bools, Floats, Ints, ratio, sealed
from reservar_xl.core.cell_model import CellModel
from reservar_xl.core.errors import InputError
from reservar_xl.core.progress.stages import stage
from reservar_xl.core.simulations import Simulations
from reservar_xl.core.streams import DEFAULT_SEED, MAX_VALUES, check_seed, check_sims, stream
from reservar_xl.core.triangle import MAX_AMOUNT
from reservar_xl.estimation.bootstrap.reliability import FLOORED, reliability
from reservar_xl.estimation.declare import basis_of
from reservar_xl.estimation.development.factors import Development, to_ultimate
from reservar_xl.estimation.development.projection import Projection
from reservar_xl.estimation.development.tail import Tail
from reservar_xl.estimation.inflation.prices import Prices

# For each thing that the policy on negative and near-zero amounts may do, the simulations hit.
Touched = dict[str, Bools]
Rows = slice | Ints

# Origins x simulations in a chunk: small enough for the processor's cache.
_CHUNK_VALUES = 50_000
# Cells x simulations from which more threads repay their cost.
_THREADED_WORK = 5_000_000
_MOST_THREADS = 4
_CELL_SIMS = 4000
# A gamma with a larger shape is its mean, but for rounding.
LARGEST_SHAPE = 1e24


class Sampler(Protocol):
    """What differs between the ODP model and Mack's."""

    def parameters(
        self, sims: int, generator: np.random.Generator, touched: Touched
    ) -> tuple[Floats, Floats]:
        """The latest amounts and the factors of ``sims`` sets of pseudo-data."""

    def outcomes(
        self,
        level: Floats,
        factors: Floats,
        generator: np.random.Generator,
        touched: Touched,
        steps: Floats | None,
    ) -> Floats:
        """Reserves with process error. ``steps``, if given, is filled with each step's amounts.

        Filling it may draw more numbers, but only after those that make the reserves.
        """


@dataclass(frozen=True, eq=False)
class Bootstrap:
    """``earned`` is the share of each origin that the expected reserves are for.

    With ``prices`` the development is in today's money, and the results are nominal.
    """

    development: Development
    sampler: Sampler
    projection: Projection
    tail: Tail
    floor: float
    synchronous: int | None = None
    earned: Floats | None = None
    prices: Prices | None = None

    @property
    def factors(self) -> Floats:
        return np.append(self.development.factors, self.tail.factor)

    @property
    def estimate(self) -> Floats:
        triangle = self.development.triangle
        growth = to_ultimate(self.factors)[triangle.latest_index, None]
        level = self.projection.level(triangle.latest[:, None], growth)
        if self.prices:
            return self.prices.reserves(level, self.factors[:, None])[:, 0] + 0.0
        return self._reserves(level, growth)[:, 0] + 0.0

    def run(
        self, sims: int, seed: int, name: str, *, cash_flows: bool = False, process: bool = True
    ) -> Simulations:
        """The simulations; without ``process``, those of the expected reserves."""
        triangle = self.development.triangle
        origins = len(triangle.origins)
        sims, seed = check_sims(sims, origins), check_seed(seed)
        values = np.empty((sims, origins))
        increments = self._room_for_periods(sims) if cash_flows else None

        def keep(rows: slice, reserves: Floats, steps: Floats | None) -> None:
            values[rows] = reserves.T
            if increments is not None and steps is not None:
                steps = steps * self.prices.by_step[:, :, None] if self.prices else steps
                for origin, age in enumerate(triangle.latest_index.tolist()):
                    ahead = steps[origin, age : age + increments.shape[2]].T
                    increments[rows, origin, : ahead.shape[1]] = ahead

        counts = self.draw(sims, seed, name, keep, by_age=cash_flows, process=process)
        if not -(MAX_AMOUNT**3) < values.min() <= values.max() < MAX_AMOUNT**3:
            raise self.development.without_error(
                "Resampled amounts add up to almost nothing, so their factors have no bound.",
                "Raise 'floor'",
            )
        drawn = Simulations(
            sealed(values),
            triangle.origins,
            basis=basis_of(triangle),
            latest=(self.prices.nominal if self.prices else triangle).latest,
            estimate=self.estimate,
            seed=seed,
        )
        notes, warnings = reliability(drawn, counts, process)
        if self.prices:
            real = replace(self, prices=None).estimate.sum()
            notes = [self.prices.note(real, self.estimate.sum()), *notes]
        given = self.development.warnings + self.tail.warnings + self.projection.warnings
        return drawn.but(
            increments=None if increments is None else sealed(increments),
            notes=(*self.development.notes, *self.tail.notes, *self.projection.notes, *notes),
            warnings=(*given, *warnings),
        )

    def draw(
        self,
        sims: int,
        seed: int,
        name: str,
        keep: Callable[[slice, Floats, Floats | None], None],
        *,
        by_age: bool,
        process: bool = True,
    ) -> Counter[str]:
        """Give ``keep`` each chunk's rows, reserves and, if ``by_age``, each step's amounts."""
        triangle = self.development.triangle
        origins, ages = triangle.shape
        size = max(_CHUNK_VALUES // origins, 200)

        def fill(chunk: int) -> dict[str, int]:
            rows = slice(chunk * size, min(sims, (chunk + 1) * size))
            count, touched = rows.stop - rows.start, Touched()
            steps = np.zeros((origins, ages, count)) if by_age or self.prices else None
            with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
                generator = stream(seed, "model", name, chunk)
                shared = self.synchronous
                picks = generator if shared is None else stream(shared, "synchronous", chunk)
                level, factors = self._expected(count, picks, generator, touched)
                if process:
                    drawn = self.sampler.outcomes(level, factors, generator, touched, steps)
                else:
                    drawn = self._reserves(level, to_ultimate(factors)[triangle.latest_index])
            if self.prices and steps is not None:
                drawn = np.einsum("ijk,ij->ik", steps, self.prices.by_step)
            keep(rows, drawn, steps)
            return {what: int(np.count_nonzero(hit)) for what, hit in touched.items()}

        chunks = range(-(-sims // size))
        counts: Counter[str] = Counter()
        with stage(total=len(chunks)) as progress, ExitStack() as stack:
            done: Iterator[dict[str, int]] = map(fill, chunks)
            if sims * triangle.observed.sum() >= _THREADED_WORK:
                pool = ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS))
                stack.callback(pool.shutdown, cancel_futures=True)
                done = pool.map(fill, chunks)
            for each in done:
                counts.update(each)
                progress.advance()
        return counts

    def projected(self, fitted: CellModel, scales: Floats | None = None) -> CellModel:
        """A fit's cells with this projection's future, whose variances are ``scales`` x means.

        With no ``scales`` they keep the ratio to the means that they have in ``fitted``.
        """
        triangle = self.development.triangle
        growth = to_ultimate(self.factors)[triangle.latest_index, None]
        level = self.projection.level(triangle.latest[:, None], growth)
        future = np.column_stack([np.zeros(len(level)), *self._steps(level, self.factors[:, None])])
        if scales is None:
            scales = ratio(fitted.variance, np.abs(fitted.mean), otherwise=np.nan)
        variance = np.where(np.isnan(scales), fitted.variance, scales * np.abs(future))

        def parameter_variance(cells: Bools) -> float:
            generator = stream(DEFAULT_SEED, "cells")
            drawn = self._expected(_CELL_SIMS, generator, generator, {})
            steps = zip(cells.T[1:], self._steps(*drawn), strict=True)
            return float(np.var(sum(chosen @ step for chosen, step in steps)))

        return replace(
            fitted,
            mean=np.where(triangle.future, future, fitted.mean),
            variance=np.where(triangle.future, variance, fitted.variance),
            parameter_variance=parameter_variance,
        )

    def _reserves(self, level: Floats, growth: Floats) -> Floats:
        return level * ((growth if self.earned is None else self.earned[:, None] * growth) - 1)

    def _steps(self, level: Floats, factors: Floats) -> Iterator[Floats]:
        """The expected increments at each age after the first, zero for origins past it."""
        ages = self.development.triangle.latest_index[:, None]
        for age, factor in enumerate(factors[:-1]):
            step = level * (factor - 1) * (ages <= age)
            level = level + step
            yield step

    def parameters(
        self,
        sims: int,
        picks: np.random.Generator,
        generator: np.random.Generator,
        touched: Touched,
    ) -> tuple[Floats, Floats]:
        """The latest amounts, and the factors with the tail last. ``picks`` resamples the data."""
        latest, drawn = self.sampler.parameters(sims, picks, touched)
        if self.floor:
            least = self.floor * self.development.factors[:, None]
            hit(touched, FLOORED, (drawn < least).any(axis=0))
            np.maximum(drawn, least, out=drawn)
        tail = np.full(sims, self.tail.factor)
        if self.tail.se:
            tail = gamma_like(tail, self.tail.se**2, generator)
        return latest, np.vstack([drawn, tail])

    def _expected(
        self,
        sims: int,
        picks: np.random.Generator,
        generator: np.random.Generator,
        touched: Touched,
    ) -> tuple[Floats, Floats]:
        """The level to project each origin from, and the factors with the tail last."""
        latest, factors = self.parameters(sims, picks, generator, touched)
        if self.projection.premium is None:
            return latest, factors
        growth = to_ultimate(factors)[self.development.triangle.latest_index]
        return self.projection.level(latest, growth, generator), factors

    def _room_for_periods(self, sims: int) -> Floats:
        triangle = self.development.triangle
        has_tail = self.tail != Tail(warnings=self.tail.warnings)
        periods = max(triangle.shape[1] - 1 + has_tail - int(triangle.latest_index.min()), 1)
        most = MAX_VALUES // (triangle.shape[0] * periods)
        if sims > most:
            raise InputError(
                f"Cash flows for this triangle fit in memory for up to {most:,} simulations. "
                "Ask for fewer, or group it into longer periods."
            )
        return np.zeros((sims, triangle.shape[0], periods))


def hit(touched: Touched, what: str, which: Any) -> None:
    touched[what] = touched[what] | which if what in touched else which


def rows_of(mask: Bools) -> Rows:
    """The rows of a mask; a slice where they are neighbours, which spares a copy."""
    rows = mask.nonzero()[0]
    together = len(rows) and rows[-1] - rows[0] + 1 == len(rows)
    return slice(int(rows[0]), int(rows[-1]) + 1) if together else rows


def resample(pool: Floats, shape: tuple[int, int], generator: np.random.Generator) -> Floats:
    """Draws with replacement. Scaling 32 random bits is uneven by only the pool's size in 2^32."""
    count = shape[0] * shape[1]
    bits = generator.bit_generator.random_raw((count + 1) // 2).view(np.uint32)[:count]
    picks = bits.astype(np.int64)
    picks *= len(pool)
    picks >>= 32
    return pool.take(picks, mode="clip").reshape(shape)


def pool_by_cell(pool: Floats, pooled: Bools, cells: Bools, parametric: bool) -> Floats:
    """A pool with a place for each of ``cells``, so that one pick is one cell in every triangle.

    A cell with no residual of its own borrows another's. The mean and spread stay as they were.
    """
    if parametric:
        raise InputError("'synchronous' resamples residuals. Give pseudo_data=residuals.")
    if pool.std() == 0:
        return np.resize(pool, cells.sum())
    filled = np.resize(pool, cells.sum())
    filled[pooled[cells]] = pool
    return pool.mean() + (filled - filled.mean()) * pool.std() / filled.std()


def gamma_like(mean: Floats, variance: Floats | float, generator: np.random.Generator) -> Floats:
    """Gamma draws with these moments, mirrored where the mean is negative."""
    varies = (variance > mean**2 / LARGEST_SHAPE) & (mean != 0)
    if not varies.any():
        return mean
    if varies.all():
        scale = variance / mean
        drawn = generator.standard_gamma(mean / scale)
        drawn *= scale
        return drawn
    scale = np.divide(variance, mean, out=np.ones_like(mean), where=varies)
    drawn = generator.standard_gamma(np.where(varies, mean / scale, 0.0)) * scale
    return np.where(varies, drawn, mean)
