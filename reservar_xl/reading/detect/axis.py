"""A run of headings along a row or down a column: the origins, ages or dates of a table."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from reservar_xl.core.arrays import Floats, Label, label
from reservar_xl.core.calendar.labels import Mark, marks
from reservar_xl.reading.convert.amounts import as_label
from reservar_xl.reading.convert.origin_labels import within_year
from reservar_xl.reading.region import Value

_STEPS = (0.25, 0.5, 1, 3, 6, 12)
_FIRST_AGE_AT_MOST = 60
_WIDEST_GAP = 4


@dataclass(frozen=True)
class HeadingAxis:
    """``places`` are the rows or columns of the headings. Without ``marks`` they are mere names."""

    places: tuple[int, ...]
    labels: tuple[Label, ...]
    marks: tuple[Mark, ...] = ()

    @classmethod
    def numbered(cls, places: Sequence[int]) -> "HeadingAxis":
        return cls(tuple(places), ())

    @classmethod
    def of_ages(cls, ages: Floats, unit: int) -> "HeadingAxis":
        """Ages that stand in no cells. ``unit`` is their length in months, if that is known."""
        found = tuple(Mark("number", age, unit, "age") for age in ages.tolist())
        return cls(tuple(range(len(found))), tuple(label(age) for age in ages), found)

    def __len__(self) -> int:
        return len(self.places)

    @property
    def dated(self) -> tuple[Mark, ...]:
        """The marks without that of a Prior row."""
        return tuple(mark for mark in self.marks if mark.style != "prior")

    @property
    def in_time(self) -> bool:
        return any(mark.in_time for mark in self.marks)

    @property
    def hint(self) -> str:
        return next((mark.hint for mark in self.marks if mark.hint), "")

    @property
    def gaps(self) -> list[float]:
        return [abs(b.at - a.at) for a, b in pairwise(self.dated)]

    @property
    def step(self) -> float:
        """The commonest distance between neighbours, in months if they are periods."""
        counts = Counter(self.gaps)
        if not counts:
            return (self.dated[0].months or 12) if self.in_time else 1
        regular = [gap for gap in counts if gap in _STEPS] or list(counts)
        return max(regular, key=counts.__getitem__)

    @property
    def is_regular(self) -> bool:
        """Whether the headings are spaced like periods or ages, and not like amounts."""
        if not self.dated:
            return False
        gaps, low = self.gaps, min(mark.at for mark in self.dated)
        if self.hint or (self.in_time and self.dated[0].style != "year"):
            return 2 * sum(gap in _STEPS for gap in gaps) >= len(gaps)
        starts_well = (
            self.in_time or low <= _FIRST_AGE_AT_MOST or (self.step == 1 and len(gaps) > 1)
        )
        return starts_well and self.step in _STEPS and 2 * gaps.count(self.step) >= len(gaps)

    @property
    def order(self) -> list[int]:
        """The headings' positions from the earliest to the latest."""
        if not self.marks:
            return list(range(len(self)))
        return sorted(range(len(self)), key=lambda at: self.marks[at].at)

    def taken(self, order: Sequence[int]) -> "HeadingAxis":
        return HeadingAxis(
            tuple(self.places[at] for at in order),
            tuple(self.labels[at] for at in order) if self.labels else (),
            tuple(self.marks[at] for at in order) if self.marks else (),
        )

    def reading_of(self, value: Value) -> Mark | None:
        """The value as a heading of this run's style."""
        style = self.dated[0].style if self.dated else None
        return next((mark for mark in marks(value) if mark.style == style), None)


def run_from(cells: Sequence[tuple[int, Value]], start: int = 0) -> HeadingAxis:
    """The longest rising or falling run of like headings from ``cells[start]`` on.

    >>> run_from([(1, "Prior"), (2, 2019.0), (4, 2020.0), (5, "Total")]).labels
    ('Prior', 2019, 2020)
    """
    first = marks(cells[start][1])
    leads = [mark for mark in first if mark.style == "prior"]
    after = start + len(leads)
    best = leads
    for mark in marks(cells[after][1]) if after < len(cells) else ():
        run = [*leads, *_extended(mark, cells, after)] if mark.style != "prior" else leads
        best = max(best, run, key=len)
    taken = cells[start : start + len(best)]
    return HeadingAxis(
        tuple(place for place, _ in taken), tuple(as_label(v) for _, v in taken), tuple(best)
    )


def with_years(
    cells: Sequence[tuple[int, Value]], years: Sequence[Value]
) -> list[tuple[int, Value]]:
    """Quarters or months joined to the years beside them. A blank year repeats the one above.

    >>> with_years([(1, "Q4"), (2, "Q1"), (3, "Q2")], [2019.0, 2020.0, None])
    [(1, '2019Q4'), (2, '2020Q1'), (3, '2020Q2')]
    """
    parts: list[tuple[int, int, int]] = []
    for (place, value), beside in zip(cells, years, strict=True):
        year = next((int(mark.at // 12) for mark in marks(beside) if mark.style == "year"), 0)
        year = parts[-1][1] if beside is None and parts else year
        if not (year and (number := within_year(value))):
            break
        parts.append((place, year, number))
    if len({year for _, year, _ in parts}) == len(parts):
        return []
    highest, years_seen = max(part[2] for part in parts), {part[1] for part in parts}
    unit = "M" if highest > 4 else "H" if highest == 2 and len(years_seen) > 1 else "Q"
    return [(place, f"{year}{unit}{number}") for place, year, number in parts]


def _extended(first: Mark, cells: Sequence[tuple[int, Value]], start: int) -> list[Mark]:
    run, direction = [first], 0.0
    for at in range(start + 1, len(cells)):
        if cells[at][0] - cells[at - 1][0] > _WIDEST_GAP:
            break
        found = marks(cells[at][1])
        if direction < 0 and found and found[0].style == "prior":
            return [*run, found[0]]
        mark = next((each for each in found if each.style == first.style), None)
        gap = mark.at - run[-1].at if mark else 0
        if (
            mark is None
            or not gap
            or gap * direction < 0
            or abs(gap) > 10 * max(12, abs(direction))
        ):
            break
        run.append(mark)
        direction = direction or gap
    return run
