"""The sheet on which an actuary lists the segments and says how they are added up."""

from collections.abc import Mapping, Sequence

from reservar_xl.report.document import styles
from reservar_xl.report.document.sheets import Area, Block, DropDown, Page, Sheet, Value
from reservar_xl.report.document.styles import Style
from reservar_xl.report.input_sheets.study import SPARE_ROWS, default_value
from reservar_xl.study.portfolio.definition import portfolio_options
from reservar_xl.study.sheet.layout import (
    FORMAT_VERSION,
    PORTFOLIO_BANNER,
    PORTFOLIO_HEADINGS,
    PORTFOLIO_SHEET,
    VERSION_LABEL,
)

_HINTS = {
    "Settings": "From 'tie' down, an entry serves every segment and a blank leaves each its own.",
    "Segments": "For a new segment, copy a study sheet and list it here and under Correlations.",
    "Correlations": "For iman_conover, normal and t. One side of the diagonal is enough.",
}


def portfolio_sheet(
    segments: Mapping[str, str],
    correlations: Sequence[Sequence[float]],
    settings: Mapping[str, Value],
    residuals: Mapping[str, str | None] | None = None,
) -> Sheet:
    """``segments`` gives each one's study sheet, and ``correlations`` a row for each."""
    listed = [[name, sheet, (residuals or {}).get(name)] for name, sheet in segments.items()]
    known, left = portfolio_options(), Style(align="left")
    bodies: dict[str, Sequence[Sequence[Value]]] = {
        "Settings": [[name, settings.get(name, default_value(known[name]))] for name in known],
        "Segments": [*listed, *[[None]] * SPARE_ROWS],
        "Correlations": [[name, *row] for name, row in zip(segments, correlations, strict=False)],
    }
    blocks = [
        Block(0, 0, [[PORTFOLIO_BANNER]], styles.TITLE),
        Block(1, 0, [[VERSION_LABEL, FORMAT_VERSION]], styles.NOTE | styles.LABEL),
    ]
    row = 3
    top = row + 2
    for caption, body in bodies.items():
        headings = [*PORTFOLIO_HEADINGS[caption], *(segments if caption == "Correlations" else ())]
        plain = {0: Style(colour=styles.BLACK, fill=styles.WHITE)} if caption == "Settings" else {}
        blocks += [
            Block(row, 0, [[caption]], styles.CAPTION),
            Block(row, 2, [[_HINTS[caption]]], styles.NOTE),
            Block(row + 1, 0, [headings], styles.HEADING | left),
            Block(row + 2, 0, body, styles.INPUT | left, plain),
        ]
        row += len(body) + 3
    blocks.append(Block(top, 2, [[each.help] for each in known.values()], styles.NOTE))
    return Sheet(
        PORTFOLIO_SHEET,
        tuple(blocks),
        widths=(24, 32, *[22] * max(4, len(segments) - 1)),
        heights={0: 24.0},
        drop_downs=tuple(
            DropDown(Area(at, 1), tuple(map(str, option.choices)))
            for at, option in enumerate(known.values(), top)
            if option.choices
        ),
        page=Page(landscape=False),
        tab_colour=styles.NAVY,
    )
