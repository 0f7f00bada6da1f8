"""Finding tables that have headings both along the top and down the side."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice, pairwise

from reservar_xl.core.calendar.labels import marks
from reservar_xl.core.cell import Cell
from reservar_xl.core.errors import InputError
from reservar_xl.core.options import shown
from reservar_xl.reading.convert.amounts import as_number, is_number, is_text, not_a_number
from reservar_xl.reading.detect.axis import HeadingAxis, run_from, with_years
from reservar_xl.reading.detect.captions import is_not_triangle_data, is_total
from reservar_xl.reading.detect.table import HeadedCells, refuse_oversized
from reservar_xl.reading.region import UNCALCULATED, Region, Value
from reservar_xl.reading.vocabulary import plain

# How far the first origin may stand from the headings, and the origins from the first age.
_REACH = 6
_MOST_LINES = 5000
# Headings below this are years or ages, which count on evenly; 202401 does not.
_LARGEST_COUNTED = 10_000


@dataclass(frozen=True)
class Headings:
    """Where a table's headings are: the row and column that hold them, and their runs.

    A block stacked under another's headings comes ``after`` the last row of that one.
    """

    row: int
    column: int
    heading: HeadingAxis
    side: HeadingAxis
    after: int | None = None

    def covers(self, row: int, column: int) -> bool:
        inside = self.column <= column <= self.heading.places[-1]
        return inside and self.row <= row <= self.side.places[-1]


def frames(region: Region, taken: Sequence[Region] = ()) -> list[Headings]:
    """Every labelled table, from the top down, outside the cells that are ``taken``."""
    found: list[Headings] = []
    for row in region.filled_rows():
        if any(each.holds(region.cell(row)) and each.width >= region.width for each in taken):
            continue
        busy = [frame for frame in found if frame.side.places[-1] >= row]
        values = region.row(row)
        for each in busy:
            start, end = max(each.column, 0), each.heading.places[-1] + 1
            values[start:end] = [None] * len(values[start:end])
        if values.count(None) == len(values):
            continue
        cells = [(at, value) for at, value in enumerate(values) if value is not None]
        cells = [c for c in cells if not any(t.holds(region.cell(row, c[0])) for t in taken)]
        edge = -1
        for run in _headings(cells):
            heading = _without_corner(region, row, run)
            neighbour = found[-1] if found and found[-1].row == row else None
            frame = _with_side(region, row, heading, neighbour, edge)
            if frame and _numbers_the_dates(region, frame):
                continue
            found += [frame] if frame else []
            # The figures under another run of headings are not this one's origins.
            edge = heading.places[-1] if frame or len(heading) > 3 else edge
        for frame in [each for each in found if each.row == row]:
            found += _stacked(region, frame)
    return found


def _numbers_the_dates(region: Region, frame: Headings) -> bool:
    """Whether the headings only number the columns, above the valuation dates that head them."""
    places, last = frame.heading.places, frame.side.places[-1]
    if frame.heading.in_time or frame.side.places[0] == frame.row + 1:
        return False
    dates = [marks(region[frame.row + 1, at]) for at in places]
    starts, ends = (bool(as_number(region[last, at])) for at in (places[0], places[-1]))
    return all(any(mark.in_time for mark in each) for each in dates) and ends and not starts


def _stacked(region: Region, frame: Headings) -> Iterator[Headings]:
    """Further blocks under the same headings, in each of which the origins start again."""

    def entries(row: int) -> list[Value]:
        return [region[row, at] for at in frame.heading.places if region[row, at] is not None]

    def widest(side: HeadingAxis) -> int:
        return max(len(entries(row)) for row in side.places)

    while len(frame.side) > 2:
        end = frame.side.places[-1]
        for row in range(end + 1, end + 1 + _REACH):
            label = region[row, frame.column]
            if marks(label) or (len(entries(row)) > 1 and not is_total(label)):
                break
        side = _side(region, row, frame.column) if marks(label) else None
        if not (
            side and len(side) > 2 and side.is_regular and 2 * widest(side) > widest(frame.side)
        ):
            return
        if row == end + 1 and side.dated[0].at != frame.side.dated[0].at:
            return  # an origin out of order, which is a fault
        frame = replace(frame, side=side, after=end)
        yield frame


def _is_subtotal(label: Value) -> bool:
    return is_total(label) or plain(label).endswith(" total")


def _side(region: Region, row: int, column: int) -> HeadingAxis:
    """The run of labels from a cell down, past any subtotals and section titles."""

    def is_aside(at: int) -> bool:
        label = region[at, column]
        is_title = is_text(label) and not marks(label) and not any(region.row(at)[column + 1 :])
        return at > row and (is_title or _is_subtotal(label))

    below = range(row, min(region.height, row + _MOST_LINES))
    cells = [(at, region[at, column]) for at in below if region[at, column] is not None]
    cells = [cell for cell in cells if not (isinstance(cell[1], str) and is_aside(cell[0]))]
    joined = with_years(cells, [region[at, column - 1] for at, _ in cells])
    return max(run_from(joined or cells), run_from(cells), key=len)


def _headings(cells: Sequence[tuple[int, Value]]) -> Iterator[HeadingAxis]:
    start = 0
    while start < len(cells) - 1:
        run = run_from(cells, start) if marks(cells[start][1]) else None
        if run and len(run) > 1 and run.is_regular:
            yield run
            start += len(run)
        else:
            start += 1


def _without_corner(region: Region, row: int, heading: HeadingAxis) -> HeadingAxis:
    """A first heading that stands over a run of periods is the corner, whatever it says."""
    below = [(at, region[at, heading.places[0]]) for at in range(row + 1, row + 5)]
    run = run_from(below) if marks(below[0][1]) and len(heading) > 2 else None
    if run and len(run) > 2 and run.in_time and len(set(run.gaps)) == 1 and run.is_regular:
        return heading.taken(range(1, len(heading)))
    return heading


def _with_side(
    region: Region, row: int, heading: HeadingAxis, neighbour: Headings | None, edge: int
) -> Headings | None:
    """The table under a run of headings, if labels stand to its left and beyond the ``edge``."""
    first = heading.places[0]
    options = []
    for column in range(first - 1, max(edge, first - 1 - _REACH), -1):
        near = [at for at in range(row + 1, row + 1 + _REACH) if marks(region[at, column])]
        if not near:
            continue
        side = _side(region, near[0], column)
        # A row of amounts can hold a short run that reads as years or ages, but has no corner.
        corner = region[row, column]
        if side.reading_of(corner) or (is_number(corner) and len(heading) < 4):
            return None
        if side.is_regular:
            options.append(Headings(row, column, heading, side))
    if not options and neighbour:  # tables side by side may share one column of origins
        options.append(Headings(row, neighbour.column, heading, neighbour.side))
    frame = max(options, key=lambda each: (len(each.side), each.side.in_time), default=None)
    if frame is None or (len(frame.side) == 1 and len(heading) < 3 and not frame.side.in_time):
        return None
    holds_something = any(
        region[at, each] is not None for at in frame.side.places for each in heading.places
    )
    return frame if holds_something else None


def framed_table(region: Region, frame: Headings) -> HeadedCells:
    """The table, once it is sure that no faulty heading has cut it short."""
    corner = region.cell(frame.side.places[0], frame.heading.places[0])
    refuse_oversized(frame.side, frame.heading, corner)
    top = frame.row if frame.after is None else frame.side.places[0]
    down = _Lines(
        frame.side, frame.heading, frame.column, top, lambda a, b: region[a, b], region.cell,
        [each.side.places[0] for each in islice(_stacked(region, frame), 1)],
    )  # fmt: skip
    across = _Lines(
        frame.heading, frame.side, frame.row, frame.column,
        lambda a, b: region[b, a], lambda a, b: region.cell(b, a),
    )  # fmt: skip
    for lines in (down, across):
        lines.check_start()
        lines.check_end()
    _refuse_wrapped(region, frame)
    table = HeadedCells.at(region, frame.side, frame.heading)
    return table.warning(*_cut_by_range(region, frame))


@dataclass(frozen=True)
class _Lines:
    """A table's rows, or its columns. ``get`` takes a line and a place along it."""

    axis: HeadingAxis
    cross: HeadingAxis
    labels_at: int
    starts_after: int
    get: Callable[[int, int], Value]
    cell: Callable[[int, int], Cell]
    next_blocks: Sequence[int] = ()

    def label(self, line: int) -> Value:
        return self.get(line, self.labels_at)

    def count(self, line: int) -> int:
        return sum(bool(as_number(self.get(line, at))) for at in self.cross.places)

    def check_start(self) -> None:
        """A line of amounts just before the first heading has probably lost its own."""
        line = self.axis.places[0] - 1
        if line <= self.starts_after or not self.count(line):
            return
        label, first = self.label(line), self.axis.dated[0]
        if is_not_triangle_data(label) or self._is_headings(line) or self._numbers_columns(line):
            return
        is_first_age = not first.in_time and first.at <= self.axis.step and self.axis.order[0] == 0
        beside_another = self.axis.reading_of(label) is not None and not first.in_time
        if not (is_first_age or beside_another):
            raise self._fault(line)

    def check_end(self) -> None:
        """Likewise a line after the last heading that carries on the triangle's shape."""
        places = self.axis.places
        for line, following in pairwise(places):
            for between in range(line + 1, following):
                labels = self.label(between), self.get(between, self.labels_at - 1)
                is_aside = any(map(_is_subtotal, labels)) or self._holds_links(between, line)
                if self.count(between) and not is_aside:
                    raise self._fault(between)
        line = places[-1] + 1
        label, count = self.label(line), self.count(line)
        if self._holds_links(line, places[-1]):
            return
        if not count or is_total(label) or self._is_headings(line) or line in self.next_blocks:
            return
        last, resumed = self.axis.dated[-1], self.axis.reading_of(self.label(line + 1))
        own = self.axis.reading_of(label)
        starts_again = own is not None and len(self.axis) > 2 and own.at == self.axis.dated[0].at
        carries_on = resumed is not None and 0 < abs(resumed.at - last.at) <= 2 * self.axis.step
        counts = [self.count(each) for each in places[-2:]]
        next_step = counts[0] - 1 == counts[-1] == count + 1
        if starts_again or (is_not_triangle_data(label) and not (carries_on or next_step)):
            return
        # Beside a filled square, a column with a name of its own is no further age.
        is_named = is_text(label) and counts[0] == counts[-1] == len(self.cross) > 2
        shrinking = counts[0] >= counts[-1] > count and not is_named
        growing = counts[0] < counts[-1] < count and not self._is_sum(line)
        if carries_on or shrinking or growing or own is not None or label == UNCALCULATED:
            raise self._fault(line)

    def _is_headings(self, line: int) -> bool:
        cells = [(at, self.get(line, at)) for at in self.cross.places]
        run = run_from(cells) if marks(cells[0][1]) else None
        return bool(run and len(run) >= max(3, len(cells) - 1) and run.is_regular)

    def _numbers_columns(self, line: int) -> bool:
        """Exhibits number their columns (1), (2), (3), which Excel takes for negative amounts."""
        numbers = [as_number(self.get(line, at)) or 0.0 for at in self.cross.places]
        return len(numbers) > 2 and numbers[0] < 0 and all(a - b == 1 for a, b in pairwise(numbers))

    def _holds_links(self, line: int, above: int) -> bool:
        """Whether a line holds the link ratios of the amounts above it, as some exhibits do."""
        links, amounts = (
            [each for at in self.cross.places if (each := as_number(self.get(row, at)))]
            for row in (line, above)
        )
        ratios = [after / before for before, after in pairwise(amounts)]
        pairs = zip(links, ratios, strict=False)
        return len(links) == len(ratios) > 0 and all(abs(a - b) < 0.006 for a, b in pairs)

    def _is_sum(self, line: int) -> bool:
        def number(at: int, place: int) -> float:
            return as_number(self.get(at, place)) or 0.0

        sums = {
            at: sum(map(partial(number, place=at), self.axis.places)) for at in self.cross.places
        }
        return all(abs(number(line, at) - each) <= 1e-3 * abs(each) for at, each in sums.items())

    def _fault(self, line: int) -> InputError:
        label, cell = self.label(line), self.cell(line, self.labels_at)
        if label == UNCALCULATED:
            return not_a_number(label, cell)
        if label is None:
            problem = "These amounts have no heading."
        elif self.axis.reading_of(label):
            problem = f"'{shown(label)}' is repeated or out of order."
        else:
            problem = f"'{shown(label)[:40]}' is not an origin or age."
        return InputError(
            f"{problem} Give {self._expected(line)}, or choose a range that leaves these amounts "
            "out.",
            cell,
        )

    def _expected(self, line: int) -> str:
        """The heading that belongs at a line, going by its neighbours."""
        places, labels = self.axis.places, self.axis.labels
        near = min(range(len(places)), key=lambda at: abs(places[at] - line))
        steps = [b - a for a, b in pairwise(labels) if isinstance(a, int) and isinstance(b, int)]
        if not (steps and isinstance(known := labels[near], int) and known < _LARGEST_COUNTED):
            return f"a heading like '{labels[near]}' in its proper order"
        step = max(steps, key=steps.count)
        return f"it a heading, such as '{known + step * (line - places[near])}'"


