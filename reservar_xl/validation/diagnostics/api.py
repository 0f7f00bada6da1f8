"""Diagnosing one model, or a study's models."""

from collections.abc import Mapping

from reservar_xl.core.progress.stages import stage
from reservar_xl.estimation.reuse import KeptFits, reusing
from reservar_xl.models.effort import fit_seconds
from reservar_xl.models.registry import ModelRun
from reservar_xl.validation.diagnostics.diagnosis import Diagnosis, diagnosis_of, seconds_by_check
from reservar_xl.validation.diagnostics.subject import Subject


def diagnose_run(run: ModelRun) -> Diagnosis:
    fitting, checking = fit_seconds(run), check_seconds(run)
    with reusing(), stage(total=fitting + checking, pace=1):
        with stage("Fitting the model", weight=fitting):
            subject = Subject(run.result(), run)
        with stage("Checking the model", weight=checking):
            return diagnosis_of(subject)


def diagnose_all(subjects: Mapping[str, Subject]) -> dict[str, Diagnosis]:
    """Each model's diagnosis, with its fit set against the others'."""
    found, seconds = {}, {name: check_seconds(each.run) for name, each in subjects.items()}
    with reusing(KeptFits()), stage(total=sum(seconds.values())):
        for name, subject in subjects.items():
            others = {other: each for other, each in subjects.items() if other != name}
            with stage(f"Checking {name}", weight=seconds[name]):
                found[name] = diagnosis_of(subject, others)
    return found


def check_seconds(run: ModelRun | None) -> float:
    """About how long a model's checks take."""
    return sum(seconds_by_check(run).values())
