"""The buttons that run the study: Run, the two tyings, Compare, Smooth and Diagnostics."""

from dataclasses import replace

from reservar_xl.core.options import shown
from reservar_xl.excel.live.ownership import Ownership
from reservar_xl.excel.ribbon.click import Click
from reservar_xl.excel.ribbon.editing import setting_writer
from reservar_xl.report.exhibits.compare import COMPARE_SHEET, compare_report
from reservar_xl.report.exhibits.diagnostics import DIAGNOSTICS_SHEET
from reservar_xl.report.results import results_report
from reservar_xl.report.sheets import Report
from reservar_xl.study.definition import Study
from reservar_xl.study.running import run_study

FAMILY = "results"
FIRST_SMOOTHING = "gamma"


def run(click: Click) -> None:
    _run(click, click.study())


def rank_tying(click: Click) -> None:
    _run_with(click, click.study(), "tie", "rank")


def model_tying(click: Click) -> None:
    _run_with(click, click.study(), "tie", "model")


def compare(click: Click) -> None:
    _run(click, click.study(), front=COMPARE_SHEET)


def smooth(click: Click) -> None:
    """Smooth as the study says, or with a gamma if it says not to."""
    study = click.study()
    chosen = study.settings.smoothing
    _run_with(click, study, "smoothing", FIRST_SMOOTHING if chosen == "none" else chosen)


def diagnostics(click: Click) -> None:
    _run_with(click, click.study(), "diagnostics", True, DIAGNOSTICS_SHEET)


def _run_with(
    click: Click, study: Study, setting: str, value: str | bool, front: str | None = None
) -> None:
    """Run with one setting changed. The study sheet takes it only once the run has succeeded."""
    if getattr(study.settings, setting) == value:
        _run(click, study, front)
        return
    write = setting_writer(click.book, study, setting, shown(value))
    changed = replace(study.settings, **{setting: value})  # type: ignore[arg-type]
    _run(click, replace(study, settings=changed), front)
    write()


def _run(click: Click, study: Study, front: str | None = None) -> None:
    """Once a workbook has the comparison, every run keeps it up to date."""
    result = run_study(study, click.progress)
    click.progress("Preparing the sheets", 1)
    report = results_report(result)
    if front == COMPARE_SHEET or Ownership(click.book, FAMILY).sheet(COMPARE_SHEET):
        more = compare_report(result, report)
        report = Report((*report.sheets, *more.sheets), {**report.names, **more.names})
    click.paint(report, FAMILY, front)
