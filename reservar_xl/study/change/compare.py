"""The change since last time: two records compared by segment and origin."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from reservar_xl.core.arrays import ROUNDING, TOTAL, Label
from reservar_xl.core.errors import InputError
from reservar_xl.core.simulations import warning_lines
from reservar_xl.core.table import (
    AMOUNT,
    TEXT,
    Column,
    Plot,
    Table,
    Tabulated,
    across,
    by_key,
    keyed,
    to_frame,
)
from reservar_xl.reading.convert.origin_labels import respelled
from reservar_xl.study.change.checks import doubts
from reservar_xl.study.change.experience import (
    AGAINST,
    SPLIT,
    added_errors,
    common_correlation,
    gaps_in,
    of_origin,
    of_total,
    split_of,
    why_absent,
)
from reservar_xl.study.change.forecast import WORDS
from reservar_xl.study.change.previous import read_record
from reservar_xl.study.change.record import ALL_SEGMENTS, RANGE, UNKNOWN, Line, Record, Segment

if TYPE_CHECKING:
    import pandas as pd

# The steps from the old reserve to the new, each with its sign, and their headings.
MOVEMENTS = {
    "payments": "Payments",
    "change_in_ultimate": "Change in ultimate",
    "newly_earned": "Newly earned",
    "not_split": "Not split",
    "new_origins": "New origins",
    "new_segments": "New segments",
    "gone": "Gone",
}
WALK = {"old_reserve": "Old reserve"} | MOVEMENTS | {"new_reserve": "New reserve"}
STANDARD_ERRORS = 2
WITHIN = "Within MC error"

K = TypeVar("K")
V = TypeVar("V")
Entry = str | float | bool | None


@dataclass(frozen=True, eq=False)
class Movement:
    """What became of an origin or a total. ``status`` is "both", "new" or "gone".

    ``mean`` and ``selected`` walk from the old reserve to the new, by the keys of ``WALK``.
    ``noise`` is the Monte Carlo standard error of the mean's change in ultimate, and
    ``experience`` has actual against expected and the split of the selected change in ultimate.
    """

    segment: str
    origin: Label
    status: str
    old: Line
    new: Line
    mean: Line
    selected: Line
    noise: float
    experience: Line

    def figures(self) -> dict[str, Entry]:
        """The row of the comparison, with None for what is not known."""
        old, new = self.old, self.new
        row: dict[str, Entry] = {"segment": self.segment, "origin": self.origin}
        row |= {"status": self.status, **self.mean}
        comparable = self.status == "both" and not self.mean["not_split"]
        row["ultimate_within_mc"] = self._within(
            self.mean["change_in_ultimate"], self.noise if comparable else math.nan
        )
        row |= {f"selected_{key}": value for key, value in self.selected.items()}
        for key in RANGE:
            moved, noise = new[key] - old[key], math.hypot(old[f"mc_{key}"], new[f"mc_{key}"])
            row |= {f"old_{key}": old[key], f"new_{key}": new[key], f"change_in_{key}": moved}
            row[f"{key}_within_mc"] = self._within(moved, noise)
        for key in ("newly_earned", "selected_newly_earned"):  # last, as sheets count the columns
            row[key] = row.pop(key)
        row |= self.experience
        return {key: None if value != value else value for key, value in row.items()}

    def _within(self, moved: float, noise: float) -> bool | None:
        if math.isnan(moved + noise):
            return None
        sizes = (abs(self.mean[key]) for key in WALK)
        return abs(moved) <= STANDARD_ERRORS * noise + ROUNDING * sum(sizes)


@dataclass(frozen=True, eq=False, repr=False)
class Change(Tabulated):
    """The change since an earlier run. It holds each segment's origins and total, then the whole.

    Parameters:
        old: The record of the earlier run.
        new: The record of the later run.
        movements: The change in each of those.
        notes: Where there is no actual against expected, and why.
    """

    old: str
    new: str
    movements: tuple[Movement, ...]
    warnings: tuple[str, ...]
    notes: tuple[str, ...] = ()

    @property
    def total(self) -> Movement:
        return self.movements[-1]

    def rows(self) -> list[dict[str, Entry]]:
        return [each.figures() for each in self.movements]

    def table(self) -> Table:
        """A row for each segment and origin."""
        described = {key: (key.capitalize(), TEXT) for key in ("origin", "status")}
        described["ultimate_within_mc"] = ("Ultimate within MC error", TEXT)
        for key, heading in WALK.items():
            described |= dict.fromkeys((key, f"selected_{key}"), (heading, AMOUNT))
        for key in RANGE:
            described |= {each: (heading, AMOUNT) for each, heading in spread_of(key).items()}
            described[f"{key}_within_mc"] = (WITHIN, TEXT)
        described |= {**AGAINST["paid"], **AGAINST["incurred"]}
        figures = by_key(self.rows())
        segments, scale = figures.pop("segment"), list(self.total.mean.values())
        return Table("Segment", segments, keyed(figures, described), scale=scale)

    def walk(self, steps: Sequence[str]) -> Table:
        """The total at these steps from the old reserve to the new."""
        walks = {"Mean": self.total.mean, "Selected": self.total.selected}
        columns = [Column(name, [walk[key] for key in steps]) for name, walk in walks.items()]
        scale = list(self.total.mean.values())
        return Table(TOTAL, [WALK[key] for key in steps], columns, scale=scale)

    def tables(self) -> dict[str, Table]:
        """The movements, the total's ``walk``, its ``range``, ``actual`` and ``split``."""
        total = {key: worded(each) for key, each in self.total.figures().items()}
        steps, tested = (
            steps_of(self.total.mean),
            {"change_in_ultimate": total["ultimate_within_mc"]},
        )
        walk = self.walk(steps).plus(Column(WITHIN, [tested.get(key) for key in steps]))
        rows = by_key({text: total[each] for each, text in spread_of(key).items()} for key in RANGE)
        spread = replace(walk, labels=list(RANGE.values()), fields=across(rows, rows.values()))
        return {"summary": self.table(), "walk": walk, "range": spread, **self._experience()}

    def _plots(self) -> dict[str, Plot]:
        from reservar_xl.core.display.plots import bars

        walk = replace(self.walk(steps_of(self.total.mean)), title=self._caption(), corner="")
        return {"walk": lambda ax: bars(ax, walk)}

    def _experience(self) -> dict[str, Table]:
        total, scale, tables = self.total.experience, list(self.total.mean.values()), {}
        kinds = {
            WORDS[k]: keys for k, keys in AGAINST.items() if not math.isnan(total[next(iter(keys))])
        }
        if kinds:
            figures = zip(*([total[key] for key in keys] for keys in kinds.values()), strict=True)
            looks = zip(AGAINST["paid"].values(), figures, strict=True)
            columns = [Column(name, values, unit) for (name, unit), values in looks]
            tables["actual"] = Table("Since last time", list(kinds), columns, scale=scale)
        if parts := split_of(total):
            columns = [Column("Selected", [total[key] for key in parts])]
            tables["split"] = Table(
                "Change in ultimate", [SPLIT[key] for key in parts], columns, scale=scale
            )
        return tables

    def summary(self) -> pd.DataFrame:
        """A row for each segment and origin."""
        return to_frame(self.table()).set_index("origin", append=True)

    def __repr__(self) -> str:
        walk = self.total.mean
        steps = ", ".join(f"{WALK[key].lower()} {walk[key]:,.0f}" for key in steps_of(walk))
        return f"<Change: {steps}{warning_lines(self.warnings)}>"


