"""The sheet on which an actuary edits a study, and the list of models that goes with it."""

from collections.abc import Mapping

from reservar_xl.core.options import REQUIRED, Option, options_of, shown
from reservar_xl.models.registry import MODELS, find_model
from reservar_xl.reading.region import Region
from reservar_xl.report.document import styles
from reservar_xl.report.document.layout import wrapped_height
from reservar_xl.report.document.sheets import (
    DEFAULT_HEIGHT,
    Area,
    Block,
    DropDown,
    Formula,
    Page,
    Reference,
    Sheet,
)
from reservar_xl.report.document.styles import Style
from reservar_xl.report.input_sheets.settings import LEFT, settings_table
from reservar_xl.report.input_sheets.weights import weights_table
from reservar_xl.study.definition import DATA_KINDS
from reservar_xl.study.settings import REPLICATE, Replica, Settings
from reservar_xl.study.sheet.layout import (
    BANNER,
    FORMAT_VERSION,
    HEADINGS,
    STUDY_SHEET,
    VERSION_LABEL,
)
from reservar_xl.study.sheet.plan import StudyPlan

OPTIONS_SHEET = "RV Options"
SPARE_ROWS = 1
GAP = 8.0
_CHOICES_COLUMN = 26
_HELP_WIDTH = 90

_HEADING = styles.HEADING | LEFT
_HINTS = {
    "Data": "Give a defined name if you can: unlike a typed address, it follows its cells.",
    "Models": f"Write options as tail=1.05; alpha=2. The sheet '{OPTIONS_SHEET}' lists them all.",
    "Weights": "Each row must add up to 100%. A row 'All' is used for origins that are not listed.",
    "Settings": "A setting that is left blank takes its default.",
}
_OWN_WEIGHTS = "This study uses your own weights, which the setting 'weights' points at."
_HOW = "Edit the shaded cells, and insert rows as you need them. The settings follow the tables."


def study_sheet(plan: StudyPlan, sheet: str = STUDY_SHEET) -> Sheet:
    """The Data, Models and Weights tables, with room for more rows, and then the Settings."""
    blocks, row = banner(BANNER), 3
    gaps, bodies = [row - 1], {}
    for caption, rows in (("Data", plan.data), ("Models", plan.models)):
        blocks += [
            *captioned(row, caption, _HINTS[caption]),
            Block(row + 1, 0, [HEADINGS[caption]], _HEADING),
            Block(row + 2, 0, [*rows, *[[None] * 4] * SPARE_ROWS], styles.INPUT | LEFT),
        ]
        bodies[caption] = blocks[-1].area
        row += len(rows) + SPARE_ROWS + 3
        gaps.append(row - 1)
    names = [model[0] for model in plan.models if plan.weights]
    weights, colourings = weights_table(row + 1, names, plan.weights, SPARE_ROWS)
    blocks += [*captioned(row, "Weights", _HINTS["Weights"] if names else _OWN_WEIGHTS), *weights]
    row = max(block.row + block.area.rows for block in weights) + 1
    gaps.append(row - 1)
    longest = max(len(str(each[3])) for each in (*plan.data, *plan.models))
    widths = column_widths(plan.settings, longest, len(names) + 2)
    settings = settings_table(row + 1, options_of(Settings), plan.settings, len(widths))
    # Excel cannot hold so long a list typed, so it stands out of sight beside the banner.
    choices = Block(0, _CHOICES_COLUMN, [[*MODELS, REPLICATE]], styles.NOTE)
    return Sheet(
        sheet,
        (*blocks, *captioned(row, "Settings", _HINTS["Settings"]), *settings.blocks, choices),
        widths,
        {0: 24.0, **dict.fromkeys(gaps, GAP)},
        colourings=tuple(colourings),
        drop_downs=(
            DropDown(bodies["Data"].column_at(1), DATA_KINDS),
            DropDown(bodies["Models"].column_at(1), Reference(sheet, choices.area)),
            *settings.drop_downs,
        ),
        page=Page(landscape=False, area=Area(0, 0, settings.end, len(widths))),
        tab_colour=styles.NAVY,
    )


def banner(title: str) -> list[Block]:
    """The two rows by which a sheet is known for a study or a portfolio."""
    return [
        Block(0, 0, [[title]], styles.TITLE),
        Block(1, 0, [[VERSION_LABEL, FORMAT_VERSION, _HOW]], styles.NOTE | styles.LABEL),
    ]


def captioned(row: int, caption: str, hint: str) -> list[Block]:
    """The cell beside a caption stays blank: that is how it is told from a row of a table."""
    return [Block(row, 0, [[caption]], styles.CAPTION), Block(row, 2, [[hint]], styles.NOTE)]


def column_widths(settings: Mapping[str, object], options: int, columns: int) -> tuple[float, ...]:
    """So many ``columns`` or more, wide enough for the settings, their help and the ``options``."""
    widest = max((len(each) for each in settings.values() if isinstance(each, str)), default=0)
    widths = [22, min(max(widest, 30), 50), 24, min(max(options, 18), 44)]
    while len(widths) < columns or sum(widths[3:]) < _HELP_WIDTH:
        widths.append(15)
    return tuple(widths)


def as_cells(sheet: Sheet) -> Region:
    """A study sheet as it would be read once written, so that what is run is what is shown."""
    values = {
        (row, column): value.value if isinstance(value, Formula) else value
        for block in sheet.blocks
        for row, line in enumerate(block.cells(), block.row)
        for column, value in enumerate(line, block.column)
    }
    height, width = (max(sizes) + 1 for sizes in zip(*values, strict=True))
    rows = ([values.get((row, column)) for column in range(width)] for row in range(height))
    return Region.of(rows, sheet.name)


def model_options() -> dict[str, tuple[str, Mapping[str, Option]]]:
    """The title and options of everything that the Models table can name."""
    specs = map(find_model, MODELS)
    listed = {spec.name: (spec.title, spec.options) for spec in specs}
    return {**listed, REPLICATE: ("Replicated simulations", options_of(Replica))}


def option_rows(options: Mapping[str, Option]) -> list[list[str]]:
    """Each option's name, default, accepted values and meaning."""
    return [
        [
            name,
            "needed" if each.default is REQUIRED else shown(each.default),
            each.accepts,
            each.help,
        ]
        for name, each in options.items()
    ]


def options_sheet() -> Sheet:
    """Every model and its options, straight from the registry."""
    blocks = [
        Block(0, 0, [["Models and their options"]], styles.TITLE),
        Block(1, 0, [["A value may also be a range or a defined name."]], styles.NOTE),
    ]
    row, widths, heights = 3, (22, 14, 50, 90), {0: 24.0}
    for name, (title, options) in model_options().items():
        rows = option_rows(options)
        needed = {at: wrapped_height(texts, widths) for at, texts in enumerate(rows, row + 2)}
        heights |= {at: height for at, height in needed.items() if height > 2 * DEFAULT_HEIGHT}
        blocks += [
            Block(row, 0, [[f"{name}: {title}"]], styles.CAPTION),
            Block(row + 1, 0, [["Option", "Default", "Values", "Meaning"]], _HEADING),
            Block(row + 2, 0, rows, styles.PROSE | Style(bottom=styles.RULE)),
        ]
        row += len(options) + 3
    return Sheet(OPTIONS_SHEET, tuple(blocks), widths, heights).unprinted()
