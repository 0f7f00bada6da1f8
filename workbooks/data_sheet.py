"""The sheets that hold an example's data."""

from collections.abc import Sequence

import numpy as np

from reservar_xl.core.arrays import Floats, Label
from reservar_xl.report.document import styles
from reservar_xl.report.document.sheets import Block, Page, Reference, Report, Sheet, Value
from reservar_xl.report.input_sheets.study import options_sheet, study_sheet
from reservar_xl.study.sheet.plan import StudyPlan


class DataSheet:
    """A sheet of captioned tables, one beneath another, each with a defined name."""

    def __init__(self, name: str, title: str, *notes: str) -> None:
        self.name = name
        self.blocks = [Block(0, 0, [[title]], styles.TITLE)]
        self.blocks.append(Block(1, 0, [[note] for note in notes], styles.NOTE))
        self.row = len(notes) + 2
        self.names: dict[str, Reference] = {}

    def table(
        self,
        name: str,
        caption: str,
        headings: Sequence[Value],
        origins: Sequence[Label],
        values: Floats,
        style: styles.Style = styles.COUNT,
    ) -> None:
        rows = np.reshape(values, (len(origins), -1)).tolist()
        body = [[origin, *row] for origin, row in zip(origins, rows, strict=True)]
        heading = styles.HEADING | styles.Style(number_format="General")
        block = Block(
            self.row + 1,
            0,
            [["Origin", *headings], *body],
            style,
            {0: styles.LABEL | styles.Style(align="right")},
            {0: heading},
        )
        self.blocks += [Block(self.row, 0, [[caption]], styles.CAPTION), block]
        self.names[name] = Reference(self.name, block.area)
        self.row += len(origins) + 3

    def sheet(self) -> Sheet:
        return Sheet(
            self.name,
            tuple(self.blocks),
            widths=(11.0, 13.0, 13.0, *(11.0,) * 9),
            heights={0: 24.0},
            page=Page(landscape=False),
        )

    def with_study(self, plan: StudyPlan) -> Report:
        return Report((study_sheet(plan), self.sheet(), options_sheet()), self.names)
