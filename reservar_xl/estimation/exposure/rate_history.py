"""A history of rate or benefit changes, as users type it, and the parallelogram's factors."""

import re
from calendar import monthrange
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, timedelta
from typing import Annotated, Any, Literal, TypedDict

import numpy as np

from reservar_xl.core.arrays import Floats
from reservar_xl.core.errors import InputError
from reservar_xl.core.options import Option, choice, number, shown, to_number

# Each change's ISO date and size, oldest first.
History = list[tuple[str, float]]
PremiumBasisName = Literal["earned", "written"]
_ACCEPTS = "a range of dates and changes, or a list such as 2023-07-01:5%, 2024-01-01:-2%"


def change_date(value: object) -> date:
    """A date, Excel's number for one, or a year, which stands for its 1 January.

    >>> [str(change_date(each)) for each in (2023, "1 Jul 2023", "15/07/2023", 45108.0)]
    ['2023-01-01', '2023-07-01', '2023-07-15', '2023-07-01']
    """
    text = shown(value).strip()
    if re.fullmatch(r"[2-6]\d{4}", text):
        return date(1899, 12, 30) + timedelta(int(text))
    words = re.sub(r"[\s,./-]+", " ", text)
    found = set()
    numeric = ("%Y", "%Y %m", "%m %Y", "%Y %m %d", "%d %m %Y", "%m %d %Y")
    named = (each.replace("M", m) for each in ("%d M %Y", "M %d %Y", "M %Y") for m in ("%b", "%B"))
    for form in (*numeric, *named):
        with suppress(ValueError):
            found.add(datetime.strptime(words, form).date())
    if len(found) != 1:
        fault = "could be either of two dates" if found else "is not a date"
        raise InputError(f"'{text[:40]}' {fault}. Write it as 2023-07-01.")
    return found.pop()


def change_day(value: object, earlier: History) -> str:
    """The date of the change that follows the ``earlier`` ones."""
    day = change_date(value).isoformat()
    if earlier and day <= earlier[-1][0]:
        raise InputError(
            f"The change of {day} follows that of {earlier[-1][0]}. List the changes from the "
            "oldest to the newest, with one for each date."
        )
    return day


def change_size(value: object, day: str) -> float:
    """A change of 100% or more is taken for a slip."""
    try:
        size = to_number(value)
    except (ValueError, TypeError):
        raise InputError(f"The change of {day} has no size. Give one such as 5%.") from None
    if not -1 < size < 1:
        raise InputError(
            f"The change of {day} is {size:.0%}. Write 5% or 0.05 for five per cent, and not 5 or "
            "1.05. Enter a rise of 100% or more as two changes a day apart."
        )
    return size


def history(value: Any) -> History:
    """A checked history from text, a mapping or pairs."""
    pairs: Iterable[Any] = value.items() if hasattr(value, "items") else value
    if isinstance(value, str):
        pairs = [part.split(":") for part in value.split(",")]
    changes: History = []
    for when, size in pairs:
        day = change_day(when, changes)
        changes.append((day, change_size(size, day)))
    return changes


RateChanges = Annotated[
    Any,
    Option(
        "Dates and sizes of rate changes. A typed loss ratio is then at the latest rates.",
        _ACCEPTS,
        history,
        "changes",
    ),
]
BenefitChanges = Annotated[
    Any, Option("The dates and sizes of changes in benefits.", _ACCEPTS, history, "changes")
]
PolicyMonths = Annotated[
    float | None,
    number("The policies' term in months, for rate changes. If blank, it is 12.", 1, 120),
]
PremiumBasis = Annotated[
    PremiumBasisName | None,
    choice(
        "Whether the premium is earned or written. If blank, it is written for underwriting "
        "periods and earned otherwise."
    ),
]


class RateOptions(TypedDict, total=False):
    """What brings premiums and claims to the latest rates and benefits."""

    rate_changes: RateChanges
    benefit_changes: BenefitChanges
    policy_months: PolicyMonths
    premium_basis: PremiumBasis


def level_factors(
    changes: History | None, starts: Floats, months: Floats | float, term: float
) -> Floats:
    """The latest level over the mean level of each period of ``months`` from ``starts``.

    Business is written evenly and earned over ``term`` months. With a term of 0 a change applies
    in full from its date.

    >>> level_factors([("2020-01-01", 0.1)], np.array([2020 * 12.0]), 12, 12).round(4)
    array([1.0476])
    """

    def area(since: Floats) -> Floats:
        rising = np.clip(since, 0, term)
        return np.asarray(np.maximum(since - term, 0) + (rising**2 / (2 * term) if term else 0))

    level, mean = 1.0, np.ones(len(starts))
    for text, size in changes or ():
        day = date.fromisoformat(text)
        at = 12 * day.year + day.month - 1 + (day.day - 1) / monthrange(day.year, day.month)[1]
        mean += level * size * (area(starts + months - at) - area(starts - at)) / months
        level *= 1 + size
    return level / mean
