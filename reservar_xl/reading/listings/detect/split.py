"""One listing that has been cut into several tables, whose parts are not lines of business."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, pairwise
from typing import NoReturn

from reservar_xl.core.errors import InputError, listing
from reservar_xl.reading.detect.located import Found
from reservar_xl.reading.listings.columns.headings import ORIGINS, TIMES, is_only
from reservar_xl.reading.listings.columns.roles import Roles
from reservar_xl.reading.listings.dating import dates
from reservar_xl.reading.listings.detect.tables import RowTable
from reservar_xl.reading.listings.making import Maker
from reservar_xl.reading.listings.rows import folded
from reservar_xl.reading.vocabulary import plain

# The tables' periods may overlap by this share of the shorter, as late bookings make them.
_OVERLAP = 0.1


def without_parts(found: Sequence[Found]) -> list[Found]:
    """A listing in parts stays among the tables once, as one that says why it cannot be read."""
    makers = {each: each.build for each in found if isinstance(each.build, Maker)}
    left = list(found)
    for parts in split_listings(list({each.table: None for each in makers.values()})):

        def refuse(*_: object, parts: Sequence[RowTable] = parts) -> NoReturn:
            raise in_parts(parts)

        whose = {each: maker.table for each, maker in makers.items() if maker.table in parts}
        left = [
            replace(each, table=refuse, build=refuse) if each in whose else each
            for each in left
            if whose.get(each) not in parts[1:]
        ]
    return left


def in_parts(parts: Sequence[RowTable]) -> InputError:
    return InputError(
        f"{listing(each.roles.rows.cells for each in parts)} look like parts of one listing, and "
        "no part makes a true triangle alone. Put their rows under one row of headings, in a CSV "
        "file if a sheet cannot hold them. If one is whole, give its sheet.",
        parts[1].roles.rows.cell(None),
    )


def split_listings(tables: Sequence[RowTable]) -> Iterator[list[RowTable]]:
    """Each set of tables that have the same headings, and of which one goes on from another."""
    groups = [[each] for each in tables]
    for one, other in combinations(tables, 2):
        ours, theirs = (next(g for g in groups if each in g) for each in (one, other))
        if ours is not theirs and _goes_on(one, other):
            ours += theirs
            groups.remove(theirs)
    return (each for each in groups if len(each) > 1)


def _goes_on(one: RowTable, other: RowTable) -> bool:
    both = one.roles, other.roles
    if len({frozenset(folded(c.heading) for c in each.rows.columns) for each in both}) > 1:
        return False
    if _are_apart(both, TIMES):
        return True
    stems = {re.sub(r"[\d ]+", " ", plain(each.rows.cells.sheet)).strip() for each in both}
    is_plain = all(is_only(each, "sheet", "page") for each in stems)
    if (is_plain or len(stems) == 1) and _are_apart(both, ORIGINS):
        return True
    is_paged = one.captions == other.captions and one.around.sheet != other.around.sheet
    return is_plain and is_paged and not _are_copies(*both)


def _are_apart(both: Sequence[Roles], kinds: Sequence[str]) -> bool:
    spans = []
    for roles in both:
        key = "span", *kinds
        if key not in roles.rows.kept:
            at = roles.first(*kinds)
            entries = [] if at is None else dates.moments(roles.rows[at].sample)
            months = [next(iter(e.values()))[0] // 32 for e in entries if e]
            roles.rows.kept[key] = (min(months), max(months)) if months else None
        spans.append(roles.rows.kept[key])
    if None in spans or spans[0] == spans[1]:
        return False
    shortest = min(last - first for first, last in spans)
    return all(a[1] - b[0] <= _OVERLAP * shortest for a, b in pairwise(sorted(spans)))


def _are_copies(one: Roles, other: Roles) -> bool:
    """Whether many rows have the same claim and dates in both, as two extracts or views do."""

    def keys(roles: Roles) -> set[tuple[object, ...]]:
        columns = [roles.rows[at] for at in roles.all("claim", *ORIGINS, "transaction")]
        return {tuple(each[row] for each in columns) for row in range(len(roles.rows))}

    ours, theirs = keys(one), keys(other)
    return len(ours & theirs) > 0.3 * min(len(ours), len(theirs))
