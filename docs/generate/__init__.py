"""The reference pages, which ``python -m docs.generate`` writes from the code."""

from collections.abc import Callable
from pathlib import Path

from docs.generate.commands import commands_page
from docs.generate.formulas import formulas_page
from docs.generate.options import options_page
from docs.generate.python import python_page

FOLDER = Path(__file__).parents[1]
PAGES: dict[str, Callable[[], list[str]]] = {
    "reference/options.md": options_page,
    "reference/formulas.md": formulas_page,
    "reference/commands.md": commands_page,
    "reference/python.md": python_page,
}
_BANNER = "<!-- Written by `python -m docs.generate`. Edit the code, not this page. -->"


def page(name: str) -> str:
    title, *rest = PAGES[name]()
    return "\n\n".join([title, _BANNER, *rest]) + "\n"
