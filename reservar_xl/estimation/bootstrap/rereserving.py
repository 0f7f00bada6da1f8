"""Re-reserving: each simulation's next diagonals join the triangle, and the method is repeated.

The "actuary in the box" of Ohlsson and Lauzeningks (2009), The one-year non-life insurance risk,
Insurance: Mathematics and Economics 45. Arrays keep simulations on the last axis.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from reservar_xl.core.arrays import Floats, ratio
from reservar_xl.core.simulations import Simulations
from reservar_xl.estimation.awkward.exclusions import is_diagonal
from reservar_xl.estimation.bootstrap.engine import Bootstrap
from reservar_xl.estimation.development.averages import averaged, extremes, geometric
from reservar_xl.estimation.development.factors import chosen_links, to_ultimate
from reservar_xl.estimation.development.tail import curve_name, refitted_tails
from reservar_xl.estimation.development.tail_curves import TailSteps


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Bootstrapped(Simulations):
    """A bootstrap's simulations, with what it takes to draw the same ones again."""

    bootstrap: Bootstrap
    stream: str

    def __init__(self, drawn: Simulations, bootstrap: Bootstrap, stream: str) -> None:
        vars(self).update(vars(drawn), bootstrap=bootstrap, stream=stream)

    def rereserved(self, diagonals: int) -> tuple[Floats, Floats]:
        """The reserves as drawn, and as they look so many diagonals on: simulations x origins.

        The second are the amounts of those diagonals plus the reserve then set.
        """
        assert self.seed is not None
        drawn, seen = np.empty((2, *self.values.shape))

        def keep(rows: slice, reserves: Floats, steps: Floats | None) -> None:
            assert steps is not None
            drawn[rows] = reserves.T
            seen[rows] = _rereserve(self.bootstrap, self.settings, steps, diagonals).T

        self.bootstrap.draw(self.sims, self.seed, self.stream, keep, by_age=True)
        return drawn, seen


def _rereserve(
    bootstrap: Bootstrap, options: Mapping[str, Any], steps: Floats, diagonals: int
) -> Floats:
    development = bootstrap.development
    triangle, sims = development.triangle, steps.shape[2]
    ages, columns = triangle.latest_index, np.arange(triangle.shape[1])
    taken = (columns >= ages[:, None]) & (columns < ages[:, None] + diagonals)

    before = triangle.values[:, :-1]
    linked = ~np.isnan(development.link_ratios)
    after = np.where(linked, before * development.link_ratios, triangle.values[:, 1:])
    paired = triangle.observed[:, :-1] & triangle.observed[:, 1:]
    # After an interim close the past only lends its volume, and has other ages than 'exclude'.
    exclude = options["exclude"] or ()
    high, low = options.get("exclude_high") or 0, options.get("exclude_low") or 0
    if not development.counted.any():
        exclude = tuple(each for each in exclude if each[1] is None and not is_diagonal(each[0]))
        high = low = 0
    chosen = chosen_links(triangle, paired | taken[:, :-1], exclude, options["latest_n"])

    is_geometric = options.get("average") == "geometric"
    zeros = "skip" if is_geometric else options["zeros"]
    geometric_today = geometric(development.link_ratios, development.usable)

    latest = np.tile(triangle.latest[:, None], sims)
    factors = np.tile(bootstrap.factors[:, None], sims)
    for age in range(len(development.factors)):
        new, rows = taken[:, age], chosen[:, age]
        if not new.any():
            continue
        start = np.where(new[rows, None], latest[rows], before[rows, age, None])
        latest[new] += steps[new, age]
        end = np.where(new[rows, None], latest[rows], after[rows, age, None])
        usable = (new | linked[:, age])[rows, None]
        kept = np.array(True)
        if high or low:
            starts = triangle.calendar.starts[rows]
            kept = ~extremes(ratio(end, start), usable & (start > 0), high, low, starts)
        average, _ = averaged(start, end, kept, development.alpha, zeros, usable)
        today = development.factors[age]
        if development.selected[age]:  # it moves as far as the average does, as in the bootstrap
            average = today + average - development.averages[age]
        if is_geometric and today == geometric_today[age]:
            average = geometric(ratio(end, start), kept & usable & (start > 0))
        factors[age] = np.where(np.isnan(average), today, average)
        if bootstrap.floor and today > 0:
            factors[age] = np.maximum(factors[age], bootstrap.floor * today)
    if isinstance(options["tail"], str) and len(development.factors) > 1:
        tail, name = bootstrap.tail.factor, curve_name(options["tail"])
        # After an interim close the ages have moved, so the curve is refitted to all of them.
        is_moved = bootstrap.tail.start is not None
        span = None if is_moved else options.get("tail_ages")
        ahead = TailSteps.of(triangle, span, None if is_moved else options.get("tail_horizon"))
        factors[-1] = refitted_tails(name, ahead, factors[:-1], tail)
        if is_moved:  # and the tail moves by as much as that fit does
            factors[-1] += tail - refitted_tails(name, ahead, development.factors[:, None], tail)
    latest[taken[:, -1]] += steps[taken[:, -1], -1]

    if prices := bootstrap.prices:
        paid = np.einsum("ijk,ij->ik", steps, prices.by_step * taken)
        then = np.arange(len(ages)), np.minimum(ages + diagonals, len(factors))
        return np.asarray(paid + latest * prices.to_come(factors)[then])
    growth = to_ultimate(factors)[np.minimum(ages + diagonals, len(factors))]
    reserve = bootstrap.projection.level(latest, growth) * (growth - 1)
    return latest - triangle.latest[:, None] + reserve