def change(old: str | Path, new: str | Path) -> Change:
    """The change between two results workbooks, by segment and origin.

    Parameters:
        old: The earlier results workbook.
        new: The later one.
    """
    if not all(isinstance(each, str | PathLike) for each in (old, new)):
        raise InputError("Give the paths of two results workbooks, such as results.save() returns.")
    return compare_records(read_record(old), read_record(new))


def compare_records(old: Record, new: Record) -> Change:
    """Segments are matched by name, and origins by their period, however it is spelled."""
    before = _matched(old, new)
    movements: list[Movement] = []
    totals = []
    for name in dict.fromkeys([*new.segments, *before]):
        movements += _segment(name, before.get(name, {}), new.segments.get(name, {}))
        totals.append(movements[-1])
    if len(totals) > 1:
        movements.append(_total(ALL_SEGMENTS, "both", old.total, new.total, totals))
    notes = dict.fromkeys(
        why_absent(each.old, each.new)
        for each in totals
        if each.status == "both" and math.isnan(each.experience["experience"])
    )
    for name in new.segments:
        origins = {
            each.origin: each.experience
            for each in movements
            if (each.segment, each.status) == (name, "both") and each.origin != TOTAL
        }
        notes |= dict.fromkeys(f"{name}: " * (len(totals) > 1) + each for each in gaps_in(origins))
    return Change(
        old.source, new.source, tuple(movements), doubts(before, new.segments), tuple(notes)
    )


def steps_of(walk: Line) -> list[str]:
    """The keys of ``WALK`` worth showing: the rare movements only if they happened."""
    rare = ("newly_earned", "not_split", "new_segments", "gone")
    return [key for key in WALK if walk[key] or key not in rare]


