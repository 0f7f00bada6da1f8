"""What a back-test found: each book's marks, and each model's scores overall and by line."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from reservar_xl.core.arrays import TOTAL, Floats
from reservar_xl.core.options import chosen
from reservar_xl.core.table import (
    COUNT,
    FINE_SHARE,
    SHARE,
    Table,
    Tabulated,
    by_key,
    keyed,
    to_frame,
)
from reservar_xl.study.backtest.origins import OriginMark, origin_scores
from reservar_xl.study.backtest.studies import BLENDS
from reservar_xl.validation.scores import Scores, scores

if TYPE_CHECKING:
    import pandas as pd

_SCORES = {
    "answered": ("Books", COUNT),
    "scored": ("Scored", COUNT),
    "failed": ("Failed", COUNT),
    "ks_distance": ("KS", SHARE),
    "ks_limit": ("KS limit", SHARE),
    "inside_50": ("Inside 50%", SHARE),
    "inside_90": ("Inside 90%", SHARE),
    "below_1": ("Below 1st", SHARE),
    "below_5": ("Below 5th", SHARE),
    "above_95": ("Above 95th", SHARE),
    "above_99": ("Above 99th", SHARE),
    "bias": ("Bias", FINE_SHARE),
    "crps": ("CRPS", FINE_SHARE),
    "absolute_error": ("Mean error", FINE_SHARE),
    "chance_negative": ("Negative chance", SHARE),
}


class ForecastMark(NamedTuple):
    """A forecast against its outcome. ``error`` and ``crps`` are shares of the book's size."""

    mean: float
    percentile: float
    error: float
    crps: float


@dataclass(frozen=True, eq=False)
class BookResult:
    """Every model and blend is in ``marks`` or, with the cause, in ``failures``."""

    name: str
    line: str
    outcome: float | None
    marks: Mapping[str, ForecastMark]
    failures: Mapping[str, str]
    warnings: tuple[str, ...] = ()
    origins: Mapping[str, tuple[OriginMark, ...]] = field(default_factory=dict)


@dataclass(frozen=True, eq=False, repr=False)
class Backtest(Tabulated):
    """The scores of a study on books whose outcomes are known.

    Parameters:
        names: The models and then the blends.
        books: Each book's scores.
        share_of: The unit of bias and CRPS.
    """

    names: tuple[str, ...]
    books: tuple[BookResult, ...]
    share_of: str
    settings: Mapping[str, object]
    warnings: tuple[str, ...]

    @property
    def lines(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(book.line for book in self.books if book.line))

    def percentiles(self, name: str, line: str | None = None) -> Floats:
        """Where the outcomes fell, from 0 to 100, in the books that a model answered."""
        return np.array([mark.percentile for mark in self._marks(name, line)])

    def scores(self, name: str, line: str | None = None) -> Scores | None:
        """A model's scores over the books that it answered; None if there are none."""
        marks = self._marks(name, line)
        return scores(*np.array(marks).T[1:]) if marks else None

    def rows(self, line: str | None = None) -> dict[str, dict[str, float | None]]:
        """For each model, the books answered and failed, and its scores."""
        count = sum(line in (None, book.line) for book in self.books)
        rows: dict[str, dict[str, float | None]] = {}
        for name in self.names:
            answered, found = len(self._marks(name, line)), self.scores(name, line)
            figures = found._asdict() if found else dict.fromkeys(Scores._fields)
            rows[name] = {"answered": answered, "failed": count - answered, **figures}
        return rows

    def table(self, line: str | None = None) -> Table:
        return _scored("Model", self.rows(line))

    def tables(self) -> dict[str, Table]:
        return {"summary": self.table(), "by_origin": self.origin_table(self.main)}

    def summary(self, line: str | None = None) -> pd.DataFrame:
        """A row for each model and blend, over all books or those of one line."""
        return to_frame(self.table(line)).rename_axis(None)

    @property
    def main(self) -> str:
        """The blend that the study itself would give, or its only model."""
        tie = str(self.settings.get("tie"))
        return BLENDS.get(tie, self.names[0])

    def origin_rows(self, name: str, line: str | None = None) -> dict[str, dict[str, float | None]]:
        """A model's scores for the origins of each age, for all origins, and for the total."""
        self._marks(name, line)
        books = (book for book in self.books if line in (None, book.line))
        marks = [mark for book in books for mark in book.origins.get(name, ())]
        ages = sorted({mark.age for mark in marks} - {0}, reverse=True)
        groups = {f"Age {age}": [age] for age in ages} | {"All origins": ages, TOTAL: [0]}
        return {
            label: origin_scores([mark for mark in marks if mark.age in chosen])._asdict()
            for label, chosen in groups.items()
            if marks
        }

    def origin_table(self, name: str, line: str | None = None) -> Table:
        return _scored("Origin", self.origin_rows(name, line))

    def by_origin(self, name: str | None = None, line: str | None = None) -> pd.DataFrame:
        """``origin_rows`` as a table; by default those of the study's own blend."""
        table = self.origin_table(name or self.main, line)
        return to_frame(table).set_axis(list(table.labels))

    def failures(self) -> list[tuple[str, str, str]]:
        """The book, the models that failed on it, and their cause."""
        found = []
        for book in self.books:
            for cause in dict.fromkeys(book.failures.values()):
                names = [name for name, own in book.failures.items() if own == cause]
                every = len(names) == len(self.names) > 1
                found.append((book.name, "Every model" if every else "; ".join(names), cause))
        return found

    def _marks(self, name: str, line: str | None) -> list[ForecastMark]:
        for what, given, known in (("model", name, self.names), ("line", line, self.lines)):
            if given is not None:
                chosen(given, known, what, exactly=True)
        books = (book for book in self.books if line in (None, book.line))
        return [book.marks[name] for book in books if name in book.marks]

    def __repr__(self) -> str:
        return f"<Backtest of {self.settings['study']} on {len(self.books):,} books>"


def _scored(corner: str, rows: Mapping[str, Mapping[str, float | None]]) -> Table:
    return Table(
        corner,
        list(rows),
        keyed(by_key(rows.values()), _SCORES, SHARE),
        plotted=("inside_50", "inside_90"),
    )
