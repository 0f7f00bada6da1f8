"""Taylor-Ashe with cells changed, and a triangle whose link ratios decay."""

import numpy as np

import reservar_xl as rx
from tests.support.triangles import TAYLOR_ASHE, padded

NAN = np.nan


def changed(*edits, base=TAYLOR_ASHE):
    values = base.copy()
    for at, amount in edits:
        values[at] = amount
    return np.where(np.isnan(base), NAN, values)


FLAT = changed((np.s_[:, 6:], TAYLOR_ASHE[:, 5:6]))
FALLING = changed(((0, 9), 3_800_000), ((1, 7), 4_600_000), ((3, 2), 1_400_000))


def decaying(ages, rate, size):
    """A triangle that grows by size x rate^(t / 12) in the 12 months from age t."""
    ages = np.array(ages)
    middle, length = (ages[1:] + ages[:-1]) / 24 - 0.5, np.diff(ages) / 12
    row = np.append(1, 1 + size * length * rate**middle).cumprod()
    return rx.Triangle(padded([row[: len(ages) - at] for at in range(len(ages))]), ages=ages)
