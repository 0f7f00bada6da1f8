"""Whether a table has one row for each cell of its triangles, or rows that must be added up."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reservar_xl.core.arrays import Bools
from reservar_xl.core.calendar.labels import marks
from reservar_xl.reading.convert.amounts import as_number
from reservar_xl.reading.listings.columns.clues import MONEY
from reservar_xl.reading.listings.columns.headings import ORIGINS, TIMES, says, says_to_date
from reservar_xl.reading.listings.columns.roles import Roles
from reservar_xl.reading.listings.dating import dates
from reservar_xl.reading.listings.rows import CodedColumn, count_distinct, joined, says_total

Codes = NDArray[Any]
# With more than this share of its rows repeating a cell, a table is a listing and not at fault.
_REPEATS = 0.1
_SPARSE = 0.4
_MOST_CELLS = 200_000


@dataclass(frozen=True)
class Keys:
    """The columns of a long table: those that tell its rows apart, and its amounts.

    ``extract`` dates the copies, where the table holds the same cells as drawn at several dates.
    """

    origin: int
    age: int
    segments: tuple[int, ...]
    amounts: tuple[int, ...]
    extract: int | None = None


def is_by_claim(roles: Roles) -> bool:
    """Whether the table is plainly a listing: it has claim numbers, or dates to the day."""
    origin, later = roles.first(*ORIGINS), roles.all(*TIMES, "age", "closed", "report")
    later = [at for at in later if at != origin]
    if origin is None:
        return False
    if roles.all("claim"):
        return bool(roles.all(*MONEY) or later)
    by_day = any(is_by_day(roles.rows[at]) for at in (origin, *roles.all(*TIMES)[:1]))
    return by_day and bool(later and roles.all(*MONEY, "amount"))


def _doubt_claims(roles: Roles) -> None:
    """Where no cell has two rows, a column such as "Claim number" counts claims or numbers rows."""
    origin, step = roles.first(*ORIGINS), roles.first("age", "valuation", "calendar")
    claims = [at for at in roles.all("claim") if at not in roles.given]
    if not claims or origin is None or step is None or is_by_day(roles.rows[origin]):
        return
    cells = _CodedRows(roles, origin, step) if len(roles.rows) <= _MOST_CELLS else None
    if cells and 5 < cells.count == cells.taken(roles.all("line", "type")):
        for at in claims:
            roles.move(at, "other" if roles.rows[at].is_numeric else "ignore")


def is_by_day(column: CodedColumn) -> bool:
    found = [list(each.values()) for each in dates.moments(list(set(column.sample))) if each]
    within = {
        each[0][0] % 32
        for each in found
        if not any(months or at % 32 == 1 or dates.is_month_end(at) for at, months in each)
    }
    return len(within) > 2


def shape_of(roles: Roles) -> Keys | bool:
    """A long table's keys; or True for a listing, and False for neither."""
    origin = roles.first(*ORIGINS)
    _doubt_claims(roles)
    if is_by_claim(roles):
        return True
    steps = [at for at in roles.all("age", *TIMES, "report", "closed") if at != origin]
    steps.sort(key=lambda at: roles.rows[at].distinct < 2)
    if origin is None or not steps or not roles.all(*MONEY, "amount", "other"):
        return False
    cells = _CodedRows(roles, origin, steps[0])
    if cells.count < 2 or cells.distinct(cells.origin, cells.age) == cells.distinct(cells.origin):
        return False  # one row for each origin: a summary
    extract = cells.extract()
    if extract is not None:
        cells = _CodedRows(roles, origin, steps[0], latest_rows(roles.rows[extract]))
    segments = cells.segments()
    if segments is None or cells.must_be_added(segments):
        return bool(roles.all(*MONEY, "amount"))
    return Keys(origin, steps[0], tuple(segments), tuple(cells.amounts(segments)), extract)


def latest_rows(column: CodedColumn) -> Bools:
    """The rows with a column's latest date."""
    stamps = dates.when(column, dates.DAY_FIRST).starts
    return np.asarray(stamps == stamps.max())


