"""Paint a report into an open workbook: the same cells that ``report.xlsx`` writes to a file."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass

from reservar_xl.core.errors import FileError
from reservar_xl.core.progress.stages import pulse, stage
from reservar_xl.core.version import __version__
from reservar_xl.excel.bridge import xw
from reservar_xl.excel.live import escape
from reservar_xl.excel.live.canvas import Canvas
from reservar_xl.excel.live.charts import Painting, remove_charts
from reservar_xl.excel.live.dialect import Dialect
from reservar_xl.excel.live.memo import Memo
from reservar_xl.excel.live.ownership import NO_FIGURE, Ownership
from reservar_xl.excel.live.system import cells_at, is_visible, system_of
from reservar_xl.excel.live.withdrawing import LEFT_OUT, UNFINISHED, Eraser
from reservar_xl.report.document.sheets import Area, Report
from reservar_xl.report.writers.xlsx_rows import cell_count

# For the progress: so many values are taken to cost as much as a sheet's formats, or a chart.
_CELLS_LIKE_A_SHEET = 20_000


@dataclass(frozen=True)
class Painted:
    """The present title of each of a report's sheets, and what Excel could not draw."""

    titles: Mapping[str, str]
    lacking: Sequence[str]


def paint(
    book: xw.Book,
    report: Report,
    family: str,
    defined: Mapping[str, xw.Name] | None = None,
) -> Painted:
    """Paint ``report`` over the last one of its ``family``.

    Sheets and names are updated in place, and those that the report no longer has show #N/A.
    All the old figures go before any new one comes, so no failure can leave the two mixed.
    ``defined`` are the workbook's names, if they have just been listed.
    """
    owned, app = Ownership(book, family, defined), book.app
    owned.check(report)
    with quietly(app):
        try:
            lacking = _repaint(book, report, family, owned)
        except Exception as error:
            raise FileError(
                f"Excel stopped while the results were being written ({error}). "
                + _give_up(book, owned, report)
            ) from error
        system_of(app).calculate(app)
    return Painted({plan.name: str(owned.sheet(plan.name)) for plan in report.sheets}, lacking)


def _repaint(book: xw.Book, report: Report, family: str, owned: Ownership) -> list[str]:
    remembered, eraser = owned.take_memo(), Eraser()
    for plan in report.sheets:
        if owned.sheet(plan.name) is None:
            with stage("Adding the sheets"):
                owned.claim_sheet(_add_sheet(book, plan.name), plan.name)
    plans = {str(owned.sheet(plan.name)): plan for plan in report.sheets}
    dialect = Dialect.of(owned.worksheets[next(iter(plans))])
    painting = Painting(owned.place, dialect, Memo(remembered, (__version__, family)), set())
    canvases = [Canvas(owned.worksheets[title], plan, painting) for title, plan in plans.items()]
    for canvas in canvases:
        with stage("Clearing the last results"):
            canvas.withdraw(eraser)
    for title in set(owned.sheets_in_play(report)) - plans.keys():
        eraser.withdraw(owned.worksheets[title], LEFT_OUT)
        remove_charts(owned.worksheets[title])
    for name in owned.names_left_out(report):
        owned.define(name, NO_FIGURE)
    for name, reference in report.names.items():
        with stage("Defining the names"):
            owned.define(name, f"={owned.place(reference)}")
    lacking = _fill(canvases)
    with suppress(Exception):  # without its memo, the next run only takes longer
        owned.keep_memo(str(painting.memo))
    return lacking


def hand_over(book: xw.Book, report: Report) -> list[str]:
    """Add sheets and names that become the user's own. After a failure none of them is left."""
    Ownership(book, "none").check(report)
    with quietly(book.app), ExitStack() as undo:
        sheets = []
        for plan in report.sheets:
            sheets.append(_add_sheet(book, plan.name))
            undo.callback(sheets[-1].delete)
        for name, reference in report.names.items():
            undo.callback(book.names.add(name, f"={reference}").delete)
        painting = Painting(lambda to: to, Dialect.of(book.sheets[0]), Memo("", None), set())
        pairs = zip(sheets, report.sheets, strict=True)
        lacking = _fill([Canvas(*pair, painting) for pair in pairs])
        undo.pop_all()
    return lacking


@contextmanager
def quietly(app: xw.App) -> Iterator[None]:
    """No redrawing, recalculation or event macros inside the block. Each is put back after it.

    Every change to a workbook is made in such a block, so from here on Esc no longer cancels.
    """
    escape.commit()
    settings = {"screen_updating": False, "enable_events": False, "calculation": "manual"}
    with ExitStack() as restore:
        for key, value in settings.items():
            restore.enter_context(app.properties(**{key: value}))
        yield


def _add_sheet(book: xw.Book, title: str) -> xw.Sheet:
    system = system_of(book)
    # With several sheets selected, Excel would add as many.
    system.show(next(sheet for sheet in book.sheets if is_visible(sheet)))
    sheet = system.add_sheet(book)
    try:
        sheet.name = title
    except Exception:
        sheet.delete()
        raise
    return sheet


def show(sheet: xw.Sheet, area: Area | None = None) -> None:
    """Bring a sheet to the front, unless the user has hidden it, and select an area."""
    if is_visible(sheet):
        system_of(sheet).show(sheet)
        if area:
            cells_at(sheet, area).select()


def _give_up(book: xw.Book, owned: Ownership, report: Report) -> str:
    """Withdraw all that can be withdrawn, and say how that went."""
    titles, done, eraser = owned.sheets_in_play(report), [], Eraser()
    planned = {owned.sheet(plan.name): plan.blocks for plan in report.sheets}
    for title in titles:
        areas = [block.area for block in planned.get(title, ()) if block.area.columns]
        with suppress(Exception):
            eraser.withdraw(owned.worksheets[title], UNFINISHED, areas)
            done.append(title)
            remove_charts(owned.worksheets[title])
    for name in report.names:
        with suppress(Exception):
            owned.define(name, NO_FIGURE)
    with suppress(Exception):
        system_of(book).calculate(book.app)
    if done == titles:
        return "The result sheets show #N/A until a run succeeds."
    return "The result sheets could not all be cleared. Do not use them until a run succeeds."


def _fill(canvases: Sequence[Canvas]) -> list[str]:
    """Every sheet's cells, then the finishing touches. Gives what Excel could not finish."""
    writing = [1 + cell_count(each.plan) / _CELLS_LIKE_A_SHEET for each in canvases]
    finishing = [1 + len(each.plan.charts) for each in canvases]
    lacking: dict[str, str] = {}
    with stage(total=sum(writing) + sum(finishing)):
        for canvas, weight in zip(canvases, writing, strict=True):
            with stage(f"Writing {canvas.plan.name}", weight=weight):
                canvas.write()
        for canvas, weight in zip(canvases, finishing, strict=True):
            with stage(f"Finishing {canvas.plan.name}", weight=weight):
                for what, touch in canvas.touches():
                    pulse()
                    try:
                        touch()
                    except Exception as error:  # with no printer, for one, there is no print set-up
                        lacking.setdefault(what, f"Excel could not finish {what} ({error}).")
    return list(lacking.values())
