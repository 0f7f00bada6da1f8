"""A listing's rows as dated movements, each either used or left out for a stated reason."""

from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reservar_xl.core.arrays import Bools
from reservar_xl.core.errors import InputError
from reservar_xl.reading.detect.located import Reading
from reservar_xl.reading.listings.account import Account, counted, rows_named
from reservar_xl.reading.listings.columns import marked, restated
from reservar_xl.reading.listings.columns.completing import completed
from reservar_xl.reading.listings.columns.headings import says
from reservar_xl.reading.listings.columns.money import Money, money_of
from reservar_xl.reading.listings.columns.roles import Roles
from reservar_xl.reading.listings.dating.dates import Stamps, When
from reservar_xl.reading.listings.dating.grid import PeriodGrid
from reservar_xl.reading.listings.dating.timing import Timing, timing_of
from reservar_xl.reading.listings.dating.valuation import grid_of, valuation_of
from reservar_xl.reading.listings.ledger import late_start, selecting
from reservar_xl.reading.listings.ledger.counts import Events, claim_events
from reservar_xl.reading.listings.ledger.histories import Histories
from reservar_xl.reading.listings.ledger.movements import Movements, movements_of
from reservar_xl.reading.listings.ledger.ordering import in_order
from reservar_xl.reading.listings.ledger.totals import Setting
from reservar_xl.reading.listings.rows import joined

NO_PAYMENT_DATES = (
    "No column says when the amounts were paid or valued, so they make no triangle. List the "
    "transactions with their dates, or the claims at several valuation dates. If a column does "
    "say, give columns=transaction:HEADING. If the payments are in another table, add each "
    "claim's accident date to that one, with a lookup on the claim number."
)


class Fate(IntEnum):
    USED = 0
    OLDER = 1
    LATER = 2
    NO_ORIGIN = 3
    NO_DATE = 4
    TOO_EARLY = 5
    NOT_CHOSEN = 6
    TOTAL = 7


@dataclass(frozen=True, eq=False)
class Ledger:
    """``origins`` and ``times`` are stamps, ``cut`` is the valuation's, and ``lines`` index
    ``line_names``. ``claims`` is None unless the claims can be told apart."""

    roles: Roles
    timing: Timing
    grid: PeriodGrid
    cut: int
    origins: Stamps
    times: Stamps
    fates: NDArray[Any]
    lines: NDArray[Any]
    line_names: list[str]
    money: dict[str, Money]
    moved: Movements
    claims: Histories | None
    events: dict[str, Events]
    account: Account


