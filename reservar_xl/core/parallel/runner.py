"""Run numbered tasks on every core or on a cluster, with progress and a checkpoint.

A task takes its random numbers from its own number, as in ``stream(seed, name, number)``. Then
neither the workers, the batches nor an interruption can change a result.
"""

import json
import math
import time
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from reservar_xl.core.errors import InputError
from reservar_xl.core.options import whole
from reservar_xl.core.parallel.checkpoint import checkpoint_at, software, to_json
from reservar_xl.core.parallel.pools import Pool, check_software, pool_for

Task = Callable[[int], object]
# Told how many tasks are done, and how many there are.
Progress = Callable[[int, int], None]

BATCH_SECONDS = 0.5
_WORKERS = whole("How many processes to use.", 1, 1024)


@dataclass(frozen=True)
class Runner:
    """How tasks are run; none of it changes their results.

    ``workers`` is the number of processes: one a core by default, and 1 for this process alone.
    ``scheduler`` is the address of a Dask cluster to use instead. ``checkpoint`` is a file to
    resume from and keep, or a folder in which to keep one until the run is complete.

    >>> Runner(workers=1).run(hex, 3, {"job": "example"})
    ['0x0', '0x1', '0x2']
    """

    workers: int | None = None
    scheduler: str | None = None
    checkpoint: str | Path | None = None
    progress: Progress | None = None

    def __post_init__(self) -> None:
        vars(self).update(workers=_WORKERS.read("workers", self.workers))
        if self.scheduler is not None and self.workers is not None:
            raise InputError("A cluster has its own workers. Give 'workers' or 'scheduler'.")

    def run(self, task: Task, tasks: int, identity: Mapping[str, object]) -> list[Any]:
        """``task(0)`` to ``task(tasks - 1)``, in order. An error in one of them ends the run.

        ``task`` must pickle. Its results come back as JSON gives them, resumed or not: arrays
        and tuples as lists. ``identity`` holds all the data and settings that decide them, so
        that a checkpoint of another run is known; dataclasses such as Triangle may be in it.
        """
        file = None if self.checkpoint is None else checkpoint_at(self.checkpoint, tasks, identity)
        results = file.resume() if file else {}
        progress = self.progress or (lambda done, total: None)
        progress(len(results), tasks)
        if waiting := deque(number for number in range(tasks) if number not in results):
            with pool_for(len(waiting), self.workers, self.scheduler) as pool:
                for batch in _batches(pool, task, waiting):
                    if file:
                        file.save(batch)
                    results.update(json.loads(batch))
                    progress(len(results), tasks)
        if file:
            file.finish()
        return [results[number] for number in range(tasks)]


def _batches(pool: Pool, task: Task, waiting: deque[int]) -> Iterator[str]:
    """Each batch as it ends. Batches grow from one task until they take ``BATCH_SECONDS``."""
    flying: set[Future[Any]] = set()
    size = 1
    while waiting or flying:
        slots = pool.slots()
        while waiting and len(flying) < slots:
            count = min(size, math.ceil(len(waiting) / (2 * slots)))
            numbers = [waiting.popleft() for _ in range(count)]
            flying.add(pool.submit(_run_batch, task, numbers, software()))
        # The timeout lets Ctrl-C through on Windows, and the pool notice that it has no workers.
        landed, flying = wait(flying, timeout=0.5, return_when=FIRST_COMPLETED)
        for future in landed:
            batch, seconds_each = future.result()
            size = max(1, int(min(2 * size, BATCH_SECONDS / max(seconds_each, 1e-6))))
            yield batch


def _run_batch(task: Task, numbers: Sequence[int], expected: str) -> tuple[str, float]:
    from threadpoolctl import threadpool_limits

    check_software(expected)
    with threadpool_limits(1):
        start = time.perf_counter()
        batch = to_json([(number, task(number)) for number in numbers])
    return batch, (time.perf_counter() - start) / len(numbers)
