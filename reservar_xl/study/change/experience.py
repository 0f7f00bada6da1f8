"""Actual against expected, and the part of a change in ultimate that the experience explains."""

import math
from collections.abc import Mapping, Sequence

from reservar_xl.core.arrays import ROUNDING, Label
from reservar_xl.core.errors import listing
from reservar_xl.core.table import AMOUNT
from reservar_xl.study.change.forecast import CLOCK, REPORTED, WORDS, heading
from reservar_xl.study.change.record import Line

SPLIT = {
    "experience": "Experience",
    "changed_selections": "Changed selections",
    "no_forecast": "No forecast",
}
_TO_DATE = {"paid": "paid", "incurred": REPORTED}
_PARTS = {
    "actual": ("Actual", AMOUNT),
    "expected": ("Expected", AMOUNT),
    "difference": ("Actual less expected", AMOUNT),
    "error": ("Error", AMOUNT),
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
    rest = change if math.isnan(experience) else 0.0
    return found | dict(zip(SPLIT, (experience, change - experience, rest), strict=True))


def of_total(old: Line, new: Line, parts: Sequence[tuple[Line, Line]]) -> Line:
    """The sums over the parts that have figures. Each part is its old line and its experience."""
    found, months = dict(NOTHING), months_between(old, new)
    for key in KEYS:
        known = [part[key] for _, part in parts if not math.isnan(part[key])]
        found[key] = math.fsum(known) if known else math.nan
    for kind, keys in AGAINST.items():
        actual, expected, _, error, _ = keys
        errors = [part[error] for _, part in parts if not math.isnan(part[error])]
        if not errors:
            continue
        # A company has no forecast of its own: its segments move together as their reserves do.
        key = heading(kind, months, "error")
        key = "error" if math.isnan(old.get(key, math.nan)) else key
        recorded = [was[key] for was, _ in parts if not math.isnan(was.get(key, math.nan))]
        together = added_errors(errors, common_correlation(old[key], recorded))
        found |= zip(keys, _against(found[actual], found[expected], together, kind), strict=True)
    return found


def common_correlation(total: float, errors: Sequence[float]) -> float:
    """The one correlation between parts with these errors that gives their total's error."""
    independent = math.hypot(*errors) ** 2
    room = sum(errors) ** 2 - independent
    return (total**2 - independent) / room if room > ROUNDING * independent else 0.0


def added_errors(errors: Sequence[float], correlation: float) -> float:
    variance = (1 - correlation) * math.hypot(*errors) ** 2 + correlation * sum(errors) ** 2
    return math.sqrt(max(variance, 0))


def split_of(total: Line) -> list[str]:
    """The keys of ``SPLIT`` worth showing."""
    shown = [key for key in SPLIT if total[key] or key != "no_forecast"]
    return [] if math.isnan(total["experience"]) else shown


def gaps_in(origins: Mapping[Label, Line]) -> list[str]:
    """Notes on the origins of a segment that its forecast did not cover."""
    notes = []
    if late := [origin for origin, found in origins.items() if _is_unforeseen(found)]:
        notes.append(
            f"The earlier run forecast no more development for {listing(late)}, and there was "
            "some. It has no percentile, and counts in the total. Check the tail."
        )
    missing = [origin for origin, found in origins.items() if math.isnan(found["experience"])]
    if 0 < len(missing) < len(origins):
        notes.append(
            f"The totals of actual and expected leave out {listing(missing)}. An origin that was "
            "part earned has no forecast."
        )
    return notes


def _is_unforeseen(found: Line) -> bool:
    """Whether amounts came where the earlier run was sure of none, as past its last age."""
    return any(
        abs(found[actual]) > 0 and found[expected] == found[error] == 0
        for actual, expected, _, error, _ in AGAINST.values()
    )


def why_absent(old: Line, new: Line) -> str:
    """Why two runs cannot be set against each other in this way."""
    months = months_between(old, new)
    if math.isnan(months):
        return (
            "Actual against expected needs the forecast in each record. One of these has none: it "
            "is from an earlier version, or none of its models projects a triangle."
        )
    if months <= 0:
        return (
            "There is no actual against expected, since the new valuation is not later than the "
            "old one."
        )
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
    return actual, expected, actual - expected, error, 100 * share
