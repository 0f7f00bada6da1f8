"""The check that segments may be added row by row, as the synchronous bootstrap adds them."""

from collections.abc import Iterator, Mapping
from itertools import combinations, product

import numpy as np

from reservar_xl.blending.aggregation.correlation import pearson
from reservar_xl.blending.result import Blend
from reservar_xl.core.errors import InputError
from reservar_xl.core.simulations import Simulations

# Totals share their random numbers if their correlation is this many standard errors from zero.
_CHANCE = 5.0


def check_in_step(segments: Mapping[str, Simulations]) -> list[str]:
    """Refuse segments that share anything but their resampling, and give any warnings.

    A blend answers for the models that it samples. Bare arrays are taken on trust.
    """
    parts = {name: list(_sampled(each)) for name, each in segments.items()}
    numbers = {
        name: {each.settings.get("synchronous") for each in models} - {None}
        for name, models in parts.items()
        if all(each.triangle is not None for each in models) or any(map(_is_in_step, models))
    }
    for name, own in numbers.items():
        others = [theirs for other, theirs in numbers.items() if other != name]
        if not own or (others and not any(own & theirs for theirs in others)):
            raise InputError(
                f"The segments were not resampled in step: see '{name}'. Run each one's bootstrap "
                "with the same number, such as synchronous=1, and with its own seed."
            )
    for (one, first), (other, second) in combinations(parts.items(), 2):
        for pair in product(first, second):
            _check_pair(*pair, f"'{one}' and '{other}'")
    mixed = [
        each.seed
        for name, each in segments.items()
        if isinstance(each, Blend) and len(parts[name]) > 1
    ]
    return [
        "Some segments' blends have the same seed, so they choose their models in the same "
        "simulations, which adds to their correlation. Give each blend its own seed."
    ] * (len(set(mixed)) < len(mixed))


def _sampled(segment: Simulations) -> Iterator[Simulations]:
    if not isinstance(segment, Blend):
        yield segment
        return
    for model, weights in zip(segment.models.values(), segment.weights.T, strict=True):
        if weights.any():
            yield from _sampled(model)


def _is_in_step(model: Simulations) -> bool:
    return model.settings.get("synchronous") is not None


def _check_pair(first: Simulations, second: Simulations, names: str) -> None:
    together = _is_in_step(first) and first.settings["synchronous"] == second.settings.get(
        "synchronous"
    )
    if together and first.triangle is not None and second.triangle is not None:
        one, other = (each.full_periods.future for each in (first.triangle, second.triangle))
        if not np.array_equal(one, other):
            raise InputError(
                "The synchronous bootstrap needs triangles of one shape. Use a copula."
            )
    if first.seed is None or first.seed != second.seed or first.sims != second.sims:
        return
    streams = [each.settings.get("name") for each in (first, second)]
    if together or all(streams):
        shared = streams[0] == streams[1]
    else:  # A fit's simulations do not record their stream.
        correlation = pearson(np.column_stack([first.total, second.total]))[0, 1]
        shared = abs(correlation) > _CHANCE / np.sqrt(first.sims)
    if shared:
        raise InputError(f"The segments {names} share their process error. Give each its own seed.")
