"""A seeded generator of paid, incurred and premium data that belong to no real insurer."""

from dataclasses import dataclass

import numpy as np

from reservar_xl.core.arrays import Floats

MOTOR_SEED = 11


@dataclass(frozen=True, eq=False)
class SyntheticBook:
    """Cumulative triangles in thousands, with ages in months."""

    origins: list[int]
    ages: list[int]
    paid: Floats
    incurred: Floats
    premium: Floats


def synthetic_book(
    seed: int, years: int = 10, premium: float = 42_000, mean_delay: float = 2.4
) -> SyntheticBook:
    """Claims are reported, reserved and then paid, and settlement speeds up a little each year.

    That drift is what makes the paid and incurred chain ladders disagree, as they do in practice.
    """
    generator = np.random.default_rng(seed)
    year, age = np.arange(years)[:, None], np.arange(1, years + 1)
    premiums = premium * np.cumprod(generator.normal(1.04, 0.025, years))
    expected = (premiums * generator.normal(0.68, 0.045, years))[:, None]

    paid_share = 1 - np.exp(-((age / (mean_delay * 0.985**year)) ** 1.15))
    scale = premium / 900
    steps = np.diff(paid_share, axis=1, prepend=0.0)
    paid = generator.gamma(expected * steps / scale, scale).cumsum(axis=1)

    # Case reserves are a noisy, rising share of what is expected to be paid later.
    later = expected * (1 - paid_share)
    adequacy = (1 - 0.55 * 0.6 ** (age - 1)) * generator.lognormal(0, 0.07, paid.shape)
    incurred = paid + later * adequacy

    future = year + age > years
    paid[future] = incurred[future] = np.nan
    origins = list(range(2026 - years, 2026))
    return SyntheticBook(
        origins, (12 * age).tolist(), paid.round(), incurred.round(), premiums.round()
    )
