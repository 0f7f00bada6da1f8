"""From a way of drawing future cells to Simulations, with the triangles that the model made."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from reservar_xl.core.arrays import Bools, Floats, ratio, sealed
from reservar_xl.core.cell_model import CellModel
from reservar_xl.core.errors import InputError, ModelError
from reservar_xl.core.simulations import Simulations
from reservar_xl.core.streams import MAX_VALUES, check_seed, check_sims, stream
from reservar_xl.core.table import AMOUNT, COUNT, Table, across
from reservar_xl.core.triangle import Triangle
from reservar_xl.estimation.awkward.sign import opposite
from reservar_xl.estimation.declare import basis_of

_CHUNK_VALUES, _LEAST_CHUNK, _LARGEST_CHUNK = 500_000, 100, 2000
# Variances that are estimated from a triangle are themselves about this unsure.
_FREEDOM = 10


def skewed(mean: Floats, sd: Floats, normal: Floats) -> Floats:
    """Amounts with this mean and spread: lognormal, or shifted where the CV is above 1.

    >>> skewed(np.array([10.0, -3.0]), np.array([0.0, 2.0]), np.array([1.0, 1.0])).round(4)
    array([10., -1.])
    """
    cv = np.clip(ratio(sd + 0 * mean, np.maximum(mean, 0.0) + 0 * sd, otherwise=0.0), 1e-6, 1.0)
    shape = np.sqrt(np.log1p(cv**2))
    return np.asarray(mean + sd * np.expm1(shape * normal - shape**2 / 2) / cv)


def unsure_scale(generator: np.random.Generator, sims: int) -> Floats:
    """What each simulation's standard deviations are multiplied by, as under Student's t."""
    return np.sqrt(_FREEDOM / generator.chisquare(_FREEDOM, sims))


def grid_table(title: str, like: Triangle, values: Floats, unit: str = AMOUNT) -> Table:
    """Figures by origin and age. A last column beyond the ages is for what comes later."""
    ages = [*(f"{age:g}" for age in like.ages), "Later"][: values.shape[1]]
    return Table("Origin", like.origins, across(ages, values.T, unit), title)


@dataclass(frozen=True, eq=False)
class MadeTriangles:
    """The triangles that a model restated or projected, by name."""

    triangles: Mapping[str, Triangle] = field(default_factory=dict)

    def negated(self) -> "MadeTriangles":
        return MadeTriangles(
            {key: e if e.is_counts else opposite(e) for key, e in self.triangles.items()}
        )

    def tables(self) -> dict[str, Table]:
        return {
            key: grid_table(key.replace("_", " ").capitalize(), each, each.values, unit)
            for key, each in self.triangles.items()
            for unit in [COUNT if each.is_counts else AMOUNT]
        }


class CountedSimulations(Simulations):
    """Simulations with the ``triangles`` behind them, such as ``triangles["restated_paid"]``."""

    analysis: MadeTriangles

    @property
    def triangles(self) -> Mapping[str, Triangle]:
        """The triangles that the model restated or projected, by name."""
        return self.analysis.triangles


@dataclass(frozen=True, eq=False)
class CellForecast:
    """A model's increments of the ``triangle``, with one more column for what follows its ages.

    ``mean`` is fitted in the past and forecast in the future, and ``variance`` is its process
    variance. ``draw`` gives simulations x origins x columns, of which only the future counts.
    """

    triangle: Triangle
    mean: Floats
    variance: Floats
    parameters: float
    draw: Callable[[np.random.Generator, int], Floats]
    age_labels: tuple[str, ...] = ()
    by_age: Mapping[str, Floats] = field(default_factory=dict)
    made: Mapping[str, Triangle] = field(default_factory=dict)
    settings: Mapping[str, object] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def remarked(self, notes: Iterable[str] = (), warnings: Iterable[str] = ()) -> "CellForecast":
        return replace(self, notes=(*self.notes, *notes), warnings=(*self.warnings, *warnings))

    def simulate(self, sims: int, seed: int, name: str, cash_flows: bool) -> CountedSimulations:
        data = self.triangle
        sims, seed = check_sims(sims, data.shape[0]), check_seed(seed)
        future = np.pad(data.future, ((0, 0), (0, 1)), constant_values=True)
        size = int(np.clip(_CHUNK_VALUES // future.size, _LEAST_CHUNK, _LARGEST_CHUNK))
        values = np.empty((sims, data.shape[0]))
        flows = self._room(sims) if cash_flows else None
        has_tail = False
        for first in range(0, sims, size):
            rows = slice(first, min(first + size, sims))
            with np.errstate(over="ignore", invalid="ignore"):
                drawn = self.draw(stream(seed, "model", name, first // size), rows.stop - first)
            drawn = np.where(future, drawn, 0.0)
            values[rows] = drawn.sum(axis=2)
            has_tail |= bool(drawn[:, :, -1].any())
            if first == 0:
                pilot = drawn[:, :, :-1]
            for origin, age in enumerate(data.latest_index.tolist()) if cash_flows else ():
                assert flows is not None
                flows[rows, origin, : data.shape[1] - age] = drawn[:, origin, age + 1 :]
        if not np.isfinite(values).all():
            raise ModelError(
                "The simulations grow without bound, as the data are too few or too erratic for "
                "this model. Use 'mack' on the amounts.",
                data.cell(0, 0),
            )
        if flows is not None and not has_tail and flows.shape[2] > 1:
            flows = flows[:, :, :-1].copy()
        return CountedSimulations(
            sealed(values),
            data.origins,
            basis=basis_of(data),
            latest=data.latest,
            estimate=self.mean.sum(axis=1, where=future),
            settings=self.settings,
            seed=seed,
            notes=self.notes,
            warnings=dict.fromkeys(self.warnings),
        ).but(
            triangle=data,
            increments=None if flows is None else sealed(flows),
            cells=self._cells(pilot),
            age_labels=self.age_labels,
            by_age=dict(self.by_age),
            analysis=MadeTriangles(self.made),
        )

    def _room(self, sims: int) -> Floats:
        data = self.triangle
        shape = sims, data.shape[0], data.shape[1] - int(data.latest_index.min())
        if np.prod(shape, dtype=float) > MAX_VALUES:
            raise InputError(
                f"The cash flows of {sims:,} simulations would not fit in memory. Ask for "
                f"{MAX_VALUES // (shape[1] * shape[2]):,} at most, or leave out 'cash_flows'."
            )
        return np.zeros(shape)

    def _cells(self, pilot: Floats) -> CellModel:
        """What the first simulations vary by, beyond the process variance, is parameter error."""
        mean, variance = self.mean[:, :-1], self.variance[:, :-1]

        def parameter_variance(chosen: Bools) -> float:
            whole = pilot[:, chosen].sum(axis=1).var(ddof=1)
            return max(float(whole - np.nansum(variance[chosen])), 0.0)

        return CellModel(mean, variance, self.parameters, parameter_variance=parameter_variance)
