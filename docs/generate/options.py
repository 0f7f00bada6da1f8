"""The reference of the settings and options."""

from collections.abc import Mapping

from docs.generate.markdown import table
from reservar_xl.core.options import Option, options_of
from reservar_xl.reading.detect.located import READING_OPTIONS
from reservar_xl.report.input_sheets.study import model_options, option_rows
from reservar_xl.study.settings import Settings


def options_table(options: Mapping[str, Option]) -> str:
    rows = [[f"`{name}`", *rest] for name, *rest in option_rows(options)]
    return table(["Option", "Default", "Values", "Meaning"], rows)


def options_page() -> list[str]:
    parts = [
        "# Options",
        "An option has the same name in a workbook, on the command line and in Python.",
        "## Study settings",
        options_table(options_of(Settings)),
        "## Reading a triangle",
        options_table(READING_OPTIONS),
    ]
    for name, (title, options) in model_options().items():
        parts += [f"## `{name}`: {title}", options_table(options)]
    return parts
