"""Numbers held as text, such as ``$ (1,234)`` or ``1.234,56``, and which mark is the decimal."""

import math
import re
import statistics
from collections.abc import Iterable
from functools import lru_cache
from typing import Literal

from reservar_xl.core.cell import Cell
from reservar_xl.core.errors import Answer, InputError, Question
from reservar_xl.core.options import words

DecimalMark = Literal["point", "comma"]
MARKS = words(DecimalMark)

_CURRENCY = (
    r"(?:[A-Z]{0,2}[$£€¥₹₩₪₺₽₫฿]|R|kr\.?|Fr\.?|Rs\.?|zł|Kč|Ft|"
    r"USD|EUR|GBP|CHF|JPY|CAD|AUD|NZD|SEK|NOK|DKK|ZAR|INR|CNY|PLN|BRL|MXN|SGD|HKD)"
)
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u202a\u202c\u2060\ufeff"))
_DASHES = dict.fromkeys(map(ord, "\u2212\u2012\u2013\u2014"), "-")
_DRESSED = re.compile(r"([-+(]?) ?([\d.,][\d.,' ]*?)([eE][-+]?\d{1,3})? ?(%?) ?([-)]?)", re.ASCII)
_PLAIN = re.compile(r"-?\d{1,15}(\.\d\d?)?", re.ASCII)
_SIGNS = {("", ""): 1, ("+", ""): 1, ("-", ""): -1, ("", "-"): -1, ("(", ")"): -1}
_LONGEST = 60
_NEAR = 20


def bare(text: str) -> str:
    """Text without its currency, invisible characters and unusual spaces and dashes."""
    text = " ".join(text.translate(_INVISIBLE | _DASHES).replace("\u2019", "'").split())
    text = re.sub(rf"^([-+(]? ?){_CURRENCY} ?", r"\1", text.removeprefix("'"))
    return re.sub(rf" ?{_CURRENCY}( ?[-)]?)$", r"\1", text)


def is_dash(value: object) -> bool:
    """What accounting formats show for zero, and people type for nothing."""
    return isinstance(value, str) and bare(value) in ("-", "--", "---")


@lru_cache(maxsize=4096)
def readings(text: str) -> dict[str, float]:
    """The number that the text is under each decimal mark that it allows.

    >>> readings("$(1,234.50)"), readings("1.234"), readings("12 mo")
    ({'point': -1234.5}, {'point': 1.234, 'comma': 1234.0}, {})
    """
    if _PLAIN.fullmatch(text):  # most are, and a listing has millions
        return dict.fromkeys(MARKS[: 1 if "." in text else 2], float(text))
    match = _DRESSED.fullmatch(bare(text)) if len(text) <= _LONGEST else None
    if not match or (match[1], match[5]) not in _SIGNS:
        return {}
    found = {}
    for mark, (point, group) in zip(MARKS, ((".", ","), (",", ".")), strict=True):
        whole, _, fraction = match[2].partition(point)
        grouped = rf"\d*|[1-9]\d{{0,2}}(?:([{group}' ])(?:\d{{2,3}}\1)*\d{{3}})"
        if re.fullmatch(grouped, whole) and re.fullmatch(r"\d*", fraction) and whole + fraction:
            digits = re.sub(r"\D", "", whole)
            number = float(f"{digits}.{fraction}{match[3] or ''}") / (100 if match[4] else 1)
            if math.isfinite(number):
                found[mark] = _SIGNS[match[1], match[5]] * number
    return found


def decimal_mark(cells: Iterable[tuple[object, Cell]], suggested: str | None, strict: bool) -> str:
    """The one decimal mark that suits all these cells. ``1,234`` alone could have either.

    ``suggested`` comes from the file's format. Unless ``strict``, a lone ``1.050`` is a decimal.
    """
    decisive: dict[str, tuple[object, Cell]] = {}
    unsure: list[tuple[str, Cell]] = []
    others: list[float] = []
    for value, cell in cells:
        found = readings(value) if isinstance(value, str) else {}
        if isinstance(value, float) and value:
            others.append(abs(value))
        elif len(found) == 1:
            decisive.setdefault(next(iter(found)), (value, cell))
        elif found and found["point"] != found["comma"]:
            unsure.append((str(value), cell))
        elif found and found["point"]:
            others.append(abs(found["point"]))
    if len(decisive) == 2:
        (first, _), (second, cell) = decisive.values()
        raise InputError(
            f"'{second}' and '{first}' use different decimal marks. Write them alike.", cell
        )
    if decisive or not unsure:
        return next(iter(decisive), "point")

    text, cell = unsure[0]
    as_decimal, as_group = MARKS if "." in text else MARKS[::-1]
    if all(("." in each) == ("." in text) for each, _ in unsure):
        # Three decimals in every large number and none in any small one is no coincidence.
        small_and_whole = all(each < 1000 and each.is_integer() for each in others)
        if len(unsure) > 2 and others and small_and_whole and suggested != as_decimal:
            return as_group
        size = statistics.median(abs(readings(each)[as_decimal]) for each, _ in unsure)
        for mark, scale in ((as_decimal, 1), (as_group, 1000)):
            if (
                len(others) > len(unsure)
                and 1 / _NEAR < statistics.median(others) / (size * scale) < _NEAR
            ):
                return mark
        if suggested == "point" or (suggested is None and (as_decimal == "comma" or not strict)):
            return "point"
    numbers = readings(text)
    raise Question(
        f"'{text}' could be {numbers['point']:g} or {numbers['comma']:g}. Give decimal=point or "
        "decimal=comma, or store the amounts as numbers.",
        cell,
        [
            Answer(f"'{text}' is {numbers[each]:g}", {"decimal": each})
            for each in (as_group, as_decimal)
        ],
    )
