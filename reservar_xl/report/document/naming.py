"""Legal names for new sheets and defined names, which are not yet in use."""

import re
from collections.abc import Iterable
from itertools import chain, count

_LONGEST_TITLE = 31


def free_title(wish: str, taken: Iterable[str]) -> str:
    """A sheet's name.

    >>> free_title("RV Study Fire/theft", ["rv study fire theft"])
    'RV Study Fire theft 2'
    """
    base = " ".join(re.sub(r"[\[\]:*?/\\']", " ", wish).split())
    used = {title.lower() for title in taken}
    numbered = (f"{base[: _LONGEST_TITLE - max(len(f' {n}'), 3)].rstrip()} {n}" for n in count(2))
    titles = chain([base[:_LONGEST_TITLE].rstrip()], numbered)
    return next(title for title in titles if title.lower() not in used)


def free_name(wish: str, taken: Iterable[str]) -> str:
    """A defined name, which no sheet has either.

    >>> free_name("2024 Motor_paid", ["Sheet1!_2024_motor_paid"])
    '_2024_Motor_paid_2'
    """
    base = re.sub(r"^(?=\d)|\W+", "_", wish, flags=re.ASCII)
    used = {name.rpartition("!")[2].lower() for name in taken}
    numbered = (f"{base}_{number}" for number in count(2))
    return next(name for name in chain([base], numbered) if name.lower() not in used)
