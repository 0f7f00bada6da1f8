"""A command's progress: a bar in a terminal, and otherwise lines, one a second."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TextIO

from reservar_xl.core.progress.display import (
    SECONDS_BETWEEN_SHOWINGS,
    UNNAMED,
    beating,
    described,
    times,
)
from reservar_xl.core.progress.stages import Clock, Standing, watched

CLOCK: Clock = time.monotonic
# What a file holds is not known until it is read, so reading has this share whatever its size.
READING_SHARE = 0.1
# A job is long once it has taken this many seconds, or is expected to take as many more.
LONG = 2.0
# How many steps are printed as they start, beside the lines that the clock asks for.
MOST_AT_ONCE = 25
_NOTABLE_SHARE = 0.05


class ProgressLines:
    """Lines for a pipe or a log. A short job has none, unless its steps are wanted ``at_once``."""

    def __init__(self, stream: TextIO, at_once: bool) -> None:
        self._stream, self._spare = stream, MOST_AT_ONCE * at_once
        self._last: Standing | None = None
        self._is_long, self._lock = at_once, threading.Lock()

    def tell(self, now: Standing) -> None:
        with self._lock:
            if self._spare and self._is_news(now):
                self._spare -= 1
            elif not self._is_due(now):
                return
            self._last = now
            with suppress(OSError, ValueError):  # a log that is closed must not cost the results
                self._stream.write(f"[{now.share:4.0%}] {described(now)}\n")
                self._stream.flush()

    def _is_news(self, now: Standing) -> bool:
        last = self._last
        if now.is_partial or not now.step or (last and now.step == last.step):
            return False
        if last is None or now.name != last.name:
            return True
        return now.ends_count or now.share >= last.share + _NOTABLE_SHARE

    def _is_due(self, now: Standing) -> bool:
        if now.gone - (self._last.gone if self._last else 0.0) < SECONDS_BETWEEN_SHOWINGS:
            return False
        self._is_long = self._is_long or max(now.gone, now.left or 0.0) >= LONG
        return self._is_long


@contextmanager
def shown(*, at_once: bool = False, stream: TextIO | None = None) -> Iterator[None]:
    """Show the progress of the block: on a terminal if there is one, and else on ``stream``.

    By default that is standard error, apart from the results.
    """
    stream = stream or sys.stderr
    if screen := next((each for each in (stream, sys.stderr) if each.isatty()), None):
        with _bar(screen):
            yield
        return
    lines = ProgressLines(stream, at_once)
    with watched(lines.tell, CLOCK) as watch, beating(lambda: lines.tell(watch.standing())):
        yield


@contextmanager
def _bar(screen: TextIO) -> Iterator[None]:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn
    from rich.table import Column

    step = Column(no_wrap=True, overflow="ellipsis", ratio=1)
    bar = Progress(
        TaskProgressColumn(),
        BarColumn(10),
        TextColumn("{task.description}", markup=False, table_column=step),
        TextColumn("{task.fields[times]}"),
        console=Console(file=screen, markup=False, highlight=False, emoji=False),
        transient=True,
        auto_refresh=False,
        expand=True,
        redirect_stdout=sys.stdout.isatty(),
    )
    task = bar.add_task("", total=1.0, times="")

    def draw() -> None:
        now = watch.standing()
        step = now.step or UNNAMED
        bar.update(task, description=step, completed=now.share, times=times(now), refresh=True)

    with bar, watched(lambda now: None, CLOCK) as watch, beating(draw):
        yield
