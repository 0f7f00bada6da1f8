"""Examples and Help. Neither needs an open workbook or a network, and neither changes one."""

from collections.abc import Sequence

from reservar_xl.core.errors import FileError
from reservar_xl.core.version import __version__
from reservar_xl.excel.bridge import xw
from reservar_xl.excel.formulas.catalogue import FORMULAS
from reservar_xl.excel.live import escape
from reservar_xl.excel.live.system import system_of
from reservar_xl.excel.live.writer import hand_over, show
from reservar_xl.excel.ribbon.buttons import BUTTONS
from reservar_xl.excel.ribbon.click import Click
from reservar_xl.report.document import styles
from reservar_xl.report.document.layout import wrapped_height
from reservar_xl.report.document.sheets import Block, Report, Sheet
from reservar_xl.report.document.styles import Style
from reservar_xl.report.input_sheets.study import options_sheet
from reservar_xl.study.examples import copy_examples

FOLDER = "ReserVar examples"
MAIN_EXAMPLE = "study.xlsx"
WIDTHS = (34, 110)


def examples(click: Click) -> None:
    escape.commit()
    folder = system_of(click.app).documents() / FOLDER
    copy_examples(folder)
    try:
        book = click.app.books.open(folder / MAIN_EXAMPLE)
    except (ValueError, OSError, xw.XlwingsError):  # the last, if the other is on SharePoint
        raise FileError(
            f"The examples are in {folder}, but a workbook named {MAIN_EXAMPLE} is already open. "
            "Close it, and try again."
        ) from None
    show(book.sheets[0])
    click.messages.append(f"The examples are in {folder}. Choose Run to try this one.")


def show_help(click: Click) -> None:
    escape.commit()
    book = click.app.books.add()
    blank = book.sheet_names
    click.messages.extend(hand_over(book, help_report()))
    for title in blank:
        book.sheets[title].delete()
    show(book.sheets[0])
    system_of(book).mark_saved(book)


def help_report() -> Report:
    """The buttons, the formulas and the models' options, each from the list that defines them."""
    formulas: list[tuple[str, str]] = []
    starts = []
    for formula in FORMULAS.values():
        starts.append(len(formulas))
        formulas.append((formula.name, formula.help))
        formulas += [
            (f"    {each.name}" + " (optional)" * each.optional, each.help)
            for each in formula.arguments
        ]
    buttons = [(button.label, button.tip) for button in BUTTONS]
    steps = "Select a triangle and choose New study. Review the models and weights, and choose Run."
    windows = "Formulas need Excel for Windows."
    return Report(
        (
            _listing("RV Help", f"ReserVar XL {__version__}", steps, buttons, range(len(buttons))),
            _listing("RV Formulas", "Formulas", windows, formulas, starts),
            options_sheet(),
        )
    )


def _listing(
    name: str, title: str, note: str, rows: Sequence[tuple[str, str]], starts: Sequence[int]
) -> Sheet:
    """Terms beside their meanings, with a rule above each row that ``starts`` an entry."""
    top = 3
    terms = dict.fromkeys(starts, Style(top=styles.RULE, bold=True))
    blocks = (
        Block(0, 0, [[title]], styles.TITLE),
        Block(1, 0, [[note]], styles.NOTE),
        Block(top, 0, [row[:1] for row in rows], styles.PROSE, row_styles=terms),
        Block(
            top,
            1,
            [row[1:] for row in rows],
            styles.PROSE,
            row_styles=dict.fromkeys(starts, Style(top=styles.RULE)),
        ),
    )
    heights = {at: wrapped_height(row, WIDTHS) for at, row in enumerate(rows, top)}
    return Sheet(name, blocks, WIDTHS, {0: 24.0} | heights)
