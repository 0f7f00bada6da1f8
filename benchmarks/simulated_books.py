"""Books whose run-off is known, of four makes. None is simulated as a chain ladder.

With a ``speed_up``, claims are settled that much faster each year. With ``shocks``, inflation and
the strength of case reserves also wander over calendar time, by that much in a year.
"""

from dataclasses import dataclass

import numpy as np

from reservar_xl.core.arrays import Floats, Ints
from reservar_xl.core.triangle import Kind, Triangle

_PAYMENTS = 3


@dataclass(frozen=True, eq=False)
class KnownBook:
    """What was later paid by origin: up to the last age, and in all."""

    paid: Triangle
    incurred: Triangle
    premium: Floats
    to_last_age: Floats
    to_ultimate: Floats


def by_claim(
    generator: np.random.Generator, months: int, years: int, speed_up: float, shocks: float = 0.0
) -> KnownBook:
    """Each claim is reported, given a noisy case estimate, revised once, and paid in parts."""
    count = 12 * years // months
    premium, expected = _volumes(generator, months, count)
    a_year = generator.choice([500, 2000, 8000])
    origin = np.repeat(np.arange(count), generator.poisson(expected * a_year * months / 12))
    size = generator.lognormal(0, 1.2, len(origin))
    reported = generator.random(len(origin)) * months + generator.exponential(3, len(origin))
    # Larger claims take longer.
    delay = generator.uniform(1, 2) * years * size**0.2 * (1 + speed_up) ** -(origin * months / 12)
    lasts = generator.gamma(2, delay / 2)
    estimate = size * generator.lognormal(-0.3, 0.6, len(origin))
    revised = reported + lasts * generator.random(len(origin))
    times = reported + lasts * np.vstack(
        [generator.random((_PAYMENTS - 1, len(origin))), origin * 0 + 1]
    )
    parts = size * np.array([[0.15], [0.25], [0.6]])

    def cumulated(when: Floats, amounts: Floats) -> Floats:
        return _cumulated(origin, when / months, amounts, count)

    incurred = cumulated(reported, estimate) + cumulated(revised, size - estimate)
    scale = a_year * months / 12 * np.exp(1.2**2 / 2) / 0.7
    squares = _shocked(generator, cumulated(times, parts), incurred, shocks * np.sqrt(months / 12))
    return _cut(*squares, premium * scale, months)


def by_cell(
    generator: np.random.Generator, months: int, years: int, speed_up: float, shocks: float = 0.0
) -> KnownBook:
    """Gamma payments about a Weibull pattern. Case reserves are a noisy share of the rest."""
    count = 12 * years // months
    premium, expected = _volumes(generator, months, count)
    ages = months * (np.arange(count) + 0.5)
    mean_delay = generator.uniform(1.5, 3) * years
    speed = (1 + speed_up) ** (np.arange(count)[:, None] * months / 12)
    pattern = -np.expm1(-((ages * speed / mean_delay) ** generator.uniform(1, 1.6)))
    means = 1e4 * months * expected[:, None] * np.diff(pattern, prepend=0, append=1)
    dispersion = generator.choice([30, 100, 400])
    paid = generator.gamma(np.maximum(means, 1e-9) / dispersion, dispersion).cumsum(axis=1)
    known = -np.expm1(-ages / (0.3 * mean_delay))
    noise = np.exp(0.03 * np.sqrt(months) * generator.standard_normal((count, count)))
    case = (paid[:, -1:] - paid[:, :-1]) * known * noise
    incurred = paid + np.column_stack([case, np.zeros(count)])
    squares = _shocked(generator, paid, incurred, shocks * np.sqrt(months / 12))
    return _cut(*squares, premium * 1e4 * months / 0.7, months)


def by_count(
    generator: np.random.Generator, months: int, years: int, speed_up: float, shocks: float = 0.0
) -> KnownBook:
    """Claims of one size, reported at their cost: both triangles are over-dispersed Poisson.

    The loss ratio is fixed. The delays are gamma, and long enough to leave a small tail.
    """
    count = 12 * years // months
    premium = np.exp(generator.uniform(0, 0.06) * np.arange(count) * months / 12)
    each = generator.choice([200, 1000, 4000]) * months / 12
    origin = np.repeat(np.arange(count), generator.poisson(each * premium))
    shape, mean_delay = generator.uniform(1.2, 2.5), generator.uniform(2, 3.5) * years
    delay = generator.gamma(shape, mean_delay / shape, len(origin))
    happened = generator.random(len(origin)) * months
    settled = happened + delay * (1 + speed_up) ** -(origin * months / 12)
    reported = np.minimum(happened + delay * generator.beta(2, 3, len(origin)), settled)
    sizes = np.full(len(origin), 1000.0)
    paid, incurred = (
        _cumulated(origin, when / months, sizes, count) for when in (settled, reported)
    )
    squares = _shocked(generator, paid, incurred, shocks * np.sqrt(months / 12))
    return _cut(*squares, premium * each * 1000 / 0.7, months)


