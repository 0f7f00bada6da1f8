"""``rx.run``: a workbook's job, from Python."""

from os import PathLike
from pathlib import Path
from typing import Any

from reservar_xl.analyses.jobs import load_job
from reservar_xl.analyses.results import Results
from reservar_xl.core.errors import InputError
from reservar_xl.study.run import Progress


def run(
    book: str | Path,
    sheet: str | None = None,
    *,
    study: str | None = None,
    paid: str | None = None,
    incurred: str | None = None,
    premium: str | None = None,
    progress: Progress | None = None,
    **settings: Any,
) -> Results:
    """Run a workbook's study or portfolio, or the default study on its triangles.

    The figures are those of ``reservar run``. Nothing is printed, and nothing is written until
    the result's ``save`` is called.

    Parameters
    ----------
    book
        The path of a workbook, or of a CSV or Parquet file. It is not changed.
    sheet
        With no study, the one sheet to search. In a portfolio, one segment to run alone.
    study
        The sheet of the study to run, in a workbook that has several.
    paid, incurred, premium
        With no study, the range or sheet that holds each; "none" leaves it out.
    progress
        Called with the name of each step and the share of the run that is done.
    **settings
        Any setting of the study or portfolio, such as ``sims``, ``seed``, ``tie`` or
        ``discount``, in place of the sheet's. With no study, also the reader's options, such as
        ``segment`` or ``cumulative``. docs/options.md lists them all.

    Returns
    -------
    Results
        The distribution, each model's, and whatever else the settings ask for.

    Raises
    ------
    Question
        If the data can be read in two ways. The ``options`` of each of its ``answers`` are
        keywords to run again with.

    Examples
    --------
    >>> import reservar_xl as rx
    >>> results = rx.run("motor.xlsx", sims=2000, discount=0.03)  # doctest: +SKIP
    >>> results.summary()  # doctest: +SKIP
    >>> results.save("motor-results.xlsx")  # doctest: +SKIP
    """
    if not isinstance(book, str | PathLike):
        raise InputError("Give the path of a workbook. For triangles, use rx.recommended.")
    given = {name: value for name, value in settings.items() if value is not None}
    pointed = {"paid": paid, "incurred": incurred, "premium": premium}
    if "range" in given:  # as an answer points at a table
        pointed[str(given.pop("kind", "paid"))] = str(given.pop("range"))
    return load_job(Path(book), sheet, pointed, given, study).run(progress)
