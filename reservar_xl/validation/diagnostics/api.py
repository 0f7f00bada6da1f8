"""Diagnosing a study's models, or one model from Python."""

from collections.abc import Callable, Mapping
from typing import Unpack

from reservar_xl.core.arrays import ByOrigin, per_origin
from reservar_xl.core.streams import DEFAULT_SEED, DEFAULT_SIMS
from reservar_xl.core.triangle import TriangleLike, as_triangle, optional_triangle
from reservar_xl.models.registry import ModelData, ModelKeywords, ModelRun
from reservar_xl.validation.diagnostics.diagnosis import Diagnosis, diagnosis_of
from reservar_xl.validation.diagnostics.subject import Subject


def diagnose(
    triangle: TriangleLike,
    model: str = "mack",
    *,
    paid: TriangleLike | None = None,
    incurred: TriangleLike | None = None,
    premium: ByOrigin | None = None,
    sims: int = DEFAULT_SIMS,
    seed: int = DEFAULT_SEED,
    **options: Unpack[ModelKeywords],
) -> Diagnosis:
    """Fit a model, with its options, and check it against the data.

    Parameters:
        model: The name of the model.
        paid: The paid triangle. If it is given, ``triangle`` is taken as incurred.
        options: The options of that model.

    >>> diagnose([[100, 150, 165], [200, 320, None], [300, None, None]])["Outliers"].verdict
    'not made'
    """
    own = as_triangle(triangle)
    data = ModelData(
        own if paid is None else own.but(kind="incurred"),
        paid=optional_triangle(paid),
        incurred=None if incurred is None else as_triangle(incurred).but(kind="incurred"),
        premium=None if premium is None else per_origin(premium, own.origins, "the premium"),
    )
    return diagnose_run(ModelRun(model, data, options, sims, seed))


def diagnose_run(run: ModelRun) -> Diagnosis:
    return diagnosis_of(Subject(run.result(), run))


def diagnose_all(
    subjects: Mapping[str, Subject], starting: Callable[[str], None]
) -> dict[str, Diagnosis]:
    """Each model's diagnosis, with its fit set against the others'."""
    found = {}
    for name, subject in subjects.items():
        starting(name)
        others = {other: each for other, each in subjects.items() if other != name}
        found[name] = diagnosis_of(subject, others)
    return found
