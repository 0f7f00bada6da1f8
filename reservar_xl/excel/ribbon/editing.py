"""Changes to a study sheet that the user may have rearranged: a new model, or one setting."""

from collections.abc import Callable, Mapping
from itertools import count

import xlwings as xw

from reservar_xl.core.cell import Cell
from reservar_xl.core.errors import InputError
from reservar_xl.core.triangle import KINDS
from reservar_xl.excel.live.book import LiveBook, bring_up_to_date
from reservar_xl.excel.live.cells import write_block, write_drop_down, write_styles
from reservar_xl.excel.live.ownership import check_unprotected
from reservar_xl.excel.live.system import Separators, cells_at
from reservar_xl.excel.live.writer import quietly, show
from reservar_xl.excel.ribbon.click import Click, study_cells
from reservar_xl.report import styles
from reservar_xl.report.sheets import Area, Block, DropDown, Formula
from reservar_xl.report.study_sheet import WEIGHT, model_options
from reservar_xl.report.styles import Style
from reservar_xl.study.definition import Study
from reservar_xl.study.layout import (
    HEADINGS,
    PORTFOLIO_HEADINGS,
    Table,
    find_portfolio,
    study_tables,
)
from reservar_xl.study.own_weights import NO_WEIGHT
from reservar_xl.study.portfolio import Portfolio

NARROWEST_WEIGHTS = 14


def add_model(click: Click) -> None:
    """Add a model with no weight, so that the study still runs and gives the same blend."""
    sheet, tables = _study(click.book)
    taken = {row.text("Name").lower() for row in tables["Models"].rows}
    name = next(f"Model {n}" for n in count(len(taken) + 1) if f"model {n}" not in taken)
    triangles = [
        row.text("Name") for row in tables["Data"].rows if row.text("Kind").lower() in KINDS
    ]
    start = ["mack", triangles[0]] if triangles else ["pasted", None]
    marks, settings = Separators.of(sheet), tables["Settings"].rows
    with quietly(click.app):
        cell = _free_row(sheet, tables, "Models")
        row = Block(
            cell.row, cell.column, [[name, *start, None]], styles.INPUT | Style(align="left")
        )
        write_block(sheet, row)
        write_styles(sheet, row.styled_areas(), marks)
        write_drop_down(sheet, DropDown(row.area.column_at(1), tuple(model_options())), marks)
        if any(r.text("Setting").lower() == "weights" and r.text("Value") for r in settings):
            click.messages.append(
                f"The study uses your own weights. Head a column there with the name of '{name}', "
                f"or add {name}={NO_WEIGHT} to the setting 'weight_headings'."
            )
        else:
            # An inserted row may have moved the weights.
            _add_weights(sheet, _study(click.book)[1]["Weights"], cell, marks)
    bring_up_to_date(click.book)
    show(sheet, row.area)


def setting_writer(
    book: xw.Book, job: Study | Portfolio, setting: str, value: str
) -> Callable[[], None]:
    """Check now that a setting can be written, and give the function that writes it."""
    sheet, tables = _study(book, of_portfolio=isinstance(job, Portfolio))
    cell = job.cells.get(setting)
    if cell and str(cells_at(sheet, Area(cell.row, cell.column)).formula).startswith("="):
        raise InputError(
            f"'{setting}' is set by a formula, which this button would overwrite. Make the "
            f"formula give '{value}', and choose Run.",
            cell,
        )

    def write() -> None:
        if cell:
            write_block(sheet, Block(cell.row, cell.column, [[value]]))
        else:
            free = _free_row(sheet, tables, "Settings")
            write_block(sheet, Block(free.row, free.column, [[setting, value]]))

    return write


def _study(book: xw.Book, of_portfolio: bool = False) -> tuple[xw.Sheet, dict[str, Table]]:
    live = LiveBook(book)
    portfolio = find_portfolio(live) if of_portfolio else None
    cells = portfolio or study_cells(live, book)
    sheet = book.sheets[cells.sheet]
    check_unprotected(sheet)
    return sheet, study_tables(cells, PORTFOLIO_HEADINGS if portfolio else HEADINGS)


def _free_row(sheet: xw.Sheet, tables: Mapping[str, Table], caption: str) -> Cell:
    """The first cell under a table's last row. A row is inserted if the next table is close."""
    cells = tables[caption].cells
    row = cells.filled_rows()[-1] + 1
    is_last = cells.top == max(table.cells.top for table in tables.values())
    if not is_last and row >= cells.height - 1:
        sheet.book.app.cut_copy_mode = False  # or Excel would insert the copied cells
        number = cells.top + row + 1
        sheet.range(f"{number}:{number}").insert("down")
    return cells.cell(row)


def _add_weights(sheet: xw.Sheet, table: Table, name: Cell, marks: Separators) -> None:
    """A new column of weights, whose heading follows the model's name."""
    grid = table.cells
    cell = grid.cell(0, 1 + max(column for _, column, _ in grid.filled()))
    heading = Block(cell.row, cell.column, [[Formula(f"={name.address}")]], styles.HEADING)
    weights = Area(cell.row + 1, cell.column, max(1, grid.filled_rows()[-1]))
    write_block(sheet, heading)
    write_styles(sheet, [*heading.styled_areas(), (weights, WEIGHT)], marks)
    column = cells_at(sheet, heading.area)
    if (column.column_width or 0) < NARROWEST_WEIGHTS:
        column.column_width = NARROWEST_WEIGHTS
