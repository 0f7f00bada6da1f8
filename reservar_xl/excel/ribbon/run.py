"""The buttons that run the study: Run, the two tyings, Compare, Smooth and Diagnostics."""

from dataclasses import replace

from reservar_xl.analyses.jobs import Job
from reservar_xl.analyses.results import Results
from reservar_xl.core.errors import located
from reservar_xl.core.options import shown
from reservar_xl.estimation.reuse import KeptFits
from reservar_xl.excel.live.book import folder_of
from reservar_xl.excel.live.ownership import Ownership
from reservar_xl.excel.ribbon.click import Click
from reservar_xl.excel.ribbon.edit_study import setting_writer
from reservar_xl.report.contents import with_contents
from reservar_xl.report.document.sheets import Report
from reservar_xl.report.exhibits.study.compare import COMPARE_SHEET, compare_report
from reservar_xl.report.exhibits.validation.diagnostics import DIAGNOSTICS_SHEET
from reservar_xl.study.definition import Study
from reservar_xl.study.portfolio.definition import SHARED, Portfolio
from reservar_xl.study.result import StudyResult

FAMILY = "results"
FIRST_SMOOTHING = "gamma"


def run(click: Click) -> None:
    _run(click, click.job())


def rank_tying(click: Click) -> None:
    _run_with(click, click.job(), "tie", "rank")


def model_tying(click: Click) -> None:
    _run_with(click, click.job(), "tie", "model")


def compare(click: Click) -> None:
    _run(click, click.job(), front=COMPARE_SHEET)


def smooth(click: Click) -> None:
    """Smooth as the study says, or with a gamma if it says not to."""
    job = click.job()
    chosen = _in_view(click, job).settings.smoothing
    _run_with(click, job, "smoothing", FIRST_SMOOTHING if chosen == "none" else chosen)


def diagnostics(click: Click) -> None:
    _run_with(click, click.job(), "diagnostics", True, DIAGNOSTICS_SHEET)


def _in_view(click: Click, job: Study | Portfolio) -> Study:
    return job if isinstance(job, Study) else click.segment(job).study


def _run_with(
    click: Click, job: Study | Portfolio, setting: str, value: str | bool, front: str | None = None
) -> None:
    """Run with one setting changed. Its sheet takes it only once the run has succeeded.

    In a portfolio, a shared setting changes in every segment, and any other in the one in view.
    """
    owner = job if setting in SHARED else _in_view(click, job)

    def changed(study: Study) -> Study:
        if owner is not job and owner is not study:
            return study
        return replace(study, settings=replace(study.settings, **{setting: value}))  # type: ignore[arg-type]

    held = vars(owner.settings) if isinstance(owner, Study) else owner.shared
    if held.get(setting) == value:
        _run(click, job, front)
        return
    write = setting_writer(click, owner, setting, shown(value))
    if isinstance(job, Study):
        _run(click, changed(job), front)
    else:
        segments = tuple(replace(each, study=changed(each.study)) for each in job.segments)
        shared = {**job.shared, setting: value} if owner is job else job.shared
        _run(click, replace(job, segments=segments, shared=shared), front)
    write()


def _run(click: Click, job: Study | Portfolio, front: str | None = None) -> None:
    """Once a study has the comparison, every run keeps it up to date."""
    if isinstance(job, Study):
        kept = Ownership(click.book, FAMILY, click.cells.defined).sheet(COMPARE_SHEET) is not None
        results, report = _reported(click, job, kept or front == COMPARE_SHEET, KeptFits())
    else:
        fits = KeptFits()
        detail = _segment_report(click, job, front, fits) if front else Report(())
        results, report = _reported(click, job, False, fits)
        report = report.join(detail)
    click.paint(with_contents(report), FAMILY, front)
    click.messages.extend(results.change.warnings if results.change else ())


def _reported(
    click: Click, job: Study | Portfolio, compared: bool, fits: KeptFits
) -> tuple[Results, Report]:
    folder = folder_of(click.book) if job.settings.previous else None
    click.begin()
    results = Job(job, click.cells, folder, fits=fits).run()
    click.begin("Preparing the sheets", 0.05)
    report = results.report()
    if compared and isinstance(results.outcome, StudyResult):
        report = report.join(compare_report(results.outcome, report))
    return results, report


def _segment_report(click: Click, portfolio: Portfolio, front: str, fits: KeptFits) -> Report:
    """The sheets of the segment in view, without the views that are the company's to show."""
    segment = click.segment(portfolio)
    plain = replace(
        segment.study.settings,
        cash_flows=False,
        discount=None,
        booked=None,
        one_year=False,
        previous=None,
    )
    with located(segment.cell, f"Segment '{segment.name}'"):
        study = replace(segment.study, settings=plain)
        return _reported(click, study, front == COMPARE_SHEET, fits)[1]
