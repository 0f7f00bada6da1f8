"""A triangle that has been located but not yet read, and the options for reading it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any

from reservar_xl.core.calendar.dating import Dating
from reservar_xl.core.options import checked_options, choice, flag, options_of, text, whole
from reservar_xl.core.triangle import KINDS, DataKind, Triangle
from reservar_xl.reading.convert.interpret import Premiums, interpret
from reservar_xl.reading.convert.text_numbers import DecimalMark
from reservar_xl.reading.detect.captions import is_corner, kind_of
from reservar_xl.reading.detect.table import HeadedCells
from reservar_xl.reading.listings.options import Grouping
from reservar_xl.reading.listings.regrouping import regrouped
from reservar_xl.reading.region import Region


@dataclass(frozen=True)
class Reading(Dating, Grouping):
    """The options that settle what the cells leave open. A blank one is inferred."""

    kind: Annotated[
        DataKind | None, choice("Whether the figures are paid, incurred or numbers of claims.")
    ] = None
    cumulative: Annotated[bool | None, flag("Whether the amounts are cumulative.")] = None
    transposed: Annotated[bool | None, flag("Whether the origins run along the top.")] = None
    valuation: Annotated[
        str | None,
        text("Leave out what is later than this date or origin; 'all' takes every cell as data."),
    ] = None
    decimal: Annotated[DecimalMark | None, choice("The decimal mark of numbers in text.")] = None
    amount: Annotated[str | None, text("In a long table, the heading of the amounts.")] = None
    segment: Annotated[
        str | None,
        text("The line of business to read, by words of its name; 'all' adds up every line."),
    ] = None
    table: Annotated[int | None, whole("Which of several triangles in the range to read.", 1)] = (
        None
    )
    loss_ratios: Annotated[
        bool | None, flag("Whether the cells are loss ratios, to be multiplied by the premiums.")
    ] = None


READING_OPTIONS = options_of(Reading)
_ABBREVIATION = 4


@dataclass(frozen=True, eq=False)
class Found:
    """``region`` is the table with its labels, and ``options`` single it out there.

    ``captions`` run from the nearest to the furthest. ``beside`` holds the other columns in the
    same rows, by heading. ``keys`` are a long table's segment and amount. ``table`` raises if
    the headings have a fault. A ``stated_kind`` (paid, incurred, case, count or other) overrides
    the captions, and ``build`` makes the triangle where it is not in the cells as they stand.
    ``names`` are the defined names that point at it. ``is_sum`` marks the segment that adds up
    the table's others.
    """

    region: Region
    captions: tuple[str, ...]
    table: Callable[[], HeadedCells]
    options: Mapping[str, str] = field(default_factory=dict)
    beside: Mapping[str, Region] = field(default_factory=dict)
    premium: Region | None = None
    holds_ratios: bool = False
    is_labelled: bool = True
    keys: Mapping[str, str] = field(default_factory=dict)
    names: tuple[str, ...] = ()
    stated_kind: str | None = None
    is_listing: bool = False
    is_sum: bool = False
    build: Callable[[Reading], Triangle] | None = None

    @property
    def caption(self) -> str:
        """The caption that says what the table is, or else the nearest."""
        if self.keys:
            return next(iter(self.captions), "")
        titles = [each for each in self.captions if not is_corner(each)]
        telling = [each for each in titles[:2] if kind_of([each])]
        telling = sorted(telling, key=lambda each: len(each) <= _ABBREVIATION)
        return next(iter([*telling, *(each for each in titles if kind_of([each])), *titles]), "")

    @property
    def kind(self) -> str | None:
        """ "paid", "incurred" or "other"; None if nothing says."""
        if self.stated_kind:
            return self.stated_kind if self.stated_kind in KINDS else "other"
        return "other" if self.holds_ratios else kind_of(self.captions)

    def read(self, premiums: Premiums | None = None, **options: Any) -> Triangle:
        how = Reading(**checked_options(READING_OPTIONS, {**self.options, **options}))
        if self.build:
            return self.build(how)
        triangle = interpret(
            self.table(),
            self.captions,
            kind=how.kind,
            cumulative=how.cumulative,
            transposed=how.transposed,
            valuation=how.valuation,
            decimal=how.decimal,
            premiums=premiums,
            dating=how,
        )
        return regrouped(triangle, how)

    def __str__(self) -> str:
        chosen = "; ".join(
            f"{name}={value}" for name, value in self.options.items() if name != "cumulative"
        )
        return f"{self.region}" + f" ({chosen or self.caption})" * bool(chosen or self.caption)
