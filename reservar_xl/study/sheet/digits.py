"""Figures in a setting or an option, cut to a length that a person can read."""

import re

from reservar_xl.core.options import shown

_DIGITS = 7
_DECIMAL = re.compile(r"(\d+)\.\d+(e[-+]\d+)?")


def brief(value: object) -> str:
    """A value as it is typed, with seven digits to a figure or a whole amount in full.

    >>> brief([1.005488123456, 0.1, 123456789.123]), brief("Run 1.23456789.xlsx")
    ('1.005488, 0.1, 123456789', 'Run 1.23456789.xlsx')
    """
    if isinstance(value, str):
        return value
    return _DECIMAL.sub(lambda m: f"{float(m[0]):.{max(_DIGITS, len(m[1]))}g}", shown(value))