def by_clock(
    generator: np.random.Generator, months: int, years: int, speed_up: float, shocks: float = 0.0
) -> KnownBook:
    """Each claim is paid at once, after a lognormal delay. Its estimate is revised twice.

    The speed-up is that of the claims office: it acts on all open claims, by calendar time, and
    stops at the valuation date. Each origin has a loss ratio of its own.
    """
    count = 12 * years // months
    premium = np.exp(generator.uniform(-0.05, 0.1) * np.arange(count) * months / 12)
    each = generator.choice([1000, 3000, 10000]) * months / 12
    expected = each * premium * generator.lognormal(0, 0.08, count)
    origin = np.repeat(np.arange(count), generator.poisson(expected))
    size = generator.gamma(0.5, 2, len(origin))
    happened = (origin + generator.random(len(origin))) * months
    reported = happened + generator.weibull(0.9, len(origin)) * generator.uniform(2, 6)
    work = generator.lognormal(np.log(generator.uniform(1, 2) * years), 0.8, len(origin))
    dates = np.arange(1200.0)
    clock = np.cumsum((1 + speed_up) ** (np.minimum(dates / 12, years)))
    settled = np.interp(np.interp(reported, dates, clock) + work, clock, dates)
    errors = generator.normal(generator.uniform(-0.15, 0), 0.3, (3, len(origin))).cumsum(axis=0)
    estimates = np.vstack([size * np.exp(errors[::-1]), size])
    when = (reported + np.outer(np.arange(4) / 3, settled - reported)) / months - origin
    paid = _cumulated(origin, when[-1], size, count)
    incurred = _cumulated(origin, when, np.diff(estimates, axis=0, prepend=0), count)
    squares = _shocked(generator, paid, incurred, shocks * np.sqrt(months / 12))
    return _cut(*squares, premium * each / 0.7, months)


MAKES = (by_claim, by_cell, by_count, by_clock)


def _cumulated(origin: Ints, periods: Floats, amounts: Floats, count: int) -> Floats:
    """Origins x ages, of amounts that arise so many periods after their origin's start."""
    cell = origin * (count + 1) + np.minimum(periods, count).astype(int)
    sums = np.bincount(cell.ravel(), amounts.ravel(), count * (count + 1))
    return sums.reshape(count, -1).cumsum(axis=1)


def _volumes(generator: np.random.Generator, months: int, count: int) -> tuple[Floats, Floats]:
    premium = np.exp(generator.uniform(-0.03, 0.1) * np.arange(count) * months / 12)
    wander = 0.05 * np.sqrt(months / 12) * generator.standard_normal(count).cumsum()
    return premium, premium * np.exp(wander + 0.03 * generator.standard_normal(count))


def _shocked(
    generator: np.random.Generator, paid: Floats, incurred: Floats, step: float
) -> tuple[Floats, Floats]:
    """Payments and case reserves follow an index, and case reserves a second one as well."""
    periods = np.add.outer(*map(np.arange, paid.shape))
    prices, strength = np.exp(generator.normal(0, step, (2, periods.max() + 1)).cumsum(axis=1))
    inflated = (np.diff(paid, prepend=0) * prices[periods]).cumsum(axis=1)
    return inflated, inflated + (incurred - paid) * (prices * strength)[periods]


def _cut(paid: Floats, incurred: Floats, premium: Floats, months: int) -> KnownBook:
    """The squares have a last column for the ultimate."""
    count = len(paid)
    past = np.add.outer(np.arange(count), np.arange(count)) < count
    ages = months * np.arange(1, count + 1)

    def triangle(square: Floats, kind: Kind) -> Triangle:
        values = np.where(past, square[:, :-1], np.nan)
        return Triangle(values, None, ages, kind=kind, origin_months=months, period_months=months)

    seen = triangle(paid, "paid")
    later = paid[:, -2:] - seen.latest[:, None]
    return KnownBook(seen, triangle(incurred, "incurred"), premium, later[:, 0], later[:, 1])
