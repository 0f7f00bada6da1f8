"""Warnings about single cells: what the factors made of zeros, gaps and negative amounts."""

import numpy as np

from reservar_xl.core.arrays import Bools
from reservar_xl.core.triangle import Triangle
from reservar_xl.estimation.awkward.placeholders import named_cells, nearly_nothing

# Cells, and what is said of them.
Findings = tuple[tuple[Bools, str], ...]


def cell_warnings(triangle: Triangle, chosen: Bools, counted: Bools, with_prior: bool) -> list[str]:
    """``chosen`` marks the steps that were not excluded, and ``counted`` those in the factors."""
    ahead, full = triangle.from_valuation, triangle.full_periods
    found = []
    if not ((full.values > 0) | full.future).all():
        found += _said(full, _of_the_past(full, chosen, counted))
    return found + _said(ahead, _of_the_latest(ahead, with_prior))


def _said(triangle: Triangle, findings: Findings) -> list[str]:
    return [message.format(named_cells(triangle, mask)) for mask, message in findings if mask.any()]


def _of_the_past(triangle: Triangle, chosen: Bools, counted: Bools) -> Findings:
    """Amounts that are zero, negative or missing."""
    values = triangle.values
    from_nothing = chosen & (values[:, :-1] == 0) & (values[:, 1:] != 0)
    had_claims = np.fmax.accumulate(values, axis=1) > 0
    return (
        (
            from_nothing & counted,
            "Claims follow a zero at {}. They count in the volume-weighted factor but give no "
            "link ratio. If the zero stands for a missing amount, clear the cell.",
        ),
        (
            from_nothing & ~counted,
            "Claims follow a zero at {}. That development is left out of the factors.",
        ),
        (
            (values == 0) & had_claims,
            "The cumulative amount falls to zero at {}. It is taken as a true zero: clear the "
            "cell if the amount is missing.",
        ),
        (values < 0, "The cumulative amount is negative at {}, which gives no link ratio."),
        (
            ~triangle.observed & ~triangle.future & ~triangle.empty[:, None],
            "There is no amount for {}. The link ratios on either side are left out.",
        ),
    )


def _of_the_latest(ahead: Triangle, with_prior: bool) -> Findings:
    """Open origins whose latest amount is out of date, or gives a chain ladder nothing to grow."""
    behind, nothing, little = _behind(ahead), ahead.latest == 0, nearly_nothing(ahead)
    if not (behind | nothing | little).any():
        return ()
    at_latest = ahead.observed & (np.arange(ahead.shape[1]) == ahead.latest_index[:, None])
    is_open = at_latest & ahead.future[:, -1:]
    return (
        (
            is_open & behind[:, None],
            "The last amount is for {}, which is short of the other origins' diagonal. All "
            "later development counts as still to come: fill in the cell if it is missing.",
        ),
        (
            is_open & nothing[:, None] & (not with_prior),
            "The latest amount is zero for {}, and a chain ladder projects nothing from zero. "
            "Give such an origin's weight to a model with its own expected claims.",
        ),
        (
            is_open & little[:, None] & (not with_prior),
            "The latest amount for {} is under a thousandth of the others at that age, so a chain "
            "ladder projects next to nothing. Give its weight to a model with its own expected "
            "claims.",
        ),
    )


def _behind(triangle: Triangle) -> Bools:
    """The origins whose last amount is from before the valuation date.

    Without dates a missing row would look the same, so there it takes a later origin that is ahead.
    """
    calendar = triangle.calendar
    reached = calendar.periods[np.arange(triangle.shape[0]), triangle.latest_index]
    if calendar.dated:
        return reached < 0
    order, behind = calendar.starts.argsort(), np.zeros(len(reached), dtype=bool)
    behind[order[:-1]] = (reached[order[1:]] > reached[order[:-1]]) & ~triangle.empty[order[1:]]
    return behind
