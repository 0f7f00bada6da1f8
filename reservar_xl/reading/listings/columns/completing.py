"""What a listing leaves implied: which column numbers its claims, and entries not repeated."""

from dataclasses import replace

import numpy as np

from reservar_xl.reading.listings.account import Account
from reservar_xl.reading.listings.columns.headings import ORIGINS, TIMES, names_a_time, says
from reservar_xl.reading.listings.columns.roles import Roles
from reservar_xl.reading.listings.detect.shapes import is_by_day
from reservar_xl.reading.listings.rows import count_distinct

_OFTEN = 0.15


def completed(roles: Roles, account: Account) -> Roles:
    roles = replace(roles, held={role: [*each] for role, each in roles.held.items()})
    for dated in roles.all("calendar")[:1]:  # an accounting date books a row, and values nothing
        if not roles.all("transaction", "valuation") and is_by_day(roles.rows[dated]):
            roles.move(dated, "transaction")
    if not roles.all("claim") and (at := _claim_column(roles)) is not None:
        roles.move(at, "claim")
        account.notes.append(f"{roles.heading(at)} is taken as the claim number.")
    return _filled_down(roles, account)


def _claim_column(roles: Roles) -> int | None:
    """A column with many entries, which recur, but never with another date of origin."""
    rows, origin = roles.rows, roles.first(*ORIGINS)
    for at in roles.all("label", "ignore") if origin is not None else ():
        heading = rows[at].heading
        is_other = names_a_time(heading) or says(heading, "underwriting", "remark", "irrelevant")
        if at in roles.given or is_other or not rows[at].sample:
            continue
        codes, origins = rows[at].coded().codes, rows[origin or 0].coded().codes
        names = count_distinct(codes)
        is_named = says(heading, "identifier") and not says(heading, "accident") and names > 20
        if not (0.9 if is_named else 1.1) * count_distinct(origins) < names < 0.95 * len(codes):
            continue
        if count_distinct(codes, origins) <= 1.02 * names:
            return at
    return None


def _filled_down(roles: Roles, account: Account) -> Roles:
    """A printed report, or a pivot table, gives a claim's details on its first row only."""
    rows, key, time = roles.rows, roles.first("claim", *ORIGINS), roles.first(*TIMES, "age")
    if key is None or time is None or not rows[key].filled[:1].all():
        return roles
    implied = ~rows[key].filled & rows[time].filled
    if implied.mean() < _OFTEN:
        return roles
    stated = rows[key].coded().codes[rows[key].filled & rows[time].filled]
    if count_distinct(stated) < 0.9 * len(stated):
        return roles
    above = np.maximum.accumulate(np.where(implied, 0, np.arange(len(rows))))
    columns = list(rows.columns)
    for at in roles.all("claim", *ORIGINS, "closed", "line"):
        column = columns[at].coded()
        columns[at] = replace(
            column, codes=np.where(column.codes < 0, column.codes[above], column.codes)
        )
    account.notes.append(f"A row with no {roles.heading(key)} goes with the row above.")
    return replace(roles, rows=replace(rows, columns=columns))
