"""Pivot tables with two or more values, such as Paid and Incurred under each age or origin."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from reservar_xl.core.calendar.labels import marks
from reservar_xl.core.errors import InputError
from reservar_xl.core.options import shown
from reservar_xl.reading.convert.amounts import is_number, is_text
from reservar_xl.reading.detect.axis import HeadingAxis, run_from
from reservar_xl.reading.detect.located import Found
from reservar_xl.reading.detect.table import HeadedCells
from reservar_xl.reading.listings.columns.headings import money_of
from reservar_xl.reading.listings.detect.headings import captions_above
from reservar_xl.reading.listings.rows import says_total
from reservar_xl.reading.region import Region, Value

Labelled = list[tuple[int, Value]]
_LETTER = re.compile(r"[^\W\d_]")
_FEWEST = 3
_KEYED = re.compile(r"(\D+?)[ _.:-]*(\d{1,4})|(\d{1,4})[ _.:-]*(\D+)")


@dataclass(frozen=True)
class _Cut:
    """One value's rows and columns, with their labels."""

    amount: str
    segment: str
    side: HeadingAxis
    heading: HeadingAxis


def pivots(region: Region, covered: Sequence[Region]) -> Iterator[tuple[Region, list[Found]]]:
    """Each pivot table's cells, with a Found for each of its values and segments."""
    across: dict[int, Labelled] = {}
    down: dict[int, Labelled] = {}
    for row, column, value in _texts_outside(region, covered):
        if len(value) < 60 and is_text(value) and money_of(value):
            across.setdefault(row, []).append((column, value))
            down.setdefault(column, []).append((row, value))
    found = [_under_ages(region, row, names) for row, names in across.items() if len(names) > 5]
    found += [
        each
        for column, names in down.items()
        if len(names) > 5
        for each in _beside_origins(region, column, names)
    ]
    for top, left, cuts in filter(None, found):
        bottom = max(each.side.places[-1] for each in cuts)
        right = max(each.heading.places[-1] for each in cuts)
        cells = region.part(top, left, bottom - top + 1, right - left + 1)
        above, segments = captions_above(region, cells), {each.segment for each in cuts}
        yield (
            cells,
            [
                Found(
                    cells,
                    tuple(filter(None, (each.amount, each.segment, *above))),
                    partial(_table, region, cells, each),
                    {"amount": each.amount}
                    | ({"segment": each.segment} if len(segments) > 1 else {}),
                    keys={"amount": each.amount, "segment": each.segment},
                )
                for each in cuts
            ],
        )


def _table(region: Region, cells: Region, cut: _Cut) -> HeadedCells:
    """One value's table, once it is sure that its origins do not go on beneath the pivot."""
    side, bottom = cut.side, cells.top - region.top + cells.height
    for row in range(bottom, bottom + _FEWEST):
        labels = region.row(row)[cells.left - region.left : cut.heading.places[0]]
        for mark in filter(None, map(side.reading_of, labels)):
            if mark.at == side.dated[-1].at + side.step:
                raise InputError(
                    "The origins go on here, but not in the layout of those above. Lay them out "
                    "alike, or choose a range that leaves them out.",
                    region.cell(row, cells.left - region.left),
                )
    return HeadedCells.at(region, side, cut.heading)


def _texts_outside(region: Region, covered: Sequence[Region]) -> Iterator[tuple[int, int, str]]:
    for row in region.filled_rows():
        values = region.row(row)
        for each in covered:
            if 0 <= region.top + row - each.top < each.height:
                start = max(each.left - region.left, 0)
                values[start : start + each.width] = [None] * each.width
        # A CSV file's figures are all text, and most of its rows hold nothing else.
        if _LETTER.search("".join(value for value in values if isinstance(value, str))):
            yield from ((row, at, v) for at, v in enumerate(values) if isinstance(v, str))


def _alternating(names: Labelled) -> dict[str, list[int]]:
    """The places of each name, if two or more of them take turns."""
    places: dict[str, list[int]] = {}
    for place, name in names:
        places.setdefault(str(name), []).append(place)
    places = {
        n: at for n, at in places.items() if len(at) >= _FEWEST and not _is_total_of(n, places)
    }
    starts = sorted(places.values())
    return places if len(starts) > 1 and starts[1][0] < starts[0][1] else {}


def _is_total_of(name: str, names: dict[str, list[int]]) -> bool:
    """Whether a name is such as "Total Sum of Paid", beside "Sum of Paid"."""
    return says_total(name) and any(each != name and name.endswith(each) for each in names)


def _axis(labelled: Sequence[tuple[int, Value]]) -> HeadingAxis | None:
    axis = run_from(list(enumerate(value for _, value in labelled))) if labelled else None
    if axis is None or len(axis) < 2 or not axis.is_regular:
        return None
    return HeadingAxis(tuple(labelled[at][0] for at in axis.places), axis.labels, axis.marks)


