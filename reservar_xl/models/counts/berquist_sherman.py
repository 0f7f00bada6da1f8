"""Berquist and Sherman's chain ladder on restated triangles, with a range.

Berquist and Sherman (1977), Loss reserve adequacy testing: a comprehensive, systematic approach,
Proceedings of the CAS 64. ``estimation.counts.restating`` has the formulas.

Restated data are smoother than real data, so Mack's model on them alone would be too narrow. Each
simulation therefore restates the triangle afresh, from its own ultimate counts, curve between the
ages, trend and latest average case reserves. It then projects under Mack's model, with the sigmas
raised to the roughness of the actual triangle.
"""

from dataclasses import replace
from typing import Annotated, Literal, Unpack

import numpy as np

from reservar_xl.core.arrays import Floats, ratio
from reservar_xl.core.errors import InputError
from reservar_xl.core.options import choice
from reservar_xl.core.streams import DEFAULT_SEED, DEFAULT_SIMS
from reservar_xl.core.triangle import Triangle, TriangleLike, optional_triangle
from reservar_xl.estimation.bootstrap.options import CashFlows
from reservar_xl.estimation.counts.book import CountedBook, counted_book
from reservar_xl.estimation.counts.ladder import DrawnLadder, drawn_ladder, steps
from reservar_xl.estimation.counts.misled import allowing_for_changes
from reservar_xl.estimation.counts.outcomes import CellForecast, CountedSimulations, unsure_scale
from reservar_xl.estimation.counts.restatement import Restatement, restatement_of
from reservar_xl.estimation.counts.size_trend import Trend, TrendSe
from reservar_xl.estimation.counts.ultimate_counts import SelectedCounts
from reservar_xl.estimation.declare import model
from reservar_xl.estimation.development.options import Alpha, MackChainOptions

Restate = Annotated[
    Literal["settlement", "case reserves", "both"] | None,
    choice(
        "What is restated. By default it is the speed of settlement for paid claims, and all that "
        "the data allow for incurred claims."
    ),
]
# A third of squared standard normal variables are below this.
_LOW_SQUARE = 0.1855


@model
def berquist_sherman(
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
    restate: Restate = None,
    trend: Trend = None,
    trend_se: TrendSe = None,
    ultimate_counts: SelectedCounts = None,
    alpha: Alpha = 1,
    cash_flows: CashFlows = False,
    **shared: Unpack[MackChainOptions],
) -> CountedSimulations:
    """Berquist-Sherman: the chain ladder on restated triangles.

    Restating settlement projects the paid claims, and the other two project the incurred. The
    result is unpaid claims, and its ``triangles`` are the restated ones.

    Parameters:
        triangle: Whichever of the two is to be projected, unless ``restate`` says.
    """
    own = optional_triangle(triangle)
    book = counted_book(paid, incurred, reported_counts, closed_counts, open_counts, triangle=own)
    what = _what_to_restate(book, own, restate)
    restatement = restatement_of(book, what, trend, trend_se, ultimate_counts)
    actual, restated = restatement.actual, restatement.restated
    ladder = drawn_ladder(restated, f"The restated {actual.kind} claims", alpha=alpha, **shared)
    wider = np.append(np.full(actual.shape[1] - 1, _roughness(ladder, actual)), 1.0)
    ladder = replace(ladder, latest=actual.latest, sigma=wider * ladder.sigma, se=wider * ladder.se)
    forecast = _forecast(ladder, restatement)
    if what == "case reserves":
        forecast = allowing_for_changes(forecast, book, "incurred", restates_strength=True)
    elif what == "settlement" and ladder.factors[-1] == 1:
        forecast = forecast.remarked(warnings=book.left_open("a 'tail'"))
    drawn = replace(forecast, settings={"restate": what}).simulate(sims, seed, name, cash_flows)
    to_date = book.amounts("paid", "Berquist-Sherman").latest
    return drawn.restated(actual.latest - to_date, "unpaid", to_date)


def _what_to_restate(book: CountedBook, own: Triangle | None, asked: str | None) -> str:
    if asked is None:
        if book.incurred is None or (own is not None and own.kind == "paid"):
            return "settlement"
        return "case reserves" if book.counts.closed is None else "both"
    projected = "paid" if asked == "settlement" else "incurred"
    if own is not None and own.kind != projected:
        raise InputError(
            f"restate={asked} projects {projected} claims, and the model is given {own.kind} "
            f"claims. Name the {projected} triangle as its data, or leave out 'restate'."
        )
    return asked


def _roughness(ladder: DrawnLadder, actual: Triangle) -> float:
    """How many times the restated sigmas the actual link ratios vary by, and at least 1.

    It is read from the smaller changes from one origin to the next, which a lasting change of
    speed or strength hardly adds to.
    """
    order = np.argsort(actual.calendar.starts, kind="stable")
    values, usable = actual.values[order], ladder.development.usable[order]
    before = np.where(usable & (values[:, :-1] > 0), values[:, :-1], np.nan)
    variances = ladder.sigma[:-1] ** 2 / before**ladder.development.alpha
    squares = ratio(np.diff(values[:, 1:] / before, axis=0) ** 2, variances[1:] + variances[:-1])
    squares = squares[np.isfinite(squares)]
    return (
        max(float(np.sqrt(np.quantile(squares, 1 / 3) / _LOW_SQUARE)), 1.0) if len(squares) else 1.0
    )


def _forecast(ladder: DrawnLadder, restatement: Restatement) -> CellForecast:
    actual, expected = restatement.actual, ladder.expected()
    usual = ladder.averages(restatement.restated.values)

    def draw(generator: np.random.Generator, sims: int) -> Floats:
        scale = unsure_scale(generator, sims)
        moved = ladder.averages(restatement.draw(generator, scale)) - usual
        return steps(ladder.paths(generator, scale, np.pad(moved, ((0, 0), (0, 1)))))

    # A past cell is fitted by what the restatement moved it by, and the factor on the rest.
    past = np.pad(~actual.future, ((0, 0), (0, 1)))
    mean, variance = np.full((2, *expected.shape), np.nan)
    mean[:, 1:] = expected[:, :-1] * (ladder.factors - 1)
    mean[:, :-1] += np.where(past[:, :-1], steps(actual.values - restatement.restated.values), 0.0)
    variance[:, 1:] = ladder.variance(expected[:, :-1], slice(None))
    return CellForecast(
        actual,
        mean,
        variance,
        float(ladder.development.usable.any(axis=0).sum()),
        draw,
        ladder.age_labels,
        {"factor": ladder.factors, "sigma": ladder.sigma, "factor_se": ladder.se},
        restatement.triangles,
        notes=(*restatement.notes, *ladder.notes),
        warnings=(*restatement.warnings, *ladder.warnings),
    )
