"""Simulated unpaid claims spread over future periods, and their present values."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from reservar_xl.blending.result import Blend
from reservar_xl.core.arrays import Floats, Label, ratio, sealed
from reservar_xl.core.simulations import Simulations, origin_frame, with_total
from reservar_xl.measures.cash_flows import FLOW_PERCENTILES, CashFlows, period_figures
from reservar_xl.measures.discounting import Discounting

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Valuation:
    """``flows`` is simulations x ``periods``, for the total, and ``mean_flows`` origins x periods.

    The rows of ``flows`` and ``discounted`` are those of ``undiscounted``.
    """

    undiscounted: Simulations
    discounted: Simulations
    flows: Floats
    mean_flows: Floats
    periods: tuple[Label, ...]
    discounting: Discounting
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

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

    def summary(self) -> pd.DataFrame:
        """A row per origin, then "Total". ``se`` and ``cv`` are of the discounted amounts."""
        return origin_frame(self.columns(), self.discounted.origins)


def spread(
    mix: Blend,
    shares: Mapping[str, Floats],
    simulated: Mapping[str, Floats],
    periods: tuple[Label, ...],
    discounting: Discounting,
) -> Valuation:
    """Pay each value as the model that it came from would, one origin at a time.

    ``shares`` are each sampled model's pattern, and ``simulated`` the increments of those that
    have them. Whatever scaling or smoothing left unexplained follows the pattern.
    """
    flows = np.zeros((mix.sims, len(periods)))
    means = np.zeros((len(mix.origins), len(periods)))
    # Taking the discount off, and not adding present values up, makes a zero rate exact.
    forgone, present = 1 - discounting.factors(len(periods)), mix.values.copy()
    stretch = _stretch(mix)
    for index, name in enumerate(mix.names):
        for origin, picks in enumerate(mix.model_matrix.T):
            rows = np.flatnonzero(picks == index)
            if not rows.size:
                continue
            values, pattern = mix.values[rows, origin], shares[name][origin]
            paid = np.zeros((len(rows), len(pattern)))
            if name in simulated:
                paid += stretch[origin] * simulated[name][mix.source_rows[rows, origin], origin]
            paid += np.outer(values - paid.sum(axis=1), pattern)
            flows[rows, : len(pattern)] += paid
            means[origin, : len(pattern)] += paid.sum(axis=0) / mix.sims
            present[rows, origin] -= paid @ forgone[: len(pattern)]
    discounted = Simulations(sealed(present), mix.origins, seed=mix.seed)
    return Valuation(mix, discounted, sealed(flows), sealed(means), periods, discounting)


def _stretch(mix: Blend) -> Floats:
    """The factor by which multiplicative scaling moved each origin."""
    if mix.settings.get("scaling") != "multiplicative":
        return np.ones(len(mix.origins))
    sampled = mix.follow({name: model.values for name, model in mix.models.items()})
    factors = ratio(mix.mean, sampled.mean(axis=0), otherwise=1.0)
    return np.where(factors >= 0, factors, 1.0)
