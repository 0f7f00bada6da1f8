"""A check's verdict, and the guard that turns a check which cannot be made into one."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Literal, TypeVar

import numpy as np

from reservar_xl.core.arrays import Floats, Label
from reservar_xl.core.errors import ModelError, ReservarError

Verdict = Literal["pass", "review", "not made"]
Subject = TypeVar("Subject")

LEVEL = 0.05


@dataclass(frozen=True, eq=False)
class Evidence:
    """The figures behind a verdict. A formula asks for them by ``key``."""

    key: str
    corner: str
    labels: tuple[Label, ...]
    columns: Mapping[str, Floats]


@dataclass(frozen=True, eq=False)
class Check:
    """What was found, in plain words, and for a verdict of "review" what to try next.

    ``criteria`` are the numbers of the working party's criteria that it speaks to.
    """

    verdict: Verdict
    finding: str
    advice: str = ""
    p_value: float | None = None
    evidence: Evidence | None = None
    name: str = ""
    criteria: str = ""


def judged(
    passes: bool, good: str, bad: str, advice: str, evidence: Evidence | None = None
) -> Check:
    if passes:
        return Check("pass", good, evidence=evidence)
    return Check("review", bad, advice, evidence=evidence)


def tested(
    p_value: float, good: str, bad: str, advice: str, evidence: Evidence | None = None
) -> Check:
    """A test whose small p-value counts against the model."""
    if np.isnan(p_value):
        raise ModelError("The figures vary too little for the test.")
    p_value = min(float(p_value), 1.0)
    return replace(judged(p_value >= LEVEL, good, bad, advice, evidence), p_value=p_value)


def attempt(name: str, criteria: str, check: Callable[[Subject], Check], subject: Subject) -> Check:
    """Make a check. One that fails says why, since no diagnostic may cost a run its results."""
    try:
        with np.errstate(all="ignore"):
            made = check(subject)
    except ReservarError as error:
        made = Check("not made", error.message)
    except Exception as error:
        made = Check("not made", f"It stopped unexpectedly: {type(error).__name__}: {error}")
    return replace(made, name=name, criteria=criteria)
