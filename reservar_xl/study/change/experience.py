"""Actual against expected, and the part of a change in ultimate that the experience explains."""

import math
from collections.abc import Sequence

from reservar_xl.core.table import AMOUNT
from reservar_xl.study.change.forecast import CLOCK, REPORTED, WORDS, heading
from reservar_xl.study.change.record import Line

SPLIT = {"experience": "Experience", "changed_selections": "Changed selections"}
_TO_DATE = {"paid": "paid", "incurred": REPORTED}
_PARTS = {
    "actual": ("Actual", AMOUNT),
    "expected": ("Expected", AMOUNT),
    "difference": ("Actual less expected", AMOUNT),
    "percentile": ("Percentile", "0.0"),
}
# Each column's heading and unit, by its key.
AGAINST = {
    kind: {f"{word.lower()}_{part}": look for part, look in _PARTS.items()}
    for kind, word in WORDS.items()
}
KEYS = (*(key for columns in AGAINST.values() for key in columns), *SPLIT)
NOTHING: Line = dict.fromkeys(KEYS, math.nan)


def months_between(old: Line, new: Line) -> float:
    return round(new.get(CLOCK, math.nan) - old.get(CLOCK, math.nan), 1)


def of_origin(old: Line, new: Line, change: float) -> Line:
    """``change`` is that of the selected ultimate."""
    months, found, parts = months_between(old, new), dict(NOTHING), []
    for kind, keys in AGAINST.items():
        actual = new.get(_TO_DATE[kind], math.nan) - old.get(_TO_DATE[kind], math.nan)
        expected, error, response, neutral = (
            old.get(heading(kind, months, part), math.nan)
            for part in ("expected", "error", "response", "neutral")
        )
        if not math.isnan(actual + expected):
            found |= zip(keys, _against(actual, expected, error, kind), strict=True)
        if not math.isnan(response):
            parts.append(response * (actual - neutral) if response else 0.0)
    if months == 0 and all(new.get(key) == old.get(key) for key in _TO_DATE.values()):
        parts = [0.0]
    experience = sum(parts) if parts else math.nan
    return found | {"experience": experience, "changed_selections": change - experience}


def of_total(old: Line, new: Line, parts: Sequence[Line]) -> Line:
    """The sums over the parts that have figures. The percentile needs all that were forecast."""
    found = dict(NOTHING)
    for key in (key for key in KEYS if not key.endswith("percentile")):
        known = [part[key] for part in parts if not math.isnan(part[key])]
        found[key] = math.fsum(known) if known else math.nan
    for kind, (actual, expected, _, percentile) in AGAINST.items():
        whole, error = (
            old.get(heading(kind, months_between(old, new), part), math.nan)
            for part in ("expected", "error")
        )
        if math.isclose(found[expected], whole, rel_tol=1e-9):
            found[percentile] = _against(found[actual], whole, error, kind)[-1]
    return found


def why_absent(old: Line, new: Line) -> str:
    """Why two runs cannot be set against each other in this way."""
    months = months_between(old, new)
    if math.isnan(months):
        return (
            "Actual against expected needs the forecast in each record. One of these has none: it "
            "is from an earlier version, or none of its models projects a triangle."
        )
    if months <= 0:
        return "There is no actual against expected, since the new valuation is not the later."
    return (
        f"There is no actual against expected, since the valuations are {months:g} months apart. "
        "A run forecasts whole development periods of 1, 3, 6, 9, 12 or 24 months."
    )


def _against(actual: float, expected: float, error: float, kind: str) -> tuple[float, ...]:
    """Payments are taken as gamma, and reported amounts, which may well fall, as normal."""
    from scipy.special import gammainc, ndtr

    share = math.nan
    if error > 1e-9 * abs(expected):
        share = float(ndtr((actual - expected) / error))
        if kind == "paid" and expected > 0:
            share = float(gammainc((expected / error) ** 2, max(actual, 0) * expected / error**2))
    return actual, expected, actual - expected, 100 * share
