"""The link ratios that the user leaves out with the option ``exclude``."""

import re
from typing import Any

import numpy as np

from reservar_xl.core.arrays import Bools, label
from reservar_xl.core.calendar.labels import marks
from reservar_xl.core.errors import InputError, listing, suggestion
from reservar_xl.core.options import to_number
from reservar_xl.core.triangle import Triangle

_DIAGONAL = re.compile(r"diagonal\b[\s:]*(.*)", re.IGNORECASE)
_DAY = 1 / 31

Exclusions = tuple[tuple[str, float | None], ...]


def read_exclusions(value: Any) -> Exclusions:
    if isinstance(value, str):
        value = [part.rsplit(":", 1) for part in _entries(value)]
    elif isinstance(value, int | float):
        value = [value]
    pairs = []
    for item in value:
        origin, *age = item if isinstance(item, list | tuple | np.ndarray) else [item]
        if len(age) > 1:
            raise ValueError(item)
        if str(origin).strip().lower() == "diagonal" and age not in ([], [None]):
            origin, age = f"diagonal {label(age[0])}", []
        pairs.append((str(label(origin)), None if age in ([], [None]) else to_number(age[0])))
    return tuple(pairs)


def _entries(text: str) -> list[str]:
    """The text's entries. A bare period stays with a diagonal before it, to be refused with it."""
    entries: list[str] = []
    for part in (each.strip() for each in text.split(",")):
        if entries and is_diagonal(entries[-1]) and not is_diagonal(part) and ":" not in part:
            entries[-1] += f", {part}"
        else:
            entries.append(part)
    return entries


def excluded(triangle: Triangle, paired: Bools, exclude: Exclusions) -> Bools:
    mask = np.zeros_like(paired)
    names = [str(origin) for origin in triangle.origins]
    for origin, age in exclude:
        if is_diagonal(origin) and origin not in names and age is None:
            first, *others = origin.split(", ")
            if others:
                raise InputError(
                    f"In 'exclude', '{others[0]}' after '{first}' could be a diagonal or an "
                    f"origin. Write 'diagonal {others[0]}', or put the origin before the diagonals."
                )
            links = on_diagonal(triangle, origin) & paired
            if not links.any():
                raise InputError(
                    f"'exclude' finds no link ratio that ends on the {origin}. Name each period "
                    "in which the development took place by itself, such as "
                    f"'diagonal {names[len(names) // 2]}'."
                )
            mask |= links
            continue
        if origin not in names:
            raise InputError(f"'exclude' names no origin '{origin}'. {suggestion(origin, names)}")
        row = names.index(origin)
        starts = [triangle.ages[column] for column in np.flatnonzero(paired[row])]
        if age is not None and age not in starts:
            raise InputError(
                f"Origin {origin} has no link ratio from age {age:g} to exclude. "
                f"Its link ratios start from: {listing(starts, 12) or 'none'}."
            )
        mask[row, slice(None) if age is None else triangle.ages.index(age)] = True
    return mask


def is_diagonal(name: str) -> bool:
    return _DIAGONAL.match(name) is not None


def on_diagonal(triangle: Triangle, name: str) -> Bools:
    """The steps that end within the period of a name such as ``diagonal 2020``.

    The period is written as an origin is or, if the triangle has dates, as any period or date.
    """
    period, calendar = _DIAGONAL.sub(r"\1", name), triangle.calendar
    names, ends = [str(origin) for origin in triangle.origins], calendar.times[:, 1:]
    dated = [mark for mark in marks(period) if mark.in_time]
    if period not in names and dated and dated[0].style == "fiscal":
        # Only an origin says when such a year starts, and 2020-2021 may be meant as two years.
        period, dated = next((each for each in names if dated[0] in marks(each)), ""), []
    if period in names:
        start = calendar.starts[names.index(period)]
        end = start + calendar.origin_months
    elif calendar.dated and dated:
        end = dated[0].end
        start = end - (dated[0].months or 1)
    else:
        return np.zeros(ends.shape, dtype=bool)
    return np.asarray((ends > start + _DAY) & (ends < end + _DAY))
