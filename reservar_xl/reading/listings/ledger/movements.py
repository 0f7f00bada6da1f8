"""From a listing's entries, which may be totals or balances, to what each row adds."""

from dataclasses import dataclass, replace

import numpy as np

from reservar_xl.core.arrays import Floats
from reservar_xl.core.errors import InputError
from reservar_xl.reading.listings.account import counted
from reservar_xl.reading.listings.columns.headings import says
from reservar_xl.reading.listings.columns.money import Money
from reservar_xl.reading.listings.ledger.case_reserves import (
    case_movements,
    incurred_movements,
    settled_alike,
)
from reservar_xl.reading.listings.ledger.histories import Histories
from reservar_xl.reading.listings.ledger.totals import Setting, as_movements, holds_totals


@dataclass(frozen=True, eq=False)
class Movements:
    """What each row adds. ``paid`` is before ``recovered``, which is negative."""

    paid: Floats | None
    recovered: Floats | None
    incurred: Floats | None
    are_totals: bool = False

    @property
    def net_paid(self) -> Floats | None:
        return self._net(self.paid)

    @property
    def net_incurred(self) -> Floats | None:
        return self._net(self.incurred)

    def _net(self, amounts: Floats | None) -> Floats | None:
        return amounts if amounts is None or self.recovered is None else amounts + self.recovered


def movements_of(money: dict[str, Money], at: Setting) -> Movements:
    money = _as_costs(money, at)
    lead = money.get("paid") or money.get("incurred")
    if lead is None:
        return Movements(None, None, None)
    if says(lead.words, "year_to_date") and at.how.cumulative is None:
        raise InputError(
            f"{lead.name} starts again each year. Give a column of each row's own amount.",
            at.roles.rows.cell(None, lead.column),
        )
    are_totals = holds_totals(lead, at, may_fall="paid" not in money)
    first = as_movements(lead, are_totals, at)
    if "paid" not in money:
        incurred = first
        paid = None
        if (
            "case" in money
            and (case := case_movements(money["case"], None, are_totals, at)) is not None
        ):
            paid = incurred - case
            at.account.notes.append("Paid is incurred less case reserves.")
        return Movements(paid, None, incurred, are_totals)
    recovered = _recovered(money, are_totals, at)
    net = first if recovered is None else first + recovered
    case = case_movements(money["case"], first, are_totals, at) if "case" in money else None
    given = None
    if "incurred" in money:
        given = incurred_movements(money["incurred"], net, case, are_totals, at)
    if case is not None:
        return Movements(first, recovered, first + case, are_totals)
    if given is not None and recovered is not None:
        is_net = settled_alike(at.claims, given, net) >= settled_alike(at.claims, given, first)
        given = given - recovered if is_net else given
    return Movements(first, recovered, given, are_totals)


def _as_costs(money: dict[str, Money], at: Setting) -> dict[str, Money]:
    """A ledger's payments are negative, though its case reserves may not be."""
    totals = {role: np.nansum(each.values) for role, each in money.items()}
    if totals.get("paid", 0) >= 0 or max(totals.get("case", 0), totals.get("incurred", 0)) <= 0:
        return money
    at.account.warnings.append(
        f"{money['paid'].name} is negative and the reserves are positive, so its sign is changed."
    )
    return money | {"paid": replace(money["paid"], values=-money["paid"].values)}


def _recovered(money: dict[str, Money], are_totals: bool, at: Setting) -> Floats | None:
    if "recovery" not in money:
        return None
    recovery = money["recovery"]
    if at.how.recoveries == "ignore":
        at.account.notes.append(f"The recoveries in {recovery.name} are not deducted.")
        return None
    if at.how.recoveries is None and says(money["paid"].words, "net"):
        at.account.warnings.append(
            f"{money['paid'].name} is taken as net of {recovery.name} already. If it is not, give "
            "recoveries=deduct."
        )
        return None
    moved = as_movements(recovery, are_totals if recovery.to_date is None else recovery.to_date, at)
    at.account.notes.append(
        f"The recoveries in {recovery.name} are deducted; give recoveries=ignore to leave them in."
    )
    return -moved if moved.sum() > 0 else moved


def above_cap(moved: Floats, cap: float, claims: Histories | None) -> tuple[Floats, str]:
    """The part of each movement that lies above the cap on its claim's total, and whose it is."""
    excess = np.maximum((moved if claims is None else claims.totals(moved)) - cap, 0)
    excess[excess < 1e-9 * cap] = 0
    if claims is None:
        return excess, counted(int(np.count_nonzero(excess)), "row")
    over = int(np.count_nonzero(np.maximum.reduceat(excess, claims.starts)))
    return claims.unsorted(claims.steps(excess)), counted(over, "claim")
