"""Where batches run: in this process, on this computer's cores, or on a Dask cluster."""

import logging
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Future
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from functools import partial
from typing import Any

from reservar_xl.core.errors import InputError, ReservarError
from reservar_xl.core.parallel.checkpoint import software

# Seconds to wait for a scheduler to answer, and for a cluster without workers to get one.
CONNECTING = 10.0
UNSTAFFED = 60.0
_IDLE = 120
_MOST_ON_WINDOWS = 60
_THREAD_COUNTS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)


class WorkerError(ReservarError):
    """A worker or a cluster that was lost, or could not be reached."""


@dataclass(frozen=True)
class Pool:
    """``slots`` tells how many batches to keep in flight just now."""

    submit: Callable[..., Future[Any]]
    slots: Callable[[], int]


def pool_for(
    tasks: int, workers: int | None, scheduler: str | None
) -> AbstractContextManager[Pool]:
    """The cluster at ``scheduler``, or else so many processes: one a core unless given."""
    if scheduler is not None:
        return _cluster(scheduler)
    count = min(workers or cores(), tasks, _MOST_ON_WINDOWS if os.name == "nt" else tasks)
    return _processes(count) if count > 1 else nullcontext(Pool(_at_once, lambda: 1))


def cores() -> int:
    """How many cores this process may use."""
    from loky import cpu_count

    return int(cpu_count())


def check_software(expected: str) -> None:
    """Refuse to work for a computer with other versions, whose figures might differ."""
    if software() != expected:
        raise WorkerError(
            f"A worker has {software()}, and this computer {expected}. Install the same on both."
        )


def _at_once(function: Callable[..., object], *arguments: object) -> Future[Any]:
    future: Future[Any] = Future()
    future.set_result(function(*arguments))
    return future


@contextmanager
def _processes(count: int) -> Iterator[Pool]:
    # loky starts fresh interpreters that do not import the caller's main module, so neither a
    # script without a main guard nor the process that serves Excel is run again.
    from loky import ProcessPoolExecutor

    executor = ProcessPoolExecutor(
        count, timeout=_IDLE, initializer=_start_worker, env=dict.fromkeys(_THREAD_COUNTS, "1")
    )
    try:
        yield Pool(executor.submit, lambda: count)
    except BrokenExecutor:
        raise WorkerError(
            "A worker process stopped before its work was done, perhaps for lack of memory. "
            "Run again with fewer workers; with 1, no other process is started."
        ) from None
    finally:
        executor.shutdown(kill_workers=True)


def _start_worker() -> None:
    """Leave Ctrl-C to the parent, and do not outlive it. On Windows only idleness tells."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parent = os.getppid()

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _cluster(address: str) -> Iterator[Pool]:
    try:
        import distributed
    except ImportError:
        raise InputError(
            'A scheduler needs Dask. Install the extra: pip install "reservar-xl[dask]".'
        ) from None
    dask: Any = distributed  # only partly typed
    logger = logging.getLogger("distributed.client")
    level = logger.level
    logger.setLevel(logging.CRITICAL)  # it logs a traceback for each fault that is worded below
    try:
        with _connected(dask, address) as client:
            yield Pool(partial(_submit, client), _Staffing(client, address))
    except dask.KilledWorker:
        raise WorkerError(
            "Several workers of the cluster died on the same batch, perhaps for lack of memory. "
            "See their logs, then run again."
        ) from None
    except (CancelledError, OSError, dask.client.ClosedClientError):
        raise WorkerError(
            f"The scheduler at {address} was lost. Restart it and run again."
        ) from None
    finally:
        logger.setLevel(level)


def _submit(client: Any, function: Callable[..., object], *arguments: object) -> Future[Any]:
    """Dask's own executor takes a result for an error if its worker is lost just as it arrives."""
    relayed: Future[Any] = Future()

    def relay(remote: Any) -> None:
        try:
            relayed.set_result(remote.result())  # which waits if it has to be worked out again
        except BaseException as error:
            relayed.set_exception(error)

    client.submit(function, *arguments, pure=False).add_done_callback(
        lambda done: threading.Thread(target=relay, args=[done], daemon=True).start()
    )
    return relayed


def _connected(dask: Any, address: str) -> Any:
    try:
        client = dask.Client(address, timeout=CONNECTING, set_as_default=False)
    except (OSError, ValueError):
        raise WorkerError(
            f"No Dask scheduler answers at '{address}'. Check that it is running, and give its "
            "address as tcp://HOST:PORT."
        ) from None
    try:
        client.run_on_scheduler(software)
        client.run(software)
    except ImportError:
        client.close()
        raise WorkerError(
            f"The cluster at {address} cannot import ReserVar XL. Install {software()} on its "
            "scheduler and workers."
        ) from None
    return client


class _Staffing:
    """The cluster's threads, counted anew each second because workers come and go."""

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self._threads = 0
        self._counted = self._staffed = time.monotonic()

    def __call__(self) -> int:
        now = time.monotonic()
        if not self._threads or now - self._counted > 1:
            if self._client.status != "running":
                raise ConnectionError(self._address)
            self._threads, self._counted = sum(self._client.nthreads().values()), now
        if self._threads:
            self._staffed = now
        elif now - self._staffed > UNSTAFFED:
            raise WorkerError(
                f"The cluster at {self._address} has no workers. Start some and run again."
            )
        return 2 * max(self._threads, 1)  # one in hand for each hides the network's delay
