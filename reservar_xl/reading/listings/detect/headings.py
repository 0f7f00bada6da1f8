"""Finding the rows of headings in a sheet, and how far the table under each one runs."""

from collections.abc import Iterator, Sequence
from itertools import groupby, islice, pairwise

from reservar_xl.core.calendar.labels import marks
from reservar_xl.core.errors import InputError
from reservar_xl.reading.convert.amounts import is_number, is_text
from reservar_xl.reading.listings.columns.headings import says
from reservar_xl.reading.listings.dating import dates
from reservar_xl.reading.region import Region, Value

_FIRST_ROWS = 60
_AFTER_A_GAP = 4
_CAPTION_ROWS = 6


def headed_parts(region: Region, covered: Sequence[Region]) -> Iterator[Region]:
    """Each rectangle that may be a table by rows. The caller adds to ``covered`` as it goes."""
    filled = region.filled_rows()
    after_gap = (at + 1 for at, (a, b) in enumerate(pairwise(filled)) if b > a + 1)
    starts = {at + step for at in after_gap for step in range(_AFTER_A_GAP)}
    for at in sorted(starts | set(range(_FIRST_ROWS))):
        if at >= len(filled) - 1:
            return
        row, below = filled[at], filled[at + 1 : at + 9]
        for left, width in _spans(region, row, below):
            cells = region.part(row, left, width=width)
            if not any(_overlap(cells.part(height=1), each) for each in covered):
                yield cells.part(height=_height(cells, captions_above(region, cells)))


def captions_above(region: Region, cells: Region) -> tuple[str, ...]:
    """The lines of text over a table, the nearest first."""
    top, left = cells.top - region.top, cells.left - region.left
    found = []
    for row in range(top - 1, max(-1, top - 1 - _CAPTION_ROWS), -1):
        values = region.row(row)[max(left - 2, 0) : left + cells.width]
        if sum(is_number(each) for each in values) > 1:
            break
        found.append(" ".join(str(each) for each in values if is_text(each)))
    return tuple(filter(None, found))


def check_width(region: Region, cells: Region) -> None:
    """In a CSV file, an entry past the last heading shows that a separator split some cell."""
    end = cells.left - region.left + cells.width
    if region.decimal is None or any(region.row(cells.top - region.top)[end:]):
        return
    for row, column, _ in islice(
        region.part(cells.top - region.top, end, cells.height, 1).filled(), 1
    ):
        raise too_wide(cells, row, cells.width + column)


def too_wide(cells: Region, row: int, column: int) -> InputError:
    return InputError(
        "This row has more entries than there are headings, so its amounts may be out of place. "
        "Put quotation marks around any entry that holds the separator, or head the column.",
        cells.cell(row, column),
    )


def _overlap(one: Region, other: Region) -> bool:
    return (
        -one.height < one.top - other.top < other.height
        and -one.width < one.left - other.left < other.width
    )


def _is_heading(value: Value) -> bool:
    return is_text(value) and not marks(value) and not dates.readings(value)


def _spans(region: Region, row: int, below: Sequence[int]) -> Iterator[tuple[int, int]]:
    """The first column and the width of each run of headings, then of two runs with one gap."""
    values = region.row(row)
    if sum(isinstance(each, str) for each in values) < 2:
        return

    def is_taken(at: int) -> bool:
        between = 0 < at < len(values) - 1 and None not in (values[at - 1], values[at + 1])
        return values[at] is not None or (between and region[below[0], at] is not None)

    runs = [list(run) for taken, run in groupby(range(len(values)), is_taken) if taken]
    for run in [*runs, *([*a, *b] for a, b in pairwise(runs) if b[0] == a[-1] + 2)]:
        headings = [values[at] for at in run if values[at] is not None]
        odd = sum(not _is_heading(each) for each in headings)
        if odd > (len(headings) > 3) or len(headings) < 2:
            continue
        entries = (region[each, at] for each in below for at in run)
        if any(marks(each) or dates.readings(each, serials=True) for each in entries):
            yield run[0], run[-1] - run[0] + 1


def _height(cells: Region, captions: Sequence[str]) -> int:
    """A table goes on past blank rows and repeats of its headings, up to another table."""
    filled, headings = cells.filled_rows(), cells.row(0)
    for at, (last, row) in enumerate(pairwise(filled)):
        if row == last + 1 or at == 0:
            continue
        caption = ""
        for each in filled[at + 1 : at + 1 + _AFTER_A_GAP]:
            values = cells.row(each)
            entries = [value for value in values if value is not None]
            if values == headings:
                is_paged = says(caption, "page") or any(map(str.isdigit, caption))
                if caption and caption not in captions and not is_paged:
                    return last + 1
                break
            if len(entries) == 1 and is_text(entries[0]):
                caption = str(entries[0])
            elif _heads_a_triangle(entries):
                return last + 1
            elif all(map(_is_heading, entries)):
                below = [cells.row(r) for r in filled[at + 2 : at + 8] if r > each]
                goes_on = any(_are_alike(cells.row(filled[1]), line) for line in below)
                if not goes_on or len(entries) >= 0.8 * cells.width:
                    return last + 1
                break
            else:
                break
    return filled[-1] + 1


def _are_alike(one: Sequence[Value], other: Sequence[Value]) -> bool:
    """Whether two rows have their words in the same columns, and their figures."""
    both = [pair for pair in zip(one, other, strict=True) if None not in pair]
    return len(both) > 2 and all(_is_heading(a) == _is_heading(b) for a, b in both)


def _heads_a_triangle(entries: Sequence[Value]) -> bool:
    run = [marks(each) for each in entries[1:]]
    if len(run) < 2 or not all(run) or not (_is_heading(entries[0]) or len(run) > 3):
        return False
    steps = {b[0].at - a[0].at for a, b in pairwise(run)}
    return steps in ({1}, {3}, {6}, {12}) and len({each[0].style for each in run}) == 1
