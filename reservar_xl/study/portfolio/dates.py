"""Whether the segments of a portfolio are valued at one date."""

from collections.abc import Sequence

from reservar_xl.core.errors import listing
from reservar_xl.core.triangle import Triangle
from reservar_xl.study.portfolio.definition import Segment


def date_doubts(segments: Sequence[Segment]) -> list[str]:
    """A warning if the segments' first triangles end in different months."""
    ends: dict[int, list[str]] = {}
    for segment in segments:
        contents = (entry.content for entry in segment.study.data)
        triangle = next((each for each in contents if isinstance(each, Triangle)), None)
        if triangle is not None and triangle.calendar.dated:
            ends.setdefault(round(triangle.calendar.valuation) - 1, []).append(segment.name)
    if len(ends) < 2:
        return []
    dates = "; ".join(
        f"{listing(names)} to {month // 12}-{month % 12 + 1:02}" for month, names in ends.items()
    )
    return [
        f"By their headings, the triangles run to different months: {dates}. The company's "
        "figures add them as if they were valued at one date. Check each one's latest diagonal."
    ]
