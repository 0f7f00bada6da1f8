"""How large each origin is: by its premium, or failing that by the growth of the claims."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from reservar_xl.core.arrays import Bools, Floats, ratio
from reservar_xl.core.errors import listing
from reservar_xl.core.triangle import Triangle
from reservar_xl.estimation.evolving.curves import exponential
from reservar_xl.estimation.evolving.scales import own_say

_LEAST_SIZE = 0.1
_MATURE = 0.5
_TREND_ERROR = 0.1
# A premium is doubted if it changes by this factor in one of the latest years, and claims do not.
_JUMP, _LATEST_YEARS = 1.5, 3


@dataclass(frozen=True, eq=False)
class Exposure:
    """``amounts`` are 0 for an origin that stands alone: it neither lends nor borrows evidence.

    ``size`` is a first estimate of each ultimate, to which the variances are in proportion.
    ``trend_error`` is that of the amounts' yearly growth, where it was fitted to the claims.
    """

    amounts: Floats
    is_premium: bool
    size: Floats
    trend_error: float = 0.0


def exposure_of(triangle: Triangle, developed: Floats, premium: Floats | None) -> Exposure:
    """``developed`` is the share of each ultimate that the chain ladder expects by now."""
    claims, years = np.abs(triangle.latest), triangle.calendar.starts / 12
    largest = np.fmax(np.fmax.reduce(np.abs(triangle.values), axis=1), claims)
    is_premium = premium is not None and 2 * np.sum((premium > 0) & (largest > 0)) > np.sum(
        largest > 0
    )
    if premium is not None and is_premium:
        amounts = np.maximum(premium, 0.0)
    else:
        written = ~_dormant(triangle, largest == 0, developed)
        spread = (years - years.mean()) / max(np.ptp(years), 1)
        weights = (developed * written)[None]
        slope = exponential(ratio(claims, developed, 0.0), weights, spread[None])[1]
        amounts = written * np.exp(slope * spread)
    used = float(amounts @ developed)
    expected = amounts * (claims @ (amounts > 0) / used if used else 0.0)
    alone = ratio(claims, developed, 0.0)
    size = np.where(amounts > 0, claims + (1 - developed) * expected, alone)
    size = np.maximum(size, _LEAST_SIZE * np.maximum(expected, largest))
    # The trend takes no account of drift, which the many origins of a long triangle can put right.
    trend_error = 0.0 if is_premium else _TREND_ERROR * own_say(triangle)
    return Exposure(amounts, bool(is_premium), size, trend_error)


def premium_doubts(triangle: Triangle, exposure: Exposure, developed: Floats) -> list[str]:
    """A young origin leans on its premium, so a wrong one would move its reserve unseen."""
    starts, premium = triangle.calendar.starts, exposure.amounts
    rows = [row for row in np.argsort(starts) if premium[row] > 0 and developed[row] > 0]
    odd = []
    for earlier, row in pairwise(rows if exposure.is_premium else ()):
        jump, claims = (np.log(each[row] / each[earlier]) for each in (premium, developed))
        young = starts.max() - starts[row] < 12 * _LATEST_YEARS
        if young and abs(jump) > np.log(_JUMP) and claims / jump < 0.5:
            odd.append(triangle.origins[row])
    doubt = (
        f"The premium of origin {listing(odd)} is far from that of the origin before, and the "
        "claims have not moved with it. The reserve leans on the premium, so check it."
    )
    return [doubt] if odd else []


def _dormant(triangle: Triangle, claimless: Bools, developed: Floats) -> Bools:
    """The origins with no business, it seems: no claims by mid-life, or none since such a one."""
    dormant = triangle.empty | (claimless & (developed > _MATURE))
    order = np.argsort(triangle.calendar.starts, kind="stable")
    for earlier, row in pairwise(order):
        dormant[row] |= dormant[earlier] and claimless[row]
    return dormant
