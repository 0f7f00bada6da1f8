"""The sheets with a row per simulation: RV Model Matrix, RV Rank Matrix and RV Simulations."""

import numpy as np

from reservar_xl.blending.rank_tying import rank_matrix
from reservar_xl.report.approaches import amounts, basis, row_labels
from reservar_xl.report.document import styles
from reservar_xl.report.document.layout import Layout, shortened
from reservar_xl.report.document.sheets import MOST_ROWS, Area, Block, Colouring, Report, Value
from reservar_xl.report.document.styles import Style
from reservar_xl.report.wording import measure
from reservar_xl.study.result import StudyResult

HEADING_ROWS = 4


def model_matrix(result: StudyResult) -> Report:
    subtitle = "The model behind each value on RV Simulations."
    layout = Layout("RV Model Matrix", "Model Matrix", subtitle, width=7)
    rows = _rows_shown(layout, result)
    centred = Style(align="center")
    names = result.final.names
    key: list[list[Value]] = [[at, shortened(name, 80)] for at, name in enumerate(names, 1)]
    numbers = layout.place(Block(layout.row, 0, key, column_styles={0: centred})).column_at(0)
    area = layout.grid(result.origins, result.final.model_matrix[:rows] + 1, centred)
    colourings = [
        Colouring(cells, at + 1, at + 1, styles.tint(styles.model_colour(at)))
        for cells in (numbers, area)
        for at in range(len(names))
    ]
    return _report(layout, area, "RV_Model_Matrix", colourings)


def ranks(result: StudyResult) -> Report:
    name = str(result.rank_tied.rank_by)
    subtitle = (
        f"The ranks that Rank Tying follows (1 is an origin's largest value): those of {name}."
    )
    layout = Layout("RV Rank Matrix", "Rank Matrix", subtitle, width=8)
    rows = _rows_shown(layout, result)
    matrix = rank_matrix(result.rank_tied.models[name], seed=result.settings.seed)[:rows]
    return _report(layout, layout.grid(result.origins, matrix, styles.COUNT), "RV_Rank_Matrix", [])


def simulations(result: StudyResult) -> Report:
    layout = Layout(
        "RV Simulations", f"Simulated {measure(result.basis)}", f"{basis(result)}.", width=11
    )
    rows = _rows_shown(layout, result)
    values = np.column_stack([result.final.values[:rows], result.final.total[:rows]])
    area = layout.grid(row_labels(result), values, amounts(result))
    return _report(layout, area, "RV_Simulations", [])


def _rows_shown(layout: Layout, result: StudyResult) -> int:
    """How many simulations the sheet lists, which it also tells the reader."""
    sims = result.final.sims
    rows = min(sims, result.settings.rows_shown, MOST_ROWS - HEADING_ROWS - len(result.models))
    if rows == sims:
        layout.line(f"All {sims:,} simulations are shown.")
    else:
        layout.line(
            part_shown(rows, sims), styles.NOTE | Style(bold=True, colour=styles.WARNING.colour)
        )
    return rows


def part_shown(rows: int, sims: int) -> str:
    return (
        f"Only the first {rows:,} of {sims:,} simulations are shown. For all, choose Export, or "
        "give reservar run --csv FILE."
    )


def _report(layout: Layout, area: Area, name: str, colourings: list[Colouring]) -> Report:
    if not area.rows:
        return Report((layout.sheet().unprinted(),))
    sheet = layout.sheet(frozen=(area.row, 1), colourings=colourings).unprinted()
    return Report((sheet,), {name: layout.reference(area)})
