"""Payment patterns: the share of each origin's unpaid claims that falls in each future period."""

from dataclasses import dataclass, replace

import numpy as np

from reservar_xl.core.arrays import Bools, Floats, Ints, ratio
from reservar_xl.core.simulations import Simulations
from reservar_xl.core.triangle import Triangle
from reservar_xl.estimation.fit import Fit
from reservar_xl.measures.valuation.tail_timing import tail_shares

# Payments that cancel to less than this share of their sizes would give shares without bound.
_STEADY = 0.5


@dataclass(frozen=True, eq=False)
class PaymentPattern:
    """``shares`` is origins x periods ahead, and each row adds up to 1.

    ``silent`` marks the origins in which the model expects no payment, and ``tail`` is the share
    of its payments that come after the triangle's last age. They are spread by ``tail_shares``
    from each origin's period ``tail_start`` on, as ``tail_rule`` says.
    """

    shares: Floats
    triangle: Triangle
    silent: Bools
    tail: float
    tail_start: Ints
    tail_shares: Floats
    tail_rule: str

    def taken(self, rows: list[int]) -> "PaymentPattern":
        """The pattern with its origins in another order."""
        return replace(
            self,
            shares=self.shares[rows],
            silent=self.silent[rows],
            tail_start=self.tail_start[rows],
        )

    def timing(self, origin: int, periods: int) -> Floats:
        """Where an origin's simulated increments are paid: ``periods`` x periods ahead.

        A simulation holds its tail in one period, which this spreads out.
        """
        start, count = int(self.tail_start[origin]), len(self.tail_shares)
        moves = np.eye(periods, self.shares.shape[1])
        if start < periods and count > 1:
            moves[start, start : start + count] = self.tail_shares
        return moves


def own_pattern(model: Fit | Simulations) -> PaymentPattern | None:
    """The pattern of a model of paid claims, in whole periods from the valuation date."""
    if model.triangle is None or model.triangle.kind != "paid":
        return None
    return pattern_of(model, model.triangle)


def pattern_of(model: Fit | Simulations, data: Triangle) -> PaymentPattern | None:
    """When a model expects its triangle's amounts to emerge, if it can tell."""
    triangle = data.from_valuation
    expected = _expected(model, triangle)
    if expected is None:
        return None
    sizes = np.abs(expected)
    silent = sizes.sum(axis=1) <= 1e-12 * np.abs(triangle.latest)
    steady = np.abs(expected.sum(axis=1)) >= _STEADY * sizes.sum(axis=1)
    amounts = np.where(steady[:, None], expected, sizes)
    # An origin with nothing to project is paid as the others are at its remaining ages.
    ages = triangle.latest_index[:, None] + 1 + np.arange(expected.shape[1])
    voiced = ages[~silent].ravel()
    totals = np.bincount(voiced, sizes[~silent].ravel(), ages.max() + 1).astype(float)
    by_age = totals / np.maximum(np.bincount(voiced, minlength=len(totals)), 1)
    amounts[silent] = by_age[ages[silent]]
    amounts[~amounts.any(axis=1), 0] = 1.0
    shares = amounts / amounts.sum(axis=1, keepdims=True)
    tail = ratio(sizes[ages >= triangle.shape[1]].sum(keepdims=True), sizes.sum(), otherwise=0.0)
    start = triangle.shape[1] - 1 - triangle.latest_index
    later, rule = tail_shares(model, data) if tail[0] else (np.ones(1), "")
    shares = np.pad(shares, ((0, 0), (0, len(later) - 1)))
    for row in np.flatnonzero(start < expected.shape[1]).tolist():
        shares[row, start[row] : start[row] + len(later)] = shares[row, start[row]] * later
    return PaymentPattern(shares, data, silent, float(tail[0]), start, later, rule)


def _expected(model: Fit | Simulations, triangle: Triangle) -> Floats | None:
    """The mean payments by origin and period ahead, if the model can tell."""
    if isinstance(model, Simulations) and model.increments is not None:
        return np.asarray(model.increments.mean(axis=0))
    if model.cells is None:
        return None
    future = np.where(triangle.future, np.nan_to_num(model.cells.mean), 0.0)
    reserve = model.reserve if isinstance(model, Fit) else model.estimate
    closed = ~triangle.future[:, -1]
    # Without a tail, a gap between the cells and the reserve is sampling error or scaling.
    if reserve[closed].any() or model.settings.get("tail") not in (None, 1):
        if "scaling" in model.settings:
            return None
        future = np.column_stack([future, reserve - future.sum(axis=1)])
    periods = max(future.shape[1] - 1 - int(triangle.latest_index.min()), 1)
    ages = triangle.latest_index[:, None] + 1 + np.arange(periods)
    return np.take_along_axis(np.pad(future, ((0, 0), (0, periods))), ages, axis=1)
