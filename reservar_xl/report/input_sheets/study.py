"""The sheet on which an actuary edits a study, and the list of models that goes with it."""

from collections.abc import Mapping, Sequence

from reservar_xl.core.options import REQUIRED, Option, options_of, shown
from reservar_xl.models.registry import MODELS, find_model
from reservar_xl.reading.region import Region
from reservar_xl.report.document import styles
from reservar_xl.report.document.sheets import Area, Block, DropDown, Page, Reference, Sheet, Value
from reservar_xl.report.document.styles import Style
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
SPARE_ROWS = 2
_CHOICES_COLUMN = 26

_HEADING = styles.HEADING | Style(align="left")
_INPUT = styles.INPUT | Style(align="left")
WEIGHT = styles.INPUT | styles.PERCENT
_HINTS = {
    "Settings": "Edit the shaded cells. A blank takes the default.",
    "Data": "A defined name follows its cells when rows are inserted; a typed address does not.",
    "Models": f"Options are written as tail=1.05; alpha=2. '{OPTIONS_SHEET}' lists them.",
    "Weights": "Each row adds up to 100%. A row 'All' serves every origin that is not listed.",
}
_OWN_WEIGHTS = "The setting 'weights' points at them."


def study_sheet(plan: StudyPlan, sheet: str = STUDY_SHEET) -> Sheet:
    """The Settings, Data, Models and Weights tables, with room for more rows."""
    known = options_of(Settings)
    names = [model[0] for model in plan.models if plan.weights]
    spare: list[list[Value]] = [[None] * 4] * SPARE_ROWS
    bodies: dict[str, Sequence[Sequence[Value]]] = {
        "Settings": [[name, plan.settings.get(name, default_value(known[name]))] for name in known],
        "Data": [*plan.data, *spare],
        "Models": [*plan.models, *spare],
        "Weights": [[origin, *weights] for origin, weights in plan.weights.items()],
    }
    blocks = [
        Block(0, 0, [[BANNER]], styles.TITLE),
        Block(1, 0, [[VERSION_LABEL, FORMAT_VERSION]], styles.NOTE | styles.LABEL),
    ]
    row, first = 3, {}
    for caption, body in bodies.items():
        weights = caption == "Weights"
        headings = [*HEADINGS[caption], *(names if weights else ())]
        first[caption] = row + 2
        blocks += [
            Block(row, 0, [[caption]], styles.CAPTION),
            Block(row, 2, [[_HINTS[caption] if body else _OWN_WEIGHTS]], styles.NOTE),
            Block(row + 1, 0, [headings], styles.HEADING if weights else _HEADING, {0: _HEADING}),
        ]
        if body:
            look = WEIGHT if weights else _INPUT
            blocks.append(Block(row + 2, 0, body, look, {0: _first_column(caption)}))
        row += len(body) + 3
    blocks.append(
        Block(first["Settings"], 2, [[each.help] for each in known.values()], styles.NOTE)
    )
    lists = [
        DropDown(Area(first["Settings"] + at, 1), tuple(map(str, option.choices)))
        for at, option in enumerate(known.values())
        if option.choices
    ]
    lists.append(DropDown(Area(first["Data"], 1, len(bodies["Data"])), DATA_KINDS))
    # Excel cannot hold so long a list typed, so it stands out of sight beside the banner.
    choices = Block(0, _CHOICES_COLUMN, [[*MODELS, REPLICATE]], styles.NOTE)
    blocks.append(choices)
    models = Area(first["Models"], 1, len(bodies["Models"]))
    lists.append(DropDown(models, Reference(sheet, choices.area)))
    widest = max((len(str(value)) for value in plan.settings.values()), default=0)
    longest = max(len(str(row[3])) for row in (*plan.data, *plan.models))
    return Sheet(
        sheet,
        tuple(blocks),
        widths=(
            24,
            min(max(widest, 32), 60),
            26,
            min(max(longest, 26), 80),
            *[20] * max(2, len(names) - 3),
        ),
        heights={0: 24.0},
        drop_downs=tuple(lists),
        page=Page(landscape=False, area=Area(0, 0, row, max(6, len(names) + 1))),
        tab_colour=styles.NAVY,
    )


def as_cells(sheet: Sheet) -> Region:
    """A study sheet as it would be read once written, so that what is run is what is shown."""
    values = {
        (row, column): value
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
    row = 3
    for name, (title, options) in model_options().items():
        blocks += [
            Block(row, 0, [[f"{name}: {title}"]], styles.CAPTION),
            Block(row + 1, 0, [["Option", "Default", "Values", "Meaning"]], _HEADING),
            Block(row + 2, 0, option_rows(options), Style(bottom=styles.RULE)),
        ]
        row += len(options) + 3
    return Sheet(OPTIONS_SHEET, tuple(blocks), widths=(18, 14, 50, 90), heights={0: 24.0})


def default_value(option: Option) -> Value:
    return option.default if type(option.default) is int else shown(option.default)


def _first_column(caption: str) -> Style:
    if caption == "Settings":
        return Style(colour="#000000", fill=styles.WHITE)
    return styles.LABEL
