"""Which runner takes the replications: this process alone, unless the caller chooses another."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from reservar_xl.core.parallel.runner import Runner

_CHOSEN: ContextVar[Runner | None] = ContextVar("runner", default=None)


@contextmanager
def replicating(runner: Runner) -> Iterator[None]:
    """Within the block, ``lasso`` takes ``runner`` in place of its default of one worker."""
    token = _CHOSEN.set(runner)
    try:
        yield
    finally:
        _CHOSEN.reset(token)


def chosen_runner(workers: int | Runner | None) -> Runner:
    runner = workers if isinstance(workers, Runner) else Runner(workers)
    return (_CHOSEN.get() or runner) if workers == 1 else runner
