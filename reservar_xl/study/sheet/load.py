"""From a workbook's study sheet to a checked Study. Every fault is tied to its cell."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from reservar_xl.core.arrays import Label, per_origin
from reservar_xl.core.cell import Cell
from reservar_xl.core.errors import InputError, located, suggestion
from reservar_xl.core.options import (
    Option,
    checked_options,
    option_name,
    options_of,
    split_options,
)
from reservar_xl.core.streams import check_sims
from reservar_xl.core.triangle import KINDS
from reservar_xl.estimation.development.tail_curves import CURVES
from reservar_xl.models.registry import MODELS, find_model, model_key
from reservar_xl.reading.book import Book
from reservar_xl.reading.figures import origins_of
from reservar_xl.reading.files import open_book
from reservar_xl.reading.inputs import option_value
from reservar_xl.reading.region import Region
from reservar_xl.study.definition import DataEntry, ModelEntry, Study
from reservar_xl.study.settings import REPLICATE, Replica, Settings
from reservar_xl.study.sheet.data_table import data_entries, data_triangles, named_rows
from reservar_xl.study.sheet.layout import (
    STUDY_SHEET,
    CaptionedTable,
    Row,
    find_portfolio,
    find_study,
    study_sheets,
    study_tables,
    supersedes,
)
from reservar_xl.study.sheet.own_weights import own_weights
from reservar_xl.study.sheet.strays import stray_entries
from reservar_xl.study.sheet.weights import grid_origins, has_figures, read_weights


def load_study(
    source: Book | str | Path,
    sheet: Region | None = None,
    overrides: Mapping[str, object] | None = None,
) -> Study:
    """The study that a workbook sets out, or that ``sheet`` does for it.

    ``overrides`` are settings to use in place of the sheet's.
    """
    book = source if isinstance(source, Book) else open_book(source)
    if sheet is None and (portfolio := find_portfolio(book)):
        raise InputError(
            "This workbook is a portfolio, and a single study is needed. Give a workbook with "
            "one segment's study.",
            portfolio.cell(),
        )
    sheet = sheet or find_study(book)
    if sheet is None:
        raise InputError(
            f"{book.title} has no sheet '{STUDY_SHEET}'. `reservar run` makes one, and so does "
            "New study on the ribbon."
        )
    tables = study_tables(sheet)
    grid = tables["Weights"].cells
    triangles = data_triangles(book, tables["Data"])
    origins = origins_of(next(iter(triangles.values()))) if triangles else grid_origins(grid)
    data = data_entries(book, tables["Data"], triangles, origins)
    models = _models(book, tables["Models"], data, origins)
    names = [entry.name for entry in models]
    settings, cells = _settings(book, tables["Settings"], overrides or {}, names, origins)
    notes: list[str] = []
    warnings = [
        f"The study on '{sheet.sheet}' was run, and not that on '{each.sheet}'."
        for each in (study_sheets(book) if supersedes(sheet.sheet) else ())
        if each.sheet != sheet.sheet
    ]
    warnings += stray_entries(tables)
    if settings.weights is None:
        weights = read_weights(grid, names, origins)
    else:
        with located(cells.get("weight_headings")):
            headings = _weight_headings(settings, names)
        with located(cells.get("weights")):
            own = book.region(settings.weights, sheet.sheet)
            weights, notes = own_weights(own, headings, origins)
        if has_figures(grid):
            warnings.append(
                f"The weights are those at {own}, so the figures in the study's Weights table "
                "are not used. Clear them."
            )
    return Study(
        source=book.title,
        settings=settings,
        cells=cells,
        origins=tuple(origins),
        data=tuple(data),
        models=tuple(models),
        weights=weights,
        notes=tuple(("Weights", note) for note in notes),
        warnings=tuple(warnings),
    )


def resolved_options(
    book: Book,
    known: Mapping[str, Option],
    written: Mapping[str, object],
    origins: Sequence[Label] | None,
    sheet: str | None = None,
    words: Iterable[str] = (),
) -> dict[str, object]:
    """Options with the cells that they point at read in. ``words`` never count as references."""
    resolved = {}
    for name, value in written.items():
        name = option_name(name, known)
        option = known[name]
        literal = {
            str(each).lower() for each in (*option.choices, *words, *CURVES, "fitted", "weighted")
        }
        if isinstance(value, str) and option.accepts != "text" and value.lower() not in literal:  # noqa: SIM102
            if book.is_reference(value):
                cells = book.region(value, sheet)
                value = option_value(cells, option, origins)
                if option.form == "value":
                    with located(cells.trimmed().cell()):
                        option.read(name, value)
        resolved[name] = value
    return resolved


def pick_name(name: str, known: Iterable[str], what: str) -> str:
    """A name as its own table spells it."""
    names = {each.lower(): each for each in known}
    if name.lower() not in names:
        raise InputError(f"There is no {what} '{name}'. {suggestion(name, names.values())}")
    return names[name.lower()]


def _models(
    book: Book, table: CaptionedTable, data: Sequence[DataEntry], origins: Sequence[Label]
) -> list[ModelEntry]:
    if not table.rows:
        raise InputError("The Models table is empty. Add a model.", table.cells.cell(1))
    entries: list[ModelEntry] = []
    for name, row in named_rows(table.rows, "models").items():
        with located(row.cell("Model")):
            model = pick_name(model_key(row.needed("Model")), (*MODELS, REPLICATE), "model")
        with located(row.cell("Data")):
            used = _model_data(row, model, data)
        known = options_of(Replica) if model == REPLICATE else find_model(model).options
        earlier = [entry.name for entry in entries]
        with located(row.cell("Options")):
            written = split_options(row.text("Options"))
            given = resolved_options(book, known, written, origins, row.cells.sheet, earlier)
            options = checked_options(known, given)
            for key in ("source", "around") if model == REPLICATE else ():
                if isinstance(options[key], str):
                    options[key] = pick_name(options[key], earlier, "earlier model")
        cell = row.cell("Options" if written else "Model")
        entries.append(ModelEntry(name, model, used, row.text("Options"), options, cell))
    return entries


def _model_data(row: Row, model: str, data: Sequence[DataEntry]) -> DataEntry | None:
    triangles = {entry.name: entry for entry in data if entry.kind in KINDS}
    if not row.text("Data"):
        if model != REPLICATE and find_model(model).needs("triangle"):
            raise InputError(f"Name the triangle to project. {suggestion('', triangles)}")
        return None
    return triangles[pick_name(row.text("Data"), triangles, "triangle")]


def written_settings(
    table: CaptionedTable, known: Mapping[str, Option], overrides: Mapping[str, object]
) -> tuple[dict[str, object], dict[str, Cell]]:
    """A Settings table's entries under any ``overrides``, and the cells of those that stand."""
    written, cells = dict[str, object](), dict[str, Cell]()
    for row in table.rows:
        with located(row.cell("Setting")):
            name = option_name(row.needed("Setting"), known)
            if name in written:
                raise InputError(f"'{name}' is set twice. Keep one row.")
        written[name] = row.value("Value")
        if name not in overrides:
            cells[name] = row.cell("Value")
    return {**written, **overrides}, cells