class _CodedRows:
    """The rows that have an origin and an age, with each column as codes."""

    def __init__(self, roles: Roles, origin: int, age: int, among: Bools | bool = True) -> None:
        self.roles, self.rows, self.step = roles, roles.rows, age
        self.kept = self.rows[age].filled & among
        for at in (origin, age):
            column = self.rows[at].coded()
            self.kept &= ~column.mapped([says_total(v) for v in column.values], False, bool)
        self.count = int(self.kept.sum())
        self.origin, self.age = self._timed(origin), self._timed(age)
        self.places = [self._place(origin), self._place(age)]

    def codes(self, at: int) -> Codes:
        """As in a pivot table, a blank repeats the entry above."""
        codes = self.rows[at].labels[0]
        return codes[np.maximum.accumulate(np.where(codes < 0, 0, np.arange(len(codes))))][
            self.kept
        ]

    def _timed(self, at: int) -> Codes:
        return joined(*map(self.codes, (at, *self.roles.parts.get(at, ())[:1])))

    def _place(self, at: int) -> Codes:
        column = self.rows[at].coded()
        places = [next((mark.at for mark in marks(each)), 0) for each in column.values]
        return column.mapped(places, 0, float)[self.kept]

    def distinct(self, *codes: Codes) -> int:
        return count_distinct(*codes) if codes else 1

    def taken(self, segments: list[int]) -> int:
        """How many cells have a row, in all the triangles that these columns tell apart."""
        return self.distinct(self.origin, self.age, *map(self.codes, segments))

    def extract(self) -> int | None:
        """A column of valuation dates, at each of which the whole triangle is given again."""
        at = self.roles.first("valuation")
        if at is None or self.roles.of(self.step) != "age" or self.rows[at].distinct < 2:
            return None
        ages = self.distinct(self.origin, self.codes(at), self.age)
        is_whole = ages > 1.5 * self.distinct(self.origin, self.codes(at))
        if not (is_whole and ages > self.taken([])):
            return None
        latest = latest_rows(self.rows[at])[self.kept]
        cells = self.distinct(self.origin[latest], self.age[latest])
        return at if cells >= 0.7 * self.taken([]) else None

    def segments(self) -> list[int] | None:
        """The columns that tell triangles apart; None if one tells claims apart."""
        roles = self.roles
        found = sorted(roles.all("line", "label", "currency", "type", "status"))
        origins = self.distinct(self.origin)
        narrow = [at for at in found if roles.of(at) == "label" and self._is_narrow(at, origins)]
        found = [at for at in found if at not in narrow]
        if self.taken(found) < (1 - _REPEATS) * self.count:
            coded = [at for at in roles.all("amount") if self._is_code(at, found)]
            if not coded and any(self.rows[at].distinct < 0.9 * self.count for at in narrow):
                roles.move(max(narrow, key=lambda at: self.rows[at].distinct), "claim")
                return None
            found = sorted(found + coded[:1])
        for at in [each for each in found if roles.of(each) in ("label", "status")]:
            rest = [each for each in found if each != at]
            varies = self.distinct(*map(self.codes, found)) > self.distinct(*map(self.codes, rest))
            is_named = says(self.rows[at].heading, "group") and not self._splits_origins(at, rest)
            if varies and not is_named and self.taken(rest) == self.taken(found):
                found = rest
        return found

    def _splits_origins(self, at: int, rest: list[int]) -> bool:
        others = [self.origin, *map(self.codes, rest)]
        return self.distinct(self.codes(at), *others) > self.distinct(*others)

    def _is_narrow(self, at: int, origins: int) -> bool:
        """Whether each entry belongs to one origin or one age, as a row's or a claim's number."""
        codes = self.codes(at)
        names = self.distinct(codes)
        if names == 1 or origins == 1:
            return names > max(2, self.count / 2)
        return any(self.distinct(codes, key) < 1.2 * names for key in (self.origin, self.age))

    def _is_code(self, at: int, segments: list[int]) -> bool:
        """Whether a column of numbers names segments: with it, no cell has two rows."""
        few = self.rows[at].distinct <= self.count / 6 and len(self.roles.all(*MONEY, "amount")) > 1
        return few and self.taken([*segments, at]) == self.count

    def must_be_added(self, segments: list[int]) -> bool:
        cells = self.taken(segments)
        headings = [self.rows[at].heading for at in self.roles.all(*MONEY, "amount")]
        moves = self.roles.of(self.step) == "transaction" or set(map(says_to_date, headings)) == {
            False
        }
        if self.count - cells > (0 if moves else max(1, _REPEATS * self.count)):
            # Rows that repeat their amounts too were pasted twice, which a long table refuses.
            figures = self.roles.all(*MONEY, "amount")
            return moves or self.taken([*segments, *figures]) > cells
        ages = cells / self.distinct(self.origin, *map(self.codes, segments))
        return ages < _SPARSE * self.taken([]) / self.distinct(self.origin)

    def amounts(self, segments: list[int]) -> list[int]:
        """The columns of figures, without those that only restate the row's place."""
        found = [
            at for at in sorted(self.roles.all(*MONEY, "amount", "other")) if at not in segments
        ]
        real = [
            at for at in found if self.roles.of(at) in MONEY or not self._is_spare(at, segments)
        ]
        return real or found

    def _is_spare(self, at: int, segments: list[int]) -> bool:
        keys = [self.origin, *map(self.codes, segments)]
        if self.distinct(self.codes(at), *keys) == self.distinct(*keys):
            return True
        column = self.rows[at].coded()
        figures = column.mapped([as_number(v) or 0 for v in column.values], 0, float)[self.kept]
        if (np.diff(figures) == 1).all():
            return True
        design = np.column_stack([np.ones(self.count), *(p - p.mean() for p in self.places)])
        fitted = design @ np.linalg.lstsq(design, figures)[0]
        return column.share(marks) == 1 and bool(np.allclose(fitted, figures, atol=1e-6))
