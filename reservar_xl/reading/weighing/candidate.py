"""A table that was found, with the evidence of what it holds."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from reservar_xl.core.arrays import Floats, Label, per_origin, ratio
from reservar_xl.core.errors import Answer, Question, ReservarError, located
from reservar_xl.core.options import flag, shown
from reservar_xl.core.triangle import COUNT_KINDS, KINDS, Triangle
from reservar_xl.reading.convert.cumulation import look_incremental, upright
from reservar_xl.reading.detect.captions import says_cumulative
from reservar_xl.reading.detect.located import Found
from reservar_xl.reading.figures import by_origin
from reservar_xl.reading.region import Region
from reservar_xl.reading.weighing.count_kinds import likely_count_kind, named_count_kind
from reservar_xl.reading.weighing.names import Name

# The reader's options that pick one triangle out of several in the same cells.
PICKING = ("segment", "amount", "table")
KIND_WORDS = {
    "paid": "paid claims",
    "incurred": "incurred claims",
    "case": "case reserves",
    "count": "numbers of claims",
    "average": "average amounts",
    "ratio": "factors or ratios",
    "premium": "premiums",
    "other": "figures other than claims to date",
    "working": "a working table",
}

# What each sort of clue counts for. Two that disagree by less than CLEAR leave a doubt.
TOLD, ARITHMETIC, COLUMN, CAPTION, SHAPE, HINT = 100.0, 6.0, 3.5, 3.0, 2.5, 1.0
CLEAR = 1.0
_MOST_QUESTIONS = 3
_YES = flag("")


@dataclass(frozen=True)
class Clue:
    """``why`` completes "The table holds this kind, as ..."."""

    kind: str
    weight: float
    why: str


@dataclass(eq=False)
class Candidate:
    """``given`` are the user's reading options, and ``settled`` those that the evidence gives.

    A table with a ``source`` can be computed from that one, and ``repeats`` it if it has the same
    amounts in some form. It ``is_counted`` if its claims are in a total that is used, or are the
    total of lines that are. ``premium`` turns loss ratios into amounts.
    """

    found: Found
    given: Mapping[str, str]
    clues: list[Clue] = field(default_factory=list)
    settled: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    source: Candidate | None = None
    repeats: bool = False
    is_counted: bool = False
    premium: Region | None = None

    @property
    def options(self) -> dict[str, str]:
        """What reads this table out of its cells again."""
        given = {name: value for name, value in self.given.items() if name not in PICKING}
        return {**self.found.options, **self.settled, **given}

    def flag(self, option: str) -> bool | None:
        return _YES.read(option, self.options.get(option))

    @cached_property
    def name(self) -> Name:
        return Name.of(self.found)

    @property
    def scores(self) -> list[tuple[str, float]]:
        """Each kind that some clue speaks for, the likeliest first."""
        totals: Counter[str] = Counter()
        for clue in self.clues:
            totals[clue.kind] += clue.weight  # type: ignore[assignment]
        return sorted(totals.items(), key=lambda pair: -pair[1])

    @property
    def kind(self) -> str | None:
        """One of KIND_WORDS, or None if nothing tells."""
        return self.scores[0][0] if self.clues else None

    @property
    def count_kind(self) -> str | None:
        """One of COUNT_KINDS, if it holds numbers of claims."""
        return likely_count_kind(self.found.captions, self.shown) if self.kind == "count" else None

    @property
    def reasons(self) -> list[str]:
        """Why it is taken for its kind, the weightiest first."""
        clues = sorted((c for c in self.clues if c.kind == self.kind), key=lambda c: -c.weight)
        return [clue.why for clue in clues]

    @property
    def why(self) -> str:
        return ", and ".join(self.reasons[:2])

    @property
    def is_in_doubt(self) -> bool:
        """Whether the evidence is about as strong for paid claims as for incurred."""
        scores = dict(self.scores[:2])
        return set(scores) == set(KINDS) and abs(scores["paid"] - scores["incurred"]) < CLEAR

    @property
    def may_be_claims(self) -> bool:
        return self.kind in (None, *KINDS)

    @cached_property
    def is_nil(self) -> bool:
        """Whether it is an empty template, or a segment with no claims."""
        return self.shown is not None and not np.nan_to_num(self.shown.values).any()

    @cached_property
    def is_filled(self) -> bool:
        """Whether the cells of a wide table go on beyond the latest diagonal, or have none."""
        is_wide = self.shown is not None and not (self.found.keys or self.found.build)
        return is_wide and bool(self.found.table().filled().all())

    @cached_property
    def standing(self) -> int:
        """How like an input it is: best a triangle, then a listing, a square and a scrap."""
        if self._is_lower_half():
            return 1
        if self.shown is None:
            return 0
        if min(self.shown.shape) < 3:
            return 1
        return 2 if self.is_filled else 3 if self.found.is_listing else 4

    def _is_lower_half(self) -> bool:
        """Whether it has only the future cells, as a table of cash flows does."""
        try:
            filled = None if self.found.build else self.found.table().filled()
        except ReservarError:
            return False
        if filled is None or min(filled.shape) < 3:
            return False
        return not filled[:, 0].any() and filled[0].sum() < 2 and bool(filled[-1, 1:].all())

    def settle_as_increments(self) -> None:
        if self.flag("cumulative") is None and self.amounts is self.shown:
            self.settled["cumulative"] = "no"
            del self.amounts

    def promote(self) -> None:
        """Take a copy as an input after all, with what is known of the table that it repeats."""
        assert self.source is not None
        if self.kind == "working" and self.repeats:
            self.clues = [clue for clue in self.clues if clue.kind != "working"]
            for clue in self.source.clues:
                self.add(clue.kind, min(clue.weight, ARITHMETIC), clue.why)
        self.source = None

    def add(self, kind: str, weight: float, why: str) -> None:
        """Take in a clue. The same sort of clue counts once, however often it is seen."""
        if not any((clue.kind, clue.weight) == (kind, weight) for clue in self.clues):
            self.clues.append(Clue(kind, weight, why))

    def trial(self, **options: str) -> Triangle | None:
        """The figures for weighing: any question takes its likeliest answer, and a fault none."""
        options = self.options | {"loss_ratios": "no"} | options
        for _ in range(_MOST_QUESTIONS):
            try:
                return self.found.read(None, **options)
            except Question as question:
                if not question.answers:
                    break
                options |= question.answers[0].options
            except ReservarError:
                break
        return None

    @cached_property
    def shown(self) -> Triangle | None:
        """The figures as the cells show them, by origin and age."""
        return self.trial() if self.found.build else self.trial(cumulative="yes")

    @cached_property
    def amounts(self) -> Triangle | None:
        """The figures to date: those shown, added up if they are increments."""
        if self.shown is None or self.found.build:
            return self.shown
        said = self.flag("cumulative")
        said = says_cumulative(self.found.captions) if said is None else said
        steps = look_incremental(self.shown.values) if said is None else not said
        return (self.trial() or self.shown) if steps else self.shown

    def read(self, kind: str | None = None) -> Triangle:
        """The triangle, as the given kind or else as the likeliest, with notes of why."""
        used = kind or self.count_kind or (self.kind if self.kind in KINDS else "paid")
        premiums = self._premiums if self.flag("loss_ratios") else None
        if used == "case":
            return self.found.read(premiums, **self.balance_options | {"kind": "incurred"})
        triangle = self.found.read(premiums, **self.options | {"kind": used})
        notes, warnings = [], list(self.warnings)
        if used in COUNT_KINDS:
            notes += [f"They are counts, as {self.why}."] * (kind is None)
            warnings = self._doubt_of_counts(used)
        elif self.kind not in (None, used):
            doubt = f"it seems to hold {KIND_WORDS[self.kind]}, as {self.why}"
            warnings.append(
                f"The triangle is used as {used}, but {doubt}."
                if self.kind in KINDS
                else f"The table does not suggest paid or incurred claims: {doubt}."
            )
        elif self.kind and self.scores[0][1] < TOLD:
            notes.append(
                f"The triangle adds up the listing's {used} claims."
                if self.found.is_listing
                else f"The amounts are {used}, as {self.why}."
            )
        elif not (self.kind or kind):
            notes.append("The amounts are taken as paid; give kind=incurred if they are not.")
        return triangle.but(
            notes=(*triangle.notes[:1], *notes, *triangle.notes[1:]),
            warnings=(*warnings, *triangle.warnings),
        )

    def _doubt_of_counts(self, used: str) -> list[str]:
        said = named_count_kind(self.found.captions) if self.kind == "count" else None
        if self.kind in ("paid", "case", "premium") or said not in (None, used):
            seems = said or KIND_WORDS[self.kind or "other"]
            return [f"The triangle is used as {used}, but it seems to hold {seems}, as {self.why}."]
        return []

    @property
    def pinned_options(self) -> dict[str, str]:
        """The options, with what a caption outside the table's own cells says."""
        by_steps = not self.found.keys and says_cumulative(self.found.captions) is False
        return {"cumulative": "no"} | self.options if by_steps else self.options

    @property
    def balance_options(self) -> dict[str, str]:
        """The options for case reserves. Their movements are often negative, and balances not."""
        later = np.empty(0) if self.shown is None else upright(self.shown.values)[:, 1:]
        are_movements = (later < 0).sum() > 0.2 * (later == later).sum()
        return self.options | ({} if self.found.build else {"cumulative": shown(not are_movements)})

    def _premiums(self, origins: Sequence[Label]) -> Floats:
        if self.premium is None:
            in_percent = self.shown is not None and np.nanmax(self.shown.values) > 5
            raise Question(
                "These are loss ratios, and no premiums were found to multiply them by. Put a "
                "column headed Premium beside them, or give loss_ratios=no if they are amounts.",
                self.found.region.cell(),
                [Answer("They are amounts", {"loss_ratios": "no"})] * bool(in_percent),
            )
        with located(self.premium.cell()):
            figures = by_origin(self.premium, origins, segment=self.options.get("segment"))
            return per_origin(figures, origins, "the premium")

    @property
    def picks(self) -> dict[str, str]:
        return {name: value for name, value in self.found.options.items() if name in PICKING}

    @property
    def place(self) -> str:
        """Its cells, or its heading in a long table."""
        heading = self.found.keys.get("amount")
        return f"'{heading}'" if heading else str(self.found.region)

    def __str__(self) -> str:
        caption = self.found.caption[:80]
        caption = "" if caption in (self.found.region.sheet, self.picks.get("amount")) else caption
        said = "; ".join(filter(None, [caption, written(self.picks)]))
        return f"{self.found.region}" + f" ({said})" * bool(said)


def written(options: Mapping[str, str]) -> str:
    return "; ".join(f"{name}={value}" for name, value in options.items())


def ultimates(triangle: Triangle) -> Floats:
    """Each origin's size at the last age by the volume-weighted chain ladder, to weigh it by."""
    triangle = triangle.full_periods
    values = upright(triangle.values)
    before, after = values[:, :-1], values[:, 1:]
    known = ~np.isnan(before + after)
    factors = ratio(after.sum(axis=0, where=known), before.sum(axis=0, where=known), 1.0)
    to_last = np.append(np.cumprod(factors[::-1])[::-1], 1.0)
    return upright(triangle.latest) * to_last[triangle.latest_index]
