"""The record of a run: enough to see what went in, and to repeat it."""

from collections.abc import Iterator, Mapping
from datetime import datetime

import numpy as np

from reservar_xl.blending.result import Blend
from reservar_xl.core.remarks import ReadAs, of_kind
from reservar_xl.core.simulations import Simulations
from reservar_xl.core.triangle import Triangle
from reservar_xl.core.version import __version__
from reservar_xl.study.definition import DataEntry, Study
from reservar_xl.study.result import LogEntry, ModelOutcome
from reservar_xl.study.sheet.digits import brief
from reservar_xl.study.sheet.layout import FORMAT_VERSION


def log_entries(
    study: Study, outcomes: Mapping[str, ModelOutcome], scaled: Simulations, final: Blend
) -> tuple[LogEntry, ...]:
    entries = [
        LogEntry("Run", "Workbook", study.source),
        LogEntry("Run", "Time", datetime.now().astimezone().strftime("%Y-%m-%d %H:%M %z")),
        LogEntry("Run", "Version", f"ReserVar XL {__version__}, NumPy {np.__version__}"),
        LogEntry("Run", "Study format", FORMAT_VERSION),
    ]
    for name, value in vars(study.settings).items():
        if brief(value):
            entries.append(
                LogEntry("Settings", name, value if type(value) is int else brief(value))
            )
    entries += [LogEntry("Data", item, detail) for item, detail in study.notes]
    for entry in study.data:
        entries += [LogEntry("Data", entry.name, line) for line in _described(entry)]
    logged = {entry.detail for entry in entries}
    for name, outcome in outcomes.items():
        simulations = outcome.simulations
        used = [
            f"{key}={brief(value)}" for key, value in simulations.settings.items() if brief(value)
        ]
        lines = [
            outcome.title + f" on {outcome.data}" * bool(outcome.data) + ": " + "; ".join(used)
        ]
        lines += [f"As written: {outcome.options}"] * bool(outcome.options)
        lines += [note for note in simulations.notes if note not in logged]
        if not final.weights[:, final.names.index(name)].any():
            lines += [
                (f"This model has no weight, but gives a warning: {text}")
                for text in simulations.warnings
            ]
        entries += [LogEntry("Models", name, line) for line in lines]
    entries += [LogEntry("Result", "Scaled model", line) for line in scaled.warnings]
    entries += [LogEntry("Result", "Note", note) for note in final.notes]
    entries.append(LogEntry("Conventions", "Basis", _BASES[final.basis]))
    entries += [LogEntry("Conventions", item, detail) for item, detail in _CONVENTIONS.items()]
    return tuple(entries)


def readings(study: Study) -> tuple[str, ...]:
    """A line on how each triangle was read, and then its calendar: once, if they all share it."""
    triangles = [(each, each.content) for each in study.data if isinstance(each.content, Triangle)]
    lines = []
    for entry, triangle in triangles:
        read = [*of_kind(ReadAs, triangle.notes), *_described(entry)]
        lines.append(f"{entry.name}: {read[0]}")
    calendars = {entry.name: str(triangle.calendar) for entry, triangle in triangles}
    if len(set(calendars.values())) > 1:
        return (*lines, *(f"{name}: {text}" for name, text in calendars.items()))
    return (*lines, *set(calendars.values()))


_BASES = {
    "unpaid": "Unpaid claims: ultimate less paid to date, so case reserves are included.",
    "ibnr": "IBNR: ultimate less incurred to date, so case reserves are not included.",
}
_CONVENTIONS = {
    "Error": "The error is the standard deviation of the simulations. The CV is the error divided "
    "by the mean.",
    "Percentiles": "Percentiles are interpolated linearly between the ordered simulations.",
}


def _described(entry: DataEntry) -> Iterator[str]:
    content = entry.content
    if not isinstance(content, Triangle):
        yield f"{entry.kind.capitalize()} at {entry.address}, totalling {content.sum():,.2f}."
        return
    yield (
        f"{entry.kind.capitalize()} triangle at {entry.address}: origins {content.origins[0]} to "
        f"{content.origins[-1]}, ages {content.ages[0]:g} to {content.ages[-1]:g}, latest amounts "
        f"totalling {content.latest.sum():,.2f}."
    )
    yield from content.notes
