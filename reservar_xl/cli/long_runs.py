"""What the commands that use the runner share: its options, its progress and Ctrl-C."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import Annotated

import typer

from reservar_xl.cli.terminal import progress_bar
from reservar_xl.core.errors import FileError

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
HERE = Path()
INTERRUPTED = 130


def check_output(output: Path, source: Path | None) -> None:
    """Refuse, before the work starts, a results workbook that could not be written after it."""
    from reservar_xl.report.writers.files import check_writable

    if source and output.exists() and output.samefile(source):
        raise FileError(f"The results would replace {source} itself. Give -o another name.")
    if output.suffix.lower() != ".xlsx":
        raise FileError(f"The results are an .xlsx workbook, not {output}. Give -o such a name.")
    check_writable(output)


@contextmanager
def long_run(things: str) -> Iterator[Callable[[int, int], None]]:
    """A runner's progress callback. It writes to standard error, apart from the results."""
    shown = -1

    def progress(done: int, total: int) -> None:
        nonlocal shown
        if sys.stderr.isatty() or 20 * done // total > shown:  # a log gets a line every 5%
            shown = 20 * done // total
            bar(f"{done:,} of {total:,} {things}", done / total)

    try:
        with redirect_stdout(sys.stderr), progress_bar() as bar:
            yield progress
    except KeyboardInterrupt:
        print("Interrupted. Run the same command again to resume.", file=sys.stderr)
        raise typer.Exit(INTERRUPTED) from None
