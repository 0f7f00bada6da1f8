"""Holding one table's figures against another's."""

from collections.abc import Iterator, Sequence

import numpy as np

from reservar_xl.core.arrays import Floats
from reservar_xl.core.triangle import Triangle
from reservar_xl.reading.convert.cumulation import upright
from reservar_xl.reading.weighing.candidate import (
    Candidate,
    ultimates,
)
from reservar_xl.reading.weighing.neighbours import by_rows

_FEWEST_CELLS = 5


def aligned(one: Triangle, other: Triangle) -> tuple[Floats, Floats]:
    """Both triangles' figures for the origins and ages that they share, with recoveries upright."""
    theirs = {origin: row for row, origin in enumerate(other.origins)}
    rows = [(row, theirs[origin]) for row, origin in enumerate(one.origins) if origin in theirs]
    is_numbered = {one.origins[0], other.origins[0]} & {0, 1}
    if len(rows) < 2 or is_numbered:
        rows = [(row, row) for row in range(min(one.shape[0], other.shape[0]))]
    mine, yours = map(list, zip(*rows, strict=True))
    width = min(one.shape[1], other.shape[1])
    return upright(one.values[mine, :width]), upright(other.values[yours, :width])


def agree(one: Floats, other: Floats, slack: Floats | float) -> bool:
    """Whether two sets of figures are the same, apart from rounding, where both have one."""
    known = ~np.isnan(one + other)
    enough = max(min(_FEWEST_CELLS, one.size - 1), 0.6 * min((a == a).sum() for a in (one, other)))
    close = np.abs(one - other) <= slack + 1e-9 * np.abs(one)
    # Rounding would excuse any difference between very small numbers.
    is_slight = np.abs(one - other)[known].sum() < 0.05 * np.abs(one[known]).sum()
    return bool(known.sum() >= enough and close[known].all() and is_slight)


def converges(lower: Triangle, upper: Triangle) -> bool:
    """Whether one triangle starts well below the other and closes on it, as paid on incurred."""
    if lower.shape[0] != upper.shape[0] or lower.shape[0] < 3:
        return False
    paid, incurred = aligned(lower, upper)
    with np.errstate(all="ignore"):
        share = np.where(incurred > 0, paid / incurred, np.nan)
        ends = upright(lower.latest)[:2].sum() / upright(upper.latest)[:2].sum()
        sizes = ultimates(lower).sum() / ultimates(upper).sum()
    known, first = share[share == share], share[share[:, 0] == share[:, 0], 0]
    if not (len(first) and (known <= 1.02).mean() >= 0.9):
        return False
    return bool(0.6 <= ends <= 1.02 and (first < ends - 0.1).mean() >= 0.75 and 0.6 < sizes < 1.5)


def pairs(candidates: Sequence[Candidate]) -> Iterator[tuple[Candidate, Candidate]]:
    """Each two that may be related, both ways round."""
    near = by_rows(candidates)
    return ((one, other) for one in candidates for other in near.of(one) if other is not one)
