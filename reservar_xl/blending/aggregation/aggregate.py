"""From segments to the company: their simulations are reordered, whole rows at a time, and added.

CAS Working Party on Quantifying Variability in Reserve Estimates (2005), section 6.2.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal

import numpy as np
from numpy.typing import NDArray

from reservar_xl.blending.aggregation import orders
from reservar_xl.blending.aggregation.correlation import correlation_matrix, pearson
from reservar_xl.blending.aggregation.in_step import check_in_step
from reservar_xl.blending.matching import (
    Simulated,
    as_simulations,
    check_equal_sims,
    check_one_basis,
)
from reservar_xl.blending.result import Blend
from reservar_xl.core.arrays import Floats, Ints, sealed
from reservar_xl.core.errors import InputError, listing, located
from reservar_xl.core.options import choice, number, words
from reservar_xl.core.simulations import Simulations
from reservar_xl.core.streams import DEFAULT_SEED, check_seed

MethodName = Literal["iman_conover", "normal", "t", "synchronous", "model", "independent"]
METHODS: dict[str, str] = {
    "iman_conover": "Iman-Conover",
    "normal": "Normal copula",
    "t": "t copula",
    "synchronous": "Synchronous bootstrap",
    "model": "Model Tying across segments",
    "independent": "Independent segments",
}
BY_MATRIX = ("iman_conover", "normal", "t")
DEFAULT_DF = 4.0

_METHOD = choice(
    "How the segments' simulations are paired, which sets the dependence between the segments.",
    *words(MethodName),
)
_DF = number("The t copula's degrees of freedom: fewer make joint extremes likelier.", 1, 1000)
Method = Annotated[MethodName, _METHOD]
Df = Annotated[float, _DF]


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Aggregate(Simulations):
    """Simulations with a column for each segment's total, so that ``total`` is the company's.

    Parameters:
        totals: The segments' totals, once paired.
        names: The segments' names. ``segments`` holds those that were given to ``aggregate``.
        rows: Simulation i takes row ``rows[i, j]`` of the segment ``names[j]``.
        correlation: The matrix that was asked for, if the method takes one.
    """

    names: tuple[str, ...]
    rows: Ints
    correlation: Floats | None
    segments: Mapping[str, Simulations]

    def __init__(
        self, totals: Simulations, names: tuple[str, ...], rows: Ints, correlation: Floats | None
    ) -> None:
        rows.flags.writeable = False
        vars(self).update(
            vars(totals), names=names, rows=rows, correlation=correlation, segments={}
        )

    def follow(self, name: str, array: NDArray[Any]) -> NDArray[Any]:
        """Any array with a row for each of a segment's simulations, in the company's order."""
        if name not in self.names or len(array) != self.sims:
            raise InputError(f"Give one of {listing(self.names)}, and {self.sims:,} rows.")
        return np.asarray(array)[self.rows[:, self.names.index(name)]]

    def achieved(self, *, ranks: bool = False) -> Floats:
        """Pearson's correlation of the segments' totals, or Spearman's. NaN for a constant one."""
        from scipy.stats import rankdata

        return pearson(rankdata(self.values, axis=0) if ranks else self.values)


def aggregate(
    segments: Mapping[str, Simulated],
    correlation: Any = None,
    *,
    method: Method = "iman_conover",
    df: Df = DEFAULT_DF,
    seed: int = DEFAULT_SEED,
) -> Aggregate:
    """Pair the segments' simulations, leaving each segment's distribution as it is.

    "iman_conover", "normal" and "t" need ``correlation``: a matrix, or one figure for all pairs.
    "synchronous" keeps the rows as they are, for bootstraps run with one ``synchronous`` number.
    "model" takes blends, and pairs the simulations that came from models of the same name.

    Parameters:
        segments: Each segment's simulations, by name.
        correlation: A matrix, or one figure for all pairs.

    >>> company = aggregate({"Motor": [1, 2, 3], "Home": [30, 10, 20]}, 1, method="normal")
    >>> sorted(company.total.tolist())
    [11.0, 22.0, 33.0]
    """
    if not isinstance(segments, Mapping) or {type(name) for name in segments} != {str}:
        raise InputError("Give the segments by name, as in {'Motor': motor, 'Home': home}.")
    given = {}
    for name, segment in segments.items():
        with located(None, f"Segment '{name}'"):
            given[name] = as_simulations(segment)
    method = _METHOD.read("method", method)
    doubts = check_in_step(given) if method == "synchronous" else []
    leading = {
        name: orders.leading_models(each)
        for name, each in given.items()
        if method == "model" and isinstance(each, Blend)
    }
    company = paired(given, leading, correlation, method, _DF.read("df", df), check_seed(seed))
    return company.but(warnings=(*company.warnings, *doubts), segments=given)


def paired(
    segments: Mapping[str, Simulations],
    leading: Mapping[str, orders.Strings],
    correlation: Any,
    method: str,
    df: float,
    seed: int,
) -> Aggregate:
    """``aggregate`` for a caller that has kept only each blend's ``leading`` models."""
    check_equal_sims(segments)
    check_one_basis(segments)
    names, members = tuple(segments), list(segments.values())
    sims, totals = members[0].sims, {name: each.total for name, each in segments.items()}
    warnings = [f"{name}: {text}" for name, each in segments.items() for text in each.warnings]
    if method in BY_MATRIX and correlation is None:
        raise InputError("Give the correlation: a matrix, or one figure for all pairs.")
    if method not in BY_MATRIX and correlation is not None:
        raise InputError(f"The method '{method}' takes no correlation. Leave it out.")
    matrix = None if correlation is None else correlation_matrix(correlation, names)
    if matrix is not None:
        scores = (
            orders.iman_conover_scores(names, sims, matrix, seed)
            if method == "iman_conover"
            else orders.copula_scores(names, sims, matrix, df if method == "t" else None, seed)
        )
        rows = orders.ranked_rows(totals, scores, seed)
    elif method == "model":
        warnings += _untied_warnings(segments, leading)
        rows = orders.model_tied_rows(leading, seed)
    elif method == "independent":
        rows = orders.shuffled_rows(names, sims, seed)
    else:
        rows = np.tile(np.arange(sims)[:, None], len(names))
    latest = [each.latest.sum() for each in members if each.latest is not None]
    sample = Simulations(
        np.take_along_axis(np.column_stack(list(totals.values())), rows, axis=0),
        names,
        basis=members[0].basis,
        latest=latest if len(latest) == len(names) else None,
        estimate=[each.estimate.sum() for each in members],
        settings={"method": method} | ({"df": df} if method == "t" else {}),
        seed=seed,
        warnings=warnings,
    )
    if any(each.unexpired is not None for each in members):
        parts = [0.0 if each.unexpired is None else each.unexpired.sum() for each in members]
        sample = sample.but(unexpired=sealed(np.array(parts)))
    return Aggregate(sample, names, rows, matrix)


def _untied_warnings(
    segments: Mapping[str, Simulations], leading: Mapping[str, orders.Strings]
) -> list[str]:
    for name in (name for name in segments if name not in leading):
        raise InputError(f"Model Tying needs blends, and '{name}' is not one. Use rx.blend.")
    used = {name: set(np.unique(models)) for name, models in leading.items()}
    alone = [
        name
        for name, own in used.items()
        if len(own) < 2 or not any(own & used[other] for other in used if other != name)
    ]
    return [
        f"Model Tying leaves {listing(alone)} independent of the other segments. To be tied, a "
        "segment needs at least two models that each supply most of some simulations, with the "
        "same names as in the other segments."
    ] * bool(alone)