def _settings(
    book: Book,
    table: CaptionedTable,
    overrides: Mapping[str, object],
    models: Sequence[str],
    origins: Sequence[Label],
) -> tuple[Settings, dict[str, Cell]]:
    known = options_of(Settings)
    written, cells = written_settings(table, known, overrides)
    # A sheet from before the setting 'order' keeps its draws.
    settings = Settings() if "order" in written else Settings(order="listed")
    for name, entry in written.items():
        with located(cells.get(name)):
            given = resolved_options(book, known, {name: entry}, origins, table.cells.sheet)
            value = known[name].read(name, given[name])
            if name in ("rank_by", "scale_from") and value is not None:
                value = pick_name(value, models, "model")
            elif name == "sims":
                check_sims(value, len(origins))
            elif name in ("selected", "selected_ultimates") and isinstance(value, np.ndarray):
                value = per_origin(value, origins, f"'{name}'", blanks=True)
        settings = replace(settings, **{name: value})
    if settings.selected is not None and settings.selected_ultimates is not None:
        raise InputError(
            "Both 'selected' and 'selected_ultimates' are given. Keep one.",
            cells.get("selected_ultimates"),
        )
    return settings, cells


def _weight_headings(settings: Settings, models: Sequence[str]) -> dict[str, str]:
    """The heading of each model's own weights, which is its name unless the setting says."""
    given = split_options(settings.weight_headings or "")
    return {name: name for name in models} | {
        pick_name(name, models, "model"): heading for name, heading in given.items()
    }
