"""Cells to one figure per origin, such as premiums or selected ultimates."""

from collections.abc import Sequence

import numpy as np

from reservar_xl.core.arrays import Floats, Label, per_origin
from reservar_xl.core.errors import InputError, located
from reservar_xl.core.triangle import Triangle
from reservar_xl.reading.convert.amounts import amount, as_label, is_text
from reservar_xl.reading.convert.origin_labels import is_origin, match_origins, respelled
from reservar_xl.reading.detect.captions import is_total
from reservar_xl.reading.detect.long import LongTable, long_table, segments_named
from reservar_xl.reading.detect.search import find_triangles
from reservar_xl.reading.region import Region

Place = tuple[int, int]

# How far from a bare line of figures its origins' labels may stand.
_REACH = 60


class NewestFirst(tuple[Label, ...]):
    """Origins, oldest first as ever, of a triangle that its sheet lists the other way round."""


def origins_of(triangle: Triangle) -> tuple[Label, ...]:
    """A triangle's origins, marked so that a bare line of figures is read in the sheet's order."""
    source = triangle.source
    if source is None or len(triangle.origins) < 2:
        return triangle.origins
    first, last = (triangle.latest_cell(row) for row in (0, -1))
    down = len(set(source.rows[0][source.rows[0] >= 0])) == 1
    across = len(set(source.columns[0][source.columns[0] >= 0])) == 1
    if (
        first
        and last
        and (
            (down and first.row > last.row) or (across and not down and first.column > last.column)
        )
    ):
        return NewestFirst(triangle.origins)
    return triangle.origins


def by_origin(
    region: Region,
    origins: Sequence[Label] | None,
    *,
    blanks: bool = False,
    segment: str | None = None,
) -> Floats | float:
    """One figure; a line of them, bare or beside its origins; or a larger table's premiums."""
    if region.height == region.width == 1:
        return amount(region, 0, 0)
    if min(region.height, region.width) > 1:
        return _matched(*_labelled(region, segment), origins, blanks)
    if origins is not None and (labelled := _labels_in_sheet(region, origins)):
        return _matched(region, labelled, origins, blanks)
    values = number_list(region)
    if origins is None:
        return values
    with located(region.cell()):
        values = per_origin(values, origins, str(region), blanks=blanks)
    return values[::-1] if isinstance(origins, NewestFirst) else values


def origins_beside(region: Region) -> tuple[Label, ...] | None:
    """The origins that label a line of figures, if it has labels."""
    if min(region.height, region.width) == 1:
        return None
    return tuple(origin for origin, _ in _labelled(region, None)[1])


def number_list(region: Region) -> Floats:
    """One row or column of numbers, after its caption if it has one. Blanks keep their place."""
    if min(region.height, region.width) != 1:
        raise InputError(f"{region} must be one row or one column of numbers.", region.cell())
    places = _places(region)
    places = places[1:] if len(places) > 1 and is_text(region[0, 0]) else places
    return np.array([amount(region, *place) for place in places])


def _places(line: Region) -> list[Place]:
    return [(row, column) for row in range(line.height) for column in range(line.width)]


def _matched(
    cells: Region,
    labelled: Sequence[tuple[Label, Place]],
    origins: Sequence[Label] | None,
    blanks: bool,
) -> Floats:
    labels = [origin for origin, _ in labelled]
    with located(cells.cell()):
        order = match_origins(origins or labels, labels, str(cells))
    values = np.array([amount(cells, *labelled[at][1]) for at in order])
    for at in np.flatnonzero(np.isnan(values) & (not blanks)).tolist():
        origin, place = labelled[order[at]]
        raise InputError(f"Origin {origin} has no figure. Enter one.", cells.cell(*place))
    return values


def _labels_in_sheet(line: Region, origins: Sequence[Label]) -> list[tuple[Label, Place]]:
    """The origins that stand in the same rows as a bare column, or above a bare row."""
    down, wanted = line.width == 1, sorted(map(str, origins))
    places = _places(line) if line.height * line.width <= 4 * len(origins) + 10 else []
    for distance in range(1, min(_REACH, line.left if down else line.top) + 1):
        beside = line.part(0, -distance, width=1) if down else line.part(-distance, 0, height=1)
        labels = respelled(origins, [as_label(beside[place]) for place in places])
        found = [pair for pair in zip(labels, places, strict=True) if str(pair[0]) in wanted]
        if sorted(str(origin) for origin, _ in found) == wanted:
            return found
        dated = [pair for pair in zip(labels, places, strict=True) if is_origin(beside[pair[1]])]
        if len(dated) >= len(origins) and 2 * len(found) > len(origins):
            return dated  # other origins than those wanted, which the caller will refuse
    return []


def _labelled(region: Region, segment: str | None) -> tuple[Region, list[tuple[Label, Place]]]:
    """Each origin with the place of its figure, without the heading and the total."""
    cells = (
        region if min(region.height, region.width) == 2 else region.once("trimmed", region.trimmed)
    )
    if min(cells.height, cells.width) > 2:
        return _premiums(cells, segment)
    places = [((at, 0), (at, 1)) for at in range(max(cells.height, cells.width))]
    if cells.width != 2:
        places = [(key[::-1], value[::-1]) for key, value in places]
    places = [
        (key, at) for key, at in places if cells[key] is not None and not is_total(cells[key])
    ]
    while places and is_text(cells[places[0][0]]) and _is_heading(cells, places):
        del places[0]
    return cells, [(as_label(cells[key]), at) for key, at in places]


def _is_heading(cells: Region, places: Sequence[tuple[Place, Place]]) -> bool:
    """A line with words for its figure, or a title above such a line."""
    figures = [cells[at] for _, at in places[:3]]
    return is_text(figures[0]) or (figures[0] is None and any(map(is_text, figures)))


def _premiums(cells: Region, segment: str | None) -> tuple[Region, list[tuple[Label, Place]]]:
    long = cells.once(long_table, lambda: long_table(cells))
    if long and any(map(long.premiums, long.groups)):
        return long.cells, _long_premiums(long, segment)
    beside = [each for each in find_triangles(cells) if each.premium]
    if len(beside) != 1:
        raise InputError(
            f"{cells} must be a line of figures, alone or beside the origins.", cells.cell()
        )
    table, line = beside[0].table(), beside[0].premium
    assert line is not None
    rows = table.rows[:, 0] - line.top
    return line, [
        (origin, (int(row), 0)) for origin, row in zip(table.side.labels, rows, strict=False)
    ]


def _long_premiums(long: LongTable, segment: str | None) -> list[tuple[Label, Place]]:
    with located(long.cells.cell()):
        names = segments_named(long, segment)
    if len(names) > 1:
        raise InputError(
            "The table has several segments. Choose one with segment=.", long.cells.cell()
        )
    first: dict[Label, Place] = {}
    for origin, (row, column) in long.premiums(names[0]):
        if long.cells[row, column] is None:
            continue
        place = first.setdefault(as_label(origin), (row, column))
        if amount(long.cells, row, column) != amount(long.cells, *place):
            raise InputError(
                f"Origin {as_label(origin)} has another premium in {long.cells.cell(*place)}. "
                "Give one premium per origin, in a range of its own.",
                long.cells.cell(row, column),
            )
    return list(first.items())
