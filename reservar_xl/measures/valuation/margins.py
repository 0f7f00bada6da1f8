"""Margins over the mean of a total, and the confidence level that each one buys.

The three techniques are the usual ones for the risk adjustment of IFRS 17, whose paragraph 119
asks for the equivalent confidence level. Future capital follows each future year's one-year error
where that is known. Otherwise it runs off with the best estimate, a usual simplification of the
Solvency II risk margin.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np

from reservar_xl.core.arrays import Floats, ratio
from reservar_xl.core.options import Option, choice, number, to_number
from reservar_xl.core.simulations import Simulations
from reservar_xl.core.table import AMOUNT, SHARE, Table, Tabulated, keyed
from reservar_xl.measures.peaks import two_peaks
from reservar_xl.measures.percentiles import check_percentiles, percentile_columns, tvar_columns
from reservar_xl.measures.valuation.discounting import Discounting

DEFAULT_CONFIDENCE = 75.0
DEFAULT_COST = 0.06
CAPITAL_LEVEL = 99.5
_MEDIAN = 50.0
_NEAR_TROUGH = 10.0
CURVE_LEVELS = (50.0, 55.0, 60.0, 65.0, 70.0, 75.0, 80.0, 85.0, 90.0, 95.0, 97.5, 99.0, 99.5)
VAR, TVAR, COST, BOOKED = "VaR", "TVaR", "Cost of capital", "Booked"
# The setting under which next year's results carry the share of the variance in each future year.
RUN_OFF = "run_off"

Confidence = Annotated[
    float,
    Option(
        "The percentile of the VaR and TVaR margins.",
        "a percentile between 0 and 100 such as 75",
        lambda value: check_percentiles(to_number(value))[0],
    ),
]
CostOfCapital = Annotated[float, number("The yearly cost of holding capital, such as 6%.", 0, 0.5)]
CapitalRunOff = Annotated[
    Literal["risk", "payments"],
    choice(
        "With risk, capital runs off as the one-year risk does, if that is known. Otherwise it "
        "follows payments."
    ),
]
Booked = Annotated[
    float | None, number("Give your booked total reserve, to see at which percentile it stands.")
]


@dataclass(frozen=True, eq=False)
class Margins(Tabulated):
    """Risk margins by several techniques. Levels are in percent.

    Parameters:
        mean: The mean of the total.
        provisions: The mean plus a margin, by technique.
        levels: The percentile that each provision stands at.
        confidence: The level of the VaR and TVaR margins.
        capital: Today's capital.
        curve: The VaR at ``CURVE_LEVELS``.
    """

    mean: float
    provisions: Mapping[str, float]
    levels: Mapping[str, float]
    confidence: float
    capital: float
    curve: Floats
    notes: tuple[str, ...]
    warnings: tuple[str, ...] = ()

    def columns(self) -> dict[str, Floats]:
        """The columns of ``summary``."""
        provisions = np.array(list(self.provisions.values()))
        margin = provisions - self.mean
        return {
            "provision": provisions,
            "margin": margin,
            "share": ratio(margin, np.full(len(margin), abs(self.mean))),
            "confidence": np.array(list(self.levels.values())),
        }

    def table(self) -> Table:
        """A row per technique. ``share`` is the margin over the mean."""
        described = {
            "provision": ("Mean and margin", AMOUNT),
            "margin": ("Margin (risk adjustment)", AMOUNT),
            "share": ("Share of the mean", SHARE),
            "confidence": ("Equivalent confidence level", "0.0"),
        }
        return Table("Technique", list(self.provisions), keyed(self.columns(), described))


def total_margins(
    total: Floats,
    run_off: Floats | None = None,
    discounting: Discounting | None = None,
    *,
    confidence: float = DEFAULT_CONFIDENCE,
    cost_of_capital: float = DEFAULT_COST,
    booked: float | None = None,
    cdr: Simulations | Floats | None = None,
    capital_run_off: str = "risk",
) -> Margins:
    """Margins on samples of a ``total``, which are already discounted if they are to be.

    The cost of capital needs ``run_off``, the mean undiscounted payments by period. Capital comes
    from ``cdr``, samples of next year's deterioration, or without them from the total. Those of
    a one-year view also know how the risk runs off.

    >>> total_margins(np.arange(101.0)).provisions["VaR"]
    75.0
    """
    drawn = Simulations(total)
    mean = float(drawn.mean[0])
    provisions = {
        VAR: float(percentile_columns(drawn, confidence)[-1, 0]),
        TVAR: float(tvar_columns(drawn, confidence)[-1, 0]),
    }
    risk = drawn if cdr is None else Simulations(cdr.total if isinstance(cdr, Simulations) else cdr)
    capital = max(float(percentile_columns(risk, CAPITAL_LEVEL)[-1, 0] - risk.mean[0]), 0.0)
    notes = [
        f"Capital covers the risk to ultimate: it is the total's {CAPITAL_LEVEL}% VaR less its "
        "mean. That is usually more than the one-year capital that Solvency II asks for."
        if cdr is None
        else f"Capital is on the one-year view: the {CAPITAL_LEVEL}% VaR of next year's "
        "undiscounted deterioration, less its mean."
    ]
    if run_off is None:
        notes.append("There is no cost-of-capital margin, because it needs cash flows.")
    else:
        terms = discounting or Discounting()
        by_year = cdr.settings.get(RUN_OFF) if isinstance(cdr, Simulations) else None
        if capital_run_off == "risk" and isinstance(by_year, tuple) and by_year[0] > 0:
            years, rule = risk_years(np.array(by_year), terms), "each future year's one-year error"
        else:
            years, rule = capital_years(run_off, terms), "the value of the payments still to come"
        provisions[COST] = mean + cost_of_capital * capital * years
        notes.append(
            f"It costs {100 * cost_of_capital:.4g}% a year, and runs off in proportion to {rule}."
        )
    if booked is not None:
        provisions[BOOKED] = booked
    levels = {name: _level(drawn, amount) for name, amount in provisions.items()}
    curve = percentile_columns(drawn, CURVE_LEVELS)[-1]
    warnings = _doubts(drawn, provisions[VAR], confidence)
    return Margins(mean, provisions, levels, confidence, capital, curve, tuple(notes), warnings)


def margin_warnings(views: Mapping[str, Margins]) -> list[str]:
    """The warnings of the undiscounted and discounted margins, each under its view."""
    return [f"{view} margin: {text}" for view, each in views.items() for text in each.warnings]


def risk_years(shares: Floats, discounting: Discounting) -> float:
    """As ``capital_years``, for capital that follows the error of each future year's result.

    ``shares`` are those of the variance. A year's cost is paid at its end.

    >>> risk_years(np.array([0.8, 0.2]), Discounting())
    1.5
    """
    return float(np.sqrt(shares / shares[0]) @ discounting.at(np.arange(1.0, len(shares) + 1)))


def capital_years(run_off: Floats, discounting: Discounting) -> float:
    """The present value of holding today's capital as it runs off, at a cost of 1 a year.

    A period's cost is paid at its end. A recovery counts by its size: it carries risk too.

    >>> capital_years(np.array([60.0, 40.0]), Discounting())
    1.4
    """
    length = discounting.months / 12
    edges = discounting.at(np.arange(len(run_off) + 1, dtype=float) * length)
    to_come = (np.abs(run_off) * discounting.factors(len(run_off)))[::-1].cumsum()[::-1]
    if not to_come[0]:
        return float(length * edges[1])
    return float(length * (to_come / edges[:-1] / to_come[0]) @ edges[1:])


def _doubts(drawn: Simulations, var: float, confidence: float) -> tuple[str, ...]:
    """A VaR margin misleads if it is negative, or if the percentile falls between two peaks."""
    mean, peaks = float(drawn.mean[0]), two_peaks(drawn.total)
    negative = var < mean - 1e-9 * abs(mean) and confidence > _MEDIAN and drawn.se[0] > 0
    if not negative and not (peaks and abs(peaks.percentile - confidence) < _NEAR_TROUGH):
        return ()
    cause = f"has {peaks}" if peaks else "is skewed"
    fault = f"is negative ({var - mean:,.0f})" if negative else "jumps with a small change of level"
    return (
        f"The VaR margin at {confidence:g}% {fault}, because the total {cause}. The mean itself "
        f"stands at {_level(drawn, mean):.0f}%. Use the TVaR or the cost-of-capital margin"
        + (", or set smoothing=gamma and level=total." if peaks else ", or a higher level."),
    )


def _level(drawn: Simulations, amount: float) -> float:
    """The inverse of the interpolated percentiles. An amount that many share is at their middle."""
    ordered = np.sort(drawn.total)
    equal = np.flatnonzero(ordered == amount)
    place = equal.mean() if equal.size else np.interp(amount, ordered, np.arange(drawn.sims))
    return float(100 * place / (drawn.sims - 1))
