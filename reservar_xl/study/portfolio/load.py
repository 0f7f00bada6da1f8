"""From the sheet RV Portfolio and its segments' study sheets to a checked Portfolio."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from reservar_xl.blending.aggregation.aggregate import BY_MATRIX
from reservar_xl.blending.aggregation.correlation import correlation_matrix
from reservar_xl.core.arrays import TOTAL, Floats
from reservar_xl.core.cell import Cell
from reservar_xl.core.errors import InputError, located
from reservar_xl.core.options import option_name, options_of, shown
from reservar_xl.core.progress.stages import stage
from reservar_xl.reading.book import Book
from reservar_xl.reading.inputs import checked_value, number_grid
from reservar_xl.reading.region import Region, Value
from reservar_xl.study.portfolio.definition import (
    SHARED,
    TABLE,
    CompanySettings,
    Portfolio,
    Segment,
    check_count,
    portfolio_options,
    segment_seed,
)
from reservar_xl.study.portfolio.synchronous import synchronised
from reservar_xl.study.settings import Settings
from reservar_xl.study.sheet.data_table import named_rows
from reservar_xl.study.sheet.layout import (
    PORTFOLIO_HEADINGS,
    CaptionedTable,
    Row,
    is_comment,
    study_sheets,
    study_tables,
)
from reservar_xl.study.sheet.load import (
    load_study,
    pick_name,
    resolved_options,
    written_settings,
)


def load_portfolio(
    book: Book, sheet: Region, overrides: Mapping[str, object] | None = None
) -> Portfolio:
    """The portfolio on ``sheet``. ``overrides`` are its settings, or those of every segment."""
    tables, known = study_tables(sheet, PORTFOLIO_HEADINGS), portfolio_options()
    every = known | options_of(Settings)
    overrides = {option_name(name, every): each for name, each in (overrides or {}).items()}
    written, cells = written_settings(tables["Settings"], known, overrides)
    values = {}
    for name, entry in written.items():
        with located(cells.get(name)):
            if name in known:
                given = resolved_options(book, known, {name: entry}, None, sheet.sheet)
                values[name] = known[name].read(name, given[name])
    shared = {name: each for name in SHARED if (each := values.pop(name, None)) is not None}
    settings = CompanySettings(**values)
    passed = {name: each for name, each in overrides.items() if name not in known} | shared
    segments: list[Segment] = []
    listed: set[str] = set()
    rows = named_rows(tables["Segments"].rows, "segments")
    with located(tables["Segments"].cells.cell()):
        check_count(len(rows))
    with stage(total=len(rows), things="study sheets") as reading:
        for name, row in rows.items():
            own = {"sims": settings.sims, "seed": segment_seed(settings.seed, name)}
            with located(row.cell("Sheet"), f"Segment '{name}'"):
                segment = _segment(book, name, row, passed | own)
                if segment.sheet in listed:
                    raise InputError("Its sheet is listed twice, and would count twice. Keep one.")
            listed.add(segment.sheet)
            places = {**segment.study.cells, **{key: cells[key] for key in shared if key in cells}}
            segments.append(replace(segment, study=replace(segment.study, cells=places)))
            reading.advance()
    if not segments:
        raise InputError("The Segments table is empty. Add one.", tables["Segments"].cells.cell(1))
    if settings.method == "synchronous":
        segments = synchronised(segments, settings.seed)
    names, matrix = [each.name for each in segments], None
    if settings.method in BY_MATRIX and settings.correlation == TABLE:
        matrix = _matrix(tables["Correlations"], names)
    elif settings.method in BY_MATRIX and isinstance(settings.correlation, float):
        with located(cells.get("correlation")):
            matrix = correlation_matrix(settings.correlation, names)
    warnings = tuple(
        f"The study on '{each.sheet}' is not in the Segments table, so the total leaves it out."
        for each in study_sheets(book)
        if each.sheet not in listed
    )
    return Portfolio(book.title, settings, shared, cells, tuple(segments), matrix, warnings)


def _segment(book: Book, name: str, row: Row, overrides: Mapping[str, Any]) -> Segment:
    if name.lower() == TOTAL.lower():
        raise InputError("That name is kept for the company. Choose another.", row.cell("Name"))
    sheet = book.sheet(row.needed("Sheet"))
    study = load_study(book, sheet, overrides)
    study = replace(study, settings=replace(study.settings, title=study.settings.title or name))
    model = row.text("Residuals from")
    with located(row.cell("Residuals from")):
        chosen = pick_name(model, [each.name for each in study.models], "model") if model else None
    return Segment(name, sheet.sheet, study, chosen, row.cell("Name"))


def _matrix(table: CaptionedTable, names: Sequence[str]) -> Floats:
    """Rows and columns are found by name, so their order is free and spare ones are ignored."""
    grid = table.cells
    if len(names) == 1:
        return np.ones((1, 1))
    down = _places(checked_value(grid, row, 0) for row in range(1, grid.height))
    across = _places(checked_value(grid, 0, column) for column in range(1, grid.width))

    def place(name: str, places: Mapping[str, list[int]], line: str) -> int:
        found = places.get(name.lower(), [])
        if len(found) != 1:
            raise InputError(
                f"The Correlations table needs one {line} headed '{name}', and has {len(found)}.",
                grid.cell(),
            )
        return found[0]

    rows = [place(name, down, "row") for name in names]
    columns = [place(name, across, "column") for name in names]
    values = np.array([[_figure(grid, row, column) for column in columns] for row in rows])

    def cell(row: int, column: int) -> Cell:
        return grid.cell(rows[row], columns[column])

    return correlation_matrix(values, names, cell)


def _places(labels: Iterable[Value]) -> dict[str, list[int]]:
    places: dict[str, list[int]] = {}
    for at, label in enumerate(labels, 1):
        if not is_comment(label):
            places.setdefault(shown(label).lower(), []).append(at)
    return places


def _figure(grid: Region, row: int, column: int) -> float:
    value = grid[row, column]
    if value is None:
        return np.nan
    return value if type(value) is float else number_grid(grid.part(row, column, 1, 1)).item()
