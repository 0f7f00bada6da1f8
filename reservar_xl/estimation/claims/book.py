"""A triangle's claims as a model sees them: their trend, those still to come, and the result."""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from reservar_xl.core.arrays import Bools, Floats, Ints, ratio
from reservar_xl.core.claim_histories import ClaimHistories
from reservar_xl.core.errors import InputError, ModelError
from reservar_xl.core.options import number
from reservar_xl.core.simulations import Simulations
from reservar_xl.core.streams import check_seed
from reservar_xl.core.triangle import DataKind, Triangle
from reservar_xl.estimation.counts.book import CountedBook
from reservar_xl.estimation.counts.changes import strength_change
from reservar_xl.estimation.counts.claim_counts import claim_counts
from reservar_xl.estimation.least_squares import least_squares

Retention = Annotated[
    float | None,
    number(
        "The most that one claim can cost. By default it is the cap with which the listing was "
        "read.",
        0,
    ),
]
SizeTrend = Annotated[
    float | None,
    number(
        "The growth of claim sizes from one origin period to the next. By default it is fitted.",
        -0.5,
        1,
    ),
]
FEWEST_MOVES = 50
_TRIED = "This model has been tried on simulated claims only."


@dataclass(frozen=True, eq=False)
class ClaimData:
    """``ages`` are the claims' latest, and ``levels`` each origin's sizes over the newest's."""

    triangle: Triangle
    claims: ClaimHistories
    retention: float
    trend: float
    trend_se: float

    @property
    def ages(self) -> Ints:
        return self.triangle.latest_index[self.claims.rows]

    @property
    def back(self) -> Floats:
        positions = self.triangle.calendar.positions
        return positions - positions.max()

    @property
    def levels(self) -> Floats:
        return np.exp(self.trend * self.back)

    @property
    def stepped(self) -> Bools:
        """Claims x steps: those that have been seen."""
        return np.arange(self.triangle.shape[1] - 1) < self.ages[:, None]

    def now(self, values: Any) -> Any:
        return values[np.arange(len(values)), self.ages]

    def by_origin(self, values: Any) -> Floats:
        return np.bincount(self.claims.rows, values, len(self.triangle.origins)).astype(float)

    def drawn_levels(self, sims: int, generator: np.random.Generator) -> Floats:
        """Simulations x origins. The trend's error turns about the middle origin."""
        turn = self.trend_se * generator.standard_normal((sims, 1))
        return self.levels * np.exp(turn * (self.back - self.back.mean()))

    def unreported(self, sims: int, generator: np.random.Generator) -> Floats:
        """Steps x simulations x origins: the expected new claims, by a chain ladder of counts."""
        reported, ages = self.claims.reported, self.triangle.latest_index
        before = (reported[:, :-1] & self.stepped).sum(axis=0)
        new = (reported[:, 1:] & self.stepped).sum(axis=0) - before
        counts = np.tile(self.by_origin(self.now(reported)), (sims, 1))
        expected = np.zeros((int(np.flatnonzero(new).max(initial=-1)) + 1, *counts.shape))
        for step in range(len(expected)):
            rate = generator.standard_gamma(new[step], (sims, 1)) / max(before[step], 1)
            expected[step] = counts * rate * (ages <= step)
            counts = counts + expected[step]
        return expected

    def strength(self) -> float:
        """The change in the log strength of case reserves, if the triangles plainly show one."""
        claims, like = self.claims, self.triangle

        def summed(values: Any, kind: DataKind) -> Triangle:
            sums = np.column_stack([self.by_origin(each * 1.0) for each in values.T])
            return like.but(values=np.where(like.observed, sums, np.nan), kind=kind, histories=None)

        paid, incurred = summed(claims.paid, "paid"), summed(claims.incurred, "incurred")
        counts = (
            summed(claims.reported, "reported counts"),
            None,
            summed(claims.open, "open counts"),
        )
        found = strength_change(CountedBook(paid, paid, incurred, claim_counts(paid, *counts)))
        return float(np.log1p(found.size)) if found and found.is_found else 0.0

    def result(
        self,
        values: Floats,
        means: Floats,
        seed: int,
        generator: np.random.Generator,
        notes: list[str],
        warnings: list[str],
        **more: Any,
    ) -> Simulations:
        """Both models read a case reserve as earlier ones were, so a change widens the range."""
        if change := self.strength():
            values = values * np.exp(
                change * generator.standard_normal((len(values), 1)) - change**2 / 2
            )
            warnings = [
                f"Case reserves are {('stronger' if change > 0 else 'weaker')} than before, and "
                "this model assumes that they will develop as they used to. Its estimate is "
                f"likely to be too {('high' if change > 0 else 'low')}, and its range is widened. "
                "Prefer 'berquist_sherman'.",
                *warnings,
            ]
        net = self.by_origin(np.minimum(self.now(self.claims.paid), self.retention))
        is_net = np.isfinite(self.retention)
        said = [
            f"{int(self.now(self.claims.open).sum()):,} claims are open. Sizes grow by "
            f"{np.expm1(self.trend):.1%} an origin period.",
            *[f"Amounts are net of a retention of {self.retention:,.12g} a claim."] * bool(is_net),
        ]
        return Simulations(
            values,
            self.triangle.origins,
            basis="unpaid",
            latest=self.triangle.latest if self.retention == (self.claims.cap or np.inf) else net,
            estimate=means.mean(axis=0),
            seed=check_seed(seed),
            settings={"retention": self.retention if is_net else None},
            notes=[*said, *notes, _TRIED],
            warnings=warnings,
        ).but(**more)


