"""A premium-based projection as a Fit: its exact reserve, with the ODP model's errors."""

from dataclasses import replace
from typing import Any

import numpy as np

from reservar_xl.core.arrays import Floats, ratio
from reservar_xl.core.streams import DEFAULT_SIMS
from reservar_xl.core.triangle import Triangle
from reservar_xl.estimation.bootstrap.engine import Bootstrap
from reservar_xl.estimation.bootstrap.odp_residuals import odp_fit
from reservar_xl.estimation.bootstrap.odp_sampler import OdpSampler
from reservar_xl.estimation.bootstrap.options import DEFAULT_FLOOR
from reservar_xl.estimation.declare import basis_of
from reservar_xl.estimation.development.factors import Development, to_ultimate
from reservar_xl.estimation.development.projection import Projection
from reservar_xl.estimation.development.tail import tail_with_error
from reservar_xl.estimation.fit import Fit
from reservar_xl.estimation.interim.bootstrap import odp_from_valuation
from reservar_xl.estimation.interim.earning import occurred_cells


def expected_claims_fit(
    development: Development, projection: Projection, seed: int, interpolation: Any = None
) -> Fit:
    """Process variance is the scale times the future amounts; parameter error is bootstrapped."""
    fit = odp_fit(development)
    sampler = OdpSampler(development, fit, centre=True, floor=DEFAULT_FLOOR)
    beyond = tail_with_error(development)
    bootstrap = Bootstrap(development, sampler, projection, beyond, DEFAULT_FLOOR)
    bootstrap, cells, _ = odp_from_valuation(bootstrap, sampler, interpolation)
    development, triangle = bootstrap.development, bootstrap.development.triangle
    earned = triangle.calendar.earned
    bootstrap = replace(bootstrap, earned=earned)
    expected = bootstrap.run(DEFAULT_SIMS, seed, "parameter error", process=False)

    growth = to_ultimate(bootstrap.factors)
    own = growth[triangle.latest_index, None]
    to_date = projection.level(triangle.latest[:, None], own)[:, 0]
    ultimate = to_date * own[:, 0]
    by_age = np.append(np.cumsum(np.abs(np.diff(1 / growth))[::-1])[::-1], 0.0)
    # The unexpired part's movement goes, but no less is left than there would be a period later.
    now, later = by_age[triangle.latest_index], by_age[triangle.latest_index + 1]
    movement_to_come = np.maximum(now - (1 - earned), earned * later)
    ratios = projection.loss_ratios(triangle.latest[:, None], 1 / own)[:, 0]
    span = f"{ratios.min():.1%}" + f" to {ratios.max():.1%}" * bool(np.ptp(ratios) > 5e-4)
    return Fit(
        origins=triangle.origins,
        basis=basis_of(triangle),
        latest=triangle.latest,
        reserve=bootstrap.estimate,
        process_covariance=np.diag(fit.scales[0] * np.abs(ultimate) * movement_to_come),
        parameter_covariance=np.atleast_2d(np.cov(expected.values.T)),
        unexpired=(1 - earned) * ultimate if (earned < 1).any() else None,
        cells=occurred_cells(cells, triangle, to_date),
        age_labels=(*development.age_labels, "Tail"),
        by_age={"factor": bootstrap.factors, "to_ultimate": growth[:-1]},
        tail=bootstrap.tail,
        settings={"seed": expected.seed},
        notes=(f"The expected loss ratio is {span}.", *expected.notes),
        warnings=(*expected.warnings, *fit.warnings),
    )


def with_reserve(fit: Fit, triangle: Triangle, reserve: Floats) -> Fit:
    """The fit with other reserves, which are paid as its own are.

    Each future cell, and the tail, takes a share of the difference in proportion to its size.
    """
    assert fit.cells is not None
    mean, future = fit.cells.mean, triangle.from_valuation.future
    ahead = np.where(future, np.nan_to_num(mean), 0.0)
    sizes = np.abs(ahead).sum(axis=1) + np.abs(fit.reserve - ahead.sum(axis=1))
    added = np.abs(ahead) * ratio(reserve - fit.reserve, sizes, otherwise=0.0)[:, None]
    return fit.but(reserve=reserve, cells=replace(fit.cells, mean=mean + added))
