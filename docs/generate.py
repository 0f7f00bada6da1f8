"""Write the reference pages from the code: ``python -m docs.generate``."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path

from reservar_xl.core.options import Option, options_of
from reservar_xl.report.study_sheet import model_options, option_rows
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
    ]
    for name, (title, options) in model_options().items():
        parts += [f"## `{name}`: {title}", options_table(options)]
    return parts


PAGES: dict[str, Callable[[], list[str]]] = {"options.md": options_page}


def page(name: str) -> str:
    return "\n\n".join([_BANNER, *PAGES[name]()]) + "\n"


if __name__ == "__main__":
    for name in PAGES:
        (FOLDER / name).write_text(page(name), encoding="utf-8")
