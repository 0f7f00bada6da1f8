"""What the commands that use the runner share: its options, its progress and Ctrl-C."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import Annotated

import typer

from reservar_xl.cli.progress import shown
from reservar_xl.core.progress.stages import stage

Workers = Annotated[int | None, typer.Option(help="How many processes [default: one a core]")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster instead.")
]
CheckpointPlace = Annotated[
    Path,
    typer.Option(
        "--checkpoint",
        help="A file to resume from and keep, or a folder to hold one until the run is complete.",
    ),
]
PortfolioCheckpoint = Annotated[
    Path | None,
    typer.Option(
        "--checkpoint",
        help="For a portfolio: a file to resume from and keep, or a folder to hold one until the "
        "run is complete [default: the results' folder]",
    ),
]
HERE = Path()
INTERRUPTED = 130


@contextmanager
def long_run(things: str) -> Iterator[Callable[[int, int], None]]:
    """A runner's progress callback. It writes to standard error, apart from the results."""
    with resumable(), redirect_stdout(sys.stderr), shown(at_once=True), stage(things=things) as at:
        yield at.reach


@contextmanager
def resumable() -> Iterator[None]:
    """On Ctrl-C, say how to go on."""
    try:
        yield
    except KeyboardInterrupt:
        print("Interrupted. Run the same command again to resume.", file=sys.stderr)
        raise typer.Exit(INTERRUPTED) from None
