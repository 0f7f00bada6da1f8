"""Columns that restate the amounts: in another currency, or as the claim's total on each row."""

import numpy as np

from reservar_xl.core.arrays import Bools, Floats
from reservar_xl.core.errors import InputError, listing
from reservar_xl.reading.detect.located import Reading
from reservar_xl.reading.listings.account import Account
from reservar_xl.reading.listings.columns.clues import MONEY
from reservar_xl.reading.listings.columns.headings import says, says_to_date
from reservar_xl.reading.listings.columns.money import decimal_of, figures
from reservar_xl.reading.listings.columns.roles import Roles
from reservar_xl.reading.listings.ledger.histories import Histories
from reservar_xl.reading.vocabulary import plain

_FEWEST_CLAIMS = 5
_SAMPLE = 50_000


def _values(roles: Roles, at: int, how: Reading) -> Floats:
    return figures(roles.rows, at, decimal_of(roles, how))


def _unnamed(roles: Roles) -> list[int]:
    return [at for at in roles.all("amount") if says(roles.rows[at].heading, "value")]


def prefer_converted(roles: Roles, how: Reading, account: Account) -> None:
    """With rows in several currencies, use the columns headed as in one, if each amount has one."""
    rows, currency = roles.rows, roles.first("currency")
    if currency is None or rows[currency].distinct < 2:
        return
    codes, names = rows[currency].labels
    used = roles.all(*MONEY) + _unnamed(roles) * (not roles.all("paid", "incurred"))

    def moves(at: int) -> Bools:
        return np.nan_to_num(_values(roles, at, how)) != 0

    def is_converted(at: int) -> bool:
        heading = rows[at].heading
        is_named = set(plain(heading).split()) & set(map(plain, names)) or set(heading) & set("€£$")
        if not (is_named or says(heading, "converted")):
            return False
        return bool(np.count_nonzero(np.bincount(codes[moves(at)] + 1)[1:]) > 1)

    converted = [at for at in roles.all(*MONEY, "amount") if is_converted(at)]
    twins = {}
    for at in (each for each in used if each not in converted):
        own, role = moves(at), roles.of(at)
        alike = [
            each
            for each in converted
            if (role == roles.of(each) or "amount" in (role, roles.of(each)))
            and np.count_nonzero(moves(each) != own) <= 0.01 * np.count_nonzero(own)
        ]
        if at in roles.given or not alike:
            return
        twins[at] = [each for each in alike if roles.of(each) == role] or alike
    if not converted:
        return
    for at, alike in twins.items():
        for each in alike:
            roles.move(each, roles.of(at) if roles.of(each) == "amount" else roles.of(each))
        roles.move(at, "ignore")
    roles.move(currency, "label")
    passed = f", and not {listing(map(roles.heading, twins))}" * bool(twins)
    account.warnings.append(
        f"{roles.heading(currency)} has {listing(names)}, so the amounts in one currency are used: "
        f"{listing(map(roles.heading, converted))}{passed}."
    )


def drop_claim_totals(roles: Roles, how: Reading, account: Account) -> None:
    """Pass over a claim's total that stands on each of its transactions, as a join leaves it."""
    rows, claim, time = roles.rows, roles.first("claim"), roles.first("transaction")
    payments = roles.all("paid") + _unnamed(roles)

    def is_headed(at: int) -> bool:
        return says(rows[at].heading, "total") or bool(says_to_date(rows[at].heading))

    doubted = [
        at
        for at in (*payments, *roles.all("recovery"))
        if at not in roles.given and (is_headed(at) or (len(payments) > 1 and at in payments))
    ]
    if claim is None or time is None or not doubted:
        return
    numbers = rows[claim].coded().codes
    some = np.flatnonzero((numbers % (len(rows) // _SAMPLE + 1) == 0) & (numbers >= 0))
    if not len(some):
        return
    claims = Histories.of(numbers[some], rows[time].coded().codes[some], newest_first=False)
    several = np.add.reduceat(claims.dates, claims.starts, dtype=int) > 1
    values = {at: np.nan_to_num(_values(roles, at, how)[some]) for at in {*payments, *doubted}}

    def is_level(at: int) -> bool:
        least, most = (claims.each(each, values[at])[several] for each in (np.minimum, np.maximum))
        count = np.count_nonzero((least != 0) | (most != 0))
        return bool(count >= _FEWEST_CLAIMS and np.count_nonzero(most > least) <= 0.01 * count)

    def is_sum_of(at: int, other: int) -> bool:
        gaps = claims.each(np.add, values[other]) - values[at][claims.last_rows]
        return bool(np.mean(np.abs(gaps[several]) < 1) > 0.5)

    for at in filter(is_level, doubted):
        others = [each for each in payments if each != at and roles.of(each) != "ignore"]
        if not (is_headed(at) or any(is_sum_of(at, each) for each in others)):
            continue
        said = f"{roles.heading(at)} is the same on every row of a claim"
        if roles.of(at) == "recovery":
            account.warnings.append(f"{said}, so the recoveries have no dates and are left out.")
        elif others or roles.all("amount") not in ([], [at]):
            account.notes.append(f"{said}, so it is the claim's total and is not used.")
        elif how.cumulative is False:
            continue
        else:
            raise InputError(
                f"{said}, so it does not say when the claim was paid. Add a column of each row's "
                "own amount, or give cumulative=no if the payments are level.",
                rows.cell(None, at),
            )
        roles.move(at, "ignore")
