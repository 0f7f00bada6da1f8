"""What a result's amounts are called: unpaid claims or, with no paid amounts, IBNR."""

from dataclasses import replace

from reservar_xl.core.simulations import Basis
from reservar_xl.report.document.sheets import Block, Report

_IBNR_ONLY = "IBNR only, without case reserves."


def measure(basis: Basis, *, capital: bool = False) -> str:
    """The amounts' name within a sentence, or at its start.

    >>> measure("unpaid"), measure("unpaid", capital=True), measure("ibnr")
    ('unpaid claims', 'Unpaid claims', 'IBNR')
    """
    return "IBNR" if basis == "ibnr" else "Unpaid claims" if capital else "unpaid claims"


def labelled(report: Report, basis: Basis) -> Report:
    """A report whose every sheet says under its title if it holds IBNR alone."""

    def subtitled(block: Block) -> Block:
        if (block.row, block.column) != (1, 0):
            return block
        text, *blanks = next(block.cells())
        return replace(block, values=[[f"{_IBNR_ONLY} {text}", *blanks]])

    if basis != "ibnr":
        return report
    sheets = (replace(each, blocks=tuple(map(subtitled, each.blocks))) for each in report.sheets)
    return replace(report, sheets=tuple(sheets))
