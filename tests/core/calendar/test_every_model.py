"""What time must not change, for every registered model."""

from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import reservar_xl as rx
from reservar_xl.estimation.fit import Fit
from reservar_xl.models.registry import find_model
from tests.support.calendars import TRENDS, by_age, month_end, run, squares, upper
from tests.support.models import ON_TRIANGLES

PAID, INCURRED, PREMIUM = squares()
# The fourth origin is missing, so that rows and periods differ.
KEPT = np.delete(np.arange(9), 3)
QUARTERS = [(2023 + at // 4, at % 4 + 1) for at in range(9)]
YEARS = range(2016, 2025)
NUMBERED = range(1, 10)
SLOW = ("lasso", "settlement_rate", "odp_mcmc", "mack_mcmc")


def spelled(form):
    return [form.format(*each) for each in QUARTERS]


def dates(first, step):
    return [month_end(first + step * at) for at in NUMBERED]


# Origins, and the ages or valuation dates beside them.
LABELS = {
    "quarters": [
        (spelled("{}Q{}"), range(3, 30, 3)),
        (spelled("{}0{}"), NUMBERED),
        (spelled("T{1} {0}"), ["N", *(f"N+{lag}" for lag in range(1, 9))]),
        (spelled("{}/{}"), dates(12 * 2023, 3)),
        (dates(12 * 2023, 3), range(9)),
    ],
    "years": [
        (list(YEARS), range(12, 120, 12)),
        ([f"{year}/{year - 1999}" for year in YEARS], dates(12 * 2016 + 6, 12)),
        ([f"FY{year}" for year in YEARS], dates(12 * 2015 + 3, 12)),
    ],
}


@cache
def pair(unit, index, newest_first=False):
    origins, headings = LABELS[unit][index]
    rows = KEPT[::-1] if newest_first else KEPT
    is_dated = hasattr(headings[0], "year")
    found = []
    for kind, square in (("paid", PAID), ("incurred", INCURRED)):
        values = upper(square)
        if is_dated:
            values = np.array([np.roll(row, at) for at, row in enumerate(values)])
        found.append(by_age(values[rows], [origins[at] for at in rows], headings, kind=kind))
    return found


def figures(model, paid, incurred):
    drawn = run(model, paid, incurred, PREMIUM[KEPT], **TRENDS.get(model, {})).simulations()
    valued = rx.value(drawn, pattern=rx.mack(paid), discount=0.04)
    share = None if model in ("mack", "mack_bootstrap", "odp_bootstrap") else 0.6
    year = rx.one_year(drawn, emergence=share)
    return np.hstack([drawn.values, valued.discounted.values, valued.flows, year.cdr.values])


@pytest.mark.slow_after(4)
@pytest.mark.parametrize("unit", LABELS)
@pytest.mark.parametrize("model", ON_TRIANGLES)
def test_relabelling_or_reordering_the_origins_changes_no_figure(model, unit):
    expected = figures(model, *pair(unit, 0))
    others = [pair(unit, index, index == 1) for index in range(1, len(LABELS[unit]))]
    for paid, incurred in others[: 1 if model in SLOW else None]:
        assert_array_equal(figures(model, paid, incurred), expected)


@pytest.mark.slow_after(16)
@pytest.mark.parametrize("model", ON_TRIANGLES)
def test_a_triangle_made_in_python_may_have_its_origins_in_any_order(model):
    def result(order):
        rows = KEPT[order]
        paid, incurred = (
            rx.Triangle(upper(square)[rows], 2016 + rows, kind=kind)
            for kind, square in (("paid", PAID), ("incurred", INCURRED))
        )
        return run(model, paid, incurred, PREMIUM[rows], **TRENDS.get(model, {})).result()

    order = np.array([5, 0, 7, 2, 4, 1, 6, 3])
    plain, shuffled = result(np.arange(8)), result(order)
    if isinstance(plain, Fit):
        assert_allclose(shuffled.reserve, plain.reserve[order], rtol=1e-6, atol=1e-6)
        is_simulated = "seed" in find_model(model).arguments
        assert_allclose(shuffled.se, plain.se[order], rtol=0.05 if is_simulated else 1e-5)
    else:  # the origins take other random numbers, so allow four Monte Carlo errors
        apart = np.abs(shuffled.mean - plain.mean[order])
        assert (apart <= 4 * np.hypot(shuffled.se, plain.se[order]) / 200**0.5 + 1e-9).all()


def yearly_flows(model, steps, noise, **options):
    """The mean payments by origin and year, from the same book developed in so many steps."""
    paid, incurred, premium = squares(8, 4, noise)
    paid, incurred = (
        rx.Triangle(
            upper(square[:, 4 // steps - 1 :: 4 // steps], steps), range(2018, 2026), kind=kind
        )
        for kind, square in (("paid", paid), ("incurred", incurred))
    )
    drawn = run(model, paid, incurred, premium, **options).simulations()
    valued = rx.value(
        np.tile(drawn.estimate, (2, 1)), pattern=drawn if drawn.cells else rx.mack(paid)
    )
    assert valued.discounting.months == 12 // steps
    flows = valued.mean_flows
    return np.add.reduceat(flows, np.arange(0, flows.shape[1], steps), axis=1)[:, :7]


@pytest.mark.slow_after(6)
@pytest.mark.parametrize("model", ON_TRIANGLES)
def test_cash_flows_by_quarter_add_up_to_those_by_year(model):
    """The two fits see different data, so the book is all but free of noise."""
    by_year, by_quarter = (yearly_flows(model, steps, 0.005).sum(axis=0) for steps in (1, 4))
    assert_allclose(by_quarter, by_year, atol=0.01 * by_year.sum())


@pytest.mark.parametrize("model", ["mack", "bornhuetter_ferguson", "cape_cod", "glm"])
def test_they_add_up_exactly_for_the_chain_ladder_and_its_kin(model):
    assert_allclose(yearly_flows(model, 4, 0.3), yearly_flows(model, 1, 0.3), atol=1e-5)
