"""Locating the triangles of a sheet, a selection or a whole workbook."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from weakref import WeakKeyDictionary

import numpy as np

from reservar_xl.core.errors import InputError
from reservar_xl.core.options import shown
from reservar_xl.reading.book import Book, parse_address
from reservar_xl.reading.convert.amounts import as_number, is_number, is_text
from reservar_xl.reading.convert.cumulation import only_rise
from reservar_xl.reading.convert.origin_labels import is_origin
from reservar_xl.reading.detect.blocks import triangular_blocks
from reservar_xl.reading.detect.captions import is_footnote, is_premium, kind_of
from reservar_xl.reading.detect.located import Found
from reservar_xl.reading.detect.table import HeadedCells, is_oversized
from reservar_xl.reading.detect.unlabelled import bare_tables
from reservar_xl.reading.detect.wide import Headings, framed_table, frames
from reservar_xl.reading.listings.detect.by_row import tables_by_row
from reservar_xl.reading.listings.detect.split import without_parts
from reservar_xl.reading.region import Region
from reservar_xl.reading.vocabulary import plain

_CAPTION_ROWS = 5
_FOOTNOTE_ROWS = 3
_BESIDE_COLUMNS = 12
_on_sheet: WeakKeyDictionary[Region, list[Found]] = WeakKeyDictionary()


def find_triangles(region: Region, *names: str) -> list[Found]:
    """The tables in a region that may be triangles. ``names`` are further captions for all."""
    found, taken = tables_by_row(region)
    located = frames(region, taken)
    found += [_framed(region, frame, located) for frame in located]
    blocks = triangular_blocks(region, [*taken, *(each.region for each in found)])
    blocks = [cells for cells in blocks if not any(_is_rest_of(each, cells) for each in found)]
    apart = [each for cells in blocks for each in _block(region, cells, found, blocks)]
    if not found and len(apart) < 2:
        tables = bare_tables(region.trimmed())
        # Read as a whole, the range keeps labels and companions that stand away from the figures.
        if not apart or [each.values.shape for each in tables] == [apart[0].table().values.shape]:
            apart = [_bare(table, number, len(tables)) for number, table in enumerate(tables, 1)]
    found += apart
    return [replace(each, captions=(*each.captions, *names, region.sheet)) for each in found]


def find_for_segment(region: Region, segment: str) -> list[Found]:
    """The region's tables, without a long table's other segments if one has just this name.

    The region is searched once, however many segments are read from it.
    """

    def search() -> tuple[list[Found], dict[str | None, list[int]]]:
        found, places = find_triangles(region), dict[str | None, list[int]]()
        for at, each in enumerate(found):
            places.setdefault(plain(each.keys.get("segment")) if each.keys else None, []).append(at)
        return found, places

    if not plain(segment):
        return find_triangles(region)
    found, places = region.once(find_for_segment, search)
    if plain(segment) not in places:
        return found
    return [found[at] for at in sorted(places[plain(segment)] + places.get(None, []))]


def _is_rest_of(found: Found, cells: Region) -> bool:
    """Whether some figures are the part of a table that a faulty heading has cut off."""
    if found.keys or not cells.part(-_CAPTION_ROWS, -2).meets(found.region):
        return False
    try:
        found.table()
    except InputError:
        return True
    return False


def data_sheets(book: Book) -> list[str]:
    """The visible sheets, other than ReserVar's own."""
    return [name for name in book.sheets if name not in book.hidden and not name.startswith("RV ")]


def find_in_sheet(book: Book, name: str) -> list[Found]:
    """A sheet's tables, each with the defined names that point at it as further captions."""
    sheet = book.sheet(name)
    if sheet not in _on_sheet:
        named = _named_areas(book, sheet)
        _on_sheet[sheet] = [
            replace(each, names=tuple(key for key, cells in named if _covers(cells, each.region)))
            for each in find_triangles(sheet)
        ]
    return _on_sheet[sheet]


