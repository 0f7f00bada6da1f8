"""What to say of an interim close: the short period's actual against expected, and weak points."""

import numpy as np

from reservar_xl.core.arrays import Floats
from reservar_xl.core.errors import listing
from reservar_xl.estimation.development.factors import to_ultimate
from reservar_xl.estimation.interim.shift import Shift

_USUAL_MOVEMENT = 0.5, 1.6
_MATERIAL = 0.01
_STEEPEST = 5.0


def movement_notes(shift: Shift, factors: Floats) -> list[str]:
    actual, expected = _movement(shift, factors)
    return [
        f"In the {shift.triangle.calendar.short_period}, the origins that had a full period moved "
        f"by {_amount(actual)}, against {_amount(expected)} that the pattern expects."
    ]


def shift_warnings(shift: Shift, factors: Floats) -> list[str]:
    """``factors`` are those of the full periods, with the tail last."""
    triangle, ahead, calendar = shift.triangle, shift.ahead, shift.triangle.calendar
    full, warnings = triangle.full_periods, []
    actual, expected = _movement(shift, factors)
    low, high = _USUAL_MOVEMENT
    telling = triangle.kind == "paid" and expected > _MATERIAL * full.latest.sum()
    if telling and not low <= actual / expected <= high:
        warnings.append(
            f"The short period's payments are {actual / expected:.0%} of those that the pattern "
            "expects. Check the valuation date. If payments are seasonal, give your own shares "
            "with 'interpolation'."
        )

    moved = shift.factors(factors)
    ultimates = ahead.latest * to_ultimate(moved)[ahead.latest_index]
    beyond = (ahead.latest_index == ahead.shape[1] - 1) & (full.latest > 0)
    if factors[-1] == 1 and beyond.any():
        growth = ahead.latest[beyond].sum() / full.latest[beyond].sum() - 1
        if growth * ultimates[~beyond].sum() > _MATERIAL * np.abs(ultimates - ahead.latest).sum():
            warnings.append(
                f"Origin {listing(np.array(triangle.origins, dtype=object)[beyond])} has grown by "
                f"{growth:.2%} since age {calendar.ages[-1]:g}, where the full periods end. No "
                "other origin is projected beyond that age: give a 'tail'."
            )

    in_first = ~triangle.empty & (calendar.latest_ages < calendar.ages[0])
    steep = calendar.earned / shift.shares[0] > _STEEPEST
    for row in np.flatnonzero(in_first & steep)[:1]:
        warnings.append(
            f"The curve gives origin {triangle.origins[row]} only {shift.shares[0]:.1%} of its "
            "first period's amount so far, and no link ratio can check so small a share. Give its "
            "weight to a premium-based model, or your own share with 'interpolation'."
        )
    return warnings


def _movement(shift: Shift, factors: Floats) -> tuple[float, float]:
    """The short period's amounts, actual and expected, where the pattern has a view of them."""
    triangle, full = shift.triangle, shift.triangle.full_periods
    step = full.latest_index + 1
    current = triangle.calendar.periods[np.arange(len(step)), step - 1] == 0
    rows = ~full.empty & current
    elapsed, _ = shift.parts(factors)
    expected = full.latest * (elapsed[step] - 1)
    return float((triangle.latest - full.latest)[rows].sum()), float(expected[rows].sum())


def _amount(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
