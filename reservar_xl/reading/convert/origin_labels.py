"""Telling which cells are origins, and matching origins that are spelled differently."""

import re
from collections.abc import Sequence

from reservar_xl.core.arrays import Label, label, positions
from reservar_xl.core.calendar import words
from reservar_xl.core.calendar.labels import folded, marks
from reservar_xl.core.calendar.origins import read_origins
from reservar_xl.reading.region import Value


def is_origin(value: Value) -> bool:
    """Whether a cell reads as a period of time, or as the row of prior years."""
    return any(mark.style != "number" or mark.hint == "origin" for mark in marks(value))


def within_year(value: Value) -> int:
    """The number of a quarter or month that comes without its year, or 0."""
    if isinstance(value, str):
        text = folded(value).rstrip(".")
        part = re.fullmatch(rf"(?:{words.PART})[ .]*(\d)", text)
        if number := int(part[1]) if part else words.month_number(text):
            return number
    found = [mark.at for mark in marks(value) if mark.style == "number" and not mark.hint]
    return int(found[0]) if found and found[0] in range(1, 13) else 0


def match_origins(wanted: Sequence[Label], given: Sequence[object], what: str) -> list[int]:
    """Where each wanted origin stands among the given ones, however each spells its period.

    >>> match_origins([2019, 2020], ["AY 2020", "AY 2019"], "the premium")
    [1, 0]
    """
    return positions(wanted, respelled(wanted, given), what)


def respelled(wanted: Sequence[Label], given: Sequence[object]) -> list[Label]:
    """The given labels, each as ``wanted`` spells it where that has the same period."""
    exact = {str(origin) for origin in wanted}
    by_period = {key: origin for origin in wanted for key in _periods(origin)[:1]}
    years = {int(key[1] // 12): origin for key, origin in by_period.items() if key[0] != "number"}
    annual = years if len(years) == len(by_period) - (("prior", -1) in by_period) else {}

    labels = [label(origin) for origin in given]
    by_span = dict(zip(_spans(wanted), wanted, strict=True))
    spans = dict(zip(labels, _spans(labels), strict=True))

    def spelled(origin: Label) -> Label:
        if str(origin) not in exact and spans[origin] and spans[origin] in by_span:
            return by_span[spans[origin]]
        keys = [] if str(origin) in exact else _periods(origin)
        same = [by_period[key] for key in keys if key in by_period]
        same += [
            annual[int(at // 12)] for style, at in keys if style == "year" and at // 12 in annual
        ]
        return same[0] if same else origin

    return [spelled(origin) for origin in labels]


def _spans(origins: Sequence[Label]) -> list[tuple[float, int] | None]:
    """Each origin's first month and length, by all the labels together; None if it has none."""
    dated = [each for each in origins if any(mark.in_time for mark in marks(str(each)))]
    found = read_origins(dated)
    if not found.months:
        return [None] * len(origins)
    spans = zip(dated, (found.first + found.positions * found.months).tolist(), strict=True)
    starts = {origin: (start, found.months) for origin, start in spans}
    return [starts.get(origin) for origin in origins]


def _periods(origin: Label) -> list[tuple[str, float]]:
    return [(mark.style, mark.at) for mark in marks(str(origin))]
