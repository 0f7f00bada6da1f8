"""Figures by origin that stand under a heading: premiums, and amounts to date."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import count, islice, takewhile

import numpy as np

from reservar_xl.core.triangle import KINDS
from reservar_xl.reading.convert.amounts import as_number, is_number, is_text
from reservar_xl.reading.convert.origin_labels import is_origin
from reservar_xl.reading.detect.captions import is_premium, meaning, says, says_cumulative
from reservar_xl.reading.region import Region
from reservar_xl.reading.vocabulary import plain
from reservar_xl.reading.weighing.candidate import COLUMN, Candidate

# A units line, a blank row and a row of headings may come between a caption and its figures.
_ROWS_BELOW = 5
_FEWEST = 2
# No heading is looked for among the rows of a table as long as this.
_LONG_LIST = 1000


@dataclass(frozen=True, eq=False)
class FigureLine:
    """A line of figures by origin, down a sheet or along it."""

    heading: str
    cells: Region

    def __str__(self) -> str:
        return str(self.cells)


def premium_columns(sheet: Region, taken: Sequence[Region] = ()) -> list[FigureLine]:
    """Each line of figures whose heading, caption or else sheet speaks of premium."""
    found = _columns(sheet, is_premium, taken)
    if not found and is_premium(sheet.sheet):
        corners = ((row, column) for row, column, value in sheet.filled() if is_origin(value))
        lines = (each for row, at in islice(corners, 1) for each in _beneath(sheet, row - 1, at))
        return [FigureLine(sheet.sheet, each) for each in lines]
    return found


def line_columns(sheet: Region, line: str) -> list[FigureLine]:
    """The column headed with a line's name, in a table or on a sheet that is one of premiums."""

    def is_under_premium(cells: Region) -> bool:
        above = sheet.part(max(cells.top - 4, 0), 0, min(cells.top, 4), cells.left + cells.width)
        return is_premium(sheet.sheet) or any(is_premium(value) for *_, value in above.filled())

    found = _columns(sheet, lambda heading: plain(heading) == plain(line), [sheet])
    return [each for each in found if is_under_premium(each.cells)]


def to_date_columns(sheet: Region, kind: str, taken: Sequence[Region]) -> list[FigureLine]:
    """Each line of paid amounts, or of case reserves, outside the triangles."""
    found = _columns(sheet, lambda heading: _to_date(heading) == kind, taken)
    return [each for each in found if not any(each.cells.meets(cells) for cells in taken)]


def _to_date(heading: str) -> str | None:
    looks_ahead = says(heading, "ultimate", "working", "loss_ratio") or "%" in heading
    return None if looks_ahead or says_cumulative([heading]) is False else meaning(heading)


def _columns(
    sheet: Region, wanted: Callable[[str], bool], taken: Sequence[Region]
) -> list[FigureLine]:
    lists = [cells for cells in taken if cells.height > _LONG_LIST]

    def headings() -> list[tuple[int, int, str]]:
        return [
            (row, column, _heading(sheet, row, column))
            for row, column, value in sheet.filled()
            if isinstance(value, str)
            if not any(cells.holds(sheet.cell(row - 1, column)) for cells in lists)
        ]

    columns: dict[str, FigureLine] = {}
    for row, column, heading in sheet.once(("headings", *map(str, lists)), headings):
        if wanted(heading):
            for cells in (*_beneath(sheet, row, column), *_along(sheet, row, column)):
                columns[str(cells)] = FigureLine(heading, cells)
    return list(columns.values())


def _heading(sheet: Region, row: int, column: int) -> str:
    """A cell's text, with that beneath it where a heading takes two rows."""
    below = sheet[row + 1, column]
    two_rows = (
        is_text(below)
        and is_number(sheet[row + 2, column])
        and not is_origin(sheet[row + 2, column])
    )
    return f"{sheet[row, column]} {below}" if two_rows else str(sheet[row, column])


def _beneath(sheet: Region, row: int, column: int) -> Iterator[Region]:
    """The column under a heading, or the two-column table under a caption."""
    for top in range(row + 1, row + 1 + _ROWS_BELOW):
        labels = next((at for at in range(column, -1, -1) if _starts(sheet, top, at)), None)
        if labels is None:
            continue
        height = len([*takewhile(is_origin, (sheet[at, labels] for at in count(top)))])
        figures = max(column, labels + 1)
        is_wider = labels == column and sheet[top, figures + 1] is not None
        if is_number(sheet[top, figures]) and not is_wider:
            left = labels if figures == labels + 1 else figures
            yield sheet.part(top, left, height, figures - left + 1)
        return


def _along(sheet: Region, row: int, column: int) -> Iterator[Region]:
    """The row beside a label, under a row of origins."""
    for above in range(row - 1, max(row - 1 - _ROWS_BELOW, -1), -1):
        width = len([*takewhile(is_origin, (sheet[above, at] for at in count(column + 1)))])
        if width > _FEWEST and all(is_number(sheet[row, column + 1 + at]) for at in range(width)):
            top = above if above == row - 1 else row
            yield sheet.part(top, column + 1, row - top + 1, width)
            return


def _starts(sheet: Region, row: int, column: int) -> bool:
    """Whether origins start here. Amounts such as 2045 and 1987 do not count on evenly."""
    values = [sheet[row + at, column] for at in range(_FEWEST)]
    numbers = [value for value in values if isinstance(value, float) and value < 2200]
    return all(map(is_origin, values)) and (len(numbers) < 2 or abs(numbers[0] - numbers[1]) < 5)


def diagonal_clues(candidates: Sequence[Candidate], sheets: Sequence[Region]) -> None:
    """A latest diagonal that stands again under a heading is what that heading says."""
    starts: dict[int, list[tuple[Candidate, list[float]]]] = {}
    for each in candidates:
        if each.amounts is None or each.found.keys or each.amounts.shape[0] < 3:
            continue
        for triangle in dict.fromkeys(filter(None, (each.shown, each.amounts))):
            latest = triangle.latest.tolist()
            for figures in (latest, latest[::-1]) if len(set(latest)) > 2 else ():
                starts.setdefault(round(figures[0]), []).append((each, figures))
    for sheet in sheets if starts else ():
        for row, column, value in sheet.filled():
            if not (isinstance(value, float) and np.isfinite(value)):
                continue
            for each, figures in starts.get(round(value), ()):
                if not each.found.region.holds(sheet.cell(row, column)):
                    _diagonal_clue(each, figures, sheet, row, column)


def _diagonal_clue(
    each: Candidate, figures: Sequence[float], sheet: Region, row: int, column: int
) -> None:
    slack = min(0.5, 1e-3 * max(map(abs, figures)))
    for down, across in ((1, 0), (0, 1)):
        line = [sheet[row + at * down, column + at * across] for at in range(len(figures))]
        if not all(
            abs((as_number(v) or 0) - f) <= slack for v, f in zip(line, figures, strict=True)
        ):
            continue
        before = [sheet[row - at * down, column - at * across] for at in (3, 2, 1)]
        texts = [str(value) for value in before if is_text(value)][-2:]
        for heading in (*texts[-1:], " ".join(texts)):
            if (kind := _to_date(heading)) in (*KINDS, "case", "count"):
                at = sheet.cell(row, column)
                each.add(str(kind), COLUMN, f"its latest diagonal equals '{heading[:60]}' at {at}")
                return
