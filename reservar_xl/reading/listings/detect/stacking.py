"""A row for each claim and a column of payments for each year, as a row for each payment."""

import re
from dataclasses import replace

import numpy as np

from reservar_xl.core.arrays import Bools
from reservar_xl.core.triangle import MAX_PERIODS
from reservar_xl.reading.convert.amounts import as_number
from reservar_xl.reading.listings.columns.clues import MONEY
from reservar_xl.reading.listings.columns.headings import ORIGINS, is_only, money_of
from reservar_xl.reading.listings.columns.roles import roles_of
from reservar_xl.reading.listings.detect.shapes import is_by_day
from reservar_xl.reading.listings.rows import CodedColumn, Rows, is_blank
from reservar_xl.reading.region import Value

_NUMBERED = re.compile(r"(\D+?)[ _.:-]*(\d{1,4})|(\d{4})[ _.:-]*(\D+)")
_FEWEST = 3


def stacked(rows: Rows) -> Rows:
    """Under headings such as Paid 2023, Paid 2024 or Pay00, Pay01; any other rows as they are."""
    groups: dict[str, dict[int, int]] = {}
    for at, column in enumerate(rows.columns):
        if found := _NUMBERED.fullmatch(column.heading):
            groups.setdefault(found[1] or found[4], {})[at] = int(found[2] or found[3])
    groups = {name: each for name, each in groups.items() if len(each) >= _FEWEST}
    amounts = [name for name in groups if money_of(name) in MONEY or is_only(name, "pay_entry")]
    if len(amounts) != 1 or money_of(amounts[0]) not in ("paid", None):
        return rows
    periods = groups[amounts[0]]
    first, steps = min(periods.values()), set(np.diff(sorted(periods.values())))
    if not (steps == {1} and (first in (0, 1) or first > 1900)):
        return rows
    blank = CodedColumn("", np.broadcast_to(np.int32(-1), len(rows)), [])
    numbered = {at for each in groups.values() for at in each}
    rest = [blank if at in numbered else each for at, each in enumerate(rows.columns)]
    roles = roles_of(Rows(rows.cells, rest, rows.places))
    origin = roles.first(*ORIGINS)
    if origin is None or roles.all("transaction", "calendar"):
        return rows
    if not (roles.all("claim") or is_by_day(rows[origin]) or len(rows) > MAX_PERIODS):
        return rows
    if any(rows[at].distinct > 1 for at in roles.all("valuation")):
        return rows
    for at in roles.all("age", *MONEY, "amount"):
        rest[at] = blank
    return _stack(rows, rest, amounts[0], periods)


def _stack(rows: Rows, rest: list[CodedColumn], name: str, periods: dict[int, int]) -> Rows:
    """Nil payments make no rows, since the periods still to come are often filled with them."""
    places = sorted(periods, key=periods.__getitem__)
    is_dated = periods[places[0]] > 1900
    kept = np.column_stack([_is_payment(rows[at]) for at in places])
    kept[:, 0] |= not is_dated  # the first lag shows whether they count from 0
    row, period = np.nonzero(kept)
    columns = [
        replace(c, codes=c.codes[row], numbers=None if c.numbers is None else c.numbers[row])
        for c in rest
    ]
    values: list[Value] = []
    codes, numbers = np.full(len(row), -1, dtype=np.int32), np.full(len(row), np.nan)
    for number, column in enumerate(rows[at] for at in places):
        own = np.flatnonzero(period == number)
        entries = column.codes[row[own]]
        codes[own] = np.where(entries < 0, -1, entries + len(values))
        values += column.values
        if column.numbers is not None:
            numbers[own] = column.numbers[row[own]]
    heading = name.strip() if money_of(name) else "Paid"
    columns[places[0]] = CodedColumn(heading, codes, values, numbers)
    columns[places[1]] = CodedColumn(
        "Calendar year" if is_dated else "Lag",
        period.astype(np.int32),
        [float(periods[at]) for at in places],
    )
    moved = {places[0]: np.array(places)[period]}
    kept_decimal: dict[object, object] = {"decimal": rows.kept.get("decimal")}
    return Rows(rows.cells, columns, np.asarray(rows.places)[row], kept_decimal, moved)


def _is_payment(column: CodedColumn) -> Bools:
    entries = column.mapped([not is_blank(v) and as_number(v) != 0 for v in column.values], 0, bool)
    return entries if column.numbers is None else entries | (np.nan_to_num(column.numbers) != 0)
