"""The order in which models and origins are sampled, whatever order they were listed in."""

from collections.abc import Mapping, Sequence
from typing import Literal

import numpy as np

from reservar_xl.core.arrays import Ints, Label
from reservar_xl.core.calendar.origins import read_origins
from reservar_xl.core.options import words
from reservar_xl.core.simulations import Simulations

OrderName = Literal["name", "listed"]
ORDERS = words(OrderName)


def model_order(names: Sequence[str], order: str) -> Ints:
    """The models' indices, in the order in which they are sampled.

    >>> model_order(["Paid", "incurred"], "name").tolist()
    [1, 0]
    """
    indices = list(range(len(names)))
    if order == "name":
        indices.sort(key=lambda at: (names[at].casefold(), names[at]))
    return np.array(indices)


def oldest_first(origins: Sequence[Label], order: str = "name") -> Ints:
    """The origins' indices in order of time, or as listed if their labels do not tell it.

    >>> oldest_first(["Feb 2024", "Prior", "Jan 2024"]).tolist()
    [1, 2, 0]
    """
    if order == "listed":
        return np.arange(len(origins))
    return np.argsort(read_origins(origins).positions, kind="stable")


def leading_model(models: Mapping[str, Simulations], order: str) -> str:
    """The model whose order of origins a blend takes: the oldest first, if the models differ."""
    names = list(models)
    labelled = [names[at] for at in model_order(names, order) if models[names[at]].labelled]
    orders = {models[name].origins for name in labelled}
    if order == "listed" or len(orders) < 2 or len(set(map(frozenset, orders))) > 1:
        return next((name for name in names if name in labelled), names[0])

    def faults(name: str) -> tuple[bool, bool]:
        model = models[name]
        return model.triangle is None, bool((np.diff(oldest_first(model.origins)) < 0).any())

    return min(labelled, key=faults)