def claim_data(triangle: Triangle, retention: float | None, trend: float | None) -> ClaimData:
    if triangle.histories is None:
        raise ModelError(
            "This model needs each claim's history. Give it the paid triangle of a listing of "
            "claims: in a study, a Data row of kind 'paid' whose range is the listing."
        )
    if not triangle.calendar.is_even or (triangle.calendar.earned < 1).any():
        raise ModelError(
            "This model needs origins that are fully earned, and evenly spaced ages. Give the "
            "listing a shorter 'period', or an earlier 'valuation'."
        )
    if retention == 0:
        raise InputError("A retention of 0 leaves nothing. Give an amount, or leave it blank.")
    claims = triangle.histories.make()
    data = ClaimData(triangle, claims, retention or claims.cap or np.inf, 0.0, 0.0)
    paid = data.by_origin(np.minimum(data.now(claims.paid), claims.cap or np.inf))
    if (
        not np.allclose(paid, triangle.latest, rtol=1e-6, atol=0.01)
        or not triangle.observed[~triangle.future].all()
    ):
        raise ModelError(
            "The listing's claims do not give every amount of this triangle. Give the paid "
            "triangle as it was read, from a listing that covers every period."
        )
    if (claims.open[:, :-1] & data.stepped).sum() < FEWEST_MOVES:
        raise ModelError(
            f"Fewer than {FEWEST_MOVES} open claims have been seen a period later. Use a model "
            "of the triangle."
        )
    slope, se = _trend(data) if trend is None else (float(np.log1p(trend)), 0.0)
    return ClaimData(triangle, claims, data.retention, slope, se)


def _trend(data: ClaimData) -> tuple[float, float]:
    """The slope of the mean log incurred amount at the first age, by origin."""
    first = data.claims.incurred[:, 0]
    counts = data.by_origin((first > 0) * 1.0)
    logs, seen = ratio(data.by_origin(np.log(np.where(first > 0, first, 1.0))), counts), counts > 0
    if seen.sum() < 3:
        return 0.0, 0.0
    line = least_squares(np.vander(data.back[seen], 2, increasing=True), logs[seen])
    return float(line.coefficients[1]), float(line.se[1])


def age_groups(counts: Ints, least: int) -> Ints:
    """Each step's group. Steps are pooled, from the oldest, until a group has ``least`` claims.

    >>> age_groups(np.array([900, 400, 150, 60, 10]), 200).tolist()
    [0, 1, 2, 2, 2]
    """
    groups, group, held = np.zeros(len(counts), dtype=int), 0, 0
    for step in reversed(range(len(counts))):
        if held >= least and counts[: step + 1].sum() >= least:
            group, held = group + 1, 0
        groups[step], held = group, held + counts[step]
    return groups[0] - groups


def gamma_sums(mean: Floats, variance: Floats, generator: np.random.Generator) -> Floats:
    """Sums of independent claims, from their exact mean and variance."""
    shape = ratio(mean**2, np.where(variance > 1e-12 * mean**2, variance, 0.0), otherwise=0.0)
    return np.where(shape > 0, ratio(generator.standard_gamma(shape), shape, 0.0) * mean, mean)
