"""Long tables: a row for each origin and age, with amounts and perhaps a segment."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NoReturn

import numpy as np

from reservar_xl.core.arrays import Label
from reservar_xl.core.calendar.labels import Mark, marks
from reservar_xl.core.errors import InputError
from reservar_xl.core.options import shown
from reservar_xl.core.triangle import MAX_PERIODS
from reservar_xl.reading.convert.amounts import as_label, not_a_number
from reservar_xl.reading.detect.axis import HeadingAxis
from reservar_xl.reading.detect.captions import named
from reservar_xl.reading.detect.table import HeadedCells
from reservar_xl.reading.listings.account import counted
from reservar_xl.reading.listings.columns.clues import MONEY
from reservar_xl.reading.listings.columns.headings import money_of, says
from reservar_xl.reading.listings.columns.roles import Roles
from reservar_xl.reading.listings.dating import dates
from reservar_xl.reading.listings.detect.shapes import Keys, latest_rows
from reservar_xl.reading.listings.detect.tables import tables_in
from reservar_xl.reading.listings.rows import folded, says_total
from reservar_xl.reading.region import CellError, Region, Value
from reservar_xl.reading.vocabulary import plain

Entry = tuple[int, Value]
_LETTERS = {6: "H", 3: "Q", 1: "M"}
_COPIED = ", with the same figures. Delete such copies, as Excel's Remove Duplicates does."
_DIFFERENT = (
    ". If one row corrects the other, delete the older. If they are for different business, tell "
    "them apart in a column headed Segment."
)


@dataclass(frozen=True, eq=False)
class LongTable:
    """``cells`` starts at the row of headings; the other fields are its columns.

    ``measure`` is a column that says what each row's amount is. ``parts`` gives, for a column of
    years, the column with their months or quarters, and the months in one of those. The rows
    that are ``superseded`` belong to an earlier extract.
    """

    cells: Region
    origin: int
    age: int
    amounts: tuple[int, ...]
    segments: tuple[int, ...]
    premium: int | None
    measure: int | None = None
    parts: dict[int, tuple[int, int]] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    superseded: frozenset[int] = frozenset()

    @classmethod
    def of(cls, roles: Roles, keys: Keys) -> "LongTable":
        measure = roles.first("type")
        segments = tuple(at for at in keys.segments if at != measure)
        doubts = tuple(
            f"{roles.heading(at)} is taken as the {'origin' if at == keys.origin else 'age'}, "
            "going by its entries. If it is not, head the columns Origin and Age."
            for at in roles.guessed
        )
        older: frozenset[int] = frozenset()
        if keys.extract is not None:
            latest = latest_rows(roles.rows[keys.extract])
            older = frozenset(np.asarray(roles.rows.places)[~latest].tolist())
            doubts += (
                f"The table is given at several dates in {roles.heading(keys.extract)}. Only the "
                f"latest is read, which leaves out {counted(len(older), 'row')}.",
            )
        premium = _premium(roles, keys.amounts)
        cells = roles.rows.cells
        return cls(
            cells,
            keys.origin,
            keys.age,
            keys.amounts,
            segments,
            premium,
            measure,
            roles.parts,
            doubts,
            older,
        )

    def heading(self, column: int) -> str:
        return shown(self.cells[0, column])

    @cached_property
    def _rows(self) -> dict[int, tuple[str, str, Value, Value]]:
        """Each row's segment, measure, origin and age. As in a pivot table, a blank repeats."""
        parts = [part for part, _ in self.parts.values()]
        repeating = [*self.segments, self.origin, *parts]
        repeating += [self.age] * (self.age in self.parts or self.measure is not None)
        repeating += [] if self.measure is None else [self.measure]
        above: dict[int, Value] = {}
        spelled: dict[tuple[int, str], str] = {}
        names: dict[tuple[int, Value], str] = {}

        def name(column: int | None) -> str:
            if column is None or (value := above.get(column)) is None:
                return ""
            if (column, value) not in names:
                first = spelled.setdefault((column, folded(value)), str(as_label(value)))
                names[column, value] = first
            return names[column, value]

        found = {}
        for row in self.cells.filled_rows()[1:]:
            values = self.cells.row(row)
            if row in self.superseded or self._is_aside(values):
                continue
            above |= {at: values[at] for at in repeating if values[at] is not None}
            above |= {} if self.age in repeating else {self.age: values[self.age]}
            segment = ", ".join(filter(None, map(name, self.segments)))
            origin, age = (self._period(at, above) for at in (self.origin, self.age))
            found[row] = segment, name(self.measure), origin, age
        return _respelled(found)

    def _period(self, column: int, row: dict[int, Value]) -> Value:
        value = row.get(column)
        if column not in self.parts:
            return value
        part, months = self.parts[column]
        year = next((int(mark.at // 12) for mark in marks(value) if mark.style == "year"), None)
        number = dates.part_of_year(row.get(part))[0]
        if year is None or not number:
            return f"{shown(value)} {shown(row.get(part))}"
        return f"{year}{_LETTERS[months]}{number:0{1 + (months == 1)}}"

    def _is_aside(self, values: Sequence[Value]) -> bool:
        """The headings again, a total, or a note with neither an age nor an amount."""
        age = values[self.age]
        times = [values[self.origin], age, *(values[part] for part, _ in self.parts.values())]
        if age == self.cells[0, self.age] or any(map(says_total, times)):
            return True
        no_amounts = all(values[column] is None for column in self.amounts)
        return age is None and (no_amounts or any(says_total(values[at]) for at in self.segments))

    @cached_property
    def groups(self) -> dict[str, list[Entry]]:
        """Each segment's rows, with their origins."""
        groups: dict[str, list[Entry]] = {}
        for row, (segment, _, origin, _) in self._rows.items():
            groups.setdefault(segment, []).append((row, origin))
        return groups

    @cached_property
    def by_words(self) -> dict[str, list[str]]:
        """The segments by their plain words."""
        names: dict[str, list[str]] = {}
        for name in self.groups:
            names.setdefault(plain(name), []).append(name)
        return names

    def measures(self, segment: str) -> list[str]:
        """What a segment's rows say that they hold; one blank if no column says."""
        return list(dict.fromkeys(self._rows[row][1] for row, _ in self.groups[segment]))

    def premiums(self, segment: str) -> list[tuple[Value, tuple[int, int]]]:
        """The origin and the place of each premium, whether they have a column or rows."""
        if self.premium is not None:
            return [(origin, (row, self.premium)) for row, origin in self.groups[segment]]
        rows = [each for each in self.measures(segment) if money_of(each) == "premium"]
        if len(rows) != 1 or len(self.amounts) != 1:
            return []
        entries = self._entries(segment, rows[0])
        return [(origin, (row, self.amounts[0])) for row, origin in entries]

    def _entries(self, segment: str, measure: str | None) -> list[Entry]:
        return [each for each in self.groups[segment] if measure in (None, self._rows[each[0]][1])]

    def table(self, segment: str, amount: int, measure: str | None = None) -> HeadedCells:
        """One segment's amounts, by origin and age."""
        entries = self._entries(segment, measure)
        side = self._axis(entries, self.origin)
        heading = self._axis([(row, self._rows[row][3]) for row, _ in entries], self.age)
        heading = _from_calendar(side, heading)
        shape = len(side[0]), len(heading[0])
        values = np.full(shape, None, dtype=object)
        rows, columns = np.full(shape, -1), np.full(shape, -1)
        for (row, _), i, j in zip(entries, side[1], heading[1], strict=True):
            if rows[i, j] >= 0:
                is_copy = self.cells.row(row) == self.cells.row(rows[i, j] - self.cells.top)
                raise InputError(
                    f"Origin {side[0].labels[i]} at {heading[0].labels[j]} is also in row "
                    f"{rows[i, j] + 1}{_COPIED if is_copy else _DIFFERENT} If each row is a "
                    "payment, head the amounts Incremental paid.",
                    self.cells.cell(row, self.age),
                )
            values[i, j] = self.cells[row, amount]
            rows[i, j], columns[i, j] = self.cells.top + row, self.cells.left + amount
        chosen = f" for {segment}" if segment else ""
        keys = f"'{self.heading(self.origin)}' and '{self.heading(self.age)}'"
        note = (
            "The data are a table with one row for each amount: "
            f"'{measure or self.heading(amount)}'{chosen}, by {keys}."
        )
        return HeadedCells(
            self.cells, side[0], heading[0], values, rows, columns, True, (note,), self.warnings
        )

    def refuse_periods(self, column: int, count: int) -> NoReturn:
        raise InputError(
            f"'{self.heading(column)}' has {count:,} different values, and the limit is "
            f"{MAX_PERIODS}. Group them into longer periods.",
            self.cells.cell(0, column),
        )

    def _axis(self, entries: Sequence[Entry], column: int) -> tuple[HeadingAxis, list[int]]:
        """The distinct headings in order, and which of them each row has."""
        distinct = dict.fromkeys(value for _, value in entries)
        styles = [mark.style for value in distinct for mark in marks(value)]
        style = max(dict.fromkeys(styles), key=styles.count, default=None)
        found: dict[Value, Mark] = {}
        for row, value in entries:
            if value in found:
                continue
            mark = next((each for each in marks(value) if each.style in (style, "prior")), None)
            if mark is None:
                cell = self.cells.cell(row, column)
                if isinstance(value, CellError):
                    raise not_a_number(value, cell)
                raise InputError(
                    f"'{shown(value)[:40]}' is not like the other values of "
                    f"'{self.heading(column)}'. Enter a period, a date or an age.",
                    cell,
                )
            found[value] = mark
        labels: dict[float, tuple[Label, Mark]] = {}
        for value, mark in sorted(found.items(), key=lambda pair: pair[1].at):
            labels.setdefault(mark.at, (as_label(value), mark))
        if len(labels) > MAX_PERIODS:
            self.refuse_periods(column, len(labels))
        index = {at: position for position, at in enumerate(labels)}
        names, kept = zip(*labels.values(), strict=True)
        return HeadingAxis(tuple(index.values()), names, kept), [
            index[found[v].at] for _, v in entries
        ]


def _respelled(
    rows: dict[int, tuple[str, str, Value, Value]],
) -> dict[int, tuple[str, str, Value, Value]]:
    """Periods such as "2019 S2", "mars 2019" and 20192 among halves, as headings spell them."""
    spellings: list[dict[Value, Value]] = []
    for at in (2, 3):
        values = list(dict.fromkeys(each[at] for each in rows.values()))
        spellings.append({})
        for value, found in zip(values, dates.moments(values), strict=True):
            start, months = found.get("", (0, 0))
            if months in _LETTERS and all(mark.months != months for mark in marks(value)):
                year, month = divmod(start // 32, 12)
                spellings[-1][value] = f"{year}{_LETTERS[months]}{month // months + 1}"
    origins, ages = spellings
    return {row: (s, m, origins.get(o, o), ages.get(a, a)) for row, (s, m, o, a) in rows.items()}


def _from_calendar(
    side: tuple[HeadingAxis, list[int]], heading: tuple[HeadingAxis, list[int]]
) -> tuple[HeadingAxis, list[int]]:
    """Numbered periods in which each origin starts later than the last are times, not ages."""
    lags = np.subtract(heading[1], side[1])
    starts_late = len(side[0]) > 2 and (lags == 0).sum() == len(side[0]) and lags.min() == 0
    if heading[0].in_time or not starts_late:
        return heading
    ages = range(1, int(lags.max()) + 2)
    numbered = tuple(Mark("number", age, hint="age") for age in ages)
    return HeadingAxis(tuple(range(len(ages))), tuple(ages), numbered), lags.tolist()


def _premium(roles: Roles, amounts: Sequence[int]) -> int | None:
    """Of several premiums, the earned one on the same terms as the amounts, if that is clear."""
    rows = roles.rows
    found = [at for at in roles.all("premium") if not says(rows[at].heading, "reinsurance")]
    found = [at for at in found if says(rows[at].heading, "earned")] or found
    claims = " ".join(rows[at].heading for at in amounts if roles.of(at) in MONEY)
    is_net = says(claims, "net") or is_schedule_p(roles)
    if len(found) > 1 and is_net != says(claims, "gross"):
        found = [at for at in found if says(rows[at].heading, "net") == is_net]
    return found[0] if len(found) == 1 else None


def is_schedule_p(roles: Roles) -> bool:
    """Whether the headings are those of the CAS Loss Reserve Database, whose amounts are net."""
    headings = [folded(each.heading) for each in roles.rows.columns]
    return all(any(each.startswith(word) for each in headings) for word in ("cumpaid", "bulkloss"))


def segments_named(long: LongTable, wanted: str | None) -> list[str]:
    if wanted is None:
        return list(long.groups)
    return named(long.by_words.get(plain(wanted), long.groups), wanted, "segment")


def long_table(region: Region) -> LongTable | None:
    """The first long table that a region holds."""
    found = (LongTable.of(t.roles, t.keys) for t in tables_in(region) if t.keys is not None)
    return next(found, None)
