"""A check's verdict, and the guard that turns a check which cannot be made into one."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Literal, TypeVar

import numpy as np

from reservar_xl.core.arrays import Floats, Label
from reservar_xl.core.errors import ModelError, ReservarError
from reservar_xl.core.table import COUNT, Table, amount_unit, keyed

Verdict = Literal["pass", "review", "not made"]
Subject = TypeVar("Subject")

LEVEL = 0.05

_THREE = "0.000"
_UNITS = {
    **dict.fromkeys(("count", "small", "large", "cells"), COUNT),
    **dict.fromkeys(("percentile", "parameters", "aic", "bic"), "#,##0.0"),
    **dict.fromkeys(("slope", "link_ratio", "in_the_data", "simulated_median"), _THREE),
    **dict.fromkeys(("intercept_p", "slope_p", "trend_p"), _THREE),
    "in_errors": "0.00",
    "adjusted_sse": "0.000E+00",
}
_HEADINGS = {
    "adjusted_sse": "Adjusted SSE",
    "aic": "AIC",
    "bic": "BIC",
    "change": "Change in reserve",
    "in_errors": "Change, in errors",
}


def evidence_table(corner: str, labels: Iterable[Label], figures: Mapping[str, Floats]) -> Table:
    """The figures behind a verdict."""
    amount = amount_unit([each for key, each in figures.items() if key not in _UNITS], digits=4)
    columns = [
        replace(c, heading=_HEADINGS.get(c.key, c.heading), unit=_UNITS.get(c.key, amount))
        for c in keyed(figures)
    ]
    return Table(corner, tuple(labels), columns)


@dataclass(frozen=True, eq=False)
class Check:
    """What was found, in plain words, and for a verdict of "review" what to try next.

    ``criteria`` are the numbers of the working party's criteria that it speaks to, and ``key``
    is the name by which a formula asks for its ``evidence``.
    """

    verdict: Verdict
    finding: str
    advice: str = ""
    p_value: float | None = None
    evidence: Table | None = None
    name: str = ""
    criteria: str = ""
    key: str = ""


def judged(passes: bool, good: str, bad: str, advice: str, evidence: Table | None = None) -> Check:
    if passes:
        return Check("pass", good, evidence=evidence)
    return Check("review", bad, advice, evidence=evidence)


def tested(
    p_value: float, good: str, bad: str, advice: str, evidence: Table | None = None
) -> Check:
    """A test whose small p-value counts against the model."""
    if np.isnan(p_value):
        raise ModelError("The figures vary too little for the test.")
    p_value = min(float(p_value), 1.0)
    return replace(judged(p_value >= LEVEL, good, bad, advice, evidence), p_value=p_value)


def attempt(
    subject: Subject, name: str, criteria: str, check: Callable[[Subject], Check], key: str = ""
) -> Check:
    """Make a check. One that fails says why, since no diagnostic may cost a run its results."""
    try:
        with np.errstate(all="ignore"):
            made = check(subject)
    except ReservarError as error:
        made = Check("not made", error.message)
    except Exception as error:
        made = Check("not made", f"It stopped unexpectedly: {type(error).__name__}: {error}")
    evidence = made.evidence and replace(made.evidence, title=name, key=key)
    return replace(made, name=name, criteria=criteria, key=key, evidence=evidence)
