"""Fit claims: size-of-loss distributions for the selected list."""

from reservar_xl.core.errors import InputError
from reservar_xl.core.options import options_of
from reservar_xl.excel.formulas.arguments import FormulaOptions
from reservar_xl.excel.live.book import LiveBook
from reservar_xl.excel.live.selection import selected_areas
from reservar_xl.excel.ribbon.click import Click
from reservar_xl.reading.claims import claims_from
from reservar_xl.report.exhibits.severity import severity_report
from reservar_xl.severity.analysis import SeverityOptions, fit_severity


def fit_claims(click: Click) -> None:
    areas = selected_areas(click.book, LiveBook(click.book))
    if len(areas) not in (1, 2):
        raise InputError(
            "Select the list of claims with its headings; one cell of it is enough. To give "
            "options, hold Ctrl (Command on a Mac) and then select their names and values."
        )
    known = options_of(SeverityOptions)
    options = FormulaOptions(areas[1] if areas[1:] else None, [known]).read(known)
    click.begin("Fitting the families")
    found = fit_severity(claims_from(areas[0]), **options)
    click.paint(severity_report(found), "severity")
    click.messages.extend(found.warnings)
