"""A listing that has been found, to its triangles: once for each set of options."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from reservar_xl.core.calendar.labels import Mark, marks
from reservar_xl.core.errors import InputError, ReservarError, located
from reservar_xl.core.triangle import Triangle
from reservar_xl.reading.detect.axis import HeadingAxis
from reservar_xl.reading.detect.captions import named
from reservar_xl.reading.detect.located import Found, Reading
from reservar_xl.reading.detect.table import HeadedCells
from reservar_xl.reading.listings.columns.roles import Roles, roles_of
from reservar_xl.reading.listings.detect.headings import check_width
from reservar_xl.reading.listings.detect.tables import RowTable
from reservar_xl.reading.listings.ledger import selecting
from reservar_xl.reading.listings.ledger.entries import NO_PAYMENT_DATES, ledger_of
from reservar_xl.reading.listings.ledger.summing import Sums
from reservar_xl.reading.listings.result import TITLES, ListingTriangles
from reservar_xl.reading.listings.rows import folded

ALL = "All"


def made_from(table: RowTable, how: Reading) -> ListingTriangles:
    """The triangles of the whole listing, or of the segment that the options name."""
    rows = table.roles.rows
    if (given := ("roles", how.columns)) not in rows.kept:
        check_width(table.around, rows.cells)
        rows.kept[given] = roles_of(rows, how.columns) if how.columns else table.roles
    roles = rows.kept[given]
    wants_all = folded(how.segment) == folded(ALL)
    if how.segment and not wants_all and selecting.line_column(roles) is None:
        how = replace(how, segment=None, where=_where(roles, how))
    is_named = roles.all("paid", "incurred", "case", "type")
    key = replace(how, segment=None, amount=None, table=None, kind=None if is_named else how.kind)
    if key not in rows.kept:
        rows.kept[key] = Sums(ledger_of(roles, table.captions, key), key).result()
    whole: ListingTriangles = rows.kept[key]
    if not how.segment:
        return whole
    exact = [name for name in whole.segments if folded(name) == folded(how.segment)]
    if wants_all and not exact:
        return replace(whole, segments={})
    with located(rows.cell(None)):
        names = exact or named(whole.segments, how.segment, "segment")
        if len(names) > 1:
            raise InputError(f"segment={how.segment} could be {' or '.join(names)}. Give one.")
    return whole.segments[names[0]]


def _where(roles: Roles, how: Reading) -> str:
    """A segment that is no line of business is an entry of some other column."""
    for at in roles.all("line", "label", "currency"):
        if folded(how.segment) in map(folded, roles.rows[at].labels[1]):
            return ", ".join(filter(None, [how.where, f"{roles.rows[at].heading}:{how.segment}"]))
    raise InputError(
        f"No column has the segment '{how.segment}'. Choose rows with where=HEADING:ENTRY.",
        roles.rows.cell(None),
    )


def offered(table: RowTable) -> Iterator[Found]:
    """A Found for each amount of each line, and of all lines together."""
    roles = table.roles
    try:
        whole = made_from(table, Reading())
        amounts, lines = list(whole.triangles), list(whole.segments)
        amounts = amounts if {"paid", "incurred"} & set(amounts) else ["paid", *amounts]
    except ReservarError:  # the options may settle it, and reading without them says why not
        at = selecting.line_column(roles)
        lines = [] if at is None else selecting.names_in(roles, at)
        amounts = ["paid"] * bool(roles.all("paid", "case") or not roles.all("incurred"))
        amounts += ["incurred"] * bool(roles.all("incurred", "case", "type"))
    for line in [*lines, ALL] if lines else [""]:
        for amount in amounts:
            name = amount if amount in ("paid", "incurred") else f"{amount} count"
            build = Maker(table, line, amount)
            yield Found(
                roles.rows.cells,
                tuple(filter(None, (TITLES[amount], line, *table.captions))),
                partial(_as_table, table, build),
                ({"amount": name} if len(amounts) > 1 else {})
                | ({"segment": line} if line else {}),
                keys={"amount": name, "segment": line},
                stated_kind=amount if amount == name else "count",
                is_listing=True,
                is_sum=line == ALL,
                build=build,
            )


@dataclass(frozen=True, eq=False)
class Maker:
    """What makes one of a listing's triangles, given the options."""

    table: RowTable
    line: str
    amount: str

    def __call__(self, how: Reading) -> Triangle:
        return _triangle(self.table, self.line, self.amount, how)


def _triangle(table: RowTable, line: str, amount: str, how: Reading) -> Triangle:
    made = made_from(table, replace(how, segment=line or how.segment))
    if amount == "paid" and how.kind == "incurred" and made.paid is None:
        amount = "incurred"  # a column that does not say what it holds
    if amount not in made.triangles:
        lacking = f"The listing makes no {amount} triangle. " + " ".join(made.warnings)
        is_undated = NO_PAYMENT_DATES in made.warnings
        raise InputError(NO_PAYMENT_DATES if is_undated else lacking, table.roles.rows.cell(None))
    return made.triangles[amount]


def _as_table(table: RowTable, build: Maker) -> HeadedCells:
    """The triangle as the default options make it, for judging beside the tables of a sheet."""
    triangle = build(Reading())
    values = np.where(triangle.observed, triangle.values, np.array(None))
    side = HeadingAxis(
        tuple(range(len(values))),
        triangle.origins,
        tuple(marks(str(o))[0] for o in triangle.origins),
    )
    ages = tuple(int(age) for age in triangle.ages)
    heading = HeadingAxis(
        tuple(range(len(ages))), ages, tuple(Mark("number", a, hint="age") for a in ages)
    )
    nowhere = np.full(values.shape, -1)
    return HeadedCells(table.roles.rows.cells, side, heading, values, nowhere, nowhere, True)
