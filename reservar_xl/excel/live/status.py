"""Progress in Excel's status bar, which only the thread that Excel called may write to.

Another thread keeps time, and asks for a turn as a signal would. Python then runs the handler in
the main thread, between two steps of the work. It lets the turn go if Excel is being spoken to.
"""

import _thread
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from types import FrameType

from reservar_xl.core.progress.display import SECONDS_BETWEEN_SHOWINGS, beating, described
from reservar_xl.core.progress.stages import Clock, Standing, Watch, watched
from reservar_xl.excel.live import escape

CLOCK: Clock = time.monotonic
LONGEST_STEP = 150
# Each showing is a call to Excel, so only so many steps are shown before they are due.
MOST_AT_ONCE = 60
# Windows has only the second.
TURN: int = getattr(signal, "SIGUSR1", None) or getattr(signal, "SIGBREAK")  # noqa: B009
_SPEAK_TO_EXCEL = ("xlwings", "win32com", "pythoncom", "appscript", "aem")


class StatusBar:
    """Shows each new step, and the times whenever they are due."""

    def __init__(self, write: Callable[[str], None]) -> None:
        self._write, self._spare, self._is_writing = write, MOST_AT_ONCE, False
        self._last: Standing | None = None

    def is_due(self, now: Standing) -> bool:
        return now.gone - (self._last.gone if self._last else 0.0) >= SECONDS_BETWEEN_SHOWINGS

    def tell(self, now: Standing) -> None:
        escape.check()
        self.show(now)

    def show(self, now: Standing) -> None:
        is_news = self._spare > 0 and (self._last is None or now.name != self._last.name)
        if self._is_writing or not now.step or not (is_news or self.is_due(now)):
            return
        self._last, self._spare, self._is_writing = now, self._spare - is_news, True
        cancels = " (Esc cancels)" * escape.is_cancellable()
        try:
            with suppress(Exception):  # a status bar that is refused spoils no figure
                self._write(f"ReserVar {now.share:.0%}{cancels}: {described(now, LONGEST_STEP)}")
        finally:
            self._is_writing = False


@contextmanager
def showing(write: Callable[[str], None]) -> Iterator[Watch]:
    """Show the progress of the block. ``write`` is called in this thread and no other."""
    bar = StatusBar(write)
    with watched(bar.tell, CLOCK) as watch:
        if threading.current_thread() is not threading.main_thread():
            yield watch  # no signal reaches this thread, so the work's own reports must do
            return

        def take_turn(_: int, frame: FrameType | None) -> None:
            if not is_calling_excel(frame):
                bar.show(watch.standing())

        def ask_for_turn() -> None:
            if bar.is_due(watch.standing()):
                _thread.interrupt_main(signal.Signals(TURN))

        before = signal.signal(TURN, take_turn)
        try:
            with beating(ask_for_turn):
                yield watch
        finally:
            signal.signal(TURN, signal.SIG_DFL if before is None else before)


def is_calling_excel(frame: FrameType | None) -> bool:
    """Whether a call to Excel is under way. Further out than the button is Excel's call to us."""
    while frame is not None:
        module = frame.f_globals.get("__name__", "")
        if module.partition(".")[0] in _SPEAK_TO_EXCEL:
            return True
        if (module, frame.f_code.co_name) == ("reservar_xl.excel.ribbon.click", "perform"):
            return False
        frame = frame.f_back
    return False
