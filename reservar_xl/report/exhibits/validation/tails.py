"""RV Tails: the tail curves side by side, and their factors against the actual ones."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from reservar_xl.core.errors import ModelError
from reservar_xl.core.table import Table
from reservar_xl.estimation.inflation.prices import is_asked
from reservar_xl.report.document import styles
from reservar_xl.report.document.layout import Layout
from reservar_xl.report.document.sheets import ChartAxis, Report
from reservar_xl.study.result import StudyResult
from reservar_xl.validation.tails import TailComparison, TailKeywords, tails


def tails_report(found: TailComparison, source: str = "") -> Report:
    return _report({"": found}, source)


def tails_of_study(result: StudyResult) -> Report:
    """A comparison for the first model of each triangle that has a fitted tail."""
    found: dict[str, TailComparison] = {}
    for model, outcome in result.models.items():
        settings, triangle = outcome.simulations.settings, outcome.simulations.triangle
        if isinstance(settings.get("tail"), str) and triangle and outcome.data not in found:
            options: Any = {name: settings.get(name) for name in TailKeywords.__annotations__}
            with suppress(ModelError):  # Mack's model may refuse what this one fits
                each = tails(triangle, **options)
                note = f"The factors, the ages to fit and the horizon follow '{model}'"
                note += ", without its adjustment for inflation." if is_asked(settings) else "."
                found[outcome.data] = replace(each, notes=(note, *each.notes))
    return _report(found, result.title) if found else Report(())


def _report(every: Mapping[str, TailComparison], source: str) -> Report:
    layout = Layout("RV Tails", "Tail curves", source, width=17)
    for name, found in every.items():
        prefix, tables = f"{name}: " * bool(name), found.tables()
        layout.section(prefix + tables["summary"].title)
        layout.add(tables["summary"])
        layout.paragraphs([*found.notes, *(f"Warning: {text}" for text in found.warnings)])
        layout.section(f"{prefix}Factors at the later ages, and beyond")
        placed = layout.add(_later(tables["factors"]))
        colours = {key: styles.model_colour(at) for at, key in enumerate(found.figures)}
        low = 1.0 if all(not (each < 1).any() for each in found.factors.values()) else None
        axes = ChartAxis("Age at the start of the step"), ChartAxis("", "0.000", low)
        layout.chart(
            placed, {"actual": styles.BLACK} | colours, "scatter", "Factors", axes, markers=True
        )
    return layout.report()


def _later(table: Table) -> Table:
    """Without the earlier half of the actual factors, beside which the tails would look alike."""
    start = sum(each is not None for each in table["actual"].cells()) // 2
    fields = [
        replace(each, heading=each.key.replace("_", " ").capitalize(), values=each.values[start:])
        for each in table.fields
    ]
    return replace(table, labels=table.labels[start:], fields=fields)
