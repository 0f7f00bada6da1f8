"""The triangles that a region's long tables, listings and pivot tables offer."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import NoReturn

import numpy as np

from reservar_xl.core.triangle import MAX_PERIODS
from reservar_xl.reading.convert.amounts import as_number
from reservar_xl.reading.detect.located import Found
from reservar_xl.reading.detect.long import LongTable, is_schedule_p
from reservar_xl.reading.detect.table import HeadedCells
from reservar_xl.reading.listings.columns.headings import money_of, says
from reservar_xl.reading.listings.columns.roles import Roles
from reservar_xl.reading.listings.detect.pivots import pivots
from reservar_xl.reading.listings.detect.tables import RowTable, tables_in
from reservar_xl.reading.listings.making import offered
from reservar_xl.reading.listings.rows import folded, says_total
from reservar_xl.reading.region import Region


def tables_by_row(region: Region) -> tuple[list[Found], list[Region]]:
    """A Found for each triangle, and the parts of the region that their tables cover."""
    found: list[Found] = []
    covered = []
    for table in tables_in(region):
        covered.append(table.roles.rows.cells)
        found += offered(table) if table.keys is None else _long(table)
    for cells, triangles in pivots(region, covered):
        covered.append(cells)
        found += triangles
    return found, covered


def _long(table: RowTable) -> Iterator[Found]:
    assert table.keys is not None
    long = LongTable.of(table.roles, table.keys)
    if refuse := _too_many(long, table.roles):
        yield Found(long.cells, table.captions, refuse)
        return
    several = len(long.amounts) > 1 or long.measure is not None
    last_year = max((as_number(rows[-1][1]) or 0 for rows in long.groups.values()), default=0)
    for segment in long.groups:
        found = []
        for measure in long.measures(segment):
            for column in long.amounts if money_of(measure) != "premium" else ():
                heading = long.heading(column)
                amount = ", ".join(filter(None, [measure, heading * (len(long.amounts) > 1)]))
                amount = amount or heading
                options = {"amount": amount} if several else {}
                options |= {"segment": segment} if len(long.groups) > 1 else {}
                found.append(
                    Found(
                        long.cells,
                        tuple(filter(None, (measure, heading, segment, *table.captions))),
                        partial(long.table, segment, column, measure),
                        options,
                        premium=long.cells if long.premiums(segment) else None,
                        keys={"amount": amount, "segment": segment},
                        stated_kind=_stated(amount),
                        is_sum=len(long.groups) > 2 and _is_sum(segment),
                    )
                )
        yield from _as_schedule_p(found, last_year) if is_schedule_p(table.roles) else found


def _too_many(long: LongTable, roles: Roles) -> Callable[[], NoReturn] | None:
    """The refusal of one triangle over the limit, which is known before its rows are sorted out."""
    for column in () if long.segments or long.superseded else (long.origin, long.age):
        count = len({*map(as_number, roles.rows[column].values)} - {None})
        if count > MAX_PERIODS:
            return partial(long.refuse_periods, column, count)
    return None


def _stated(heading: str) -> str | None:
    """The kind of a column that is not an amount of claims. Other headings are captions."""
    if money_of(heading) not in ("other", "recovery") or says(heading, "loss_ratio", "reinsurance"):
        return None
    return "count" if says(heading, "count") and not says(heading, "average") else "other"


def _is_sum(segment: str) -> bool:
    names = segment.split(", ")
    return any(says_total(each) or folded(each) in ("all", "alllines") for each in names)


def _as_schedule_p(found: list[Found], last_year: float) -> Iterator[Found]:
    """The CAS files go on for nine years after the valuation, and their incurred includes IBNR."""
    headings = {folded(each.keys["amount"]): each for each in found}
    bulk = next((each for name, each in headings.items() if name.startswith("bulkloss")), None)
    cut = {"valuation": f"{last_year:.0f}", "cumulative": "yes"} if last_year > 1900 else {}
    for name, each in headings.items():
        each = replace(each, options={**each.options, **cut})
        if not (name.startswith("incur") and bulk):
            yield each
            continue
        yield replace(each, stated_kind="other")
        amount = f"{each.keys['amount']} less {bulk.keys['amount']}"
        yield replace(
            each,
            captions=(amount, *each.captions[1:]),
            table=partial(_less, each, bulk),
            options={**each.options, "amount": amount},
            keys={**each.keys, "amount": amount},
            stated_kind="incurred",
        )


def _less(incurred: Found, bulk: Found) -> HeadedCells:
    table = incurred.table()
    net = table.rough_numbers() - bulk.table().rough_numbers()
    faults = np.where(np.isnan(table.rough_numbers()), table.values, bulk.table().values)
    return table.but(values=np.where(np.isnan(net), faults, net)).noting(
        f"'{bulk.keys['amount']}' is taken off, since the published incurred amounts include bulk "
        "and IBNR reserves."
    )
