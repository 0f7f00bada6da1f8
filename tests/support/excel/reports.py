"""Small reports for the live writer to paint."""

from reservar_xl.excel.live.book import LiveBook
from reservar_xl.report.document.sheets import (
    Area,
    Block,
    Reference,
    Report,
    Sheet,
)


def report(figure, row=1, sheets=("RV One", "RV Two")):
    """Each sheet has a title and one named figure."""
    return Report(
        tuple(Sheet(name, (Block(0, 0, [[name]]), Block(row, 1, [[figure]]))) for name in sheets),
        {name.replace(" ", "_"): Reference(name, Area(row, 1)) for name in sheets},
    )


def everything(book):
    live = LiveBook(book)
    return live.names, {name: live.sheet(name).grid for name in live.sheets}
