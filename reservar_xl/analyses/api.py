"""``rx.run``: a workbook's job, from Python."""

from os import PathLike
from pathlib import Path
from typing import Unpack

from reservar_xl.analyses.jobs import load_job
from reservar_xl.analyses.results import Results
from reservar_xl.blending.aggregation.aggregate import MethodName
from reservar_xl.core.errors import InputError
from reservar_xl.core.progress.stages import Progress, reported_to
from reservar_xl.estimation.development.options import Exclude
from reservar_xl.estimation.evolving.reserves import Horizon
from reservar_xl.reading.keywords import ReadingKeywords
from reservar_xl.study.portfolio.runners import runner_for
from reservar_xl.study.settings import SettingKeywords


class RunKeywords(SettingKeywords, ReadingKeywords, total=False):
    """Also a portfolio's own settings, the default study's choices and an answer's range."""

    method: MethodName
    correlation: str | float
    df: float
    horizon: Horizon
    tail: float | None
    exclude: Exclude
    range: str


def run(
    book: str | Path,
    sheet: str | None = None,
    *,
    study: str | None = None,
    paid: str | None = None,
    incurred: str | None = None,
    premium: str | None = None,
    progress: Progress | None = None,
    workers: int | None = 1,
    scheduler: str | None = None,
    checkpoint: str | Path | None = None,
    **settings: Unpack[RunKeywords],
) -> Results:
    """Run a workbook's study or portfolio, or the default study on its triangles.

    The figures are those of ``reservar run``. Nothing is printed, and nothing is written until
    the result's ``save`` is called.

    A doubt about the data raises ``Question``. The ``options`` of each of its ``answers`` are
    keywords to run again with.

    Parameters:
        book: The path of a workbook, or of a CSV or Parquet file. It is not changed.
        sheet: With no study, the one sheet to search. In a portfolio, one segment to run alone.
        study: The sheet of the study to run, in a workbook that has several.
        paid: With no study, the range or sheet of the paid triangle or the paid to date.
        incurred: With no study, the range or sheet of the incurred triangle, or "none".
        premium: With no study, the range or sheet of the premiums, or "none".
        progress: Called with the name of each step and the share of the run that is done.
        workers: For a portfolio, the number of processes: None is one a core. It changes no figure.
        scheduler: For a portfolio, the address of a Dask cluster to run on.
        checkpoint: For a portfolio, a file to resume from and keep, or a folder to keep one in
            during the run.
        settings: Any setting of the study or portfolio, such as sims, seed, tie or discount, in
            place of the sheet's. With no study, also the options of ``read_triangle``, and the
            tail, horizon and exclude of ``recommended``.

    >>> from reservar_xl.core.shipped import shipped
    >>> results = run(shipped("workbooks") / "taylor_ashe.xlsx", sims=200, diagnostics=False)
    >>> results.values.shape
    (200, 10)
    >>> results.save("results.xlsx")  # doctest: +SKIP
    """
    if not isinstance(book, str | PathLike):
        raise InputError("Give the path of a workbook. For triangles, use rx.recommended.")
    given: dict[str, object] = {
        name: value for name, value in settings.items() if value is not None
    }
    pointed = {"paid": paid, "incurred": incurred, "premium": premium}
    if "range" in given:  # as an answer points at a table
        pointed[str(given.pop("kind", "paid"))] = str(given.pop("range"))
    job = load_job(Path(book), sheet, pointed, given, study)
    workers = None if scheduler is not None and workers == 1 else workers
    with reported_to(progress), runner_for(job.plan, workers, scheduler, checkpoint) as runner:
        return job.run(runner=runner)
