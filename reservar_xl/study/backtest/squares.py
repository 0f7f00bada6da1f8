"""The books of a back-test: a long table of completed squares, each cut into past and outcome."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from reservar_xl.core.arrays import Floats
from reservar_xl.core.errors import InputError, listing
from reservar_xl.core.triangle import Kind, Source, Triangle
from reservar_xl.reading.convert.amounts import as_label
from reservar_xl.reading.convert.future import EVERYTHING
from reservar_xl.reading.convert.interpret import interpret
from reservar_xl.reading.convert.orientation import origin_starts
from reservar_xl.reading.detect.captions import kind_of, named, says_cumulative
from reservar_xl.reading.detect.long import LongTable, long_table
from reservar_xl.reading.detect.search import data_sheets
from reservar_xl.reading.files import open_book


@dataclass(frozen=True, eq=False)
class Past:
    """All that a model may see of a book."""

    paid: Triangle
    incurred: Triangle | None = None
    premium: Floats | None = None


@dataclass(frozen=True, eq=False)
class Square:
    """A book's past, what each origin paid after it, and what its errors are a share of."""

    past: Past
    outcomes: Floats
    size: float
    sized_by_premium: bool

    @property
    def outcome(self) -> float:
        return float(self.outcomes.sum())


@dataclass(frozen=True, eq=False)
class Squares:
    """Every book's line, which may be blank, and either its square or why it has none."""

    lines: dict[str, str]
    complete: dict[str, Square]
    faults: dict[str, str]


def read_squares(path: str | Path, by: str | None = None, paid_only: bool = False) -> Squares:
    """The books of a file's long table. ``by`` is the heading of the column with the line."""
    long = _only_table(path)
    paid, incurred = _amount_column(long, "paid"), _amount_column(long, "incurred")
    if paid is None:
        raise InputError("No column holds the paid amounts. Head it Paid.", long.cells.cell())
    line = _line_column(long, by)
    lines, complete, faults = {}, {}, {}
    for segment, rows in long.groups.items():
        name = segment or Path(path).name
        lines[name] = "" if line is None else _repeated(long, rows[0][0], line)
        try:
            complete[name] = _square(long, segment, paid, incurred, paid_only)
        except InputError as error:
            faults[name] = str(error)
    if not complete:
        first = "".join(f" {name}: {fault}" for name, fault in list(faults.items())[:1])
        raise InputError(f"No book of the table can be back-tested.{first}")
    if 2 * sum(each.past.paid.looks_incremental for each in complete.values()) > len(complete):
        raise InputError(
            "The paid amounts look incremental. If they are, head the column Incremental paid.",
            long.cells.cell(0, paid),
        )
    return Squares(lines, complete, faults)


def _only_table(path: str | Path) -> LongTable:
    book = open_book(path)
    found = {name: long for name in data_sheets(book) if (long := long_table(book.sheet(name)))}
    if not found:
        raise InputError(
            f"{book.title} has no long table. Give a row for each origin and age, under the "
            "headings line, company, origin, lag, paid, incurred and premium."
        )
    if len(found) > 1:
        raise InputError(f"There are long tables on {listing(found)}. Put the books in one.")
    return next(iter(found.values()))


def _amount_column(long: LongTable, kind: Kind) -> int | None:
    unnamed = "paid" if len(long.amounts) == 1 else None
    found = [at for at in long.amounts if (kind_of([long.heading(at)]) or unnamed) == kind]
    if len(found) > 1:
        raise InputError(
            f"The columns {listing(map(long.heading, found))} all hold {kind} amounts. Keep one.",
            long.cells.cell(0, found[1]),
        )
    return found[0] if found else None


def _line_column(long: LongTable, by: str | None) -> int | None:
    if by is None:
        return long.segments[0] if len(long.segments) > 1 else None
    columns = {long.heading(at): at for at in long.segments}
    return columns[named(columns, by, "segment column")[0]]


def _repeated(long: LongTable, row: int, column: int) -> str:
    """A cell's label or, as in a pivot table, the nearest one above a blank."""
    above = (long.cells[each, column] for each in range(row, 0, -1))
    return next((str(as_label(value)) for value in above if value is not None), "")


def _square(
    long: LongTable, segment: str, paid: int, incurred: int | None, paid_only: bool
) -> Square:
    full = _read(long, segment, paid, "paid")
    if full is None:
        raise InputError("The book has no paid amounts. Fill them in.")
    _check_complete(full, origin_starts(long.table(segment, paid).side))
    past = _cut(full, full)
    premium = None
    if premiums := _read(long, segment, long.premium, "paid"):
        known = _cut(premiums, full)
        if known.empty.any():
            origin = full.origins[int(known.empty.argmax())]
            raise InputError(f"Origin {origin} has no premium. Give every origin one, or none.")
        premium = known.latest
    earned = 0.0 if premium is None else float(premium.sum())
    size = earned if earned > 0 else float(past.latest.sum())
    if size <= 0:
        raise InputError("The book has neither premium nor paid to date to measure errors by.")
    seen = Past(past)
    if not paid_only:
        reported = _read(long, segment, incurred, "incurred")
        seen = Past(past, reported and _cut(reported, full), premium)
    return Square(seen, full.latest - past.latest, size, earned > 0)


def _read(long: LongTable, segment: str, column: int | None, kind: Kind) -> Triangle | None:
    """Every cell of a book's column, or None if it has none."""
    if column is None or all(long.cells[row, column] is None for row, _ in long.groups[segment]):
        return None
    return interpret(
        long.table(segment, column),
        (),
        kind=kind,
        cumulative=says_cumulative([long.heading(column)]) is not False,
        transposed=False,
        valuation=EVERYTHING,
        decimal=None,
    )


def _check_complete(full: Triangle, starts: Floats) -> None:
    origins, ages = full.shape
    if origins != ages or origins < 2:
        raise InputError(
            f"The square is incomplete: its origins number {origins} and its ages {ages}. Give "
            "as many of each, and at least 2."
        )
    for what, steps in (("origins", np.diff(starts)), ("ages", np.diff(full.ages))):
        if steps.max() > 1.5 * steps.min():
            raise InputError(f"The square is incomplete: its {what} skip a period. Add it.")
    # Summed increments have no blanks, so a missing row is known by its lack of a cell.
    for row, column in np.ndindex(full.shape):
        if not full.observed[row, column] or full.cell(row, column) is None:
            raise InputError(
                f"The square is incomplete: nothing is paid for {full.describe(row, column)}. "
                "Fill it in."
            )


def _cut(triangle: Triangle, square: Triangle) -> Triangle:
    """A triangle as it stood when the square's newest origin was at its first age.

    The reader's notes and warnings are dropped, since it saw the future.
    """
    count = len(square.ages)
    if triangle.origins != square.origins or triangle.ages != square.ages[: len(triangle.ages)]:
        raise InputError(
            "This column lacks an origin or the first age. Fill it in.", triangle.cell(0, 0)
        )
    rows, columns = np.indices((count, count))
    known, short = rows + columns < count, ((0, 0), (0, count - len(triangle.ages)))
    values = np.where(known, np.pad(triangle.values, short, constant_values=np.nan), np.nan)
    source = triangle.source and Source(
        triangle.source.sheet,
        np.pad(triangle.source.rows, short, constant_values=-1),
        np.pad(triangle.source.columns, short, constant_values=-1),
    )
    return Triangle(values, square.origins, square.ages, kind=triangle.kind, source=source)
