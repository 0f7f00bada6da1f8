"""The stages of a job, from which its step, its share done and its time left are worked out.

Work says what it is doing, and needs no argument to say it to. If no one is watching, that
costs next to nothing.

>>> with watched(lambda now: print(f"{now.share:.0%} {now.step}")), stage(total=4):
...     with stage("Fitting", weight=1):
...         pass
...     with stage("Simulating", weight=3, things="batches") as batches:
...         batches.reach(2, 3)
0% Fitting
25% Simulating
75% Simulating: 2 of 3 batches
"""

import os
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

Clock = Callable[[], float]
# Told what is being done, and what share of the job is finished.
Progress = Callable[[str, float], None]


@dataclass(frozen=True)
class Standing:
    """Where a job stands. ``name`` is the ``step`` without its counts.

    The seconds ``left`` are None while there is nothing to judge by. They are those of the
    present stage alone if ``is_partial``.
    """

    step: str
    name: str
    share: float
    gone: float
    left: float | None
    is_partial: bool = False
    ends_count: bool = False


@dataclass(eq=False)
class Stage:
    """A piece of work that holds ``total`` units, of which ``done`` are finished."""

    name: str = ""
    weight: float = 0.0
    total: float = 0.0
    things: str = ""
    pace: float | None = None
    apart: bool = False
    watch: "Watch | None" = None
    done: float = 0.0
    # The time and the units done when the timing began, and when a unit was last finished.
    since: tuple[float, float] = (0.0, 0.0)
    latest: float = 0.0
    first: tuple[float, float] | None = None

    def reach(self, done: float, total: float | None = None) -> None:
        """Say how many units are finished. This is a ``progress`` for a ``Runner``.

        What is done when the total is first given, as after resuming, does not count as speed.
        Nor do the first units once there are others, since they waited for the workers to start.
        """
        if self.watch is None:
            return
        self.latest = self.watch.clock()
        if total not in (None, self.total) or done < self.done:
            self.since, self.first = (self.latest, done), None
        elif done > self.done:
            began, first = self.since[0], (self.first or (self.latest, done))
            self.first = first
            if done > first[1] and self.latest - first[0] >= (first[0] - began) / 4:
                self.since = first
        self.done, self.total = done, self.total if total is None else total
        self.watch.tell()

    def advance(self, units: float = 1) -> None:
        self.reach(self.done + units)

    @property
    def count(self) -> str:
        is_counted = self.things and self.total
        return f"{self.done:,.0f} of {self.total:,.0f} {self.things}" if is_counted else ""


@dataclass(eq=False)
class Watch:
    """The open stages of one job, outermost first. Any thread may ask for its ``standing``."""

    listener: Callable[[Standing], None]
    clock: Clock
    began: float
    stages: tuple[Stage, ...] = ()
    share: float = 0.0
    process: int = field(default_factory=os.getpid)

    def standing(self) -> Standing:
        stages, now = self.stages, self.clock()
        self.share = max(self.share, _share(stages))
        alone = [at for at, each in enumerate(stages) if each.apart]
        return Standing(
            step=": ".join(text for each in stages for text in (each.name, each.count) if text),
            name=": ".join(each.name for each in stages if each.name),
            share=self.share,
            gone=now - self.began,
            left=_left(stages[alone[-1] if alone else 0 :], now),
            is_partial=bool(alone),
            ends_count=bool(stages and stages[-1].count) and stages[-1].done >= stages[-1].total,
        )

    def tell(self) -> None:
        if self.process == os.getpid():  # a forked worker must not draw on its parent's screen
            self.listener(self.standing())


_WATCH: ContextVar[Watch | None] = ContextVar("watch", default=None)


@contextmanager
def watched(listener: Callable[[Standing], None], clock: Clock = time.monotonic) -> Iterator[Watch]:
    """Tell ``listener``, in this thread, whenever a stage begins or moves on."""
    watch = Watch(listener, clock, clock())
    token = _WATCH.set(watch)
    try:
        yield watch
    finally:
        _WATCH.reset(token)


@contextmanager
def reported_to(progress: Progress | None) -> Iterator[None]:
    """Tell a user's function of the steps in the block, if there is such a function."""
    if progress is None:
        yield
        return
    with watched(lambda now: progress(now.step, now.share) if now.step else None):
        yield


@contextmanager
def stage(
    name: str = "",
    *,
    weight: float = 0.0,
    total: float = 0.0,
    things: str = "",
    pace: float | None = None,
    apart: bool = False,
) -> Iterator[Stage]:
    """A stage of the work, inside whichever stage is open.

    Parameters:
        name: What the user is told. The names of nested stages are joined.
        weight: How many of the enclosing stage's units this is. If that has no total, this
            stands for all of it.
        total: How many units this holds: the weights of its own stages, or what it will ``reach``.
        things: What the units are, if they are to be shown, as in "3 of 8 segments".
        pace: The seconds that a unit is expected to take, until some have been timed.
        apart: Its time says nothing of the rest of the job, as with reading a file.
    """
    watch = _WATCH.get()
    if watch is None:
        yield Stage()
        return
    now, outer = watch.clock(), watch.stages
    own = Stage(name, weight, total, things, pace, apart, watch, since=(now, 0.0), latest=now)
    watch.stages = (*outer, own)
    try:
        if name or weight:
            watch.tell()
        yield own
    finally:
        watch.stages = outer
        if outer and outer[-1].total and weight:
            outer[-1].done += weight
            outer[-1].latest = watch.clock()
            if apart:
                outer[-1].since = outer[-1].latest, outer[-1].done


def pulse() -> None:
    """Give the display a turn, in a loop that has nothing to count."""
    if watch := _WATCH.get():
        watch.tell()


def _share(stages: Sequence[Stage]) -> float:
    share, inner = 0.0, 0.0
    for each in reversed(stages):
        if each.total:
            share = min((each.done + share * inner) / each.total, 1.0)
        inner = each.weight
    return share


def _left(stages: Sequence[Stage], now: float) -> float | None:
    """The time left of the outermost stage: that of the stage inside it, and then of the rest."""
    if not stages:
        return None
    own, inside = stages[0], _left(stages[1:], now)
    if not own.total:
        return inside
    (began, skipped), weight = own.since, stages[1].weight if len(stages) > 1 else 0.0
    timed, to_do = own.done - skipped, max(own.total - own.done, 0.0)
    pace = (own.latest - began) / timed if timed > 0 else own.pace
    if weight and inside is not None:
        pace = (now - began + inside) / (timed + weight)
        return inside + max(to_do - weight, 0.0) * pace
    if pace is None:
        return None
    # The unit in hand uses up its own time, and no more, however long it takes.
    return to_do * pace - min(now - own.latest, min(weight or 1.0, to_do) * pace)
