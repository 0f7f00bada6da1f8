"""Payments and remaining case reserves, each developed from the case reserves before them.

Friedland (2010), Estimating unpaid claims using basic techniques, chapter 12; the projected case
estimates of the CAS Working Party on Quantifying Variability in Reserve Estimates (2005), section
3.4.3. With K the case reserves and P the payments of a period:

    E[P(k + 1)] = a(k) K(k)        E[K(k + 1)] = b(k) K(k)

Both variances are in proportion to K(k), as in Mack's model, and the two errors are correlated.
The strength of today's case reserves is unsure too, by as much as it has wandered in the past.
"""

from typing import Annotated, Any, Literal

import numpy as np

from reservar_xl.core.arrays import Bools, Floats
from reservar_xl.core.errors import InputError, listing
from reservar_xl.core.options import choice, number, numbers
from reservar_xl.core.remarks import failure
from reservar_xl.core.streams import DEFAULT_SEED, DEFAULT_SIMS
from reservar_xl.core.triangle import Triangle, TriangleLike, optional_triangle
from reservar_xl.estimation.bootstrap.options import CashFlows
from reservar_xl.estimation.counts.book import counted_book
from reservar_xl.estimation.counts.case_ratios import CaseRatios, case_ratios_of
from reservar_xl.estimation.counts.ladder import last_age_figures
from reservar_xl.estimation.counts.misled import allowing_for_changes
from reservar_xl.estimation.counts.outcomes import (
    CellForecast,
    CountedSimulations,
    skewed,
    unsure_scale,
)
from reservar_xl.estimation.declare import model
from reservar_xl.estimation.development.factors import step_label
from reservar_xl.estimation.development.options import Exclude, LatestN
from reservar_xl.estimation.evolving.reserves import Horizon

_BY = "The model 'case_outstanding'"
# An estimate or error of this many times the larger chain ladder reserve is not to be trusted.
_UNSTEADY = 3


@model
def case_outstanding(
    paid: TriangleLike | None = None,
    incurred: TriangleLike | None = None,
    sims: int = DEFAULT_SIMS,
    seed: int = DEFAULT_SEED,
    *,
    reported_counts: TriangleLike | None = None,
    closed_counts: TriangleLike | None = None,
    open_counts: TriangleLike | None = None,
    triangle: TriangleLike | None = None,
    name: str = "",
    alpha: Annotated[
        Literal[0, 1],
        choice(
            "How the ratios are averaged: 0 gives the simple average, and 1 weights them by volume."
        ),
    ] = 1,
    latest_n: LatestN = None,
    exclude: Exclude = None,
    paid_ratios: Annotated[
        Any, numbers("Selected ratios of each period's payments to its opening case reserves.")
    ] = None,
    case_ratios: Annotated[
        Any, numbers("Selected ratios of each period's closing case reserves to its opening ones.")
    ] = None,
    paid_on_last_case: Annotated[
        float | None,
        number(
            "The amount finally paid for each unit of case reserves left at the last age.", 0, 100
        ),
    ] = None,
    horizon: Horizon = "ultimate",
    cash_flows: CashFlows = False,
) -> CountedSimulations:
    """Case outstanding: projected case estimates.

    Case reserves that remain at the last age are paid as they stand, unless ``paid_on_last_case``
    says otherwise. Counts are not needed, and serve only to widen the range after a change.

    Parameters:
        triangle: Whichever of the two the cash flows and checks are of; by default paid.
    """
    own = optional_triangle(triangle)
    book = counted_book(paid, incurred, reported_counts, closed_counts, open_counts, triangle=own)
    payments, reports = book.amounts("paid", _BY), book.amounts("incurred", _BY)
    if horizon == "last_age" and paid_on_last_case is not None:
        raise InputError("horizon=last_age leaves out what 'paid_on_last_case' pays. Keep one.")
    last = 0.0 if horizon == "last_age" else 1.0 if paid_on_last_case is None else paid_on_last_case
    ratios = case_ratios_of(
        payments, reports, alpha, latest_n, exclude, paid_ratios, case_ratios, last
    )
    shown = reports if own is not None and own.kind == "incurred" else payments
    forecast = _forecast(ratios, payments, reports, shown)
    at_last_age = shown.latest + forecast.mean[:, :-1].sum(axis=1, where=shown.future)
    if shown is payments:
        at_last_age += forecast.made["projected_case_reserves"].values[:, -1]
    forecast = allowing_for_changes(forecast, book, "incurred", at_last_age)
    drawn = forecast.simulate(sims, seed, name, cash_flows)
    drawn = drawn.restated(shown.latest - payments.latest, "unpaid", payments.latest)
    return drawn.but(warnings=(*_unsteady(drawn, payments, reports), *drawn.warnings))


