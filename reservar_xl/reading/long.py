"""Long tables: a row for each origin and age, with amounts and perhaps a segment."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reservar_xl.core.arrays import Label
from reservar_xl.core.errors import InputError
from reservar_xl.core.options import shown
from reservar_xl.core.triangle import MAX_PERIODS
from reservar_xl.reading.amounts import as_label, as_number, not_a_number
from reservar_xl.reading.axis import Axis
from reservar_xl.reading.captions import is_premium, is_total, kind_of, named, plain
from reservar_xl.reading.labels import Mark, marks
from reservar_xl.reading.region import CellError, Region, Value
from reservar_xl.reading.table import Table

_PERIOD = r"( ?(year|yr|period|date|quarter|qtr|month|mth|mo|lag|age|in|of|end|start)s?)*"
_ORIGIN = re.compile(
    rf"{_PERIOD} ?(origin|accident|acc|loss|policy|underwriting|uw|u w|report|occurrence|cohort|"
    rf"treaty|account|yoa|incurral|[aup]y|uwy|[aup]q|year|yr){_PERIOD}|"
    r"fiscal year|period start|anfalljahr|schadenjahr|(année de )?survenance"
)
_AGE = re.compile(
    rf"{_PERIOD} ?(age|lag|dev|development|developed|delay|maturity|d[yqm]|months|duration|"
    rf"eval(uation)? age){_PERIOD}|abwicklungsjahr|(année de )?développement"
)
_DATE = re.compile(
    rf"(valuation|val|evaluation|eval|calendar|cal|cy|as at|as of|asof|payment|transaction|"
    rf"date|statement){_PERIOD}"
)
_SEGMENT = re.compile(
    r"\b(segment|line|lob|class|company|group|gr|grcode|code|id|entity|state|region|product|"
    r"portfolio|coverage|peril|name|type)\b"
)
_HEADING_ROWS = 60
_LONGEST_HEADING = 40
_SAMPLE = 200


@dataclass(frozen=True, eq=False)
class LongTable:
    """``cells`` starts at the row of headings; the other fields are its columns."""

    cells: Region
    origin: int
    age: int
    amounts: tuple[int, ...]
    segments: tuple[int, ...]
    premium: int | None

    def heading(self, column: int) -> str:
        return shown(self.cells[0, column])

    @cached_property
    def groups(self) -> dict[str, list[tuple[int, Value]]]:
        """Each segment's rows, with their origins. As in a pivot table, a blank repeats."""
        keys = (*self.segments, self.origin)
        above: list[Value] = [None] * len(keys)
        rows = []
        for row in self.cells.filled_rows()[1:]:
            values = [self.cells[row, column] for column in keys]
            if self.cells[row, self.age] == self.cells[0, self.age] or self._is_aside(row, values):
                continue
            above = [old if new is None else new for new, old in zip(values, above, strict=True)]
            rows.append((row, above))
        groups: dict[str, list[tuple[int, Value]]] = {}
        for row, values in rows:
            name = ", ".join(str(as_label(each)) for each in values[:-1] if each is not None)
            groups.setdefault(name, []).append((row, values[-1]))
        return groups

    def _is_aside(self, row: int, keys: Sequence[Value]) -> bool:
        """A total, or a note with neither an age nor an amount."""
        age = self.cells[row, self.age]
        if any(re.search(r"\btotals?\b", plain(each)) for each in (keys[-1], age)):
            return True
        no_amounts = all(self.cells[row, column] is None for column in self.amounts)
        return age is None and (no_amounts or any(map(is_total, keys)))

    def table(self, segment: str, amount: int) -> Table:
        """One segment's amounts, by origin and age."""
        entries = self.groups[segment]
        side = self._axis(entries, self.origin)
        heading = self._axis([(row, self.cells[row, self.age]) for row, _ in entries], self.age)
        shape = len(side[0]), len(heading[0])
        values = np.full(shape, None, dtype=object)
        rows, columns = np.full(shape, -1), np.full(shape, -1)
        for (row, _), i, j in zip(entries, side[1], heading[1], strict=True):
            if rows[i, j] >= 0:
                raise InputError(
                    f"Origin {side[0].labels[i]} at {heading[0].labels[j]} is also in row "
                    f"{rows[i, j] + 1}. Add such rows up, or tell them apart in a column headed "
                    "Segment.",
                    self.cells.cell(row, self.age),
                )
            values[i, j] = self.cells[row, amount]
            rows[i, j], columns[i, j] = self.cells.top + row, self.cells.left + amount
        chosen = f" for {segment}" if segment else ""
        keys = f"'{self.heading(self.origin)}' and '{self.heading(self.age)}'"
        note = f"A long table: '{self.heading(amount)}'{chosen}, by {keys}."
        return Table(self.cells, side[0], heading[0], values, rows, columns, True, (note,))

    def _axis(self, entries: Sequence[tuple[int, Value]], column: int) -> tuple[Axis, list[int]]:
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
            raise InputError(
                f"'{self.heading(column)}' has {len(labels):,} different values, and the limit is "
                f"{MAX_PERIODS}. Group them into longer periods.",
                self.cells.cell(0, column),
            )
        index = {at: position for position, at in enumerate(labels)}
        names, kept = zip(*labels.values(), strict=True)
        return Axis(tuple(index.values()), names, kept), [index[found[v].at] for _, v in entries]


