"""One press of a button: the workbook that it is for, its progress and its messages."""

import tempfile
import traceback
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field, replace
from functools import partial

from reservar_xl.core.errors import InputError, ReservarError
from reservar_xl.core.progress.stages import stage
from reservar_xl.estimation.reuse import reusing
from reservar_xl.excel.bridge import xw
from reservar_xl.excel.live import dialogs, escape
from reservar_xl.excel.live.book import LiveBook
from reservar_xl.excel.live.selection import pointed_at
from reservar_xl.excel.live.status import showing
from reservar_xl.excel.live.system import system_of
from reservar_xl.excel.live.writer import paint, show
from reservar_xl.reading.region import Region
from reservar_xl.report.document.sheets import Area, Report
from reservar_xl.study.definition import Study
from reservar_xl.study.portfolio.definition import Portfolio, Segment
from reservar_xl.study.portfolio.load import load_portfolio
from reservar_xl.study.sheet.layout import find_portfolio, find_study, study_sheets
from reservar_xl.study.sheet.load import load_study

SELECT_INSTEAD = "Point at other cells"
_ONE_SEGMENT = "This button works on one segment. Go to that segment's study sheet, and try again."


@dataclass
class Click:
    """What an action works with. ``messages`` are shown together once it has finished."""

    app: xw.App
    workbook: xw.Book | None
    messages: list[str] = field(default_factory=list)
    title: str = "ReserVar"
    _cells: LiveBook | None = field(default=None, init=False)
    _step: ExitStack = field(default_factory=ExitStack, init=False)
    _share_left: float = field(default=1.0, init=False)

    @property
    def book(self) -> xw.Book:
        if self.workbook is None:
            raise InputError("Open the workbook with your triangles first, or choose Examples.")
        return self.workbook

    @property
    def cells(self) -> LiveBook:
        """The workbook as ``job`` read it, which is kept until something is painted."""
        self._cells = self._cells or LiveBook(self.book)
        return self._cells

    def job(self) -> Study | Portfolio:
        """The workbook's portfolio, or else its study."""
        self.begin("Reading the study", 0.05)
        cells = self._cells = LiveBook(self.book)
        if portfolio := find_portfolio(cells):
            return load_portfolio(cells, portfolio)
        return load_study(cells, study_cells(cells, self.book))

    def study(self) -> Study:
        """The workbook's study; in a portfolio, that of the segment in view."""
        job = self.job()
        return job if isinstance(job, Study) else self.segment(job).study

    def segment(self, portfolio: Portfolio) -> Segment:
        for each in portfolio.segments:
            if each.sheet == self.book.sheets.active.name:
                return each
        raise InputError(_ONE_SEGMENT)

    def choose(
        self, question: str, answers: Sequence[str], selectable: bool = True
    ) -> int | Region | None:
        """The index of the answer picked, or the cells selected instead, or None for Cancel.

        Selecting is an answer of its own, so that a cell that holds 2 is never taken for answer 2.
        """
        if answers:
            offered = [*answers, *[SELECT_INSTEAD] * selectable]
            picked = dialogs.ask_choice(self.app, self.title, question, offered)
            if picked != len(answers):
                return picked
        prompt, book, sheet = question, LiveBook(self.book), self.book.sheets.active.name
        while (reference := dialogs.ask_cells(self.app, self.title, prompt)) is not None:
            with suppress(InputError):
                if (cells := pointed_at(book, reference, sheet)).height:
                    return cells
            prompt = f"They must be one block of filled cells, in this workbook. {question}"
        return None

    def ask_text(self, prompt: str, default: str = "") -> str | None:
        """What the user types, or None for Cancel."""
        return dialogs.ask_text(self.app, self.title, prompt, default)

    def begin(self, step: str = "", share: float = 0.5) -> None:
        """End the present step, and begin one that is this share of what is left to do.

        How fast Excel reads and writes is not known beforehand, so each step is timed apart.
        """
        self._step.close()
        weight = share * self._share_left
        self._share_left -= weight
        self._step.enter_context(stage(step, weight=weight, apart=share < 1))

    def paint(self, report: Report, family: str, front: str | None = None) -> None:
        """Paint a report over the last of its ``family``, and show its first sheet or ``front``."""
        self.begin(share=1)
        read, self._cells = self._cells, None
        painted = paint(self.book, report, family, read.defined if read else None)
        self.messages.extend(painted.lacking)
        show(self.book.sheets[painted.titles[front or report.sheets[0].name]])

    def carry_out(self, action: Callable[["Click"], None]) -> None:
        """Run an action, with its progress in the status bar."""
        write = partial(setattr, self.app, "status_bar")
        with showing(write), stage(total=1), reusing(), self._step:
            action(self)


def study_cells(book: LiveBook, live: xw.Book) -> Region:
    """The study sheet, which the workbook must have; in a portfolio, the one in view."""
    if find_portfolio(book):
        for each in study_sheets(book):
            if each.sheet == live.sheets.active.name:
                return each
        raise InputError(_ONE_SEGMENT)
    cells = find_study(book)
    if cells is None:
        raise InputError(f"{book.title} has no study. Select a triangle and choose New study.")
    return cells


def perform(label: str, action: Callable[[Click], None]) -> None:
    """Run an action. Whatever happens, Excel is put back as it was before any message shows."""
    click = replace(_click(), title=f"ReserVar: {label}")
    status, alert = (
        click.app.status_bar,
        partial(system_of(click.app).alert, click.app, click.title),
    )
    try:
        try:
            with escape.watching(_escape_key(click.app)):
                click.carry_out(action)
        finally:
            # False hands the status bar back to Excel, which may report that state as text.
            click.app.status_bar = False if str(status).upper() in ("FALSE", "") else status
    except escape.Cancelled:
        alert(f"{label} was cancelled. Nothing was changed.", "info")
    except ReservarError as error:
        if error.cell:
            with suppress(Exception):  # the message names the cell in any case
                show(click.book.sheets[error.cell.sheet], Area(error.cell.row, error.cell.column))
        alert(str(error), "critical")
    except Exception as error:
        message = f"{label} stopped unexpectedly: {str(error) or type(error).__name__}{_logged()}"
        alert(message, "critical")
    else:
        if click.messages:
            alert("\n\n".join(click.messages), "info")


def _escape_key(app: xw.App) -> Callable[[], bool]:
    try:
        return system_of(app).escape_key(app)
    except Exception:  # a keyboard that cannot be read is no reason not to run
        return lambda: False


def _click() -> Click:
    """The calling workbook. With none open, the caller is unknown, or is the add-in itself."""
    try:
        book = xw.Book.caller()
        return Click(book.app, None if book.name.lower().endswith(".xlam") else book)
    except Exception:
        app = xw.apps.active
        if app is None:
            raise
        return Click(app, None)


def _logged() -> str:
    """Keep the present traceback in a file, and say where."""
    with (
        suppress(OSError),
        tempfile.NamedTemporaryFile(
            "w", encoding="utf-8", prefix="reservar-", suffix=".log", delete=False
        ) as log,
    ):
        log.write(traceback.format_exc())
        return f"\n\nThe details are in {log.name}."
    return ""
