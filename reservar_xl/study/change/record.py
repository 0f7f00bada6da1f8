"""The record of a run: the few figures by segment and origin that a later run is set against."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from reservar_xl.core.arrays import TOTAL, Floats, Label, ratio
from reservar_xl.core.errors import InputError
from reservar_xl.core.simulations import Simulations, with_total
from reservar_xl.measures.percentiles import mean_errors, percentile_columns, percentile_errors
from reservar_xl.study.change.forecast import Forecast, forecast_of
from reservar_xl.study.result import StudyResult

RECORD_NAME = "RV_Record"
FORMAT = 1
ALL_SEGMENTS = "All segments"
PERCENTILES = (75.0, 95.0, 99.5)

# Each figure's key, and its heading in the table. These belong to the format.
RANGE = {"error": "Error"} | {f"p{level:g}": f"Percentile {level:g}%" for level in PERCENTILES}
FIGURES = {"paid": "Paid to date", "selected": "Selected", "mean": "Mean"} | RANGE
FIGURES |= {f"mc_{key}": f"MC error: {FIGURES[key]}" for key in ("mean", *RANGE)}
HEADINGS = ("Segment", "Origin", *FIGURES.values(), "Format")
# These follow the format's column, and a record may lack them.
CALENDAR = {"unexpired": "Unexpired", "valuation": "Valuation month"}
# A record of IBNR has this in place of "Paid to date", and is compared with nothing.
INCURRED_TO_DATE = "Incurred to date"

Line = Mapping[str, float]
Segment = Mapping[Label, Line]
UNKNOWN: Line = dict.fromkeys(FIGURES, math.nan)


@dataclass(frozen=True, eq=False)
class Record:
    """A line for each segment's origins and then its "Total", and one for all the segments."""

    source: str
    segments: Mapping[str, Segment]
    total: Line

    @property
    def forecast(self) -> list[str]:
        """The headings of the forecast, which come last. A record may have none."""
        keys = (key for lines in self.segments.values() for key in lines[TOTAL])
        return [key for key in dict.fromkeys(keys) if key not in FIGURES | CALENDAR]

    def rows(self) -> list[list[str | float]]:
        """The table under ``HEADINGS``, ``CALENDAR`` and ``forecast``, with NaN if not known."""
        segments, later = dict(self.segments), (*CALENDAR, *self.forecast)
        if len(segments) > 1:
            segments[ALL_SEGMENTS] = {TOTAL: self.total}
        return [
            [name, origin, *(line[key] for key in FIGURES), FORMAT]
            + [line.get(key, math.nan) for key in later]
            for name, lines in segments.items()
            for origin, line in lines.items()
        ]


def record_of(
    results: Mapping[str, StudyResult | Simulations],
    total: Simulations | None = None,
    forecasts: Mapping[str, Forecast] | None = None,
) -> Record:
    """The record of each segment's final distribution; ``total`` is that of their sum.

    A segment that is given as simulations has its forecast in ``forecasts``.
    """
    if len(results) > 1 and ALL_SEGMENTS in results:
        raise InputError(f"'{ALL_SEGMENTS}' is the name of the total. Rename that segment.")
    segments = {}
    for name, each in results.items():
        if isinstance(each, Simulations):
            final, ahead = each, (forecasts or {}).get(name, {})
        else:
            final, ahead = each.final, forecast_of(each)
        segments[name] = {at: {**line, **ahead.get(at, {})} for at, line in _lines(final).items()}
    totals = [lines[TOTAL] for lines in segments.values()]
    if len(totals) == 1:
        return Record("this run", segments, totals[0])
    whole = dict(UNKNOWN if total is None else _lines(total)[TOTAL])
    whole |= {key: sum(line[key] for line in totals) for key in ("paid", "selected", "mean")}
    whole["mc_mean"] = min(whole["mc_mean"], sum(line["mc_mean"] for line in totals))
    return Record("this run", segments, whole)


def _lines(final: Simulations) -> Segment:
    columns = final.columns()
    scaled = "scaling" in final.settings  # the mean is then chosen, not simulated
    figures = [
        columns.get("latest", np.full(len(final.origins) + 1, np.nan)),
        with_total(final.estimate),
        columns["reserve"],
        columns["se"],
        *percentile_columns(final, PERCENTILES).T,
        mean_errors(final) * (not scaled),
        _error_errors(final, columns["reserve"], columns["se"]),
        *percentile_errors(final, PERCENTILES).T,
        columns.get("unexpired", np.zeros(len(final.origins) + 1)),
        np.full(len(final.origins) + 1, _valuation_month(final)),
    ]
    return {
        origin: dict(zip(FIGURES | CALENDAR, row, strict=True))
        for origin, row in zip((*final.origins, TOTAL), np.array(figures).T.tolist(), strict=True)
    }


def _valuation_month(final: Simulations) -> float:
    """As 202506, if the triangle of the result or of any of its models has dates."""
    for each in (final, *getattr(final, "models", {}).values()):
        if each.triangle is not None and (day := each.triangle.calendar.valuation_date):
            return 100.0 * day.year + day.month
    return math.nan


def _error_errors(final: Simulations, means: Floats, errors: Floats) -> Floats:
    """By the delta method: the standard error of the variance, over twice the deviation."""
    pairs = zip([*final.values.T, final.total], means, strict=True)
    spreads = np.array([np.std((column - mean) ** 2) for column, mean in pairs])
    return ratio(spreads, 2 * errors * math.sqrt(final.sims), 0.0)
