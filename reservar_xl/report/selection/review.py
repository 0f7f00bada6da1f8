"""A line's selection sheets, and the study that points at them."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from reservar_xl.core.arrays import Floats
from reservar_xl.core.errors import InputError, ReservarError
from reservar_xl.core.options import split_options
from reservar_xl.core.triangle import KINDS, Triangle
from reservar_xl.models.registry import ModelData, ModelRun
from reservar_xl.reading.book import Book
from reservar_xl.reading.region import Region
from reservar_xl.reading.triangles import triangle_in
from reservar_xl.report.document.naming import free_name, free_title
from reservar_xl.report.document.sheets import Area, Reference, Report, Sheet, Value
from reservar_xl.report.input_sheets.study import study_sheet
from reservar_xl.report.selection.links import (
    copied_figures,
    linked_amounts,
    linked_figures,
    unchanged,
)
from reservar_xl.report.selection.pattern import AMOUNTS_ROW, PatternSheet, Picks, pattern_sheet
from reservar_xl.report.selection.ultimates import methods, ultimates_sheet
from reservar_xl.study.definition import PAID_TO_DATE
from reservar_xl.study.sheet.plan import StudyPlan

PREFIX = "Select"
LOSS_RATIO_CV = 0.1
_FEWEST_AGES = 3


@dataclass(frozen=True, eq=False)
class LineData:
    """A line's Data table and settings. ``held`` has the name, cells and content of each kind.

    The rest is what the sheets start from, if they carry on from last time's.
    """

    name: str
    rows: Sequence[tuple[str, str, str, str]]
    held: Mapping[str, tuple[str, Region, Triangle | Floats]]
    settings: Mapping[str, Any] = field(default_factory=dict)
    picks: Mapping[str, Picks] = field(default_factory=dict)
    weights: Mapping[str, Sequence[float]] | None = None
    loss_ratios: Sequence[float] | None = None
    options: Mapping[str, Mapping[str, str]] = field(default_factory=dict)


@dataclass
class Review:
    """The sheets and names made so far for a workbook, and what the user should know of them."""

    book: Book
    sheets: list[Sheet] = field(default_factory=list)
    names: dict[str, Reference] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    @property
    def report(self) -> Report:
        return Report(tuple(self.sheets), self.names)

    def title(self, *words: str) -> str:
        return free_title(" ".join(words), [*self.book.sheets, *(s.name for s in self.sheets)])

    def define(self, cells: Reference, *words: str) -> str:
        name = free_name(" ".join(filter(None, words))[:200], [*self.book.names, *self.names])
        self.names[name] = cells
        return name

    def add(self, line: LineData, study: str) -> str:
        """Add a line's sheets, and then its study. Gives the name of that sheet."""
        triangles = {
            kind: content
            for kind in KINDS
            if kind in line.held and isinstance(content := line.held[kind][2], Triangle)
        }
        if not triangles:
            raise InputError(
                "The study has no triangle to select factors for. Add one to its Data."
            )
        patterns: dict[str, PatternSheet] = {}
        options = {}
        names = {kind: self.title(PREFIX, kind.capitalize(), line.name) for kind in triangles}
        for kind, triangle in triangles.items():
            other = next(
                ((t.full_periods, names[k]) for k, t in triangles.items() if k != kind), None
            )
            patterns[kind] = self._pattern(line, names[kind], triangle.full_periods, other)
            self.sheets.append(patterns[kind].sheet)
            at = {
                k: self.define(c, PREFIX, line.name, kind, k)
                for k, c in patterns[kind].cells.items()
            }
            options[kind] = f"exclude={at['switches']}; factors={at['factors']}; tail={at['tail']}"
        plan = self._plan(line, triangles, patterns, options)
        self.sheets.append(study_sheet(plan, self.title(study, line.name)))
        return self.sheets[-1].name

    def _pattern(
        self, line: LineData, name: str, triangle: Triangle, other: tuple[Triangle, str] | None
    ) -> PatternSheet:
        _, cells, _ = line.held[triangle.kind]
        if triangle.shape[1] < _FEWEST_AGES:
            raise InputError("A selection sheet needs three or more ages.", cells.cell())
        if (
            other
            and str(triangle.source) == str(other[0].source)
            and (own := self._reserves(cells))
        ):
            triangle = triangle.but(source=own.source) if own.shape == triangle.shape else triangle
        amounts = linked_amounts(self.book, triangle, AMOUNTS_ROW, other)
        hint, guard = f"They follow {cells}.", unchanged(cells, amounts is not None)
        if amounts is None:
            amounts = triangle.values.tolist()
            hint = f"They are values copied from {cells}, and will not change when it does."
            self.warnings.append(f"The amounts on '{name}' cannot be formulas. {hint}")
        title = f"{line.name}: " * bool(line.name) + f"{triangle.kind.capitalize()} development"
        return pattern_sheet(
            name, title, triangle, amounts, hint, guard, line.picks.get(triangle.kind, Picks())
        )

    def _figures(self, line: LineData, kind: str, triangle: Triangle) -> list[Value] | None:
        """The line's figures by origin of that kind, if it has them."""
        if kind not in line.held:
            return None
        name, cells, figures = line.held[kind]
        if not isinstance(figures, np.ndarray):
            return None
        if linked := linked_figures(cells, figures, triangle.origins):
            return linked
        self.warnings.append(
            f"On the sheet of ultimates, '{name}' holds values copied from {cells}, which will "
            "not change when it does."
        )
        return copied_figures(cells, figures)

    def _reserves(self, cells: Region) -> Triangle | None:
        """The case reserves from which a triangle was derived, for where they stand."""
        with suppress(ReservarError):
            return triangle_in(self.book, None, str(cells), kind="incurred", cumulative=True)
        return None

    def _plan(
        self,
        line: LineData,
        triangles: Mapping[str, Triangle],
        patterns: Mapping[str, PatternSheet],
        options: Mapping[str, str],
    ) -> StudyPlan:
        """The study has a model for each method, with the weights of the sheet of ultimates."""
        first, settings = next(iter(triangles.values())), dict(line.settings)
        is_whole = not first.calendar.is_interim and (first.calendar.earned == 1).all()
        premium = line.held["premium"][2] if "premium" in line.held and is_whole else None
        premium = premium if isinstance(premium, np.ndarray) and premium.sum() > 0 else None
        ratios, weights = "", dict[Any, list[float]]()
        if is_whole:
            made = ultimates_sheet(
                self.title(PREFIX, "Ultimates", line.name),
                f"{line.name}: " * bool(line.name) + "Ultimates",
                first.origins,
                patterns,
                None if premium is None else self._figures(line, "premium", first),
                None if "paid" in triangles else self._figures(line, PAID_TO_DATE, first),
                line.weights,
                line.loss_ratios,
            )
            self.sheets.append(made.sheet)
            at = {
                key: self.define(each, PREFIX, line.name, key) for key, each in made.cells.items()
            }
            settings |= {"weights": at["weights"], "selected_ultimates": at["ultimates"]}
            ratios = at.get("loss_ratios", "")
        else:
            weights = {"All": [1 / len(triangles)] * len(triangles)}
            self.warnings.append(
                "The data end part-way through a period, so the factors have to be interpolated, "
                "which a sheet's formulas cannot do. There is no sheet of ultimates: run the "
                "study to see them."
            )
        models = []
        for name, (model, kind) in methods(list(triangles), premium is not None).items():
            has_prior = model not in ("mack", "cape_cod")
            prior = f"; loss_ratio={ratios}; loss_ratio_cv={LOSS_RATIO_CV:.0%}" * has_prior
            trial = {"factors": patterns[kind].factors} | ({"loss_ratio": 1} if has_prior else {})
            try:
                ModelRun(model, ModelData(triangles[kind], premium=premium), trial).result()
            except ReservarError as refusal:
                if model == "mack":
                    raise
                self.warnings.append(
                    f"The study leaves out '{name}', so give it no weight. {refusal}"
                )
                continue
            given = {**split_options(options[kind] + prior), **line.options.get(name, {})}
            written = "; ".join(f"{option}={text}" for option, text in given.items())
            models.append((name, model, line.held[kind][0], written))
        return StudyPlan(self.named_rows(line), models, weights, settings)

    def named_rows(self, line: LineData) -> list[tuple[str, str, str, str]]:
        return [self._named(line, row) for row in line.rows]

    def _named(self, line: LineData, row: tuple[str, str, str, str]) -> tuple[str, str, str, str]:
        """A row of data with a defined name for a typed address, so that it follows its cells."""
        name, kind, reference, options = row
        if "!" in reference:
            cells = self.book.region(reference)
            area = Area(cells.top, cells.left, cells.height, cells.width)
            reference = self.define(Reference(cells.sheet, area), PREFIX, line.name, name, "data")
        return name, kind, reference, options