def _refuse_wrapped(region: Region, frame: Headings) -> None:
    """An exhibit that is too wide for its page goes on beneath, with the same origins."""
    heading, end = frame.heading, frame.side.places[-1]
    first_origin = region[frame.side.places[0], frame.column]
    for row in range(end + 1, end + 1 + 2 * _REACH):
        mark = heading.reading_of(region[row, heading.places[0]])
        follows = mark is not None and mark.at == heading.dated[-1].at + heading.step
        if follows and region[row + 1, frame.column] == first_origin:
            raise InputError(
                "The triangle goes on here, in a second block. Move this block to the right of "
                "the first, or choose a range that leaves it out.",
                region.cell(row, heading.places[0]),
            )


def _cut_by_range(region: Region, frame: Headings) -> Iterator[str]:
    """Warnings if the triangle goes on outside the range, as after a new year was added."""
    sheet = region.part(-region.top, -region.left, 2**20, 2**14)
    row, column = frame.side.places[-1] + 1, frame.heading.places[-1] + 1
    for axis, at, outside in (
        (frame.side, (row, frame.column), row >= region.height),
        (frame.heading, (frame.row, column), column >= region.width),
    ):
        mark = axis.reading_of(sheet[region.top + at[0], region.left + at[1]])
        if outside and mark and 0 < abs(mark.at - axis.dated[-1].at) <= axis.step:
            yield (
                f"The triangle seems to go on at {region.cell(*at)}, just outside {region}. "
                "Widen the range if that belongs to it."
            )