def _unsteady(drawn: CountedSimulations, paid: Triangle, incurred: Triangle) -> list[str]:
    """Ratios to small case reserves can be huge, so the result is held to the chain ladders'."""
    ladders = [(last_age_figures(each)[0] - paid.latest).sum() for each in (paid, incurred)]
    estimate, error = drawn.estimate.sum(), drawn.total.std()
    if max(abs(estimate), error) <= _UNSTEADY * np.abs(ladders).max():
        return []
    return [
        failure(
            f"it gives {estimate:,.0f} with an error of {error:,.0f}, where the chain ladders "
            f"give {ladders[0]:,.0f} on paid and {ladders[1]:,.0f} on incurred. Some ratios rest "
            "on very small case reserves: select them, or leave them out with 'exclude'."
        )
    ]


def _forecast(
    ratios: CaseRatios, paid: Triangle, incurred: Triangle, shown: Triangle
) -> CellForecast:
    with_case = shown.kind == "incurred"
    known = np.pad(incurred.values - paid.values, ((0, 0), (0, 1)))
    known[np.arange(len(known)), paid.latest_index] = incurred.latest - paid.latest

    def run_off(sims: int, step: Any) -> tuple[Floats, Floats]:
        """The payments and case reserves: simulations x origins x (ages + 1)."""
        payments, case = np.zeros((sims, *known.shape)), np.tile(known, (sims, 1, 1))
        for age in range(paid.shape[1]):
            rows = paid.latest_index <= age
            payments[:, rows, age + 1], case[:, rows, age + 1] = step(case[:, rows, age], rows, age)
        return payments, case

    def draw(generator: np.random.Generator, sims: int) -> Floats:
        scale = unsure_scale(generator, sims)[:, None]

        def pair(*shape: int) -> Floats:
            noise = generator.standard_normal((2, *shape))
            noise[1] = ratios.together * noise[0] + np.sqrt(1 - ratios.together**2) * noise[1]
            return noise

        drawn = skewed(ratios.means[:, None], scale * ratios.se[:, None], pair(sims, paid.shape[1]))
        strength = skewed(np.ones(1), scale * ratios.wander, generator.standard_normal((sims, 1)))

        def step(before: Floats, rows: Bools, age: int) -> Floats:
            sd = scale * ratios.sigma[:, age, None, None] * np.sqrt(ratios.base(before, rows, age))
            before = np.where(paid.latest_index[rows] == age, strength * before, before)
            return skewed(drawn[:, :, age, None] * before, sd, pair(*before.shape))

        payments, case = run_off(sims, step)
        return payments + with_case * np.diff(case, axis=2, prepend=0.0)

    case = run_off(1, lambda before, rows, age: ratios.means[:, age, None, None] * before)[1][0]
    mean, variance = np.full((2, *known.shape), np.nan)
    mean[:, 1:] = case[:, :-1] * (ratios.means[0] + with_case * (ratios.means[1] - 1))
    own, other = ratios.sigma[0], with_case * ratios.sigma[1]
    spread = own**2 + other**2 + 2 * ratios.together * own * other
    variance[:, 1:] = spread * ratios.base(case[:, :-1], slice(None), slice(None))
    idle = (incurred.latest <= paid.latest) & paid.future[:, -1] & (ratios.floor > 0).any(axis=1)
    idle &= paid.latest_index < paid.shape[1] / 2
    doubt = (
        f"Origin {listing(np.array(paid.origins, dtype=object)[idle])} has no case reserves, so "
        "nothing is projected for it, even if claims are yet to be reported. Use another model "
        "for it."
    )
    return CellForecast(
        shown,
        mean,
        variance,
        float(paid.shape[1] - 1),
        draw,
        (*(step_label(paid, age) for age in range(paid.shape[1] - 1)), "Tail"),
        {
            "paid_ratio": ratios.means[0],
            "case_ratio": ratios.means[1],
            "paid_sigma": ratios.sigma[0],
            "case_sigma": ratios.sigma[1],
        },
        {"projected_case_reserves": incurred.but(values=case[:, :-1])},
        notes=(
            f"Case reserves of {case[:, -2].sum():,.0f} remain at the last age, and "
            f"{ratios.means[0, -1]:g} times that is paid after it.",
        ),
        warnings=(*ratios.warnings, *[doubt] * bool(idle.any())),
    )
