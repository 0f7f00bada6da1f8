"""Whether the segments of a portfolio are valued at one date."""

from collections.abc import Sequence

from reservar_xl.core.errors import listing
from reservar_xl.core.triangle import Triangle
from reservar_xl.reading.labels import marks
from reservar_xl.study.portfolio import Segment
from reservar_xl.study.valuing import months_per_period


def date_doubts(segments: Sequence[Segment]) -> list[str]:
    """A warning if the segments' first triangles end in different months."""
    ends: dict[int, list[str]] = {}
    for segment in segments:
        contents = (entry.content for entry in segment.study.data)
        triangle = next((each for each in contents if isinstance(each, Triangle)), None)
        if triangle is not None and (month := _last_month(triangle)) is not None:
            ends.setdefault(month, []).append(segment.name)
    if len(ends) < 2:
        return []
    dates = "; ".join(
        f"{listing(names)} to {month // 12}-{month % 12 + 1:02}" for month, names in ends.items()
    )
    return [
        f"By their headings, the triangles run to different months: {dates}. The company's "
        "figures add them as if they were valued at one date. Check each one's latest diagonal."
    ]


def _last_month(triangle: Triangle) -> int | None:
    """The last month with data, counted from year 0, if the headings tell.

    >>> divmod(_last_month(Triangle([[1, 2], [1, None]], [2024, 2025], [9, 21])), 12)
    (2025, 8)
    """
    periods = [mark for mark in marks(str(triangle.origins[-1])) if mark.in_time and mark.months]
    months = months_per_period(triangle)
    if len(periods) != 1 or months is None:
        return None
    ages, latest = triangle.ages, int(triangle.latest_index[-1])
    in_months = len(ages) > 1 and ages[0] > 0 and ages[-1] - ages[-2] == months
    return int(periods[0].at + (ages[latest] if in_months else (latest + 1) * months)) - 1
