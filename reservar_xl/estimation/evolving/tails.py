"""Development after the last age, as the data show it: open case reserves, or growing factors."""

import numpy as np

from reservar_xl.core.arrays import Floats, ratio
from reservar_xl.estimation.evolving.chain import Chain
from reservar_xl.estimation.evolving.steps import EVIDENCE_YEARS

# The errors of the amount after the last age, as shares of it: common to all, and a year's own.
COMMON_CV, OWN_CV = 0.4, 0.5
# Less than this is not plainly a tail.
LEAST_TAIL = 1.005
MOST_CONTINUED = 2.0
MOST_TAIL = 100.0

_SAME = 0.01
_MOST_OF_OVERALL = 1.5


def continuing_tail(chain: Chain) -> float:
    """The smooth curve run on from the last age, if the latest years plainly still develop."""
    tail = float(np.exp(min(chain.factors.smooth.beyond, np.log(MOST_CONTINUED))))
    return tail if tail >= LEAST_TAIL else 1.0


def incurred_over_paid(paid: Chain, incurred: Chain | Floats) -> float:
    """Incurred over paid at the last age, in the origins that are there or nearly there.

    ``incurred`` may be the amounts to date alone, which are then taken as they stand.
    """
    if isinstance(incurred, Chain):
        above, doubt = (
            incurred.developed.mean,
            paid.developed.variance + incurred.developed.variance,
        )
    else:
        above, doubt = incurred, paid.developed.variance
    calendar, size = paid.triangle.calendar, paid.factors.exposure.size
    short = np.maximum(calendar.ages[-1] - calendar.latest_ages, 0) / 12
    near = (size > 0) & (short < short[size > 0].min() + EVIDENCE_YEARS)
    weights = ratio(near * size, doubt + (_SAME * size) ** 2, 0.0)
    case, base = (
        weights @ (above - paid.developed.mean),
        weights @ (paid.developed.mean * paid.tail_left),
    )
    if base <= 0 or paid.developed.mean.sum() <= 0:
        return 1.0
    # The oldest origins may be too small to speak for the rest, so the whole book sets a limit.
    overall = above.sum() / paid.developed.mean.sum()
    return float(np.clip(1 + case / base, 1, np.clip(_MOST_OF_OVERALL * overall, 1, MOST_TAIL)))
