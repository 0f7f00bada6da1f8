"""Setting up the synchronous bootstrap: like bootstraps in every segment resample the same cells.

Kirschner, Kerley and Isaacs (2008), "Two approaches to calculating correlated reserve indications
across multiple lines of business", Variance 2.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from reservar_xl.blending.ordering import model_order
from reservar_xl.core.errors import InputError
from reservar_xl.core.streams import stream
from reservar_xl.core.triangle import Triangle
from reservar_xl.study.definition import ModelEntry
from reservar_xl.study.portfolio.definition import Segment

OPTION = "synchronous"

# A bootstrap's model, its kind of data, and how many such come before it in its segment.
Key = tuple[str, str, int]


def synchronised(segments: Sequence[Segment], seed: int) -> list[Segment]:
    """The segments with a number set for each kind of bootstrap.

    Two bootstraps of one segment never share a number, which would change its distribution.
    """
    found = [_bootstraps(each) for each in segments]
    counts = Counter(key for each in found for key in each)
    first: dict[Key, tuple[str, Triangle]] = {}
    changed = []
    for segment, bootstraps in zip(segments, found, strict=True):
        if len(segments) > 1 and all(counts[key] == 1 for key in bootstraps):
            raise InputError(
                f"Segment '{segment.name}' has no weighted bootstrap of the same model and kind of "
                "data as another segment's. Add one, or choose another method.",
                segment.cell,
            )
        models = {entry.name: entry for entry in segment.study.models}
        for key, (entry, triangle) in bootstraps.items():
            name, lead = first.setdefault(key, (segment.name, triangle))
            if lead.origins != triangle.origins or not np.array_equal(
                lead.full_periods.future, triangle.full_periods.future
            ):
                raise InputError(
                    f"Segment '{segment.name}': the synchronous bootstrap needs triangles of one "
                    f"shape, with the same origins, and that of '{entry.name}' differs from the "
                    f"one in '{name}'. Cut them to one shape, or choose another method.",
                    entry.cell,
                )
            number = int(stream(seed, OPTION, *key).integers(10**9))
            models[entry.name] = replace(entry, options={**entry.options, OPTION: number})
        study = replace(segment.study, models=tuple(models.values()))
        changed.append(replace(segment, study=study))
    return changed


def _bootstraps(segment: Segment) -> dict[Key, tuple[ModelEntry, Triangle]]:
    found: dict[Key, tuple[ModelEntry, Triangle]] = {}
    study = segment.study
    for at in model_order([entry.name for entry in study.models], study.settings.order):
        entry, weights = study.models[at], study.weights[:, at]
        data = entry.data
        if OPTION in entry.options and weights.any() and data:  # noqa: SIM102
            if isinstance(data.content, Triangle):
                earlier = sum(key[:2] == (entry.model, data.kind) for key in found)
                found[entry.model, data.kind, earlier] = entry, data.content
    return found
