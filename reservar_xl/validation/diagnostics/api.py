"""Diagnosing one model, or a study's models."""

from collections.abc import Callable, Mapping

from reservar_xl.models.registry import ModelRun
from reservar_xl.validation.diagnostics.diagnosis import Diagnosis, diagnosis_of
from reservar_xl.validation.diagnostics.subject import Subject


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
