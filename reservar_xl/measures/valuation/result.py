"""Simulated unpaid claims spread over future periods, and their present values."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from reservar_xl.blending.result import Blend
from reservar_xl.core.arrays import Floats, Label, ratio, sealed
from reservar_xl.core.simulations import Simulations, with_total
from reservar_xl.core.table import AMOUNT, Table, Tabulated, origin_table
from reservar_xl.measures.valuation.cash_flows import FLOW_PERCENTILES, CashFlows, period_figures
from reservar_xl.measures.valuation.discounting import Discounting
from reservar_xl.measures.valuation.patterns import PaymentPattern
from reservar_xl.measures.valuation.tail_timing import folded

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Valuation(Tabulated):
    """The cash flows and present values of simulated unpaid claims.

    Parameters:
        undiscounted: The simulations that were valued.
        discounted: Their present values, row for row.
        flows: The total's payments, in the same rows, by period.
        mean_flows: The mean payments, origins by periods.
        periods: The periods' labels. A long tail ends in a period "Later".
        discounting: The rates and timing.
        later: The mean payments of "Later", period by period.
    """

    undiscounted: Simulations
    discounted: Simulations
    flows: Floats
    mean_flows: Floats
    periods: tuple[Label, ...]
    discounting: Discounting
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    later: Floats | None = None

    @property
    def run_off(self) -> Floats:
        """The total's mean payments in every period to the end of the tail."""
        means = self.mean_flows.sum(axis=0)
        return means if self.later is None else np.append(means[:-1], self.later)

    def discount_factors(self) -> tuple[Floats, Floats]:
        """Each period's years ahead and its discount factor; for "Later", the payments' means."""
        count, terms = len(self.periods), self.discounting
        if self.later is None or not self.later.any():
            return terms.times(count), terms.factors(count)
        weights = np.append(np.ones(count - 1), self.later / self.later.sum())
        times, factors = terms.times(len(weights)), terms.factors(len(weights))
        return folded(weights * times, count), folded(weights * factors, count)

    def by_period(self, percentiles: ArrayLike = FLOW_PERCENTILES) -> CashFlows:
        return period_figures(self.flows, self.periods, percentiles)

    def cash_flows(self, percentiles: ArrayLike = FLOW_PERCENTILES) -> pd.DataFrame:
        """A row per calendar period, then "Total"."""
        return self.by_period(percentiles).to_frame()

    def columns(self) -> dict[str, Floats]:
        """The columns of ``summary``, each with the total last."""
        before, after = with_total(self.undiscounted.mean), self.discounted.columns()
        return {
            "undiscounted": before,
            "discount": before - after["reserve"],
            "discounted": after["reserve"],
            "se": after["se"],
            "cv": after["cv"],
        }

    def table(self) -> Table:
        """``se`` and ``cv`` are of the discounted amounts."""
        means = {key: (f"{key.title()} mean", AMOUNT) for key in ("undiscounted", "discounted")}
        return origin_table(self.columns(), self.discounted.origins, means)

    def tables(self) -> dict[str, Table]:
        return {"summary": self.table(), "cash_flows": self.by_period().table()}


def spread(
    mix: Blend,
    patterns: Mapping[str, PaymentPattern],
    simulated: Mapping[str, Floats],
    periods: tuple[Label, ...],
    discounting: Discounting,
) -> Valuation:
    """Pay each value as the model that it came from would.

    ``patterns`` are those of the sampled models, and ``simulated`` the increments of those that
    have them. Whatever scaling or smoothing left unexplained follows the pattern.
    """
    count, longest = len(periods), max(each.shares.shape[1] for each in patterns.values())
    flows, means = np.zeros((mix.sims, count)), np.zeros((len(mix.origins), longest))
    # Taking the discount off, and not adding present values up, makes a zero rate exact.
    forgone, present = 1 - discounting.factors(longest), mix.values.copy()
    stretch = _stretch(mix)
    for index, name in enumerate(mix.names):
        if name in patterns and name not in simulated:
            amounts, shares = mix.values * (mix.model_matrix == index), patterns[name].shares
            flows += amounts @ folded(shares, count)
            means[:, : shares.shape[1]] += amounts.mean(axis=0)[:, None] * shares
            present -= amounts * (shares @ forgone[: shares.shape[1]])
            continue
        for origin, picks in enumerate(mix.model_matrix.T):
            rows = np.flatnonzero(picks == index)
            if not rows.size:
                continue
            # Each column of the amounts is paid as the same row of the timing says.
            drawn = stretch[origin] * simulated[name][mix.source_rows[rows, origin], origin]
            amounts = np.column_stack([mix.values[rows, origin] - drawn.sum(axis=1), drawn])
            own = patterns[name].timing(origin, drawn.shape[1])
            timing = np.vstack([patterns[name].shares[origin], own])
            flows[rows] += amounts @ folded(timing, count)
            means[origin, : timing.shape[1]] += amounts.sum(axis=0) @ timing / mix.sims
            present[rows, origin] -= amounts @ (timing @ forgone[: timing.shape[1]])
    discounted = Simulations(sealed(present), mix.origins, seed=mix.seed)
    later = sealed(means[:, count - 1 :].sum(axis=0)) if longest > count else None
    means = sealed(folded(means, count))
    return Valuation(mix, discounted, sealed(flows), means, periods, discounting, later=later)


def _stretch(mix: Blend) -> Floats:
    """The factor by which multiplicative scaling moved each origin: 1 if it shifted it."""
    if mix.settings.get("scaling") != "multiplicative":
        return np.ones(len(mix.origins))
    sampled = mix.follow({name: model.values for name, model in mix.models.items()})
    errors = (sampled - sampled[0]).std(axis=0, ddof=1)
    factors = ratio(mix.mean, sampled.mean(axis=0), otherwise=1.0)
    return np.where(errors > 0, ratio(mix.se, errors), np.where(factors >= 0, factors, 1.0))
