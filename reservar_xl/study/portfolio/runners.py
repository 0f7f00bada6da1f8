"""The runner that a workbook's job is given at the command line and in Python."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from reservar_xl.core.errors import InputError
from reservar_xl.core.parallel.pieces import finish
from reservar_xl.core.parallel.runner import Runner
from reservar_xl.study.definition import Study
from reservar_xl.study.portfolio.definition import Portfolio


@contextmanager
def runner_for(
    plan: Study | Portfolio,
    workers: int | None,
    scheduler: str | None,
    checkpoint: str | Path | None,
    folder: Path | None = None,
) -> Iterator[Runner]:
    """``folder`` holds the checkpoint if none is named.

    A checkpoint in a folder is deleted when the block ends well, so write the results inside it.
    """
    runner = Runner(workers, scheduler, folder if checkpoint is None else checkpoint)
    if isinstance(plan, Study) and (scheduler is not None or checkpoint is not None):
        name = "checkpoint" if scheduler is None else "scheduler"
        raise InputError(
            f"'{name}' is for the segments of a portfolio, and this is one study. Leave it out."
        )
    yield runner
    if isinstance(plan, Portfolio):
        finish(plan.source, runner)
