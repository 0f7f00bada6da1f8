"""Fit a sheet to printed pages, which break between its sections."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from itertools import accumulate, pairwise

from reservar_xl.report.document.sheets import DEFAULT_HEIGHT, Area, Page, points

# Printable points across and down that both A4 and Letter paper offer.
PORTRAIT = (520, 690)
LANDSCAPE = (720, 495)
SMALLEST_SCALE = 0.6


def paged(
    rows: int,
    widths: Sequence[float],
    heights: Mapping[int, float],
    sections: Sequence[int],
    frozen: tuple[int, int],
) -> Page:
    """The set-up that prints so many ``rows``. ``sections`` are those at which a page may start.

    >>> paged(70, [20, 20], {}, [2, 20, 40, 60], (0, 0)).breaks
    (40,)
    """
    tall = sorted(heights)
    extra = [0.0, *accumulate(heights[row] - DEFAULT_HEIGHT for row in tall)]

    def height(start: int, end: int) -> float:
        more = extra[bisect_left(tall, end)] - extra[bisect_left(tall, start)]
        return (end - start) * DEFAULT_HEIGHT + more

    width = sum(map(points, widths))
    landscape = width * SMALLEST_SCALE > PORTRAIT[0]
    across, down = LANDSCAPE if landscape else PORTRAIT
    # Only a sheet that repeats its labels can be read across several pages.
    pages_wide = max(1, round(width * SMALLEST_SCALE / across)) if frozen[1] else 1
    room = down * max(1, width / pages_wide / across) - height(0, frozen[0])
    breaks: list[int] = []
    top = frozen[0]
    for start, end in pairwise([*(at for at in sections if at < rows), rows]):
        if start > sections[0] and height(top, end) > room:
            breaks.append(top := start)
    return Page(
        landscape,
        pages_wide,
        Area(0, 0, rows, len(widths)),
        range(frozen[0]),
        range(frozen[1]),
        tuple(breaks),
    )
