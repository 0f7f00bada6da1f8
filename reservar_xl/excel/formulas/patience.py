"""No formula may hold Excel for over a minute: Excel would ask whether to go on waiting.

Work that can be slow is estimated first, and refused at once. The estimates depend on the inputs
alone, so a workbook behaves alike on every computer; ``benchmarks/formulas.py`` checks them.
What outruns its estimate, on a slow computer or on awkward data, is stopped by the clock.
"""

import ctypes
import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from reservar_xl.core.errors import InputError
from reservar_xl.core.options import checked_options
from reservar_xl.models.registry import ModelRun, find_model

LONGEST = 60  # seconds
_PRESS = "put the model in a study and press Run on the ReserVar tab"
RUN = f"{_PRESS}, or use 'reservar run' in a terminal"
_STOPPED = (
    "This formula was stopped, as it had held Excel for a minute. Ask for fewer simulations or "
    f"figures, or {RUN}."
)
_REMEMBERED = 600  # seconds
_stopped_until: dict[bytes, float] = {}

# Nanoseconds for each simulation of each cell of the triangle. The other models take less.
_SIMULATING = {
    "odp_bootstrap": 6,
    "bornhuetter_ferguson": 10,
    "benktander": 10,
    "cape_cod": 10,
    "odp_mcmc": 10,
    "mack_bootstrap": 25,
    "mack_mcmc": 25,
    "lasso": 25,
    "paid_incurred": 60,
    "munich": 90,
    "case_outstanding": 150,
    "frequency_severity": 250,
    "berquist_sherman": 400,
}
_CASH_FLOWS = 65  # more, if each future cell is kept
RERESERVING = 80  # more again, for the one-year view
# Microseconds for a step of all chains, and for each chain and origin in it; then the usual chains.
_STEPPING = {"odp_mcmc": (150, 0.3, 8), "mack_mcmc": (80, 0.2, 8), "settlement_rate": (2000, 4, 16)}
_USUAL_STEPS = 500
# Seconds for each cell of an argument, each claim fitted, and each amount and mixing point priced.
READING, FITTING, PRICING, MIXING = 4e-6, 2e-4, 3e-4, 1.5e-7
# Seconds for each cell when weights are suggested: from paid claims alone, and with incurred.
SUGGESTING = 4e-4, 1.2e-3


def refuse_beyond_a_minute(seconds: float, cure: str) -> None:
    if seconds > LONGEST:
        minutes = round(seconds / 60)
        span = f"about {minutes:,} minutes" if minutes > 1 else "over a minute"
        raise InputError(f"This formula would hold Excel for {span}. {cure}")


def refuse_slow_run(run: ModelRun, times: int = 1, extra: float = 0) -> None:
    """Refuse a model that is to be run so many ``times``, with ``extra`` nanoseconds a cell."""
    cure = f"Ask for fewer simulations{' or steps' * (run.model in _STEPPING)}, or {RUN}."
    if run.model == "lasso":
        cure = f"Ask for fewer replications, or {_PRESS}, or use 'reservar lasso' in a terminal."
    refuse_beyond_a_minute(times * seconds_for(run, extra), cure)


def seconds_for(run: ModelRun, extra: float = 0) -> float:
    """About how long a model takes on one core of an office computer."""
    if run.data.triangle is None:
        return 0.0
    origins, ages = run.data.triangle.shape
    options = checked_options(find_model(run.model).options, run.options)
    rate = _SIMULATING.get(run.model, 0) + extra + _CASH_FLOWS * bool(options.get("cash_flows"))
    seconds = 1e-9 * rate * run.sims * origins * ages
    if run.model in _STEPPING:
        step, each, chains = _STEPPING[run.model]
        steps = options["warmup"] + (options["steps"] or _USUAL_STEPS)
        seconds += 1e-6 * steps * (step + each * (options["chains"] or chains) * origins)
    if run.model == "lasso":
        cells = int(run.data.triangle.observed.sum())
        paths = options["replications"] + 2 * options["folds"]
        seconds += paths * options["density"] / 40 * (0.05 + cells / 2500)
    return seconds


class _OutOfTime(BaseException):
    """Not an Exception, so that no handler on the way takes it for a fault of its own."""


@contextmanager
def at_most(seconds: float, work: bytes) -> Iterator[None]:
    """Stop the block if it runs for that long. Windows has no alarm signal, so a thread does it.

    For a while the same ``work`` is then refused untried, since RESERVAR_WHY asks for it again.
    """
    if time.monotonic() < _stopped_until.get(work, -math.inf):
        raise InputError(_STOPPED)
    thread, lock, running = ctypes.c_ulong(threading.get_ident()), threading.Lock(), True

    def interrupt() -> None:
        with lock:
            if running:
                ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(_OutOfTime))

    timer = threading.Timer(seconds, interrupt)
    timer.daemon = True
    try:
        try:
            timer.start()
            yield
        finally:
            with lock:
                running = False
            timer.cancel()
    except _OutOfTime:
        _stopped_until[work] = time.monotonic() + _REMEMBERED
        raise InputError(_STOPPED) from None
