"""A formula called from Python with the values that Excel would send."""

import numpy as np

from reservar_xl.excel.formulas import evaluate as evaluation
from reservar_xl.reading.region import Region


def call(name, *arguments):
    def region(given):
        if given is None or isinstance(given, Region):
            return given
        return Region.of(given if isinstance(given, list) else [[given]])

    return evaluation.evaluate(f"RESERVAR_{name}", [region(each) for each in arguments])


def body(table, total=False):
    return np.array([row[1 : None if total else -1] for row in table[1:]], dtype=float)
