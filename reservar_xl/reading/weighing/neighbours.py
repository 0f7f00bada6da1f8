"""Which tables are worth holding against one another, among a long table's many segments."""

from collections.abc import Callable, Hashable, Iterable
from heapq import merge

from reservar_xl.reading.weighing.candidate import Candidate


class Neighbours:
    """Tables by a ``key``. Two whose keys differ have nothing in common, unless one is blank."""

    def __init__(self, tables: Iterable[Candidate], key: Callable[[Candidate], Hashable]) -> None:
        self._tables, self._key = list(tables), key
        self._places: dict[Hashable, list[int]] = {}
        for at, each in enumerate(self._tables):
            self._places.setdefault(key(each) or None, []).append(at)

    def of(self, table: Candidate) -> list[Candidate]:
        """In their first order, with the table itself if it is among them."""
        if not (key := self._key(table)):
            return self._tables
        places = merge(self._places.get(key, ()), self._places.get(None, ()))
        return [self._tables[at] for at in places]


def by_name(tables: Iterable[Candidate]) -> Neighbours:
    """Leaves out the tables that are named as another segment."""
    return Neighbours(tables, lambda each: each.name.segment)


def by_rows(tables: Iterable[Candidate]) -> Neighbours:
    """Leaves out, for a triangle from a long table, the other segments of long tables."""
    return Neighbours(tables, lambda each: (each.name.segment,) if each.found.keys else None)
