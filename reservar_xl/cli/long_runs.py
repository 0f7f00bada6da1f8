"""What the commands that use the runner share: its options, its progress and Ctrl-C."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import Annotated

import typer

from reservar_xl.cli.terminal import progress_bar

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
    shown = -1

    def progress(done: int, total: int) -> None:
        nonlocal shown
        if sys.stderr.isatty() or 20 * done // total > shown:  # a log gets a line every 5%
            shown = 20 * done // total
            bar(f"{done:,} of {total:,} {things}", done / total)

    with resumable(), redirect_stdout(sys.stderr), progress_bar() as bar:
        yield progress


@contextmanager
def resumable() -> Iterator[None]:
    """On Ctrl-C, say how to go on."""
    try:
        yield
    except KeyboardInterrupt:
        print("Interrupted. Run the same command again to resume.", file=sys.stderr)
        raise typer.Exit(INTERRUPTED) from None
