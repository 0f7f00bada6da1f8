"""How far a bootstrap's result can be relied on: what the policy touched, and what drives it."""

from collections.abc import Mapping

import numpy as np

from reservar_xl.core.arrays import ROUNDING
from reservar_xl.core.simulations import Simulations

NEGATIVE_KEPT = "had a negative amount where a positive one was expected, which was kept"
NEGATIVE_FLOORED = "had a negative amount where a positive one was expected, which was set to 0"
FLOORED = "had a column sum or factor near zero, which was held at the floor"

_MANY_FLOORED = 0.05
_STRAY_SHARE_OF_ESTIMATE = 0.05
_STRAY_SHARE_OF_ERROR = 0.1
_FEW = 0.001


def reliability(
    drawn: Simulations, touched: Mapping[str, int], process: bool
) -> tuple[list[str], list[str]]:
    """Notes, and warnings."""
    sims, total, estimate = drawn.sims, drawn.total, drawn.estimate.sum()
    notes = [f"{count:,} of {sims:,} simulations {what}." for what, count in touched.items()]
    warnings = []
    if touched.get(FLOORED, 0) > _MANY_FLOORED * sims:
        warnings.append(
            f"{touched[FLOORED] / sims:.0%} of the simulations {FLOORED}, so the error depends "
            "on 'floor'. Try scale=age, or compare another model."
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
