"""Numbers of claims times their average size, each simulated on its own.

Friedland (2010), Estimating unpaid claims using basic techniques, chapter 11, for the estimates,
and the CAS Working Party on Quantifying Variability in Reserve Estimates (2005), section 3.4.3,
for multiplying simulated sub-models cell by cell. With N the ultimate count:

    developed   ultimate(i) = N(i) x the chain ladder of amounts over reported counts
    trended     amount(i, j) = N(i) x the average amount per claim at age j, trended
    disposal    paid(i, j) = closures(i, j) x the average payment per closure at age j, trended
"""

from dataclasses import replace
from typing import Annotated, Any, Literal

import numpy as np

from reservar_xl.core.arrays import Floats, ratio
from reservar_xl.core.errors import InputError, suggestion
from reservar_xl.core.options import choice, number, numbers, whole
from reservar_xl.core.streams import DEFAULT_SEED, DEFAULT_SIMS
from reservar_xl.core.triangle import Triangle, TriangleLike, as_triangle
from reservar_xl.estimation.bootstrap.options import CashFlows
from reservar_xl.estimation.counts.book import counted_book
from reservar_xl.estimation.counts.cell_sizes import CellSizes, cell_sizes
from reservar_xl.estimation.counts.claim_counts import CLOSED, REPORTED
from reservar_xl.estimation.counts.closures import Closures, closures_of
from reservar_xl.estimation.counts.ladder import drawn_ladder, steps
from reservar_xl.estimation.counts.misled import allowing_for_changes
from reservar_xl.estimation.counts.outcomes import CellForecast, CountedSimulations, unsure_scale
from reservar_xl.estimation.counts.size_trend import Trend, TrendSe, size_trend
from reservar_xl.estimation.counts.ultimate_counts import (
    CountFactors,
    CountsFrom,
    SelectedCounts,
    UltimateCounts,
    ultimate_counts_of,
)
from reservar_xl.estimation.declare import model

_BY = "The model 'frequency_severity'"
# Late ages are pooled until they have this many closures between them.
_ENOUGH_CLOSURES = 50
_ONLY_FOR = {
    "size_factors": ("developed",),
    "trend": ("trended", "disposal"),
    "trend_se": ("trended", "disposal"),
    "sizes": ("trended", "disposal"),
    "disposal_rates": ("disposal",),
    "pool_from": ("disposal",),
}


@model
def frequency_severity(
    triangle: TriangleLike,
    sims: int = DEFAULT_SIMS,
    seed: int = DEFAULT_SEED,
    *,
    paid: TriangleLike | None = None,
    reported_counts: TriangleLike | None = None,
    closed_counts: TriangleLike | None = None,
    open_counts: TriangleLike | None = None,
    name: str = "",
    form: Annotated[
        Literal["developed", "trended", "disposal"] | None,
        choice(
            "The form of the method. By default it is disposal for paid claims with closed "
            "counts, and otherwise trended."
        ),
    ] = None,
    trend: Trend = None,
    trend_se: TrendSe = None,
    counts_from: CountsFrom = "reported",
    reported_factors: CountFactors = None,
    closed_factors: CountFactors = None,
    ultimate_counts: SelectedCounts = None,
    size_factors: Annotated[
        Any,
        numbers(
            "Selected age-to-age factors for the average claim size. One extra factor at the end "
            "is its tail."
        ),
    ] = None,
    sizes: Annotated[Any, numbers("Selected sizes by age, at the newest origin's level.")] = None,
    disposal_rates: Annotated[Any, numbers("Selected shares closed by each age.")] = None,
    pool_from: Annotated[
        float | None,
        number(
            "The age from which all closed claims are given one average size. By default it is "
            "chosen from the data."
        ),
    ] = None,
    alpha: Annotated[
        Literal[0, 1],
        choice(
            "How sizes or their factors are averaged: 0 gives the simple average, and 1 weights "
            "them by volume."
        ),
    ] = 1,
    latest_n: Annotated[
        int | None, whole("Average only the latest n sizes, their factors and disposal rates.", 1)
    ] = None,
    cash_flows: CashFlows = False,
) -> CountedSimulations:
    """Frequency times severity.

    Parameters:
        paid: If the triangle is incurred: the paid triangle, to give unpaid claims and the trend.
    """
    own = as_triangle(triangle)
    book = counted_book(paid, None, reported_counts, closed_counts, open_counts, triangle=own)
    amounts, counts, is_paid = book.amounts(own.kind, _BY), book.counts, own.kind == "paid"
    form = form or ("disposal" if is_paid and counts.closed else "trended")
    given = trend, trend_se, sizes, disposal_rates, pool_from
    for (option, forms), value in zip(_ONLY_FOR.items(), (size_factors, *given), strict=True):
        if value is not None and form not in forms:
            raise InputError(f"'{option}' is not used with form={form}. Give form={forms[-1]}.")
    claims = ultimate_counts_of(
        counts, _BY, ultimate_counts, counts_from, reported_factors, closed_factors
    )
    averaging: dict[str, Any] = {"alpha": alpha, "latest_n": latest_n}
    if form == "developed":
        reported = counts.needed(REPORTED, _BY)
        forecast = _developed(amounts, reported, claims, factors=size_factors, **averaging)
    else:
        rate, closures, pooled = size_trend(book, trend, trend_se), None, None
        behind = np.tile(claims.estimate[:, None], amounts.shape[1])
        if form == "disposal":
            if not is_paid:
                raise InputError("form=disposal projects payments. Name the paid triangle.")
            closed = counts.needed(CLOSED, _BY)
            closures = closures_of(closed, claims.estimate, latest_n, disposal_rates)
            behind, pooled = closed.increments, _pooled_from(closed, pool_from)
        average = cell_sizes(
            amounts, behind, book.years, rate, pooled=pooled, picks=sizes, **averaging
        )
        forecast = _by_cell(amounts, claims, closures, average)
    stops = is_paid and form != "disposal" and not forecast.mean[:, -1].any()
    counted = ", ".join(f"{each:,.0f}" for each in claims.estimate)
    forecast = replace(forecast, settings={"form": form}).remarked(
        [f"The ultimate numbers of claims are {counted}."],
        [*claims.warnings, *book.left_open("form=disposal") * stops],
    )
    drawn = allowing_for_changes(forecast, book, own.kind).simulate(sims, seed, name, cash_flows)
    if book.paid is None:
        return drawn
    return drawn.restated(amounts.latest - book.paid.latest, "unpaid", book.paid.latest)


