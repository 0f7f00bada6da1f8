"""The tables that every door shows. NaN is a blank, and infinity is what does not exist."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from reservar_xl.core.errors import InputError
from reservar_xl.severity.distribution import SizeOfLoss

ABSENT = "does not exist"
# Distributions by the heading of their column: "fixed", and "mixed" if parameters are uncertain.
Views = Mapping[str, SizeOfLoss]


@dataclass(frozen=True)
class Exhibit:
    """Figures by the label of their row, then by the heading of their column."""

    corner: str
    rows: Mapping[str, Mapping[str, float]]

    @property
    def headings(self) -> list[str]:
        return list(next(iter(self.rows.values())))

    def cells(self) -> dict[str, dict[str, float | str | None]]:
        """The figures as they are shown."""
        return {
            label: {
                heading: None if math.isnan(v) else ABSENT if math.isinf(v) else float(v)
                for heading, v in row.items()
            }
            for label, row in self.rows.items()
        }


def by_amount(
    corner: str, views: Views, measure: Callable[[SizeOfLoss, float], float], at: Sequence[float]
) -> Exhibit:
    """A measure of each distribution, at each amount."""
    if len({f"{x:.12g}" for x in at}) < len(at):
        raise InputError("An amount is given twice. Keep one.")
    return Exhibit(corner, {f"{x:.12g}": _across(views, measure, x) for x in at})


def moments(views: Views) -> Exhibit:
    rows = {"mean": _across(views, lambda each: each.mean), "sd": _across(views, lambda e: e.sd)}
    for order in (2, 3):
        rows[f"moment_{order}"] = _across(views, SizeOfLoss.moment, order)
    return Exhibit("Moment", rows)


def layers(views: Views, terms: Sequence[tuple[float, float]]) -> Exhibit:
    """The cost of each layer, from its attachment and limit."""
    rows = {}
    for attachment, limit in terms:
        width = "Unlimited" if math.isinf(limit) else f"{limit:,.12g}"
        rows[f"{width} xs {attachment:,.12g}"] = _across(
            views, SizeOfLoss.layer_cost, attachment, limit
        )
    if len(rows) < len(terms):
        raise InputError("A layer is given twice. Keep one.")
    return Exhibit("Layer", rows)


def _across(views: Views, measure: Callable[..., float], *arguments: float) -> dict[str, float]:
    return {heading: measure(each, *arguments) for heading, each in views.items()}
