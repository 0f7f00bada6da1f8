"""One study's sheets at the later valuation, with the list of what was changed."""

from collections.abc import Mapping
from dataclasses import replace

from reservar_xl.core.errors import listing
from reservar_xl.core.options import split_options
from reservar_xl.core.triangle import KINDS, Triangle
from reservar_xl.reading.book import Book
from reservar_xl.reading.region import Region
from reservar_xl.report.input_sheets.study import study_sheet
from reservar_xl.report.selection.pattern import Picks
from reservar_xl.report.selection.review import LineData, Review
from reservar_xl.report.selection.ultimates import methods
from reservar_xl.study.change.carrying import Carrier
from reservar_xl.study.change.rolling import Roll
from reservar_xl.study.definition import ModelEntry, Study
from reservar_xl.study.sheet.plan import StudyPlan

_OF_MODELS = ("rank_by", "scale_from", "pattern", "emergence", "order")
# The options that point at a selection sheet.
_SELECTED = ("exclude", "factors", "tail", "loss_ratio")


def add_rolled(
    review: Review,
    carrier: Carrier,
    study: Study,
    old: Mapping[str, Triangle],
    line: LineData,
    title: str,
) -> str:
    """Add the study for the data of ``line``, which were ``old``. Gives its sheet's name."""
    changes, rolls = carrier.changes, {}
    for kind, triangle in old.items():
        later = line.held[kind][2]
        assert isinstance(later, Triangle)
        rolls[kind] = Roll(triangle, later, changes)
        changes.append(f"The {kind} claims are now those at {line.held[kind][1]}.")
        if rolls[kind].gap > 1e-9:
            changes.append(f"The {kind} history is restated, by {rolls[kind].gap:.2%} of its size.")
    changes += _other_data(study, line)
    first = next(iter(rolls.values()))
    weights = study.weights[first.as_mature]
    changes.append("Each origin has the weights that an origin of its age had last time.")
    picks = {
        entry.data.kind: _picks(choices, entry, rolls[entry.data.kind])
        for entry in study.models
        if entry.model == "mack" and entry.data and (choices := _choices(carrier.earlier, entry))
    }
    options = {}
    for entry in study.models:
        roll = rolls[entry.data.kind] if entry.data else first
        options[entry.name] = roll.options(entry, carrier, _SELECTED if picks else ())
    if picks:
        by_name = {entry.name: weights[:, at].tolist() for at, entry in enumerate(study.models)}
        own = {name: split_options(text) for name, text in options.items()}
        line = replace(line, picks=picks, weights=by_name, options=own)
        return review.add(_with_selections(study, line, first), title)
    models = [
        (e.name, e.model, line.held[e.data.kind][0] if e.data else "", options[e.name])
        for e in study.models
    ]
    settings = {k: v for k in _OF_MODELS if (v := getattr(study.settings, k)) is not None}
    for name in ("selected", "selected_ultimates"):
        if isinstance(given := getattr(study.settings, name), str):
            settings[name] = given
        elif given is not None:
            changes.append(f"'{name}' was for last time's reserves, and is now blank.")
    by_origin = dict(zip(first.new.origins, weights.tolist(), strict=True))
    plan = StudyPlan(review.named_rows(line), models, by_origin, {**line.settings, **settings})
    review.sheets.append(study_sheet(plan, review.title(title, line.name)))
    return review.sheets[-1].name


def _other_data(study: Study, line: LineData) -> list[str]:
    """The kinds of data that only one of the two studies has."""
    was, now = {entry.kind for entry in study.data}, {*line.held, *(row[1] for row in line.rows)}
    return [
        f"Last time's study had {kind}, and none was found now. Add a row to the Data table."
        for kind in sorted(was - now)
    ] + [f"The Data table gains a row of {kind}." for kind in sorted(now - was)]


def _with_selections(study: Study, line: LineData, roll: Roll) -> LineData:
    priors = [ratio for e in study.models if (ratio := e.options.get("loss_ratio")) is not None]
    roll.changes.extend(
        ["New origins take the expected loss ratio of last time's youngest origin."] * bool(priors)
    )
    roll.changes.append(
        "The new selection sheets keep last time's excluded link ratios and chosen averages. "
        "Ultimates that you typed over are back at the weighted average."
    )
    kept = methods([kind for kind in KINDS if kind in line.held], "premium" in line.held)
    if lost := [entry.name for entry in study.models if entry.name not in kept]:
        roll.changes.append(
            f"The new sheet of ultimates has no column for {listing(lost)}, so the study leaves "
            "them out. Give their weight to other methods, or add them again."
        )
    return replace(line, loss_ratios=roll.by_origin(priors[0]).tolist() if priors else None)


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
