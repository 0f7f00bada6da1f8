"""Paint a report into an open workbook: the same cells that ``report.xlsx`` writes to a file."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial

import xlwings as xw

from reservar_xl.core.errors import FileError
from reservar_xl.excel.live import cells
from reservar_xl.excel.live.book import bring_up_to_date, filled_areas
from reservar_xl.excel.live.charts import Place, draw_chart, remove_charts
from reservar_xl.excel.live.ownership import NO_FIGURE, Ownership
from reservar_xl.excel.live.system import Separators, cells_at, system_of
from reservar_xl.report import styles
from reservar_xl.report.sheets import Area, Block, Reference, Report, Sheet
from reservar_xl.study.running import Progress

UNFINISHED = "The last run did not finish, so its figures were withdrawn. Run again."
LEFT_OUT = "The last run did not produce this sheet, so its figures were withdrawn."


@dataclass(frozen=True)
class Painted:
    """The present title of each of a report's sheets, and what Excel could not draw."""

    titles: Mapping[str, str]
    lacking: Sequence[str]


def paint(
    book: xw.Book, report: Report, family: str, progress: Progress = lambda step, share: None
) -> Painted:
    """Paint ``report`` over the last one of its ``family``.

    Sheets and names are updated in place, and those that the report no longer has show #N/A.
    All the old figures go before any new one comes, so no failure can leave the two mixed.
    """
    owned = Ownership(book, family)
    owned.check(report)

    def place(reference: Reference) -> Reference:
        return replace(reference, sheet=owned.sheet(reference.sheet) or reference.sheet)

    with quietly(book.app):
        try:
            for plan in report.sheets:
                if owned.sheet(plan.name) is None:
                    owned.claim_sheet(_add_sheet(book, plan.name))
            kept = {owned.sheet(plan.name) for plan in report.sheets}
            for title in owned.sheets_in_play(report):
                _withdraw(book.sheets[title], UNFINISHED if title in kept else LEFT_OUT)
            for name in set(owned.names_in_play(report)) - set(map(str.lower, report.names)):
                owned.define(name, NO_FIGURE)
            for name, reference in report.names.items():
                owned.define(name, f"={place(reference)}")
            lacking = _fill(book, report, place, progress)
        except Exception as error:
            raise FileError(
                f"Excel stopped while the results were being written ({error}). "
                + _give_up(book, owned, report)
            ) from error
    bring_up_to_date(book)
    return Painted({plan.name: str(owned.sheet(plan.name)) for plan in report.sheets}, lacking)


def hand_over(book: xw.Book, report: Report) -> list[str]:
    """Add sheets and names that become the user's own. After a failure none of them is left."""
    Ownership(book, "none").check(report)
    with quietly(book.app), ExitStack() as undo:
        for plan in report.sheets:
            undo.callback(_add_sheet(book, plan.name).delete)
        for name, reference in report.names.items():
            undo.callback(book.names.add(name, f"={reference}").delete)
        lacking = _fill(book, report, lambda reference: reference, lambda step, share: None)
        undo.pop_all()
    return lacking


@contextmanager
def quietly(app: xw.App) -> Iterator[None]:
    """No redrawing, recalculation or event macros inside the block. Each is put back after it."""
    settings = {"screen_updating": False, "enable_events": False, "calculation": "manual"}
    with ExitStack() as restore:
        for key, value in settings.items():
            restore.enter_context(app.properties(**{key: value}))
        yield


def _add_sheet(book: xw.Book, title: str) -> xw.Sheet:
    # With several sheets selected, Excel would add as many.
    system_of(book).show(next(sheet for sheet in book.sheets if _is_visible(sheet)))
    return book.sheets.add(title, after=book.sheets[-1])


def _is_visible(sheet: xw.Sheet) -> bool:
    """Windows gives -1 for a visible sheet and 2 for a very hidden one."""
    return int(sheet.visible) in (-1, 1)


def show(sheet: xw.Sheet, area: Area | None = None) -> None:
    """Bring a sheet to the front, unless the user has hidden it, and select an area."""
    if _is_visible(sheet):
        system_of(sheet).show(sheet)
        if area:
            cells_at(sheet, area).select()


