"""Future closures: each origin's open and unreported claims, shared out by disposal rates.

The disposal rate d(j) is the share of the ultimate count that has closed by age j. Of the claims
that are left at one age, the share (d(j + 1) - d(j)) / (1 - d(j)) closes by the next.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from reservar_xl.core.arrays import Floats, ratio
from reservar_xl.core.errors import InputError
from reservar_xl.core.triangle import Triangle
from reservar_xl.estimation.counts.selecting import latest_cells, selected

_SURE = 1e-9


@dataclass(frozen=True, eq=False)
class Closures:
    """``rates`` and ``chances`` end in 1, for the step beyond the last age.

    ``dispersion`` is the closures' variance over a binomial one, and ``exposed`` the claims that
    each chance was measured on.
    """

    closed: Triangle
    rates: Floats
    chances: Floats
    dispersion: float
    exposed: Floats

    def expected(self, ultimate: Floats) -> Floats:
        """Origins x (ages + 1): the closures of each period, past and future."""
        return self._run_off(ultimate[None], lambda left, age: self.chances[age])[0]

    def draw(self, generator: np.random.Generator, scale: Floats, ultimate: Floats) -> Floats:
        def around(chance: Floats, claims: Floats) -> Floats:
            """A beta variable with the spread of a share of so many claims."""
            trials = np.maximum(claims / (self.dispersion * scale[:, None] ** 2) - 1, 0.1)
            inner = np.clip(chance, _SURE, 1 - _SURE)
            drawn = generator.beta(inner * trials, (1 - inner) * trials)
            return np.where(inner == chance, drawn, chance)

        chances = around(self.chances, self.exposed)
        return self._run_off(ultimate, lambda left, age: around(chances[:, age, None], left))

    def _run_off(self, ultimate: Floats, chance: Any) -> Floats:
        closed = self.closed
        cells = np.tile(np.pad(closed.increments, ((0, 0), (0, 1))), (len(ultimate), 1, 1))
        left = np.maximum(ultimate - closed.latest, 0.0)
        for age in range(1, closed.shape[1] + 1):
            rows = closed.latest_index < age
            cells[:, rows, age] = left[:, rows] * chance(left[:, rows], age)
            left[:, rows] -= cells[:, rows, age]
        return cells


def closures_of(closed: Triangle, ultimate: Floats, latest_n: int | None, picks: Any) -> Closures:
    """The rates are the means of the latest n origins at each age, and never fall with age."""
    shares = ratio(closed.values, ultimate[:, None])
    chosen = latest_cells(closed, np.isfinite(shares), latest_n)
    averages = ratio(shares.sum(axis=0, where=chosen), chosen.sum(axis=0) * 1.0, otherwise=0.0)
    given = selected(np.full(len(averages) + 1, np.nan), picks, "disposal_rates", 0)
    typed = given[~np.isnan(given)]
    if (typed > 1).any() or (np.diff(typed) < 0).any() or given[-1] < 1:
        raise InputError(
            "'disposal_rates' are the shares closed by each age, so they rise to 1 at most, and "
            "one beyond the last age is 1. Correct the selection."
        )
    rates = np.where(np.isnan(given), np.append(averages, 1.0), given)
    rates = np.minimum(np.maximum.accumulate(rates), 1.0)
    before = np.append(0.0, rates[:-1])
    chances = ratio(rates - before, 1 - before, otherwise=1.0)

    left = ultimate[:, None] - (closed.values - closed.increments)
    known = left > 0
    usual = ratio(closed.increments.sum(axis=0, where=known), left.sum(axis=0, where=known), 0.0)
    telling = known & (usual > 0) & (usual < 1) & (known.sum(axis=0) > 1)
    squares = ratio((closed.increments - left * usual) ** 2, left * usual * (1 - usual))
    freedom = max(telling.sum() - telling.any(axis=0).sum(), 1)
    dispersion = max(float(squares.sum(where=telling)) / freedom, _SURE)
    exposed = np.append(left.sum(axis=0, where=known & chosen), 0.0)
    return Closures(closed, rates, chances, dispersion, exposed)
