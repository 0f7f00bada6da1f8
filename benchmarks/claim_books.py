"""Books simulated claim by claim, with a known run-off and optional changes in their handling.

A claim has a lognormal size, a tenth being nil, and a delay in reporting. It needs an amount of
work that grows with its size, and closes when the claims department has done that much. Part of
it is paid on the way. Its case reserve leans from its true size towards the average, with an error
that persists. Inflation, the origin's own level and each year's pace and strength add noise.
None of the models assumes any of this.
"""

from dataclasses import dataclass

import numpy as np

from reservar_xl.core.arrays import Floats, Ints
from reservar_xl.core.streams import stream
from reservar_xl.core.triangle import DataKind, Triangle

YEARS, FIRST_YEAR = 10, 2016
_KINDS: tuple[DataKind, ...] = ("paid", "incurred", "reported counts", "closed counts")
_TIMES = np.linspace(0, 2 * YEARS, 20 * YEARS + 1)


@dataclass(frozen=True)
class BookDesign:
    """``speed`` and ``strength`` multiply the pace of work and the case reserves: for the last
    three years, or if ``gradual`` by degrees over the last five. ``spread`` is that of log sizes.
    """

    speed: float = 1.0
    strength: float = 1.0
    gradual: bool = False
    claims_a_year: int = 600
    spread: float = 1.1
    paid_early: float = 0.3


@dataclass(frozen=True, eq=False)
class ClaimBook:
    """``states`` are paid, incurred, reported and closed x claims x ages, the future included."""

    accidents: Floats
    reports: Floats
    sizes: Floats
    states: Floats

    @property
    def origins(self) -> Ints:
        return self.accidents.astype(int)

    def triangles(self) -> list[Triangle]:
        """Paid, incurred, reported counts and closed counts, at the end of the last year."""
        past = np.add.outer(np.arange(YEARS), np.arange(YEARS)) < YEARS
        sums = (np.arange(YEARS)[:, None] == self.origins) @ self.states
        labels = range(FIRST_YEAR, FIRST_YEAR + YEARS), range(12, 12 * YEARS + 1, 12)
        return [
            Triangle(np.where(past, each, np.nan), *labels, kind=kind)
            for each, kind in zip(sums, _KINDS, strict=True)
        ]

    @property
    def unpaid(self) -> float:
        """All that is yet to be paid, beyond the last age too."""
        to_date = self.states[0, np.arange(len(self.sizes)), YEARS - 1 - self.origins]
        return float((self.sizes - to_date).sum())

    def listing(self) -> list[list[object]]:
        """A row for each reported claim at each year's end, under a row of headings."""

        def day(time: float) -> str:
            return str(np.datetime64(f"{FIRST_YEAR + int(time)}-01-01") + int(time % 1 * 365))

        rows: list[list[object]] = [["Claim", "Accident date", "Report date", "Valuation date"]]
        rows[0] += ["Paid to date", "Case reserve", "Status"]
        seen = (self.states[2] > 0) & (self.origins[:, None] + np.arange(YEARS) < YEARS)
        for claim, age in np.argwhere(seen).tolist():
            paid, incurred, _, closed = self.states[:, claim, age].tolist()
            dates = day(self.accidents[claim]), day(self.reports[claim])
            valued = f"{FIRST_YEAR + self.origins[claim] + age}-12-31"
            status = "Closed" if closed else "Open"
            rows.append([f"C{claim + 1}", *dates, valued, paid, incurred - paid, status])
        return rows


def claim_book(seed: int, design: BookDesign) -> ClaimBook:
    """One seed gives the same claims under any speed and strength."""
    rng = stream(seed, "claim book")
    counts = rng.poisson(design.claims_a_year * rng.lognormal(0, 0.08, YEARS))
    origins = np.repeat(np.arange(YEARS), counts)
    count, level = len(origins), 1.05**origins
    normal = rng.standard_normal(count)
    sizes = 3000 * np.exp(design.spread * normal) * level * rng.lognormal(0, 0.03, YEARS)[origins]
    sizes *= rng.random(count) > 0.1
    accidents = origins + rng.random(count)
    reports = accidents + rng.exponential(0.5, count)
    work = rng.gamma(2, 0.65, count) * np.exp(0.4 * normal)

    steps = np.clip((_TIMES - YEARS + 5) / 5, 0, 1) if design.gradual else _TIMES > YEARS - 3
    yearly = rng.lognormal(0, [[0.02], [0.015]], (2, 2 * YEARS + 1))[:, np.ceil(_TIMES).astype(int)]
    pace, strength = (1 + np.outer([design.speed - 1, design.strength - 1], steps)) * yearly
    done = np.cumsum(pace) * _TIMES[1]
    begun, error = np.interp(reports, _TIMES, done), rng.standard_normal(count)
    guess = 0.85 * sizes**0.7 * (sizes.mean() / level.mean() * level) ** 0.3
    states = np.empty((4, count, YEARS))
    for age in range(YEARS):
        now = origins + age + 1.0
        progress = np.clip((np.interp(now, _TIMES, done) - begun) / work, 0, 1)
        is_reported, is_closed = reports <= now, progress == 1
        paid = sizes * np.where(is_closed, 1.0, design.paid_early * progress)
        error = 0.7 * error + 0.71 * rng.standard_normal(count)
        case = np.maximum(guess - paid, 100) * np.exp(0.4 * error - 0.08)
        case *= (is_reported & ~is_closed) * np.interp(now, _TIMES, strength)
        states[:, :, age] = paid, paid + case, is_reported, is_closed
    return ClaimBook(accidents, reports, sizes, states.round(2))