def spread_of(key: str) -> dict[str, str]:
    """The keys and headings of the columns that compare one figure of ``RANGE``."""
    keys = f"old_{key}", f"new_{key}", f"change_in_{key}", f"{key}_within_mc"
    return dict(zip(keys, ("Old", "New", "Change", WITHIN), strict=True))


def _matched(old: Record, new: Record) -> dict[str, Segment]:
    """The old segments, spelled as the new. Two lone segments match whatever their titles."""
    names = {name.casefold(): name for name in new.segments}
    if len(old.segments) == len(new.segments) == 1:
        spellings = list(new.segments)
    else:
        spellings = [names.get(name.casefold(), name) for name in old.segments]
    matched = {}
    for name, lines in _renamed(old.segments, spellings).items():
        wanted = [origin for origin in new.segments.get(name, {}) if origin != TOTAL]
        matched[name] = _renamed(lines, respelled(wanted, list(lines)))
    return matched


def _renamed(items: Mapping[K, V], keys: Sequence[K]) -> Mapping[K, V]:
    """The items under new keys, unless that would merge two of them."""
    renamed = dict(zip(keys, items.values(), strict=True))
    return renamed if len(renamed) == len(items) else items


def _segment(name: str, old: Segment, new: Segment) -> list[Movement]:
    arrival = "new_origins" if old else "new_segments"
    origins = [*(origin for origin in old if origin not in new), *new]
    rows = []
    for origin in (origin for origin in origins if origin != TOTAL):
        was, now = old.get(origin, UNKNOWN), new.get(origin, UNKNOWN)
        status = _status(origin in old, origin in new)
        mean, selected = (_walk(was, now, key, status, arrival) for key in ("mean", "selected"))
        experience = of_origin(was, now, selected["change_in_ultimate"])
        noise = math.hypot(was["mc_mean"], now["mc_mean"]) if status == "both" else 0.0
        rows.append(Movement(name, origin, status, was, now, mean, selected, noise, experience))
    ends = old.get(TOTAL, UNKNOWN), new.get(TOTAL, UNKNOWN)
    return [*rows, _total(name, _status(bool(old), bool(new)), *ends, rows)]


def _status(in_old: bool, in_new: bool) -> str:
    return "both" if in_old and in_new else "new" if in_new else "gone"


def _walk(old: Line, new: Line, reserve: str, status: str, arrival: str) -> Line:
    was = 0.0 if status == "new" else old[reserve]
    now = 0.0 if status == "gone" else new[reserve]
    paid = new["paid"] - old["paid"]
    if status != "both":
        steps = {arrival if status == "new" else "gone": now - was}
    elif math.isnan(paid):
        steps = {"not_split": now - was}
    else:
        earned = _newly_earned(old, new)
        steps = {"payments": old["paid"] - new["paid"], "newly_earned": earned}
        steps["change_in_ultimate"] = now - was + paid - earned
    return dict.fromkeys(WALK, 0.0) | {"old_reserve": was, "new_reserve": now} | steps


def _newly_earned(old: Line, new: Line) -> float:
    """What the old run expected of the exposure that has been earned since."""
    was, now = (each.get("unexpired", math.nan) for each in (old, new))
    if not was or math.isnan(was):
        return 0.0
    if not now or math.isnan(now):
        return was
    # The unexpired share of the whole period's claims, then and now.
    wholes = old["paid"] + old["selected"] + was, new["paid"] + new["selected"] + now
    return was - now * wholes[0] / wholes[1] if wholes[1] else 0.0


def _total(name: str, status: str, old: Line, new: Line, parts: Sequence[Movement]) -> Movement:
    mean = {key: math.fsum(part.mean[key] for part in parts) for key in WALK}
    selected = {key: math.fsum(part.selected[key] for part in parts) for key in WALK}
    noises = [part.noise for part in parts]
    correlation = (
        _correlation(old, [part.old for part in parts if part.status != "new"])
        + _correlation(new, [part.new for part in parts if part.status != "gone"])
    ) / 2
    experience = of_total(old, new, [(part.old, part.experience) for part in parts])
    noise = added_errors(noises, correlation)
    return Movement(name, TOTAL, status, old, new, mean, selected, noise, experience)


def _correlation(total: Line, parts: Sequence[Line]) -> float:
    """The one correlation between the parts' means that gives the total's Monte Carlo error.

    A record holds no covariances, and a total's change in ultimate leaves out the new origins.
    """
    return common_correlation(total["mc_mean"], [part["mc_mean"] for part in parts])


def worded(entry: Entry) -> Entry:
    """A verdict as yes or no, and anything else as it is."""
    return ("yes" if entry else "no") if isinstance(entry, bool) else entry
