"""Run tasks that each have their own inputs and a large result, such as a portfolio's segments.

A worker is sent one task's inputs, and a checkpoint keeps each result under their digest. So a
run that is resumed after a correction works out again only what the correction touched.
"""

import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from reservar_xl.core.errors import ReservarError
from reservar_xl.core.parallel.checkpoint import software
from reservar_xl.core.parallel.fingerprints import code_fingerprint, fingerprint
from reservar_xl.core.parallel.pools import Pool, check_software, cores, pool_for
from reservar_xl.core.parallel.runner import Runner
from reservar_xl.core.progress.stages import pulse, stage

Inputs = TypeVar("Inputs")
Result = TypeVar("Result")

# Seconds of work that repay starting other processes, and that are worth a temporary checkpoint.
WORTH_SHARING = 8.0
WORTH_SAVING = 5.0


@dataclass(frozen=True)
class Pieces(Generic[Inputs, Result]):
    """``function`` turns ``inputs(number)`` into a result, and is told nothing else.

    ``names`` and ``things`` are for the progress, and ``job`` names a checkpoint in a folder.
    ``seconds`` is a guess at all the work, which decides whether to share it from the start.
    ``packed`` adds to a worker's inputs what saves it time and cannot change its result.
    """

    function: Callable[[Inputs], Result]
    inputs: Callable[[int], Inputs]
    names: Sequence[str]
    things: str
    job: str
    seconds: float = 0.0
    packed: Callable[[Inputs], Inputs] = lambda inputs: inputs


def run_pieces(pieces: Pieces[Any, Result], runner: Runner) -> tuple[list[Result], int]:
    """The results in order, and how many of them came from the checkpoint.

    A temporary checkpoint stays until ``finish`` is called, as the caller's own work may fail.
    """
    count, saving = len(pieces.names), _Saving(pieces, runner)
    results = saving.resumed()
    resumed = len(results)
    waiting = deque(number for number in range(count) if number not in results)
    with stage(things=pieces.things) as at:
        at.reach(resumed, count)

        def keep(number: int, result: Result) -> None:
            results[number] = result
            saving.add(number, result)
            at.reach(len(results))

        try:
            _run_here(pieces, runner, waiting, keep)
            if waiting:
                with pool_for(len(waiting), runner.workers, runner.scheduler) as pool:
                    for number, result in _shared(pieces, pool, waiting):
                        keep(number, result)
        finally:
            saving.flush()
    return [results[number] for number in range(count)], resumed


def finish(job: str, runner: Runner) -> None:
    """Delete the job's checkpoint, if it is a temporary one."""
    if runner.checkpoint is not None:
        from reservar_xl.core.parallel.saved import SavedResults

        SavedResults.at(runner.checkpoint, job).finish()


def _run_here(
    pieces: Pieces[Any, Result],
    runner: Runner,
    waiting: deque[int],
    keep: Callable[[int, Result], None],
) -> None:
    """Work in this process, until the rest is better shared. A number of workers is obeyed."""
    from threadpoolctl import threadpool_limits

    if runner.scheduler is not None:
        return
    each, spent = pieces.seconds / len(pieces.names), list[float]()
    with threadpool_limits(1):  # as in a worker, since threads may add up in another order
        while waiting:
            is_long = each * len(waiting) > WORTH_SHARING
            if len(waiting) > 1 and (runner.workers or (cores() if is_long else 1)) > 1:
                return
            number, start = waiting.popleft(), time.perf_counter()
            with stage(pieces.names[number], weight=1):
                result = pieces.function(pieces.inputs(number))
            spent.append(time.perf_counter() - start)
            keep(number, result)
            # The first also pays for loading libraries, which takes up to a few seconds.
            each = sum(spent[1:]) / len(spent[1:]) if spent[1:] else spent[0] - WORTH_SHARING / 2


def _shared(
    pieces: Pieces[Any, Result], pool: Pool, waiting: deque[int]
) -> Iterator[tuple[int, Result]]:
    """Each result as it comes. Of several refusals, the first task's is raised, as it is alone."""
    flying: dict[Future[Any], int] = {}
    refusals: dict[int, ReservarError] = {}
    while waiting or flying:
        slots = pool.slots()
        while waiting and not refusals and len(flying) < slots:
            number = waiting.popleft()
            inputs = pieces.packed(pieces.inputs(number))
            flying[pool.submit(_work, pieces.function, inputs, software())] = number
        # The timeout lets Ctrl-C through on Windows, and the pool notice that it has no workers.
        for future in wait(flying, timeout=0.5, return_when=FIRST_COMPLETED).done:
            number, result = flying.pop(future), future.result()
            if isinstance(result, ReservarError):
                refusals[number] = result
            else:
                yield number, result
        if refusals and all(number > min(refusals) for number in flying.values()):
            raise refusals[min(refusals)]
        pulse()


def _work(function: Callable[[Any], Result], inputs: object, version: str) -> Result | Exception:
    from threadpoolctl import threadpool_limits

    check_software(version)
    try:
        with threadpool_limits(1):
            return function(inputs)
    except ReservarError as refusal:
        return refusal.with_traceback(None)


class _Saving:
    """A run's use of its checkpoint. A short run leaves no temporary one, and pays for none."""

    def __init__(self, pieces: Pieces[Any, Any], runner: Runner) -> None:
        self._pieces, self._began = pieces, time.perf_counter()
        self._unsaved: dict[int, object] = {}
        self._file = None
        if runner.checkpoint is not None:
            from reservar_xl.core.parallel.saved import SavedResults

            self._file = SavedResults.at(runner.checkpoint, pieces.job)

    def resumed(self) -> dict[int, Any]:
        if self._file is None or (self._file.temporary and not self._file.path.exists()):
            return {}
        with stage("Reading the checkpoint", apart=True):
            numbers = {self._key(number): number for number in range(len(self._pieces.names))}
            return {numbers[key]: each for key, each in self._file.resume(numbers).items()}

    def add(self, number: int, result: object) -> None:
        self._unsaved[number] = result
        self.flush()

    def flush(self) -> None:
        is_short = time.perf_counter() - self._began < WORTH_SAVING
        if self._file is None or (self._file.temporary and is_short):
            return
        unsaved, self._unsaved = self._unsaved, {}
        for number, result in unsaved.items():
            self._file.save(self._key(number), result)

    def _key(self, number: int) -> str:
        return fingerprint([software(), code_fingerprint(), self._pieces.inputs(number)])
