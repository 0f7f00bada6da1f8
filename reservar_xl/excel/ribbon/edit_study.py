"""Changes to a study sheet that the user may have rearranged: a new model, or one setting."""

from collections.abc import Callable, Mapping
from contextlib import ExitStack
from itertools import count

from reservar_xl.core.cell import Cell
from reservar_xl.core.errors import InputError
from reservar_xl.core.triangle import KINDS
from reservar_xl.excel.bridge import xw
from reservar_xl.excel.live.book import LiveBook, bring_up_to_date
from reservar_xl.excel.live.cells import (
    write_block,
    write_colourings,
    write_drop_down,
    write_styles,
)
from reservar_xl.excel.live.dialect import Dialect
from reservar_xl.excel.live.ownership import check_unprotected
from reservar_xl.excel.live.system import cells_at
from reservar_xl.excel.live.writer import quietly, show
from reservar_xl.excel.ribbon.click import Click, study_cells
from reservar_xl.reading.region import Region
from reservar_xl.report.document import styles
from reservar_xl.report.document.sheets import Area, Block, DropDown, Formula, Reference
from reservar_xl.report.document.styles import Style
from reservar_xl.report.input_sheets.study import model_options
from reservar_xl.report.input_sheets.weights import WEIGHT, sum_column, wrong_sums
from reservar_xl.study.definition import Study
from reservar_xl.study.portfolio.definition import Portfolio
from reservar_xl.study.sheet.layout import (
    HEADINGS,
    PORTFOLIO_HEADINGS,
    SUM_HEADING,
    CaptionedTable,
    find_portfolio,
    study_tables,
)
from reservar_xl.study.sheet.own_weights import NO_WEIGHT

NARROWEST_WEIGHTS = 14


def add_model(click: Click) -> None:
    """Add a model with no weight, so that the study still runs and gives the same blend."""
    sheet, cells, tables = _study(click.book, click.cells)
    taken = {row.text("Name").lower() for row in tables["Models"].rows}
    name = next(f"Model {n}" for n in count(len(taken) + 1) if f"model {n}" not in taken)
    triangles = [
        row.text("Name") for row in tables["Data"].rows if row.text("Kind").lower() in KINDS
    ]
    start = ["mack", triangles[0]] if triangles else ["pasted", None]
    dialect, settings = Dialect.of(sheet), tables["Settings"].rows
    has_own = any(r.text("Setting").lower() == "weights" and r.text("Value") for r in settings)
    with quietly(click.app), ExitStack() as undo:
        cell = _free_row(sheet, tables, "Models")
        row = Block(
            cell.row, cell.column, [[name, *start, None]], styles.INPUT | Style(align="left")
        )
        _fill_blank(sheet, row, dialect, undo)
        if has_own:
            click.messages.append(
                f"The study uses your own weights. Head a column there with the name of '{name}', "
                f"or add {name}={NO_WEIGHT} to the setting 'weight_headings'."
            )
        else:
            # An inserted row may have moved the weights.
            _, cells, tables = _study(click.book, LiveBook(click.book))
            _add_weights(sheet, tables["Weights"], cell, dialect, undo)
        if choices := _listed_models(cells):
            write_drop_down(sheet, DropDown(row.area.column_at(1), choices), dialect)
        undo.pop_all()
    bring_up_to_date(click.book)
    show(sheet, row.area)


def _listed_models(cells: Region) -> Reference | None:
    """The models' names beside a study's banner. They are too many for a typed list."""
    top, known = cells.filled_rows()[0], model_options()
    columns = [column for column, value in enumerate(cells.row(top)) if value in known]
    if not columns:
        return None
    return Reference(cells.sheet, Area(top, columns[0], 1, columns[-1] - columns[0] + 1))


def _fill_blank(sheet: xw.Sheet, block: Block, dialect: Dialect, undo: ExitStack) -> None:
    """Write into blank cells, which are made blank again if a later step fails."""
    cells = _unmerged(sheet, block.area)
    cells.clear_formats()  # in a cell formatted as text, a formula would stay text
    undo.callback(cells.clear)
    write_block(sheet, block)
    write_styles(sheet, block.styled_areas(), dialect)


def _unmerged(sheet: xw.Sheet, area: Area) -> xw.Range:
    cells = cells_at(sheet, area)
    if cells.merge_cells is not False:
        raise InputError(
            "The button needs these cells, and some are merged. Unmerge them, and try again.",
            Cell(sheet.name, area.row, area.column),
        )
    return cells


