"""Count the fits of a job by watching Python's own calls, whatever way the job asks for them."""

import inspect
import sys
from collections import Counter
from contextlib import contextmanager

import numpy as np

from reservar_xl.core.triangle import Triangle
from reservar_xl.estimation.evolving.factors import fit_factors
from reservar_xl.models.registry import MODELS, find_model


def _seen(value):
    """The amounts and options, without the number of simulations or how the data were read."""
    if isinstance(value, Triangle):
        return value.kind, value.values.tobytes()
    if isinstance(value, dict):
        return tuple((key, _seen(each)) for key, each in sorted(value.items()) if key != "sims")
    return value.tobytes() if isinstance(value, np.ndarray) else repr(value)


@contextmanager
def counting(*others):
    """Counts, by name and arguments, the calls of the models, their chains and the ``others``."""
    models = (inspect.unwrap(find_model(name).function) for name in MODELS)
    codes, calls = {each.__code__ for each in (*models, fit_factors, *others)}, Counter()

    def watch(frame, event, _):
        if event == "call" and frame.f_code in codes:
            calls[frame.f_code.co_name, _seen(dict(frame.f_locals))] += 1

    sys.setprofile(watch)
    try:
        yield calls
    finally:
        sys.setprofile(None)


def by_name(calls):
    return Counter(name for name, _ in calls.elements())


def repeated(calls):
    return sorted(name for (name, _), times in calls.items() if times > 1)
