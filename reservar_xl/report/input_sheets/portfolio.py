"""The sheet on which an actuary lists the segments and says how they are added up."""

from collections.abc import Mapping, Sequence

from reservar_xl.report.document import styles
from reservar_xl.report.document.sheets import Block, Page, Sheet, Value
from reservar_xl.report.document.styles import Style
from reservar_xl.report.input_sheets.settings import LEFT, settings_table
from reservar_xl.report.input_sheets.study import GAP, SPARE_ROWS, banner, captioned, column_widths
from reservar_xl.study.portfolio.definition import portfolio_options
from reservar_xl.study.sheet.layout import (
    PORTFOLIO_BANNER,
    PORTFOLIO_HEADINGS,
    PORTFOLIO_SHEET,
)

_RATIO = Style("0.00#")
_HINTS = {
    "Segments": "To add a segment, copy a study sheet, and list it here and under Correlations.",
    "Correlations": "The methods iman_conover, normal and t use these. One half is enough.",
    "Settings": "A setting that studies have too, such as 'discount', overrides each study's own.",
}


def portfolio_sheet(
    segments: Mapping[str, str],
    correlations: Sequence[Sequence[float]],
    settings: Mapping[str, Value],
    residuals: Mapping[str, str | None] | None = None,
) -> Sheet:
    """``segments`` gives each one's study sheet, and ``correlations`` a row for each."""
    bodies: dict[str, Sequence[Sequence[Value]]] = {
        "Segments": [[name, at, (residuals or {}).get(name)] for name, at in segments.items()],
        "Correlations": [[name, *row] for name, row in zip(segments, correlations, strict=False)],
    }
    blocks, row = banner(PORTFOLIO_BANNER), 3
    gaps = [row - 1]
    for caption, body in bodies.items():
        headings = [*PORTFOLIO_HEADINGS[caption], *(segments if caption == "Correlations" else ())]
        rows = [*body, *[[None] * len(headings)] * SPARE_ROWS]
        figures = dict.fromkeys(
            range(1, len(headings)) if caption == "Correlations" else (), _RATIO
        )
        blocks += [
            *captioned(row, caption, _HINTS[caption]),
            Block(row + 1, 0, [headings], styles.HEADING | LEFT),
            Block(row + 2, 0, rows, styles.INPUT | LEFT, figures),
        ]
        row += len(rows) + 3
        gaps.append(row - 1)
    widths = column_widths({**settings, **segments}, 0, len(segments) + 1)
    table = settings_table(row + 1, portfolio_options(), settings, len(widths))
    return Sheet(
        PORTFOLIO_SHEET,
        (*blocks, *captioned(row, "Settings", _HINTS["Settings"]), *table.blocks),
        widths,
        {0: 24.0, **dict.fromkeys(gaps, GAP)},
        drop_downs=tuple(table.drop_downs),
        page=Page(landscape=False),
        tab_colour=styles.NAVY,
    )
