"""Rolling a study forward: the job behind ``rx.roll`` and its command."""

import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from reservar_xl.analyses.results import results_path
from reservar_xl.analyses.selecting import ExtendedCopy, copied, of_line, of_study
from reservar_xl.core.errors import InputError
from reservar_xl.core.options import split_options
from reservar_xl.core.triangle import KINDS, Triangle
from reservar_xl.reading.book import Book
from reservar_xl.reading.files import open_book
from reservar_xl.reading.region import Region
from reservar_xl.report.input_sheets.study import study_sheet
from reservar_xl.report.selection.pattern import Picks
from reservar_xl.report.selection.review import LineData, Review
from reservar_xl.study.change.rolling import Roll
from reservar_xl.study.definition import ModelEntry, Study
from reservar_xl.study.discovery.adoption import AdoptedLine, Adoption
from reservar_xl.study.portfolio.load import load_portfolio
from reservar_xl.study.sheet.layout import (
    ROLLED_SHEET,
    STUDY_SHEET,
    find_portfolio,
    find_study,
    study_sheets,
)
from reservar_xl.study.sheet.load import load_study
from reservar_xl.study.sheet.plan import StudyPlan

# Two triangles are of one book if the amounts that they share differ by less than this.
_SAME_BOOK = 0.1
_OF_MODELS = ("rank_by", "scale_from", "pattern", "emergence", "order")


def roll(
    old: str | Path,
    new: str | Path,
    output: str | Path | None = None,
    *,
    sheet: str | None = None,
    paid: str | None = None,
    incurred: str | None = None,
    premium: str | None = None,
    reading: Mapping[str, object] | None = None,
) -> ExtendedCopy:
    """Carry last time's study to a workbook whose triangles have gained a diagonal.

    Weights stay with their maturity, and exclusions with their cell. The result's ``warnings``
    list all that was changed.

    Parameters:
        old: Last time's workbook, with its study and its data as they were.
        new: The workbook or CSV file with the later data. Neither file is changed.
        output: A copy of that, with the study. By default it is NEW-rolled.xlsx.
        sheet: The one sheet to search for the later data.
        paid: The range or sheet of the later paid triangle.
        incurred: The range or sheet of the later incurred triangle.
        premium: The range or sheet of the later premiums.
        reading: Options of ``read_triangle`` for the later data.
    """
    earlier = open_book(old)
    if portfolio := find_portfolio(earlier):
        segments = load_portfolio(earlier, portfolio).segments
        studies = [(each.name, each.study, earlier.sheet(each.sheet)) for each in segments]
    elif cells := find_study(earlier):
        studies = [("", load_study(earlier, cells), cells)]
    else:
        raise InputError(
            f"{earlier.title} has no study to roll forward. Give last time's workbook."
        )

    def added(book: Book, adoption: Adoption, folder: Path) -> Review:
        review, results = Review(book), results_path(Path(old))
        title = ROLLED_SHEET if study_sheets(book) else STUDY_SHEET
        for name, study, cells in studies:
            line, was = _later(study, adoption), of_study(earlier, study, cells, name)
            settings = {k: v for k, v in was.settings.items() if k not in ("previous", "booked")}
            if results.is_file() and not portfolio:
                with suppress(ValueError):  # Windows has no path from one drive to another
                    settings["previous"] = Path(os.path.relpath(results, folder)).as_posix()
            made = _add(
                review, earlier, study, replace(of_line(line, name), settings=settings), title
            )
            review.warnings += [f"Enter '{made}' as the Sheet of {name} in your portfolio."] * bool(
                name
            )
        return review

    pointed = {"paid": paid, "incurred": incurred, "premium": premium}
    return copied(
        Path(new), output, "rolled", sheet, pointed, reading, lambda b, a, f: added(b, a(), f)
    )


def _triangles(study: Study) -> dict[str, Triangle]:
    entries = [each for each in study.data if each.kind in KINDS]
    found = {each.kind: each.content for each in entries if isinstance(each.content, Triangle)}
    if not found or len(found) < len(entries):
        raise InputError(
            "A study rolls forward if it has one paid triangle, one incurred, or both."
        )
    return found


