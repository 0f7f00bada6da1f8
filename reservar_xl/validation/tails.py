"""The tail curves side by side. How far they disagree is model error too."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np

from reservar_xl.core.arrays import Floats
from reservar_xl.core.errors import InputError, ModelError
from reservar_xl.core.table import AMOUNT, Column, Table, Tabulated, across, by_key, keyed
from reservar_xl.core.triangle import TriangleLike
from reservar_xl.estimation.development.options import Alpha, CurveOptions, FactorOptions
from reservar_xl.estimation.development.tail_curves import CURVES, TailSteps, curve_growth
from reservar_xl.models.chain_ladder.mack import mack
from reservar_xl.models.registry import ModelRun

_STEPS_SHOWN = 10
_DESCRIBED = {
    "tail": ("Tail factor", "0.0000"),
    "tail_se": ("Its error", "0.0000"),
    "miss": ("Miss on late factors", "0.0000"),
    "mean_term": ("Mean term, years", "0.0"),
    "added": ("Added reserve", AMOUNT),
    "reserve": ("Total reserve", AMOUNT),
}


class TailKeywords(FactorOptions, CurveOptions, total=False):
    alpha: Alpha


@dataclass(frozen=True, eq=False)
class TailComparison(Tabulated):
    """Each tail curve on the same development factors.

    Parameters:
        figures: By curve: the tail factor and its error, the root mean square miss on the later
            half of the factors, the years from the last age to the mean payment, and reserves.
        ages: The age at which each step starts, past the last age too.
        factors: The factors of the triangle, as "actual", and those of each curve.
        warnings: Each curve's doubts, and why any could not be fitted.
        notes: How far the curves were carried.
    """

    figures: Mapping[str, Mapping[str, float]]
    ages: Floats
    factors: Mapping[str, Floats]
    warnings: tuple[str, ...]
    notes: tuple[str, ...]

    def table(self) -> Table:
        columns = keyed(by_key(self.figures.values()), _DESCRIBED)
        return Table("Curve", list(self.figures), columns, "Tail factors", plotted=("added",))

    def tables(self) -> dict[str, Table]:
        """The summary, and the actual and fitted factors."""
        columns = [
            Column("age", self.ages, "0"),
            *across(self.factors, self.factors.values(), "0.0000"),
        ]
        steps = range(1, len(self.ages) + 1)
        return {"summary": self.table(), "factors": Table("Step", steps, columns, "Factors by age")}


def tails(triangle: TriangleLike, **options: Unpack[TailKeywords]) -> TailComparison:
    """Fit every tail curve to a triangle's development factors, and set them side by side.

    >>> paid = [[100, 180, 234, 257], [110, 200, 258, None], [90, 160, None, None]]
    >>> float(tails(paid).summary()["tail"]["bondy"].round(3))
    1.098
    """
    given: dict[str, Any] = {name: value for name, value in options.items() if value is not None}
    untailed = {name: value for name, value in given.items() if not name.startswith("tail")}
    plain = mack(triangle, **untailed)
    past = plain.triangle.full_periods
    if past.shape[1] < 3:
        raise ModelError("A tail curve needs three or more ages. Give the tail as a number.")
    whole = plain if plain.triangle.interim is None else mack(past, **untailed)
    actual = whole.factors
    figures, curves, warnings = dict[str, Any](), dict[str, Floats](), list(whole.warnings)
    for name in CURVES:
        try:
            fit = mack(triangle, tail=name, **given)
        except ModelError as refusal:
            warnings.append(f"{name}: {refusal}")
            continue
        # At an interim close a fit holds what remains of its tail. The option takes all of it.
        tail = fit.tail if fit.tail.start is None else mack(past, tail=name, **given).tail
        used: Mapping[str, Any] = fit.settings
        steps = TailSteps.of(past, used["tail_ages"], used["tail_horizon"])
        at = np.append(steps.positions, steps.ahead)
        growth = curve_growth(name, steps, actual[:, None], at)[:, 0] * (fit.tail.factor != 1)
        known, later = np.split(np.nan_to_num(growth), [len(actual)])
        known = known * steps.lengths if name != "bondy" else known * np.nan
        paid = np.diff(np.cumprod(1 + later), prepend=1)
        term = paid @ (np.arange(len(paid)) + 0.5) / paid.sum() if paid.sum() else np.nan
        figures[name] = {
            "tail": tail.factor,
            "tail_se": tail.se,
            "miss": float(np.sqrt(np.mean((1 + known - actual)[len(actual) // 2 :] ** 2))),
            "mean_term": term / steps.yearly,
            "added": fit.total_reserve - plain.total_reserve,
            "reserve": fit.total_reserve,
            "se": fit.total_se,
        }
        curves[name] = 1 + np.append(known, later[:_STEPS_SHOWN])
        warnings += [f"{name}: {text}" for text in fit.tail.warnings]
    if not figures:
        raise ModelError(warnings[-1])
    step, shown = past.ages[-1] - past.ages[-2], min(_STEPS_SHOWN, len(steps.ahead))
    ages = np.append(past.ages[:-1], past.ages[-1] + step * np.arange(shown))
    note = (
        f"The curves are carried on for {len(steps.ahead) / steps.yearly:,.4g} years. The "
        "reserves and their errors are Mack's. To bring the choice of curve into the range, "
        "give a study one model for each."
    )
    factors = {"actual": np.append(actual, [np.nan] * shown), **curves}
    return TailComparison(figures, ages, factors, tuple(warnings), (note,))


def tails_of_run(run: ModelRun) -> TailComparison:
    """The comparison for a model's triangle, with the options that shape its factors."""
    unused = {name for name in run.options if name not in TailKeywords.__annotations__}
    if run.model != "mack" or unused or run.data.triangle is None:
        raise InputError(
            "The comparison fits every curve to the factors of 'mack'. It takes the options "
            f"{', '.join(TailKeywords.__annotations__)}."
        )
    options: Any = run.options
    return tails(run.data.triangle, **options)
