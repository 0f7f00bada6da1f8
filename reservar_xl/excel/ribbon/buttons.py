"""The buttons of the ReserVar tab. The ribbon's XML and the help sheet are made from this list."""

from collections.abc import Callable
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from reservar_xl.excel.ribbon.click import Click


@dataclass(frozen=True)
class Action:
    """A function of this package, as ``module:function``, which is imported only when needed."""

    path: str

    def resolve(self) -> Callable[["Click"], None]:
        return resolve_name(f"{__package__}.{self.path}")

    def __call__(self, click: "Click") -> None:
        self.resolve()(click)


@dataclass(frozen=True)
class Button:
    """``image`` is the name of one of Office's own icons, an imageMso.

    Take it from Microsoft's "idMSOs supported in Excel for Mac", the shorter of the two lists.
    """

    id: str
    label: str
    group: str
    image: str
    tip: str
    action: Action


BUTTONS = (
    Button(
        "triangles",
        "Triangles",
        "Study",
        "PivotTableInsert",
        "Make paid, incurred and count triangles from the selected listing of claims, or put the "
        "selected triangle into longer periods.",
        Action("listings:make_triangles"),
    ),
    Button(
        "new_study",
        "New study",
        "Study",
        "TableInsertExcel",
        "Set up a study for the selected triangles, or for those found in the workbook. Hold Ctrl "
        "(Command on a Mac) to select several.",
        Action("new_study:new_study"),
    ),
    Button(
        "select_factors",
        "Select factors",
        "Study",
        "ChartTrendline",
        "Add sheets of ordinary formulas on which to select factors, a tail and ultimates, and a "
        "study that puts a range around them.",
        Action("select:select_factors"),
    ),
    Button(
        "roll_forward",
        "Roll forward",
        "Study",
        "TableRowsInsertBelowExcel",
        "Carry the study forward, once you have added a diagonal and an origin to its triangles.",
        Action("roll:roll_forward"),
    ),
    Button(
        "add_model",
        "Add model",
        "Study",
        "TableRowsInsertBelowExcel",
        "Add a row to the study's Models table, and a column for its weights.",
        Action("edit_study:add_model"),
    ),
    Button(
        "run",
        "Run",
        "Study",
        "MacroPlay",
        "Run the study as it stands, and update the result sheets.",
        Action("run:run"),
    ),
    Button(
        "rank_tying",
        "Rank Tying",
        "Weighted sampling",
        "SortAscendingExcel",
        "Run the study so that the origins move together as they do in one model. The study keeps "
        "that setting.",
        Action("run:rank_tying"),
    ),
    Button(
        "model_tying",
        "Model Tying",
        "Weighted sampling",
        "HyperlinkInsert",
        "Run the study so that each simulation keeps to one model across the origins, as far as "
        "the weights allow. The study keeps that setting.",
        Action("run:model_tying"),
    ),
    Button(
        "compare",
        "Compare",
        "Review",
        "ChartTypeLineInsertGallery",
        "Run the study, and compare the ranges from each model, from one scaled model, from Rank "
        "Tying and from Model Tying.",
        Action("run:compare"),
    ),
    Button(
        "smooth",
        "Smooth",
        "Review",
        "ChartTrendline",
        "Run the study with smoothing, for a distribution that has several humps. To undo it, "
        "set smoothing to none and run again.",
        Action("run:smooth"),
    ),
    Button(
        "diagnostics",
        "Diagnostics",
        "Review",
        "ErrorChecking",
        "Run the study, and show how well each model fits its data, with what to try next.",
        Action("run:diagnostics"),
    ),
    Button(
        "suggest_weights",
        "Suggest weights",
        "Review",
        "PercentStyle",
        "Score the study's models on the latest diagonals, and suggest weights with the reasons. "
        "Your own weights are not changed.",
        Action("weights:suggest_weights"),
    ),
    Button(
        "export",
        "Export",
        "Review",
        "TableInsertExcel",
        "Run the study, and save every simulation to a CSV file, for a capital model.",
        Action("export:export"),
    ),
    Button(
        "fit_claims",
        "Fit claims",
        "Size of loss",
        "ChartTypeXYScatterInsertGallery",
        "Fit size-of-loss distributions to the selected claims, and price limits and layers with "
        "and without parameter uncertainty.",
        Action("severity:fit_claims"),
    ),
    Button(
        "examples",
        "Examples",
        "Learn",
        "FileOpen",
        "Copy the example workbooks to your Documents folder, and open the main one.",
        Action("help:examples"),
    ),
    Button(
        "help",
        "Help",
        "Learn",
        "Thesaurus",
        "Open a workbook that lists the buttons, the formulas and the models' options.",
        Action("help:show_help"),
    ),
)


def press(id: str) -> None:
    """Do what a button does. This is the only entry from the add-in's VBA."""
    from reservar_xl.excel.ribbon.click import perform

    button = {each.id: each for each in BUTTONS}[id]
    perform(button.label, button.action)
