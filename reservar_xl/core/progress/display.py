"""What every display of progress shares: its words, and the beat that keeps it moving."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from reservar_xl.core.progress.stages import Standing

# With a beat and a slow step added, this still comes to less than a second.
SECONDS_BETWEEN_SHOWINGS = 0.7
SECONDS_BETWEEN_BEATS = 0.1
UNNAMED = "Working"


def times(now: Standing) -> str:
    """The time gone and the time left, once the job has lasted long enough to have any.

    >>> times(Standing("Simulating", "Simulating", 0.1, gone=75.2, left=683))
    '1:15 gone, about 11 min left'
    """
    if now.gone < SECONDS_BETWEEN_SHOWINGS:
        return ""
    minutes, seconds = divmod(round(now.gone), 60)
    clock = f"{minutes // 60}:{minutes % 60:02}" if minutes >= 60 else str(minutes)
    gone = f"{clock}:{seconds:02} gone"
    if now.left is None:
        return f"{gone}, time left not yet known"
    return f"{gone}, about {_rounded(now.left)} left" + " of this step" * now.is_partial


def described(now: Standing, longest: int | None = None) -> str:
    """The step, cut to its ``longest``, and the times."""
    step = now.step[:longest] or UNNAMED
    return f"{step} ({said})" if (said := times(now)) else step


def _rounded(seconds: float) -> str:
    if seconds < 90:
        return f"{max(round(seconds), 1) if seconds < 20 else 5 * round(seconds / 5)} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


@contextmanager
def beating(beat: Callable[[], None]) -> Iterator[None]:
    """Call ``beat`` again and again from another thread, until the block ends."""
    finished = threading.Event()

    def keep_time() -> None:
        while not finished.wait(SECONDS_BETWEEN_BEATS):
            beat()

    thread = threading.Thread(target=keep_time, daemon=True)
    thread.start()
    try:
        yield
    finally:
        finished.set()
        thread.join()