def setting_writer(
    click: Click, job: Study | Portfolio, setting: str, value: str
) -> Callable[[], None]:
    """Check now that a setting can be written, and give the function that writes it."""
    sheet, _, tables = _study(click.book, click.cells, of_portfolio=isinstance(job, Portfolio))
    cell = job.cells.get(setting)
    if cell and _has_formula(sheet, cell):
        raise InputError(
            f"'{setting}' is set by a formula, which this button would overwrite. Make the "
            f"formula give '{value}', and choose Run.",
            cell,
        )
    if cell is None and not _is_crowded(tables, "Settings"):
        free = _free_row(sheet, tables, "Settings")
        _unmerged(sheet, Area(free.row, free.column, 1, 2))

    def write() -> None:
        if cell:
            write_block(sheet, Block(cell.row, cell.column, [[value]]))
        else:
            free = _free_row(sheet, tables, "Settings")
            write_block(sheet, Block(free.row, free.column, [[setting, value]]))

    return write


def _study(
    book: xw.Book, live: LiveBook, of_portfolio: bool = False
) -> tuple[xw.Sheet, Region, dict[str, CaptionedTable]]:
    portfolio = find_portfolio(live) if of_portfolio else None
    cells = portfolio or study_cells(live, book)
    sheet = book.sheets[cells.sheet]
    check_unprotected(sheet)
    return sheet, cells, study_tables(cells, PORTFOLIO_HEADINGS if portfolio else HEADINGS)


def _is_crowded(tables: Mapping[str, CaptionedTable], caption: str) -> bool:
    """Whether another row would leave no blank one before the next table."""
    cells = tables[caption].cells
    is_last = cells.top == max(table.cells.top for table in tables.values())
    return not is_last and cells.filled_rows()[-1] + 2 >= cells.height


def _free_row(sheet: xw.Sheet, tables: Mapping[str, CaptionedTable], caption: str) -> Cell:
    """The first cell under a table's last row. A row is inserted if the next table is close."""
    cells = tables[caption].cells
    row = cells.filled_rows()[-1] + 1
    if _is_crowded(tables, caption):
        sheet.book.app.cut_copy_mode = False  # or Excel would insert the copied cells
        number = cells.top + row + 1
        sheet.range(f"{number}:{number}").insert("down")
    return cells.cell(row)


def _add_weights(
    sheet: xw.Sheet, table: CaptionedTable, name: Cell, dialect: Dialect, undo: ExitStack
) -> None:
    """A new column of weights, whose heading follows the model's name. The sums stay last."""
    grid = table.cells
    last, rows = max(column for _, column, _ in grid.filled()), max(1, grid.filled_rows()[-1])
    cell = grid.cell(0, last + 1)
    widened = cells_at(sheet, Area(cell.row, cell.column))
    if grid[0, last] == SUM_HEADING:
        cell = grid.cell(0, last)
        while rows + 1 < grid.height and _has_formula(sheet, grid.cell(rows + 1, last)):
            rows += 1  # a spare row, whose sum shows nothing
        _move_sums(sheet, grid, last, rows, dialect, undo)
    heading = Block(cell.row, cell.column, [[Formula(f"={name.address}")]], styles.HEADING)
    _fill_blank(sheet, heading, dialect, undo)
    write_styles(sheet, [(Area(cell.row + 1, cell.column, rows), WEIGHT)], dialect)
    for column in (cells_at(sheet, heading.area), widened):
        if (column.column_width or 0) < NARROWEST_WEIGHTS:
            column.column_width = NARROWEST_WEIGHTS


def _has_formula(sheet: xw.Sheet, cell: Cell) -> bool:
    return str(cells_at(sheet, Area(cell.row, cell.column)).formula).startswith("=")


def _move_sums(
    sheet: xw.Sheet, grid: Region, column: int, rows: int, dialect: Dialect, undo: ExitStack
) -> None:
    """Write the sums one column to the right. A row that was inserted by hand gains its own."""

    def write(at: int, undoing: ExitStack) -> None:
        heading, sums = sum_column(grid.top, grid.left, grid.left + at, [""] * rows)
        for block in (heading, sums):
            _fill_blank(sheet, block, dialect, undoing)
        write_colourings(sheet, wrong_sums(sums.area), dialect)

    old = _unmerged(sheet, Area(grid.top, grid.left + column, rows + 1))
    write(column + 1, undo)
    undo.callback(write, column, ExitStack())
    old.clear()