def _named_areas(book: Book, sheet: Region) -> list[tuple[str, Region]]:
    targets = ((name.rpartition("!")[2], parse_address(at)) for name, at in book.names.items())
    return [
        (name, sheet.part(at.top, at.left, at.height, at.width))
        for name, at in targets
        if at and at.sheet == sheet.sheet and not name.startswith("_xl")
    ]


def _covers(area: Region, table: Region) -> bool:
    """Whether an area is the table, give or take its labels."""
    return (
        area.meets(table)
        and max(abs(area.height - table.height), abs(area.width - table.width)) < 3
    )


def find_in_book(book: Book) -> list[Found]:
    found = without_parts([e for name in data_sheets(book) for e in find_in_sheet(book, name)])
    return [each for each in found if each.is_labelled or _fills_its_sheet(each, len(found))]


def _fills_its_sheet(found: Found, others: int) -> bool:
    """Unlabelled figures count only if they are all there is, or are shaped like a triangle."""
    lengths = (~np.isnan(found.table().rough_numbers())).sum(axis=1)
    steps = np.diff(lengths)
    return others == 1 or (len(set(lengths)) > 3 and ((steps <= 0).all() or (steps >= 0).all()))


def _framed(region: Region, frame: Headings, located: Sequence[Headings]) -> Found:
    first, last = frame.heading.places[0], frame.heading.places[-1]
    sharing = [each for each in located if (each.row, each.column) == (frame.row, frame.column)]
    left = frame.column if frame.heading is sharing[0].heading else first
    higher = [
        each.side.places[-1]
        for each in located
        if each.row < frame.row and each.column <= last and each.heading.places[-1] >= left
    ]
    others = [
        each for each in located if each.row == frame.row and each.heading is not frame.heading
    ]
    reach = max(
        [
            left - 2,
            *(each.heading.places[-1] + 1 for each in others if each.heading.places[0] < first),
        ]
    )
    captions = _captions_within(region, frame, left, reach) + _captions(
        region, frame.row + 1, range(max(reach, 0), last + 1), max(higher, default=-1), frame
    )
    if kind_of(captions) is None:
        foot = region.part(frame.side.places[-1] + 1, max(reach, 0), _FOOTNOTE_ROWS, last + 1)
        captions += tuple(str(value) for *_, value in foot.filled() if is_footnote(value))
    # Quarters or months that are dated by the years to their left need that column too.
    top = frame.side.places[0]
    start = frame.column - (frame.side.in_time and not is_origin(region[top, frame.column]))
    cells = region.part(frame.row, start, frame.side.places[-1] - frame.row + 1, last - start + 1)
    inside = [each for each in sharing if frame.covers(each.side.places[0], each.heading.places[0])]
    options = {"table": str(inside.index(frame) + 1)} if len(sharing) > 1 else {}
    beside = _beside(region, frame, others)
    premiums = [line for heading, line in beside.items() if is_premium(heading)]
    return Found(
        cells,
        captions,
        cache(partial(framed_table, region, frame)),
        options,
        beside,
        premiums[0] if len(premiums) == 1 else None,
        not is_oversized(frame.side, frame.heading)
        and _holds_ratios(HeadedCells.at(region, frame.side, frame.heading)),
    )


def _bare(table: HeadedCells, number: int, count: int) -> Found:
    region = table.region
    row = table.side.places[0]
    above = [each for each in range(row) if any(as_number(v) for v in region.row(each))]
    captions = _captions(
        region, row, range(region.width), above[-1] if number > 1 and above else -1
    )
    options = {"table": str(number)} if count > 1 else {}
    return Found(
        region,
        captions,
        lambda: table,
        options,
        holds_ratios=_holds_ratios(table),
        is_labelled=False,
    )


