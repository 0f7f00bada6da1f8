"""Whether a column holds totals to date or movements, and the movements in either case."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from reservar_xl.core.arrays import Bools, Floats
from reservar_xl.core.errors import InputError, Question
from reservar_xl.reading.detect.located import Reading
from reservar_xl.reading.listings.account import Account, question, rows_named
from reservar_xl.reading.listings.columns.money import Money
from reservar_xl.reading.listings.columns.roles import Roles
from reservar_xl.reading.listings.ledger.histories import Histories

_ENOUGH = 8


@dataclass(frozen=True, eq=False)
class Setting:
    """What the amounts are judged in.

    ``claims`` follows each claim or, without claim numbers, each origin; ``parts`` follows each
    cover or claimant of a claim. ``stale`` marks rows with faulty dates whose claims have others.
    """

    roles: Roles
    how: Reading
    account: Account
    claims: Histories
    parts: Callable[[], Histories | None]
    stale: Bools
    booked_by: str

    @property
    def has_claims(self) -> bool:
        return bool(self.roles.all("claim"))


def or_nil(values: Floats) -> Floats:
    blank = np.isnan(values)
    return np.where(blank, 0, values) if blank.any() else values


def as_movements(
    money: Money, are_totals: bool, at: Setting, along: Histories | None = None
) -> Floats:
    if not are_totals:
        return or_nil(money.values)
    is_snapshot = at.booked_by != "transaction"
    along = along or (not is_snapshot and at.parts()) or at.claims
    moved = along.movements(money.values, add_up_dates=is_snapshot)
    moved[at.stale] = 0
    return moved


def _by_date(money: Money, at: Setting) -> Floats:
    """Each claim's sum at each date, on one row of that date."""
    claims = at.claims
    starts = np.flatnonzero(claims.dates)
    entries, sums = money.values[claims.order], np.full(len(money.values), np.nan)
    blank = np.logical_and.reduceat(np.isnan(entries), starts)
    sums[claims.order[starts[~blank]]] = np.add.reduceat(or_nil(entries), starts)[~blank]
    return sums


def _ask_cumulative(doubt: str, money: Money, at: Setting, likeliest: str) -> Question:
    answers = {"yes": "they are totals to date", "no": "each row is a new amount"}
    answers = {likeliest: answers[likeliest]} | answers
    return question(doubt, at.roles.rows.cell(0, money.column), "cumulative", answers)


def holds_totals(money: Money, at: Setting, may_fall: bool) -> bool:
    """Whether entries are totals to date, which must not be added up over time."""
    is_booked = at.booked_by == "transaction"
    totals = at.how.cumulative
    if totals is None:
        values = money.values if is_booked and at.has_claims else _by_date(money, at)
        rises, level, falls = ((is_booked and at.parts()) or at.claims).sample.trend(values)
        steps = rises + level + falls
        never_fall = steps >= _ENOUGH and falls <= 0.03 * steps
        often_fall = steps >= _ENOUGH and falls >= (0.45 if may_fall else 0.25) * steps
        said = money.to_date
        if said and often_fall and not may_fall:
            raise _ask_cumulative(f"{money.name} often falls within a claim.", money, at, "no")
        if said is not None:
            totals = said
        elif at.booked_by == "valuation" and not often_fall:
            totals = True
        elif at.booked_by == "valuation":
            doubt = f"{money.name} is given at valuation dates, but often falls."
            raise _ask_cumulative(doubt, money, at, "no")
        elif never_fall and (at.has_claims or not is_booked):
            if not is_booked and at.has_claims and rises:
                totals = True
            else:
                doubt = (
                    f"{money.name} hardly ever falls from one date to the next, so it may hold "
                    "totals, which must not be added up."
                )
                raise _ask_cumulative(doubt, money, at, "yes" if rises > level else "no")
        elif may_fall and at.has_claims and steps >= _ENOUGH and not (money.values < 0).any():
            doubt = f"{money.name} is never negative, so it may be each claim's total."
            raise _ask_cumulative(doubt, money, at, "yes")
        else:
            totals = False
    if totals and is_booked and not at.has_claims:
        raise InputError(
            f"{money.name} holds totals to date, and no column tells the claims apart. Give "
            "columns=claim:HEADING, or cumulative=no if each row is a new amount.",
            at.roles.rows.cell(None, money.column),
        )
    if totals:
        at.account.notes.append(
            f"{money.name} holds totals to date, which are not added up over time."
        )
    elif at.has_claims and (twice := at.claims.repeats(money.values) & ~at.stale).any():
        at.account.warnings.append(
            "The claim, date and amount of another row are repeated in "
            f"{rows_named(at.roles.rows, twice)}, which add {money.values[twice].sum():,.2f} to "
            "the total. They are kept; remove any that are duplicates."
        )
    return totals