def _later(study: Study, adoption: Adoption) -> AdoptedLine:
    """The line whose history is that of the study's triangles."""
    old = _triangles(study)

    def gap(line: AdoptedLine) -> float:
        later = line.triangles
        return max(Roll(t, later[k]).gap if k in later else float("inf") for k, t in old.items())

    line = min(adoption.lines, key=gap)
    if gap(line) > _SAME_BOOK:
        raise InputError(
            f"{adoption.survey.place} has no {' and '.join(old)} triangles that repeat the history "
            f"in {study.source}, by origin and age. Point at them with 'paid' and 'incurred'."
        )
    kind = next(iter(old))
    if line.triangles[kind].calendar.valuation <= old[kind].calendar.valuation:
        raise InputError(
            f"The triangles of {adoption.survey.place} are no later than those of {study.source}. "
            "Give last time's workbook first, and then the one with the new diagonal."
        )
    return line


def _add(review: Review, earlier: Book, study: Study, line: LineData, title: str) -> str:
    changes, rolls = list[str](), {}
    for kind, triangle in _triangles(study).items():
        later = line.held[kind][2]
        assert isinstance(later, Triangle)
        rolls[kind] = Roll(triangle, later, changes)
        changes.append(f"The {kind} claims are now those at {line.held[kind][1]}.")
        if rolls[kind].gap > 1e-9:
            changes.append(f"Their history is restated, by {rolls[kind].gap:.2%} of its size.")
    first = next(iter(rolls.values()))
    weights = study.weights[first.as_mature]
    changes.append("Each origin has the weights that an origin of its age had last time.")
    given = {"selected", "selected_ultimates", "booked"} & {
        k for k, v in vars(study.settings).items() if v is not None
    }
    picks = {
        entry.data.kind: _picks(choices, entry, rolls[entry.data.kind])
        for entry in study.models
        if entry.model == "mack" and entry.data and (choices := _choices(earlier, entry))
    }
    if picks:
        priors = [
            e.options["loss_ratio"] for e in study.models if e.options.get("loss_ratio") is not None
        ]
        changes += ["New origins take the youngest one's expected loss ratio."] * bool(priors)
        changes.append("The new selection sheets have last time's switches and choices.")
        by_name = {entry.name: weights[:, at].tolist() for at, entry in enumerate(study.models)}
        ratios = first.by_origin(priors[0]).tolist() if priors else None
        made = review.add(replace(line, picks=picks, weights=by_name, loss_ratios=ratios), title)
        given -= {"selected_ultimates"}
    else:
        models = [
            (
                e.name,
                e.model,
                line.held[e.data.kind][0] if e.data else "",
                (rolls[e.data.kind] if e.data else first).options(e),
            )
            for e in study.models
        ]
        settings = {k: v for k in _OF_MODELS if (v := getattr(study.settings, k)) is not None}
        if isinstance(study.settings.selected, str):
            settings["selected"], given = study.settings.selected, given - {"selected"}
        by_origin = dict(zip(first.new.origins, weights.tolist(), strict=True))
        plan = StudyPlan(review.named_rows(line), models, by_origin, {**line.settings, **settings})
        review.sheets.append(study_sheet(plan, review.title(title, line.name)))
        made = review.sheets[-1].name
    changes += [
        f"'{name}' was for last time's reserves, and is now blank." for name in sorted(given)
    ]
    review.warnings += [
        f"{line.name}: " * bool(line.name) + each for each in dict.fromkeys(changes)
    ]
    return made


def _choices(book: Book, entry: ModelEntry) -> Region | None:
    """The rows of choices on the selection sheet that a model points at, if it does."""
    switches = split_options(entry.written_options).get("exclude", "")
    name = switches.replace("_switches", "_choices")
    return book.region(name) if name != switches and book.is_reference(name) else None


def _picks(cells: Region, entry: ModelEntry, roll: Roll) -> Picks:
    """The tail moves to the last age, and new ages start from the usual average."""
    choices, marks, tail = dict[float, str | float](), {}, entry.options["tail"]
    for at, age in enumerate(roll.old.ages[:-1]):
        choice, mark, weight = (cells[row, at] for row in (0, 2, 3))
        if isinstance(choice, str | float):
            choices[age] = choice
        if isinstance(mark, float):
            marks[age] = mark, weight if isinstance(weight, float) else None
    if isinstance(tail, float):
        choices[roll.new.ages[-1]] = roll.tail(tail, f"{roll.new.kind.capitalize()} claims")
    left_out = [
        (o, age) for o, age in roll.left_out(entry.options["exclude"] or ()) if age is not None
    ]
    return Picks(left_out, choices, marks)