def _runs(labelled: Labelled) -> Iterator[HeadingAxis]:
    """The runs of origins: they start again for each segment."""
    labelled = [each for each in labelled if marks(each[1])]
    while axis := _axis(labelled):
        yield axis
        labelled = labelled[len(axis) :]


def _segment(region: Region, row: int, origins: int, top: int) -> tuple[str, int]:
    """The name left of the origins or above them, and its column."""
    for at in range(row, max(top, row - 3), -1):
        for column in (origins - 1, origins):
            name = region[at, column]
            if is_text(name) and not (marks(name) or says_total(name) or money_of(str(name))):
                return str(name), column
    return "", origins


def _under_ages(region: Region, row: int, names: Labelled) -> tuple[int, int, list[_Cut]] | None:
    """Values that take turns along a row, under their ages or with them as in "Paid 12"."""
    keyed = {at: _KEYED.fullmatch(str(name)) for at, name in names}
    ages: dict[int, Value] = {at: m[2] or m[3] for at, m in keyed.items() if m}
    is_one_row = len(ages) > 5
    if is_one_row:
        names = [(at, (m[1] or m[4]).strip()) for at, m in keyed.items() if m]
    if not (places := _alternating(names)):
        return None
    first, top = min(map(min, places.values())), row - (not is_one_row)
    if not is_one_row:
        last = max(map(max, places.values()))
        if not marks(region[top, first]) and marks(region[row + 1, first]):
            top = row + 1  # the ages stand under the names
        for at in range(first, last + 1):
            ages[at] = ages.get(at - 1) if region[top, at] is None else region[top, at]
    headings = {name: _axis([(at, ages[at]) for at in each]) for name, each in places.items()}
    start = max(row, top) + 1
    rows = _until_gap(region, start, first)
    for origins in range(first - 1, max(first - 5, -1), -1):
        sides = list(_runs([(at, region[at, origins]) for at in rows]))
        segments = [_segment(region, side.places[0], origins, start - 1) for side in sides]
        cuts = [
            _Cut(name, segment if len(sides) > 1 else "", side, heading)
            for side, (segment, _) in zip(sides, segments, strict=True)
            for name, heading in headings.items()
            if heading
        ]
        if cuts:
            return min(row, top), min(column for _, column in segments), cuts
    return None


def _until_gap(region: Region, start: int, column: int) -> list[int]:
    """The rows from ``start`` to the next blank row or row of headings."""
    rows: list[int] = []
    for row in range(start, region.height):
        is_blank = all(each is None for each in region.row(row))
        if rows and (
            is_blank or (is_text(region[row, column]) and money_of(shown(region[row, column])))
        ):
            break
        rows += [] if is_blank else [row]
    return rows


def _beside_origins(
    region: Region, column: int, names: Labelled
) -> Iterator[tuple[int, int, list[_Cut]]]:
    """Values that take turns down a column, beside their origins or indented under them."""
    # By valuation date, a young origin's first amount stands far to the right.
    figured = [
        (row, name)
        for row, name in names
        if any(is_number(value) for value in region.row(row)[column + 1 :])
    ]
    blocks: list[Labelled] = []
    for row, name in figured:
        between = range(blocks[-1][-1][0] + 1, row) if blocks else range(9)
        if len(between) > 4 or any(_ages(region, at, column) for at in between):
            blocks.append([])
        blocks[-1].append((row, name))
    for places in filter(None, map(_alternating, blocks)):
        first, last = min(map(min, places.values())), max(map(max, places.values()))
        top = next(
            (at for at in range(first - 1, first - 5, -1) if _ages(region, at, column)), None
        )
        heading = None if top is None else _ages(region, top, column)
        if top is None or heading is None:
            continue
        for origins in (column - 1, column, column + 1):
            label: dict[int, Value] = {}
            for at in range(top + 1, last + 1):
                value = region[at, origins]
                is_name = origins == column and isinstance(value, str) and money_of(value)
                starts_total = origins > 0 and says_total(region[at, origins - 1])
                label[at] = (
                    label.get(at - 1) if (value is None or is_name) and not starts_total else value
                )
            runs = {
                name: list(_runs([(at, label[at]) for at in rows])) for name, rows in places.items()
            }
            cuts, left = [], min(origins, column)
            leading = min(runs.values(), key=lambda sides: sides[0].places[0] if sides else last)
            for name, sides in runs.items():
                for side, lead in zip(sides, leading, strict=False):
                    segment, at = _segment(region, lead.places[0], origins, top)
                    left = min(left, at)
                    cuts.append(_Cut(name, segment if len(sides) > 1 else "", side, heading))
            if cuts:
                yield top, left, cuts
                break


def _ages(region: Region, row: int, column: int) -> HeadingAxis | None:
    """The run of ages or dates in a row, to the right of a column."""
    cells = [(at, v) for at, v in enumerate(region.row(row)) if at > column and v is not None]
    start = next((at for at, (_, value) in enumerate(cells[:3]) if marks(value)), None)
    axis = None if start is None else _axis(cells[start:])
    return axis if axis and len(axis) >= _FEWEST and len(set(axis.gaps)) == 1 else None