def _withdraw(sheet: xw.Sheet, reason: str, unwritten: Sequence[Area] = ()) -> None:
    """Put #N/A in place of a sheet's figures: a link to a blank would show a plausible zero."""
    system_of(sheet).unfilter(sheet)
    for area in (*filled_areas(sheet), *unwritten):
        cells_at(sheet, area).raw_value = "#N/A"
    cells.write_block(sheet, Block(0, 0, [[reason]]))
    # The notice can run on across the sheet only over blanks.
    cells_at(sheet, Area(0, 1, 1, 30)).clear_contents()
    cells_at(sheet, Area(0, 0)).font.color = styles.RED
    remove_charts(sheet)


def _give_up(book: xw.Book, owned: Ownership, report: Report) -> str:
    """Withdraw all that can be withdrawn, and say how that went."""
    titles, done = owned.sheets_in_play(report), []
    planned = {owned.sheet(plan.name): plan.blocks for plan in report.sheets}
    for title in titles:
        areas = [block.area for block in planned.get(title, ()) if block.area.columns]
        with suppress(Exception):
            _withdraw(book.sheets[title], UNFINISHED, areas)
            done.append(title)
    for name in report.names:
        with suppress(Exception):
            owned.define(name, NO_FIGURE)
    with suppress(Exception):
        book.app.calculate()
    if done == titles:
        return "The result sheets show #N/A until a run succeeds."
    return "The result sheets could not all be cleared. Do not use them until a run succeeds."


def _fill(book: xw.Book, report: Report, place: Place, progress: Progress) -> list[str]:
    """Every sheet's cells, then the finishing touches, whose failure spoils no figure."""
    sheets = [book.sheets[place(Reference(plan.name, Area(0, 0))).sheet] for plan in report.sheets]
    pairs, marks = list(zip(sheets, report.sheets, strict=True)), Separators.of(sheets[0])
    for done, (sheet, plan) in enumerate(pairs):
        progress(f"Writing {plan.name}", done / len(pairs) / 2)
        _write_cells(sheet, plan, marks)
    lacking: dict[str, str] = {}
    for done, (sheet, plan) in enumerate(pairs, len(pairs)):
        progress(f"Finishing {plan.name}", done / len(pairs) / 2)
        for what, touch in _touches(sheet, plan, place, marks):
            try:
                touch()
            except Exception as error:  # with no printer, for one, Excel has no print set-up
                lacking.setdefault(what, f"Excel could not finish {what} ({error}).")
    return list(lacking.values())


def _write_cells(sheet: xw.Sheet, plan: Sheet, marks: Separators) -> None:
    used = sheet.used_range
    sheet.clear()
    used.rows.autofit()
    cells.write_widths(sheet, plan.widths)
    for block in plan.blocks:
        cells.write_block(sheet, block)
    cells.write_styles(sheet, plan.styled_areas(), marks)
    for row, height in plan.heights.items():
        cells_at(sheet, Area(row, 0)).row_height = height


def _touches(
    sheet: xw.Sheet, plan: Sheet, place: Place, marks: Separators
) -> Iterator[tuple[str, Callable[[], None]]]:
    def view() -> None:
        if _is_visible(sheet):
            show(sheet, Area(0, 0))
            system_of(sheet).set_view(sheet, plan)

    def page() -> None:
        area = plan.page.area
        sheet.page_setup.print_area = str(Reference("", area)) if area else ""
        system_of(sheet).set_page(sheet, plan.page)

    yield "the frozen panes", view
    for number, chart in enumerate(plan.charts, 1):
        yield "the charts", partial(draw_chart, sheet, chart, number, place, marks)
    for colouring in plan.colourings:
        yield "the colouring", partial(cells.write_colouring, sheet, colouring, marks)
    for drop_down in plan.drop_downs:
        if isinstance(drop_down.choices, Reference):
            drop_down = replace(drop_down, choices=place(drop_down.choices))
        yield "the drop-down lists", partial(cells.write_drop_down, sheet, drop_down, marks)
    yield "the print set-up", page
