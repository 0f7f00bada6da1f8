"""Choosing a study's data among the tables of a workbook, and saying what was chosen."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from reservar_xl.core.arrays import Floats, Label, per_origin
from reservar_xl.core.errors import InputError, ReservarError, listing, located
from reservar_xl.core.options import split_options
from reservar_xl.core.triangle import Triangle
from reservar_xl.reading.figures import by_origin, origins_of
from reservar_xl.reading.labels import match_origins
from reservar_xl.reading.region import Region
from reservar_xl.study.candidates import Candidate, distinct, written
from reservar_xl.study.defaults import default_plan, default_runs
from reservar_xl.study.plan import StudyPlan

MOST_LISTED = 20
# Incurred amounts this many times the paid ones are in other units.
_OTHER_UNITS = 200


@dataclass(frozen=True, eq=False)
class Search:
    """The triangles and premium tables that were found, and those that the user pointed at.

    ``how`` completes "To choose, ..." for the door in use. A kind that is ``declined`` is left out.
    """

    place: str
    how: str
    candidates: Sequence[Candidate]
    premiums: Sequence[Region] = ()
    paid: Candidate | None = None
    incurred: Candidate | None = None
    premium: Region | None = None
    declined: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class Adoption:
    """The cells and the reader's options of each kind of data, and the account of the choice."""

    origins: tuple[Label, ...]
    cells: dict[str, Region] = field(default_factory=dict)
    options: dict[str, str] = field(default_factory=dict)
    triangles: dict[str, Triangle] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def _rows(self, references: Mapping[str, object]) -> list[tuple[str, str, str, str]]:
        """The Data table, given what each kind's cells are called."""
        return [
            (kind.capitalize(), kind, str(references[kind]), self.options.get(kind, ""))
            for kind in self.cells
        ]

    def plan(self, references: Mapping[str, object]) -> StudyPlan:
        """The default study for these data. A model that they cannot support adds a warning."""
        paid, premium = self.triangles["paid"], None
        if "premium" in self.cells:
            segment = split_options(self.options.get("premium", "")).get("segment")
            premium = by_origin(self.cells["premium"], origins_of(paid), segment=segment)
        incurred = self.triangles.get("incurred")
        runs = default_runs(paid, incurred and incurred.but(origins=paid.origins), premium)
        plan, warnings = default_plan(self._rows(references), runs)
        self.warnings.extend(warnings)
        return plan

    def take(self, kind: str, candidate: Candidate) -> None:
        self.cells[kind], self.options[kind] = candidate.found.region, written(candidate.options)
        self.triangles[kind] = candidate.read().but(kind=kind)
        self.notes.append(f"{kind.capitalize()}: {candidate}")


def adopt(search: Search) -> Adoption:
    """The paid triangle, and the incurred one and the premiums that clearly go with it."""
    different = distinct([each for each in search.candidates if each.found.kind != "other"])
    paid = search.paid or _only_paid(search, [each for each in different if each.is_wanted])
    triangle = paid.read()
    adoption = Adoption(triangle.origins)
    adoption.take("paid", paid)
    if search.paid is None and paid.found.kind is None:
        adoption.warnings.append(
            f"No caption says what {paid.found.region} holds, so it is taken as paid claims. If "
            "it is incurred, the results are IBNR and leave out the case reserves."
        )
    # Where there are other lines of business, only the paid triangle's neighbours belong to it.
    rivals = [each for each in different if each.found.kind == "paid" and not _same(each, paid)]
    homes = None if not rivals else {paid.home} - {each.home for each in rivals}
    incurred = None
    if "incurred" not in search.declined:
        incurred = search.incurred or _only_incurred(search, different, paid, homes, adoption)
    if incurred and _matches(incurred, triangle, adoption, chosen=search.incurred is not None):
        adoption.take("incurred", incurred)
    else:
        incurred = None
    used = [each for each in (paid, incurred) if each]
    if "premium" not in search.declined:
        _take_premium(search, used, homes, adoption)
    unused = [
        f"{each}{_why_unused(each, used)}"
        for each in search.candidates
        if not any(_is(each, other) for other in used)
    ]
    adoption.notes.extend(f"Not used: {each}" for each in unused[:MOST_LISTED])
    if len(unused) > MOST_LISTED:
        adoption.notes.append(f"Not used: {len(unused) - MOST_LISTED} more tables")
    return adoption


def only(candidates: Sequence[Candidate], what: str, how: str) -> Candidate:
    """The one candidate, or a refusal that lists them."""
    if len(candidates) > 1:
        raise InputError(
            f"{len(candidates)} different tables could be the {what} triangle: "
            f"{listing(candidates, MOST_LISTED)}. To choose, {how}."
        )
    return candidates[0]


