"""Present values on a flat rate or a yield curve, with a stated timing of payments."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal

import numpy as np

from reservar_xl.core.arrays import Floats
from reservar_xl.core.options import Option, choice, to_numbers

# How much of its period has passed when a payment is made.
TIMINGS = {"middle": 0.5, "start": 0.0, "end": 1.0}
_LOWEST_RATE = -0.1
_DOUBTFUL_RATE = 0.2


def _rates(value: object) -> tuple[float, ...]:
    rates = np.atleast_1d(np.squeeze(np.asarray(to_numbers(value), dtype=float)))
    if rates.ndim > 1 or not rates.size or not ((rates >= _LOWEST_RATE) & (rates < 1)).all():
        raise ValueError(value)
    return tuple(rates.tolist())


Discount = Annotated[
    Any,
    Option(
        "Give an annual rate, or spot rates for 1, 2, 3... years. If blank, nothing is discounted.",
        "a rate such as 3% or 0.03, or one row or column of spot rates for 1, 2, 3... years "
        "with no blanks, each from -10% to under 100%",
        _rates,
        "list",
    ),
]
Timing = Annotated[
    Literal["middle", "start", "end"], choice("When in each period its payments are made.")
]


@dataclass(frozen=True)
class Discounting:
    """Annual effective spot ``rates`` for 1, 2, 3... years, for periods of ``months`` months.

    The forward rate is constant within a year. Past the curve, its last spot rate holds.

    >>> Discounting((0.25,), "end").factors(2).round(6)
    array([0.8 , 0.64])
    """

    rates: tuple[float, ...] = (0.0,)
    timing: str = "middle"
    months: int = 12

    def times(self, periods: int) -> Floats:
        """The years from the valuation date to each period's payments."""
        return (np.arange(periods) + TIMINGS[self.timing]) * self.months / 12

    def at(self, years: Floats) -> Floats:
        """Today's value of 1 paid after so many years."""
        terms = np.arange(len(self.rates) + 1.0)
        force = np.log1p([0.0, *self.rates])
        beyond = np.maximum(years - terms[-1], 0) * force[-1]
        return np.exp(-np.interp(years, terms, terms * force) - beyond)

    def factors(self, periods: int) -> Floats:
        return self.at(self.times(periods))

    @property
    def curve(self) -> str:
        """The rates in words."""
        first, last = (f"{100 * self.rates[at]:.4g}%" for at in (0, -1))
        if len(self.rates) == 1:
            return f"{first} a year"
        return f"spot rates from {first} at 1 year to {last} at {len(self.rates)} years"

    def __str__(self) -> str:
        return f"{self.curve}; paid at the {self.timing} of each {self.months}-month period"

    def doubts(self, periods: int) -> list[str]:
        """Warnings about these rates for a run-off of so many periods."""
        found, last = [], self.times(periods)[-1]
        if 1 < len(self.rates) < last:
            found.append(
                f"The yield curve ends at {len(self.rates)} years and payments run to {last:g}, "
                "so its last spot rate is used for the rest. Extend it to choose other rates."
            )
        if (most := max(self.rates)) > _DOUBTFUL_RATE:
            found.append(f"A discount rate is {most:.0%} a year. For {most:g}%, type the % sign.")
        return found
