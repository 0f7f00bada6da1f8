"""New study: a study sheet for the selected triangles, or for those of the workbook."""

from dataclasses import replace

from reservar_xl.core.errors import InputError, Question
from reservar_xl.excel.live.book import LiveBook
from reservar_xl.excel.live.selection import selected_areas
from reservar_xl.excel.live.writer import hand_over, show
from reservar_xl.excel.ribbon.click import Click
from reservar_xl.reading.weighing.selection import selection_request
from reservar_xl.reading.weighing.survey import Request
from reservar_xl.report.document.naming import free_name
from reservar_xl.report.document.sheets import Area, Reference, Report
from reservar_xl.report.input_sheets.default import default_sheets
from reservar_xl.report.input_sheets.study import options_sheet
from reservar_xl.study.discovery.adoption import AdoptedLine, Adoption, DataRow, adopt
from reservar_xl.study.sheet.layout import find_portfolio, find_study


def new_study(click: Click) -> None:
    book = LiveBook(click.book)
    if existing := find_portfolio(book) or find_study(book):
        raise InputError(
            "This workbook already has a study. Edit it, or delete its sheet to start again.",
            existing.cell(),
        )
    adoption = adopted(click, book, selection_request(book, selected_areas(click.book, book)))
    if adoption is None:
        return
    names: dict[str, Reference] = {}

    def defined(line: AdoptedLine, row: DataRow) -> str:
        cells, owner = row.cells, line.line.name if len(adoption.lines) > 1 else row.cells.sheet
        name = free_name(f"{owner[:200]}_{row.kind}", [*book.names, *names])
        names[name] = Reference(cells.sheet, Area(cells.top, cells.left, cells.height, cells.width))
        return name

    click.begin("Trying the default models")
    sheets, warnings = default_sheets(adoption, defined, {}, book.sheets)
    options = options_sheet()
    sheets += [options] * (options.name.lower() not in map(str.lower, book.sheets))
    lacking = hand_over(click.book, Report(tuple(sheets), names))
    show(click.book.sheets[sheets[0].name])
    read = [text for each in adoption.lines for t in each.triangles.values() for text in t.warnings]
    # A message box cuts a long text short, so the list of unused tables comes last.
    click.messages.extend(
        [
            *dict.fromkeys([*warnings, *read]),
            *lacking,
            "Check the Data table, review the models and their weights, and choose Run.",
            "\n".join([f"{adoption.survey.place} was read as:", *adoption.notes]),
        ]
    )


def adopted(click: Click, book: LiveBook, request: Request) -> Adoption | None:
    """The data, once the user has settled any question; None if they cancel."""
    while True:
        try:
            return adopt(book, request)
        except Question as question:
            reply = click.choose(question.prompt, [each.text for each in question.answers])
            if reply is None:
                return None
            if isinstance(reply, int):
                request = request.answered(book, question.answers[reply].options)
            else:
                request = replace(request, areas=(), pointed={**request.pointed, "paid": reply})