def _only_paid(search: Search, different: Sequence[Candidate]) -> Candidate:
    for kind in ("paid", None):
        pool = [each for each in different if each.found.kind == kind]
        if pool := [e for e in pool if not (search.incurred and _same(e, search.incurred))]:
            return only(pool, "paid", search.how)
    if different:
        raise InputError(
            f"{search.place} has incurred claims, at {listing(different)}, but no paid triangle, "
            "and unpaid claims are measured from the paid amounts. Add the paid triangle, or "
            "write a study with a Data row of kind 'paid to date'. For IBNR alone, use "
            "`reservar fit` or RESERVAR_MACK."
        )
    seen = f", only {listing(search.candidates, MOST_LISTED)}" * bool(search.candidates)
    raise InputError(
        f"{search.place} has no study, and no triangle of claims was found{seen}. A triangle has "
        f"origins down its side and ages along its top. To point at one, {search.how}."
    )


def _only_incurred(
    search: Search,
    different: Sequence[Candidate],
    paid: Candidate,
    homes: set[tuple[str, str]] | None,
    adoption: Adoption,
) -> Candidate | None:
    pool = [each for each in different if each.found.kind == "incurred" and not _is(each, paid)]
    near = [each for each in pool if each.is_wanted and (homes is None or each.home in homes)]
    if len(near) == 1:
        return near[0]
    if pool:
        adoption.warnings.append(
            f"No incurred triangle is used, as it is not clear that one of these goes with the "
            f"paid one: {listing(pool)}. To choose, {search.how}."
        )
    return None


def _matches(incurred: Candidate, paid: Triangle, adoption: Adoption, *, chosen: bool) -> bool:
    """Whether to use an incurred triangle. The user's own choice is doubted, but not dropped."""
    try:
        triangle = incurred.read()
        with located(incurred.found.region.cell()):
            match_origins(paid.origins, triangle.origins, "the incurred triangle")
    except ReservarError as error:
        if chosen:
            raise
        adoption.warnings.append(f"The incurred triangle {incurred} is not used. {error}")
        return False
    ours, theirs = paid.latest.sum(), triangle.latest.sum()
    if not np.array_equal(paid.latest_index, triangle.latest_index):
        doubt = "its latest amounts are at other ages than the paid ones"
    elif ours > 0 and not ours <= theirs < _OTHER_UNITS * ours:
        doubt = f"its latest amounts total {theirs:,.0f}, against {ours:,.0f} paid"
    else:
        return True
    adoption.warnings.append(
        f"The incurred triangle {incurred} is {'in doubt' if chosen else 'not used'}: {doubt}. "
        "Check that both have the same business, date and units."
    )
    return chosen


def _take_premium(
    search: Search,
    used: Sequence[Candidate],
    homes: set[tuple[str, str]] | None,
    adoption: Adoption,
) -> None:
    paid, segment = used[0].read(), used[0].options.get("segment")
    sheets = None if homes is None else {sheet for sheet, part in homes if not part}
    beside = [each.found.premium for each in used if each.found.premium][:1]
    apart = [each for each in search.premiums if sheets is None or each.sheet in sheets]
    fitting: dict[bytes, Region] = {}
    faults = []
    for cells in [search.premium] if search.premium else beside or apart:
        try:
            fitting.setdefault(_premiums(cells, paid, segment).tobytes(), cells)
        except ReservarError as error:
            if search.premium:
                raise
            faults.append(f"The premiums at {cells} are not used. {error}")
    (adoption.notes if fitting else adoption.warnings).extend(faults)
    if len(fitting) == 1:
        (adoption.cells["premium"],) = fitting.values()
        adoption.options["premium"] = written({"segment": segment} if segment else {})
        adoption.notes.append(f"Premium: {adoption.cells['premium']}")
    elif unclear := [*fitting.values()] or (not faults and search.premiums):
        adoption.warnings.append(
            "No premiums are used, as it is not clear that one of these goes with the paid "
            f"triangle: {listing(unclear)}. To choose, {search.how}."
        )


def _premiums(cells: Region, paid: Triangle, segment: str | None) -> Floats:
    with located(cells.cell()):
        figures = by_origin(cells, origins_of(paid), segment=segment)
        return per_origin(figures, paid.origins, "the premium")


def _is(one: Candidate, other: Candidate) -> bool:
    """Whether two candidates were read from the same cells."""
    if one.triangle is None or other.triangle is None:
        return one is other
    return one.triangle.cell(0, 0) == other.triangle.cell(0, 0) and one.repeats(other)


def _same(one: Candidate, other: Candidate) -> bool:
    return one.repeats(other) or other.repeats(one)


def _why_unused(candidate: Candidate, used: Sequence[Candidate]) -> str:
    if candidate.found.kind == "other":
        return ", which is neither paid nor incurred claims"
    repeated = next((each for each in used if candidate.repeats(each)), None)
    return f", which repeats {repeated.found.region}" if repeated else ""