def ledger_of(roles: Roles, captions: tuple[str, ...], how: Reading) -> Ledger:
    account = Account()
    account.warnings.extend(
        f"{roles.heading(at)} is taken as the {'origin' if roles.of(at) == 'accident' else 'time'} "
        "of each row, going by its entries. If it is not, give 'columns'."
        for at in roles.guessed
    )
    if roles.rows.sources:
        account.notes.append("Each payment in the columns of periods counts as a row.")
    roles = completed(roles, account)
    timing = timing_of(roles, how, account)
    if not (timing.time or timing.report or timing.closed):
        raise InputError(NO_PAYMENT_DATES, roles.rows.cell(None))
    restated.prefer_converted(roles, how, account)
    restated.drop_claim_totals(roles, how, account)
    money = money_of(roles, captions, how, account)
    timing = _paid_at_closing(roles, timing, money, account)
    time = _row_times(roles, timing, money)
    fates = _fates(roles, timing, time, money, how)
    sound = fates == Fate.USED
    money = marked.signed(roles, money, sound, how, account)
    marked.check_voided(roles, money, sound, how, account)
    selecting.check_addable(roles, sound, how, account)
    cut = valuation_of(roles, timing, time, sound | _dated(timing, time, fates), how, account)
    lines, names = selecting.lines_of(roles, fates < Fate.NOT_CHOSEN)
    times = time.ends
    keys, claims, origins = _claims(roles, timing, times, lines, fates, money, account)
    fates[sound & ((times > cut) | (origins > cut))] = Fate.LATER
    if not (fates == Fate.USED).any():
        raise InputError("Every row is later than the valuation. Give a later one.")
    timing = replace(timing, origin=replace(timing.origin, starts=origins))
    grid = grid_of(roles, timing, time, fates == Fate.USED, cut, how)
    if how.first_origin:
        first = late_start.first_month(how.first_origin, grid)
        fates[(fates == Fate.USED) & (origins // 32 < first)] = Fate.OLDER
        grid = grid_of(roles, timing, time, fates == Fate.USED, cut, how)

    @cache
    def parts() -> Histories | None:
        columns = [a for a in roles.all("label", "line") if says(roles.rows[a].heading, "part")]
        if not columns or not roles.all("claim"):
            return None
        codes = (roles.rows[at].labels[0] for at in columns)
        found = in_order(joined(keys, *codes), times, money)
        return found if len(found.starts) > len(claims.starts) else None

    booked = timing.columns[1]
    moved = Movements(None, None, None)
    if booked is None:
        account.warnings.extend([NO_PAYMENT_DATES] * bool(money))
    else:
        booked_by = "transaction" if roles.of(booked) == "closed" else roles.of(booked)
        stale = _stale(keys, fates) if roles.all("claim") else fates > Fate.LATER
        setting = Setting(roles, how, account, claims, parts, stale, booked_by)
        moved = movements_of(money, setting)
        if not how.first_origin and (booked_by == "transaction" or not moved.are_totals):
            late_start.check_start(timing, time, fates == Fate.USED, grid, setting)
    if not roles.all("claim"):
        is_row_a_claim = not moved.are_totals and (booked is None or _are_claims(timing, sound))
        if is_row_a_claim:
            account.warnings.append("There are no claim numbers, so each row counts as a claim.")
        singly = np.ones(len(times), dtype=bool)
        known = Histories(np.arange(len(times)), singly, singly) if is_row_a_claim else None
    else:
        known = claims
    events = {}
    if known is not None:
        case = None if moved.incurred is None or moved.paid is None else moved.incurred - moved.paid
        events = claim_events(roles, timing, times, known, sound, case, account)
    return Ledger(
        roles,
        timing,
        grid,
        cut,
        origins,
        times,
        fates,
        lines,
        names,
        money,
        moved,
        known,
        events,
        account,
    )


def _dated(timing: Timing, time: When, fates: NDArray[Any]) -> Bools:
    """Rows that were not chosen still show how far the listing runs."""
    return (fates == Fate.NOT_CHOSEN) & (time.starts >= 0) & (timing.origin.starts >= 0)


def _paid_at_closing(
    roles: Roles, timing: Timing, money: dict[str, Money], account: Account
) -> Timing:
    """A list of settled claims may date its payments only by their settlement."""
    if timing.time or timing.closed is None or "paid" not in money:
        return timing
    if np.nan_to_num(
        money["paid"].values[(timing.closed.starts < 0) & (timing.origin.starts >= 0)]
    ).any():
        return timing
    at = roles.all("closed")[0]
    account.warnings.append(
        f"No column dates the payments, so each is taken as made at {roles.heading(at)}."
    )
    return replace(timing, time=timing.closed, columns=(timing.columns[0], at))


def _row_times(roles: Roles, timing: Timing, money: dict[str, Money]) -> When:
    """A claim that has paid nothing yet has no date of payment, and stands at its report."""
    time, report = timing.time, timing.report
    if time is None:
        if report is None:
            raise InputError(NO_PAYMENT_DATES, roles.rows.cell(None))
        closed = timing.closed.starts if timing.closed else report.starts
        return replace(
            report, starts=np.where(report.starts < 0, closed, np.maximum(closed, report.starts))
        )
    undated = np.flatnonzero(~roles.rows[timing.columns[1] or 0].filled)
    if report is None or not len(undated) or report.months != time.months or "paid" not in money:
        return time
    rows = undated[np.nan_to_num(money["paid"].values[undated]) == 0]
    starts = time.starts.copy()
    starts[rows] = report.starts[rows]
    return replace(time, starts=starts)


def _fates(
    roles: Roles, timing: Timing, time: When, money: dict[str, Money], how: Reading
) -> NDArray[Any]:
    fates = np.zeros(len(roles.rows), dtype=np.int8)
    no_origin, no_date = timing.origin.starts < 0, time.starts < 0
    fates[timing.too_early] = Fate.TOO_EARLY
    fates[no_date] = Fate.NO_DATE
    fates[no_origin] = Fate.NO_ORIGIN
    totals = selecting.total_rows(roles, no_origin | no_date)
    bare = np.flatnonzero(no_origin & no_date & ~totals)
    for each in money.values():  # a sum under the column, with no word beside it
        rest = np.nansum(each.values[~(no_origin & no_date)]) if len(bare) else 0
        totals[bare[np.isclose(each.values[bare], rest, rtol=1e-9, atol=0.011)]] |= rest != 0
    has_entry = np.zeros(len(bare), dtype=bool)
    for entries in (each.values[bare] for each in money.values()):
        has_entry |= ~np.isnan(entries)
    if (claim := roles.first("claim")) is not None:
        has_entry |= roles.rows[claim].filled[bare] & (claim > 0)
    totals[bare[~has_entry]] = True  # a title or a footnote
    if how.where:
        fates[~selecting.wanted_rows(roles, how)] = Fate.NOT_CHOSEN
    fates[totals] = Fate.TOTAL
    if not (fates == Fate.USED).any():
        origin, booked = timing.columns
        at = origin if no_origin.all() or booked is None else booked
        raise InputError(
            f"No row can be placed: each needs a date such as 2025-03-31 in {roles.heading(at)}, "
            "no earlier than its accident. Check the dates, or name their columns with 'columns'.",
            roles.rows.cell(0, at),
        )
    return fates


def _claims(
    roles: Roles,
    timing: Timing,
    times: Stamps,
    lines: NDArray[Any],
    fates: NDArray[Any],
    money: dict[str, Money],
    account: Account,
) -> tuple[NDArray[Any], Histories, Stamps]:
    """Each row's claim, the claims' histories, and each row's origin, which is its claim's.

    A claim's rows with faults have a history of their own: their keys are odd.
    """
    origins, at = timing.origin.starts, roles.first("claim")
    faulty = fates > Fate.LATER

    def followed(*codes: NDArray[Any]) -> tuple[NDArray[Any], Histories]:
        keys = joined(*codes)
        keys *= 2
        keys += faulty
        return keys, in_order(keys, times, money)

    if at is None:
        return *followed(origins // 32 if timing.origin.months else origins // 384, lines), origins
    numbers = roles.rows[at].coded().codes
    if (unnumbered := (numbers < 0) & ~faulty).any():
        account.warnings.append(
            f"There is no claim number in {rows_named(roles.rows, unnumbered)}, so each counts as "
            "a claim of its own."
        )
        numbers = np.where(numbers < 0, numbers.max() + 1 + np.arange(len(numbers)), numbers)
    keys, claims = followed(numbers, lines)
    if not claims.differs(origins):
        return keys, claims, origins
    latest = claims.spread(origins[claims.last_rows])
    moved = (latest != origins) & ~faulty
    if not moved.any():
        return keys, claims, origins
    count = int(np.count_nonzero(claims.each(np.logical_or, moved)))
    heading = roles.heading(timing.columns[0])
    if count > max(2, 0.2 * np.count_nonzero(claims.sizes > 1)):
        account.notes.append(f"Claim numbers recur, so claims are told apart by {heading} too.")
        return *followed(numbers, lines, origins), origins
    account.warnings.append(
        f"{heading} changes within {counted(count, 'claim')}, and that of the latest row is used "
        f"for {rows_named(roles.rows, moved)}."
    )
    return keys, claims, np.where(moved, latest, origins)


def _stale(keys: NDArray[Any], fates: NDArray[Any]) -> Bools:
    """Totals and balances on such rows give way to those of their claims' other rows."""
    stale = fates == Fate.TOTAL
    faulty = np.flatnonzero((fates > Fate.LATER) & (fates < Fate.NOT_CHOSEN))
    if len(faulty):
        stale[faulty] = np.isin(keys[faulty] - 1, keys[np.isin(keys, keys[faulty] - 1)])
    return stale


def _are_claims(timing: Timing, sound: Bools) -> bool:
    """Whether rows without claim numbers are claims: few share their accident and report days."""
    if timing.report is None or timing.accident is None or timing.accident.months:
        return False
    keys = joined(timing.accident.starts, timing.report.starts)[sound]
    return len(np.unique(keys)) > 0.9 * len(keys)
