"""A book's restated triangles, and other versions of them that are as likely."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from reservar_xl.core.arrays import ByOrigin, Floats, ratio
from reservar_xl.core.errors import InputError, listing
from reservar_xl.core.options import declared_option
from reservar_xl.core.triangle import Triangle, TriangleLike
from reservar_xl.estimation.counts.book import CountedBook, counted_book
from reservar_xl.estimation.counts.claim_counts import CLOSED, OPEN, REPORTED
from reservar_xl.estimation.counts.outcomes import skewed
from reservar_xl.estimation.counts.restating import (
    FURTHEST,
    Settled,
    TodaysCases,
    at_todays_speed,
    todays_cases,
)
from reservar_xl.estimation.counts.size_trend import SizeTrend, Trend, size_trend
from reservar_xl.estimation.counts.ultimate_counts import UltimateCounts, ultimate_counts_of

_SPEED, _STRENGTH = "Restating settlement", "Restating case reserves"
# The error of the curve between two ages, as a share of its distance from a straight line.
_BEND = 0.6
# Restated payments that fall by a smaller share than this hardly move the factors.
_FALL = 0.01


@dataclass(frozen=True, eq=False)
class Restatement:
    """With ``claims`` settlement is restated, and with ``cases`` the case reserves."""

    book: CountedBook
    paid: Triangle
    claims: UltimateCounts | None
    cases: TodaysCases | None
    trend: SizeTrend | None

    @property
    def actual(self) -> Triangle:
        """The triangle to project, as it was given."""
        return self.book.amounts("incurred", _STRENGTH) if self.cases else self.paid

    @property
    def restated(self) -> Triangle:
        return self.triangles[f"restated_{self.actual.kind}"]

    @cached_property
    def settled(self) -> Settled | None:
        return self._settled(self.claims.estimate) if self.claims else None

    @cached_property
    def triangles(self) -> dict[str, Triangle]:
        made, settled = {}, self.settled
        if settled is not None:
            closed = self.book.counts.needed(CLOSED, _SPEED)
            made["restated_closed_counts"] = self._made(closed, settled.closed)
            made["restated_paid"] = self._made(self.paid, settled.paid)
        if self.cases and self.trend:
            paid = self.paid.values if settled is None else settled.paid
            case = self.cases.restated(self._open(settled), self.trend.rate)
            made["restated_incurred"] = self._made(self.actual, self._incurred(paid, case))
        return made

    @property
    def notes(self) -> list[str]:
        notes = ["Paid claims are restated to the latest speed of settlement."] * bool(self.claims)
        if self.trend:
            notes += ["Case reserves are restated to the latest strength.", self.trend.note]
        return notes

    @property
    def warnings(self) -> list[str]:
        warnings = self.claims.warnings if self.claims else []
        warnings += self.trend.warnings if self.trend else ()
        if self.settled and self.settled.capped:
            warnings.append(
                "Some restated closed counts lie far beyond an origin's own, so its payments are "
                f"extended by no more than {FURTHEST:g} times its last step. Check the counts."
            )
        if self.settled and (ages := self._falls(self.settled)):
            warnings.append(
                f"The restated payments fall at age {listing(ages)}, because the latest diagonal "
                "has closed a smaller share of its claims there than at the age before. The "
                "factors on both sides are unreliable, so select them with 'factors'."
            )
        if self.cases:
            held = np.nan_to_num(self.cases.case) != 0
            if (bare := held & (self.cases.open == 0)).any():
                cell = self.paid.describe(*np.argwhere(bare)[0].tolist(), cell=False)
                warnings.append(
                    f"There are case reserves and no open claims for {cell}. Check that the "
                    "counts and the amounts are of the same claims."
                )
            if (gaps := held & np.isnan(self.cases.open)).any():
                origins = np.array(self.paid.origins, dtype=object)[gaps.any(axis=1)]
                warnings.append(
                    f"Origin {listing(origins)} lacks some counts, and those cells are not "
                    "restated. Fill them in, or leave their link ratios out with 'exclude'."
                )
        return warnings

    def draw(self, generator: np.random.Generator, scale: Floats) -> Floats:
        """A version of the restated triangle for each simulation."""
        sims, wider = len(scale), scale[:, None, None]
        paid, settled = np.broadcast_to(self.paid.values, (sims, *self.paid.shape)), None
        if self.claims:
            settled = self._settled(self.claims.draw(generator, scale))
            # The path between two ages is unknown, and may be straighter or more curved.
            bend = _BEND * generator.standard_normal((sims, 1, 1))
            paid = settled.paid + bend * (settled.linear - settled.paid)
            spread = wider * np.sqrt(self._payment_dispersion * settled.reach)
            paid = skewed(paid, spread, generator.standard_normal(paid.shape))
        if not (self.cases and self.trend):
            return paid
        trend = self.trend.draw(generator, scale)[:, None, None]
        noise = generator.standard_normal((sims, 1, self.paid.shape[1]))
        error = skewed(np.ones(1), wider * self._average_errors, noise)
        return self._incurred(paid, self.cases.restated(self._open(settled), trend, error))

    def _settled(self, ultimate: Floats) -> Settled:
        return at_todays_speed(self.paid, self.book.counts.needed(CLOSED, _SPEED), ultimate)

    def _falls(self, settled: Settled) -> list[str]:
        """The ages at which falling disposal rates, and not recoveries, lower restated payments."""
        falls = np.diff(settled.paid) < -_FALL * np.abs(settled.paid[:, :-1])
        falls &= np.diff(settled.closed) < 0
        return [f"{age:g}" for age in np.asarray(self.paid.ages)[1:][falls.any(axis=0)]]

    def _open(self, settled: Settled | None) -> Floats:
        if settled is None:
            return self.book.counts.needed(OPEN, _STRENGTH).values
        return np.maximum(self.book.counts.needed(REPORTED, _SPEED).values - settled.closed, 0.0)

    def _incurred(self, paid: Floats, case: Floats) -> Floats:
        return np.where(np.isnan(paid + case), self.actual.values, paid + case)

    @cached_property
    def _payment_dispersion(self) -> float:
        """The variance of a period's payments over their mean, from origin to origin."""
        order = np.argsort(self.paid.calendar.starts, kind="stable")
        before, paid = self.paid.values[order, :-1], self.paid.increments[order, 1:]
        rates = ratio(paid, before)
        squares = np.diff(rates, axis=0) ** 2
        expected = ratio(np.abs(rates[1:] + rates[:-1]) / 2, before[1:])
        expected = expected + ratio(np.abs(rates[1:] + rates[:-1]) / 2, before[:-1])
        known = np.isfinite(squares) & (expected > 0)
        return float(np.mean(squares[known] / expected[known])) if known.any() else 0.0

    @cached_property
    def _average_errors(self) -> Floats:
        """The CV of each age's newest average case reserve, as a sample of so many claims."""
        assert self.cases and self.trend
        cases, order = self.cases, np.argsort(self.paid.calendar.starts, kind="stable")
        level = np.where(cases.own > 0, cases.own / (1 + self.trend.rate) ** cases.years, np.nan)
        inverse = ratio(np.ones(1), cases.open)[order]
        squares = np.diff(np.log(level[order]), axis=0) ** 2 / (inverse[1:] + inverse[:-1])
        known = np.isfinite(squares)
        newest = np.nansum(cases.open * cases.newest, axis=0)
        dispersion = squares[known].mean() if known.any() else 0.0
        return np.minimum(np.sqrt(dispersion / np.maximum(newest, 1.0)), 1.0)

    def _made(self, like: Triangle, values: Floats) -> Triangle:
        return like.but(values=values, notes=tuple(self.notes), warnings=())


