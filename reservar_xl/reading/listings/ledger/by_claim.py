"""A ledger's claims, each with its amounts and status at every age."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from reservar_xl.core.arrays import Bools, Floats
from reservar_xl.core.claim_histories import ClaimHistories
from reservar_xl.core.errors import InputError, ModelError
from reservar_xl.reading.listings.ledger.entries import Fate, Ledger


def histories_of(
    ledger: Ledger, lines: Sequence[int], first: int, ages: int, cap: float | None
) -> ClaimHistories:
    """Those of some lines of business, for a triangle that starts at the grid's row ``first``."""
    claims, moved, grid = ledger.claims, ledger.moved, ledger.grid
    if (
        claims is None
        or moved.net_paid is None
        or moved.net_incurred is None
        or "closed" not in ledger.events
    ):
        raise ModelError(
            "A model of individual claims needs a listing with claim numbers, payments, and case "
            "reserves or incurred amounts. Add those columns, or name them with 'columns'.",
            ledger.roles.rows.cell(None),
        )
    wanted = np.isin(ledger.lines, lines)
    whose = np.empty(len(wanted), dtype=np.intp)
    whose[claims.order] = np.cumsum(claims.first) - 1
    _check_order(ledger, wanted, whose)
    used, width = wanted & (ledger.fates == Fate.USED), grid.observed.shape[1]
    kept, at = np.unique(whose[used], return_index=True)
    place = np.full(len(claims.starts), -1)
    place[kept] = np.arange(len(kept))

    def to_date(rows: Any, times: Any, amounts: Any) -> Floats:
        due = (place[whose[rows]] >= 0) & (times <= ledger.cut)
        rows, amounts = rows[due], None if amounts is None else amounts[due]
        age = np.minimum(grid.cells(ledger.origins[rows] // 32, times[due] // 32) % width, ages - 1)
        sums = np.bincount(place[whose[rows]] * ages + age, amounts, len(kept) * ages)
        return sums.reshape(-1, ages).cumsum(axis=1).round(6)

    rows = np.flatnonzero(used)
    paid, incurred = (
        to_date(rows, ledger.times[rows], e[rows]) for e in (moved.net_paid, moved.net_incurred)
    )
    reported, closed = (
        to_date(e.rows, e.times, e.weights) > 0
        for e in (ledger.events["reported"], ledger.events["closed"])
    )
    origins = grid.cells(ledger.origins[rows[at]] // 32, ledger.times[rows[at]] // 32) // width
    return ClaimHistories(origins - first, paid, incurred, reported, reported & ~closed, cap)


def _check_order(ledger: Ledger, wanted: Bools, whose: Any) -> None:
    """A triangle can leave out or move such a row, but a claim's history would be wrong."""
    events, timing = ledger.events["reported"], ledger.timing
    report = np.zeros(int(whose.max()) + 1, dtype=int)
    report[whose[events.rows]] = events.times
    used = ledger.fates == Fate.USED
    faults = {
        "is dated before its accident": ledger.fates == Fate.TOO_EARLY,
        "is dated before its claim was reported": used & (ledger.times // 32 < report[whose] // 32),
    }
    if timing.report is not None:
        ends = timing.report.ends
        faults["reports its claim before its accident"] = (ends >= 0) & (ends < ledger.origins)
    if timing.closed is not None and timing.report is not None:
        closed = timing.closed.ends
        faults["closes its claim before it was reported"] = (closed >= 0) & (
            closed < timing.report.starts
        )
    for fault, rows in faults.items():
        for row in np.flatnonzero(rows & wanted)[:1].tolist():
            raise InputError(
                f"This row {fault}, so the claim's history runs backwards. Correct its dates.",
                ledger.roles.rows.cell(row),
            )
