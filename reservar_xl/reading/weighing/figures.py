"""The figures by origin that go with a line: its premiums, and its paid amounts to date."""

from collections.abc import Sequence

import numpy as np

from reservar_xl.core.arrays import Floats, per_origin
from reservar_xl.core.errors import Answer, Question, ReservarError, listing, located
from reservar_xl.core.triangle import Triangle
from reservar_xl.reading.detect.captions import says
from reservar_xl.reading.figures import by_origin, origins_of
from reservar_xl.reading.region import Region
from reservar_xl.reading.vocabulary import plain
from reservar_xl.reading.weighing.columns import FigureLine, line_columns, to_date_columns
from reservar_xl.reading.weighing.lines import Line
from reservar_xl.reading.weighing.names import Name
from reservar_xl.reading.weighing.survey import Survey


def figures_of(cells: Region, line: Line, triangle: Triangle) -> Floats:
    with located(cells.cell()):
        segment = line.anchor.found.options.get("segment")
        figures = by_origin(cells, origins_of(triangle), segment=segment)
        return per_origin(figures, triangle.origins, f"The figures at {cells}")


def take_premium(survey: Survey, line: Line) -> None:
    """The premiums that the user gave, those beside the line's triangles, or its only others."""
    triangle = line.anchor.amounts
    if triangle is None:
        return
    given = survey.request.pointed.get("premium")
    beside = [FigureLine("", t.found.premium) for t in line.tables.values() if t.found.premium][:1]
    others = [] if given or beside else _own(survey, line, survey.premiums)
    if line.name and not (given or beside or others):
        others = [each for sheet in survey.sheets for each in line_columns(sheet, line.name)]
    fitting: dict[bytes, FigureLine] = {}
    faults = []
    for column in [FigureLine("", given)] if given else beside or others:
        try:
            fitting.setdefault(figures_of(column.cells, line, triangle).tobytes(), column)
        except ReservarError as error:
            if given:
                raise
            faults.append(f"The premiums at {column} are not used. {error}")
    found = list(fitting.values())
    found = [each for each in found if says(each.heading, "earned")] or found
    if len(found) == 1:
        line.columns["premium"] = found[0].cells
    elif not found and faults:
        line.premium_warnings.extend(faults[:2])
    elif unclear := found or [each for each in survey.premiums if not _is_beside_one(survey, each)]:
        line.premium_warnings.append(
            "No premiums are used, as it is not clear that one of these goes with the claims: "
            f"{listing(unclear, 4)}. Point at them if one does."
        )
    line.warnings.extend(line.premium_warnings)
    for table in line.tables.values():
        table.premium = given or table.found.premium or line.columns.get("premium")


def _is_beside_one(survey: Survey, column: FigureLine) -> bool:
    beside = (each.found.premium for each in survey.candidates)
    return any(cells and cells.meets(column.cells) for cells in beside)


def take_to_date(survey: Survey, line: Line, incurred: Triangle) -> None:
    """For a line with only an incurred triangle: its paid amounts, or else its case reserves."""
    if given := survey.request.pointed.get("paid"):
        line.columns["paid"] = given
        return
    for kind in () if "paid" in survey.request.declined else ("paid", "case"):
        columns = [
            e for sheet in survey.sheets for e in to_date_columns(sheet, kind, survey.tables)
        ]
        fitting: dict[bytes, FigureLine] = {}
        for column in _own(survey, line, columns):
            try:
                figures = figures_of(column.cells, line, incurred)
            except ReservarError as error:
                line.warnings.append(f"The figures at {column} are not used. {error}")
                continue
            if _is_paid(figures if kind == "paid" else incurred.latest - figures, incurred):
                fitting.setdefault(figures.tobytes(), column)
            else:
                line.warnings.append(
                    f"The figures at {column} ({column.heading}) are not used, as they do not "
                    "suit the incurred claims. Check that both have the same business and units."
                )
        found = list(fitting.values())
        if len(found) > 1 and kind == "paid":
            raise Question(
                f"Which figures are the claims paid to date: {listing(found, 3)}? Point at them.",
                found[0].cells.cell(),
                [
                    Answer(f"{each} ({each.heading})", {"range": str(each), "kind": "paid"})
                    for each in found[:3]
                ],
            )
        if len(found) == 1:
            line.columns[kind] = found[0].cells
            return


def _is_paid(figures: Floats, incurred: Triangle) -> bool:
    """Paid claims lie below the incurred, and have nearly met them in the oldest origins."""
    latest, oldest = np.abs(incurred.latest), slice(max(len(figures) // 4, 1))
    paid = figures * np.sign(incurred.latest.sum())
    return bool(
        paid.sum() <= 1.02 * latest.sum() and paid[oldest].sum() > 0.2 * latest[oldest].sum()
    )


def _own(survey: Survey, line: Line, columns: Sequence[FigureLine]) -> list[FigureLine]:
    """Where there are other lines, only the figures that are named for this one, or near it."""
    if not columns:
        return []
    ours = line.anchor.name
    sheets = {table.found.region.sheet for table in line.tables.values()}
    rivals = [
        each
        for each in survey.candidates
        if each.source is None and each.kind == line.anchor.kind and each is not line.anchor
    ]
    sheets -= {each.found.region.sheet for each in rivals if not each.found.is_listing}
    has_rivals = any(each.name.own != ours.own and not each.found.is_listing for each in rivals)
    names = [Name.in_words([column.heading], column.cells.sheet) for column in columns]
    possible = [(c, n) for c, n in zip(columns, names, strict=True) if not ours.rules_out(n)]
    title = set(plain(line.name).split())
    named = [
        column
        for column, name in possible
        if name.line & ours.line or name.basis & ours.basis or (title and title <= {*name.own})
    ]
    near = [c for c, _ in possible if c.cells.sheet in sheets]
    if not (has_rivals or line.anchor.found.options.get("segment")):
        return [column for column, _ in possible]
    return [each for each in named if each in near] or near or named
