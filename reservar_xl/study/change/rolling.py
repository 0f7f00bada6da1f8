"""A study's choices, carried to the same book at a later valuation."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from reservar_xl.core.arrays import Floats, Ints, Label, per_origin
from reservar_xl.core.errors import listing
from reservar_xl.core.options import option_name, options_of, split_options
from reservar_xl.core.triangle import Triangle
from reservar_xl.estimation.awkward.exclusions import is_diagonal
from reservar_xl.estimation.development.factors import develop
from reservar_xl.models.registry import MODELS, find_model
from reservar_xl.reading.convert.origin_labels import respelled
from reservar_xl.study.change.carrying import Carrier
from reservar_xl.study.definition import ModelEntry
from reservar_xl.study.settings import Replica
from reservar_xl.study.sheet.digits import brief

_ASSUMPTIONS = ("loss_ratio", "cv")
_AMOUNTS = ("mean", "values", "around", "ultimate_counts", "sizes")
# These are counted from the last valuation, or by the ages that the triangle then had.
_DATED = (
    "interpolation", "future_inflation", "inflation_index", "rate_changes", "benefit_changes",
    "reported_factors", "closed_factors", "size_factors", "disposal_rates", "paid_ratios",
    "case_ratios", "scale", "correlation",
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class Roll:
    """A triangle as it was and as it is, and the list of what was changed on the way."""

    old: Triangle
    new: Triangle
    changes: list[str] = field(default_factory=list)

    @property
    def spelled(self) -> dict[str, Label]:
        """Each old origin that remains, as the new triangle spells it."""
        pairs = zip(self.old.origins, respelled(self.new.origins, self.old.origins), strict=True)
        return {str(old): new for old, new in pairs if new in self.new.origins}

    @property
    def gap(self) -> float:
        """How far the amounts that both triangles hold differ, as a share of their size."""
        rows = [
            (row, self.new.origins.index(self.spelled[str(origin)]))
            for row, origin in enumerate(self.old.origins)
            if str(origin) in self.spelled
        ]
        width = min(self.old.shape[1], self.new.shape[1])
        if not rows or self.old.ages[:width] != self.new.ages[:width]:
            return np.inf
        was, now = (
            t.values[list(at), :width]
            for t, at in zip((self.old, self.new), zip(*rows, strict=True), strict=True)
        )
        return float(np.nansum(np.abs(now - was)) / (np.nansum(np.abs(was)) or 1))

    @property
    def as_mature(self) -> Ints:
        """For each new origin, the old one that was nearest to its present age."""
        ages = self.new.calendar.latest_ages[:, None] - self.old.calendar.latest_ages
        return np.abs(ages).argmin(axis=1)

    def by_origin(self, values: Any) -> Floats:
        """Figures that stay with their origin. A new origin takes the youngest one's."""
        given = per_origin(values, self.old.origins, "a figure by origin", blanks=True)
        kept = {self.spelled.get(str(o)): v for o, v in zip(self.old.origins, given, strict=True)}
        youngest = given[self.old.calendar.starts.argmax()]
        return np.array([kept.get(origin, youngest) for origin in self.new.origins])

    def left_out(self, pairs: Any) -> list[tuple[str, float | None]]:
        """The same cells, less those of origins that have gone."""
        names = list(dict.fromkeys(origin for origin, _ in pairs if not is_diagonal(origin)))
        now = dict(zip(names, respelled(self.new.origins, names), strict=True))
        origins = {str(origin) for origin in self.new.origins}
        gone = [name for name in names if str(now[name]) not in origins]
        if gone:
            self.changes.append(
                f"The link ratios that were excluded for {listing(gone)} are no longer listed, as "
                "the triangle has dropped those origins."
            )
        return [(str(now.get(name, name)), age) for name, age in pairs if name not in gone]

    def tail(self, tail: float, subject: str) -> float:
        """What is left of a tail once the triangle's new ages have taken their part."""
        last = self.old.shape[1] - 1
        if tail == 1 or self.new.shape[1] <= last + 1:
            return tail
        taken = float(develop(self.new).factors[last:].prod())
        left = round(max(tail / taken, 1) if tail > 1 else min(tail / taken, 1), 6)
        self.changes.append(
            f"{subject}: the tail of {tail:g} becomes {left:g}, as the new ages develop by "
            f"{taken:.4f}."
        )
        return left

    def options(self, entry: ModelEntry, carrier: Carrier, without: Sequence[str] = ()) -> str:
        """A model's Options cell. What depends on origins or ages is written out as values."""
        known = find_model(entry.model).options if entry.model in MODELS else options_of(Replica)
        written = {
            option_name(k, known): v for k, v in split_options(entry.written_options).items()
        }
        written = {name: text for name, text in written.items() if name not in without}
        for name in list(written):
            value: Any = entry.options[name]
            if name == "exclude":
                cells = (o if age is None else f"{o}:{age:g}" for o, age in self.left_out(value))
                written[name] = ", ".join(cells)
            elif name in ("factors", "sigma") and not isinstance(value, Mapping):
                written[name] = brief(self._by_step(np.ravel(value), entry.name))
                self.changes.append(
                    f"{entry.name}: '{name}' keeps last time's value at each age, and is "
                    "estimated at the new ages."
                )
            elif name in ("tail", "incurred_tail") and isinstance(value, float):
                written[name] = brief(self.tail(value, entry.name))
            elif name in _ASSUMPTIONS and np.ndim(value):
                written[name] = brief(self.by_origin(value))
                self.changes.append(
                    f"{entry.name}: new origins take the '{name}' of last time's youngest origin."
                )
            elif name in _AMOUNTS and not isinstance(value, str):
                self.changes.append(
                    f"{entry.name}: '{name}' holds last time's amounts. Replace them."
                )
            else:
                subject = f"{entry.name}: '{name}'"
                written[name] = carrier.entry(written[name], known[name], subject)
                if name in _DATED and not isinstance(value, float | str):
                    self.changes.append(f"{subject} is as it was last time. Bring it up to date.")
        return "; ".join(f"{name}={text}" for name, text in written.items() if text)

    def _by_step(self, values: Floats, subject: str) -> Floats:
        steps, carried = self.old.shape[1] - 1, np.full(self.new.shape[1] - 1, np.nan)
        carried[:steps] = values[:steps][: len(carried)]
        has_tail = len(values) > steps and not np.isnan(values[-1])
        return np.append(carried, [self.tail(float(values[-1]), subject)] if has_tail else [])
