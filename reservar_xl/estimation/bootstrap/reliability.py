"""How far a bootstrap's result can be relied on: what the policy touched, and what drives it."""

from collections.abc import Mapping

import numpy as np

from reservar_xl.core.arrays import ROUNDING, Floats
from reservar_xl.core.simulations import Simulations

NEGATIVE_KEPT = "had a negative amount where a positive one was expected, which was kept"
NEGATIVE_FLOORED = "had a negative amount where a positive one was expected, which was set to 0"
FLOORED = "had a column sum or factor near zero, which was held at the floor"

_MANY_FLOORED = 0.05
_STRAY_SHARE_OF_ESTIMATE = 0.05
_STRAY_SHARE_OF_ERROR = 0.1
_FEW = 0.001
_UPPER_PERCENTILES = np.array([75, 90, 95, 99, 99.5])
_NOTICEABLE = 0.01


def reliability(
    drawn: Simulations, touched: Mapping[str, int], process: bool
) -> tuple[list[str], list[str]]:
    """Notes, and warnings."""
    sims, total, estimate = drawn.sims, drawn.total, drawn.estimate.sum()
    notes = [f"{count:,} of {sims:,} simulations {what}." for what, count in touched.items()]
    warnings = []
    floored = touched.get(FLOORED, 0)
    moved = _within_reach(total, floored) if process else None
    if floored > _MANY_FLOORED * sims or moved:
        what = f"the percentiles from {moved:g}% up depend" if moved else "the error depends"
        warnings.append(
            f"{floored:,} of the {sims:,} simulations {FLOORED}, so {what} on 'floor'. "
            "Try floor=0 to see by how much, and scale=age or another model."
        )
    mean = total.mean()
    squares = (total - mean) ** 2
    error = np.sqrt(squares.mean())
    allowed = max(_STRAY_SHARE_OF_ERROR, 4 / np.sqrt(sims)) * error
    if abs(mean - estimate) > max(allowed, _STRAY_SHARE_OF_ESTIMATE * abs(estimate), ROUNDING):
        warnings.append(
            f"The simulations' mean, {mean:,.0f}, strays from the point estimate, "
            f"{estimate:,.0f}. Compare it with Mack's model before relying on it."
        )
    few = int(np.ceil(_FEW * sims))
    largest = np.partition(squares, -few)[-few:].sum()
    assert drawn.latest is not None
    if error <= ROUNDING * np.abs(drawn.latest).sum():
        if process and drawn.estimate.any():
            warnings.append(
                "The chain ladder fits every cell, so the error is zero. Check that the triangle "
                "holds actual amounts."
            )
    elif sims >= 100 and largest > squares.sum() / 3:
        warnings.append(
            f"Just {few:,} of the {sims:,} simulations make up {largest / squares.sum():.0%} of "
            "the variance. The mean and error will change with the seed: rely on the "
            "percentiles, or use Mack's model."
        )
    return notes, warnings


def _within_reach(total: Floats, floored: int) -> float | None:
    """The lowest reported percentile that the floor may have cut by over 1%.

    Without the floor, those simulations could be the largest of all, which would move each
    percentile up by as many places.
    """
    if not floored:
        return None
    levels = _UPPER_PERCENTILES / 100
    now, at_most = np.quantile(total, [levels, np.minimum(levels + floored / len(total), 1)])
    moved = _UPPER_PERCENTILES[at_most - now > _NOTICEABLE * np.abs(now)]
    return float(moved[0]) if len(moved) else None
