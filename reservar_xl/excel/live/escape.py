"""Esc cancels a button's work, up to the moment when it starts to change the workbook.

Excel is waiting for Python and cannot pass the key on, so a thread looks at the keyboard. It
stops the main thread as Ctrl+C would, so that no model needs to ask whether to go on.
"""

import _thread
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

SECONDS_BETWEEN_LOOKS = 0.02

_cancellable, _pressed = threading.Event(), threading.Event()


class Cancelled(BaseException):
    """Not an Exception, so that no handler on the way takes it for a model's failure."""


@contextmanager
def watching(is_pressed: Callable[[], bool]) -> Iterator[None]:
    """Raise Cancelled in the block when the key is pressed."""
    finished, is_main = threading.Event(), threading.current_thread() is threading.main_thread()

    def watch() -> None:
        with suppress(Exception):  # where the keyboard cannot be read, the work just goes on
            while not finished.wait(SECONDS_BETWEEN_LOOKS):
                if is_pressed():
                    _pressed.set()
                    if is_main:
                        _thread.interrupt_main()
                    return

    def interrupted(*_: object) -> None:
        if not _pressed.is_set():
            raise KeyboardInterrupt
        check()

    watcher = threading.Thread(target=watch, daemon=True)
    before = signal.signal(signal.SIGINT, interrupted) if is_main else None
    _pressed.clear()
    _cancellable.set()
    try:
        watcher.start()
        yield
    finally:
        _cancellable.clear()
        finished.set()
        watcher.join()
        if before is not None:
            signal.signal(signal.SIGINT, before)


def is_cancellable() -> bool:
    return _cancellable.is_set()


def check() -> None:
    if _cancellable.is_set() and _pressed.is_set():
        raise Cancelled


def commit() -> None:
    """The last chance to cancel. What follows runs to its end, so nothing is left half changed."""
    check()
    _cancellable.clear()
