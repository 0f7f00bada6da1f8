"""A bootstrap at an interim close: pseudo-data of the full periods, projected from the new ages."""

import copy
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from reservar_xl.core.arrays import Floats
from reservar_xl.core.cell_model import CellModel
from reservar_xl.estimation.bootstrap.engine import Bootstrap, Touched, resample
from reservar_xl.estimation.bootstrap.mack_sampler import MackSampler
from reservar_xl.estimation.bootstrap.odp_sampler import OdpSampler
from reservar_xl.estimation.development.link_cells import link_cells
from reservar_xl.estimation.interim.chain_ladder import moved_chain_ladder, moved_development
from reservar_xl.estimation.interim.shift import Shift, shift_for


@dataclass(frozen=True, eq=False)
class InterimBootstrap(Bootstrap):
    """Its own fields are on the new ages, and ``full`` is the bootstrap of the full periods.

    The ODP takes the latest amounts as uncertain, so it resamples the short period's as well:
    ``short_errors`` are their standard deviations, and ``pool`` the residuals.
    """

    full: Bootstrap = field(kw_only=True)
    shift: Shift = field(kw_only=True)
    short_errors: Floats | None = None
    pool: Floats | None = None

    def parameters(
        self,
        sims: int,
        picks: np.random.Generator,
        generator: np.random.Generator,
        touched: Touched,
    ) -> tuple[Floats, Floats]:
        latest, factors = self.full.parameters(sims, picks, generator, touched)
        latest = latest + (self.shift.ahead.latest - self.full.development.triangle.latest)[:, None]
        if self.short_errors is not None and self.pool is not None:
            latest += self.short_errors[:, None] * resample(self.pool, (len(latest), sims), picks)
        return latest, self.shift.factors(factors, generator)


def odp_from_valuation(
    bootstrap: Bootstrap, sampler: OdpSampler, interpolation: Any
) -> tuple[Bootstrap, CellModel, Floats]:
    """The bootstrap that runs from the valuation date, its cells, and its scale at each age."""
    fit, full = sampler.fit, bootstrap.development
    shift = shift_for(full.given, bootstrap.factors, interpolation)
    if shift is None:
        return bootstrap, bootstrap.projected(fit.cells, fit.scales), fit.scales
    development, tail = moved_development(full, bootstrap.tail, shift)
    ahead, whole_scales = shift.ahead, np.append(fit.scales, fit.scales[-1])
    process = copy.copy(sampler)
    process.development, process.scales = development, shift.scales(bootstrap.factors, whole_scales)

    elapsed, _ = shift.parts(bootstrap.factors)
    new_share = np.append(1.0, 1 - 1 / elapsed[1:])
    variances = shift.at_new_ages(whole_scales * np.abs(new_share))[ahead.latest_index]
    moved = InterimBootstrap(
        **vars(replace(bootstrap, development=development, sampler=process, tail=tail)),
        full=bootstrap,
        shift=shift,
        short_errors=np.sqrt(variances * np.abs(ahead.latest)),
        pool=sampler.pool - sampler.pool.mean(),
    )
    scales, silent = np.append(fit.scales[0], process.scales[:-1]), np.full(ahead.shape, np.nan)
    return moved, moved.projected(CellModel(silent, silent, fit.parameters), scales), scales


def mack_from_valuation(
    bootstrap: Bootstrap, sampler: MackSampler, interpolation: Any
) -> tuple[Bootstrap, CellModel, Floats]:
    """The bootstrap that runs from the valuation date, its cells, and its sigmas."""
    full, spread = bootstrap.development, sampler.spread
    shift = shift_for(full.given, bootstrap.factors, interpolation)
    if shift is None:
        return bootstrap, bootstrap.projected(link_cells(full, spread)), sampler.sigma
    development, spread, tail = moved_chain_ladder(full, spread, bootstrap.tail, shift)
    process = copy.copy(sampler)
    process.development, process.sigma = development, np.append(spread.sigma, tail.sigma)
    moved = InterimBootstrap(
        **vars(replace(bootstrap, development=development, sampler=process, tail=tail)),
        full=bootstrap,
        shift=shift,
    )
    return moved, moved.projected(link_cells(development, spread)), process.sigma
