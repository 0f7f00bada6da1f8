"""The tables that every door shows. NaN is a blank, and infinity is what does not exist."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from reservar_xl.core.errors import InputError
from reservar_xl.core.table import SIZED, Table, by_key, keyed
from reservar_xl.severity.distribution import SizeOfLoss

ABSENT = "does not exist"
# Distributions by the heading of their column: "fixed", and "mixed" if parameters are uncertain.
Views = Mapping[str, SizeOfLoss]
_LIKELIHOOD = "#,##0.00"
_FIGURES = {
    "parameters": ("Parameters", "0"),
    "log_likelihood": ("Log likelihood", _LIKELIHOOD),
    "aic": ("AIC", _LIKELIHOOD),
    "bic": ("BIC", _LIKELIHOOD),
    "likelihood_ratio": ("Likelihood ratio", "0.00"),
    "t": ("t", "0.00"),
    "t_p_value": ("t p value", "0.0000"),
    "se": ("Standard error", SIZED),
    **{key: (key.capitalize(), SIZED) for key in ("estimate", "fixed", "mixed")},
}


def exhibit(corner: str, rows: Mapping[str, Mapping[str, float]]) -> Table:
    """The table of figures that are given by the label of their row, then by their key."""
    figures = {key: np.array(each, dtype=float) for key, each in by_key(rows.values()).items()}
    columns = keyed(figures, _FIGURES, "0.0000")
    return Table(corner, list(rows), [replace(each, infinite=ABSENT) for each in columns])


def by_amount(
    corner: str, views: Views, measure: Callable[[SizeOfLoss, float], float], at: Sequence[float]
) -> Table:
    """A measure of each distribution, at each amount."""
    if len({f"{x:.12g}" for x in at}) < len(at):
        raise InputError("An amount is given twice. Keep one.")
    return exhibit(corner, {f"{x:.12g}": _across(views, measure, x) for x in at})


def moments(views: Views) -> Table:
    rows = {"mean": _across(views, lambda each: each.mean), "sd": _across(views, lambda e: e.sd)}
    for order in (2, 3):
        rows[f"moment_{order}"] = _across(views, SizeOfLoss.moment, order)
    return exhibit("Moment", rows)


def layers(views: Views, terms: Sequence[tuple[float, float]]) -> Table:
    """The cost of each layer, from its attachment and limit."""
    rows = {}
    for attachment, limit in terms:
        width = "Unlimited" if math.isinf(limit) else f"{limit:,.12g}"
        rows[f"{width} xs {attachment:,.12g}"] = _across(
            views, SizeOfLoss.layer_cost, attachment, limit
        )
    if len(rows) < len(terms):
        raise InputError("A layer is given twice. Keep one.")
    return exhibit("Layer", rows)


def _across(views: Views, measure: Callable[..., float], *arguments: float) -> dict[str, float]:
    return {heading: measure(each, *arguments) for heading, each in views.items()}
