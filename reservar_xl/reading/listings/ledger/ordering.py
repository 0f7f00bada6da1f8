"""Which of a claim's rows of one date is the latest."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reservar_xl.reading.listings.columns.money import Money
from reservar_xl.reading.listings.dating.dates import Stamps
from reservar_xl.reading.listings.ledger.histories import Histories

_HEAD = 20_000


def in_order(keys: NDArray[Any], times: Stamps, money: Mapping[str, Money]) -> Histories:
    """Rows of one date run the way that the dates do, unless their amounts show otherwise.

    A sort by date in Excel, newest first, leaves the rows of one date as they were.
    """
    newest_first = _dates_descend(keys[:_HEAD], times[:_HEAD])
    claims = Histories.of(keys, times, newest_first)
    forward, backward = _votes(claims.sample, money)
    return Histories.of(keys, times, not newest_first) if backward > 1 + 2 * forward else claims


def _dates_descend(keys: NDArray[Any], times: Stamps) -> bool:
    order = np.argsort(keys, kind="stable")
    steps = np.diff(times[order])[np.diff(keys[order]) == 0]
    steps = steps if steps.any() else np.diff(times)
    return bool(np.count_nonzero(steps < 0) > 2 * np.count_nonzero(steps > 0))


def _votes(claims: Histories, money: Mapping[str, Money]) -> tuple[int, int]:
    """How many pairs of rows of one date are in a likely order, and how many in the reverse."""
    tied = np.flatnonzero(~claims.dates)
    earlier, later = claims.order[tied - 1], claims.order[tied]
    if "paid" in money and money["paid"].to_date:
        rise = np.abs(money["paid"].values[later]) - np.abs(money["paid"].values[earlier])
        return int(np.count_nonzero(rise > 0)), int(np.count_nonzero(rise < 0))
    if "case" not in money or money["case"].to_date is False:
        return 0, 0
    # On the last of a claim's several dates, its reserve is more likely released than set up.
    day = np.cumsum(claims.dates) - 1
    opens = claims.first[claims.dates]
    is_last = (np.append(opens[1:], True) & ~opens)[day[tied]]
    before, after = (money["case"].values[rows[is_last]] for rows in (earlier, later))
    return int(np.sum((before > 0) & (after == 0))), int(np.sum((before == 0) & (after > 0)))