def segments_named(long: LongTable, wanted: str | None) -> list[str]:
    return list(long.groups) if wanted is None else named(long.groups, wanted, "segment")


def long_table(region: Region) -> LongTable | None:
    """The long table that a region holds, if its headings name an origin and an age or date."""
    for row in region.filled_rows()[:_HEADING_ROWS]:
        words = [plain(value)[:_LONGEST_HEADING] for value in region.row(row)]
        origin, age, date = (
            [at for at, each in enumerate(words) if pattern.fullmatch(each)]
            for pattern in (_ORIGIN, _AGE, _DATE)
        )
        if origin and age + date and (found := _columns(region, row, origin, age + date)):
            return found
    return None


def _is_bookkeeping(heading: Value, values: Sequence[Value]) -> bool:
    """Row numbers, as R and databases write them, or the end of each origin period."""
    words = plain(heading)
    is_key = words in ("x", "id", "index", "row", "no", "unnamed 0")
    return words == "period end" or (is_key and len(set(values)) == len(values))


def _columns(region: Region, row: int, origins: list[int], ages: list[int]) -> LongTable | None:
    headings = region.row(row)
    left, right = min(*origins, *ages), max(*origins, *ages)
    while left > 0 and headings[left - 1] is not None:
        left -= 1
    while any(each is not None for each in headings[right + 1 : right + 3]) and (
        headings[right + 1] is not None or right == max(*origins, *ages)
    ):
        right += 1
    cells = region.part(row, left, width=right - left + 1)
    cells = cells.part(height=cells.filled_rows()[-1] + 1)
    rows = cells.filled_rows()[1 : _SAMPLE + 1]
    if sum(bool(marks(each)) for each in cells.row(0)) > 1 or len(rows) < 2:
        return None  # a wide table with an Age column

    def sample(column: int) -> list[Value]:
        return [cells[each, column] for each in rows if cells[each, column] is not None]

    def labelled(columns: list[int]) -> list[int]:
        return [
            at - left
            for at in columns
            if 2 * sum(bool(marks(v)) for v in sample(at - left)) > len(sample(at - left))
        ]

    origins, ages = labelled(origins), labelled(ages)
    if not origins or not ages:
        return None
    # "Year" is the origin only if nothing else is; an age is surer than a date.
    origin = min(origins, key=lambda at: plain(cells[0, at]) in ("year", "yr", "fiscal year"))
    age = min(ages, key=lambda at: any(mark.in_time for mark in marks(sample(at)[0])))
    every = [cells[each, origin] for each in cells.filled_rows()[1:]]
    if None not in every and len(set(every)) == len(every):
        return None  # one row for each origin: a summary
    amounts, segments, premiums = [], [], []
    for column in range(cells.width):
        values, heading = sample(column), cells[0, column]
        if column in (*origins, *ages) or not values or heading is None:
            continue
        numeric = 2 * sum(
            as_number(v) is not None or isinstance(v, CellError) for v in values
        ) >= len(values)
        if _is_bookkeeping(heading, values):
            continue
        if is_premium(heading):
            premiums.append(column)
        elif kind_of([heading]) in ("paid", "incurred") or (
            numeric and not _SEGMENT.search(plain(heading))
        ):
            amounts.append(column)
        elif not re.search(r"\b(notes?|comments?|remarks?)\b", plain(heading)):
            segments.append(column)
    if not amounts:
        return None
    premium = premiums[0] if len(premiums) == 1 else None
    return LongTable(cells, origin, age, tuple(amounts), tuple(segments), premium)
