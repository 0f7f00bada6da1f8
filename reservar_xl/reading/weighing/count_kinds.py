"""Whether a table of numbers of claims holds those reported, those closed or those open."""

from collections.abc import Sequence

from reservar_xl.core.triangle import CountKind, Triangle
from reservar_xl.reading.convert.cumulation import falling_share
from reservar_xl.reading.detect.captions import says, says_cumulative

_SAID: dict[str, CountKind] = {
    "closed_count": "closed counts",
    "open_count": "open counts",
    "reported": "reported counts",
}


def named_count_kind(captions: Sequence[str]) -> CountKind | None:
    """What the nearest caption that tells says.

    >>> named_count_kind(["Number of claims", "Settled claims"]), named_count_kind(["Counts"])
    ('closed counts', None)
    """
    for text in captions:
        found = [kind for meaning, kind in _SAID.items() if says(text, meaning)]
        if found:  # "Reported claims still open" are open
            return None if found[:2] == ["closed counts", "open counts"] else found[0]
    return None


def likely_count_kind(captions: Sequence[str], shown: Triangle | None) -> CountKind:
    """Counts that no caption explains are reported, unless they run off as balances do."""
    falls = shown is not None and falling_share(shown.values) > 0.5
    unsaid: CountKind = "open counts" if falls and says_cumulative(captions) else "reported counts"
    return named_count_kind(captions) or unsaid


def counts_some_only(captions: Sequence[str]) -> bool:
    """Whether a caption limits the claims counted, as "closed without payment" does."""
    return any(says(text, "some_claims") for text in captions[:2])
