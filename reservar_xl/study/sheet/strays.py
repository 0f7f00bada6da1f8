"""Entries that were typed just outside the cells that a study reads, and so would be lost."""

import re
from collections.abc import Iterator, Mapping

from reservar_xl.core.options import shown
from reservar_xl.study.sheet.layout import LABEL_HEADING, CaptionedTable

_OPTION = re.compile(r"\s*[a-z_]+=\S")


def stray_entries(tables: Mapping[str, CaptionedTable]) -> list[str]:
    """A warning for each. Other text beside the tables is the user's own note."""
    return [
        *_options(tables["Data"]),
        *_options(tables["Models"]),
        *_weights(tables["Weights"]),
        *_settings(tables["Settings"]),
    ]


def _options(table: CaptionedTable) -> Iterator[str]:
    beside = len(table.headings)
    for row in table.rows if table.cells[0, beside] is None else ():
        if _OPTION.match(text := shown(row.cells[0, beside])):
            yield (
                f"{row.cells.cell(0, beside)} holds '{text}', which is outside the table and is "
                f"not used. Put all the options in {row.cell('Options')}, with semicolons between "
                "them."
            )


def _weights(table: CaptionedTable) -> Iterator[str]:
    """Only the first column past the headings counts: working may stand further off."""
    beside = 1 + max(at for at, each in enumerate(table.cells.row(0)) if each is not None)
    for row in table.rows:
        if isinstance(value := row.cells[0, beside], float) and 0 < value < 0.999:
            yield (
                f"{row.cells.cell(0, beside)} holds {value:.1%} under no heading, so it is not "
                "used as a weight. Head the column with its model's name, or clear it."
            )
            return


def _settings(table: CaptionedTable) -> Iterator[str]:
    for row in table.rows if table.cells[0, 2] == LABEL_HEADING else ():
        if isinstance(value := row.cells[0, 2], float):
            yield (
                f"{row.cells.cell(0, 2)} holds {value:g} in place of the label of "
                f"'{row.text('Setting')}', and is not used. Put the value in {row.cell('Value')}."
            )
