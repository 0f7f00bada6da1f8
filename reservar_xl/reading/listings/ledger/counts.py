"""When each claim of a listing was reported, closed and reopened."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reservar_xl.core.arrays import Bools, Floats
from reservar_xl.reading.listings.account import Account, counted, rows_named
from reservar_xl.reading.listings.columns.headings import says
from reservar_xl.reading.listings.columns.roles import Roles
from reservar_xl.reading.listings.dating.dates import Stamps
from reservar_xl.reading.listings.dating.timing import Timing
from reservar_xl.reading.listings.ledger.histories import Histories

_NEVER = np.iinfo(np.int32).max
_NIL = 0.011


@dataclass(frozen=True, eq=False)
class Events:
    """A row of the claim that each event befalls, its time, and what it adds to the count."""

    rows: NDArray[Any]
    times: Stamps
    weights: NDArray[Any] | None = None


def claim_events(
    roles: Roles,
    timing: Timing,
    times: Stamps,
    claims: Histories,
    sound: Bools,
    case: Floats | None,
    account: Account,
) -> dict[str, Events]:
    """The events that make the counts "reported" and, if the listing tells, "closed"."""
    last = claims.last_rows
    counts = sound[last]
    reported = times[claims.order[claims.starts]]
    if timing.report is None:
        account.notes.append("A claim counts as reported at its first row.")
    else:
        ends = timing.report.ends
        given = claims.each(
            np.minimum, np.where(ends < 0, _NEVER, ends) if ends.min() < 0 else ends
        )
        reported = np.where(given == _NEVER, reported, given)
    found = {"reported": Events(last[counts], reported[counts])}
    is_closed = _statuses(roles)
    if timing.closed is not None and (timing.closed.starts >= 0).any():
        closed = claims.each(np.maximum, timing.closed.ends)
        counts = counts & (closed >= 0) & (is_closed is None or is_closed[last])
        account.notes.append(f"A claim is closed at its {roles.heading(roles.all('closed')[0])}.")
    elif is_closed is not None and claims.differs(is_closed):
        account.notes.append(
            f"A claim is closed while its {roles.heading(roles.all('status')[0])} says so."
        )
        return found | {"closed": _changes(claims, is_closed[claims.order], times, sound, reported)}
    elif is_closed is not None:
        closed, counts = times[last], counts & is_closed[last]
        account.notes.append("A claim whose status is closed counts as closed at its last row.")
    elif case is not None:
        account.notes.append("A claim is closed while its case reserve is nil.")
        is_nil = np.abs(claims.totals(case)) < _NIL
        return found | {"closed": _changes(claims, is_nil, times, sound, reported)}
    elif claims.first.all() and timing.time is not None and not roles.all("case", "incurred"):
        closed, counts = times[last], counts & (timing.time.starts[last] >= 0)
        account.notes.append("Each claim has one row, and counts as closed at that payment.")
    else:
        return found
    if case is not None:
        left = claims.each(np.add, case)
        if (held := counts & (np.abs(left) > _NIL) & (closed <= times.max())).any():
            rows = np.zeros(len(times), dtype=bool)
            rows[last[held]] = True
            account.warnings.append(
                f"Case reserves of {left[held].sum():,.2f} remain on "
                f"{counted(int(held.sum()), 'closed claim')}, and are kept: "
                f"{rows_named(roles.rows, rows)}."
            )
    return found | {"closed": Events(last[counts], np.maximum(closed, reported)[counts])}


def _statuses(roles: Roles) -> Bools | None:
    if (at := roles.first("status")) is None:
        return None
    codes, names = roles.rows[at].labels
    return np.array(
        [*(says(n, "closed_entry") and not says(n, "open_entry") for n in names), False]
    )[codes]


def _changes(
    claims: Histories, is_closed: Bools, times: Stamps, sound: Bools, reported: Stamps
) -> Events:
    """The closings and reopenings, from each row's state in the claims' order."""
    moved = claims.steps(is_closed.view(np.int8))
    at = np.flatnonzero(moved)
    at = at if sound.all() else at[sound[claims.order[at]]]
    rows = claims.order[at]
    return Events(
        rows, np.maximum(times.take(rows), np.repeat(reported, claims.sizes)[at]), moved[at]
    )