def _block(
    region: Region, cells: Region, found: Sequence[Found], blocks: Sequence[Region]
) -> Iterator[Found]:
    """An unlabelled triangle, captioned by the text between it and the next table above."""
    top, left = cells.top - region.top, cells.left - region.left
    column = cells.part(-top, 0, top)
    others = [*blocks, *(each.region for each in found)]
    stop = max((o.top + o.height - 1 - region.top for o in others if o.meets(column)), default=-1)
    beside = region.part(top, max(left - 1, 0), cells.height, 1)
    reach = left if any(each.meets(beside) for each in others) else left - 1
    captions = _captions(region, top, range(max(reach, 0), left + cells.width), stop)
    for table in bare_tables(cells)[:1]:
        yield replace(_bare(table, 1, 1), captions=captions)


def _captions_within(region: Region, frame: Headings, left: int, reach: int) -> tuple[str, ...]:
    """The text left of the first origin, and any that stands alone between it and the headings."""
    top = frame.side.places[0]
    lines = [[region[top, at] for at in range(reach, left)]] if left == frame.column else []
    for row in range(top - 1, frame.row if frame.after is None else frame.after, -1):
        values = [region[row, at] for at in range(reach, frame.heading.places[-1] + 1)]
        if sum(value is not None for value in values) == 1:
            lines.append([value for value in values if not is_premium(value)])
    return tuple(filter(None, (" ".join(str(v) for v in line if is_text(v)) for line in lines)))


def _captions(
    region: Region, row: int, columns: range, stop: int, frame: Headings | None = None
) -> tuple[str, ...]:
    """The text above a row, nearest first, as far up as the row after ``stop``."""
    captions = []
    for at in range(row - 1, max(stop, row - 2 - _CAPTION_ROWS), -1):
        values = [(column, region[at, column]) for column in columns]
        if frame and at == frame.row:  # the corner, but no heading of another column
            values = [(column, value) for column, value in values if column == frame.column]
        elif sum(isinstance(value, float) for _, value in values) > 2 and frame:
            if stop >= 0:
                break  # the totals or factors under the table above
            continue
        elif frame:  # the first line of a heading such as "Earned premium"
            values = [
                (c, v)
                for c, v in values
                if not (frame.column < c < frame.heading.places[0] and is_premium(v))
            ]
        if at == stop + 1 > 0 and at < row - 2 and not any(region[at + 1, c] for c in columns):
            break  # it hangs beneath the table above, as a figure's caption does
        words = " ".join(v for _, v in values if isinstance(v, str) and as_number(v) is None)
        captions += [words] if words else []
    # A title such as "Loss ratios and reserves" says less than a caption that names the amounts.
    telling = [at for at, each in enumerate(captions) if kind_of([each]) in ("paid", "incurred")]
    return tuple(captions[: telling[0] + 2] if telling else captions)


def _beside(region: Region, frame: Headings, others: Sequence[Headings]) -> dict[str, Region]:
    """The headed columns of figures in the same rows, up to the next table."""
    last, top = frame.heading.places[-1], frame.side.places[0]
    end = min([last + 1 + _BESIDE_COLUMNS, *(each.column for each in others if each.column > last)])
    found = {}
    for column in range(frame.column + 1, end):
        if any(
            each.heading.places[0] <= column <= each.heading.places[-1] for each in (frame, *others)
        ):
            continue
        heads = [region[row, column] for row in (frame.row - 1, frame.row)]
        heading = " ".join(shown(each) for each in heads if isinstance(each, str))
        line = region.part(top, column, frame.side.places[-1] - top + 1, 1)
        if heading and any(is_number(value) for value in line.column(0)):
            found[heading] = line
    return found


def _holds_ratios(table: HeadedCells) -> bool:
    """Link ratios are fractions that start above 1 and settle near it."""
    numbers = table.rough_numbers()
    numbers = numbers[np.isfinite(numbers) & (numbers != 0)]
    if len(numbers) < 3 or (numbers == numbers.round()).mean() > 0.8:
        return False
    low, middle = np.percentile(numbers, [15, 35])
    # Amounts in millions may be of that size too, but they rise along the rows.
    return bool(low > 0.9 and middle < 1.2) and not only_rise(table.rough_numbers())
