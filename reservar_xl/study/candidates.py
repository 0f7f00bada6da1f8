"""The tables that a study could be built on, and which of them are the same triangle again."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reservar_xl.core.arrays import Floats
from reservar_xl.core.errors import ReservarError
from reservar_xl.core.triangle import Triangle
from reservar_xl.reading.amounts import as_number
from reservar_xl.reading.captions import says_cumulative
from reservar_xl.reading.finding import Found
from reservar_xl.reading.region import Region

# The reader's options that pick one triangle out of several in the same cells.
PICKING = ("segment", "amount", "table")
_SAME = 1e-9


@dataclass(frozen=True, eq=False)
class Candidate:
    """A table that was found, with the reader's options that the user gave."""

    found: Found
    given: Mapping[str, str]

    @property
    def options(self) -> dict[str, str]:
        return {**self.found.options, **self.given}

    @property
    def is_wanted(self) -> bool:
        """Whether it is not another segment or amount than the user asked for."""
        own = self.found.options
        return all(own[key].lower() == self.options[key].lower() for key in PICKING if key in own)

    @property
    def home(self) -> tuple[str, str]:
        """What the tables of one line of business have in common."""
        return self.found.region.sheet, self.found.options.get("segment", "")

    @cached_property
    def triangle(self) -> Triangle | None:
        """None if it cannot be read; ``read`` says why."""
        try:
            return self.read()
        except ReservarError:
            return None

    def read(self) -> Triangle:
        return self.found.read(**(self.options if self.is_wanted else self.found.options))

    def repeats(self, other: "Candidate") -> bool:
        """Whether this shows the other's triangle again: as it is, by increments, or completed."""
        mine, theirs = self.triangle, other.triangle
        if theirs is None:
            return False
        seen, forms = theirs.observed, (theirs.values, theirs.increments)
        if mine is None:
            return any(_holds(self.found.region, form[seen]) for form in forms)
        width = theirs.shape[1]
        if mine.shape[0] != theirs.shape[0] or mine.shape[1] < width:
            return False
        if not (mine.observed.all() or np.array_equal(mine.observed, seen)):
            return False
        values = mine.values[:, :width][seen]
        return any(np.allclose(values, form[seen], rtol=_SAME, atol=0) for form in forms)

    def __str__(self) -> str:
        details = [self.found.caption[:80], written(self.found.options)]
        said = "; ".join(filter(None, details))
        return f"{self.found.region}" + f" ({said})" * bool(said)


def distinct(candidates: Sequence[Candidate]) -> list[Candidate]:
    """Each triangle once, in its plainest form, in the order given."""

    def plainness(each: Candidate) -> tuple[bool, ...]:
        triangle = each.triangle
        if triangle is None:
            return (True,) * 6
        doubts = triangle.looks_incremental, bool(triangle.observed.all()), not each.found.kind
        by_steps = says_cumulative(each.found.captions) is False
        return False, *doubts, bool(each.found.options), by_steps

    kept: list[Candidate] = []
    for each in sorted(candidates, key=plainness):
        # Paid and incurred amounts may well be equal.
        alike = (o for o in kept if each.found.kind in (None, o.found.kind) or not o.found.kind)
        if not any(each.repeats(other) for other in alike if _may_repeat(each, other)):
            kept.append(each)
    return [each for each in candidates if each in kept]


def written(options: Mapping[str, str]) -> str:
    return "; ".join(f"{name}={value}" for name, value in options.items())


def _may_repeat(one: Candidate, other: Candidate) -> bool:
    """Two triangles in the same cells are never the same one, unless one is its increments."""
    if says_cumulative(one.found.captions) is False and one.home == other.home:
        return True
    return str(one.found.region) != str(other.found.region) or one.options == other.options


def _holds(region: Region, amounts: Floats) -> bool:
    """Whether every one of the amounts stands somewhere in the cells."""
    numbers = {f"{as_number(value) or 0:.9g}" for _, _, value in region.filled()}
    return all(f"{each:.9g}" in numbers for each in amounts if each)