def restatement_of(
    book: CountedBook,
    restate: str,
    trend: float | None = None,
    trend_se: float | None = None,
    ultimate_counts: Any = None,
) -> Restatement:
    """``restate`` is "settlement", "case reserves" or "both"."""
    by = _SPEED if restate == "settlement" else _STRENGTH
    book.frame.refuse_interim(by)
    paid, claims, cases, rate = book.amounts("paid", by), None, None, None
    unused = {"settlement": {"trend": trend, "trend_se": trend_se}}.get(restate, {})
    unused |= {"ultimate_counts": ultimate_counts} if restate == "case reserves" else {}
    for name in (name for name, value in unused.items() if value is not None):
        raise InputError(f"'{name}' is not used in restating {restate}. Leave it out.")
    if restate != "case reserves":
        book.counts.needed(CLOSED, _SPEED)
        claims = ultimate_counts_of(book.counts, _SPEED, ultimate_counts)
    if restate != "settlement":
        cases = todays_cases(paid, book.amounts("incurred", by), book.counts.needed(OPEN, by))
        rate = size_trend(book, trend, trend_se)
    return Restatement(book, paid, claims, cases, rate)


def restate_case_reserves(
    paid: TriangleLike,
    incurred: TriangleLike,
    open_counts: TriangleLike | None = None,
    *,
    trend: Trend = None,
    reported_counts: TriangleLike | None = None,
    closed_counts: TriangleLike | None = None,
) -> Triangle:
    """The incurred triangle, with every case reserve at the latest diagonal's strength.

    Each age's latest average case reserve is taken back through the origins at the trend. The
    trend must be given unless there are two kinds of counts to estimate it from.

    >>> paid, incurred = [[10, 30], [11, None]], [[30, 36], [55, None]]
    >>> restate_case_reserves(paid, incurred, [[2, 1], [2, None]], trend=0.1).values[0].round(6)
    array([50., 36.])
    """
    option = declared_option(Trend)
    assert option is not None
    book = counted_book(paid, incurred, reported_counts, closed_counts, open_counts)
    return _offered(restatement_of(book, "case reserves", option.read("trend", trend)))


def restate_settlement(
    paid: TriangleLike,
    reported_counts: TriangleLike | None = None,
    closed_counts: TriangleLike | None = None,
    *,
    open_counts: TriangleLike | None = None,
    ultimate_counts: ByOrigin | None = None,
) -> Triangle:
    """The paid triangle, as it would be had claims always closed at the latest diagonal's speed.

    Parameters:
        ultimate_counts: Selected ultimate numbers of claims; by default the volume-weighted
            chain ladder of the reported counts.
    """
    book = counted_book(paid, None, reported_counts, closed_counts, open_counts)
    return _offered(restatement_of(book, "settlement", ultimate_counts=ultimate_counts))


def _offered(restatement: Restatement) -> Triangle:
    smooth = (
        "The triangle is restated, and smoother than real data, so a model's range on it is too "
        "narrow. The model 'berquist_sherman' allows for that."
    )
    given = restatement.actual.warnings
    return restatement.restated.but(warnings=(*given, *restatement.warnings, smooth))
