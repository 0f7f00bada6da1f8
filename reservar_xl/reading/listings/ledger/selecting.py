"""Which rows of a listing are totals, which are asked for, and the line of business of each."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from reservar_xl.core.arrays import Bools
from reservar_xl.core.errors import InputError, listing, suggestion
from reservar_xl.core.remarks import AddedOver
from reservar_xl.reading.detect.located import Reading
from reservar_xl.reading.listings.account import Account, question
from reservar_xl.reading.listings.columns.clues import MONEY
from reservar_xl.reading.listings.columns.headings import says
from reservar_xl.reading.listings.columns.roles import BLANK, Roles, pairs
from reservar_xl.reading.listings.rows import folded, says_total
from reservar_xl.reading.vocabulary import plain, words

MOST_LINES = 40


def line_column(roles: Roles) -> int | None:
    """The column that plainly gives the line of business, if there is more than one line."""
    rows = roles.rows
    plainly = [
        at
        for at in roles.all("label")
        if 1 < rows[at].distinct <= MOST_LINES
        and not says(rows[at].heading, "group", "part", "type")
        and all(_is_a_line(name) for name in names_in(roles, at))
    ]
    found = [
        at
        for at in roles.all("line") or plainly
        if 1 < len(names_in(roles, at)) <= MOST_LINES or at in roles.given
    ]
    return min(found, key=lambda at: rows[at].distinct, default=None)


def _is_a_line(name: str) -> bool:
    return bool(words("tables", "line").search(plain(name))) and not says(
        name, "place", "component"
    )


def names_in(roles: Roles, at: int) -> list[str]:
    return [each for each in roles.rows[at].labels[1] if not says_total(each)]


def lines_of(roles: Roles, kept: Bools) -> tuple[NDArray[Any], list[str]]:
    """Each row's place among the lines of business, and their names; one blank name for none."""
    at = line_column(roles)
    if at is None:
        return np.zeros(len(kept), dtype=np.int16), [""]
    codes, names = roles.rows[at].labels
    present = np.flatnonzero(np.bincount(codes[kept] + 1, minlength=len(names) + 1))
    places = np.zeros(len(names) + 1, dtype=np.int16)
    places[present] = np.arange(len(present))
    return places[codes + 1], [[BLANK, *names][each] for each in present]


def total_rows(roles: Roles, undated: Bools) -> Bools:
    """The rows that say "Total" for their claim or line, or anywhere if they lack a date."""
    found = np.zeros(len(undated), dtype=bool)
    for column in (roles.rows[at] for at in roles.all("claim", "line")):
        for code, value in enumerate(column.values):
            if isinstance(value, str) and value[-1].isalpha() and says_total(value):
                found |= (column.codes == code) & (not says(value, "loss"))
    if undated.any():
        for at, column in enumerate(roles.rows.columns):
            if at not in roles.all(*MONEY, "amount"):
                for row in np.flatnonzero(undated & (column.codes >= 0))[:200_000].tolist():
                    found[row] |= says_total(column[row])
    return found


def wanted_rows(roles: Roles, how: Reading) -> Bools:
    """The rows that the option ``where`` keeps: for each column, any entry given without "not"."""
    rows = roles.rows
    wanted: dict[int, list[int]] = {}
    kept = np.ones(len(rows), dtype=bool)
    for heading, entry in pairs(how.where, "where", "Region:North, Peril:Fire"):
        at = rows.needed(heading)
        codes, names = rows[at].labels
        places = {folded(BLANK): -1} | {folded(name): code for code, name in enumerate(names)}
        is_barred = folded(entry) not in places and entry.lower().startswith("not ")
        entry = entry[4:] if is_barred else entry
        if folded(entry) not in places:
            raise InputError(
                f"No row has '{entry}' under '{rows[at].heading}'. {suggestion(entry, names)}",
                rows.cell(None, at),
            )
        if is_barred:
            kept &= codes != places[folded(entry)]
        else:
            wanted.setdefault(at, []).append(places[folded(entry)])
    for at, chosen in wanted.items():
        kept &= np.isin(rows[at].labels[0], chosen)
    return kept


def check_addable(roles: Roles, kept: Bools, how: Reading, account: Account) -> None:
    """Refuse to add up currencies, or gross and net; say what else is added up."""
    rows, line = roles.rows, line_column(roles)
    added = []
    for at in sorted(roles.all("currency", "label", "line")):
        codes, names = rows[at].labels
        if at == line or not 1 < len(names) <= 1000:
            continue
        present = np.flatnonzero(np.bincount(codes[kept] + 1, minlength=len(names) + 1)[1:])
        names = [names[each] for each in present]
        views = any(says(n, "gross") for n in names) and any(says(n, "net") for n in names)
        if len(names) > 1 and (roles.of(at) == "currency" or (views and len(names) < 5)):
            earlier = f"{how.where}, " if how.where else ""
            raise question(
                f"'{rows[at].heading}' has {listing(names)}, which cannot be added up. (If the "
                f"amounts are all on the same terms, give columns=ignore:{rows[at].heading}.)",
                rows.cell(None, at),
                "where",
                {f"{earlier}{rows[at].heading}:{name}": f"{name} is wanted" for name in names[:4]},
            )
        added += [f"'{rows[at].heading}'"] * (len(names) > 1)
    if added:
        account.notes.append(
            AddedOver(
                f"Rows are added up over {listing(added)}. To keep some of them, give 'where'."
            )
        )
