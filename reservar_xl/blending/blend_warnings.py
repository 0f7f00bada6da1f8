"""What a blend warns of: its models' own doubts, and faults in how they were sampled."""

from collections.abc import Mapping, Sequence
from itertools import combinations, compress

import numpy as np

from reservar_xl.blending.model_matrix import model_counts
from reservar_xl.core.arrays import Floats, Ints, Label
from reservar_xl.core.errors import listing
from reservar_xl.core.remarks import said_of
from reservar_xl.core.simulations import Simulations

# A model's count is at odds with its weight beyond this many binomial standard deviations.
_SAMPLING_LIMIT = 5


def model_warnings(models: Mapping[str, Simulations]) -> list[str]:
    """Each of the models' warnings once, after the names of those that give it."""
    givers: dict[str, list[str]] = {}
    for name, model in models.items():
        for text in dict.fromkeys(model.warnings):
            givers.setdefault(text, []).append(name)
    return [said_of(", ".join(names), text) for text, names in givers.items()]


def calendar_warnings(models: Mapping[str, Simulations]) -> list[str]:
    """Models that disagree on how much has happened are not estimates of the same amount."""
    readings: dict[tuple[float, float], list[str]] = {}
    for name, model in models.items():
        if model.triangle is not None:
            calendar = model.triangle.calendar
            reading = round(float(calendar.earned.min()), 6), calendar.stub_months
            readings.setdefault(reading, []).append(name)
    parts = "; ".join(
        f"for {listing(names)}, {earned:.0%} of the newest origin"
        + f" after a last period of {stub:g} months" * bool(stub)
        for (earned, stub), names in readings.items()
    )
    return [
        f"The models do not project the same claims: {parts}. Give their triangles the same ages, "
        "'valuation_date', 'earned' and 'origin_basis'."
    ] * (len(readings) > 1)


def loose_warnings(origins: Sequence[Label]) -> list[str]:
    return [
        f"No model varies both in origin {listing(origins)} and in the other origins, so Model "
        "Tying leaves them independent and the total's error may be too low. Add a model of all "
        "the origins: it needs no weight."
    ] * bool(origins)


def twin_warnings(models: Mapping[str, Simulations]) -> list[str]:
    """Broken strings join the same row of two models, so shared random numbers would matter."""
    drawn = {
        name: model.total
        for name, model in models.items()
        if model.se.any() and model.total.std() > 0 and "scaling" not in model.settings
    }
    found = []
    for (one, first), (other, second) in combinations(drawn.items(), 2):
        correlation = np.corrcoef(first, second)[0, 1]
        if abs(correlation) > max(0.2, _SAMPLING_LIMIT / np.sqrt(len(first))):
            found.append(
                f"The simulations of '{one}' and '{other}' move together row by row (correlation "
                f"{correlation:.2f}), so a simulation that changes from one to the other carries "
                "that dependence with it. If that is not meant, simulate each with its own name= "
                "or seed."
            )
    return found


def share_warnings(
    picks: Ints, grid: Floats, names: Sequence[str], origins: Sequence[Label]
) -> list[str]:
    """Warnings for models whose place in the Model Matrix does not reflect their weight."""
    counts, expected = model_counts(picks, len(names)), grid * len(picks)
    allowed = _SAMPLING_LIMIT * np.sqrt(expected * (1 - grid)) + (grid > 0)
    at_odds = np.abs(counts - expected) > allowed
    faults = {
        "is out of line with its weight in the Model Matrix in origin {}, so the mean will miss "
        "the weighted estimate. Check the matrix against the weights.": at_odds,
        "has weight but is never sampled in origin {}. Run more simulations.": (
            (counts == 0) & (grid > 0) & ~at_odds
        ),
    }
    return [
        f"'{name}' " + text.format(listing(compress(origins, column)))
        for text, found in faults.items()
        for name, column in zip(names, found.T, strict=True)
        if column.any()
    ]
