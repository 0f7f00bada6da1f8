"""Case reserves and incurred amounts, given as balances or as changes, as movements."""

from dataclasses import replace

import numpy as np

from reservar_xl.core.arrays import Floats
from reservar_xl.core.errors import Question
from reservar_xl.reading.listings.account import question
from reservar_xl.reading.listings.columns.money import Money
from reservar_xl.reading.listings.ledger.histories import Histories
from reservar_xl.reading.listings.ledger.totals import Setting, as_movements, or_nil

_PENNY = 0.011


def settled_alike(claims: Histories, one: Floats, other: Floats | None) -> int:
    """How many claims with several rows end with the same total of both, and are not nil."""
    claims = claims.sample
    gap = claims.each(np.add, one) - (0 if other is None else claims.each(np.add, other))
    moved = claims.each(np.logical_or, one != 0)
    return int(np.count_nonzero((np.abs(gap) < _PENNY) & moved & (claims.sizes > 1)))


def _is_latest_only(money: Money, at: Setting) -> bool:
    """Whether each claim has one figure, on its only row or on all of them: today's."""
    if at.booked_by != "transaction" or not at.has_claims or at.roles.all("type"):
        return False
    least, most = (at.claims.sample.each(each, money.values) for each in (np.fmin, np.fmax))
    return bool(np.count_nonzero(most > least) <= 0.01 * np.count_nonzero(most > 0))


def _without_history(money: Money, at: Setting) -> None:
    total = np.nansum(at.claims.each(np.fmax, money.values))
    at.account.warnings.append(
        f"{money.name} has one figure for each claim, {total:,.2f} in all, and no history, so it "
        "makes no incurred triangle."
    )


def case_movements(
    money: Money, paid: Floats | None, are_totals: bool, at: Setting
) -> Floats | None:
    """Each row's change in the case reserve, or None if that cannot be known."""
    given, values = at.how.case_reserves, money.values
    if given is None and money.to_date is not False and _is_latest_only(money, at):
        _without_history(money, at)
        return None
    entries = or_nil(values)
    negative = np.count_nonzero(entries < 0) > 0.03 * np.count_nonzero(entries)
    if given or money.to_date is not None:
        are_balances = given == "balances" if given else bool(money.to_date)
    elif are_totals and at.booked_by != "transaction":
        are_balances = True
    else:
        are_balances = not negative and not _are_top_ups(money, entries, paid, at)
    if not given and are_balances and negative and entries.max() > 0:
        raise _ask_case(f"{money.name} is often negative, which a balance is not.", money, at)
    if are_balances and not at.has_claims and at.booked_by == "transaction":
        at.account.warnings.append(
            f"{money.name} looks like balances, which cannot be followed without claim numbers, so "
            "there is no incurred triangle. Give columns=claim:HEADING, or case_reserves=movements."
        )
        return None
    at.account.notes.append(
        f"The case reserves in {money.name} are {'balances' if are_balances else 'movements'}."
    )
    if are_balances:
        return _of_balances(money, at)
    used_up = settled_alike(at.claims, entries, paid) if paid is not None and at.has_claims else 0
    if paid is not None and used_up > 2 and used_up > 2 * settled_alike(at.claims, entries, None):
        at.account.notes.append(
            "On settled claims they add up to the payments, so each payment is taken to reduce "
            "the reserve."
        )
        return entries - paid
    return entries


def _ask_case(doubt: str, money: Money, at: Setting) -> Question:
    answers = {"movements": "each is a change in the reserve", "balances": "each is the reserve"}
    return question(doubt, at.roles.rows.cell(0, money.column), "case_reserves", answers)


def _are_top_ups(money: Money, entries: Floats, paid: Floats | None, at: Setting) -> bool:
    """Whether reserves that are never negative are additions which the payments then use up."""
    if paid is None or not at.has_claims:
        return False
    some = at.claims.sample
    closes = np.count_nonzero((money.values[some.last_rows] == 0) & (some.sizes > 1))
    if at.roles.all("type") and not (money.values == 0).any():
        if settled_alike(at.claims, entries, paid) > 2:
            return True
        doubt = "No case reserve is negative or nil, so none is ever seen to be released."
        raise _ask_case(doubt, money, at)
    return not closes and settled_alike(at.claims, entries, paid) > 2


def _of_balances(money: Money, at: Setting) -> Floats:
    if at.booked_by != "transaction":
        return as_movements(replace(money, values=np.nan_to_num(money.values)), True, at)
    if not (money.values == 0).any() and not at.roles.all("type") and np.isnan(money.values).any():
        at.account.notes.append("No balance is nil, so a blank one is taken as nil.")
        money = replace(money, values=np.nan_to_num(money.values))
    by_claim = as_movements(money, True, at, at.claims)
    parts = at.parts()
    if parts is None:
        return by_claim
    # Where one balance covers the whole claim, its parts' last balances do not return to nil.
    by_part = as_movements(money, True, at, parts)
    several = at.claims.each(np.add, parts.spread(1 / parts.sizes)) > 1.5
    closed, also = (
        several & (np.abs(at.claims.each(np.add, each)) < _PENNY) for each in (by_claim, by_part)
    )
    is_by_part = 2 * np.count_nonzero(closed & also) >= np.count_nonzero(closed)
    at.account.notes.append(
        f"Each balance is for {'one cover or part of a claim' if is_by_part else 'a whole claim'}."
    )
    return by_part if is_by_part else by_claim


def incurred_movements(
    money: Money, paid: Floats, case: Floats | None, are_totals: bool, at: Setting
) -> Floats | None:
    """The column of incurred amounts as movements. Beside case reserves it is only a check."""
    if money.to_date is not False and _is_latest_only(money, at):
        if case is None:
            _without_history(money, at)
        return None
    can_follow = at.has_claims or at.booked_by != "transaction"
    readings = {each: as_movements(money, each, at) for each in (False, True)[: 1 + can_follow]}
    if case is not None:
        expected = float(paid.sum() + case.sum())
        nearest = min(
            (float(each.sum()) for each in readings.values()), key=lambda x: abs(x - expected)
        )
        if abs(nearest - expected) > 1e-3 * abs(expected):
            at.account.warnings.append(
                f"Incurred is taken as paid plus case reserves, {expected:,.2f}, but {money.name} "
                f"comes to {nearest:,.2f}. To use that, give columns=ignore: with the heading of "
                "the case reserves."
            )
        return None
    totals = money.to_date
    if totals is None and at.how.case_reserves:
        totals = at.how.case_reserves == "balances"
    if totals is None and not are_totals and at.has_claims:
        settled = {each: settled_alike(at.claims, moved, paid) for each, moved in readings.items()}
        if settled[True] != settled[False]:
            totals = settled[True] > settled[False]
    if totals is None and not are_totals and not (money.values < 0).any():
        raise _ask_case(f"{money.name} may be each claim's total, or the change in it.", money, at)
    totals = are_totals if totals is None else totals
    if totals not in readings:
        at.account.warnings.append(f"{money.name} cannot be followed without claim numbers.")
        return None
    at.account.notes.append(f"{money.name} holds {'totals to date' if totals else 'movements'}.")
    return readings[totals]
