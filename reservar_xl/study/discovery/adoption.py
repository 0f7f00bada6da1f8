"""The data of a default study for each line of business, and the account of the choice."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from reservar_xl.core.arrays import Floats
from reservar_xl.core.errors import ReservarError, listing, located
from reservar_xl.core.progress.stages import stage
from reservar_xl.core.streams import DEFAULT_SIMS
from reservar_xl.core.triangle import KINDS, Triangle
from reservar_xl.reading.book import Book
from reservar_xl.reading.convert.origin_labels import match_origins
from reservar_xl.reading.region import Region
from reservar_xl.reading.weighing.asking import asked
from reservar_xl.reading.weighing.candidate import KIND_WORDS, Candidate, written
from reservar_xl.reading.weighing.choosing import lines_of
from reservar_xl.reading.weighing.counting import counts_of_lines, read_counts
from reservar_xl.reading.weighing.figures import figures_of, take_premium, take_to_date
from reservar_xl.reading.weighing.lines import Line
from reservar_xl.reading.weighing.survey import Request, Survey, survey
from reservar_xl.study.defaults import default_plan, default_runs
from reservar_xl.study.definition import CASE_RESERVES, PAID_TO_DATE
from reservar_xl.study.sheet.plan import StudyPlan

MOST_LISTED = 8
# Incurred amounts this many times the paid ones are in other units.
_OTHER_UNITS = 200
_TRIAL_SIMS = 100


@dataclass(frozen=True, eq=False)
class DataRow:
    """A row of the Data table. ``gives`` is the kind of data that it comes to."""

    gives: str
    kind: str
    cells: Region
    options: str
    described: str

    @property
    def name(self) -> str:
        return self.gives.capitalize()


@dataclass(frozen=True, eq=False)
class AdoptedLine:
    """A line's rows of data, and what they hold. Once it is planned, ``notes`` give its tail.

    ``choices`` are the default study's, as in ``recommended``.
    """

    line: Line
    rows: list[DataRow] = field(default_factory=list)
    triangles: dict[str, Triangle] = field(default_factory=dict)
    figures: dict[str, Floats] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    choices: Mapping[str, Any] = field(default_factory=dict)
    counts: dict[str, Candidate] = field(default_factory=dict)

    def plan(
        self, reference: Callable[[DataRow], str], sims: int = DEFAULT_SIMS
    ) -> tuple[StudyPlan, list[str]]:
        """The default study, and a warning for each model that the data cannot support."""
        runs = default_runs(
            self.triangles.get("paid"),
            self.triangles.get("incurred"),
            self.figures.get("premium"),
            sims,
            paid_to_date=self.figures.get(PAID_TO_DATE),
            **self.choices,
        )
        data = [(row.name, row.gives, reference(row), row.options) for row in self.rows]
        plan, warnings = default_plan(data, runs)
        self.notes[:] = runs.notes
        data = [
            (n, row.kind, at, how) for (n, _, at, how), row in zip(data, self.rows, strict=True)
        ]
        return replace(plan, data=data), warnings


@dataclass(frozen=True, eq=False)
class Adoption:
    """One line of business, or several that make a portfolio."""

    survey: Survey
    lines: Sequence[AdoptedLine]

    @property
    def used(self) -> list[Candidate]:
        return [
            table
            for each in self.lines
            for table in (*each.line.tables.values(), *each.counts.values())
        ]

    def named(self, line: AdoptedLine, text: str) -> str:
        return f"{line.line.name}: {text}" if len(self.lines) > 1 else text

    @property
    def notes(self) -> list[str]:
        """What was used, and the first few tables that were not."""
        used = [
            self.named(each, f"{row.name}: {row.described}")
            for each in self.lines
            for row in each.rows
        ]
        used += [self.named(each, note) for each in self.lines for note in each.notes]
        if not {"paid", PAID_TO_DATE} & {row.gives for each in self.lines for row in each.rows}:
            used.append("No paid amounts were found, so the results are IBNR.")
        # A listing offers counts and totals that no one has laid out as tables.
        tables = [e for e in self.survey.candidates if not e.found.is_listing or e.source]
        taken = set(self.used)
        unused = [each for each in tables if each not in taken]
        notes = [f"Not used: {each}{_why_unused(each)}" for each in unused[:MOST_LISTED]]
        more = len(unused) - MOST_LISTED
        return [
            *used,
            *notes,
            *[f"Not used: {more} more; `reservar inspect` lists them"] * (more > 0),
        ]

    @property
    def warnings(self) -> list[str]:
        own = [self.named(each, text) for each in self.lines for text in each.line.warnings]
        request = self.survey.request
        chosen = request.pointed or {"segment", "amount", "table"} & {*request.options}
        # A line with no incurred claims has been told already of any that it might have had.
        all_have_incurred = all("incurred" in each.line.tables for each in self.lines)
        kinds = (None, *KINDS) if all_have_incurred else (None, "paid")
        used = set(self.used)
        passed_over = [
            each
            for each in self.survey.candidates
            if each.kind in kinds and each not in used and each.source is None
            if each.standing not in (1, 3) and not (each.is_nil or each.is_counted)
        ]
        if passed_over and not chosen:
            own.append(
                "The results leave out other tables that may hold claims: "
                f"{listing(passed_over, 3)}. Check that they are no part of this business."
            )
        return own


def adopt(book: Book, request: Request) -> Adoption:
    """The data that a run uses. A doubt is raised as a Question, with answers that were tried."""

    def attempt(answer: Mapping[str, str]) -> Adoption:
        return adopt_from(survey(book, request.answered(book, answer)))

    def check(adoption: Adoption) -> None:
        for each in adoption.lines:
            each.plan(lambda row: str(row.cells), _TRIAL_SIMS)

    return asked(attempt, check)


def adopt_from(seen: Survey) -> Adoption:
    lines = lines_of(seen)
    adopted = []
    with stage(total=len(lines), things="lines found" * (len(lines) > 1)) as at:
        for line in lines:
            with located(None, line.name if len(lines) > 1 else ""):
                adopted.append(_adopted(seen, line))
            at.advance()
    for each, tables in zip(adopted, counts_of_lines(seen, lines), strict=True):
        _take_counts(each, tables)
    return Adoption(seen, adopted)


def _take_counts(adopted: AdoptedLine, tables: dict[str, Candidate]) -> None:
    """No default model uses counts, so faulty ones are left out, and do not stop the run."""
    read, fault = read_counts(tables, next(iter(adopted.triangles.values())))
    adopted.line.warnings.extend([fault] * bool(fault))
    for kind in read:
        table = adopted.counts[kind] = tables[kind]
        options = written(table.pinned_options)
        adopted.rows.append(DataRow(kind, kind, table.found.region, options, str(table)))


def _adopted(seen: Survey, line: Line) -> AdoptedLine:
    take_premium(seen, line)
    adopted = AdoptedLine(line)
    first, second = KINDS if "paid" in line.tables else KINDS[::-1]
    claims = adopted.triangles[first] = line.triangle(first)
    if line.anchor.kind is None:
        line.warnings.append(
            f"Nothing says what {line.anchor.found.region} holds, so it is taken as paid claims. "
            "If it is incurred, the results are IBNR and leave out the case reserves."
        )
    if line.has(second) and (other := _partner(seen, line, second, claims)):
        adopted.triangles[second] = other.but(origins=claims.origins)
    for kind, table in line.tables.items():
        if "valuation" in table.settled:  # the Data row will say so, and draw no warning
            line.warnings.extend(table.warnings)
        if kind == "case":
            said = f"{first} claims {'plus' if first == 'paid' else 'less'} case reserves, {table}"
            options = written(table.balance_options)
            adopted.rows.append(DataRow(second, CASE_RESERVES, table.found.region, options, said))
        else:
            said = f"{table}" + ", times the premiums" * bool(table.flag("loss_ratios"))
            adopted.rows.append(
                DataRow(kind, kind, table.found.region, written(table.pinned_options), said)
            )
    if "paid" not in adopted.triangles:
        take_to_date(seen, line, claims)
    in_ratios = any(table.flag("loss_ratios") for table in line.tables.values())
    if "premium" in seen.request.declined and not in_ratios:
        line.columns.pop("premium", None)
        line.warnings[:] = [text for text in line.warnings if text not in line.premium_warnings]
    _take_columns(adopted, claims)
    return adopted


def _take_columns(adopted: AdoptedLine, claims: Triangle) -> None:
    line = adopted.line
    segment = written({k: v for k, v in line.anchor.picks.items() if k == "segment"})
    for key, cells in line.columns.items():
        gives = "premium" if key == "premium" else PAID_TO_DATE
        figures = figures_of(cells, line, claims)
        adopted.figures[gives] = claims.latest - figures if key == "case" else figures
        kind, said = (
            (CASE_RESERVES, "incurred less case reserves, ") if key == "case" else (gives, "")
        )
        adopted.rows.append(DataRow(gives, kind, cells, segment, f"{said}{cells}"))


def _partner(seen: Survey, line: Line, kind: str, claims: Triangle) -> Triangle | None:
    """The line's other triangle, if it suits. The user's own choice is doubted, but not dropped."""
    key = kind if kind in line.tables else "case"
    table, chosen = line.tables[key], line.tables[key] in seen.pointed.values()
    what = f"The {'triangle of case reserves' if key == 'case' else f'{kind} triangle'} {table}"
    try:
        triangle = line.triangle(kind)
        with located(table.found.region.cell()):
            match_origins(claims.origins, triangle.origins, f"the {kind} triangle")
    except ReservarError as error:
        if chosen:
            raise
        line.warnings.append(f"{what} is not used. {error}")
        del line.tables[key]
        return None
    paid, incurred = (claims, triangle) if kind == "incurred" else (triangle, claims)
    ours, theirs = (each.latest.sum() * np.sign(paid.latest.sum()) for each in (paid, incurred))
    ages = [
        (t.full_periods.latest_index.tolist(), t.calendar.stub_months) for t in (paid, incurred)
    ]
    if ages[0] != ages[1]:
        doubt = "its latest amounts are at other ages than the paid ones"
    elif ours > 0 and not ours <= theirs < _OTHER_UNITS * ours:
        doubt = f"the incurred amounts total {theirs:,.0f}, against {ours:,.0f} paid"
    else:
        return triangle
    line.warnings.append(
        f"{what} is {'in doubt' if chosen else 'not used'}: {doubt}. Check that both have the "
        "same business, date and units."
    )
    if not chosen:
        del line.tables[key]
    return triangle if chosen else None


def _why_unused(table: Candidate) -> str:
    if table.is_counted:
        return ", whose claims are in the tables used"
    if table.source is not None:
        return ", as " + "".join(table.reasons[:1])
    return "" if table.may_be_claims else f", which holds {KIND_WORDS[table.kind or 'other']}"
