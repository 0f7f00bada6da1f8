"""The ramps and step interactions of McGuire, Taylor and Miller (2021).

A cell has three periods, counted from 0: origin i, age j and calendar t. With rho the standard
deviation of a period over the observed cells, the terms are

    ramps  max(0, x - k) / rho[x]
    steps  [x >= k] [z >= l] / (rho[x] rho[z])     for (x, z) = (i, j), (j, t) and (t, i)

The design matrix is never formed: cumulative sums give its product with any vector.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from reservar_xl.core.arrays import Bools, Floats, Ints
from reservar_xl.core.calendar.calendar import Calendar

_PARTNER = np.array([1, 2, 0])


@dataclass(frozen=True, eq=False)
class LassoTerms:
    """Terms on some cells. ``periods`` is 3 x cells, and the other arrays run over the terms.

    A term is scale x clip(period[axis] - knot, 0, cap) x [the partner period >= threshold].
    ``place`` is where its sum stands among the cumulative sums, whose grids have ``side`` rows.
    """

    periods: Ints
    side: int
    axis: Ints
    knot: Ints
    cap: Ints
    threshold: Ints
    scale: Floats
    place: Ints

    def __len__(self) -> int:
        return len(self.axis)

    def on(self, periods: Ints) -> "LassoTerms":
        """The same terms on other cells. In the future, ramps run on and steps persist."""
        return replace(self, periods=periods)

    def rows(self, terms: Ints, signs: Floats | float = 1.0) -> Floats:
        """The values of some terms, each times its sign: terms x cells."""
        table, first, second = self._factors
        whole = table.take(first[terms], axis=0)
        whole *= table.take(second[terms], axis=0)
        values = whole.astype(float)
        values *= (self.scale[terms] * signs)[:, None]
        return values

    def products(self, vector: Floats) -> Floats:
        """Every term's inner product with a vector over observed cells."""
        return self._sums(vector).take(self.place) * self.scale

    def _sums(self, vector: Floats) -> Floats:
        side = self.side
        sums = np.bincount(self._slots, np.concatenate((vector,) * 3), 3 * side * (side + 1))
        steps, ramps = sums[: -3 * side].reshape(3, side, side), sums[-3 * side :].reshape(3, side)
        # As complex numbers, two columns are summed in the time of one.
        pairs = steps.view(complex) if side % 2 == 0 else steps
        np.add.accumulate(pairs, axis=1, out=pairs)
        np.add.accumulate(steps, axis=2, out=steps)
        np.add.accumulate(steps[:, :, -1], axis=1, out=ramps)
        return np.asarray(sums, dtype=float)

    @cached_property
    def _factors(self) -> tuple[NDArray[np.int16], Ints, Ints]:
        """Each period's steps and ramps, and the two of them whose product each term is."""
        rise = (self.periods[:, None] - np.arange(self.side)[:, None]).astype(np.int16)
        table = np.concatenate(((rise >= 0).astype(np.int16), rise.clip(0))).reshape(
            6 * self.side, -1
        )
        first = self.axis * self.side + self.knot + np.where(self.cap > 1, 3 * self.side, 1)
        return table, first, _PARTNER[self.axis] * self.side + self.threshold

    @cached_property
    def _slots(self) -> Ints:
        """Each cell's place on the three grids, which run backwards from the last period."""
        back = self.side - 1 - self.periods.astype(int)
        return ((np.arange(3)[:, None] * self.side + back) * self.side + back[_PARTNER]).ravel()


def in_order(cells: Bools, calendar: Calendar) -> tuple[Ints, Ints]:
    """The row and column of each marked cell, oldest origin first, however the rows are listed."""
    order = np.argsort(calendar.positions, kind="stable")
    place, age = np.nonzero(cells[order])
    return order[place], age


def periods_of(cells: Bools, calendar: Calendar) -> Ints:
    """The origin, age and calendar period of each marked cell, in order. Missing origins count."""
    row, age = in_order(cells, calendar)
    period = calendar.periods[row, age] - calendar.periods.min()
    return np.array([calendar.positions.round()[row], age, period], dtype=np.int32)


def terms_for(periods: Ints, *, calendar: bool = True) -> LassoTerms:
    """All the terms, less those that are zero or repeat an earlier one on these cells.

    >>> origin, age = np.nonzero(np.add(*np.indices((40, 40))) < 40)
    >>> len(terms_for(np.array([origin, age, origin + age])))
    2418
    """
    side, spread = int(periods.max()) + 1, periods.std(axis=1)
    unit = np.divide(1, spread, out=np.zeros(3), where=spread > 0)
    unit[2] *= calendar
    ramp, start = np.indices((3, side - 1), dtype=np.int32).reshape(2, -1)
    step, first, second = np.indices((3, side - 1, side - 1), dtype=np.int32).reshape(3, -1)
    last = side - 2
    every = {
        "axis": (ramp, step),
        "knot": (start, first),
        "cap": (np.full_like(ramp, np.iinfo(np.int32).max), np.ones_like(step)),
        "threshold": (np.zeros_like(ramp), second + 1),
        "scale": (unit[ramp], unit[step] * unit[_PARTNER[step]]),
        "place": (
            3 * side**2 + ramp * side + last - start,
            (step * side + last - first) * side + last - second,
        ),
    }
    arrays = {name: np.concatenate(parts) for name, parts in every.items()}
    full = LassoTerms(periods, side, **arrays)
    # Sums of these whole numbers are exact, and equal only for terms on the same cells.
    marks = np.random.default_rng(0).integers(1, 2**38, periods.shape[1]).astype(float)
    prints = np.column_stack([full._sums(marks)[full.place], full.scale.round(12)])
    kept = np.sort(np.unique(prints, axis=0, return_index=True)[1])
    kept = kept[prints[kept].all(axis=1)]
    return LassoTerms(periods, side, **{name: array[kept] for name, array in arrays.items()})
