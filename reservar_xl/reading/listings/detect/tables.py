"""The long tables and listings of a region, each with the roles of its columns."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from reservar_xl.reading.listings.columns.roles import Roles, roles_of
from reservar_xl.reading.listings.detect.headings import captions_above, headed_parts
from reservar_xl.reading.listings.detect.shapes import Keys, shape_of
from reservar_xl.reading.listings.detect.stacking import stacked
from reservar_xl.reading.listings.rows import Rows
from reservar_xl.reading.region import Region, Value


class StoredGrid(dict[int, Sequence[Value]]):
    """The cells of a large listing down to its headings. The rest is held by columns."""

    rows: Rows


@dataclass(frozen=True, eq=False)
class RowTable:
    """``keys`` are None for a listing. ``around`` is the region in which it was found."""

    roles: Roles
    keys: Keys | None
    captions: tuple[str, ...]
    around: Region


def tables_in(region: Region) -> Iterator[RowTable]:
    covered: list[Region] = []
    for rows in map(stacked, rows_in(region, covered)):
        roles = roles_of(rows)
        if shape := shape_of(roles):
            covered.append(rows.cells)
            is_stored = isinstance(region.grid, StoredGrid)
            keys = shape if isinstance(shape, Keys) and not (is_stored or rows.sources) else None
            yield RowTable(roles, keys, captions_above(region, rows.cells), region)


def rows_in(region: Region, covered: Sequence[Region]) -> Iterator[Rows]:
    """The rows under each row of headings that is not inside one of the ``covered`` tables."""
    if isinstance(region.grid, StoredGrid):
        yield region.grid.rows.within(region)
    else:
        yield from map(Rows.of, headed_parts(region, covered))