def _developed(
    amounts: Triangle, reported: Triangle, claims: UltimateCounts, **options: Any
) -> CellForecast:
    """The count reaches its ultimate by the pattern of the reported counts."""
    averages = ratio(amounts.values, reported.values)
    averages[(reported.values == 0) & amounts.observed] = 0.0
    for row in np.flatnonzero((reported.latest == 0) & (amounts.latest != 0)).tolist():
        raise InputError(
            f"Origin {amounts.origins[row]} has amounts and no reported claims. Check the counts.",
            reported.latest_cell(row),
        )
    size = drawn_ladder(amounts.but(values=averages, kind="incurred"), "The sizes", **options)
    count = drawn_ladder(reported, "The reported counts")
    if claims.ladders[0].development.triangle.kind == REPORTED:
        count = claims.ladders[0]
    path, future = count.expected(), np.pad(amounts.future, ((0, 0), (0, 1)), constant_values=True)
    moves = np.where(future, np.abs(steps(path)), 0.0).cumsum(axis=1)
    emerged = np.where(moves[:, -1:] > 0, ratio(moves, moves[:, -1:]), future)

    def numbers_by_age(ultimate: Floats) -> Floats:
        return path + emerged * (ultimate - path[:, -1])[..., None]

    def draw(generator: np.random.Generator, sims: int) -> Floats:
        scale = unsure_scale(generator, sims)
        return steps(numbers_by_age(claims.draw(generator, scale)) * size.paths(generator, scale))

    numbers, sizes = numbers_by_age(claims.estimate), size.expected()
    mean, variance = np.full((2, *sizes.shape), np.nan)
    mean[:, 1:] = sizes[:, :-1] * (numbers[:, 1:] * size.factors - numbers[:, :-1])
    variance[:, 1:] = numbers[:, 1:] ** 2 * size.variance(sizes[:, :-1], slice(None))
    return CellForecast(
        amounts,
        mean,
        variance,
        float(amounts.shape[1] - 1),
        draw,
        size.age_labels,
        {"count_factor": count.factors, "size_factor": size.factors, "size_sigma": size.sigma},
        {"average_sizes": amounts.but(values=averages)},
        notes=size.notes,
        warnings=size.warnings,
    )


def _by_cell(
    amounts: Triangle, claims: UltimateCounts, closures: Closures | None, average: CellSizes
) -> CellForecast:
    """The claims behind each cell are its closures, or else all the origin's claims."""

    def everywhere(ultimate: Floats) -> Floats:
        return np.repeat(ultimate[..., None], amounts.shape[1] + 1, axis=-1)

    def draw(generator: np.random.Generator, sims: int) -> Floats:
        scale = unsure_scale(generator, sims)
        ultimate = claims.draw(generator, scale)
        behind = closures.draw(generator, scale, ultimate) if closures else everywhere(ultimate)
        return average.draw(generator, scale, behind)

    expected = closures.expected(claims.estimate) if closures else everywhere(claims.estimate)
    by_age, made, notes = {"size": average.sizes, "size_se": average.se}, {}, [average.trend.note]
    if closures:
        by_age = {"disposal_rate": closures.rates, **by_age}
        closed = closures.closed
        ahead = closed.latest[:, None] + np.where(closed.future, expected[:, :-1], 0).cumsum(axis=1)
        made["projected_closed_counts"] = closed.but(
            values=np.where(closed.future, ahead, closed.values)
        )
        notes.append(
            f"Claims that close from age {amounts.ages[average.groups[-1]]:g} on are given one "
            f"average size, and so are the {expected[:, -1].sum():,.0f} claims that close after "
            "the last age."
        )
    return CellForecast(
        amounts,
        average.expected(expected),
        average.variance(expected),
        float(average.groups[-2] + 2),
        draw,
        (*(f"{age:g}" for age in amounts.ages), "Later"),
        by_age,
        made,
        notes=tuple(notes),
        warnings=average.trend.warnings,
    )


def _pooled_from(closed: Triangle, age: float | None) -> int:
    """The column of that age, or else the last from which enough claims have closed."""
    if age is not None:
        if age not in closed.ages:
            ages = [f"{each:g}" for each in closed.ages]
            raise InputError(f"'pool_from' cannot be {age:g}. {suggestion('', ages)}")
        return closed.ages.index(age)
    by_age = np.nansum(closed.increments, axis=0)
    enough = np.flatnonzero(by_age[::-1].cumsum()[::-1] >= _ENOUGH_CLOSURES)
    last = int(enough[-1]) if len(enough) else 0
    idle = np.flatnonzero(by_age[1:last] <= 0) + 1
    return int(idle[0]) if len(idle) else last
