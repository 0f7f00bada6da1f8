"""Reasons to doubt that two records are the same business at an earlier and a later date."""

import math
from collections.abc import Iterator, Mapping
from statistics import median

from reservar_xl.core.arrays import TOTAL
from reservar_xl.core.calendar.labels import marks
from reservar_xl.core.errors import listing
from reservar_xl.study.change.record import Segment

# Ultimates this many times larger or smaller suggest other units, and other business.
OTHER_UNITS = 8.0
OTHER_BOOK = 1.25
# The share by which a paid amount must move to count as having moved.
MOVED = 1e-9


def doubts(old: Mapping[str, Segment], new: Mapping[str, Segment]) -> tuple[str, ...]:
    """Warnings, by segment if there are several. Names and origins are spelled alike."""
    shared = [name for name in new if name in old]
    if not shared:
        return (
            f"No segment is in both: the old results have {listing(old)}, and the new "
            f"{listing(new)}. Are they of different books? If not, name the segments alike.",
        )
    several = max(len(old), len(new)) > 1
    return tuple(
        f"{name}: {doubt}" if several else doubt
        for name in shared
        for doubt in _of_segment(old[name], new[name])
    )


def _of_segment(old: Segment, new: Segment) -> Iterator[str]:
    shared = [origin for origin in new if origin in old and origin != TOTAL]
    if not shared:
        yield "No origin is in both. Are the results of different books, or of other periods?"
        return
    paid = [(old[origin]["paid"], new[origin]["paid"]) for origin in shared]
    known = not any(math.isnan(was + now) for was, now in paid)
    if not known:
        yield (
            "One of the two results has no paid to date, so the movement is not split into "
            "payments and the change in ultimate. Add the paid amounts to each study's Data table."
        )
    sizes = [
        [each[origin]["mean"] + (each[origin]["paid"] if known else 0) for each in (old, new)]
        for origin in shared
    ]
    ratios = [now / was for was, now in sizes if was > 0 and now > 0] or [1.0]
    fell = sum(now < was - MOVED * abs(was) for was, now in paid)
    rose = sum(now > was + MOVED * abs(was) for was, now in paid)
    if not 1 / OTHER_UNITS < median(ratios) < OTHER_UNITS:
        yield (
            f"The new amounts are about {median(ratios):,.4g} times the old. Are they in other "
            "units or another currency, or of different books?"
        )
    elif known and median(abs(math.log(each)) for each in ratios) > math.log(OTHER_BOOK):
        yield (
            f"Half the ultimates or more moved by a factor above {OTHER_BOOK:g}. Are the results "
            "of different books, or in another currency?"
        )
    elif min(fell, rose) > len(shared) / 4:
        yield (
            f"Paid to date fell in {fell} of {len(shared)} origins and rose in {rose}. Unless "
            "recoveries explain it, are the results of different books?"
        )
    elif (dates := _dates(old, new)) and dates[0] > dates[1]:
        yield (
            f"The old results are valued in {dates[0]}, and the new in {dates[1]}. Are the two "
            "swapped?"
        )
    elif fell > rose or (list(old)[-2] not in new and list(new)[-2] in old):
        yield (
            "The new results look earlier than the old: they have less paid, or lack the latest "
            "origin. Are the two swapped?"
        )
    yield from _of_labels(old, new, moved=bool(fell or rose))
    for origin in shared:
        if "unexpired" not in old[origin] and abs(left := new[origin].get("unexpired", 0)) > 0:
            yield (
                f"The new reserve of origin {origin} leaves out {left:,.0f} on exposure that is "
                "not yet earned. The old reserve came from an earlier version of ReserVar and "
                "included it, so the change in ultimate is too low by about that much. Run the "
                "old study again to compare."
            )


def _dates(*segments: Segment) -> list[str]:
    """Each record's valuation month, as 2025-06, if all of them give one."""
    months = [each[TOTAL].get("valuation", math.nan) for each in segments]
    if any(map(math.isnan, months)):
        return []
    return [f"{month // 100:.0f}-{month % 100:02.0f}" for month in months]


def _of_labels(old: Segment, new: Segment, moved: bool) -> Iterator[str]:
    gone = [origin for origin in old if origin not in new]
    prior = [each for each in new if any(mark.style == "prior" for mark in marks(str(each)))]
    if gone and prior:
        yield (
            f"If {listing(gone)} moved into '{prior[0]}', the movements of that row include "
            "the transfer. Keep the same origins apart in both studies."
        )
    if moved and list(old) == list(new) == [*range(1, len(new)), TOTAL]:
        yield (
            "The origins are only numbered, and are matched by number. If the triangle has "
            "moved on a period, label them with their years."
        )
