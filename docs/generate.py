"""Write the reference pages from the code: ``python -m docs.generate``."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path

from reservar_xl.core.options import Option, options_of
from reservar_xl.excel.addin.wrappers import WHY, WHY_HELP
from reservar_xl.excel.formulas.catalogue import FORMULAS
from reservar_xl.excel.formulas.spill import TablePart
from reservar_xl.reading.detect.located import READING_OPTIONS
from reservar_xl.report.input_sheets.study import model_options, option_rows
from reservar_xl.study.settings import Settings

FOLDER = Path(__file__).parent
_BANNER = "<!-- Written by `python -m docs.generate`. Edit the code, not this page. -->"


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join("| " + " | ".join(line) + " |" for line in lines)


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


def formulas_page() -> list[str]:
    index = [[f"[`{name}`](#{name.lower()})", each.help] for name, each in FORMULAS.items()]
    parts = [
        "# Formula reference",
        "[Using the formulas](../guide/formulas.md) explains what they share. "
        "The names in the examples are "
        "those of `formulas.xlsx`. A formula that runs a model also takes that model's "
        "[options](options.md).",
        table(["Formula", "Gives"], [*index, [f"`{WHY}(cell)`", WHY_HELP]]),
        "Every formula takes these options:",
        options_table(options_of(TablePart)),
    ]
    for name, each in FORMULAS.items():
        rows = [[f"`[{a.name}]`" if a.optional else f"`{a.name}`", a.help] for a in each.arguments]
        named = {argument.name for argument in each.arguments}
        own = {key: option for key, option in each.options.items() if key not in named}
        parts += [f"## {name}", f"`={name}({each.example})`", table(["Argument", "Meaning"], rows)]
        parts += [options_table(own)] * bool(own)
    return parts


PAGES: dict[str, Callable[[], list[str]]] = {
    "reference/options.md": options_page,
    "reference/formulas.md": formulas_page,
}


def page(name: str) -> str:
    return "\n\n".join([_BANNER, *PAGES[name]()]) + "\n"


if __name__ == "__main__":
    for name in PAGES:
        (FOLDER / name).write_text(page(name), encoding="utf-8")
