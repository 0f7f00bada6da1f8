"""Amounts that another column marks as credits, or as void."""

from dataclasses import replace

import numpy as np

from reservar_xl.core.arrays import Bools
from reservar_xl.core.errors import Answer, Question, listing
from reservar_xl.reading.detect.located import Reading
from reservar_xl.reading.listings.account import Account, counted, extended, rows_named
from reservar_xl.reading.listings.columns.headings import says
from reservar_xl.reading.listings.columns.money import Money
from reservar_xl.reading.listings.columns.roles import BLANK, Roles, pairs
from reservar_xl.reading.listings.rows import CodedColumn, folded, is_blank
from reservar_xl.reading.vocabulary import plain, words

_MOST_ENTRIES = 60
_PENNY = 0.011


def _is(entry: str, meaning: str) -> bool:
    return bool(words("ledgers", meaning).fullmatch(plain(entry)))


def _credits(column: CodedColumn) -> list[int]:
    """The codes of the credits, if the column has debits and credits and nothing else."""
    if len(column.values) > _MOST_ENTRIES or column.numbers is not None:
        return []
    is_headed = says(column.heading, "side", "type") or says(column.heading, "debit", "credit")

    def side(name: str) -> str:
        for each, sign in (("debit", "+"), ("credit", "-")):
            if name == sign or _is(name, each) or (is_headed and _is(name, f"{each}_letter")):
                return each
        return ""

    sides = [side(name) for name in column.labels[1]]
    if "credit" not in sides or "" in sides:
        return []
    return [code for code, each in enumerate(sides) if each == "credit"]


def signed(
    roles: Roles, money: dict[str, Money], kept: Bools, how: Reading, account: Account
) -> dict[str, Money]:
    """Where debits and credits have one sign, the smaller side is taken off the larger."""
    money = dict(money)
    for at in roles.all("label"):
        if not (codes := _credits(roles.rows[at])):
            continue
        column = roles.rows[at]
        is_credit = np.isin(column.labels[0], codes)
        for role, each in money.items():
            is_typed = bool(roles.all("type")) or role in ("paid", "recovery") or len(money) == 1
            if each.to_date or not (is_typed or each.to_date is False):
                continue
            debit, credit = (np.nansum(each.values[kept & s]) for s in (~is_credit, is_credit))
            if debit * credit <= 0:
                continue
            if role == "paid" and abs(debit - credit) < _PENNY:
                raise _ask_side(roles, at, how)
            less = is_credit if abs(credit) <= abs(debit) else ~is_credit
            money[role] = replace(each, values=np.where(less, -each.values, each.values))
            account.warnings.append(
                f"{roles.heading(at)} marks the {'credit' if less is is_credit else 'debit'}s in "
                f"{each.name}, {min(abs(debit), abs(credit)):,.2f} in all, and they are taken off. "
                f"To add them, give columns=ignore:{column.heading}."
            )
    return money


def _ask_side(roles: Roles, at: int, how: Reading) -> Question:
    column = roles.rows[at]
    return Question(
        f"The debits and credits in {roles.heading(at)} cancel, as both sides of a ledger do. Keep "
        "the rows of the claims account only, with where=HEADING:ENTRY.",
        roles.rows.cell(None, at),
        [
            Answer(
                f"The payments are the rows marked {name}",
                {"where": extended(how.where, f"{column.heading}:{name}")},
            )
            for name in column.labels[1][:2]
        ],
    )


def _voided(column: CodedColumn) -> tuple[Bools, list[str]] | None:
    """The void rows, and the entries of ``where`` that keep the others."""
    is_flag = says(column.heading, "void")
    if not is_flag and (column.numbers is not None or len(column.values) > _MOST_ENTRIES):
        return None
    codes, names = column.labels
    if is_flag and not any(says(name, "void") for name in names[:_MOST_ENTRIES]):
        sound = [at for at, name in enumerate(names) if is_blank(name) or _is(name, "no_entry")]
        wanted = [names[at] for at in sound] + [BLANK] * bool((codes < 0).any())
        return (~np.isin(codes, [-1, *sound]), wanted) if wanted else None
    void = [at for at, n in enumerate(names) if says(n, "void") and not says(n, "no_entry")]
    return (np.isin(codes, void), [f"not {names[at]}" for at in void]) if void else None


def check_voided(
    roles: Roles, money: dict[str, Money], kept: Bools, how: Reading, account: Account
) -> None:
    """Ask about payments marked void, unless they cancel each other or reverse other rows."""
    paid = money.get("paid")
    if paid is None or paid.to_date or (roles.all("valuation") and not roles.all("transaction")):
        return
    chosen = {folded(heading) for heading, _ in pairs(how.where, "where", "Region:North")}
    for at, column in enumerate(roles.rows.columns):
        is_label = roles.of(at) in ("label", "status", "type")
        is_flag = says(column.heading, "void") and not says(column.heading, "value", "underwriting")
        if (at in roles.given and roles.of(at) == "ignore") or folded(column.heading) in chosen:
            continue
        if at == paid.column or not (is_label or is_flag) or not (found := _voided(column)):
            continue
        void, wanted = found[0] & kept & (np.nan_to_num(paid.values) != 0), found[1]
        total = paid.values[void].sum()
        named = [each.removeprefix("not ") for each in wanted]
        is_type = roles.of(at) == "type"
        if abs(total) < _PENNY or (is_type and all(folded(n) in roles.entries for n in named)):
            continue
        if total * np.nansum(paid.values[kept]) < 0:
            account.notes.append(f"The void rows reverse payments of {abs(total):,.2f}.")
            continue
        without = extended(how.where, *(f"{column.heading}:{each}" for each in wanted))
        counting = [f"paid:{n}" for n in named] if is_type else [f"ignore:{column.heading}"]
        within = extended(how.columns, *counting)
        marks = f" as {listing(named)}" * (named != wanted)
        raise Question(
            f"{roles.heading(at)} marks {counted(int(void.sum()), 'payment')}{marks}, {total:,.2f} "
            f"in all ({rows_named(roles.rows, void)}). Give where={without} to leave them out, or "
            f"columns={within} if they were paid or other rows reverse them.",
            roles.rows.cell(int(void.argmax()), at),
            [
                Answer("They were never paid, and are left out", {"where": without}),
                Answer("They were paid, or other rows reverse them", {"columns": within}),
            ],
        )
