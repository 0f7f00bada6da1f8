"""The yearly trend in the average size of claims, from origin to origin."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from reservar_xl.core.arrays import Floats, ratio
from reservar_xl.core.errors import ModelError
from reservar_xl.core.options import number
from reservar_xl.estimation.counts.book import CountedBook
from reservar_xl.estimation.counts.ladder import last_age_figures
from reservar_xl.estimation.counts.restating import at_todays_speed

Trend = Annotated[
    float | None,
    number("The yearly trend in claim sizes, such as 5%. By default it is estimated.", -0.5, 1),
]
TrendSe = Annotated[
    float | None,
    number("The standard error of that trend. By default it is estimated from the data.", 0, 0.2),
]
# The error of a trend that is given, where the data cannot say.
USUAL_SE = 0.02
_FEWEST, _STEEP, _UNSURE = 3, 0.15, 0.04


@dataclass(frozen=True)
class SizeTrend:
    rate: float
    se: float
    note: str
    warnings: tuple[str, ...] = ()

    def draw(self, generator: np.random.Generator, scale: Floats) -> Floats:
        spread = scale * self.se / (1 + self.rate)
        return np.asarray((1 + self.rate) * np.exp(spread * generator.normal(size=len(scale))) - 1)


def fitted_trend(book: CountedBook) -> SizeTrend | None:
    """The log-linear trend of projected ultimate amounts over projected ultimate counts.

    Paid claims are used if there are any, as they do not depend on the case reserves, and are
    first restated to today's speed. Each origin weighs by its claims and their maturity.
    """
    counts, amounts = book.counts, book.paid or book.frame
    if counts.reported is None:
        return None
    claims = last_age_figures(counts.reported)[0]
    if book.paid is not None and counts.closed is not None:
        amounts = book.paid.but(values=at_todays_speed(book.paid, counts.closed, claims).paid)
    ultimate, share = last_age_figures(amounts)
    sizes, weights = ratio(ultimate, claims, otherwise=0.0), claims * np.minimum(share, 1.0)
    used = (sizes > 0) & (weights > 0)
    if used.sum() < _FEWEST:
        return None
    weights, logs = weights[used], np.log(sizes[used])
    years = book.years[used] - np.average(book.years[used], weights=weights)
    slope = (weights * years) @ logs / (weights @ years**2)
    residuals = logs - np.average(logs, weights=weights) - slope * years
    se = np.sqrt(weights @ residuals**2 / (used.sum() - 2) / (weights @ years**2))
    rate, error = float(np.expm1(slope)), float(se * np.exp(slope))
    note = (
        f"The trend in claim sizes is estimated from the {amounts.kind} claims at {rate:.1%} a "
        f"year, with a standard error of {error:.1%}."
    )
    doubt = (
        f"The estimated trend of {rate:.0%} a year is steep or uncertain, and the result rests on "
        "it. Consider giving your own as 'trend'."
    )
    return SizeTrend(rate, error, note, (doubt,) * (abs(rate) > _STEEP or error > _UNSURE))


def size_trend(book: CountedBook, trend: float | None, se: float | None = None) -> SizeTrend:
    """The trend that is given, or else the fitted one. A given one is no surer than the data."""
    fitted = fitted_trend(book)
    if trend is None and fitted is None:
        raise ModelError(
            "The trend in claim sizes cannot be estimated: that takes reported counts, and three "
            "origins with claims. Give it as 'trend', such as trend=5%."
        )
    if trend is None and fitted is not None:
        if se is None:
            return fitted
        note = f"The trend in claim sizes is estimated at {fitted.rate:.1%} a year."
        return SizeTrend(fitted.rate, se, note, fitted.warnings)
    assert trend is not None
    se = (fitted.se if fitted else USUAL_SE) if se is None else se
    note = f"The trend in claim sizes is {trend:.1%} a year, with a standard error of {se:.1%}."
    return SizeTrend(trend, se, note + (f" The data show {fitted.rate:.1%}." if fitted else ""))
