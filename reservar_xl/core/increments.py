"""Telling each period's amounts from cumulative ones."""

import numpy as np

from reservar_xl.core.arrays import Floats

SHARP_FALL = 0.85


def look_incremental(values: Floats, latest: Floats) -> bool:
    before, after = positive_steps(values)
    falls = np.count_nonzero(after < before)
    if len(before) and not falls:
        return False
    sharp_falls = np.count_nonzero(after < SHARP_FALL * before)
    settled = np.count_nonzero(after <= 1.1 * before) - sharp_falls
    if sharp_falls >= max(2 * settled + 3.0, 0.3 * len(before)):
        return True
    # Increments may instead fall gently, and end far below their peak.
    faded = latest < 0.5 * np.fmax.reduce(values, axis=1)
    many = faded.sum() >= max(5, len(faded) / 3)
    level = np.count_nonzero(after == before)
    return bool(many and falls >= 0.4 * len(before) and level <= 0.05 * len(before))


def positive_steps(values: Floats) -> tuple[Floats, Floats]:
    """The amounts before and after each step along a row that starts above zero."""
    before, after = values[:, :-1], values[:, 1:]
    steps = (before > 0) & ~np.isnan(after)
    return before[steps], after[steps]
