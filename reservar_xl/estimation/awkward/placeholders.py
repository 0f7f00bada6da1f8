"""Tiny amounts that stand for zero, such as the 0.01 typed to keep a link ratio from failing."""

import numpy as np

from reservar_xl.core.arrays import Bools, Floats, ratio
from reservar_xl.core.triangle import Triangle

_LARGEST_LINK_RATIO = 1000
_APART = 100
_SMALL_START = 0.1
_SWOLLEN_SIGMA = 3
_FEWEST_OTHERS = 3


def placeholders(triangle: Triangle) -> Bools:
    """The steps that start from under a thousandth of the next amount, and far below the others.

    >>> placeholders(Triangle([[50, 90], [0.01, 80], [60, None]])).ravel()
    array([False,  True, False])
    """
    before, after = triangle.values[:, :-1], triangle.values[:, 1:]
    if not (after >= _LARGEST_LINK_RATIO * before).any():
        return np.zeros(before.shape, dtype=bool)
    grown = (before > 0) & (after > 0)
    links = np.divide(after, before, out=np.full(before.shape, np.nan), where=grown)
    found = links > _LARGEST_LINK_RATIO
    for age in reversed(range(found.shape[1] - 1)):  # one that was carried along the row
        found[:, age] |= found[:, age + 1] & (links[:, age] == 1)
    least_other = np.fmin.reduce(np.where((links > 1) & ~found, before, np.nan), axis=0)
    return np.asarray(found & (before * _APART < least_other))


def nearly_nothing(triangle: Triangle) -> Bools:
    """The origins whose latest amount is under a thousandth of every other's at that age."""
    # As a rule no amount at all at that age is so large.
    if not (
        triangle.values[:, triangle.latest_index] > triangle.latest * _LARGEST_LINK_RATIO
    ).any():
        return np.zeros(triangle.shape[0], dtype=bool)
    others = np.where(triangle.values > 0, triangle.values, np.nan)[:, triangle.latest_index]
    np.fill_diagonal(others, np.nan)
    largest = np.fmax.reduce(others, axis=0)
    usual = np.fmin.reduce(np.where(others * _LARGEST_LINK_RATIO > largest, others, np.nan), axis=0)
    return (triangle.latest > 0) & (triangle.latest * _LARGEST_LINK_RATIO < usual)


def swelling(before: Floats, squares: Floats, usable: Bools) -> Bools:
    """One or two link ratios from small amounts, without which an age's sigma is under a third.

    ``squares`` are the link ratios' weighted squared deviations.
    """
    found = np.zeros(usable.shape, dtype=bool)
    small = usable & (before < _SMALL_START * before.max(axis=0))
    if not small.any():
        return found
    for age in np.flatnonzero(small.any(axis=0) & (usable.sum(axis=0) > _FEWEST_OTHERS)).tolist():
        rows = np.flatnonzero(usable[:, age])
        start, own = before[rows, age], squares[rows, age]
        suspect = (start < _SMALL_START * np.median(start)) & (own >= np.sort(own)[-2])
        suspect &= own > own.max() / _SWOLLEN_SIGMA**4
        others = own[~suspect]
        swollen = ratio(own.mean(keepdims=True), others.mean(), np.inf)[0] > _SWOLLEN_SIGMA**2
        if swollen and len(others) >= _FEWEST_OTHERS and own.any():
            found[rows[suspect], age] = True
    return found


def named_cells(triangle: Triangle, mask: Bools) -> str:
    """The first three cells of a mask in words, and how many more there are."""
    if not mask.any():
        return ""
    found = np.argwhere(mask)
    rest = f" and {len(found) - 3} more" if len(found) > 3 else ""
    return ", ".join(triangle.describe(*at) for at in found[:3]) + rest
